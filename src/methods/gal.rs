//! GAL, the genetic algorithm with local operators of Lo, Yi, Wong, Leung, Leung and Mak.

use super::{Description, LocalOperators, Parameters};
use crate::engine::StopRule;
use crate::error::{Result, invalid};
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
    most_members: Some((1000, super::FROM_RANDOM_ORDERS)),
    check,
    caveats,
    run: |engine, given| ga::run(engine, recipe(given)),
};

/// The paper leaves selection open. The best of parents and children descend fast but stick early,
/// so after this many generations with no gain, tournaments with one elite take over.
const PATIENCE: u64 = 500;

fn recipe(given: &Parameters) -> Recipe {
    let (size, selector) = (
        given.population.unwrap_or(50),
        Selector::of(Selection::Uniform).with_one_child(),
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
            selector: Selector::of(Selection::Tournament).with_one_child(),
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

fn check(given: &Parameters) -> Result<()> {
    match rates(given) == [0.0; 4] {
        true => Err(
            invalid!("with all four rates at 0, every child of gal would be a copy").with_help(
                "raise --mutation-rate, --reversal-rate, --crossover-rate or --count-rate",
            ),
        ),
        false => Ok(()),
    }
}

fn caveats(problem: &Problem, given: &Parameters) -> Vec<String> {
    let mut caveats = Vec::new();
    if problem.instance().positions().is_none() {
        caveats.push(
            "the instance has no coordinates, so gal runs without the sweep and Cross Elimination"
                .to_owned(),
        );
    }
    let sum: f64 = rates(given).iter().sum();
    let short = |share: f64| (1e4 * share).round() / 1e4;
    let [swap, reversal, crossover, count] = rates(given).map(|rate| short(rate / sum));
    let opening = format!(
        "each child of gal comes from one operator, and its four rates add up to {}",
        short(sum)
    );
    if short(sum) > 1.0 {
        caveats.push(format!(
            "{opening}; they are scaled to --mutation-rate {swap} --reversal-rate {reversal} \
             --crossover-rate {crossover} --count-rate {count}"
        ));
    } else if short(sum) < 1.0 {
        caveats.push(format!(
            "{opening}; the other {} of the children are copies",
            short(1.0 - sum)
        ));
    }
    caveats
}
