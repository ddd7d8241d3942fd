//! The default search. `docs/search.md` tells how it works and why.

mod biases;
mod crossover;
mod moves;
mod plan;
mod routes;
mod schedule;
mod start;
mod workshop;

use crate::engine::{Birth, Limits, Search, Stage, StopRule};
use crate::memetic::crossover::edge_counts::EdgeCounts;
use crate::memetic::routes::network::Network;
use crate::population::{ChromosomeMut, Population, Rank};
use crate::problem::Problem;
use crate::random::Random;
use biases::Biases;
use plan::TIDY_GENERATIONS;
use schedule::Budget;
use serde::{Deserialize, Serialize};
use workshop::{Heat, Workshop};

pub(crate) const DEFAULT_SECONDS: f64 = 10.0;
/// With no stop flag, a problem up to this size gets a number of generations for each city.
const SMALL_CITIES: usize = 300;
const GENERATIONS_PER_CITY: usize = 8;

/// What the user chose.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub limits: Limits,
    pub population: Option<usize>,
    pub may_cross: bool,
    pub has_initial: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Builds the founders.
    Start,
    /// Anneals them, which settles the layout of the routes.
    Anneal,
    /// Makes a population of variants of them.
    Spread,
    /// Crosses each member with another, and keeps the child in its place.
    Cross,
    /// Cools the best few under an ever sharper maximum.
    Polish,
    /// Shortens the total, once the longest route is optimal or the run is nearly over.
    Tidy,
}

impl Phase {
    /// The most that a bias moves in one generation.
    fn learning_rate(self) -> Option<f64> {
        match self {
            Self::Anneal => Some(0.12),
            Self::Cross => Some(0.05),
            Self::Polish => Some(0.3),
            Self::Start | Self::Spread | Self::Tidy => None,
        }
    }
}

/// What a checkpoint keeps. All else follows from it, the population and the progress.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Memory {
    round: u32,
    has_spread: bool,
    tidy_generations: u32,
    best: Option<Rank>,
    biases: Biases,
}

pub(crate) struct Memetic {
    network: Network,
    map: Option<Vec<[f64; 2]>>,
    budget: Budget,
    has_initial: bool,
    memory: Memory,
    /// The edges of the population, while it is being crossed.
    counts: Option<EdgeCounts>,
    /// Where the children's biases are built.
    next_biases: Biases,
    // The plan of this generation.
    phase: Phase,
    heat: Heat,
    diversity_price: f64,
    mutation_rate: f64,
    parents: Vec<usize>,
    mates: Vec<usize>,
    /// The children after these are built anew, to bring in edges that no founder has.
    descendants: usize,
    /// Whether the best solution of the run has left the population, and is brought back.
    tidies_champion: bool,
}

fn own_stop_rule(problem: &Problem) -> StopRule {
    let cities = problem.cities().len();
    let generations = (cities <= SMALL_CITIES).then_some((GENERATIONS_PER_CITY * cities).max(300) as u64);
    StopRule { seconds: Some(DEFAULT_SECONDS), generations, ..StopRule::default() }
}

impl Memetic {
    pub fn new(problem: &Problem, settings: Settings) -> Self {
        let network = Network::new(problem);
        let rule = StopRule::for_run(&settings.limits, own_stop_rule(problem));
        Self {
            budget: Budget::new(&network, rule, settings),
            network,
            map: problem.instance().map(),
            has_initial: settings.has_initial,
            memory: Memory::default(),
            counts: None,
            next_biases: Biases::default(),
            phase: Phase::Start,
            heat: Heat::default(),
            diversity_price: 0.0,
            mutation_rate: 0.0,
            parents: Vec::new(),
            mates: Vec::new(),
            descendants: 0,
            tidies_champion: false,
        }
    }

    fn is_new(&self, child: usize) -> bool {
        self.phase == Phase::Start || (self.phase == Phase::Spread && child >= self.descendants)
    }

    fn inherited_biases(&self, child: usize) -> &[f32] {
        if self.is_new(child) || self.phase == Phase::Tidy { &[] } else { self.memory.biases.of(self.parents[child]) }
    }

    fn pass_on_biases(&mut self, children: &Population) {
        let mut next = std::mem::take(&mut self.next_biases);
        for child in 0..children.len() {
            next.inherit(child, self.inherited_biases(child));
            if let Some(rate) = self.phase.learning_rate() {
                next.learn(child, children.score(child).lengths(), self.heat.softness, rate);
            }
        }
        next.truncate(children.len());
        self.next_biases = std::mem::replace(&mut self.memory.biases, next);
    }

    /// Whether the first child keeps what the user gave, and so is neither heated nor shuffled.
    fn is_sheltered(&self, index: usize) -> bool {
        self.has_initial && index == 0
    }
}

impl Search for Memetic {
    type Scratch = Workshop;

