//! One genetic algorithm, put together from the operators as a [`Recipe`] says. `docs/ga.md` tells
//! how it works and why.

mod breed;
mod by_value;
mod child;
mod context;
mod fitness;
mod mating;
mod pace;
mod parts;
mod recipe;
mod selection;
mod survive;
mod toolbox;
mod trade_off;
pub(crate) mod tuning;
mod virtual_depots;

pub use parts::Crossover;
pub(crate) use parts::{Construction, LocalSearch, Mutation, Selection, Survival};
pub(crate) use recipe::{Operator, OperatorSettings, Recipe, Selector, TOLERANCE, WhenStalled};
pub use toolbox::Toolbox;

use crate::engine::{Engine, Finish, Mating, Search, Stage, StopRule};
use crate::error::Result;
use crate::model::Solution;
use crate::operators::diversity::Fingerprint;
use crate::population::{ChromosomeMut, Gene, Population, Rank};
use crate::problem::Problem;
use crate::random::Random;
use child::Workspace;
use context::Context;
use fitness::Fitness;
use pace::Pace;
use serde_json::{Value, json};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use trade_off::{SUMS, TradeOff};
use virtual_depots::VirtualDepots;

pub(crate) fn run(engine: &mut Engine<'_, '_>, recipe: Recipe) -> Result<Finish> {
    let mut ga = Ga::new(engine.problem, recipe);
    let controls = &engine.controls;
    ga.has_given_members = controls.first_population.is_some() || controls.initial.is_some();
    if controls.front.is_some() {
        ga.trade_off = Some(TradeOff::new(
            engine.problem,
            &ga.recipe,
            &engine.evaluator,
        )?);
        if ga.recipe.survival != Survival::Nsga2 {
            ga.recipe.islands = ga.recipe.islands.max(SUMS);
        }
    }
    engine.evolve_compactly(ga)
}

struct Ga {
    recipe: Recipe,
    context: Context,
    trade_off: Option<TradeOff>,
    /// Those of the members, in a run for a front.
    figures: Vec<[u64; 2]>,
    /// Whether the user gave members, which the local search has not been through.
    has_given_members: bool,
    virtual_depots: Option<VirtualDepots>,
    /// The generation from which Branch and Bound runs again. The best member sets it.
    resumes_at: AtomicU64,
    /// Those of the members, which clearing needs. Empty when they are to be made anew.
    fingerprints: Vec<Fingerprint>,
    /// Generations since the best member improved.
    stalled: u64,
    // The plan of this generation.
    selector: Selector,
    survival: Survival,
    progress: f64,
    last_progress: f64,
    /// Seeds what the children of one pair share.
    key: u64,
    /// None for the objective itself.
    fitness: Option<Fitness>,
    pace: Pace,
    runs_branch_and_bound: bool,
    ranks: Vec<Rank>,
    /// In a run for a front, the weighted sum of each member.
    leanings: Vec<usize>,
    /// The base parent and the mate of each mating, island after island.
    pairs: Vec<[usize; 2]>,
    /// The members that the local search works on. Their copies come after the broods.
    chosen: Vec<usize>,
}

impl Ga {
    fn new(problem: &Problem, mut recipe: Recipe) -> Self {
        // The user gives it for each unit of length.
        recipe.selector.beta = recipe.selector.beta.map(|beta| beta * problem.length_of(1));
        Self {
            context: Context::for_recipe(problem, &recipe),
            virtual_depots: recipe
                .has_virtual_depots
                .then(|| VirtualDepots::new(problem)),
            selector: recipe.selector,
            survival: recipe.survival,
            recipe,
            trade_off: None,
            figures: Vec::new(),
            leanings: Vec::new(),
            has_given_members: false,
            stalled: 0,
            resumes_at: 0.into(),
            fingerprints: Vec::new(),
            progress: 0.0,
            last_progress: 0.0,
            key: 0,
            fitness: None,
            pace: Pace::FREE,
            runs_branch_and_bound: true,
            ranks: Vec::new(),
            pairs: Vec::new(),
            chosen: Vec::new(),
        }
    }

    /// The members of each island.
    fn islands(&self, members: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let islands = self.recipe.islands.min(members);
        (0..islands).map(move |island| island * members / islands..(island + 1) * members / islands)
    }

    fn matings_of(&self, island: &Range<usize>) -> usize {
        self.recipe.matings.unwrap_or(island.len())
    }

    fn fitness_for<G: Gene>(&self, members: &Population<G>) -> Option<Fitness> {
        (self.recipe.smoothing > 0.0 && self.context.problem.is_balanced()).then(|| {
            let network = self.context.network();
            match members.best().map(|best| members.score(best)) {
                Some(best) => Fitness::smoothed(
                    network,
                    [best.longest(), best.total()],
                    self.recipe.smoothing,
                    self.progress,
                ),
                None => Fitness::for_construction(network),
            }
        })
    }

    /// Under constraints the rules that are broken come first, and the fitness guides only the
    /// operators.
    fn ranks_of<G: Gene>(&self, population: &Population<G>) -> Vec<Rank> {
        match self
            .fitness
            .filter(|_| self.context.problem.constraints.is_none())
        {
            Some(fitness) => fitness.ranks(population),
            None => (0..population.len())
                .map(|index| population.rank(index))
                .collect(),
        }
    }
}

