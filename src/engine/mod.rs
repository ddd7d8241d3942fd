//! Runs a method on a problem: the generation loop, stop rules and progress.

mod best;
mod checkpoint;
mod generations;
mod nursery;
mod outcome;
mod pool;

pub use outcome::{Outcome, Progress, Run, StoppedBy};
pub(crate) use pool::Pool;

use crate::error::{Error, Result};
use crate::evaluate::Evaluator;
use crate::memetic::Memetic;
use crate::methods::{
    self, Method, adaptive::Adaptive, gal::Gal, priority::Priority, steady_state::SteadyState,
    virtual_depot::VirtualDepot,
};
use crate::model::Solution;
use crate::options::Options;
use crate::problem::Problem;
use generations::evolve;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

type ProgressCallback<'a> = Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send + 'a>;
type WarningCallback<'a> = Box<dyn FnMut(&str) + Send + 'a>;

/// A run that can be watched, stopped, and started from a known solution.
/// [`solve`](crate::solve) is the short way.
pub struct Solver<'a> {
    problem: &'a Problem,
    pub(crate) options: &'a Options,
    pub(crate) start: Instant,
    pub(crate) initial: Option<Solution>,
    keeps_history: bool,
    checkpoint: Option<PathBuf>,
    /// A batch stores the result itself, and has no use for a checkpoint of a finished run.
    pub(crate) saves_at_end: bool,
    interrupt: &'a AtomicBool,
    on_progress: Option<ProgressCallback<'a>>,
    on_warning: Option<WarningCallback<'a>>,
    #[cfg(feature = "testing")]
    fatal_generation: Option<u64>,
}

impl<'a> Solver<'a> {
    pub(crate) fn bare(problem: &'a Problem, options: &'a Options) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self {
            problem,
            options,
            start: Instant::now(),
            initial: None,
            keeps_history: false,
            checkpoint: None,
            saves_at_end: true,
            interrupt: &NEVER,
            on_progress: None,
            on_warning: None,
            #[cfg(feature = "testing")]
            fatal_generation: None,
        }
    }

    /// Starts from this solution. The result is never worse.
    pub fn initial(mut self, solution: &Solution) -> Result<Self> {
        let cities: Vec<Vec<usize>> = solution.routes().iter().map(|route| route.cities().to_vec()).collect();
        self.initial = Some(Solution::new(self.problem, &cities)?);
        Ok(self)
    }

    /// Saves the whole state to this file now and then and at the end, and resumes from it if it
    /// exists. The time and the generations of the earlier run count towards the limits.
    #[must_use]
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Self {
        self.checkpoint = Some(path.into());
        self
    }

    /// Whether to keep a row for each generation, for [`Outcome::save_history`].
    #[must_use]
    pub fn history(mut self, keeps_history: bool) -> Self {
        self.keeps_history = keeps_history;
        self
    }

    /// Destroys the GPU device before this generation, as a driver's reset would.
    #[cfg(feature = "testing")]
    pub fn destroy_device_at(self, generation: u64) -> Self {
        Self { fatal_generation: Some(generation), ..self }
    }

    /// Ends the run, with the best solution so far, once the flag is set.
    #[must_use]
    pub fn interrupted_by(mut self, flag: &'a AtomicBool) -> Self {
        self.interrupt = flag;
        self
    }

    /// Calls `callback` after each generation. It can end the run by returning `Break`.
    #[must_use]
    pub fn on_progress(mut self, callback: impl FnMut(&Progress) -> ControlFlow<()> + Send + 'a) -> Self {
        self.on_progress = Some(Box::new(callback));
        self
    }

    /// Calls `callback` once for each warning, as early as it is known.
    pub(crate) fn on_warning(mut self, callback: impl FnMut(&str) + Send + 'a) -> Self {
        self.on_warning = Some(Box::new(callback));
        self
    }

    /// Searches until a stop rule is met.
    pub fn run(mut self) -> Result<Outcome> {
        self.options.validate()?;
        self.options.check_parameters()?;
        if let Some(cause) = crate::bounds::obstacle(self.problem) {
            return Err(Error::runtime(format!("the forbidden arcs leave no solution: {cause}"))
                .with_help("give those stops more connections"));
        }
        let mut outcome = with_threads(self.options.threads, || self.search())?;
        if let Some(initial) = self.initial.take().filter(|initial| initial.value() < outcome.solution.value()) {
            // The integer costs can rank two nearly equal solutions the other way round.
            outcome.solution = initial;
        }
        let forbidden = outcome.solution.forbidden_arcs(&self.problem.model);
        if forbidden.is_empty() {
            if !outcome.is_optimal() && self.problem.costs.blurs(&outcome.solution) {
                let warning = ["the costs span too many magnitudes for the search to tell all routes apart; \
                    write `inf` where there is no road, and look for a stop that lies far from the others"
                    .to_owned()];
                self.warn(&warning);
                outcome.warnings.extend(warning);
            }
            return Ok(outcome);
        }
        let arcs = forbidden[..forbidden.len().min(5)].join(", ");
        Err(Error::runtime(format!("no solution was found without a forbidden arc; the best one needs {arcs}"))
            .with_help("give those stops more connections, or change the number of salesmen"))
    }

    fn search(&mut self) -> Result<Outcome> {
        let (problem, options) = (self.problem, self.options);
        let given = &options.parameters;
        let evaluator = Evaluator::new(problem, options)?;
        let mut early = evaluator.warnings().to_vec();
        let known_to_evaluator = early.len();
        if options.chosen_method() == Method::Gal {
            early.extend(methods::gal::warning(problem));
        }
        self.warn(&early);
        let mut outcome = match options.chosen_method() {
            Method::Gal => evolve(self, Gal::new(problem, given), evaluator),
            Method::Adaptive => evolve(self, Adaptive::new(problem, given, &options.limits), evaluator),
            Method::VirtualDepot => evolve(self, VirtualDepot::new(problem, given), evaluator),
            Method::SteadyState => evolve(self, SteadyState::new(problem, given), evaluator),
            Method::Priority => evolve(self, Priority::new(problem, given), evaluator),
            Method::Memetic => {
                evolve(self, Memetic::new(problem, given, &options.limits, self.initial.is_some()), evaluator)
            }
        }?;
        self.warn(&outcome.warnings[known_to_evaluator..]);
        outcome.warnings.extend_from_slice(&early[known_to_evaluator..]);
        Ok(outcome)
    }

    fn warn(&mut self, warnings: &[String]) {
        if let Some(report) = &mut self.on_warning {
            warnings.iter().for_each(|warning| report(warning));
        }
    }

    /// The facts that do not depend on the search.
    fn facts(&self, evaluator: &Evaluator) -> Run {
        Run {
            method: self.options.chosen_method(),
            backend: evaluator.backend(),
            device: evaluator.device(),
            software: evaluator.is_software(),
            seed: self.options.chosen_seed(),
            threads: rayon::current_num_threads(),
            generations: 0,
            evaluations: 0,
            seconds: self.start.elapsed().as_secs_f64(),
            stopped_by: StoppedBy::Optimal,
        }
    }
}

/// Runs `work` inside a pool of this many threads, so that handing out work wakes no sleeper.
pub(crate) fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let is_in_pool = rayon::current_thread_index().is_some();
    if is_in_pool && threads.is_none_or(|threads| threads == rayon::current_num_threads()) {
        return work();
    }
    Pool::new(threads.unwrap_or(0))?.install(work)
}
