//! Lower bounds on the best possible value, in the user's unit.

use super::distinct;
use crate::costs::Costs;
use crate::costs::grid::{Grid, Norm};
use crate::costs::neighbours::{Candidates, Neighbours};
use crate::costs::tree::{DisjointSets, spanning_tree};
use crate::model::{Measure, Objective, Solution};
use crate::problem::Problem;
use rayon::prelude::*;

/// Arcs that a bound may look at. Past this a weaker bound is used.
const MAX_ARCS: usize = 40_000_000;
const MAX_EXACT_TREE_CITIES: usize = 2_000;
/// The edges of each city in the sparse tree.
const TREE_NEIGHBOURS: usize = 8;

pub(super) fn lower_bound(problem: &Problem) -> f64 {
    if let Some(routes) = problem.exact_routes() {
        return Solution::of_nodes(&problem.model, routes).value();
    }
    if !problem.takes_bounds() {
        let stand_in = problem
            .stand_in()
            .map(|own| own.value_of(own.problem.bound_for(0)));
        return super::entries::bound(problem).max(stand_in.unwrap_or(0.0));
    }
    let (trip, total) = rayon::join(
        || longest_forced_trip(problem),
        || {
            least_total(problem)
                .max(outposts(problem))
                .max(all_service(problem))
        },
    );
    rounded_up(
        problem,
        match problem.objective() {
            Objective::MinMax => trip.max(total / problem.salesmen() as f64),
            Objective::MinSum | Objective::Cost => trip.max(total),
        },
    )
}

fn all_service(problem: &Problem) -> f64 {
    let lengths = problem.lengths();
    let services = problem
        .cities()
        .iter()
        .map(|&city| lengths.service(city as usize));
    lengths.weigh(services.sum::<f64>(), 0.0) * (1.0 - 1e-12)
}

/// The next whole number, if every route's length is one.
pub(super) fn rounded_up(problem: &Problem, bound: f64) -> f64 {
    let model = &problem.model;
    let waits = model.rules.is_timed && model.lengths.measure == Measure::Duration;
    let has_whole_arcs = (problem.costs.slack() == 0.0 && problem.costs.scale() == 1.0)
        || model.lengths.are_rounded_whole();
    match has_whole_arcs
        && !waits
        && !model.is_rich()
        && model
            .fleet
            .iter()
            .all(|salesman| salesman.speed_factor == 1.0)
    {
        true => (bound * (1.0 - 1e-12)).ceil(),
        false => bound,
    }
}

/// A bound on the total from two far cities, which is tight when all cities lie in a line. One
/// route or two visit them, and each other route is at least one of the shortest trips.
fn outposts(problem: &Problem) -> f64 {
    let ends @ [start, end] = problem.terminals()[0];
    let cities = problem.cities();
    if !problem.lengths().obeys_triangle_inequality()
        || problem.terminals().iter().any(|&other| other != ends)
    {
        return 0.0;
    }
    let arc = |from: u32, to: u32| problem.lengths().arc(from as usize, to as usize);
    let trip = |city: u32| arc(start, city) + arc(city, end);
    let through =
        |a: u32, b: u32| arc(a, b) + (arc(start, a) + arc(b, end)).min(arc(start, b) + arc(a, end));
    let farthest_by = |length: &dyn Fn(u32) -> f64| {
        let lengths = cities.iter().map(|&city| (length(city), city));
        lengths
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(start, |far| far.1)
    };
    let first = farthest_by(&trip);
    let second = farthest_by(&|city| through(first, city));
    let mut trips: Vec<f64> = cities.iter().map(|&city| trip(city)).collect();
    let busy = if problem.min_cities() == 0 {
        0
    } else {
        problem.salesmen()
    };
    trips.select_nth_unstable_by(busy.saturating_sub(1), f64::total_cmp);
    trips[..busy].sort_unstable_by(f64::total_cmp);
    let others = |taken: usize| trips[..busy.saturating_sub(taken)].iter().sum::<f64>();
    let together = through(first, second) + others(1);
    if first == second {
        together
    } else {
        together.min(trip(first) + trip(second) + others(2))
    }
}