impl<G: Gene> Search<G> for Ga {
    /// The second part has room for three chromosomes, with or without virtual depots.
    type Scratch = (Workspace<G>, [Vec<G>; 3]);

    fn scratch(&self) -> Self::Scratch {
        (Workspace::new(&self.context.problem), Default::default())
    }

    fn own_stop_rule(&self) -> StopRule {
        self.recipe.stop_rule
    }

    fn most_children(&self) -> usize {
        let Recipe {
            size,
            matings,
            islands,
            brood,
            candidates,
            ..
        } = self.recipe;
        let matings = matings.map_or(size, |each| each.saturating_mul(islands));
        matings.saturating_mul(brood).max(size).max(candidates)
    }

    fn grain(&self, words: usize, children: usize) -> usize {
        let usual = crate::engine::usual_grain(words, children);
        let slow = Operator::Cross(Crossover::Greedy);
        match self
            .recipe
            .variation
            .iter()
            .flatten()
            .any(|&(operator, _)| operator == slow)
        {
            true => 1,
            false => usual.next_multiple_of(self.recipe.brood),
        }
    }

    fn plan(&mut self, members: &Population<G>, stage: &Stage<'_>, random: &mut Random) -> usize {
        let horizon = self
            .recipe
            .stop_rule
            .generations
            .unwrap_or(tuning::DEFAULT_GENERATIONS);
        let by_horizon = (stage.generation as f64 / horizon as f64).min(1.0);
        self.last_progress = self.progress;
        self.progress = stage.progress.unwrap_or(by_horizon);
        self.fitness = self.fitness_for(members);
        self.runs_branch_and_bound = stage.generation >= *self.resumes_at.get_mut();
        if let Some(depots) = &mut self.virtual_depots {
            depots.expect(self.recipe.size);
        }
        let children = if stage.generation == 0 {
            self.recipe.size.max(self.recipe.candidates)
        } else {
            self.select(members, stage.generation, random);
            self.key = random.bits();
            self.pairs.len() * self.recipe.brood + self.chosen.len()
        };
        if self.recipe.is_paced {
            self.pace = self
                .pace
                .next(stage, children, self.context.problem.cities().len());
        }
        children
    }

    fn foresee(&self, index: usize, members: &Population<G>, (workspace, _): &mut Self::Scratch) {
        let brood = self.recipe.brood;
        if let Some(&[base, _]) = self
            .pairs
            .get(index / brood)
            .filter(|_| index.is_multiple_of(brood))
        {
            workspace.scratch.fetch(members, base);
        }
        if let Some(&[later, _]) = self.pairs.get(index / brood + 2) {
            members.foresee(later);
        }
    }

    fn breed(
        &self,
        mating: Mating<'_, G>,
        child: &mut ChromosomeMut<'_, G>,
        scratch: &mut Self::Scratch,
    ) {
        match mating
            .index
            .checked_sub(self.pairs.len() * self.recipe.brood)
        {
            _ if mating.stage.generation == 0 => self.construct(mating, child, scratch),
            None => self.mate(mating, child, scratch),
            Some(turn) => self.improve_chosen(turn, mating, child, &mut scratch.0),
        }
    }

    fn survive(
        &mut self,
        members: &mut Population<G>,
        children: &mut Population<G>,
        stage: &Stage<'_>,
    ) {
        if stage.generation == 0 {
            self.keep_first(members, children);
        } else {
            let best_of = |ranks: &[Rank]| ranks.iter().map(|&(value, _)| value).min();
            let before = best_of(&self.ranks);
            self.replace(members, children);
            self.stalled = if best_of(&self.ranks) < before {
                0
            } else {
                self.stalled + 1
            };
            if stage.generation.is_multiple_of(self.recipe.migrate_every) {
                self.migrate(members);
            }
        }
        if let Some(trade_off) = &mut self.trade_off {
            self.figures = trade_off.figures(members);
            trade_off.consider(members, &self.figures);
        }
        self.virtual_depots
            .iter_mut()
            .for_each(VirtualDepots::hand_over);
    }

    fn is_finished(&self, members: &Population<G>, is_optimal: bool) -> bool {
        let are_alike = || (1..members.len()).all(|index| members.get(index) == members.get(0));
        (is_optimal && self.trade_off.is_none()) || (self.recipe.stops_when_alike && are_alike())
    }

    fn front(&self) -> Vec<Solution> {
        self.trade_off
            .iter()
            .flat_map(TradeOff::solutions)
            .collect()
    }

    fn state(&self) -> Value {
        match &self.virtual_depots {
            Some(depots) => depots.notes.clone().into(),
            None => json!({
            "resumes_at": self.resumes_at.load(Ordering::Relaxed),
            "progress": self.progress,
            "stalled": self.stalled,
            }),
        }
    }

    fn restore(&mut self, state: Value) -> Option<()> {
        let Some(depots) = &mut self.virtual_depots else {
            self.resumes_at = state["resumes_at"].as_u64().unwrap_or(0).into();
            self.progress = state["progress"].as_f64().unwrap_or(0.0);
            self.stalled = state["stalled"].as_u64().unwrap_or(0);
            return Some(());
        };
        depots.notes = serde_json::from_value(state).ok()?;
        (depots.notes.len() == self.recipe.size * self.context.problem.salesmen()).then_some(())
    }
}
