//! Seeded property tests of each rule: its join is associative, and it agrees with the `f64` check.

use super::*;
use crate::instance::{Instance, Salesman, Settings, Stop};
use crate::model::rules::Rule;
use crate::model::{Measure, Objective, Solution};
use crate::problem::Problem;
use crate::random::Random;
use std::fmt::Debug;

pub(crate) const SALESMEN: usize = 3;

/// Whole numbers on an asymmetric matrix. The limits suit routes of about `size` cities.
pub(crate) fn problem_with(
    rules: &[Rule],
    cities: usize,
    size: usize,
    random: &mut Random,
) -> Problem {
    let nodes = cities + 1;
    let mut costs = Vec::from_iter((0..nodes * nodes).map(|_| 1.0 + random.below(20) as f64));
    let stop = |node: usize| Stop::new(node.to_string()).service((node % 4) as f64);
    let mut stops = Vec::from_iter((0..nodes).map(stop));
    let mut fleet = vec![Salesman::at(0); SALESMEN];
    let mut settings = Settings {
        min_cities: Some(0),
        objective: Some(Objective::MinSum),
        measure: Some([Measure::Duration, Measure::Travel][random.below(2)]),
        ..Settings::default()
    };
    let day = 14 * size;
    let mut whole = |limit: usize| random.below(limit) as f64;
    for rule in rules {
        match rule {
            Rule::RouteSize => {
                settings.min_cities = Some(1);
                settings.max_cities = Some(size.max(cities.div_ceil(SALESMEN)));
            }
            Rule::ForbiddenArcs => {
                for _ in 0..costs.len() / (2 * size) {
                    costs[whole(nodes * nodes - 1) as usize + 1] = f64::INFINITY;
                }
            }
            Rule::OptionalStops => settings.allow_unserved = true,
            Rule::Skills => {
                fleet[0] = fleet[0].clone().skill("Lift");
                stops[1] = stops[1].clone().requires("lift");
                stops[2] = stops[2].clone().requires("2");
            }
            Rule::TimeWindows => {
                for stop in stops.iter_mut().skip(1).step_by(2) {
                    let opens = whole(day / 2);
                    *stop = stop.clone().window(opens, opens + whole(2 * day));
                }
                fleet[1] = fleet[1].clone().shift(whole(9), 1.5 * day as f64);
            }
            Rule::Speeds => fleet[1] = fleet[1].clone().speed_factor(0.5),
            Rule::Capacity => {
                for kind in ["weight", "volume"] {
                    for stop in &mut stops[1..] {
                        *stop = stop.clone().demand_of(kind, whole(10));
                    }
                    for salesman in &mut fleet {
                        *salesman = salesman.clone().capacity_of(kind, 5.0 * size as f64);
                    }
                }
            }
            Rule::MaxLength => settings.max_length = Some(day as f64),
            Rule::FreeStart => fleet[2].start = None,
            _ => panic!("{rule} has no case here"),
        }
    }
    let stops = Instance::from_stops(&stops).unwrap().with_fleet(fleet);
    let mut instance = stops
        .with_matrix(Instance::from_matrix(costs).unwrap())
        .unwrap();
    Problem::of(instance.resolve(&settings, None).unwrap(), instance).unwrap()
}

/// Calls `check` with many routes of many problems that have these rules.
fn for_routes(rules: &[Rule], mut check: impl FnMut(&Problem, &Constraints, usize, &[u32])) {
    for seed in 0..40 {
        let random = &mut Random::new(seed, 0, 0);
        let problem = problem_with(rules, 9, 4, random);
        let constraints = problem.as_constraints().unwrap();
        let mut cities = problem.cities().to_vec();
        for _ in 0..30 {
            random.shuffle(&mut cities);
            let route = &cities[..random.below(8)];
            check(&problem, &constraints, random.below(SALESMEN), route);
        }
    }
}

/// Those that are summed up in segments. `tests/suite/rich.rs` tries the others.
pub(crate) fn basic_rules() -> impl Iterator<Item = Rule> {
    Rule::all().filter(|rule| !rule.is_rich())
}

/// Each rule alone, and all together.
fn rule_sets() -> impl Iterator<Item = Vec<Rule>> {
    basic_rules()
        .map(|rule| vec![rule])
        .chain([basic_rules().collect()])
}

fn assert_associative<R>(rule: &R, path: &Path<'_, impl Iterator<Item = (u32, u32)> + Clone>)
where
    R: Resource<Segment: PartialEq + Debug> + ?Sized,
{
    let limits = path.limits;
    let [start, end] = rule.terminals(limits);
    let visit = |(weight, city)| (limits.edge(weight), rule.visit(city, limits));
    let mut parts = vec![(limits.edge(0), start)];
    parts.extend(path.visits.clone().map(visit));
    parts.push((limits.edge(path.closing), end));
    let join = |(edge, first), (next, second)| (edge, rule.join(first, next, second));
    for cut in 1..parts.len() {
        let head = parts[..cut].iter().copied().reduce(join).unwrap();
        let tail = parts[cut..].iter().copied().rev();
        let tail = tail.reduce(|later, earlier| join(earlier, later)).unwrap();
        assert_eq!(join(head, tail).1, path.segment(rule));
    }
}

#[test]
fn each_join_is_associative() {
    for rules in rule_sets() {
        for_routes(&rules, |problem, constraints, salesman, route| {
            let path = constraints.path(
                problem.terminals()[salesman],
                route,
                &constraints.limits[salesman],
            );
            assert_associative(constraints.rules.ordered(), &path);
            constraints
                .rules
                .for_each_sum(|_, sum| assert_associative(sum, &path));
        });
    }
}

#[test]
fn each_rule_agrees_with_the_check() {
    for rules in rule_sets() {
        let [mut kept, mut broken] = [0; 2];
        for_routes(&rules, |problem, constraints, salesman, route| {
            let (model, limits) = (&problem.model, &constraints.limits[salesman]);
            let path = constraints.path(problem.terminals()[salesman], route, limits);
            let (totals, whole) = constraints.rules.summarise(&path);
            let mut excess = 0;
            constraints
                .rules
                .for_each_excess(&totals, whole, limits, |_, more| excess += more);
            let cities = Vec::from_iter(route.iter().map(|&city| city as usize));
            let is_kept = model.allows(salesman, &cities) && cities.len() >= model.bounds.min;
            assert_eq!(excess == 0, is_kept, "{rules:?}: {route:?}");
            if !is_kept {
                broken += 1;
                return;
            }
            kept += 1;
            let mut routes = vec![Vec::new(); SALESMEN];
            routes[salesman] = route.to_vec();
            let measured = Solution::of_nodes(model, &routes).routes()[salesman].length();
            let length = constraints.rules.length(&totals, whole) as f64 / constraints.scale;
            assert!(
                (length - measured).abs() < 1e-9,
                "{rules:?}: {length} is not {measured}"
            );
        });
        let cannot_break = matches!(
            rules[..],
            [Rule::OptionalStops | Rule::Speeds | Rule::FreeStart]
        );
        assert!(
            kept > 50 && (broken > 50 || cannot_break),
            "{rules:?}: {kept}, {broken}"
        );
    }
}

#[test]
fn no_rule_is_left_to_a_search_that_ignores_it() {
    for rule in basic_rules() {
        let problem = problem_with(&[rule], 9, 4, &mut Random::new(0, 0, 0));
        assert!(
            problem.model.binding_rules().any(|own| own == rule),
            "{rule}"
        );
        assert_eq!(problem.constraints.is_none(), rule.is_plain(), "{rule}");
    }
}
