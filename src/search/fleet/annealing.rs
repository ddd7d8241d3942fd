//! What the search asks of one subproblem, and how it tells which of two states is better.

use crate::model::Objective;
use crate::population::Rank;
use crate::search::anneal::squeeze::TimeSlice;
use serde::{Deserialize, Serialize, Serializer};

/// How a subproblem is annealed. Temperatures and smoothings are multiples of its unit.
#[derive(Clone, Copy, Default)]
pub(in crate::search) struct Annealing {
    pub sweeps: f64,
    /// At the start and at the end.
    pub temperatures: [f64; 2],
    /// None for min-sum.
    pub smoothing: Option<f64>,
    /// In ticks.
    pub most_smoothing: Option<f64>,
    /// Whether a city weighs more each time that it cannot be served.
    pub insists: bool,
    pub penalties: Penalising,
    /// A state that beats this by the objective is returned in place of the last one.
    pub record: Option<Standing>,
    pub objective: Option<Objective>,
    pub aim: Aim,
    /// How far a cooling from scratch has come, from 0 to 1.
    pub progress: Option<f64>,
}

#[derive(Clone, Copy, Default)]
pub(in crate::search) enum Aim {
    #[default]
    Anneal,
    /// Anneals until every city has a place.
    Complete,
    /// Shortens the longest route, or changes nothing.
    Squeeze(TimeSlice),
    /// Anneals, and lets no route grow past the longest.
    Tidy,
}

/// Where the rules may be broken on the way, at a penalty. Such a state is never returned in place
/// of one that keeps them.
#[derive(Clone, Copy, Default)]
pub(in crate::search) enum Penalising {
    #[default]
    Never,
    WhereIncomplete,
    WhereComplete,
}

/// How good a solution is. Less is better, and the fields count in their order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(in crate::search) struct Standing {
    pub violations: usize,
    /// In a rich problem their priorities count too.
    pub unassigned: usize,
    pub rank: Rank,
}

impl Annealing {
    /// Whether the first state has fewer defects, or beats both the other and the record.
    pub fn prefers(&self, one: Standing, other: Standing) -> bool {
        one.defects() < other.defects() || one < other.min(self.record.unwrap_or_default())
    }
}

impl Standing {
    /// What keeps it from being a solution, if anything.
    pub fn defects(self) -> Option<[usize; 2]> {
        Some([self.violations, self.unassigned]).filter(|defects| *defects != [0, 0])
    }
}

/// Checkpoints hold it as a list.
impl Serialize for Standing {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        (self.violations, self.unassigned, self.rank).serialize(out)
    }
}
