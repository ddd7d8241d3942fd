//! GAL, the genetic algorithm with local operators of Lo, Yi, Wong, Leung, Leung and Mak.

use super::{Description, LocalOperators, Parameters};
use crate::engine::StopRule;
use crate::ga::Operator::{Cross, Mutate};
use crate::ga::{
    self, Construction, Crossover, LocalSearch, Mutation, Recipe, Selection, Selector, Survival,
    WhenStalled,
};
use crate::model::Objective;
use crate::problem::Problem;

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinSum,
    parameters: &[
        "crossover_rate",
        "mutation_rate",
        "reversal_rate",
        "count_rate",
        "candidates",
        "local_operators",
        "local_interval",
        "ce_rounds",
        "ce_threshold",
        "bab_share",
        "bab_length",
        "bab_threshold",
    ],
    crossovers: &[Crossover::Erx],
    seconds: None,
    caveat,
    run: |engine, given| ga::run(engine, recipe(given)),
};

/// The paper leaves selection open. The best of parents and children descend fast but stick early,
/// so after this many generations with no gain, tournaments with one elite take over.
const PATIENCE: u64 = 500;

fn recipe(given: &Parameters) -> Recipe {
    let (size, selector) = (
        given.population.unwrap_or(50),
        Selector::of(Selection::Uniform),
    );
    let [swap, reversal, crossover, count] = rates(given);
    Recipe {
        construction: Construction::Sweep,
        candidates: given.candidates.unwrap_or(3000),
        variation: vec![vec![
            (Mutate(Mutation::Swap), swap),
            (Mutate(Mutation::Reverse), reversal),
            (Cross(Crossover::Erx), crossover),
            (Mutate(Mutation::MoveCount), count),
        ]],
        local_search: match given.local_operators.unwrap_or(LocalOperators::Both) {
            LocalOperators::Both => {
                vec![LocalSearch::CrossElimination, LocalSearch::BranchAndBound]
            }
            LocalOperators::CrossElimination => vec![LocalSearch::CrossElimination],
            LocalOperators::BranchAndBound => vec![LocalSearch::BranchAndBound],
            LocalOperators::None => Vec::new(),
        },
        local_interval: Some(given.local_interval.unwrap_or(100) as u64),
        operators: given.operator_settings(),
        bab_threshold: given.bab_threshold.unwrap_or(0.0),
        when_stalled: Some(WhenStalled {
            generations: PATIENCE,
            selector: Selector::of(Selection::Tournament),
            survival: Survival::Elitist,
        }),
        stop_rule: StopRule {
            stall: Some(10_000),
            ..StopRule::default()
        },
        ..Recipe::new(size, selector, Survival::Plus, 0)
    }
}

fn rates(given: &Parameters) -> [f64; 4] {
    [
        given.mutation_rate.unwrap_or(0.3),
        given.reversal_rate.unwrap_or(0.1),
        given.crossover_rate.unwrap_or(0.4),
        given.count_rate.unwrap_or(0.2),
    ]
}

fn caveat(problem: &Problem) -> Option<String> {
    let message =
        "the instance has no coordinates, so gal runs without the sweep and Cross Elimination";
    problem
        .instance()
        .positions()
        .is_none()
        .then(|| message.to_owned())
}
