//! What a run reports when it ends.

use crate::engine::{HistoryRow, StoppedBy};
use crate::evaluate::Backend;
use crate::methods::Method;
use crate::model::Solution;
use serde::Serialize;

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
    pub(crate) changed_hands: Option<usize>,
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

    /// How many cities of the initial solution another salesman now serves, if there was one.
    pub fn changed_hands(&self) -> Option<usize> {
        self.changed_hands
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
