//! A run from options to outcome.

use super::initial;
use crate::bounds::{Effort, ensure_solvable};
use crate::engine::{Controls, Engine, Limits, Progress, StoppedBy};
use crate::error::{Error, ErrorCode, Result, bail, counted};
use crate::evaluate::validity::ensure_whole;
use crate::evaluate::{Backend, Evaluator};
use crate::methods::{Method, Parameters};
use crate::model::Solution;
use crate::model::plan::Plan;
use crate::options::Options;
use crate::outcome::{Outcome, Run, VERSION, processor};
use crate::pool::{cpu_seconds, cpu_seconds_since, with_threads};
use crate::population::Population;
use crate::problem::Problem;
use crate::search::usual_seconds;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

const BLURRED: &str = "the costs span too many magnitudes for the search to tell all routes apart; \
    write `inf` where there is no road, and look for a stop that lies far from the others";

/// The share of a run that goes into raising its lower bound.
const BOUND_SHARE: f64 = 0.027;
/// What the published methods take at least, on a few cores.
const LEAST_SECONDS_PER_GENE: f64 = 1.5e-9;
const PINS_HELP: &str = "--keep-salesmen holds each old stop to its salesman; leave it out, or \
    give --allow-unserved";
const UNUSED_PLAN: &str =
    "the initial routes could not be completed, so the search starts without them";

/// A run that can be watched, stopped, and started from a known solution.
/// [`solve`](crate::solve) is the short way.
pub struct Solver<'a> {
    pub(super) problem: &'a Problem,
    pub(super) options: &'a Options,
    pub(crate) controls: Controls<'a>,
    /// Takes the place of the one that the options name.
    pub(crate) evaluator: Option<Evaluator>,
    pub(super) plan: Option<Plan>,
}

impl<'a> Solver<'a> {
    /// A run of the options' search on a problem. Its time counts from now.
    pub fn new(problem: &'a Problem, options: &'a Options) -> Result<Self> {
        let mut solver = Self::bare(problem, options);
        solver.plan = options
            .initial
            .as_ref()
            .map(|path| initial::read(problem, path))
            .transpose()?
            .or_else(|| initial::of_steps(problem));
        Ok(solver)
    }

    /// Without the options' initial solution.
    pub(super) fn bare(problem: &'a Problem, options: &'a Options) -> Self {
        Self {
            problem,
            options,
            controls: Controls::new(),
            evaluator: None,
            plan: None,
        }
    }

    /// Starts from this solution. The result is never worse.
    pub fn initial(mut self, solution: &Solution) -> Result<Self> {
        self.plan = Some(Plan::new(
            Solution::new(self.problem, &solution.city_lists())?.city_lists(),
        ));
        Ok(self)
    }

    /// Starts from these chromosomes, as they are. Their number is the size of the population,
    /// unless the options ask for more. The default search takes none.
    pub fn first_population(mut self, population: Population) -> Result<Self> {
        ensure_whole(self.problem, &population)?;
        self.controls.first_population = Some(population);
        Ok(self)
    }

