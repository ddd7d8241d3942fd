//! Many short searches on variants of one problem, under one budget.

use super::Solver;
use crate::bounds::Effort;
use crate::engine::{Limits, Progress, StoppedBy};
use crate::error::{Result, invalid};
use crate::methods::Method;
use crate::model::plan::Plan;
use crate::options::Options;
use crate::outcome::{Outcome, Run};
use crate::pool::{cpu_seconds, cpu_seconds_since, each_on_one_thread};
use crate::problem::Problem;
use crate::random::Random;
use crate::search::{DEFAULT_SECONDS, usual_seconds};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

/// A search gets at least this long, even when the time is up.
const LEAST_SECONDS: f64 = 1e-3;

/// One search.
pub(super) struct Attempt {
    pub problem: Problem,
    pub start: Option<Plan>,
    /// None keeps the layout of the start.
    pub reheating: Option<f64>,
    pub target: Option<f64>,
}

pub(super) struct MultiRun<'a> {
    pub solver: Solver<'a>,
    pub random: Random,
    seconds: Option<f64>,
    /// The shares of the generations or the evaluations that have been given out.
    charged: f64,
    is_dismissed: bool,
    /// The generations and the evaluations of the searches that gave routes.
    work: [u64; 2],
    cpu_at_start: Option<f64>,
    /// Those of the searches that ran on threads of their own.
    cpu_aside: f64,
}

impl Attempt {
    pub fn on(problem: Problem) -> Self {
        Self {
            problem,
            start: None,
            reheating: Some(1.0),
            target: None,
        }
    }

    fn solver<'a>(&'a self, options: &'a Options, interrupt: &'a AtomicBool) -> Solver<'a> {
        let mut solver = Solver::bare(&self.problem, options).interrupted_by(interrupt);
        solver.plan = self.start.clone();
        solver.controls.reheating = self.reheating;
        solver
    }
}

/// Refuses what only a single search can honour. `name` is what the user asked for.
pub(crate) fn check_options(options: &Options, name: &str) -> Result<()> {
    let Limits {
        target,
        stall,
        min_gain,
        ..
    } = options.limits;
    let unfit = [
        (options.chosen_method() != Method::Memetic, "--method"),
        (target.is_some(), "--target"),
        (stall.is_some(), "--stall"),
        (min_gain.is_some(), "--min-gain"),
    ];
    refuse(name, &unfit)
}

fn refuse(name: &str, unfit: &[(bool, &str)]) -> Result<()> {
    match unfit.iter().find(|(is_set, _)| *is_set) {
        Some((_, flag)) => Err(invalid!(
            "{name} runs the default search many times, and so takes no {flag}"
        )),
        None => Ok(()),
    }
}

impl<'a> MultiRun<'a> {
    pub fn new(solver: Solver<'a>, name: &str) -> Result<Self> {
        let (options, controls) = (solver.options, &solver.controls);
        check_options(options, name)?;
        refuse(
            name,
            &[
                (controls.checkpoint.is_some(), "--checkpoint"),
                (controls.keeps_history, "--history"),
                (controls.first_population.is_some(), "first population"),
            ],
        )?;
        Ok(Self {
            random: Random::new(options.chosen_seed(), 0, 0),
            seconds: options
                .limits
                .time
                .or((!options.limits.is_by_count()).then_some(DEFAULT_SECONDS)),
            solver,
            charged: 0.0,
            is_dismissed: false,
            work: [0; 2],
            cpu_at_start: None,
            cpu_aside: 0.0,
        })
    }

    fn elapsed(&self) -> f64 {
        self.solver.controls.start.elapsed().as_secs_f64()
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_dismissed || self.solver.controls.interrupt.load(Ordering::Relaxed)
    }

    pub fn is_by_time(&self) -> bool {
        !self.solver.options.limits.is_by_count()
    }

    /// The share of the budget that is used. All is, after an interrupt.
    pub fn spent(&self) -> f64 {
        let by_time = self.seconds.map_or(0.0, |seconds| self.elapsed() / seconds);
        by_time
            .max(self.charged)
            .max(f64::from(self.is_interrupted()))
    }

    /// The time limit, or 0.
    pub fn seconds(&self) -> f64 {
        self.seconds.unwrap_or(0.0)
    }

    /// This share of the budget, for a bound.
    pub fn effort(&self, share: f64) -> Effort {
        let (cities, limits) = (
            self.solver.problem.cities().len(),
            &self.solver.options.limits,
        );
        match self.is_by_time() {
            true => Effort::by_clock(share * self.seconds()),
            false => Effort::repeatable(share * usual_seconds(cities, limits)),
        }
    }

