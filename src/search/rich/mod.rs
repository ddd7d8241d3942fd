//! The routes of a rich problem, and their moves. `fleet/` plans the search that anneals them, and
//! `docs/day.md` tells how it works.

mod chains;
mod cost;
mod exchange;
mod insertion;
mod job;
mod plan;
mod recreate;
mod route;
mod ruin;
mod selection;
mod tuning;
mod workspace;

pub(super) use workspace::Workspace;

use crate::costs::neighbours::Neighbours;
use crate::problem::Problem;
use crate::rules::{Constraints, Rich};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// What all subproblems of a rich problem share.
pub(super) struct Tables {
    pub rich: Arc<Rich>,
    neighbours: Neighbours,
    /// For each salesman. Those of a kind can do just the same.
    pub kinds: Vec<usize>,
}

impl Tables {
    pub fn new(problem: &Problem, constraints: &Constraints, rich: Arc<Rich>) -> Self {
        let pins = problem
            .cities()
            .iter()
            .filter_map(|&city| rich.basic.pin(city));
        let pins: HashSet<u32> = pins.collect();
        let mut known = HashMap::new();
        let kinds =
            constraints
                .limits
                .iter()
                .zip(problem.terminals())
                .map(|(limits, terminals)| {
                    let mut limits = limits.clone();
                    limits.skills.pin = pins.get(&limits.pin()).copied().unwrap_or(u32::MAX);
                    let next = known.len();
                    *known.entry((limits, terminals)).or_insert(next)
                });
        Self {
            kinds: kinds.collect(),
            neighbours: problem.neighbours(tuning::NEIGHBOURS),
            rich,
        }
    }

    /// The nearest cities, of any subproblem.
    #[inline(always)]
    fn around(&self, city: u32) -> impl Iterator<Item = u32> + Clone {
        self.neighbours.of(city).iter().map(|own| own.city)
    }
}
