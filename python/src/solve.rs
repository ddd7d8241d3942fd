//! Runs a search off the calling thread, which stays free to notice Ctrl-C.

use crate::case::{Case, Pairs, options_of};
use crate::outcome::{Front, Outcome};
use crate::toolbox::Arrays;
use crate::{exception, to_python};
use mtsp::{Progress, Replan, Solution, Solver};
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// The cities of each salesman, or the file of an earlier plan.
#[derive(FromPyObject)]
pub enum Initial {
    File(String),
    Routes(Vec<Vec<usize>>),
}

/// Ends the runs that it is given to.
#[derive(Default)]
#[pyclass(frozen, module = "mtsp._native")]
pub struct Interrupt(AtomicBool);

#[pymethods]
impl Interrupt {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Where a run starts, and how it is watched.
#[derive(FromPyObject)]
pub struct Controls(Option<Initial>, Option<Py<PyAny>>, Py<Interrupt>);

fn watched<T: Send>(
    python: Python<'_>,
    case: &Case,
    Controls(initial, callback, interrupt): Controls,
    work: impl FnOnce(Solver<'_>) -> mtsp::Result<T> + Send,
) -> PyResult<T> {
    let interrupt = interrupt.get();
    let raised = OnceLock::new();
    let stop_with = |error: PyErr| {
        raised.get_or_init(|| error);
        interrupt.set();
    };
    let report = |progress: &Progress| {
        let Some(callback) = &callback else {
            return ControlFlow::Continue(());
        };
        let facts = (
            progress.generation,
            progress.seconds,
            progress.best,
            progress.share_done,
        );
        match Python::attach(|python| callback.call1(python, facts)?.is_truthy(python))
            .map_err(stop_with)
        {
            Ok(false) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    };
    let run = || {
        let options = match &initial {
            Some(Initial::File(path)) => case.options.clone().set("initial", path)?,
            _ => case.options.clone(),
        };
        let mut solver = Solver::new(&case.problem, &options)?;
        if let Some(Initial::Routes(routes)) = &initial {
            solver = solver.initial(&Solution::new(&case.problem, routes)?)?;
        }
        work(solver.interrupted_by(&interrupt.0).on_progress(report))
    };
    let ended = heeding_signals(python, || case.pool.install(run), stop_with);
    raised.into_inner().map_or(ended, Err)
}

/// Does the work on another thread, and hands on what a signal's handler raises meanwhile.
fn heeding_signals<T: Send>(
    python: Python<'_>,
    work: impl FnOnce() -> mtsp::Result<T> + Send,
    stop_with: impl Fn(PyErr) + Send + Sync,
) -> PyResult<T> {
    let ended = python.detach(|| {
        let (sender, receiver) = channel();
        std::thread::scope(|scope| {
            scope.spawn(move || drop(sender.send(work())));
            loop {
                match receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS) {
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|python| python.check_signals()).unwrap_or_else(&stop_with)
                    }
                    ended => break ended.ok(),
                }
            }
        })
    });
    let ended = ended.ok_or_else(|| exception("RunError", "the search died".into()))?;
    ended.map_err(to_python)
}

#[pyfunction]
pub fn solve_vroom(python: Python<'_>, request: &str, pairs: Pairs<'_>) -> PyResult<String> {
    let (options, interrupt, raised) = (options_of(&pairs)?, Interrupt::default(), OnceLock::new());
    let stop_with = |error: PyErr| {
        raised.get_or_init(|| error);
        interrupt.set();
    };
    let ended = heeding_signals(
        python,
        || mtsp::solve_vroom(request, &options, &interrupt.0),
        stop_with,
    );
    raised.into_inner().map_or(ended, Err)
}

/// The plan, the time, who is withdrawn, and the margin of the times that are kept.
#[derive(FromPyObject)]
pub struct Day(PathBuf, f64, Vec<String>, Option<f64>);

#[pyfunction]
pub fn replan(python: Python<'_>, case: &Case, controls: Controls, day: Day) -> PyResult<Outcome> {
    let Day(plan, now, withdrawn, margin) = day;
    let replan = withdrawn
        .into_iter()
        .fold(Replan::new(plan, now), Replan::withdraw);
    let replan = margin.into_iter().fold(replan, Replan::keep_times);
    Ok(Outcome {
        outcome: watched(python, case, controls, |solver| solver.replan(&replan))?,
        problem: case.problem.clone(),
    })
}

#[pyfunction]
pub fn solve(
    python: Python<'_>,
    case: &Case,
    controls: Controls,
    checkpoint: Option<PathBuf>,
    keeps_history: bool,
    first: Option<Arrays<'_>>,
    keeps_population: bool,
) -> PyResult<Outcome> {
    let first = first.map(|first| first.to_population(case)).transpose()?;
    let outcome = watched(python, case, controls, |solver| {
        let solver = solver.keep_population(keeps_population);
        let solver = first
            .into_iter()
            .try_fold(solver, Solver::first_population)?;
        checkpoint
            .into_iter()
            .fold(solver.history(keeps_history), Solver::checkpoint)
            .run()
    })?;
    Ok(Outcome {
        problem: case.problem.clone(),
        outcome,
    })
}

#[pyfunction]
pub fn front(python: Python<'_>, case: &Case, controls: Controls) -> PyResult<Front> {
    let front = watched(python, case, controls, |solver| solver.front())?;
    Ok(Front {
        problem: case.problem.clone(),
        front,
    })
}

/// The value and the warnings.
#[pyfunction]
pub fn bound(python: Python<'_>, case: &Case, controls: Controls) -> PyResult<(f64, Vec<String>)> {
    watched(python, case, controls, |solver| solver.bound())
        .map(|bound| (bound.value(), bound.warnings().to_vec()))
}
