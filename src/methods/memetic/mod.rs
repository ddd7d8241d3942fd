//! The default search. `docs/search.md` tells how it works and why.

mod schedule;
mod start;
mod workshop;

use super::{Birth, Search, Stage, StopRule};
use crate::operators::local::balance::Balance;
use crate::operators::local::edge_counts::EdgeCounts;
use crate::operators::local::network::Network;
use crate::options::{Crossover, Objective, Options};
use crate::population::{ChromosomeMut, Population, Rank};
use crate::problem::Problem;
use crate::random::Random;
use schedule::{Budget, Round, STYLES, Wishes};
use serde::{Deserialize, Serialize};
use workshop::{Heat, Workshop};

pub(super) const DEFAULT_SECONDS: f64 = 10.0;
/// With no stop flag, a problem up to this size gets a number of generations for each city.
const SMALL_CITIES: usize = 300;
const GENERATIONS_PER_CITY: usize = 8;
const TIDY_GENERATIONS: u32 = 10;
const DESCENDANT_SHARE: f64 = 0.6;
/// The first price of entropy, in the network's unit.
const DIVERSITY_PRICE: f64 = 0.05;
const MUTATION_STEPS_PER_CITY: f64 = 0.02;
/// As a share of the mean route. Under a sharp maximum nearly every exchange between routes would lose.
const CROSS_SOFTNESS: [f64; 2] = [0.6, 0.01];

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
    /// Shortens the total, once the longest route is optimal.
    Tidy,
}

/// What a checkpoint keeps. All else follows from it, the population and the progress.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
struct Memory {
    round: u32,
    has_spread: bool,
    tidy_generations: u32,
    best: Option<Rank>,
}

pub(crate) struct Memetic {
    network: Network,
    map: Option<Vec<[f64; 2]>>,
    budget: Budget,
    has_initial: bool,
    memory: Memory,
    /// The edges of the population, while it is being crossed.
    counts: Option<EdgeCounts>,
    // The plan of this generation.
    phase: Phase,
    heat: Heat,
    diversity_price: f64,
    mutation_rate: f64,
    parents: Vec<usize>,
    mates: Vec<usize>,
    /// The children after these are built anew, to bring in edges that no founder has.
    descendants: usize,
}

/// Goes from one value to the other by equal factors.
fn fade([from, to]: [f64; 2], share: f64) -> f64 {
    from * (to / from).powf(share.clamp(0.0, 1.0))
}

fn own_stop_rule(problem: &Problem) -> StopRule {
    let cities = problem.cities().len();
    let generations = (cities <= SMALL_CITIES).then_some((GENERATIONS_PER_CITY * cities).max(300) as u64);
    StopRule { seconds: Some(DEFAULT_SECONDS), generations, ..StopRule::default() }
}

impl Memetic {
    pub fn new(problem: &Problem, options: &Options, has_initial: bool) -> Self {
        let network = Network::new(problem);
        let wishes = Wishes {
            rule: StopRule::for_run(&options.flags.search, own_stop_rule(problem)),
            population: options.flags.search.population,
            may_cross: options.flags.parameters.crossover != Some(Crossover::None),
            has_initial,
        };
        Self {
            budget: Budget::new(&network, wishes),
            network,
            map: problem.instance().map(),
            has_initial,
            memory: Memory::default(),
            counts: None,
            phase: Phase::Start,
            heat: Heat::default(),
            diversity_price: 0.0,
            mutation_rate: 0.0,
            parents: Vec::new(),
            mates: Vec::new(),
            descendants: 0,
        }
    }

    /// Chooses the best `count` under this generation's softness. If there are fewer, some repeat.
    fn choose_best(&mut self, population: &Population, count: usize) {
        let (mut balance, mut lengths) = (Balance::default(), Vec::new());
        let mut ranked: Vec<(f64, usize)> = (0..population.len())
            .map(|index| {
                lengths.clear();
                lengths.extend(population.score(index).lengths().iter().map(|&length| length as i64));
                balance.reset(&self.network, self.heat.softness, &lengths);
                (balance.cost(&lengths), index)
            })
            .collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.parents = ranked.iter().map(|entry| entry.1).cycle().take(count).collect();
    }

    /// Each child's steps in one slice of a phase that takes this share of the round.
    fn slice(&self, round: &Round, share: f64, children: usize) -> usize {
        let cities = self.network.problem.cities().len() as f64;
        (self.budget.slice(round.steps * share) / children as f64).clamp(cities / 8.0, 50.0 * cities).ceil() as usize
    }

    fn plan_anneal(&mut self, population: &Population, round: &Round) {
        let (unit, share) = (self.network.unit, round.progress / round.anneal_end);
        let children = self.budget.thinned([round.candidates, round.founders], share / 0.5);
        self.heat = Heat {
            steps: self.slice(round, round.anneal_end, children),
            temperature: unit * fade(round.anneal_heat, share),
            softness: unit * round.style.softness * fade([4.0, 2.0], share),
            border_share: 0.0,
            record: None,
        };
        self.choose_best(population, children);
    }

