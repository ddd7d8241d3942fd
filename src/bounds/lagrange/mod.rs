//! Held and Karp's bound for several routes, with cuts for their lengths and loads in the
//! Lagrangian. `docs/questions.md` gives the argument.

mod ascent;
mod forest;
mod pricing;
mod steps;
mod terms;

use super::lower::least_ways;
use super::sequence::Sequence;
use super::{Effort, distinct};
use crate::costs::Costs;
use crate::costs::neighbours::{Candidates, Neighbours};
use crate::model::Objective;
use crate::model::rules::lenient;
use crate::problem::Problem;
use ascent::{Ascent, PAIRS_PER_SECOND};
use std::collections::BTreeMap;

use terms::{Resource, Team, Terms};

/// The fewest pricings that are of use.
const LEAST_PRICINGS: f64 = 4.0;
/// The arcs between cities and starts or ends are all kept, up to this many.
const MOST_TERMINAL_ARCS: usize = 20_000_000;
const FIRST_NEIGHBOURS: usize = 9;

fn teams_of(problem: &Problem) -> BTreeMap<[u32; 2], usize> {
    let mut teams = BTreeMap::new();
    problem
        .terminals()
        .iter()
        .for_each(|&ends| *teams.entry(ends).or_default() += 1);
    teams
}

/// About the least time in which the bound can be raised. Infinite if it cannot be.
pub(super) fn least_seconds(problem: &Problem, lanes: usize) -> f64 {
    let (cities, teams) = (problem.cities().len(), teams_of(problem).len());
    if cities < 2 || cities * teams > MOST_TERMINAL_ARCS {
        return f64::INFINITY;
    }
    let pairs = LEAST_PRICINGS * (cities as f64).powi(2) / 2.0 / lanes as f64;
    (pairs + 100.0 * (cities * teams) as f64) / PAIRS_PER_SECOND
}

/// Raises a known bound with this effort, or until `is_enough` says so of it. Arcs that no route can take are dear, and waiting counts.
pub(super) fn raise(
    problem: &Problem,
    known: f64,
    effort: Effort,
    is_enough: &(dyn Fn(f64) -> bool + Sync),
) -> f64 {
    let (mut nodes, near) = cities_and_neighbours(problem);
    let cities = nodes.len();
    let terminals = distinct(problem.terminals().iter().flatten().copied());
    nodes.extend(&terminals);
    let team = |(ends, count): ([u32; 2], usize)| Team {
        ends: ends.map(|end| cities + terminals.partition_point(|&other| other < end)),
        count,
    };

    let (costs, nodes) = (&*problem.costs, &nodes);
    let (scale, slack) = (costs.scale(), costs.slack());
    let is_open = problem
        .fleet()
        .iter()
        .all(|salesman| salesman.end.is_none());
    let is_min_max = problem.is_balanced();
    let sequence = Sequence::of(problem, &nodes[..cities]);
    let is_symmetric =
        costs.is_symmetric() && !(sequence.is_some() && problem.model.rules.has_windows());
    let ways = ways_of(problem, nodes, is_symmetric && !is_open, effort.seconds);
    // Any price holds for such an arc. This one is as dear as a way through the depots.
    let barred = ways.iter().map(|way| way[0] + way[1]).fold(0.0, f64::max);
    let longest = problem.model.most_allowed(Objective::MinMax) * scale;
    let load = tightest_load(problem, nodes);
    let needed = load.as_ref().map_or(0.0, |load| {
        load.used
            .iter()
            .map(|halves| halves[0] + halves[1])
            .sum::<f64>()
            / lenient(load.limit)
    });
    let terms = Terms {
        cities,
        nodes: nodes.len(),
        cost: move |from: usize, to: usize| {
            let cost = f64::from(costs.get(nodes[from], nodes[to])) - slack;
            let cost = if cost > 0.0 { cost } else { 0.0 };
            match &sequence {
                Some(sequence) if from.max(to) < cities => {
                    sequence.cost([from, to], cost).unwrap_or(cost + barred)
                }
                _ => cost,
            }
        },
        is_symmetric,
        is_open,
        is_min_max,
        teams: teams_of(problem).into_iter().map(team).collect(),
        fewest_busy: if problem.min_cities() > 0 {
            problem.salesmen()
        } else {
            needed.ceil() as usize
        },
        services: nodes
            .iter()
            .map(|&node| {
                problem
                    .lengths()
                    .weigh(problem.lengths().service(node as usize) / 2.0, 0.0)
                    * scale
            })
            .collect(),
        depths: ways.iter().map(|way| way[0]).collect(),
        resources: [
            (is_min_max || (longest.is_finite() && longest > 0.0)).then_some(Resource {
                limit: longest,
                used: ways,
            }),
            load,
        ],
    };
    let mut ascent = Ascent::new(&terms, near.into_iter(), known * scale);
    ascent.climb(effort, &|bound| is_enough(bound / scale));
    (ascent.bound / scale).max(known)
}

