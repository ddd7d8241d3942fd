//! What the engine tells of a run as it goes.

use serde::Serialize;
use std::fmt;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StoppedBy {
    /// The time was up.
    Time,
    /// The number of generations was reached.
    Generations,
    /// The target value was reached.
    Target,
    /// Too many generations brought no gain.
    Stall,
    /// The method had nothing left to try.
    Converged,
    /// The value is proved to be the best possible.
    Optimal,
    /// A signal or the progress callback ended the run.
    Interrupted,
    /// The number of evaluations was reached.
    Evaluations,
}

impl fmt::Display for StoppedBy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The state of a run after a generation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The number of this generation. The first population is generation 0.
    pub generation: u64,
    /// Seconds since the start.
    pub seconds: f64,
    /// The best value so far, to within the rounding of the integer costs. It is infinite until
    /// some routes keep the constraints.
    pub best: f64,
    /// The share of the time, the generations or the evaluations that is used, if any is limited.
    pub share_done: Option<f64>,
}

/// One row of `--history`.
#[derive(Clone, Copy, Debug, Serialize, serde::Deserialize)]
pub(crate) struct HistoryRow {
    pub generation: u64,
    pub best: f64,
    pub mean: f64,
    pub diversity: f64,
    pub seconds: f64,
    /// Checkpoints of the first two releases have none.
    #[serde(default)]
    pub evaluations: Option<u64>,
}
