//! The default search. `docs/search.md` tells how it works and why.

mod anneal;
mod decompose;
mod fleet;
mod tour;

pub(crate) use fleet::Constrained;
pub(crate) use tour::Memetic;
pub(crate) use tour::schedule::usual_seconds;
pub(crate) use tour::tuning::DEFAULT_SECONDS;

use crate::engine::{Limits, StopRule};
use crate::problem::Problem;
use tour::tuning::{GENERATIONS_PER_CITY, LEAST_GENERATIONS, SMALL_CITIES};

/// What the user chose.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings {
    pub limits: Limits,
    pub population: Option<usize>,
    pub may_cross: bool,
    pub has_initial: bool,
    pub reheating: Option<f64>,
}

fn own_stop_rule(problem: &Problem) -> StopRule {
    let cities = problem.cities().len();
    let generations = (cities <= SMALL_CITIES)
        .then_some((GENERATIONS_PER_CITY * cities).max(LEAST_GENERATIONS) as u64);
    StopRule {
        seconds: Some(DEFAULT_SECONDS),
        generations,
        ..StopRule::default()
    }
}
