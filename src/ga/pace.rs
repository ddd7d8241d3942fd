//! Shares a time limit among the children. Selection needs many generations to work, so the bigger
//! the population, the less each child may do. A run by count is not paced, since it must repeat.

use super::tuning::*;
use crate::engine::{Clock, Stage};

#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// When the first population is begun, and the seconds for each of its members.
    construction: [f64; 2],
    /// The most cycles that edge assembly tries for a child.
    pub cycles: f64,
    /// When the last generation was planned, if it was bred from parents.
    planned_at: Option<f64>,
}

impl Pace {
    pub const FREE: Self = Self {
        construction: [0.0, f64::INFINITY],
        cycles: f64::INFINITY,
        planned_at: None,
    };

    /// For the next generation, by how long the last one took.
    pub fn next(self, stage: &Stage<'_>, children: usize, cities: usize) -> Self {
        if stage.rule.seconds.is_none() || stage.rule.is_by_count() {
            return Self::FREE;
        }
        let (now, limit, cities) = (stage.clock.seconds(), stage.clock.limit, cities as f64);
        if stage.generation == 0 {
            let each = (limit - now) * CONSTRUCTION_SHARE / children as f64;
            return Self {
                construction: [now, each],
                ..Self::FREE
            };
        }
        let allowed = match PACED_GENERATIONS.checked_sub(stage.generation) {
            Some(left @ 1..) => (limit - now) / left as f64,
            _ => limit / PACED_GENERATIONS as f64,
        };
        let cycles = match self.planned_at {
            Some(then) => self.cycles * (allowed / (now - then)).min(2.0),
            None => {
                allowed * rayon::current_num_threads() as f64 / children as f64 / SECONDS_PER_CYCLE
            }
        };
        Self {
            cycles: cycles.min(cities).max(FEWEST_CYCLES),
            planned_at: Some(now),
            ..Self::FREE
        }
    }

    /// Whether there is time to build the member at `index` anew.
    pub fn may_construct(self, index: usize, clock: &Clock<'_>) -> bool {
        let [begin, each] = self.construction;
        each.is_infinite() || clock.seconds() <= begin + each * index as f64
    }

    /// What the rate of displacement is multiplied by.
    pub fn mutation_share(self) -> f64 {
        (self.cycles / CYCLES_FOR_FULL_MUTATION).min(1.0)
    }
}
