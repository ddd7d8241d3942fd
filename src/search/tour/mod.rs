//! The default search on the plain problem: a memetic algorithm.

mod breed;
mod crossover;
mod moves;
mod plan;
pub(super) mod routes;
pub(super) mod schedule;
mod start;
pub(super) mod tuning;
mod workspace;

use super::{Settings, own_stop_rule};
use crate::engine::{Mating, Search, Stage, StopRule};
use crate::population::{ChromosomeMut, Population, Rank};
use crate::problem::Problem;
use crate::random::Random;
use crate::search::anneal::multipliers::Multipliers;
use crate::search::anneal::squeeze::{SliceSchedule, TimeSlice};
use breed::Job;
use crossover::edge_counts::EdgeCounts;
use moves::Annealing;
use routes::network::Network;
use schedule::{Budget, Round};
use serde::{Deserialize, Serialize};
use start::PolarOrder;
use tuning::{
    ANNEAL_LEARNING, CROSS_LEARNING, LATEST_CONSTRUCTION, POLISH_LEARNING, SMOOTHING_PER_GAP,
    STEPS_PER_THREAD_SECOND, TIDY_GENERATIONS,
};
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
    has_initial: bool,
    memory: Memory,
    /// The edges of the population, while it is being crossed.
    counts: Option<EdgeCounts>,
    /// Where the children's multipliers are built.
    next_multipliers: Multipliers,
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
    /// Whether the best solution of the run has left the population, and is brought back.
    tidies_incumbent: bool,
}

impl Memetic {
    pub fn new(problem: &Problem, settings: Settings) -> Self {
        // The engine asks for the bound next, and each has parts that use one thread.
        let (network, _) = rayon::join(|| Network::new(problem), || problem.lower_bound());
        let rule = StopRule::for_run(&settings.limits, own_stop_rule(problem));
        Self {
            budget: Budget::new(&network, rule, settings),
            polar_order: PolarOrder::of(&network),
            network,
            has_initial: settings.has_initial,
            memory: Memory::default(),
            counts: None,
            next_multipliers: Multipliers::default(),
            phase: Phase::Start,
            planned_at: 0.0,
            time_slice: TimeSlice::default(),
            annealing: Annealing::default(),
            diversity_price: 0.0,
            mutation_rate: 0.0,
            parents: Vec::new(),
            mates: Vec::new(),
            descendants: 0,
            tidies_incumbent: false,
        }
    }

    /// Counts the round's progress from when its initial solutions were ready.
    fn enter_phase(&mut self, round: &mut Round, stage: &Stage<'_>, members: usize) -> Phase {
        if stage.is_optimal {
            return Phase::Tidy;
        }
        let is_new_round = stage.generation == 0 || round.number > self.memory.round;
        if is_new_round || (self.memory.is_probing && self.initial_solutions(round) > members) {
            return Phase::Start;
        }
        self.memory.is_probing = false;
        if std::mem::take(&mut self.memory.is_starting) {
            self.memory.constructed_at = round.progress.min(LATEST_CONSTRUCTION);
        }
        let constructed_at = self.memory.constructed_at;
        round.progress = ((round.progress - constructed_at) / (1.0 - constructed_at)).max(0.0);
        match round.progress {
            _ if round.closing.is_some() => Phase::Tidy,
            progress if progress < round.anneal_end => Phase::Anneal,
            progress if progress >= round.polish_end && round.polish_end < 1.0 => Phase::Squeeze,
            progress if progress >= round.cross_end => Phase::Polish,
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

    fn pass_on_multipliers(&mut self, children: &Population) {
        let mut next = std::mem::take(&mut self.next_multipliers);
        for child in 0..children.len() {
            next.inherit(child, self.inherited_multipliers(child));
            if let Some(rate) = self.phase.learning_rate() {
                next.learn(
                    child,
                    children.score(child).lengths(),
                    self.annealing.smoothing,
                    rate,
                );
            }
        }
        next.truncate(children.len());
        self.next_multipliers = std::mem::replace(&mut self.memory.multipliers, next);
    }
}

impl Search for Memetic {
    type Scratch = Workspace;

    fn scratch(&self) -> Workspace {
        Workspace::new()
    }

    fn own_stop_rule(&self) -> StopRule {
        own_stop_rule(&self.network.problem)
    }

    fn grain(&self, _words: usize, _children: usize) -> usize {
        1
    }

    fn most_children(&self) -> usize {
        self.budget.largest_size()
    }

    fn plan(&mut self, population: &Population, stage: &Stage<'_>, random: &mut Random) -> usize {
        let mut round = self.budget.round(stage);
        self.phase = self.enter_phase(&mut round, stage, population.len());
        self.planned_at = stage.clock.seconds();
        self.network.total_weight = self.total_weight(&round);
        if self.phase != Phase::Cross {
            self.counts = None;
            self.memory.crossing_from = None;
            self.memory.has_spread = false;
        }
        match self.phase {
            Phase::Start => return self.plan_start(population, &round),
            Phase::Anneal => self.plan_anneal(population, &round),
            Phase::Spread => self.plan_spread(population, &round),
            Phase::Cross => self.plan_cross(population, &round, random),
            Phase::Polish => self.plan_polish(population, &round),
            Phase::Squeeze => self.plan_squeeze(population, &round, stage.clock),
            Phase::Tidy => self.plan_tidy(population, &round, stage.is_optimal),
        }
        if let Some((longest, _)) = self.memory.best {
            self.annealing.smoothing = self
                .annealing
                .smoothing
                .min(SMOOTHING_PER_GAP * self.network.gap(longest));
        }
        self.parents.len()
    }

    fn breed(&self, mating: Mating<'_>, child: &mut ChromosomeMut<'_>, workspace: &mut Workspace) {
        if let Some(routes) = self.network.problem.exact_routes() {
            return child.copy_routes(routes);
        }
        let mut job = Job {
            search: self,
            mating,
            child,
            workspace,
        };
        match self.phase {
            Phase::Start => job.build_initial_solution(),
            Phase::Anneal => job.anneal_initial_solution(),
            Phase::Spread => job.vary_initial_solution(),
            Phase::Cross => job.cross_with_mate(),
            Phase::Polish => job.polish_finalist(),
            Phase::Squeeze => job.squeeze_finalist(),
            Phase::Tidy => job.tidy_best(),
        }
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
        if self.network.is_balanced() {
            self.pass_on_multipliers(children);
        }
        std::mem::swap(population, children);
        self.memory.best = population
            .best()
            .map(|best| population.rank(best))
            .into_iter()
            .chain(self.memory.best)
            .min();
    }

    fn is_finished(&self, _population: &Population, is_optimal: bool) -> bool {
        // A checkpoint may be from a release that did not solve so many cities exactly.
        (self.network.problem.exact_routes().is_some() && self.planned_at > 0.0)
            || (is_optimal
                && (!self.network.is_balanced()
                    || self.memory.tidy_generations >= TIDY_GENERATIONS))
    }

    fn state(&self) -> serde_json::Value {
        serde_json::to_value(&self.memory).unwrap_or_default()
    }

    fn restore(&mut self, state: serde_json::Value) -> Option<()> {
        self.memory = serde_json::from_value(state).ok()?;
        self.memory
            .multipliers
            .is_valid(self.network.salesmen())
            .then_some(())
    }
}