    fn options_for(&mut self, attempt: &Attempt, share: f64) -> Options {
        let mut options = self.solver.options.clone().seed(self.random.bits());
        options.limits.time = self.seconds.map(|seconds| {
            (share * seconds)
                .min(seconds - self.elapsed())
                .max(LEAST_SECONDS)
        });
        let part = |count: u64| (share * count as f64).ceil() as u64;
        options.limits.generations = options.limits.generations.map(part);
        options.limits.evaluations = options.limits.evaluations.map(|count| part(count).max(1));
        options.limits.target = attempt.target;
        options
    }

    /// Tells the watcher how far the whole has come.
    fn report(&mut self, best: f64, generations: u64) -> ControlFlow<()> {
        let progress = Progress {
            generation: self.work[0] + generations,
            seconds: self.elapsed(),
            best,
            share_done: Some(self.spent().min(1.0)),
        };
        self.is_dismissed |= self
            .solver
            .controls
            .on_progress
            .as_mut()
            .is_some_and(|report| report(&progress).is_break());
        if self.is_dismissed {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn charge<'r>(&mut self, share: f64, results: impl IntoIterator<Item = &'r Result<Outcome>>) {
        self.charged += if self.is_by_time() { 0.0 } else { share };
        for Outcome { run, .. } in results.into_iter().flatten() {
            self.work = [
                self.work[0] + run.generations,
                self.work[1] + run.evaluations,
            ];
        }
    }

    pub fn charge_in_full(&mut self, share: f64) {
        self.charged += share;
    }

    /// One search on all threads, with this share of the budget.
    pub fn run(&mut self, attempt: &Attempt, share: f64) -> Result<Outcome> {
        self.cpu_at_start = self.cpu_at_start.or_else(cpu_seconds);
        let (options, began) = (self.options_for(attempt, share), self.elapsed());
        let solver = attempt.solver(&options, self.solver.controls.interrupt);
        let mut result = solver
            .on_progress(|progress| self.report(progress.best, progress.generation))
            .run_checked();
        // A search that ends early is charged for what it took.
        let taken = match (&result, options.limits.generations) {
            _ if attempt.problem.exact_routes().is_some() => 0.0,
            (Ok(outcome), Some(given @ 1..)) => outcome.run.generations as f64 / given as f64,
            _ => 1.0,
        };
        self.charge(share * taken, [&result]);
        result
            .iter_mut()
            .flat_map(|outcome| &mut outcome.convergence.by_seconds)
            .for_each(|point| point[0] += began);
        result
    }

    /// Searches side by side, each on a thread and with this share. `best` is shown meanwhile.
    pub fn run_all(
        &mut self,
        attempts: Vec<Attempt>,
        share: f64,
        best: f64,
    ) -> Result<Vec<Outcome>> {
        let jobs: Vec<(Options, Attempt)> = attempts
            .into_iter()
            .map(|attempt| (self.options_for(&attempt, share), attempt))
            .collect();
        let interrupt = self.solver.controls.interrupt;
        let results =
            each_on_one_thread(rayon::current_num_threads(), &jobs, |(options, attempt)| {
                attempt.solver(options, interrupt).run_checked()
            })?;
        self.charge(share, &results);
        let aside = results
            .iter()
            .flatten()
            .filter_map(|outcome| outcome.run.cpu_seconds);
        self.cpu_aside += aside.sum::<f64>();
        let _ = self.report(best, 0);
        Ok(results.into_iter().flatten().collect())
    }

    /// Makes the facts of one search those of the whole.
    pub fn sum_up(&self, run: Run) -> Run {
        let stopped_by = match run.stopped_by {
            _ if self.is_interrupted() => StoppedBy::Interrupted,
            StoppedBy::Optimal if self.spent() < 0.9 => StoppedBy::Optimal,
            _ if self.is_by_time() => StoppedBy::Time,
            _ if self.solver.options.limits.generations.is_none() => StoppedBy::Evaluations,
            _ => StoppedBy::Generations,
        };
        Run {
            seed: self.solver.options.chosen_seed(),
            generations: self.work[0],
            evaluations: self.work[1],
            seconds: self.elapsed(),
            cpu_seconds: cpu_seconds_since(self.cpu_at_start).map(|own| own + self.cpu_aside),
            scoring_seconds: None,
            stopped_by,
            ..run
        }
    }
}
