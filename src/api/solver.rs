//! A run from options to outcome.

use crate::bounds::obstacle;
use crate::engine::{Controls, Engine, Progress};
use crate::error::{Error, Result};
use crate::evaluate::Evaluator;
use crate::model::Solution;
use crate::options::Options;
use crate::outcome::{Outcome, Run};
use crate::pool::with_threads;
use crate::problem::Problem;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

const BLURRED: &str = "the costs span too many magnitudes for the search to tell all routes apart; \
    write `inf` where there is no road, and look for a stop that lies far from the others";

/// A run that can be watched, stopped, and started from a known solution.
/// [`solve`](crate::solve) is the short way.
pub struct Solver<'a> {
    problem: &'a Problem,
    options: &'a Options,
    pub(crate) controls: Controls<'a>,
    /// Takes the place of the one that the options name.
    pub(crate) evaluator: Option<Evaluator>,
}

impl<'a> Solver<'a> {
    /// A run of the options' search on a problem. Its time counts from now.
    pub fn new(problem: &'a Problem, options: &'a Options) -> Result<Self> {
        let mut controls = Controls::new();
        controls.initial = options
            .initial
            .as_ref()
            .map(|path| Solution::read(problem, path))
            .transpose()?;
        Ok(Self {
            problem,
            options,
            controls,
            evaluator: None,
        })
    }

    /// Starts from this solution. The result is never worse.
    pub fn initial(mut self, solution: &Solution) -> Result<Self> {
        let cities: Vec<Vec<usize>> = solution
            .routes()
            .iter()
            .map(|route| route.cities().to_vec())
            .collect();
        self.controls.initial = Some(Solution::new(self.problem, &cities)?);
        Ok(self)
    }

    /// Saves the whole state to this file now and then and at the end, and resumes from it if it
    /// exists. The time and the generations of the earlier run count towards the limits.
    #[must_use]
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Self {
        self.controls.checkpoint = Some(path.into());
        self
    }

    /// Whether to keep a row for each generation, for [`Outcome::save_history`].
    #[must_use]
    pub fn history(mut self, keeps_history: bool) -> Self {
        self.controls.keeps_history = keeps_history;
        self
    }

    /// Destroys the GPU device before this generation, as a driver's reset would.
    #[cfg(feature = "testing")]
    pub fn destroy_device_at(mut self, generation: u64) -> Self {
        self.controls.fatal_generation = Some(generation);
        self
    }

    /// Ends the run, with the best solution so far, once the flag is set.
    #[must_use]
    pub fn interrupted_by(mut self, flag: &'a AtomicBool) -> Self {
        self.controls.interrupt = flag;
        self
    }

    /// Calls `callback` after each generation. It can end the run by returning `Break`.
    #[must_use]
    pub fn on_progress(
        mut self,
        callback: impl FnMut(&Progress) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.controls.on_progress = Some(Box::new(callback));
        self
    }

    /// Calls `callback` once for each warning, as early as it is known.
    pub(crate) fn on_warning(mut self, callback: impl FnMut(&str) + Send + 'a) -> Self {
        self.controls.on_warning = Some(Box::new(callback));
        self
    }

    /// Searches until a stop rule is met.
    pub fn run(mut self) -> Result<Outcome> {
        self.options.validate()?;
        self.options.check_parameters()?;
        if let Some(cause) = obstacle(self.problem) {
            return Err(
                Error::runtime(format!("the forbidden arcs leave no solution: {cause}"))
                    .with_help("give those stops more connections"),
            );
        }
        let mut outcome = with_threads(self.options.threads, || self.search())?;
        if let Some(initial) = self
            .controls
            .initial
            .take()
            .filter(|initial| initial.value() < outcome.solution.value())
        {
            // The integer costs can rank two nearly equal solutions the other way round.
            outcome.solution = initial;
        }
        let forbidden = outcome.solution.forbidden_arcs(&self.problem.model);
        if !forbidden.is_empty() {
            let arcs = forbidden[..forbidden.len().min(5)].join(", ");
            return Err(Error::runtime(format!(
                "no solution was found without a forbidden arc; the best one needs {arcs}"
            ))
            .with_help("give those stops more connections, or change the number of salesmen"));
        }
        if !outcome.is_optimal() && self.problem.costs.blurs(&outcome.solution) {
            self.controls.warn(&[BLURRED.to_owned()]);
            outcome.warnings.push(BLURRED.to_owned());
        }
        Ok(outcome)
    }

    fn search(&mut self) -> Result<Outcome> {
        let options = self.options;
        let method = options.chosen_method();
        let evaluator = self
            .evaluator
            .take()
            .map_or_else(|| Evaluator::new(self.problem, options), Ok)?;
        let caveat = (method.description().caveat)(self.problem);
        let early_warnings = evaluator.warnings().len();
        self.controls.warn(evaluator.warnings());
        self.controls.warn(caveat.as_slice());
        let mut engine = Engine {
            problem: self.problem,
            limits: options.limits,
            seed: options.chosen_seed(),
            identity: options.search_identity(),
            evaluator,
            controls: &mut self.controls,
        };
        let finish = (method.description().run)(&mut engine, &options.parameters)?;
        let evaluator = engine.evaluator;
        self.controls.warn(&evaluator.warnings()[early_warnings..]);
        let run = Run {
            method,
            backend: evaluator.backend(),
            device: evaluator.device(),
            software: evaluator.is_software(),
            seed: options.chosen_seed(),
            threads: rayon::current_num_threads(),
            generations: finish.generations,
            evaluations: finish.evaluations,
            seconds: finish.seconds,
            stopped_by: finish.stopped_by,
        };
        Ok(Outcome {
            solution: finish.solution,
            lower_bound: finish.lower_bound,
            run,
            warnings: evaluator.warnings().iter().cloned().chain(caveat).collect(),
            history: finish.history,
            convergence: finish.convergence,
            command: None,
        })
    }
}