/// Some salesman must go from his start through the farthest city to his end.
fn longest_forced_trip(problem: &Problem) -> f64 {
    let ends = distinct(problem.terminals().iter().copied());
    let cities = problem.cities();
    let is_direct = problem.lengths().obeys_triangle_inequality();
    let work = ends.len() * cities.len() * if is_direct { 1 } else { cities.len() };
    let is_given_as_matrix = matches!(*problem.costs, Costs::Matrix(_)) && ends.len() == 1;
    if work > MAX_ARCS && !is_given_as_matrix {
        return 0.0;
    }
    let arc = |from: u32, to: u32| problem.lengths().arc(from as usize, to as usize);
    let mut shortest_trip = vec![f64::INFINITY; cities.len()];
    let mut longest: f64 = 0.0;
    for [start, end] in ends {
        let mut out: Vec<f64> = cities.iter().map(|&city| arc(start, city)).collect();
        let mut back: Vec<f64> = cities.iter().map(|&city| arc(city, end)).collect();
        if !is_direct {
            rayon::join(
                || allow_detours(&mut out, cities, arc),
                || allow_detours(&mut back, cities, |from, to| arc(to, from)),
            );
        }
        let mut own_shortest = if problem.min_cities() == 0 {
            arc(start, end)
        } else {
            f64::INFINITY
        };
        for (trip, (out, back)) in shortest_trip.iter_mut().zip(out.iter().zip(&back)) {
            *trip = trip.min(out + back);
            own_shortest = own_shortest.min(out + back);
        }
        longest = longest.max(own_shortest);
    }
    shortest_trip.into_iter().fold(longest, f64::max)
}

/// The least length to each city from any of these starts, for side 0; or from it to any of these
/// ends. Where a detour may be shorter and there is no time to look for it, that is 0.
pub(super) fn least_ways(
    problem: &Problem,
    ends: &[u32],
    cities: &[u32],
    side: usize,
    has_time: bool,
) -> Vec<f64> {
    let turned = |near: u32, far: u32| if side == 0 { [near, far] } else { [far, near] };
    let direct = |&city: &u32| {
        let arcs = ends
            .iter()
            .map(|&end| turned(end, city))
            .map(|[from, to]| problem.lengths().arc(from as usize, to as usize));
        arcs.fold(f64::INFINITY, f64::min)
    };
    let mut ways: Vec<f64> = cities.iter().map(direct).collect();
    let (scale, slack) = (problem.costs.scale(), problem.costs.slack());
    match problem.lengths().obeys_triangle_inequality() {
        true => {}
        false if has_time => allow_detours(&mut ways, cities, |near, far| {
            let [from, to] = turned(near, far);
            (f64::from(problem.cost(from, to)) - slack).max(0.0) / scale
        }),
        false => ways.fill(0.0),
    }
    ways
}

/// Turns direct distances into shortest ones, by Dijkstra's algorithm.
pub(super) fn allow_detours(distances: &mut [f64], cities: &[u32], arc: impl Fn(u32, u32) -> f64) {
    let mut open: Vec<usize> = (0..cities.len()).collect();
    while let Some(place) =
        (0..open.len()).min_by(|&a, &b| distances[open[a]].total_cmp(&distances[open[b]]))
    {
        let settled = open.swap_remove(place);
        for &other in &open {
            distances[other] =
                distances[other].min(distances[settled] + arc(cities[settled], cities[other]));
        }
    }
}

