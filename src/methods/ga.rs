//! The genetic algorithm whose parts the user names.

use super::{Description, Parameters};
use crate::choice::List;
use crate::ga::Operator::{Cross, Mutate};
use crate::ga::tuning::*;
use crate::ga::{
    self, Construction, Crossover, LocalSearch, Mutation, Recipe, Selection, Selector, Survival,
};
use crate::model::Objective;
use crate::problem::Problem;

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinMax,
    parameters: &[
        "construction",
        "selection",
        "truncation",
        "tournament",
        "beta",
        "crossover_rate",
        "tolerance",
        "brood",
        "mutation",
        "mutation_rate",
        "local_search",
        "local_rate",
        "local_interval",
        "ce_rounds",
        "ce_threshold",
        "bab_share",
        "bab_length",
        "survival",
        "steps",
        "islands",
        "migrate_every",
        "smoothing",
    ],
    crossovers: {
        use Crossover::*;
        &[
            Eax, EaxSingle, Erx, Tcx, Adaptive, Ox, Pmx, Cx, OnePoint, Greedy, None,
        ]
    },
    seconds: None,
    caveat: |_| None,
    run: |engine, given| ga::run(engine, recipe(engine.problem, given)),
};

fn recipe(problem: &Problem, given: &Parameters) -> Recipe {
    let size = (1_000_000 / problem.cities().len()).clamp(20, 1000);
    let size = given.population.unwrap_or(size);
    let selector = given.selector(Selector::of(Selection::Ring));
    let plain = Recipe::new(
        size,
        selector,
        given.survival.unwrap_or(Survival::Culling),
        DEFAULT_GENERATIONS,
    );
    let List(mutations) = given
        .mutation
        .clone()
        .unwrap_or(List(vec![Mutation::Displacement]));
    let List(local_search) = given.local_search.clone().unwrap_or(List(vec![
        LocalSearch::TwoOpt,
        LocalSearch::OrOpt,
        LocalSearch::InterRoute,
    ]));
    let crossing =
        Cross(given.crossover.unwrap_or(Crossover::Eax)).at(given.crossover_rate.unwrap_or(1.0));
    let mutating =
        |mutation| Mutate(mutation).at(given.mutation_rate.unwrap_or(DEFAULT_MUTATION_RATE));
    Recipe {
        construction: given.construction.unwrap_or(Construction::Greedy),
        matings: given.steps,
        brood: given.brood.unwrap_or(1),
        variation: [crossing]
            .into_iter()
            .chain(mutations.into_iter().map(mutating))
            .collect(),
        local_search,
        local_rate: given.local_rate.unwrap_or(1.0),
        local_interval: given.local_interval.map(|interval| interval as u64),
        operators: given.operator_settings(),
        tolerance: given.tolerance.unwrap_or(plain.tolerance),
        islands: given.islands.unwrap_or(1),
        migrate_every: given
            .migrate_every
            .map_or(plain.migrate_every, |count| count as u64),
        smoothing: given.smoothing.unwrap_or(DEFAULT_SMOOTHING),
        is_paced: true,
        ..plain
    }
}
