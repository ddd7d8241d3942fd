//! Runs a search off the main thread, which stays free to notice Ctrl-C.

use crate::case::Case;
use crate::to_python;
use mtsp::{Problem, Progress, Solution, Solver};
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

#[pyclass(frozen, module = "mtsp._native")]
pub struct Outcome {
    problem: Problem,
    outcome: mtsp::Outcome,
}

/// The cities of each salesman, or the file of an earlier plan.
#[derive(FromPyObject)]
pub enum Initial {
    File(String),
    Routes(Vec<Vec<usize>>),
}

#[pyfunction]
pub fn solve(
    python: Python<'_>,
    case: &Case,
    initial: Option<Initial>,
    checkpoint: Option<PathBuf>,
    keeps_history: bool,
    callback: Option<Py<PyAny>>,
) -> PyResult<Outcome> {
    let interrupt = AtomicBool::new(false);
    let raised = OnceLock::new();
    let stop_with = |error: PyErr| {
        raised.get_or_init(|| error);
        interrupt.store(true, Ordering::Relaxed);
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
        let mut solver = Solver::new(&case.problem, &options)?.history(keeps_history);
        if let Some(Initial::Routes(routes)) = &initial {
            solver = solver.initial(&Solution::new(&case.problem, routes)?)?;
        }
        if let Some(path) = &checkpoint {
            solver = solver.checkpoint(path);
        }
        solver.interrupted_by(&interrupt).on_progress(report).run()
    };
    let outcome = python.detach(|| {
        let (sender, receiver) = channel();
        std::thread::scope(|scope| {
            scope.spawn(move || drop(sender.send(case.pool.install(run))));
            loop {
                match receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS) {
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|python| python.check_signals()).unwrap_or_else(stop_with)
                    }
                    ended => break ended.ok(),
                }
            }
        })
    });
    match (raised.into_inner(), outcome) {
        (None, Some(outcome)) => Ok(Outcome {
            problem: case.problem.clone(),
            outcome: outcome.map_err(to_python)?,
        }),
        (raised, _) => {
            Err(raised
                .unwrap_or_else(|| pyo3::exceptions::PyRuntimeError::new_err("the search died")))
        }
    }
}

impl Outcome {
    fn fetch_roads(&self) -> PyResult<Option<String>> {
        self.outcome.fetch_roads(&self.problem).map_err(to_python)
    }
}

#[pymethods]
impl Outcome {
    fn routes(&self) -> Vec<Vec<usize>> {
        self.outcome
            .solution()
            .routes()
            .iter()
            .map(|route| route.stops().to_vec())
            .collect()
    }

    fn unserved(&self) -> Vec<usize> {
        self.outcome.solution().unserved().to_vec()
    }

    fn warnings(&self) -> Vec<String> {
        self.outcome.warnings().to_vec()
    }

    fn to_json(&self) -> PyResult<String> {
        self.outcome.to_json(&self.problem).map_err(to_python)
    }

    fn to_svg(&self) -> PyResult<String> {
        self.outcome.to_svg(&self.problem).map_err(to_python)
    }

    /// Returns the warnings.
    fn save(&self, path: PathBuf, format: Option<&str>) -> PyResult<Vec<String>> {
        let straight = self.fetch_roads()?;
        let warning = match format {
            Some(format) => self.outcome.save_as(&self.problem, path, format),
            None => self
                .outcome
                .save(&self.problem, &path)
                .map(|()| self.problem.save_warning(path)),
        };
        Ok(straight
            .into_iter()
            .chain(warning.map_err(to_python)?)
            .collect())
    }

    /// Returns the warnings.
    fn plot(&self, path: PathBuf) -> PyResult<Vec<String>> {
        let straight = self.fetch_roads()?;
        self.outcome.plot(&self.problem, path).map_err(to_python)?;
        Ok(straight.into_iter().collect())
    }

    fn save_history(&self, path: PathBuf) -> PyResult<()> {
        self.outcome.save_history(path).map_err(to_python)
    }
}
