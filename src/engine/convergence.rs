//! The best value so far, against time and against work.

use serde::{Deserialize, Serialize};

/// A curve keeps about one point for each time its axis grows by this factor.
const SPACING: f64 = 1.08;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Convergence {
    /// Seconds, and the best value by then.
    #[serde(rename = "convergence")]
    pub by_seconds: Vec<[f64; 2]>,
    #[serde(rename = "convergence_by_evaluations")]
    pub by_evaluations: Vec<[f64; 2]>,
}

impl Convergence {
    pub(super) fn note(&mut self, seconds: f64, evaluations: u64, value: f64) {
        for (curve, moment) in [
            (&mut self.by_seconds, seconds),
            (&mut self.by_evaluations, evaluations as f64),
        ] {
            if matches!(curve[..], [.., [before, _], _] if moment < before * SPACING) {
                curve.pop();
            }
            curve.push([moment, value]);
        }
    }
}
