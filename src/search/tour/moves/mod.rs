//! The moves of annealing, and the list of them.

pub(super) mod exchange;
mod insertion;
mod rebuild;
pub(super) mod record;
mod ruin_recreate;
pub(super) mod squeeze;

use super::tuning::{CITIES_PER_NEARBY_STEP, MOST_NEARBY_STEPS};
use crate::engine::Clock;
use crate::operators::routes::network::Network;
use crate::operators::routes::rewire::Rewire;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::operators::routes::tour::Tour;
use crate::population::Rank;
use crate::random::Random;
use crate::search::anneal::Temperature;
use record::Record;

/// A way to change routes. It keeps its own working memory from one batch to the next.
pub(super) trait Move: Send {
    /// Does its share of the batch's steps, and leaves the result in the batch's tour.
    fn make(&mut self, batch: &mut Batch<'_>);
}

/// Annealing gives each of these a turn, in this order.
pub(super) fn all() -> Vec<Box<dyn Move>> {
    vec![
        Box::new(exchange::Exchanges),
        Box::new(ruin_recreate::RuinRecreate::default()),
    ]
}

/// How a child is annealed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Annealing {
    pub steps: usize,
    pub temperature: f64,
    pub smoothing: f64,
    /// A route with slack weighs little in the cost, and one temperature for all would melt it. At
    /// 0 there is one temperature; at 1 each route's follows its weight.
    pub evenness: f64,
    /// The share of the steps that are centred where two routes meet.
    pub border_share: f64,
    /// A state that beats this is returned in place of the last one.
    pub record: Option<Rank>,
}

/// A short stretch of annealing, with all that a move works on.
pub(super) struct Batch<'a> {
    pub network: &'a Network,
    pub tour: &'a mut Tour,
    pub balance: &'a mut SmoothMax,
    pub rewire: &'a mut Rewire,
    pub steps: usize,
    pub temperature: Temperature,
    pub border_share: f64,
    /// What the temperature is multiplied by on each route.
    pub route_factors: &'a [f64],
    pub record: &'a mut Record,
    pub random: &'a mut Random,
    pub clock: &'a Clock<'a>,
}

/// Picks indices in short runs, so that on a large instance a step finds its data in the cache.
#[derive(Default)]
struct NearbySampler {
    place: usize,
    left: usize,
}

impl NearbySampler {
    fn has_ended(&self) -> bool {
        self.left == 0
    }

    #[inline]
    fn next(&mut self, count: usize, random: &mut Random) -> usize {
        if self.has_ended() {
            self.place = random.below(count);
            self.left = (1 + count / CITIES_PER_NEARBY_STEP).min(MOST_NEARBY_STEPS);
        }
        self.place = if self.place + 1 < count {
            self.place + 1
        } else {
            0
        };
        self.left -= 1;
        self.place
    }
}