    fn plan_spread(&mut self, population: &Population, round: &Round) {
        self.memory.has_spread = true;
        self.heat = Heat {
            steps: (round.steps * (round.spread_end - round.anneal_end) / round.size as f64) as usize,
            temperature: self.network.unit * 0.3,
            softness: self.network.unit * round.style.softness * 10.0,
            ..Heat::default()
        };
        self.descendants = population.len().max((round.size as f64 * DESCENDANT_SHARE) as usize);
        self.choose_best(population, round.size);
    }

    fn plan_cross(&mut self, population: &Population, round: &Round, random: &mut Random) {
        let share = ((round.progress - round.spread_end) / (round.cross_end - round.spread_end)).max(0.0);
        self.counts.get_or_insert_with(|| EdgeCounts::of(&self.network, population));
        self.diversity_price = self.network.unit * DIVERSITY_PRICE * (1.0 - share).powi(2);
        self.mutation_rate = round.mutation_rate;
        self.heat = Heat {
            steps: (self.network.problem.cities().len() as f64 * MUTATION_STEPS_PER_CITY) as usize + 2,
            temperature: self.network.unit * 0.03,
            softness: self.mean_route(population) * round.style.softness * fade(CROSS_SOFTNESS, share),
            border_share: 0.8,
            record: None,
        };
        self.parents = (0..population.len()).collect();
        let mut ring = self.parents.clone();
        random.shuffle(&mut ring);
        self.mates.resize(ring.len(), 0);
        (0..ring.len()).for_each(|place| self.mates[ring[place]] = ring[(place + 1) % ring.len()]);
    }

    fn plan_polish(&mut self, population: &Population, round: &Round) {
        let (unit, share) = (self.network.unit, (round.progress - round.cross_end) / (1.0 - round.cross_end));
        let children = self.budget.thinned([round.finalists, 1], share / 0.7);
        self.heat = Heat {
            steps: self.slice(round, 1.0 - round.cross_end, children),
            temperature: unit * fade(round.polish_heat, share),
            softness: fade(
                [0.01 * round.style.softness * self.mean_route(population), 0.03 * round.style.softness.sqrt() * unit],
                share,
            ),
            border_share: 0.7,
            record: self.memory.best.filter(|_| share > 0.6 || self.network.problem.cities().len() <= 1000),
        };
        self.choose_best(population, children);
    }

    fn plan_tidy(&mut self, population: &Population, round: &Round) {
        let share = f64::from(self.memory.tidy_generations) / f64::from(TIDY_GENERATIONS - 1);
        self.memory.tidy_generations += 1;
        let cities = self.network.problem.cities().len();
        self.heat = Heat {
            steps: (10 * cities).min((round.steps / 200.0) as usize).max(cities / 8 + 1),
            // Only the total can still fall, and it has a small weight in the cost.
            temperature: self.network.unit * fade([0.01, 0.0005], share),
            softness: self.network.unit * 0.01,
            border_share: 0.0,
            record: self.memory.best,
        };
        self.parents = vec![population.best().unwrap_or(0); 2];
    }

    fn mean_route(&self, population: &Population) -> f64 {
        // A forbidden arc in a route must not set the scale.
        let ceiling = 100.0 * self.network.unit * self.network.problem.cities().len() as f64;
        (population.score(0).total() as f64 / self.network.salesmen() as f64).clamp(1.0, ceiling)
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
            progress if progress < round.anneal_end => Phase::Anneal,
            progress if progress >= round.cross_end => Phase::Polish,
            _ if self.memory.has_spread => Phase::Cross,
            _ => Phase::Spread,
        };
        self.network.total_weight = if stage.is_optimal { STYLES[0] } else { round.style }.total_weight;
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
            Phase::Tidy => self.plan_tidy(population, &round),
        }
        self.parents.len()
    }

    fn breed(&self, birth: Birth<'_>, child: &mut ChromosomeMut<'_>, shop: &mut Workshop) {
        let (network, Birth { parents, stage, index, random }) = (&self.network, birth);
        if let Some(routes) = network.problem.exact_routes() {
            return child.copy_routes(routes);
        }
        let is_new = self.phase == Phase::Start || (self.phase == Phase::Spread && index >= self.descendants);
        match self.phase {
            _ if is_new => start::construct(network, self.map.as_deref(), index, random, child),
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
        shop.tour.load(network, child.view());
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
        std::mem::swap(population, children);
        self.memory.best =
            population.best().map(|best| population.rank(best)).into_iter().chain(self.memory.best).min();
    }

    fn is_finished(&self, _population: &Population, is_optimal: bool) -> bool {
        let problem = &self.network.problem;
        let has_slack = problem.objective() == Objective::MinMax && problem.salesmen() > 1;
        problem.exact_routes().is_some()
            || (is_optimal && (!has_slack || self.memory.tidy_generations >= TIDY_GENERATIONS))
    }

    fn state(&self) -> serde_json::Value {
        serde_json::to_value(self.memory).unwrap_or_default()
    }

    fn restore(&mut self, state: serde_json::Value) -> Option<()> {
        self.memory = serde_json::from_value(state).ok()?;
        Some(())
    }
}