    /// Whether to keep the last generation, for [`Outcome::population`].
    #[must_use]
    pub fn keep_population(mut self, keeps_population: bool) -> Self {
        self.controls.keeps_population = keeps_population;
        self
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

    /// Counts the time from then; or from when a server's matrix was there, if that is later.
    pub(crate) fn started_at(mut self, start: Instant) -> Self {
        let roads = self.problem.instance().roads.as_ref();
        self.controls.start = roads.map_or(start, |roads| start.max(roads.ready_at));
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
        if self.problem.model.wants_fewest {
            return with_threads(self.options.threads, || super::fewest::find(self));
        }
        let mut outcome = with_threads(self.options.threads, || self.run_and_prove())
            .map_err(|error| self.with_likely_cause(error))?;
        self.plan
            .iter()
            .for_each(|plan| initial::hand_over(plan, &self.problem.model, &mut outcome));
        Ok(outcome)
    }

    fn with_likely_cause(&self, error: Error) -> Error {
        use ErrorCode::{Disconnected, Infeasible, NoSolutionFound};
        let pins = self.options.keeps_salesmen.then_some(PINS_HELP);
        let cause = pins.or(self.problem.instance().input.depot_doubt.as_deref());
        match (error.code(), cause) {
            (Infeasible | Disconnected | NoSolutionFound, Some(cause))
                if !error.is_interruption =>
            {
                error.with_help(cause)
            }
            _ => error,
        }
    }

    fn run_and_prove(&mut self) -> Result<Outcome> {
        let limit = self
            .options
            .chosen_method()
            .time_limit(&self.options.limits);
        if limit.is_some_and(|limit| {
            self.problem
                .can_raise_bound(&Effort::by_clock(BOUND_SHARE * limit))
        }) {
            self.controls.spared_share = BOUND_SHARE;
        }
        let mut outcome = self.run_checked()?;
        self.prove(self.problem, &mut outcome);
        Ok(outcome)
    }

    /// Spends a share of the run's time on its lower bound. If the run repeats, so does the bound.
    pub(super) fn prove(&self, problem: &Problem, outcome: &mut Outcome) {
        if outcome.is_optimal()
            || outcome.solution.shortage.cities > 0
            || outcome.run.stopped_by == StoppedBy::Interrupted
        {
            return;
        }
        let (start, cpu_at_start) = (Instant::now(), cpu_seconds());
        let value = outcome.solution.value();
        let (run, cities) = (&outcome.run, problem.cities().len());
        let is_by_time = !self.options.limits.is_by_count() && self.options.limits.time.is_some();
        let effort = match run.method {
            _ if is_by_time || run.stopped_by == StoppedBy::Time => {
                Effort::by_clock(BOUND_SHARE * run.seconds)
            }
            Method::Memetic => {
                let done = Limits {
                    generations: Some(run.generations),
                    ..self.options.limits
                };
                Effort::repeatable(BOUND_SHARE * usual_seconds(cities, &done))
            }
            _ => Effort::repeatable(
                BOUND_SHARE * run.evaluations as f64 * cities as f64 * LEAST_SECONDS_PER_GENE,
            ),
        };
        outcome.lower_bound = problem
            .raised_bound(effort, value, self.controls.interrupt)
            .min(value);
        outcome.run.seconds += start.elapsed().as_secs_f64();
        let cpu = outcome.run.cpu_seconds.zip(cpu_seconds_since(cpu_at_start));
        outcome.run.cpu_seconds = cpu.map(|(search, proof)| search + proof);
    }

    /// Gives the best routes of the search, if they are a solution.
    pub(super) fn run_checked(&mut self) -> Result<Outcome> {
        let problem = self.problem;
        ensure_solvable(problem)?;
        let mut outcome = self.search()?;
        let is_interrupted = outcome.run.stopped_by == StoppedBy::Interrupted;
        let violation = problem
            .constraints
            .as_ref()
            .and_then(|_| self.violation_of(&outcome.solution));
        let initial = self
            .controls
            .initial
            .take()
            .filter(|initial| self.violation_of(initial).is_none());
        match (initial, violation) {
            // The integer costs can rank two nearly equal solutions the other way round.
            (Some(initial), violation)
                if violation.is_some() || initial.beats(&outcome.solution) =>
            {
                outcome.solution = initial
            }
            (_, Some(_)) if is_interrupted => return Err(Error::interruption()),
            (_, Some(violation)) => return Err(violation),
            _ => {}
        }
        let forbidden = problem.model.forbidden_arcs(outcome.solution.routes());
        if !forbidden.is_empty() && is_interrupted {
            return Err(Error::interruption());
        } else if !forbidden.is_empty() {
            let arcs = forbidden[..forbidden.len().min(5)].join(", ");
            let message =
                format!("no solution was found without a forbidden arc; the best one needs {arcs}");
            return Err(Error::new(ErrorCode::NoSolutionFound, message)
                .with_help("give those stops more connections, or change the number of salesmen"));
        }
        if !outcome.is_optimal()
            && problem.constraints.is_none()
            && self.problem.costs.blurs(&outcome.solution)
        {
            self.controls.warn(&[BLURRED.to_owned()]);
            outcome.warnings.push(BLURRED.to_owned());
        }
        Ok(outcome)
    }

    /// Why the best routes under constraints are no answer, if they are none.
    fn violation_of(&self, best: &Solution) -> Option<Error> {
        let model = &self.problem.model;
        let first = model.violations(&best.city_lists()).into_iter().next()?;
        let left = &Vec::from_iter(
            best.unserved()
                .iter()
                .copied()
                .filter(|&city| !model.is_optional(city)),
        );
        let is_short = best
            .routes()
            .iter()
            .any(|route| route.size() < model.bounds.min);
        let (cause, help) = match self.options.chosen_method() {
            Method::Memetic if is_short => (first, "give more --time, or a lower --min-cities"),
            Method::Memetic if !left.is_empty() && !model.rules.allows_unserved => (
                format!(
                    "{} left over: {}",
                    counted(left.len(), "stop is", "stops are"),
                    self.problem.instance().listed(left)
                ),
                "--allow-unserved gives the routes without them; \
                 more --time or more salesmen may serve all",
            ),
            Method::Memetic => (
                first,
                "--allow-unserved leaves out what does not fit; \
                 more --time or more salesmen may serve all",
            ),
            _ => (
                first,
                "the default search heeds the constraints as it goes, \
                 and this method only ranks by them",
            ),
        };
        let message =
            format!("no solution was found that keeps every rule; in the best attempt {cause}");
        Some(Error::new(ErrorCode::NoSolutionFound, message).with_help(help))
    }

    /// The options' own, with the size of a first population that was given.
    fn parameters(&self) -> Result<Parameters> {
        let mut parameters = self.options.parameters.clone();
        let Some(given) = self.controls.first_population.as_ref().map(Population::len) else {
            return Ok(parameters);
        };
        let method = self.options.chosen_method();
        if method == Method::Memetic {
            let message =
                "the default search builds its own members, and takes no first population";
            return Err(Error::new(ErrorCode::Unsupported, message).with_help("use --method ga"));
        }
        let size = *parameters.population.get_or_insert(given.max(2));
        if size < given {
            bail!("the first population has {given} members, and --population is {size}");
        }
        // Candidates would compete with the given members for their places.
        parameters.candidates.get_or_insert(size);
        (method.description().check)(&parameters).map(|()| parameters)
    }

    fn search(&mut self) -> Result<Outcome> {
        let options = self.options;
        let method = options.chosen_method();
        if method != Method::Memetic && self.problem.model.rules.allows_unserved {
            let message = format!(
                "the method {method} serves every city, so it cannot take --allow-unserved"
            );
            return Err(
                Error::new(ErrorCode::Unsupported, message).with_help("use the default search")
            );
        }
        method.ensure_takes_rules(self.problem)?;
        let parameters = self.parameters()?;
        let freed = self
            .problem
            .without_idle_limit()
            .filter(|_| self.evaluator.is_none() && self.problem.exact_routes().is_none());
        let problem = freed.as_ref().unwrap_or(self.problem);
        let evaluator = self
            .evaluator
            .take()
            .map_or_else(|| Evaluator::new(problem, options), Ok)?;
        let mut caveats = method.caveats(self.problem, &parameters);
        if let Some(plan) = &self.plan {
            let may_lack = method == Method::Memetic && problem.constraints.is_some();
            self.controls.initial = initial::completed(problem, plan, may_lack)?;
            caveats.extend(plan.changes.clone());
            caveats.extend(
                self.controls
                    .initial
                    .is_none()
                    .then(|| UNUSED_PLAN.to_owned()),
            );
        }
        let early_warnings = evaluator.warnings().len();
        self.controls.warn(evaluator.warnings());
        self.controls.warn(&caveats);
        let mut engine = Engine {
            problem,
            limits: options.limits,
            seed: options.chosen_seed(),
            identity: options.search_identity(),
            evaluator,
            cpu_at_start: cpu_seconds(),
            controls: &mut self.controls,
        };
        let finish = (method.description().run)(&mut engine, &parameters)?;
        let evaluator = engine.evaluator;
        self.controls.warn(&evaluator.warnings()[early_warnings..]);
        let shortfall = Vec::from_iter(method.shortfall(&options.parameters, &finish));
        self.controls.warn(&shortfall);
        caveats.extend(shortfall);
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
            version: VERSION.to_owned(),
            processor: processor().to_owned(),
            device_index: evaluator.device_index(),
            cpu_seconds: finish.cpu_seconds,
            scoring_seconds: (evaluator.backend() == Backend::Cpu)
                .then_some(evaluator.scoring_seconds),
        };
        Ok(Outcome {
            solution: finish.solution,
            lower_bound: finish.lower_bound,
            run,
            warnings: evaluator
                .warnings()
                .iter()
                .cloned()
                .chain(caveats)
                .collect(),
            history: finish.history,
            convergence: finish.convergence,
            command: None,
            changed_hands: None,
            fewest: None,
            population: finish.population.map(Into::into),
            revision: Default::default(),
        })
    }
}
