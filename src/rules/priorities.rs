//! Of the stops that are left out, the sum of the priorities counts first, and then their number.

use crate::costs::ticks::round_scale;
use crate::model::Model;

/// All priorities together stay under this, so that a rank holds them beside a number of cities.
const MOST_PRIORITY: f64 = (1u64 << 38) as f64;

#[derive(Debug)]
pub(crate) struct Priorities {
    /// For each node.
    pub amounts: Vec<i64>,
}

impl Priorities {
    pub(super) fn new(model: &Model) -> Self {
        let stated = || (0..model.is_city.len()).map(|node| model.priority(node));
        let scale = round_scale(MOST_PRIORITY / stated().sum::<f64>().max(f64::MIN_POSITIVE));
        let amount =
            |priority: f64| ((priority * scale).round() as i64).max((priority > 0.0).into());
        Self {
            amounts: stated().map(amount).collect(),
        }
    }
}

/// Both figures as one, of which less is better.
#[inline]
pub(crate) fn shortage(priority: u64, cities: u64) -> u64 {
    (priority << 21) + cities
}
