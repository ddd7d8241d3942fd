//! One worker's tools, and the ways in which it improves a child.

use crate::engine::Clock;
use crate::memetic::crossover::edge_assembly::{EdgeAssembly, Selection};
use crate::memetic::crossover::edge_counts::EdgeCounts;
use crate::memetic::moves::exchange::{Attempt, Exchange};
use crate::memetic::moves::ruin_recreate::RuinRecreate;
use crate::memetic::routes::balance::Balance;
use crate::memetic::routes::links::{Link, unroll};
use crate::memetic::routes::network::Network;
use crate::memetic::routes::rewire::Rewire;
use crate::memetic::routes::tour::Tour;
use crate::population::{Chromosome, Rank, rank_of};
use crate::random::Random;

/// An exchange rewrites the array of all routes, which above this size costs more than it gains.
const MAX_DESCENT_NODES: usize = 100_000;
/// How much longer, in the network's unit, a cycle of a crossover may make the total.
const CYCLE_SLACK: f64 = 0.2;
/// How much longer, in the same unit, a chain of exchanges may get on its way at no temperature.
const EXCHANGE_SLACK: f64 = 0.3;

#[derive(Default)]
pub(crate) struct Workshop {
    pub tour: Tour,
    balance: Balance,
    rewire: Rewire,
    assembly: EdgeAssembly,
    exchange: Exchange,
    ruin: RuinRecreate,
    best_links: Vec<Link>,
    borders: Vec<u32>,
    /// What the temperature is multiplied by on each route.
    warmth: Vec<f64>,
}

/// One spell of annealing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Heat {
    pub steps: usize,
    pub temperature: f64,
    pub softness: f64,
    /// A route with slack weighs little in the cost, and one temperature for all would melt it. At 0 there is
    /// one temperature; at 1 each route's follows its weight.
    pub evenness: f64,
    /// The share of the steps that are centred where two routes meet.
    pub border_share: f64,
    /// A state that beats this is returned in place of the last one.
    pub record: Option<Rank>,
}

/// Picks nodes in short runs along the routes, so that on a large instance a step finds its data in the cache.
#[derive(Default)]
struct Stroll {
    place: usize,
    left: usize,
}

impl Stroll {
    fn has_ended(&self) -> bool {
        self.left == 0
    }

    #[inline]
    fn next(&mut self, nodes: &[u32], random: &mut Random) -> u32 {
        if self.has_ended() {
            *self = Self { place: random.below(nodes.len()), left: (1 + nodes.len() / 2000).min(32) };
        }
        *self = Self { place: if self.place + 1 < nodes.len() { self.place + 1 } else { 0 }, left: self.left - 1 };
        nodes[self.place]
    }
}

impl Workshop {
    pub fn load(&mut self, network: &Network, member: Chromosome<'_>, biases: &[f32]) {
        self.balance.set_biases(biases);
        self.tour.load(network, member);
    }

    /// Exchanges up to three edges at a time until no exchange gains.
    pub fn descend(&mut self, network: &Network, softness: f64, random: &mut Random, clock: &Clock<'_>) {
        if self.tour.order.len() > MAX_DESCENT_NODES {
            return;
        }
        let Self { tour, balance, rewire, exchange, .. } = self;
        balance.reset(network, softness, &tour.lengths);
        let (before, after) = tour.order.split_at(random.below(tour.order.len()));
        after.iter().chain(before).for_each(|&node| exchange.enqueue(network, node));
        let mut attempt = Attempt { network, tour, balance, rewire, depth: 3, threshold: -1e-3, slack: 0 };
        exchange.descend(&mut attempt, || !clock.has_run_out());
    }

    /// Takes from `mate` the edges that are worth their price in diversity.
    pub fn cross(
        &mut self,
        network: &Network,
        mate: Chromosome<'_>,
        (counts, diversity_price): (&EdgeCounts, f64),
        softness: f64,
        random: &mut Random,
    ) {
        self.balance.reset(network, softness, &self.tour.lengths);
        self.assembly.decompose(network, &self.tour, mate, random);
        let selection = Selection { counts, diversity_price, slack: network.unit * CYCLE_SLACK };
        self.assembly.assemble(network, &mut self.tour, &mut self.balance, &mut self.rewire, &selection);
    }

