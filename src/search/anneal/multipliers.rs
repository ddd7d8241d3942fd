//! What each member has learned about its routes.
//!
//! Under a soft maximum, a route that is hard to shorten settles some multiple of τ above the
//! others. Its multiplier rises until it does not, as a multiplier does in an augmented Lagrangian.
//! So the routes balance while τ is still large enough for cities to change hands.

use crate::search::tour::tuning::MULTIPLIER_FLOOR;
use serde::{Deserialize, Serialize};

/// A row for each member. An empty row stands for no multiplier on any route.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Multipliers(Vec<Vec<f32>>);

impl Multipliers {
    pub fn of(&self, member: usize) -> &[f32] {
        self.0.get(member).map_or(&[], Vec::as_slice)
    }

    /// Reuses the row, so that a child costs no allocation.
    pub fn inherit(&mut self, member: usize, multipliers: &[f32]) {
        if self.0.len() <= member {
            self.0.resize_with(member + 1, Vec::new);
        }
        self.0[member].clear();
        self.0[member].extend_from_slice(multipliers);
    }

    pub fn truncate(&mut self, members: usize) {
        self.0.truncate(members);
    }

    /// Moves each multiplier by up to `rate`, as its route is longer or shorter than the weighted
    /// mean.
    pub fn learn(&mut self, member: usize, lengths: &[u64], smoothing: f64, rate: f64) {
        let multipliers = &mut self.0[member];
        multipliers.resize(lengths.len(), 0.0);
        let weights = || {
            multipliers
                .iter()
                .map(|&multiplier| f64::from(multiplier).exp())
        };
        let weighted = weights()
            .zip(lengths)
            .map(|(weight, &length)| weight * length as f64);
        let level = weighted.sum::<f64>() / weights().sum::<f64>();
        for (multiplier, &length) in multipliers.iter_mut().zip(lengths) {
            *multiplier += (rate * ((length as f64 - level) / smoothing).clamp(-1.0, 1.0)) as f32;
        }
        let top = multipliers.iter().copied().fold(f32::MIN, f32::max);
        multipliers
            .iter_mut()
            .for_each(|multiplier| *multiplier = (*multiplier - top).max(MULTIPLIER_FLOOR));
    }

    /// Whether learning could have led here.
    pub fn is_valid(&self, salesmen: usize) -> bool {
        let is_in_range = |multiplier: &f32| (MULTIPLIER_FLOOR..=0.0).contains(multiplier);
        self.0
            .iter()
            .all(|row| (row.is_empty() || row.len() == salesmen) && row.iter().all(is_in_range))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn routes_that_answer_to_their_price_end_equally_long() {
        let unbiased = [9_000.0, 10_000.0, 10_500.0];
        let smoothing = 1_000.0;
        let mut multipliers = Multipliers::default();
        multipliers.inherit(0, &[0.0; 3]);
        let mut lengths = [0; 3];
        for _ in 0..100 {
            lengths = std::array::from_fn(|route| {
                (unbiased[route] - smoothing * multipliers.of(0)[route]) as u64
            });
            multipliers.learn(0, &lengths, smoothing.into(), 0.3);
        }
        assert!(
            lengths.iter().all(|length| length.abs_diff(10_500) <= 2),
            "{lengths:?}"
        );
    }

    #[test]
    fn a_route_that_stays_short_rests_on_the_floor() {
        let mut multipliers = Multipliers::default();
        multipliers.inherit(0, &[]);
        (0..100).for_each(|_| multipliers.learn(0, &[500, 20], 1.0, 0.3));
        assert_eq!(multipliers.of(0), [0.0, MULTIPLIER_FLOOR]);
        assert!(multipliers.is_valid(2));
    }

    #[test]
    fn rows_of_the_wrong_length_or_range_are_invalid() {
        for row in [
            vec![0.0],
            vec![0.0, 1.0],
            vec![0.0, -6.0],
            vec![0.0, f32::NAN],
        ] {
            assert!(!Multipliers(vec![row]).is_valid(2));
        }
    }
}