    fn scratch(&self) -> Workshop {
        Workshop::default()
    }

    fn own_stop_rule(&self) -> StopRule {
        own_stop_rule(&self.network.problem)
    }

    fn grain(&self, _words: usize) -> usize {
        1
    }

    fn most_children(&self) -> usize {
        self.budget.largest_size()
    }

    fn plan(&mut self, population: &Population, stage: &Stage<'_>, random: &mut Random) -> usize {
        let round = self.budget.round(stage);
        self.phase = match round.progress {
            _ if stage.is_optimal => Phase::Tidy,
            _ if stage.generation == 0 || round.number > self.memory.round => Phase::Start,
            _ if round.closing.is_some() => Phase::Tidy,
            progress if progress < round.anneal_end => Phase::Anneal,
            progress if progress >= round.cross_end => Phase::Polish,
            _ if self.memory.has_spread => Phase::Cross,
            _ => Phase::Spread,
        };
        self.network.total_weight = self.total_weight(&round);
        if self.phase != Phase::Cross {
            (self.counts, self.memory.has_spread) = (None, false);
        }
        match self.phase {
            Phase::Start => {
                (self.memory.round, self.memory.has_spread) = (round.number, round.anneal_end == 0.0);
                // The second child, so that the first may be the user's.
                return if self.network.problem.exact_routes().is_some() { 2 } else { round.candidates };
            }
            Phase::Anneal => self.plan_anneal(population, &round),
            Phase::Spread => self.plan_spread(population, &round),
            Phase::Cross => self.plan_cross(population, &round, random),
            Phase::Polish => self.plan_polish(population, &round),
            Phase::Tidy => self.plan_tidy(population, &round, stage.is_optimal),
        }
        self.parents.len()
    }

    fn breed(&self, birth: Birth<'_>, child: &mut ChromosomeMut<'_>, shop: &mut Workshop) {
        let (network, Birth { parents, champion, stage, index, random }) = (&self.network, birth);
        if let Some(routes) = network.problem.exact_routes() {
            return child.copy_routes(routes);
        }
        let is_new = self.is_new(index);
        match self.phase {
            _ if is_new => start::construct(network, self.map.as_deref(), index, random, child),
            Phase::Tidy if self.tidies_champion => child.copy_from(champion.get(0)),
            _ => child.copy_from(parents.get(self.parents[index])),
        }
        // A population that is too large for the time must still leave some for the last phase.
        if self.phase == Phase::Spread && (self.is_sheltered(index) || stage.is_overdue(0.7)) {
            return;
        }
        let is_copy = self.phase == Phase::Spread && !is_new && self.parents[..index].contains(&self.parents[index]);
        if is_copy {
            start::shuffle_windows(child, random);
        }
        shop.load(network, child.view(), self.inherited_biases(index));
        match self.phase {
            Phase::Start => shop.descend(network, network.unit * 20.0, random, stage.clock),
            Phase::Spread => {
                if is_copy || is_new {
                    shop.descend(network, network.unit * 100.0, random, stage.clock);
                }
                shop.cool(network, self.heat, random, stage.clock);
            }
            Phase::Cross => {
                if let Some(counts) = &self.counts {
                    let mate = parents.get(self.mates[index]);
                    shop.cross(network, mate, (counts, self.diversity_price), self.heat.softness, random);
                }
                if random.chance(self.mutation_rate) {
                    shop.anneal(network, self.heat, random, stage.clock);
                }
            }
            Phase::Anneal if self.is_sheltered(index) => {
                shop.anneal(network, Heat { temperature: 0.02 * network.unit, ..self.heat }, random, stage.clock);
            }
            Phase::Anneal | Phase::Polish | Phase::Tidy => shop.anneal(network, self.heat, random, stage.clock),
        }
        shop.tour.store(network, child);
    }

    fn survive(&mut self, population: &mut Population, children: &mut Population, _stage: &Stage<'_>) {
        if let Some(counts) = &mut self.counts {
            counts.follow(&self.network, population, children);
        }
        if self.network.is_balanced() {
            self.pass_on_biases(children);
        }
        std::mem::swap(population, children);
        self.memory.best =
            population.best().map(|best| population.rank(best)).into_iter().chain(self.memory.best).min();
    }

    fn is_finished(&self, _population: &Population, is_optimal: bool) -> bool {
        self.network.problem.exact_routes().is_some()
            || (is_optimal && (!self.network.is_balanced() || self.memory.tidy_generations >= TIDY_GENERATIONS))
    }

    fn state(&self) -> serde_json::Value {
        serde_json::to_value(&self.memory).unwrap_or_default()
    }

    fn restore(&mut self, state: serde_json::Value) -> Option<()> {
        self.memory = serde_json::from_value(state).ok()?;
        self.memory.biases.is_valid(self.network.salesmen()).then_some(())
    }
}
