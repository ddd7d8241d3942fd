//! What a run ends with, and its files.

use crate::case::Case;
use crate::to_python;
use crate::toolbox::{Flat, to_arrays};
use mtsp::Problem;
use pyo3::prelude::*;
use std::path::PathBuf;

/// The salesman, the row, the activity, and the travel, the times and the loads.
type Visit = (usize, usize, String, Vec<f64>);

#[pyclass(frozen, module = "mtsp._native")]
pub struct Outcome {
    pub problem: Problem,
    pub outcome: mtsp::Outcome,
}

#[pyclass(frozen, module = "mtsp._native")]
pub struct Front {
    pub problem: Problem,
    pub front: mtsp::Front,
}

impl Outcome {
    fn fetch_roads(&self) -> PyResult<Option<String>> {
        self.outcome.fetch_roads(&self.problem).map_err(to_python)
    }
}

#[pymethods]
impl Outcome {
    #[staticmethod]
    fn read(case: &Case, path: PathBuf) -> PyResult<Self> {
        let outcome = case
            .pool
            .install(|| mtsp::Outcome::read(&case.problem, path))
            .map_err(to_python)?;
        Ok(Self {
            problem: case.problem.clone(),
            outcome,
        })
    }

    fn visits(&self) -> PyResult<Vec<Visit>> {
        let routes = self
            .outcome
            .solution()
            .visits(self.outcome.problem(&self.problem))
            .map_err(to_python)?;
        let figures = |own: &mtsp::Visit| {
            [
                &[own.travel, own.arrival, own.wait, own.start, own.departure][..],
                &own.loads,
                &[own.setup],
                &own.on_board,
            ]
            .concat()
        };
        Ok(routes
            .iter()
            .enumerate()
            .flat_map(|(salesman, visits)| {
                visits
                    .iter()
                    .map(move |own| (salesman, own.node, own.activity.to_string(), figures(own)))
            })
            .collect())
    }

    fn load_names(&self) -> Vec<String> {
        self.problem
            .violation_names()
            .into_iter()
            .filter(|name| name.starts_with("load"))
            .collect()
    }

    fn routes(&self) -> Vec<Vec<usize>> {
        self.outcome
            .solution()
            .routes()
            .iter()
            .map(|route| route.stops().to_vec())
            .collect()
    }

    /// With the numbers of cities and salesmen.
    fn population<'py>(&self, python: Python<'py>) -> Option<(Flat<'py>, usize, usize)> {
        let last = self.outcome.population()?;
        Some((
            to_arrays(python, last),
            self.problem.genes().len(),
            self.problem.salesmen(),
        ))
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

#[pymethods]
impl Front {
    fn points(&self) -> Vec<Outcome> {
        self.front
            .points()
            .iter()
            .map(|point| Outcome {
                problem: self.problem.clone(),
                outcome: point.clone(),
            })
            .collect()
    }

    fn knee(&self) -> (usize, String) {
        (self.front.knee(), self.front.verdict())
    }

    fn to_json(&self) -> PyResult<String> {
        self.front.to_json(&self.problem).map_err(to_python)
    }

    fn to_svg(&self) -> String {
        self.front.to_svg(&self.problem)
    }

    fn plot(&self, path: PathBuf) -> PyResult<()> {
        self.front.plot(&self.problem, path).map_err(to_python)
    }
}
