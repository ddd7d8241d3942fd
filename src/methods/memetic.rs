//! The default search as one of the methods.

use super::Description;
use crate::error::{Error, ErrorCode};
use crate::ga::Crossover;
use crate::model::Objective;
use crate::search::{self, DEFAULT_SECONDS, Settings};

const NO_EAX: &str =
    "edge assembly knows no constraints, so the search under them has no --crossover eax";

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinMax,
    parameters: &[],
    crossovers: &[Crossover::Eax, Crossover::None],
    seconds: Some(DEFAULT_SECONDS),
    most_members: Some((1000, "it spends its time on annealing a few members")),
    check: |_| Ok(()),
    caveats: |_, _| Vec::new(),
    run: |engine, given| {
        let settings = Settings {
            limits: engine.limits,
            population: given.population,
            may_cross: given.crossover != Some(Crossover::None),
            has_initial: engine.controls.initial.is_some() && engine.controls.reheating.is_none(),
            reheating: engine.controls.reheating,
        };
        if engine.problem.constraints.is_some() && given.crossover == Some(Crossover::Eax) {
            return Err(
                Error::new(ErrorCode::Unsupported, NO_EAX).with_help("leave out --crossover")
            );
        }
        search::run(engine, settings)
    },
};
