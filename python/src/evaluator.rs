//! Scores arrays of chromosomes.

use crate::case::Case;
use crate::to_python;
use crate::toolbox::ensure_shapes;
use numpy::{PyArray1, PyReadonlyArray2, PyReadwriteArray2};
use pyo3::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(FromPyObject)]
enum Genes<'py> {
    Narrow(PyReadonlyArray2<'py, u32>),
    Wide(PyReadonlyArray2<'py, u64>),
}

#[pyclass(frozen, module = "mtsp._native")]
pub struct Evaluator {
    case: Py<Case>,
    evaluator: Mutex<mtsp::Evaluator>,
}

impl Evaluator {
    fn evaluator(&self) -> MutexGuard<'_, mtsp::Evaluator> {
        self.evaluator
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn lengths(
        &self,
        score: impl FnOnce(&mut mtsp::Evaluator) -> mtsp::Result<Vec<u64>> + Send,
    ) -> mtsp::Result<Vec<f64>> {
        let Case { problem, pool, .. } = self.case.get();
        let evaluator = &mut *self.evaluator();
        let scores = pool.install(|| score(evaluator))?;
        let mut units = vec![problem.length_of(1); problem.salesmen() + 2];
        units.extend(problem.violation_units());
        units.push(problem.cost_of(1));
        Ok(scores
            .into_iter()
            .zip(units.iter().cycle())
            .map(|(score, unit)| score as f64 * unit)
            .collect())
    }
}

#[pymethods]
impl Evaluator {
    #[new]
    fn new(python: Python<'_>, case: Py<Case>) -> PyResult<Self> {
        let Case {
            problem,
            options,
            pool,
        } = case.get();
        let start = || mtsp::Evaluator::new(problem, options);
        let evaluator = python.detach(|| pool.install(start)).map_err(to_python)?;
        Ok(Self {
            case,
            evaluator: Mutex::new(evaluator),
        })
    }

    /// For each row its lengths, the longest, the total, the violations and the cost. A split overwrites
    /// `counts`.
    fn score<'py>(
        &self,
        python: Python<'py>,
        genes: Genes<'py>,
        mut counts: PyReadwriteArray2<'py, u64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let problem = &self.case.get().problem;
        let counts_shape = counts.as_array().dim();
        let shape = match &genes {
            Genes::Narrow(genes) => genes.as_array().dim(),
            Genes::Wide(genes) => genes.as_array().dim(),
        };
        ensure_shapes(problem, [shape, counts_shape])?;
        let counts = counts.as_slice_mut()?;
        let scores = match &genes {
            Genes::Narrow(genes) => genes.as_slice().map(|genes| {
                python.detach(|| {
                    self.lengths(|evaluator| evaluator.score_rows_with_cost(genes, counts))
                })
            })?,
            Genes::Wide(genes) => genes.as_slice().map(|genes| {
                python.detach(|| {
                    self.lengths(|evaluator| evaluator.score_rows_with_cost(genes, counts))
                })
            })?,
        };
        Ok(PyArray1::from_vec(python, scores.map_err(to_python)?))
    }

    fn splits(&self, python: Python<'_>) -> bool {
        python.detach(|| self.evaluator().decode() == mtsp::Decode::Split)
    }

    /// The back end, the device and the warnings so far.
    fn status(&self, python: Python<'_>) -> (String, String, Vec<String>) {
        python.detach(|| {
            let evaluator = self.evaluator();
            (
                evaluator.backend().to_string(),
                evaluator.device(),
                evaluator.warnings().to_vec(),
            )
        })
    }
}
