//! GAL's Branch and Bound: puts short stretches of a route in their best order.

use crate::evaluate::reference::route_cost;
use crate::population::ChromosomeMut;
use crate::problem::Problem;
use crate::random::Random;

pub(crate) const MAX_STRETCH: usize = 10;

/// Orders random stretches of at most `longest` genes, until they add up to `share` of the genes.
pub(crate) fn order_stretches(
    problem: &Problem,
    child: &mut ChromosomeMut<'_>,
    share: f64,
    longest: usize,
    random: &mut Random,
) {
    let mut left = (share * child.genes.len() as f64).ceil() as usize;
    while left > 0 {
        let gene = random.below(child.genes.len());
        let mut first = 0;
        let mut salesman = 0;
        while first + child.counts[salesman] as usize <= gene {
            first += child.counts[salesman] as usize;
            salesman += 1;
        }
        let route = &mut child.genes[first..][..child.counts[salesman] as usize];
        let [start, end] = problem.terminals()[salesman];
        let length = longest.min(left).min(route.len());
        let from = (gene - first).min(route.len() - length);
        let ends = [
            if from > 0 { route[from - 1] } else { start },
            route.get(from + length).copied().unwrap_or(end),
        ];
        order_optimally(problem, &mut route[from..from + length], ends);
        left -= length;
    }
}

/// Puts up to `MAX_STRETCH` cities in the cheapest order between two nodes.
pub(crate) fn order_optimally(problem: &Problem, cities: &mut [u32], [from, to]: [u32; 2]) {
    let mut search = Search {
        problem,
        to,
        best: [0; MAX_STRETCH],
        best_cost: route_cost(problem, cities, [from, to]),
    };
    search.best[..cities.len()].copy_from_slice(cities);
    search.branch(cities, 0, from, 0);
    cities.copy_from_slice(&search.best[..cities.len()]);
}

struct Search<'a> {
    problem: &'a Problem,
    to: u32,
    best: [u32; MAX_STRETCH],
    best_cost: u64,
}

impl Search<'_> {
    fn branch(&mut self, order: &mut [u32], placed: usize, here: u32, cost: u64) {
        let after = |next: u32| cost + u64::from(self.problem.cost(here, next));
        if placed == order.len() && after(self.to) < self.best_cost {
            self.best_cost = after(self.to);
            self.best[..placed].copy_from_slice(order);
        }
        for choice in placed..order.len() {
            let next = order[choice];
            let cost = cost + u64::from(self.problem.cost(here, order[choice]));
            if cost < self.best_cost {
                order.swap(placed, choice);
                self.branch(order, placed + 1, next, cost);
                order.swap(placed, choice);
            }
        }
    }
}
