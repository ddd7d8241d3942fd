//! Sequential edge exchange as a move of the annealing.

use super::{Batch, Move, NearbySampler};
use crate::operators::local_search::exchange::Attempt;
use crate::search::tour::tuning::{
    ASYMMETRIC_EXCHANGES_PER_STEP, EXCHANGE_BUDGET, EXCHANGE_SLACK, EXCHANGE_SLACK_PER_TEMPERATURE,
    EXCHANGES_PER_STEP,
};

/// Exchanges from random nodes, each made if its change is under the temperature's threshold.
pub(super) struct Exchanges;

impl Move for Exchanges {
    fn make(&mut self, batch: &mut Batch<'_>) {
        let (network, random) = (batch.network, &mut *batch.random);
        let [fewest, most] = if network.is_symmetric {
            EXCHANGES_PER_STEP.tour
        } else {
            ASYMMETRIC_EXCHANGES_PER_STEP
        };
        let per_step = (EXCHANGE_BUDGET / network.cities() as f64).clamp(fewest, most);
        let mut attempt = Attempt {
            network,
            tour: batch.tour,
            balance: batch.balance,
            rewire: batch.rewire,
            threshold: 0.0,
            slack: 0,
            may_trade: true,
        };
        let mut sampler = NearbySampler::default();
        for turn in 0..(batch.steps as f64 * per_step) as usize {
            let node = sampler.next(network.len(), random) as u32;
            attempt.threshold = batch.temperature.threshold(random);
            attempt.slack = (attempt.threshold * EXCHANGE_SLACK_PER_TEMPERATURE
                + EXCHANGE_SLACK * network.unit) as i64;
            attempt.threshold *= batch.route_factors[attempt.tour.route_of(node)];
            if attempt.find_from(node) {
                attempt.apply();
            }
            if turn % 64 == 63 && batch.clock.has_run_out() {
                break;
            }
        }
    }
}
