//! What a generation minimises. For min-max it is a smooth maximum that sharpens over the run: the
//! longest route alone is blind to gains on the others, which make room for its cities.

use super::tuning::*;
use crate::operators::routes::network::Network;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::population::{Gene, Population, Rank};
use rayon::prelude::*;

/// Ranks that one thread makes at a time.
const RANKS_PER_TASK: usize = 2048;

/// The arguments of a [`SmoothMax`].
#[derive(Clone, Copy)]
pub(super) struct Fitness {
    /// None for the total alone.
    pub total_weight: Option<f64>,
    pub smoothing: f64,
}

impl Fitness {
    /// All but the objective itself.
    pub fn sharp(network: &Network) -> Self {
        Self {
            total_weight: network.problem.is_balanced().then_some(LEAST_TOTAL_WEIGHT),
            smoothing: network.unit * SHARP_SMOOTHING,
        }
    }

    pub fn for_construction(network: &Network) -> Self {
        Self {
            total_weight: network.problem.is_balanced().then_some(TOTAL_WEIGHT),
            smoothing: network.unit * CONSTRUCTION_SMOOTHING,
        }
    }

    /// For sums under which the best routes are not known. It begins as a construction does.
    pub fn by_unit(network: &Network, share: f64, progress: f64) -> Self {
        let first = Self::for_construction(network);
        match share > 0.0 {
            true => Self {
                smoothing: first.smoothing
                    * (LAST_SMOOTHING / CONSTRUCTION_SMOOTHING).powf(progress),
                ..first
            },
            false => Self::sharp(network),
        }
    }

    /// For routes of which the best measure `[longest, total]`, at this share of a run that begins
    /// with a smoothing of `share` of the mean route.
    pub fn smoothed(
        network: &Network,
        [longest, total]: [u64; 2],
        share: f64,
        progress: f64,
    ) -> Self {
        if !network.problem.is_balanced() || share == 0.0 {
            return Self::sharp(network);
        }
        let salesmen = network.salesmen() as f64;
        let ceiling = MAX_ROUTE_PER_CITY * network.unit * network.cities() as f64;
        let first = share * (total as f64 / salesmen).clamp(1.0, ceiling);
        let last = first.min(network.unit * LAST_SMOOTHING);
        let smoothing = first * (last / first).powf(progress);
        let most_weight = TOTAL_WEIGHT_PER_GAP * salesmen * network.gap_share(longest);
        Self {
            total_weight: Some(TOTAL_WEIGHT.min(most_weight).max(LEAST_TOTAL_WEIGHT)),
            smoothing: smoothing.min(SMOOTHING_PER_GAP * network.gap(longest)),
        }
    }

    /// On the scale of the longest route, or of the total.
    pub fn ranks<G: Gene>(self, population: &Population<G>) -> Vec<Rank> {
        let rank = |balance: &mut SmoothMax, index: usize| {
            let score = population.score(index);
            let Some(weight) = self.total_weight else {
                return (score.total(), score.longest());
            };
            let lengths: &[i64] = bytemuck::cast_slice(score.lengths());
            balance.reset(Some(weight), self.smoothing, lengths);
            let mean = balance.cost(lengths) / (lengths.len() as f64 * (1.0 + weight));
            (mean as u64, score.total())
        };
        let indices = (0..population.len())
            .into_par_iter()
            .with_min_len(RANKS_PER_TASK);
        indices.map_init(SmoothMax::default, rank).collect()
    }
}
