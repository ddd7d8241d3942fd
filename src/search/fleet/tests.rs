//! The parts of the search under constraints, against recounts and the `f64` check.

use super::cost_evaluator::CostEvaluator;
use super::insertion::{Insertion, InsertionOptions};
use super::map::Map;
use super::routes::Routes;
use crate::model::Solution;
use crate::model::rules::Rule;
use crate::problem::Problem;
use crate::random::Random;
use crate::rules::tests::{SALESMEN, basic_rules, problem_with};
use crate::search::decompose::SubRoute;

fn with_all_rules(cities: usize, size: usize, random: &mut Random) -> Problem {
    problem_with(&Vec::from_iter(basic_rules()), cities, size, random)
}

fn whole(problem: &Problem, salesman: usize, cities: Vec<u32>) -> SubRoute {
    let limits = problem.as_constraints().unwrap().limits[salesman].clone();
    SubRoute::whole(salesman, problem.terminals()[salesman], cities, limits)
}

/// The map of the whole problem, and its routes with no cities.
fn empty(problem: &Problem) -> (Map, Vec<SubRoute>) {
    let (cities, terminals) = (problem.cities().to_vec(), problem.terminals().concat());
    let map = Map::new(&problem.as_constraints().unwrap(), cities, terminals, true);
    let routes = (0..SALESMEN).map(|salesman| whole(problem, salesman, Vec::new()));
    (map, routes.collect())
}

fn nodes_of(routes: &Routes<'_>) -> Vec<Vec<u32>> {
    let place = |city: u32| routes.map.places[city as usize];
    let nodes = |route| routes.cities_of(route).map(place).collect();
    (0..routes.len()).map(nodes).collect()
}

fn allows(problem: &Problem, salesman: usize, cities: &[u32]) -> bool {
    let cities = Vec::from_iter(cities.iter().map(|&city| city as usize));
    problem.model.allows(salesman, &cities)
}

#[test]
fn changes_that_are_kept_or_undone_leave_what_a_recount_gives() {
    for seed in 0..30 {
        let random = &mut Random::new(seed, 0, 0);
        let (map, sub_routes) = empty(&with_all_rules(20, 7, random));
        let routes = &mut Routes::new(&map, &sub_routes);
        for _ in 0..200 {
            let before = nodes_of(routes);
            for _ in 0..1 + random.below(5) {
                let (city, route) = (random.below(map.cities) as u32, random.below(SALESMEN));
                if routes.route_of(city).is_some() {
                    routes.remove_after(
                        routes.at(city).previous,
                        |_| random.chance(0.7),
                        &mut Vec::new(),
                    );
                    continue;
                }
                let anchor = routes
                    .cities_of(route)
                    .nth(random.below(routes.size(route) + 1));
                routes.insert_after(anchor.unwrap_or(routes.ends(route)[0]), &[city]);
                // The search asks for segments in the middle of a step, too.
                routes.prefix(city);
                routes.suffix(city);
            }
            (0..SALESMEN).for_each(|route| routes.settle(route));
            if random.chance(0.5) {
                routes.undo();
                assert_eq!(nodes_of(routes), before);
            }
            routes.keep();
            (0..SALESMEN).for_each(|route| routes.recount(route));
        }
    }
}

#[test]
#[should_panic(expected = "left == right")]
fn a_recount_notices_a_total_that_has_drifted() {
    let (map, sub_routes) = empty(&with_all_rules(9, 4, &mut Random::new(0, 0, 0)));
    let mut routes = Routes::new(&map, &sub_routes);
    routes.stats[0].totals.0[crate::rules::slot::LOADS] += 1;
    routes.recount(0);
}

#[test]
fn a_thorough_insertion_finds_the_shortest_place_that_the_check_allows() {
    let options = InsertionOptions {
        is_thorough: true,
        insists: true,
        tries_ends: true,
        blinks: false,
        fills_short: false,
    };
    let [mut placed, mut refused] = [0; 2];
    for seed in 0..60 {
        let random = &mut Random::new(seed, 0, 0);
        let problem = &with_all_rules(20, 5, random);
        let (map, sub_routes) = empty(problem);
        let routes = &mut Routes::new(&map, &sub_routes);
        let mut insertion = Insertion::new(routes);
        let total = |nodes: &[Vec<u32>]| Solution::of_nodes(&problem.model, nodes).total();
        for city in 0..map.cities as u32 {
            let before = nodes_of(routes);
            let mut least = f64::INFINITY;
            for (salesman, route) in before.iter().enumerate() {
                for place in 0..=route.len() {
                    let mut nodes = before.clone();
                    nodes[salesman].insert(place, map.places[city as usize]);
                    if allows(problem, salesman, &nodes[salesman]) {
                        least = least.min(total(&nodes));
                    }
                }
            }
            let cost = CostEvaluator::new(routes, None, &[]);
            insertion.survey(routes, &cost);
            let Some(found) =
                insertion.cheapest(routes, &cost, city, f64::INFINITY, options, random)
            else {
                assert!(least.is_infinite(), "seed {seed}: {least}");
                refused += 1;
                continue;
            };
            routes.insert_after(found.anchor, &[city]);
            let salesman = routes.route_of(city).unwrap();
            routes.settle(salesman);
            routes.keep();
            let nodes = nodes_of(routes);
            assert!(allows(problem, salesman, &nodes[salesman]), "seed {seed}");
            // Where waiting counts, the price also holds a share of the detour that it hides.
            assert!(
                total(&nodes) == least || routes.rules.counts_waits(),
                "seed {seed}"
            );
            placed += 1;
        }
    }
    assert!(placed > 300 && refused > 100, "{placed}, {refused}");
}

#[test]
fn sub_routes_that_keep_their_limits_join_into_a_route_that_keeps_the_rules() {
    let rules = [Rule::TimeWindows, Rule::Capacity, Rule::MaxLength];
    let mut added = 0;
    for (seed, rule) in (0..12).zip(rules.into_iter().cycle()) {
        let random = &mut Random::new(seed, 0, 0);
        let problem = &problem_with(&[rule], 260, 160, random);
        let constraints = problem.as_constraints().unwrap();
        let (mut route, mut spare) = (Vec::new(), Vec::new());
        for &city in problem.cities() {
            route.push(city);
            if route.len() > 135 || !allows(problem, 1, &route) {
                spare.extend(route.pop());
            }
        }
        let keeps_limits = |part: &SubRoute| {
            let path = constraints.path(part.terminals, &part.cities, &part.limits);
            let (totals, segment) = constraints.rules.summarise(&path);
            let mut excess = 0;
            constraints
                .rules
                .for_each_excess(&totals, segment, &part.limits, |_, more| excess += more);
            excess == 0
        };
        let mut joined = Vec::new();
        let parts = whole(problem, 1, route).cut(&constraints, true, random);
        assert!(parts.len() > 1, "seed {seed}");
        for mut part in parts {
            assert!(keeps_limits(&part), "seed {seed}");
            spare.retain(|&city| {
                let place = random.below(part.cities.len() + 1);
                part.cities.insert(place, city);
                let fits = keeps_limits(&part);
                added += usize::from(fits);
                if !fits {
                    part.cities.remove(place);
                }
                !fits
            });
            joined.extend(part.cities);
            joined.extend((part.order + 1 < part.siblings).then_some(part.terminals[1]));
        }
        assert!(allows(problem, 1, &joined), "seed {seed}: {rule}");
    }
    assert!(added > 100, "{added}");
}
