//! Al-Dallal's genetic algorithm. The priorities themselves belong to the problem.

use super::{Description, Parameters};
use crate::error::invalid;
use crate::ga::Operator::{Cross, Mutate};
use crate::ga::{self, Crossover, Mutation, Recipe, Selection, Selector, Survival};
use crate::model::Objective;

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinSum,
    parameters: &[
        "crossover_rate",
        "mutation_rate",
        "selection",
        "truncation",
        "tournament",
    ],
    crossovers: &[Crossover::OnePoint],
    seconds: None,
    most_members: Some((1000, super::FROM_RANDOM_ORDERS)),
    check: |given| match given.selection {
        None | Some(Selection::Truncation | Selection::Tournament) => Ok(()),
        Some(other) => Err(invalid!("the method priority has no selection `{other}`")
            .with_help("it takes truncation or tournament, and --method ga takes all")),
    },
    caveats: |_, _| Vec::new(),
    run: |engine, given| ga::run(engine, recipe(given)),
};

fn recipe(given: &Parameters) -> Recipe {
    let selector = given.selector(Selector {
        tournaments: [5; 2],
        ..Selector::of(Selection::Truncation)
    });
    Recipe {
        variation: vec![
            Cross(Crossover::OnePoint).at(given.crossover_rate.unwrap_or(1.0)),
            Mutate(Mutation::Swap).at(given.mutation_rate.unwrap_or(0.1)),
        ],
        ..Recipe::new(
            given.population.unwrap_or(50),
            selector,
            Survival::Generational,
            20,
        )
    }
}
