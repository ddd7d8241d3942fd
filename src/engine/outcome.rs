//! What a run reports, while it goes and when it ends.

use crate::evaluate::Backend;
use crate::methods::Method;
use crate::model::Solution;
use serde::Serialize;
use std::fmt;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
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
    /// The best value so far, to within the rounding of the integer costs.
    pub best: f64,
    /// The share of the time or the generations that is used, if either is limited.
    pub share_done: Option<f64>,
}

/// The facts of a finished run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The search that ran.
    pub method: Method,
    /// Where the last generation was scored.
    pub backend: Backend,
    /// The adapter's name, or the CPU's kind of instructions.
    pub device: String,
    /// Whether that adapter imitates a GPU on the CPU.
    pub software: bool,
    /// The seed of the random choices.
    pub seed: u64,
    /// The number of CPU threads.
    pub threads: usize,
    /// The generations bred after the first population.
    pub generations: u64,
    /// The chromosomes that the evaluator scored.
    pub evaluations: u64,
    /// The time taken.
    pub seconds: f64,
    /// Why the run ended.
    pub stopped_by: StoppedBy,
}

/// One row of `--history`.
#[derive(Clone, Copy, Debug, Serialize, serde::Deserialize)]
pub(crate) struct HistoryRow {
    pub generation: u64,
    pub best: f64,
    pub mean: f64,
    pub diversity: f64,
    pub seconds: f64,
}

/// The best solution of a run, and what is known about it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) solution: Solution,
    pub(crate) lower_bound: f64,
    pub(crate) run: Run,
    pub(crate) warnings: Vec<String>,
    pub(crate) history: Vec<HistoryRow>,
    /// Seconds, and the best value by then.
    pub(crate) convergence: Vec<[f64; 2]>,
    /// The command that gives this run again.
    pub(crate) command: Option<String>,
}

impl Outcome {
    /// The best routes that were found.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// A value that no solution can beat.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// Whether the value equals the lower bound.
    pub fn is_optimal(&self) -> bool {
        self.solution.value() <= self.lower_bound
    }

    /// How the run went.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// What the user should know about the run, such as a move from the GPU to the CPU.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
