//! The default search. `docs/search.md` tells how it works and why.

mod anneal;
mod decompose;
mod fleet;
mod rich;
mod tour;

pub(crate) use anneal::schedule::usual_seconds;
pub(crate) use anneal::tuning::DEFAULT_SECONDS;
pub(crate) use fleet::complete;

use crate::engine::{Engine, Finish, Limits};
use crate::error::Result;
use crate::operators::truncation;
use crate::population::Population;

/// What the user chose.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings {
    pub limits: Limits,
    pub population: Option<usize>,
    pub may_cross: bool,
    pub has_initial: bool,
    pub reheating: Option<f64>,
}

/// Runs the search with the kind of route that knows all of the problem's rules.
pub(crate) fn run(engine: &mut Engine<'_, '_>, settings: Settings) -> Result<Finish> {
    let problem = engine.problem;
    match problem.constraints.clone() {
        Some(constraints) => {
            let search = fleet::FleetSearch::new(problem, constraints, settings);
            match engine.controls.initial {
                Some(_) => engine.evolve(search),
                None => engine.evolve(search.relaxing()),
            }
        }
        None => engine.evolve(tour::Memetic::new(problem, settings)),
    }
}

/// The parents of so many children, which are shared among the `best` few members.
fn shared_among_best(population: &Population, best: usize, children: usize) -> Vec<usize> {
    let mut ranked = Vec::new();
    truncation(population, best, &mut ranked);
    ranked.into_iter().cycle().take(children).collect()
}