/// The cities, in an order that keeps near ones together where they have places, and pairs of near
/// ones by their indices in it.
fn cities_and_neighbours(problem: &Problem) -> (Vec<u32>, Vec<[u32; 2]>) {
    let mut cities = problem.cities().to_vec();
    let indices = Vec::from_iter(0..cities.len() as u32);
    let lists = match &*problem.costs {
        Costs::Grid(grid) => {
            let mut tree = grid.tree_of(&cities);
            cities = tree.nodes().collect();
            tree.renumber();
            Neighbours::in_space(
                &tree,
                &indices,
                FIRST_NEIGHBOURS,
                Candidates::Quadrant,
                |index| grid.point(cities[index as usize]),
                |_, _| 0,
            )
        }
        Costs::Matrix(_) => {
            Neighbours::by_cost(cities.len(), &indices, FIRST_NEIGHBOURS, |a, b| {
                problem.cost(cities[a as usize], cities[b as usize])
            })
        }
    };
    let pairs = indices
        .iter()
        .flat_map(|&city| lists.of(city).iter().map(move |other| [city, other.city]));
    (cities, pairs.collect())
}

/// For each node, the least cost from any start and to any end. What is not known counts as 0.
fn ways_of(problem: &Problem, nodes: &[u32], is_mirrored: bool, seconds: f64) -> Vec<[f64; 2]> {
    let cities = &nodes[..problem.cities().len()];
    let has_time = (cities.len() as f64).powi(2) < seconds * PAIRS_PER_SECOND / LEAST_PRICINGS;
    let side = |side: usize| {
        let ends = distinct(problem.terminals().iter().map(|ends| ends[side]));
        least_ways(problem, &ends, cities, side, has_time)
    };
    let (out, back) = rayon::join(|| side(0), || side(1));
    let scale = problem.costs.scale();
    let way = |(out, back): (f64, f64)| {
        // An edge of closed routes with symmetric costs has no direction.
        let both = if is_mirrored {
            [out.min(back); 2]
        } else {
            [out, back]
        };
        both.map(|length| (length * scale).min(f64::from(u32::MAX)))
    };
    let mut ways: Vec<[f64; 2]> = out.into_iter().zip(back).map(way).collect();
    ways.resize(nodes.len(), [0.0; 2]);
    ways
}

/// The kind of load that fills the most routes. The cap on cities counts as one.
fn tightest_load(problem: &Problem, nodes: &[u32]) -> Option<Resource> {
    let resource = |limit: f64, amount: &dyn Fn(usize) -> f64| {
        let halves = nodes.iter().map(|&node| {
            [if problem.is_city(node) {
                amount(node as usize) / 2.0
            } else {
                0.0
            }; 2]
        });
        Resource {
            limit: lenient(limit),
            used: halves.collect(),
        }
    };
    let loads = problem.model.rules.loads.iter().enumerate();
    let loads = loads.map(|(kind, load)| {
        let largest = problem.model.capacities(kind).fold(0.0, f64::max);
        resource(largest, &|node| load.demands[node])
    });
    let routes =
        |load: &Resource| 2.0 * load.used.iter().map(|halves| halves[0]).sum::<f64>() / load.limit;
    loads
        .chain([resource(problem.max_cities() as f64, &|_| 1.0)])
        .filter(|load| routes(load) > 1.0 && routes(load).is_finite())
        .max_by(|a, b| routes(a).total_cmp(&routes(b)))
}
