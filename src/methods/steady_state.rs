//! The steady-state genetic algorithm of Shaturia and others.

use super::{Description, Parameters};
use crate::ga::Operator::{Cross, Mutate};
use crate::ga::{self, Construction, Crossover, Mutation, Recipe, Selection, Selector, Survival};
use crate::model::Objective;

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinMax,
    parameters: &["mutation_rate", "steps"],
    crossovers: &[Crossover::Greedy],
    seconds: None,
    most_members: Some((
        1000,
        "it breeds one child at a time, and most members never become parents",
    )),
    check: |_| Ok(()),
    caveats: |_, _| Vec::new(),
    run: |engine, given| ga::run(engine, recipe(given)),
};

fn recipe(given: &Parameters) -> Recipe {
    let (size, swap_rate) = (
        given.population.unwrap_or(200),
        given.mutation_rate.unwrap_or(0.3),
    );
    Recipe {
        construction: Construction::RandomCounts,
        starts_distinct: true,
        matings: Some(given.steps.unwrap_or(1)),
        variation: vec![
            Cross(Crossover::Greedy).at(1.0),
            vec![
                (Mutate(Mutation::Swap), swap_rate),
                (Mutate(Mutation::BestSwap), 1.0 - swap_rate),
            ],
        ],
        ..Recipe::new(
            size,
            Selector::of(Selection::Uniform),
            Survival::SteadyState,
            1000,
        )
    }
}
