//! The genetic algorithm of Chen, Jia and Houghton, on one permutation with virtual depots.

use super::{Description, Parameters};
use crate::ga::Operator::{Cross, Mutate};
use crate::ga::{self, Crossover, Mutation, Recipe, Selection, Selector, Survival};
use crate::model::Objective;

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinMax,
    parameters: &["crossover_rate", "mutation_rate", "beta"],
    crossovers: &[Crossover::Pmx, Crossover::Ox, Crossover::Cx],
    seconds: None,
    most_members: Some((1000, super::FROM_RANDOM_ORDERS)),
    check: |_| Ok(()),
    caveats: |_, _| Vec::new(),
    run: |engine, given| ga::run(engine, recipe(given)),
};

fn recipe(given: &Parameters) -> Recipe {
    let crossover = given.crossover.unwrap_or(Crossover::Pmx);
    let selector = given.selector(Selector::of(Selection::Roulette));
    Recipe {
        has_virtual_depots: true,
        variation: vec![
            Cross(crossover).at(given.crossover_rate.unwrap_or(0.55)),
            Mutate(Mutation::Swap).at(given.mutation_rate.unwrap_or(0.25)),
        ],
        ..Recipe::new(
            given.population.unwrap_or(100),
            selector,
            Survival::Generational,
            500,
        )
    }
}
