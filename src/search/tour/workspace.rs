//! One worker's tools, and the ways in which it improves a child.

use super::crossover::edge_assembly::{EdgeAssembly, Selection};
use super::crossover::edge_counts::EdgeCounts;
use super::moves::exchange::{Attempt, Exchange};
use super::moves::record::Record;
use super::moves::squeeze::Squeeze;
use super::moves::{self, Annealing, Batch, Move};
use super::routes::network::Network;
use super::routes::rewire::Rewire;
use super::routes::tour::Tour;
use super::tuning::{
    CITIES_PER_BATCH_STEP, COOLING_LEVELS, CYCLE_SLACK, LEAST_BATCH_STEPS, MANY_CITIES,
};
use crate::engine::Clock;
use crate::population::Chromosome;
use crate::random::Random;
use crate::search::anneal::smooth_max::SmoothMax;

/// A descent takes only a change under this, so that rounding cannot make it go round in circles.
const SURE_GAIN: f64 = -1e-3;

pub(crate) struct Workspace {
    pub(super) tour: Tour,
    balance: SmoothMax,
    rewire: Rewire,
    assembly: EdgeAssembly,
    exchange: Exchange,
    moves: Vec<Box<dyn Move>>,
    record: Record,
    squeeze: Squeeze,
    temperature_factor: Vec<f64>,
}

impl Workspace {
    pub(super) fn new() -> Self {
        Self {
            tour: Tour::default(),
            balance: SmoothMax::default(),
            rewire: Rewire::default(),
            assembly: EdgeAssembly::default(),
            exchange: Exchange::default(),
            moves: moves::all(),
            record: Record::default(),
            squeeze: Squeeze::default(),
            temperature_factor: Vec::new(),
        }
    }

    pub(super) fn load(&mut self, network: &Network, member: Chromosome<'_>, multipliers: &[f32]) {
        self.balance.set_multipliers(multipliers);
        self.tour.load(network, member);
    }

    /// Exchanges a few edges at a time until no exchange gains.
    pub(super) fn descend(
        &mut self,
        network: &Network,
        smoothing: f64,
        may_trade: bool,
        random: &mut Random,
        clock: &Clock<'_>,
    ) {
        let Self {
            tour,
            balance,
            rewire,
            exchange,
            ..
        } = self;
        balance.reset(network, smoothing, &tour.lengths);
        let first = random.below(network.len()) as u32;
        (first..network.len() as u32)
            .chain(0..first)
            .for_each(|node| exchange.enqueue(network, node));
        let mut attempt = Attempt {
            network,
            tour,
            balance,
            rewire,
            threshold: SURE_GAIN,
            slack: 0,
            may_trade,
        };
        exchange.descend(&mut attempt, || !clock.has_run_out());
    }

    /// Takes from `mate` the edges that are worth their price in diversity.
    pub(super) fn cross(
        &mut self,
        network: &Network,
        mate: Chromosome<'_>,
        (counts, diversity_price): (&EdgeCounts, f64),
        smoothing: f64,
        random: &mut Random,
    ) {
        // On a huge problem the moves and the crossover hold their memory in turn.
        let is_huge = network.cities() >= MANY_CITIES;
        if is_huge {
            self.moves = moves::all();
        }
        self.balance.reset(network, smoothing, &self.tour.lengths);
        self.assembly.decompose(network, &self.tour, mate, random);
        let selection = Selection {
            counts,
            diversity_price,
            slack: network.unit * CYCLE_SLACK,
        };
        self.assembly.assemble(
            network,
            &mut self.tour,
            &mut self.balance,
            &mut self.rewire,
            &selection,
        );
        if is_huge {
            self.assembly = EdgeAssembly::default();
        }
    }

    /// Shortens the longest route, or changes nothing.
    pub(super) fn squeeze(
        &mut self,
        network: &Network,
        random: &mut Random,
        may_go_on: impl Fn(f64) -> bool,
    ) {
        self.squeeze.run(network, &mut self.tour, random, may_go_on);
    }

    /// Anneals from the temperature's temperature down, in equal steps.
    pub(super) fn cool(
        &mut self,
        network: &Network,
        annealing: Annealing,
        random: &mut Random,
        clock: &Clock<'_>,
    ) {
        for level in 0..COOLING_LEVELS {
            let temperature =
                annealing.temperature * (COOLING_LEVELS - level) as f64 / COOLING_LEVELS as f64;
            self.anneal(
                network,
                Annealing {
                    steps: annealing.steps / COOLING_LEVELS,
                    temperature,
                    ..annealing
                },
                random,
                clock,
            );
        }
    }

    /// Lets the moves take turns, at one temperature.
    pub(super) fn anneal(
        &mut self,
        network: &Network,
        annealing: Annealing,
        random: &mut Random,
        clock: &Clock<'_>,
    ) {
        let Self {
            tour,
            balance,
            rewire,
            moves,
            record,
            temperature_factor,
            ..
        } = self;
        record.reset(annealing.record);
        let batch_steps = network.cities() / CITIES_PER_BATCH_STEP + LEAST_BATCH_STEPS;
        let mut left = annealing.steps;
        while left > 0 && !clock.has_run_out() {
            let annealing = Annealing {
                steps: left.min(batch_steps),
                ..annealing
            };
            left -= annealing.steps;
            balance.reset(network, annealing.smoothing, &tour.lengths);
            temperature_factor.clear();
            temperature_factor.extend(
                (0..network.salesmen())
                    .map(|route| balance.price_of(route).powf(annealing.evenness)),
            );
            let mut batch = Batch {
                network,
                tour,
                balance,
                rewire,
                annealing,
                temperature_factor,
                record,
                random,
                clock,
            };
            moves.iter_mut().for_each(|each| each.make(&mut batch));
        }
        record.restore(network, tour);
    }
}
