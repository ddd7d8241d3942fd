//! The one generation loop, with its stop rules, progress and checkpoints. It knows a method only
//! as a [`Search`].

mod best;
mod checkpoint;
mod convergence;
mod generations;
mod offspring;
mod progress;
mod search;
mod stage;
mod state;

pub(crate) use convergence::Convergence;
pub(crate) use progress::HistoryRow;
pub use progress::{Progress, StoppedBy};
pub(crate) use search::{Mating, Search, usual_grain};
pub(crate) use stage::{Clock, Limits, Stage, StopRule};

use crate::evaluate::Evaluator;
use crate::model::Solution;
use crate::population::Population;
use crate::problem::Problem;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

type ProgressCallback<'a> = Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send + 'a>;
type WarningCallback<'a> = Box<dyn FnMut(&str) + Send + 'a>;

/// How a run is started, watched and stopped.
pub(crate) struct Controls<'a> {
    pub start: Instant,
    pub initial: Option<Solution>,
    /// If set, that is no solution of the user's whose layout is kept, and this scales its
    /// temperature.
    pub reheating: Option<f64>,
    /// The share of a time limit that is left for what follows the search.
    pub spared_share: f64,
    pub keeps_history: bool,
    /// Takes the place of the first members. It is valid.
    pub first_population: Option<Population>,
    pub keeps_population: bool,
    /// If it is there, the method looks for a front, and leaves that in it.
    pub front: Option<Vec<Solution>>,
    pub checkpoint: Option<PathBuf>,
    /// A batch stores the result itself, and has no use for a checkpoint of a finished run.
    pub saves_at_end: bool,
    pub interrupt: &'a AtomicBool,
    pub on_progress: Option<ProgressCallback<'a>>,
    pub on_warning: Option<WarningCallback<'a>>,
    #[cfg(feature = "testing")]
    pub fatal_generation: Option<u64>,
}

impl Controls<'_> {
    /// For a run that begins now, and that nobody watches.
    pub fn new() -> Self {
        Self {
            start: Instant::now(),
            initial: None,
            reheating: None,
            spared_share: 0.0,
            keeps_history: false,
            first_population: None,
            keeps_population: false,
            front: None,
            checkpoint: None,
            saves_at_end: true,
            interrupt: &stage::NEVER,
            on_progress: None,
            on_warning: None,
            #[cfg(feature = "testing")]
            fatal_generation: None,
        }
    }

    /// For one run of several, which is watched and stopped as the whole is.
    pub fn lend(&mut self) -> Controls<'_> {
        Controls {
            start: self.start,
            keeps_history: self.keeps_history,
            interrupt: self.interrupt,
            on_progress: self
                .on_progress
                .as_mut()
                .map(|own| Box::new(own) as ProgressCallback<'_>),
            on_warning: self
                .on_warning
                .as_mut()
                .map(|own| Box::new(own) as WarningCallback<'_>),
            ..Controls::new()
        }
    }

    pub fn warn(&mut self, warnings: &[String]) {
        if let Some(report) = &mut self.on_warning {
            warnings.iter().for_each(|warning| report(warning));
        }
    }
}

/// All that one run needs but its method.
pub(crate) struct Engine<'r, 'a> {
    pub problem: &'r Problem,
    pub limits: Limits,
    pub seed: u64,
    /// Names the method and its parameters, so that a checkpoint of another search is refused.
    pub identity: String,
    pub evaluator: Evaluator,
    /// What the threads had run before the method was set up.
    pub cpu_at_start: Option<f64>,
    pub controls: &'r mut Controls<'a>,
}

/// How a run ended.
pub(crate) struct Finish {
    pub solution: Solution,
    pub lower_bound: f64,
    pub generations: u64,
    pub evaluations: u64,
    pub seconds: f64,
    pub cpu_seconds: Option<f64>,
    pub stopped_by: StoppedBy,
    pub population: Option<Population>,
    pub history: Vec<HistoryRow>,
    pub convergence: Convergence,
}
