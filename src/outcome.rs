//! What a run reports when it ends.

use crate::engine::{Convergence, HistoryRow, StoppedBy};
use crate::evaluate::Backend;
use crate::methods::Method;
use crate::model::{Change, Solution};
use crate::population::Population;
use crate::problem::Problem;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock};
use sysinfo::{CpuRefreshKind, RefreshKind, System};

/// The facts of a finished run.
#[derive(Clone, Debug, Serialize, Deserialize)]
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
    /// The release of this library.
    #[serde(default)]
    pub version: String,
    /// The name of the CPU.
    #[serde(default)]
    pub processor: String,
    /// The index of the adapter, as [`adapters`](crate::adapters) lists it. None on the CPU.
    #[serde(default)]
    pub device_index: Option<usize>,
    /// The time for which the threads of the search have run, added up. None outside Linux, and on
    /// threads that are no [`Pool`](crate::Pool).
    #[serde(default)]
    pub cpu_seconds: Option<f64>,
    /// The part of `seconds` in which the CPU scored. None if a GPU did, or many searches ran.
    #[serde(default)]
    pub scoring_seconds: Option<f64>,
}

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) fn processor() -> &'static str {
    static NAME: OnceLock<String> = OnceLock::new();
    NAME.get_or_init(|| {
        let system =
            System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
        let brand = system
            .cpus()
            .first()
            .map(|cpu| cpu.brand().trim())
            .filter(|brand| !brand.is_empty());
        brand.unwrap_or(std::env::consts::ARCH).to_owned()
    })
}

/// The best solution of a run, and what is known about it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) solution: Solution,
    pub(crate) lower_bound: f64,
    pub(crate) run: Run,
    pub(crate) warnings: Vec<String>,
    pub(crate) history: Vec<HistoryRow>,
    pub(crate) convergence: Convergence,
    /// The command that gives this run again.
    pub(crate) command: Option<String>,
    pub(crate) changed_hands: Option<usize>,
    pub(crate) fewest: Option<Fewest>,
    pub(crate) population: Option<Arc<Population>>,
    pub(crate) revision: Revision,
}

/// What is known of a plan that comes from an earlier one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Revision {
    /// The whole day with its past, if it was planned again.
    pub day: Option<Problem>,
    pub changes: Option<Vec<Change>>,
    /// The rules that it breaks, after changes by hand.
    pub violations: Vec<String>,
    /// Whether `run` only stands in, since the file told of none.
    pub lacks_run: bool,
}

/// The salesmen that `--salesmen auto` chose.
#[derive(Clone, Debug)]
pub(crate) struct Fewest {
    pub problem: Problem,
    pub is_proved: bool,
}

impl Outcome {
    /// For routes that no search has found.
    pub(crate) fn without_run(solution: Solution) -> Self {
        let run = Run {
            method: Method::Memetic,
            backend: Backend::Cpu,
            device: String::new(),
            software: false,
            seed: 0,
            threads: 0,
            generations: 0,
            evaluations: 0,
            seconds: 0.0,
            stopped_by: StoppedBy::Converged,
            version: VERSION.to_owned(),
            processor: String::new(),
            device_index: None,
            cpu_seconds: None,
            scoring_seconds: None,
        };
        Self {
            solution,
            lower_bound: 0.0,
            run,
            warnings: Vec::new(),
            history: Vec::new(),
            convergence: Convergence::default(),
            command: None,
            changed_hands: None,
            fewest: None,
            population: None,
            revision: Revision {
                lacks_run: true,
                ..Revision::default()
            },
        }
    }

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

    /// The problem that the solution belongs to: the one that was solved or, where the fewest
    /// salesmen were asked for, that with the chosen ones alone. After a replanning it is the day
    /// with its past. The methods that save and draw take either.
    pub fn problem<'a>(&'a self, solved: &'a Problem) -> &'a Problem {
        let chosen = self.fewest.as_ref().map(|fewest| &fewest.problem);
        self.revision.day.as_ref().or(chosen).unwrap_or(solved)
    }

    /// The first rule that this salesman's route breaks, after changes by hand.
    pub(crate) fn violation_of(&self, problem: &Problem, salesman: usize) -> Option<String> {
        self.revision.violations.first()?;
        problem
            .model
            .first_violation(salesman, self.solution.routes()[salesman].cities())
    }

    /// After [`replan`](crate::replan), the stops whose salesman or time differs from the earlier plan's.
    pub fn changes(&self) -> &[Change] {
        self.revision.changes.as_deref().unwrap_or_default()
    }

    /// Where the fewest salesmen were asked for, whether one fewer is proved impossible.
    pub fn is_fewest(&self) -> Option<bool> {
        self.fewest.as_ref().map(|fewest| fewest.is_proved)
    }

    /// The last whole generation with its scores, if the [`Solver`](crate::Solver) kept it.
    pub fn population(&self) -> Option<&Population> {
        self.population.as_deref()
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

/// A value that no solution can beat, from [`bound`](crate::bound).
#[derive(Clone, Debug)]
pub struct Bound {
    pub(crate) value: f64,
    pub(crate) is_exact: bool,
    pub(crate) seconds: f64,
    pub(crate) is_interrupted: bool,
    pub(crate) warnings: Vec<String>,
}

impl Bound {
    /// In the unit of the lengths.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether some solution is known to have that value.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Why the bound is weaker than it might be.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
