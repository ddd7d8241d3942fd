//! What each member has learned about its routes.
//!
//! Under a soft maximum, a route that is hard to shorten settles some multiple of τ above the
//! others. Its multiplier rises until it does not, as a multiplier does in an augmented Lagrangian.
//! So the routes balance while τ is still large enough for cities to change hands.

use super::tuning::MULTIPLIER_FLOOR;
use crate::population::Population;
use serde::{Deserialize, Serialize};

/// A row for each member. An empty row stands for no multiplier on any route.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Multipliers(Vec<Vec<f32>>);

impl Multipliers {
    pub fn of(&self, member: usize) -> &[f32] {
        self.0.get(member).map_or(&[], Vec::as_slice)
    }

    /// What the children inherit and, at a `rate`, learn from their scores.
    pub fn of_children<'a>(
        children: &Population,
        inherited: impl Fn(usize) -> &'a [f32],
        smoothing: f64,
        rate: Option<f64>,
    ) -> Self {
        let mut rows = Vec::from_iter((0..children.len()).map(|child| inherited(child).to_vec()));
        if let Some(rate) = rate {
            for (child, row) in rows.iter_mut().enumerate() {
                learn(row, children.score(child).lengths(), smoothing, rate);
            }
        }
        Self(rows)
    }

    /// None unless learning could have led here.
    pub fn check(&self, salesmen: usize) -> Option<()> {
        let is_in_range = |multiplier: &f32| (MULTIPLIER_FLOOR..=0.0).contains(multiplier);
        let is_valid =
            |row: &Vec<f32>| [0, salesmen].contains(&row.len()) && row.iter().all(is_in_range);
        self.0.iter().all(is_valid).then_some(())
    }
}

/// Moves each multiplier by up to `rate`, as its route is longer or shorter than the weighted mean.
fn learn(row: &mut Vec<f32>, lengths: &[u64], smoothing: f64, rate: f64) {
    row.resize(lengths.len(), 0.0);
    let weights = || row.iter().map(|&multiplier| f64::from(multiplier).exp());
    let weighted = weights()
        .zip(lengths)
        .map(|(weight, &length)| weight * length as f64);
    let level = weighted.sum::<f64>() / weights().sum::<f64>();
    for (multiplier, &length) in row.iter_mut().zip(lengths) {
        *multiplier += (rate * ((length as f64 - level) / smoothing).clamp(-1.0, 1.0)) as f32;
    }
    let top = row.iter().copied().fold(f32::MIN, f32::max);
    for multiplier in row {
        *multiplier = (*multiplier - top).max(MULTIPLIER_FLOOR);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn routes_that_answer_to_their_price_end_equally_long() {
        let unbiased = [9_000.0, 10_000.0, 10_500.0];
        let smoothing = 1_000.0;
        let mut row = vec![0.0; 3];
        let mut lengths = [0; 3];
        for _ in 0..100 {
            lengths =
                std::array::from_fn(|route| (unbiased[route] - smoothing * row[route]) as u64);
            learn(&mut row, &lengths, smoothing.into(), 0.3);
        }
        assert!(
            lengths.iter().all(|length| length.abs_diff(10_500) <= 2),
            "{lengths:?}"
        );
    }

    #[test]
    fn a_route_that_stays_short_rests_on_the_floor() {
        let mut row = Vec::new();
        (0..100).for_each(|_| learn(&mut row, &[500, 20], 1.0, 0.3));
        assert_eq!(row, [0.0, MULTIPLIER_FLOOR]);
        assert!(Multipliers(vec![row]).check(2).is_some());
    }

    #[test]
    fn rows_of_the_wrong_length_or_range_are_invalid() {
        for row in [
            vec![0.0],
            vec![0.0, 1.0],
            vec![0.0, -6.0],
            vec![0.0, f32::NAN],
        ] {
            assert!(Multipliers(vec![row]).check(2).is_none());
        }
    }
}
