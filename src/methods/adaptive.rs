//! Iqbal's adaptive genetic algorithm: TCX for a parent whose routes are unbalanced, OX otherwise.

use super::{Description, Parameters};
use crate::engine::{Limits, StopRule};
use crate::ga::Operator::{Cross, Mutate};
use crate::ga::{self, Construction, Crossover, Mutation, Recipe, Selection, Selector, Survival};
use crate::model::Objective;

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinMax,
    parameters: &["crossover_rate", "mutation_rate", "tolerance"],
    crossovers: &[Crossover::Adaptive, Crossover::Tcx, Crossover::Ox],
    seconds: None,
    most_members: Some((5000, super::FROM_RANDOM_ORDERS)),
    check: |_| Ok(()),
    caveats: |_, _| Vec::new(),
    run: |engine, given| ga::run(engine, recipe(given, &engine.limits)),
};

fn recipe(given: &Parameters, limits: &Limits) -> Recipe {
    let (crossover, tolerance) = match given.crossover {
        Some(Crossover::Tcx) => (Crossover::Tcx, [0.0; 2]),
        // The paper's OX changes the counts too, so it is the adaptive one that tolerates all.
        Some(Crossover::Ox) => (Crossover::Adaptive, [f64::MAX; 2]),
        _ => (
            Crossover::Adaptive,
            given.tolerance.unwrap_or(ga::TOLERANCE),
        ),
    };
    let (size, mutation_rate) = (
        given.population.unwrap_or(1000),
        given.mutation_rate.unwrap_or(0.2),
    );
    Recipe {
        construction: Construction::RandomCounts,
        variation: vec![
            Cross(crossover).at(given.crossover_rate.unwrap_or(0.85)),
            Mutate(Mutation::Swap).at(mutation_rate),
            Mutate(Mutation::SwapCounts).at(mutation_rate),
        ],
        tolerance,
        stops_when_alike: StopRule::given(limits).is_none(),
        ..Recipe::new(
            size,
            Selector::of(Selection::Remainder),
            Survival::Plus,
            1000,
        )
    }
}
