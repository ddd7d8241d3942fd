//! The default search on the plain problem: a memetic algorithm.

mod breed;
mod links;
mod moves;
mod phases;
mod plan;
mod subproblems;
mod tuning;
mod workspace;

use super::Settings;
use super::anneal::multipliers::Multipliers;
use super::anneal::schedule::{Budget, own_stop_rule};
use super::anneal::squeeze::{SliceSchedule, TimeSlice, squeeze_share};
use crate::engine::{Mating, Search, Stage, StopRule};
use crate::operators::crossover::edge_counts::EdgeCounts;
use crate::operators::routes::network::Network;
use crate::operators::start::{self, Admitted, PolarOrder};
use crate::population::{ChromosomeMut, Population, Rank};
use crate::problem::Problem;
use crate::random::Random;
use crate::rules::Constraints;
use breed::Job;
use moves::Annealing;
use phases::Phases;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use tuning::*;
use workspace::Workspace;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Builds the initial solutions.
    Start,
    /// Anneals them, which settles the layout of the routes.
    Anneal,
    /// Makes a population of variants of them.
    Spread,
    /// Crosses each member with another, and keeps the child in its place.
    Cross,
    /// Cools the best few under an ever sharper maximum.
    Polish,
    /// Holds all routes under the longest, and finds room for the cities that this pushes out.
    Squeeze,
    /// Shortens the total, once the longest route is optimal or the run is nearly over.
    Tidy,
}

impl Phase {
    /// The most that a multiplier moves in one generation.
    fn learning_rate(self) -> Option<f64> {
        match self {
            Self::Anneal => Some(ANNEAL_LEARNING),
            Self::Cross => Some(CROSS_LEARNING),
            Self::Polish => Some(POLISH_LEARNING),
            Self::Start | Self::Spread | Self::Squeeze | Self::Tidy => None,
        }
    }
}

/// What a checkpoint keeps. All else follows from it, the population and the progress.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Memory {
    round: u32,
    /// Whether the last generation built initial solutions, and whether it built only a few to time
    /// them.
    is_starting: bool,
    is_probing: bool,
    /// The time that an initial solution takes, in steps. 0 until it is measured, and in a run by
    /// generations.
    #[serde(rename = "founder_steps")]
    construction_steps: f64,
    /// How far the round was when the initial solutions were ready, and when the crossing began.
    #[serde(rename = "founded_at")]
    constructed_at: f64,
    crossing_from: Option<f64>,
    has_spread: bool,
    #[serde(rename = "roster")]
    slices: SliceSchedule,
    tidy_generations: u32,
    best: Option<Rank>,
    #[serde(rename = "biases")]
    multipliers: Multipliers,
}

pub(crate) struct Memetic {
    network: Network,
    polar_order: Option<PolarOrder>,
    budget: Budget,
    settings: Settings,
    coupling: f64,
    memory: Memory,
    /// The edges of the population, while it is being crossed.
    counts: Option<EdgeCounts>,
    // The plan of this generation.
    phase: Phase,
    planned_at: f64,
    time_slice: TimeSlice,
    annealing: Annealing,
    diversity_price: f64,
    mutation_rate: f64,
    parents: Vec<usize>,
    mates: Vec<usize>,
    /// The children after these are built anew.
    descendants: usize,
    /// More than one if the threads share one child.
    subproblems: usize,
    /// The tables by which those are cut. They are made when they are first needed.
    constraints: Option<Arc<Constraints>>,
    /// Whether the best solution of the run has left the population, and is brought back.
    tidies_incumbent: bool,
}

impl Memetic {
    pub fn new(problem: &Problem, settings: Settings) -> Self {
        // The engine asks for the bound next, and each has parts that use one thread.
        let (network, _) = rayon::join(|| Network::new(problem), || problem.lower_bound());
        let rule = StopRule::for_run(&settings.limits, own_stop_rule(problem));
        let mut budget = Budget::new(Kind::Tour, network.cities(), rule, settings);
        if problem.is_balanced() {
            let sweeps = budget.steps.unwrap_or(0.0) / network.cities() as f64;
            budget.closing = CLOSING_SHARE + CLOSING_PER_SQUEEZE * squeeze_share(problem, sweeps);
        }
        Self {
            budget,
            coupling: phases::coupling(&network),
            polar_order: PolarOrder::of(&network),
            network,
            settings,
            memory: Memory::default(),
            counts: None,

            phase: Phase::Start,
            planned_at: 0.0,
            time_slice: TimeSlice::default(),
            annealing: Annealing::default(),
            diversity_price: 0.0,
            mutation_rate: 0.0,
            parents: Vec::new(),
            mates: Vec::new(),
            descendants: 0,
            subproblems: 1,
            constraints: None,
            tidies_incumbent: false,
        }
    }

    /// Writes sectors in which each salesman has no more than he is `admitted`. False where sectors
    /// make no sense.
    pub fn sweep(
        &self,
        admitted: Admitted<'_>,
        random: &mut Random,
        child: &mut ChromosomeMut<'_>,
    ) -> bool {
        let sweep = |order| start::sectors_within(&self.network, order, admitted, random, child);
        self.polar_order.as_ref().map(sweep).is_some()
    }