    /// Anneals from the heat's temperature down to a sixth of it.
    pub fn cool(&mut self, network: &Network, heat: Heat, random: &mut Random, clock: &Clock<'_>) {
        const LEVELS: usize = 6;
        for level in 0..LEVELS {
            let temperature = heat.temperature * (LEVELS - level) as f64 / LEVELS as f64;
            self.anneal(network, Heat { steps: heat.steps / LEVELS, temperature, ..heat }, random, clock);
        }
    }

    /// Alternates edge exchanges with ruin and recreate, at one temperature.
    pub fn anneal(&mut self, network: &Network, heat: Heat, random: &mut Random, clock: &Clock<'_>) {
        let cities = network.problem.cities();
        let rank = |lengths: &[i64]| {
            rank_of(
                network.problem.objective(),
                lengths.iter().copied().max().unwrap_or(0) as u64,
                lengths.iter().sum::<i64>() as u64,
            )
        };
        let threshold = |random: &mut Random| -heat.temperature * (1.0 - random.unit()).ln();
        let (mut record, mut has_record) = (heat.record, false);
        let round = cities.len() / 2 + 20;
        // An exchange costs more as the array grows.
        let exchanges_per_step = (5e3 / cities.len() as f64).min(0.5);
        let mut left = heat.steps;
        while left > 0 && !clock.has_run_out() {
            let steps = left.min(round);
            left -= steps;
            self.balance.reset(network, heat.softness, &self.tour.lengths);
            self.warmth.clear();
            self.warmth.extend((0..network.salesmen()).map(|route| self.balance.price_of(route).powf(heat.evenness)));
            let Self { tour, balance, rewire, warmth, .. } = self;
            let mut attempt = Attempt { network, tour, balance, rewire, depth: 3, threshold: 0.0, slack: 0 };
            let mut stroll = Stroll::default();
            for turn in 0..(steps as f64 * exchanges_per_step) as usize {
                let node = stroll.next(&attempt.tour.order, random);
                attempt.threshold = threshold(random);
                attempt.slack = (attempt.threshold * 1.5 + EXCHANGE_SLACK * network.unit) as i64;
                attempt.threshold *= warmth[attempt.tour.route[node as usize] as usize];
                if attempt.find_from(node) {
                    attempt.apply();
                }
                if turn % 64 == 63 && clock.has_run_out() {
                    break;
                }
            }

            self.find_borders(network, heat.border_share);
            self.ruin.load(network, &self.tour, &self.balance);
            let (mut stroll, mut is_at_border) = (Stroll::default(), false);
            for step in 0..steps {
                if stroll.has_ended() {
                    is_at_border = !self.borders.is_empty() && random.chance(heat.border_share);
                }
                let centre = stroll.next(if is_at_border { &self.borders } else { &self.tour.order }, random);
                if network.is_terminal(centre) {
                    continue;
                }
                let threshold = threshold(random) * self.warmth[self.ruin.links.at(centre).route as usize];
                if self.ruin.step(network, &mut self.balance, centre, threshold, random)
                    && record.is_some_and(|record| rank(&self.ruin.links.lengths) < record)
                {
                    (record, has_record) = (Some(rank(&self.ruin.links.lengths)), true);
                    self.best_links.clone_from(&self.ruin.links.nodes);
                }
                if step % 256 == 255 && clock.has_run_out() {
                    break;
                }
            }
            unroll(&self.ruin.links.nodes, network, &mut self.tour);
        }
        if has_record {
            unroll(&self.best_links, network, &mut self.tour);
        }
    }

    /// Lists the cities that have a close neighbour on another route.
    fn find_borders(&mut self, network: &Network, share: f64) {
        self.borders.clear();
        if share > 0.0 && network.salesmen() > 1 {
            let route = |city: u32| self.tour.route[city as usize];
            let is_border =
                |&&city: &&u32| network.after(city).iter().take(4).any(|other| route(other.city) != route(city));
            self.borders.extend(self.tour.order.iter().filter(|&&node| !network.is_terminal(node)).filter(is_border));
        }
    }
}
