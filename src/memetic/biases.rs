//! What each member has learned about its routes.
//!
//! Under a soft maximum, a route that is hard to shorten settles some multiple of τ above the
//! others. Its bias rises until it does not, as a multiplier does in an augmented Lagrangian. So
//! the routes balance while τ is still large enough for cities to change hands.

use super::tuning::BIAS_FLOOR;
use serde::{Deserialize, Serialize};

/// A row for each member. An empty row stands for no bias on any route.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Biases(Vec<Vec<f32>>);

impl Biases {
    pub fn of(&self, member: usize) -> &[f32] {
        self.0.get(member).map_or(&[], Vec::as_slice)
    }

    /// Reuses the row, so that a child costs no allocation.
    pub fn inherit(&mut self, member: usize, biases: &[f32]) {
        if self.0.len() <= member {
            self.0.resize_with(member + 1, Vec::new);
        }
        self.0[member].clear();
        self.0[member].extend_from_slice(biases);
    }

    pub fn truncate(&mut self, members: usize) {
        self.0.truncate(members);
    }

    /// Moves each bias by up to `rate`, as its route is longer or shorter than the weighted mean.
    pub fn learn(&mut self, member: usize, lengths: &[u64], softness: f64, rate: f64) {
        let biases = &mut self.0[member];
        biases.resize(lengths.len(), 0.0);
        let weights = || biases.iter().map(|&bias| f64::from(bias).exp());
        let weighted = weights()
            .zip(lengths)
            .map(|(weight, &length)| weight * length as f64);
        let level = weighted.sum::<f64>() / weights().sum::<f64>();
        for (bias, &length) in biases.iter_mut().zip(lengths) {
            *bias += (rate * ((length as f64 - level) / softness).clamp(-1.0, 1.0)) as f32;
        }
        let top = biases.iter().copied().fold(f32::MIN, f32::max);
        biases
            .iter_mut()
            .for_each(|bias| *bias = (*bias - top).max(BIAS_FLOOR));
    }

    /// Whether learning could have led here.
    pub fn is_valid(&self, salesmen: usize) -> bool {
        let is_in_range = |bias: &f32| (BIAS_FLOOR..=0.0).contains(bias);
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
        let softness = 1_000.0;
        let mut biases = Biases::default();
        biases.inherit(0, &[0.0; 3]);
        let mut lengths = [0; 3];
        for _ in 0..100 {
            lengths = std::array::from_fn(|route| {
                (unbiased[route] - softness * biases.of(0)[route]) as u64
            });
            biases.learn(0, &lengths, softness.into(), 0.3);
        }
        assert!(
            lengths.iter().all(|length| length.abs_diff(10_500) <= 2),
            "{lengths:?}"
        );
    }

    #[test]
    fn a_route_that_stays_short_rests_on_the_floor() {
        let mut biases = Biases::default();
        biases.inherit(0, &[]);
        (0..100).for_each(|_| biases.learn(0, &[500, 20], 1.0, 0.3));
        assert_eq!(biases.of(0), [0.0, BIAS_FLOOR]);
        assert!(biases.is_valid(2));
    }

    #[test]
    fn rows_of_the_wrong_length_or_range_are_invalid() {
        for row in [
            vec![0.0],
            vec![0.0, 1.0],
            vec![0.0, -6.0],
            vec![0.0, f32::NAN],
        ] {
            assert!(!Biases(vec![row]).is_valid(2));
        }
    }
}
