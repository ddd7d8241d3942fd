//! GAL's Cross Elimination: undoes crossing edges, within and between routes.

use super::sweep_line::{Segment, SweepLine};
use crate::evaluate::reference::route_cost;
use crate::model::Objective;
use crate::population::ChromosomeMut;
use crate::problem::Problem;
use std::ops::ControlFlow;

/// A random order of a large instance has more crossings than memory holds. Later rounds find the
/// rest.
const MAX_CROSSINGS: usize = 1 << 19;

/// A route, and the number of its cities before the edge.
type Cut = (usize, usize);

#[derive(Default)]
pub(crate) struct CrossElimination {
    routes: Vec<Vec<u32>>,
    lengths: Vec<u64>,
    /// The route and the index of each city.
    places: Vec<Cut>,
    /// Each edge as a city and the node next to it.
    edges: Vec<[u32; 2]>,
    segments: Vec<Segment>,
    sweep: SweepLine,
    /// The change in length, and the two edges.
    crossings: Vec<(i64, u32, u32)>,
    trials: [[Vec<u32>; 2]; 2],
}

impl CrossElimination {
    /// Runs at most `rounds` rounds, and stops after one that gains under `min_gain` of the total.
    pub fn run(
        &mut self,
        problem: &Problem,
        map: &[[f64; 2]],
        child: &mut ChromosomeMut<'_>,
        (rounds, min_gain): (usize, f64),
        may_go_on: impl Fn() -> bool,
    ) {
        self.routes.resize_with(problem.salesmen(), Vec::new);
        self.lengths.resize(problem.salesmen(), 0);
        self.places.resize(problem.node_limit(), (0, 0));
        for (route, cities) in child.view().routes().enumerate() {
            cities.clone_into(&mut self.routes[route]);
            self.index(problem, route);
        }
        for _ in (0..rounds).take_while(|_| may_go_on()) {
            let before: u64 = self.lengths.iter().sum();
            self.find_crossings(problem, map);
            for crossing in 0..self.crossings.len() {
                let (_, first, second) = self.crossings[crossing];
                if let Some((first, second)) = self
                    .locate(problem, first)
                    .zip(self.locate(problem, second))
                {
                    self.undo(problem, first.min(second), first.max(second));
                    if !may_go_on() {
                        break;
                    }
                }
            }
            let gain = before - self.lengths.iter().sum::<u64>();
            if gain == 0 || (gain as f64) < min_gain * before as f64 {
                break;
            }
        }
        child.copy_routes(&self.routes);
    }

    fn index(&mut self, problem: &Problem, route: usize) {
        self.routes[route]
            .iter()
            .enumerate()
            .for_each(|(index, &city)| self.places[city as usize] = (route, index));
        self.lengths[route] = route_cost(problem, &self.routes[route], problem.terminals()[route]);
    }

    /// Lists the crossings, the greatest saving first.
    fn find_crossings(&mut self, problem: &Problem, map: &[[f64; 2]]) {
        self.edges.clear();
        for (route, &[start, end]) in self.routes.iter().zip(problem.terminals()) {
            self.edges
                .extend(route.first().map(|&first| [first, start]));
            self.edges
                .extend(route.windows(2).map(|arc| [arc[0], arc[1]]));
            self.edges.extend(
                route
                    .last()
                    .filter(|_| end != problem.open_end())
                    .map(|&last| [last, end]),
            );
        }
        self.segments.clear();
        self.segments.extend(
            self.edges
                .iter()
                .map(|edge| edge.map(|node| map[node as usize])),
        );
        self.crossings.clear();
        let cost = |from, to| i64::from(problem.cost(from, to));
        let _ = self.sweep.crossings(&self.segments, |first, second| {
            let [a, b] = self.edges[first];
            let [c, d] = self.edges[second];
            let change =
                (cost(a, c) + cost(b, d)).min(cost(a, d) + cost(b, c)) - cost(a, b) - cost(c, d);
            self.crossings.push((change, first as u32, second as u32));
            if self.crossings.len() < MAX_CROSSINGS {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        self.crossings.sort_unstable();
    }

    /// Where an edge is now, if it still exists.
    fn locate(&self, problem: &Problem, edge: u32) -> Option<Cut> {
        let [city, other] = self.edges[edge as usize];
        let (route, index) = self.places[city as usize];
        let cities = &self.routes[route];
        let [start, end] = problem.terminals()[route];
        let before = if index > 0 { cities[index - 1] } else { start };
        let after = cities.get(index + 1).copied().unwrap_or(end);
        (after == other)
            .then_some((route, index + 1))
            .or((before == other).then_some((route, index)))
    }

    /// Each trial is priced in full, since a reversal changes asymmetric costs.
    fn undo(&mut self, problem: &Problem, (first, first_cut): Cut, (second, second_cut): Cut) {
        let ends = problem.terminals();
        if first == second {
            self.routes[first][first_cut..second_cut].reverse();
            match route_cost(problem, &self.routes[first], ends[first]) < self.lengths[first] {
                true => self.index(problem, first),
                false => self.routes[first][first_cut..second_cut].reverse(),
            }
            return;
        }
        let (head, tail) = self.routes[first].split_at(first_cut);
        let (other_head, other_tail) = self.routes[second].split_at(second_cut);
        self.trials
            .as_flattened_mut()
            .iter_mut()
            .for_each(Vec::clear);
        let [swapped, turned] = &mut self.trials;
        swapped[0].extend(head.iter().chain(other_tail));
        swapped[1].extend(other_head.iter().chain(tail));
        turned[0].extend(head.iter().chain(other_head.iter().rev()));
        turned[1].extend(tail.iter().rev().chain(other_tail));
        let limit = if problem.objective() == Objective::MinMax {
            self.lengths.iter().copied().max().unwrap_or(0)
        } else {
            u64::MAX
        };
        let total_of = |[one, other]: &[Vec<u32>; 2]| {
            let lengths = [
                route_cost(problem, one, ends[first]),
                route_cost(problem, other, ends[second]),
            ];
            let is_allowed = problem.bounds().allows(one.len())
                && problem.bounds().allows(other.len())
                && lengths[0].max(lengths[1]) <= limit;
            if is_allowed {
                lengths[0] + lengths[1]
            } else {
                u64::MAX
            }
        };
        let (total, choice) = (total_of(swapped), 0).min((total_of(turned), 1));
        if total < self.lengths[first] + self.lengths[second] {
            for (route, trial) in [(first, 0), (second, 1)] {
                std::mem::swap(&mut self.routes[route], &mut self.trials[choice][trial]);
                self.index(problem, route);
            }
        }
    }
}
