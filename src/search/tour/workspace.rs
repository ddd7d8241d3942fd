//! One worker's memory, and the ways in which it improves the child that it has loaded.

use super::breed::Job;
use super::moves::record::Record;
use super::moves::squeeze::Squeeze;
use super::moves::{self, Annealing, Batch, Move};
use super::tuning::*;
use crate::engine::Clock;
use crate::operators::crossover::edge_assembly::{EdgeAssembly, Selection};
use crate::operators::crossover::edge_counts::EdgeCounts;
use crate::operators::local_search::exchange::{Attempt, Exchange};
use crate::operators::routes::network::Network;
use crate::operators::routes::rewire::Rewire;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::operators::routes::tour::Tour;
use crate::population::Chromosome;
use crate::population::ChromosomeMut;
use crate::random::Random;
use crate::search::anneal::Cooling;

#[derive(Default)]
pub(crate) struct Workspace {
    tour: Tour,
    balance: SmoothMax,
    rewire: Rewire,
    assembly: EdgeAssembly,
    exchange: Exchange,
    moves: Option<Vec<Box<dyn Move>>>,
    record: Record,
    squeeze: Squeeze,
    route_factors: Vec<f64>,
}

impl Job<'_, '_> {
    pub fn load(&mut self) {
        let multipliers = self.search.inherited_multipliers(self.mating.index);
        self.workspace
            .load(self.network, self.child.view(), multipliers);
    }

    pub fn store(&mut self) {
        self.workspace.store(self.network, self.child);
    }

    /// Exchanges a few edges at a time until no exchange gains.
    pub fn descend(&mut self, smoothing: f64) {
        // While the routes are still far too long, their lengths say nothing of who has room.
        if self.network.problem.is_balanced() {
            self.descend_once(smoothing, false);
        }
        self.descend_once(smoothing, true);
    }

    fn descend_once(&mut self, smoothing: f64, may_trade: bool) {
        let (network, own) = (self.network, &mut *self.workspace);
        let longest = own.tour.lengths.iter().copied().max().unwrap_or(0);
        let gap = network.gap(longest as u64);
        let [least, per_share] = DESCENT_SMOOTHING_PER_GAP;
        let most = gap * least.max(per_share * gap / longest.max(1) as f64);
        let (weight, smoothing) = (network.total_weight(), most.min(network.unit * smoothing));
        own.balance.reset(weight, smoothing, &own.tour.lengths);
        let first = self.mating.random.below(network.len()) as u32;
        for node in (first..network.len() as u32).chain(0..first) {
            own.exchange.enqueue(network, node);
        }
        let mut attempt = Attempt {
            network,
            tour: &mut own.tour,
            balance: &mut own.balance,
            rewire: &mut own.rewire,
            threshold: SURE_GAIN,
            slack: 0,
            may_trade,
        };
        let clock = self.mating.stage.clock;
        own.exchange
            .descend(&mut attempt, Attempt::find_from, || !clock.has_run_out());
    }

    /// Takes from `mate` the edges that are worth their price in diversity.
    pub fn cross(&mut self, mate: Chromosome<'_>, counts: &EdgeCounts) {
        let (network, own) = (self.network, &mut *self.workspace);
        // On a huge problem the moves and the crossover hold their memory in turn.
        let is_huge = network.cities() >= MANY_CITIES;
        if is_huge {
            own.moves = None;
        }
        let (tour, balance, assembly) = (&mut own.tour, &mut own.balance, &mut own.assembly);
        let smoothing = self.search.annealing.smoothing;
        balance.reset(network.total_weight(), smoothing, &tour.lengths);
        assembly.decompose(network, tour, mate, usize::MAX, self.mating.random);
        let selection = Selection {
            counts: Some(counts),
            diversity_price: self.search.diversity_price,
            slack: network.unit * CYCLE_SLACK,
        };
        assembly.assemble(network, tour, balance, &mut own.rewire, &selection, |_| ());
        if is_huge {
            *assembly = EdgeAssembly::default();
        }
    }

    /// Shortens the longest route, or changes nothing.
    pub fn squeeze(&mut self) {
        let Workspace { squeeze, tour, .. } = self.workspace;
        let (time_slice, clock) = (self.search.time_slice, self.mating.stage.clock);
        squeeze.run(self.network, tour, time_slice, self.mating.random, clock);
    }

    /// Anneals from the given temperature down, in equal steps.
    pub fn cool(&mut self, annealing: Annealing) {
        for level in (1..=COOLING_LEVELS).rev() {
            self.anneal(Annealing {
                steps: annealing.steps / COOLING_LEVELS,
                temperature: annealing.temperature * level as f64 / COOLING_LEVELS as f64,
                ..annealing
            });
        }
    }

    pub fn anneal(&mut self, annealing: Annealing) {
        let (random, clock) = (&mut *self.mating.random, self.mating.stage.clock);
        self.workspace
            .anneal(self.network, annealing, random, clock);
    }
}

impl Workspace {
    pub(super) fn load(&mut self, network: &Network, routes: Chromosome<'_>, multipliers: &[f32]) {
        self.balance.set_multipliers(multipliers);
        self.tour.load(network, routes);
    }

    pub(super) fn store(&mut self, network: &Network, routes: &mut ChromosomeMut<'_>) {
        self.tour.store(network, routes);
    }

    /// Lets the moves take turns, at one temperature.
    pub(super) fn anneal(
        &mut self,
        network: &Network,
        annealing: Annealing,
        random: &mut Random,
        clock: &Clock<'_>,
    ) {
        let cooling = Cooling {
            steps: annealing.steps,
            batch: network.cities() / CITIES_PER_BATCH_STEP + LEAST_BATCH_STEPS,
            unit: annealing.temperature,
            temperatures: [1.0; 2],
        };
        self.record.reset(annealing.record);
        cooling.run(clock, |steps, temperature| {
            let (tour, balance, factors) =
                (&mut self.tour, &mut self.balance, &mut self.route_factors);
            balance.reset(network.total_weight(), annealing.smoothing, &tour.lengths);
            let factor = |route| balance.price_of(route).powf(annealing.evenness);
            factors.clear();
            factors.extend((0..network.salesmen()).map(factor));
            let mut batch = Batch {
                network,
                tour,
                balance,
                rewire: &mut self.rewire,
                steps,
                temperature,
                border_share: annealing.border_share,
                route_factors: factors,
                record: &mut self.record,
                random,
                clock,
            };
            for each in self.moves.get_or_insert_with(moves::all) {
                each.make(&mut batch);
            }
        });
        self.record.restore(network, &mut self.tour);
    }
}