    /// Counts the round's progress from when its initial solutions were ready.
    fn enter_phase(&mut self, phases: &mut Phases, stage: &Stage<'_>, members: usize) -> Phase {
        if stage.is_optimal {
            return Phase::Tidy;
        }
        let is_new_round = stage.generation == 0 || phases.round.number > self.memory.round;
        if is_new_round || (self.memory.is_probing && self.initial_solutions(phases) > members) {
            return Phase::Start;
        }
        let round = &mut phases.round;
        self.memory.is_probing = false;
        if std::mem::take(&mut self.memory.is_starting) {
            self.memory.constructed_at = round.progress.min(LATEST_CONSTRUCTION);
        }
        let constructed_at = self.memory.constructed_at;
        round.progress = ((round.progress - constructed_at) / (1.0 - constructed_at)).max(0.0);
        match round.progress {
            _ if round.closing.is_some() => Phase::Tidy,
            progress if progress < phases.anneal_end => Phase::Anneal,
            progress if progress >= phases.polish_end && phases.polish_end < 1.0 => Phase::Squeeze,
            progress if progress >= phases.cross_end => Phase::Polish,
            _ if self.memory.has_spread => Phase::Cross,
            _ => Phase::Spread,
        }
    }

    fn is_new(&self, child: usize) -> bool {
        matches!(self.phase, Phase::Start | Phase::Spread) && child >= self.descendants
    }

    fn inherited_multipliers(&self, child: usize) -> &[f32] {
        if self.is_new(child) || self.phase == Phase::Tidy {
            &[]
        } else {
            self.memory.multipliers.of(self.parents[child])
        }
    }
}

impl Search for Memetic {
    type Scratch = Workspace;

    fn scratch(&self) -> Workspace {
        Workspace::default()
    }

    fn own_stop_rule(&self) -> StopRule {
        own_stop_rule(&self.network.problem)
    }

    fn grain(&self, _words: usize, _children: usize) -> usize {
        1
    }

    fn most_children(&self) -> usize {
        self.phases(self.budget.longest_round()).size
    }

    fn plan(&mut self, population: &Population, stage: &Stage<'_>, random: &mut Random) -> usize {
        let mut phases = self.phases(self.budget.round(stage));
        self.phase = self.enter_phase(&mut phases, stage, population.len());
        self.planned_at = stage.clock.seconds();
        self.subproblems = 1;
        self.network.total_weight = self.total_weight(&phases);
        if self.phase != Phase::Cross {
            self.counts = None;
            self.memory.crossing_from = None;
            self.memory.has_spread = false;
        }
        match self.phase {
            Phase::Start => return self.plan_start(population, &phases),
            Phase::Anneal => self.plan_anneal(population, &phases),
            Phase::Spread => self.plan_spread(population, &phases),
            Phase::Cross => self.plan_cross(population, &phases, random),
            Phase::Polish => self.plan_polish(population, &phases),
            Phase::Squeeze => self.plan_squeeze(population, &phases, stage.clock),
            Phase::Tidy => self.plan_tidy(population, &phases, stage.is_optimal),
        }
        if let Some((longest, _)) = self.memory.best {
            let most = SMOOTHING_PER_GAP * self.network.gap(longest);
            self.annealing.smoothing = self.annealing.smoothing.min(most);
        }
        self.parents.len()
    }

    fn breed(&self, mating: Mating<'_>, child: &mut ChromosomeMut<'_>, workspace: &mut Workspace) {
        if let Some(routes) = self.network.problem.exact_routes() {
            return child.copy_routes(routes);
        }
        let mut job = Job {
            search: self,
            network: &self.network,
            mating,
            child,
            workspace,
        };
        job.breed();
    }

    fn survive(
        &mut self,
        population: &mut Population,
        children: &mut Population,
        stage: &Stage<'_>,
    ) {
        if self.memory.is_probing {
            let seconds = stage.clock.seconds() - self.planned_at;
            let turns = children.len().div_ceil(self.budget.lanes) as f64;
            self.memory.construction_steps = (seconds / turns * STEPS_PER_THREAD_SECOND).max(1.0);
        }
        if let Some(counts) = &mut self.counts {
            counts.follow(&self.network, population, children);
        }
        if self.network.problem.is_balanced() {
            let inherited = |child| self.inherited_multipliers(child);
            let (smoothing, rate) = (self.annealing.smoothing, self.phase.learning_rate());
            self.memory.multipliers =
                Multipliers::of_children(children, inherited, smoothing, rate);
        }
        std::mem::swap(population, children);
        let best = population.best().map(|best| population.rank(best));
        self.memory.best = best.into_iter().chain(self.memory.best).min();
    }

    fn is_finished(&self, _population: &Population, is_optimal: bool) -> bool {
        let problem = &self.network.problem;
        let is_tidy = !problem.is_balanced() || self.memory.tidy_generations >= TIDY_GENERATIONS;
        // A checkpoint may be from a release that did not solve so many cities exactly.
        (problem.exact_routes().is_some() && self.planned_at > 0.0) || (is_optimal && is_tidy)
    }

    fn state(&self) -> serde_json::Value {
        serde_json::to_value(&self.memory).unwrap_or_default()
    }

    fn restore(&mut self, state: serde_json::Value) -> Option<()> {
        self.memory = serde_json::from_value(state).ok()?;
        self.memory.multipliers.check(self.network.salesmen())
    }
}