/// With the starts merged into one node, the routes less their last arcs are a spanning tree.
fn least_total(problem: &Problem) -> f64 {
    let cities = problem.cities();
    let starts = distinct(problem.terminals().iter().map(|ends| ends[0]));
    if starts.len() * cities.len() > MAX_ARCS {
        return 0.0;
    }
    let from_start = |&city: &u32| {
        starts
            .iter()
            .map(|&start| problem.cost(start, city))
            .min()
            .unwrap_or(0)
    };
    let cost = match &*problem.costs {
        Costs::Grid(grid) if cities.len() > MAX_EXACT_TREE_CITIES => {
            sparse_tree(problem, grid, from_start)
        }
        costs => {
            let from_start: Vec<u32> = cities.iter().map(from_start).collect();
            let tree = dense_tree(problem, &from_start);
            if costs.is_symmetric() {
                tree
            } else {
                tree.max(cheapest_entries(problem, &from_start))
            }
        }
    };
    let slack = problem.costs.slack() * cities.len() as f64;
    ((cost - slack) / problem.costs.scale()).max(0.0)
}

fn dense_tree(problem: &Problem, from_start: &[u32]) -> f64 {
    let cities = problem.cities();
    let is_symmetric = problem.costs.is_symmetric();
    let weight = |a: usize, b: usize| match a.checked_sub(1).map(|a| (cities[a], cities[b - 1])) {
        None => from_start[b - 1],
        Some((a, b)) if is_symmetric => problem.cost(a, b),
        Some((a, b)) => problem.cost(a, b).min(problem.cost(b, a)),
    };
    spanning_tree(cities.len() + 1, |a, b| f64::from(weight(a, b)))
        .into_iter()
        .sum()
}

/// Every city is entered once.
fn cheapest_entries(problem: &Problem, from_start: &[u32]) -> f64 {
    let mut cheapest = from_start.to_vec();
    for &from in problem.cities() {
        for (entry, &to) in cheapest.iter_mut().zip(problem.cities()) {
            if from != to {
                *entry = problem.cost(from, to).min(*entry);
            }
        }
    }
    cheapest.into_iter().map(f64::from).sum()
}

/// No edge outside a city's neighbour list is shorter than the list's last. Letting each city
/// reach the start at that price can only make the tree cheaper, and leaves few edges.
fn sparse_tree(problem: &Problem, grid: &Grid, from_start: impl Fn(&u32) -> u32 + Sync) -> f64 {
    // In the tree's order, neighbours lie together in memory. The start comes last.
    let mut tree = grid.tree_of(problem.cities());
    let cities: Vec<u32> = tree.nodes().collect();
    tree.renumber();
    let root = cities.len() as u32;
    let indices: Vec<u32> = (0..root).collect();
    let neighbours = Neighbours::in_space(
        &tree,
        &indices,
        TREE_NEIGHBOURS,
        Candidates::Nearest,
        |index| grid.point(cities[index as usize]),
        |a, b| problem.cost(cities[a as usize], cities[b as usize]),
    );
    let service = |index: u32| grid.nodes[cities[index as usize] as usize][3] as u32;
    let beyond_list = |index: u32| {
        let list = neighbours.of(index).iter();
        let farthest = list
            .map(|other| other.cost - service(other.city))
            .max()
            .unwrap_or(0);
        // The lists are nearest in the Euclidean sense, which is within a factor of √3 of the
        // others.
        if grid.norm == Norm::Euclidean {
            farthest
        } else {
            farthest / 2
        }
    };
    let beyond: Vec<u32> = (0..root).into_par_iter().map(beyond_list).collect();
    let edges_of = |index: u32| {
        let limit = beyond[index as usize];
        let beyond = &beyond;
        let listed = neighbours.of(index).iter().filter(move |other| {
            let is_listed_there = other.city < index && other.cost < beyond[other.city as usize];
            other.cost < limit && !is_listed_there
        });
        listed
            .map(move |other| (other.cost, index, other.city))
            .chain([(from_start(&cities[index as usize]).min(limit), index, root)])
    };
    let mut edges: Vec<(u32, u32, u32)> =
        (0..root).into_par_iter().flat_map_iter(edges_of).collect();
    edges.par_sort_unstable_by_key(|edge| edge.0);
    let mut sets = DisjointSets::new(cities.len() + 1);
    edges
        .into_iter()
        .filter(|&(_, a, b)| sets.join(a, b))
        .map(|(cost, ..)| f64::from(cost))
        .sum()
}
