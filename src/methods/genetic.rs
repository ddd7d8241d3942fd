//! The genetic algorithm whose parts the user names.

use super::{Description, Parameters};
use crate::choice::List;
use crate::engine::Engine;
use crate::error::{Result, invalid};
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
    most_members: None,
    check,
    caveats,
    run: |engine, given| {
        let usual = if engine.controls.front.is_some() {
            Survival::Nsga2
        } else {
            Survival::Culling
        };
        let size = given.population.unwrap_or(default_size(engine, given));
        ga::run(engine, recipe(size, given.survival.unwrap_or(usual), given))
    },
};

/// As many members as the budget can take through enough generations.
fn default_size(engine: &Engine<'_, '_>, given: &Parameters) -> usize {
    let (genes, [fewest, most]) = match engine.limits.time.filter(|_| !engine.limits.is_by_count())
    {
        Some(seconds) => (
            DEFAULT_GENES_PER_SECOND * seconds * rayon::current_num_threads() as f64,
            DEFAULT_SIZES_BY_TIME,
        ),
        None => (DEFAULT_GENES, DEFAULT_SIZES_BY_COUNT),
    };
    let affordable = engine.limits.evaluations.map_or(u64::MAX, |count| {
        count / DEFAULT_GENERATIONS / given.brood.unwrap_or(1) as u64
    });
    let size = (genes / engine.problem.cities().len() as f64).min(affordable as f64);
    let for_islands = given.islands.unwrap_or(1).saturating_mul(2);
    (size as usize).clamp(fewest, most).max(for_islands)
}

fn local_search(given: &Parameters) -> Vec<LocalSearch> {
    let usual = || {
        vec![
            LocalSearch::TwoOpt,
            LocalSearch::OrOpt,
            LocalSearch::InterRoute,
        ]
    };
    let mut searches = given
        .local_search
        .clone()
        .map_or_else(usual, |List(searches)| searches);
    searches.retain(|&search| search != LocalSearch::None);
    searches
}

fn recipe(size: usize, survival: Survival, given: &Parameters) -> Recipe {
    let selector = given.selector(Selector::of(Selection::Ring));
    let plain = Recipe::new(size, selector, survival, DEFAULT_GENERATIONS);
    let List(mutations) = given
        .mutation
        .clone()
        .unwrap_or(List(vec![Mutation::Displacement]));
    let crossing =
        Cross(given.crossover.unwrap_or(Crossover::Eax)).at(given.crossover_rate.unwrap_or(1.0));
    let mutating =
        |mutation| Mutate(mutation).at(given.mutation_rate.unwrap_or(DEFAULT_MUTATION_RATE));
    let local_rate = if survival == Survival::Nsga2 {
        DEFAULT_NSGA2_LOCAL_RATE
    } else {
        1.0
    };
    Recipe {
        construction: given.construction.unwrap_or(Construction::Greedy),
        matings: given.steps,
        brood: given.brood.unwrap_or(1),
        variation: [crossing]
            .into_iter()
            .chain(mutations.into_iter().map(mutating))
            .collect(),
        local_search: local_search(given),
        local_rate: given.local_rate.unwrap_or(local_rate),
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

fn check(given: &Parameters) -> Result<()> {
    let (searches, islands) = (local_search(given), given.islands.unwrap_or(1));
    if let Some(size) = given.population.filter(|size| size / islands < 2) {
        return Err(invalid!("{size} members are too few for {islands} islands")
            .with_help("an island needs two at least"));
    }
    let lacks = |search| !searches.contains(&search);
    let mutations = given.mutation.iter().flat_map(|List(mutations)| mutations);
    let has_no_mutation =
        given.mutation.is_some() && mutations.copied().all(|own| own == Mutation::None);
    let replaces_all = matches!(
        given.survival,
        Some(Survival::Generational | Survival::Elitist)
    );
    let idle = [
        (
            "--migrate-every",
            given.migrate_every.is_some() && islands == 1,
            "--islands",
        ),
        (
            "--crossover-rate",
            given.crossover_rate.is_some() && given.crossover == Some(Crossover::None),
            "a --crossover",
        ),
        (
            "--tolerance",
            given.tolerance.is_some() && given.crossover != Some(Crossover::Adaptive),
            "--crossover adaptive",
        ),
        (
            "--mutation-rate",
            given.mutation_rate.is_some() && has_no_mutation,
            "a --mutation",
        ),
        (
            "--local-rate",
            given.local_rate.is_some() && searches.is_empty(),
            "a --local-search",
        ),
        (
            "--local-interval",
            given.local_interval.is_some() && searches.is_empty(),
            "a --local-search",
        ),
        (
            "--ce-rounds",
            given.ce_rounds.is_some() && lacks(LocalSearch::CrossElimination),
            "--local-search cross-elimination",
        ),
        (
            "--ce-threshold",
            given.ce_threshold.is_some() && lacks(LocalSearch::CrossElimination),
            "--local-search cross-elimination",
        ),
        (
            "--bab-share",
            given.bab_share.is_some() && lacks(LocalSearch::BranchAndBound),
            "--local-search branch-and-bound",
        ),
        (
            "--bab-length",
            given.bab_length.is_some() && lacks(LocalSearch::BranchAndBound),
            "--local-search branch-and-bound",
        ),
        (
            "--steps",
            given.steps.is_some() && replaces_all,
            "a --survival that keeps parents, such as plus",
        ),
    ];
    match idle.into_iter().find(|&(_, is_idle, _)| is_idle) {
        Some((flag, _, needed)) => Err(invalid!("{flag} needs {needed}")),
        None => Ok(()),
    }
}

fn caveats(problem: &Problem, given: &Parameters) -> Vec<String> {
    let is_blind = problem.instance().positions().is_none();
    let caveats = [
        (
            is_blind && given.construction == Some(Construction::Sweep),
            "the instance has no coordinates, so ga starts at random and without the sweep",
        ),
        (
            is_blind && local_search(given).contains(&LocalSearch::CrossElimination),
            "the instance has no coordinates, so ga runs without Cross Elimination",
        ),
        (
            problem.constraints.is_some(),
            "the operators of ga know no constraints, and it only ranks by them; the default search heeds them as it goes",
        ),
    ];
    let due = caveats.into_iter().filter(|&(is_due, _)| is_due);
    due.map(|(_, caveat)| caveat.to_owned()).collect()
}
