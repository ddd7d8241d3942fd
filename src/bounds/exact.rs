//! The optimum of a tiny problem, by dynamic programming over subsets of the cities.

use crate::model::Objective;
use crate::problem::Problem;

const MAX_CITIES: usize = 10;
const MAX_SALESMEN: usize = 32;

/// The cities of each salesman in an optimal solution. None if the problem is not tiny.
pub(super) fn exact_routes(problem: &Problem) -> Option<Vec<Vec<u32>>> {
    if problem.cities().len() > MAX_CITIES || problem.salesmen() > MAX_SALESMEN {
        return None;
    }
    let mut kinds = problem.terminals().to_vec();
    kinds.sort_unstable();
    kinds.dedup();
    let tables: Vec<Paths> = kinds
        .iter()
        .map(|&ends| Paths::new(problem, ends))
        .collect();
    let paths: Vec<&Paths> = problem
        .terminals()
        .iter()
        .map(|ends| &tables[kinds.partition_point(|kind| kind < ends)])
        .collect();
    let limit = match problem.objective() {
        Objective::MinMax => share_out(&paths, f64::MAX, f64::max)?.0,
        Objective::MinSum => f64::MAX,
    };
    let (_, subsets) = share_out(&paths, limit, |a, b| a + b)?;
    Some(
        paths
            .iter()
            .zip(subsets)
            .map(|(paths, subset)| paths.route(problem, subset))
            .collect(),
    )
}

/// One salesman's shortest way through each subset.
struct Paths {
    /// For each subset and last city, the length so far and the city before.
    open: Vec<[(f64, usize); MAX_CITIES]>,
    /// For each subset, the whole length and the last city. Infinite outside the bounds on cities.
    closed: Vec<(f64, usize)>,
}

impl Paths {
    fn new(problem: &Problem, [start, end]: [u32; 2]) -> Self {
        let cities = problem.cities();
        let arc = |from: u32, to: u32| problem.lengths().arc(from as usize, to as usize);
        let between: Vec<Vec<f64>> = cities
            .iter()
            .map(|&a| cities.iter().map(|&b| arc(a, b)).collect())
            .collect();
        let members = |subset: usize| (0..cities.len()).filter(move |city| subset >> city & 1 == 1);
        let shorter = |a: (f64, usize), b: (f64, usize)| if b.0 < a.0 { b } else { a };
        let mut open = vec![[(f64::INFINITY, 0); MAX_CITIES]; 1 << cities.len()];
        let mut closed = vec![(f64::INFINITY, 0); open.len()];
        for subset in 0..open.len() {
            for last in members(subset) {
                let rest = subset ^ (1 << last);
                let ways = members(rest)
                    .map(|before| (open[rest][before].0 + between[before][last], before));
                open[subset][last] = ways
                    .reduce(shorter)
                    .unwrap_or_else(|| (arc(start, cities[last]), 0));
            }
            if problem.bounds().allows(subset.count_ones() as usize) {
                let ways = members(subset)
                    .map(|last| (open[subset][last].0 + arc(cities[last], end), last));
                closed[subset] = ways.reduce(shorter).unwrap_or_else(|| (arc(start, end), 0));
            }
        }
        Self { open, closed }
    }

    fn route(&self, problem: &Problem, mut subset: usize) -> Vec<u32> {
        let mut route = Vec::new();
        let mut city = self.closed[subset].1;
        while subset != 0 {
            route.insert(0, problem.cities()[city]);
            (subset, city) = (subset ^ (1 << city), self.open[subset][city].1);
        }
        route
    }
}

/// The least combined length with no route above `limit`, and each salesman's subset.
fn share_out(
    paths: &[&Paths],
    limit: f64,
    combine: impl Fn(f64, f64) -> f64,
) -> Option<(f64, Vec<usize>)> {
    let subsets = paths[0].closed.len();
    let mut values = vec![f64::INFINITY; subsets];
    values[0] = 0.0;
    let mut choices = vec![vec![0; subsets]; paths.len()];
    for (own, choices) in paths.iter().zip(&mut choices) {
        let before = std::mem::replace(&mut values, vec![f64::INFINITY; subsets]);
        for (taken, &(length, _)) in own
            .closed
            .iter()
            .enumerate()
            .filter(|(_, way)| way.0 <= limit)
        {
            let mut served = taken;
            while served < subsets {
                let value = combine(before[served ^ taken], length);
                if value < values[served] {
                    values[served] = value;
                    choices[served] = taken;
                }
                served = (served + 1) | taken;
            }
        }
    }
    let mut left = subsets - 1;
    let take = |choices: &Vec<usize>| {
        let taken = choices[left];
        left ^= taken;
        taken
    };
    let mut shares: Vec<usize> = choices.iter().rev().map(take).collect();
    shares.reverse();
    values[subsets - 1]
        .is_finite()
        .then_some((values[subsets - 1], shares))
}
