//! Scores arrays of chromosomes.

use crate::case::Case;
use crate::to_python;
use mtsp::Population;
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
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
    /// The population keeps its memory from one call to the next.
    state: Mutex<(mtsp::Evaluator, Population)>,
}

/// A number past 32 bits makes the whole row invalid, and never wraps round to a valid one.
fn narrow<T: Copy + Into<u64>>(source: &[T], row: usize, target: &mut [u32]) {
    let mut bits = 0;
    for (&number, slot) in source[row * target.len()..].iter().zip(target.iter_mut()) {
        bits |= number.into();
        *slot = number.into() as u32;
    }
    if bits > u64::from(u32::MAX) {
        target.fill(u32::MAX);
    }
}

impl Evaluator {
    fn state(&self) -> MutexGuard<'_, (mtsp::Evaluator, Population)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn scores<T: Copy + Into<u64> + Sync>(
        &self,
        genes: &[T],
        counts: &[u64],
    ) -> mtsp::Result<Vec<f64>> {
        let Case { problem, pool, .. } = self.case.get();
        let (evaluator, population) = &mut *self.state();
        let size = counts.len() / problem.salesmen();
        pool.install(|| {
            population.set_size(size)?;
            evaluator.fill_and_score(population, |row, chromosome| {
                narrow(genes, row, chromosome.genes());
                narrow(counts, row, chromosome.counts());
            })
        })?;
        let scores = (0..size).map(|row| population.score(row));
        let figures = scores.flat_map(|score| {
            score
                .lengths()
                .iter()
                .copied()
                .chain([score.longest(), score.total()])
        });
        Ok(figures.map(|figure| problem.length_of(figure)).collect())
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
        let start = || {
            Ok((
                mtsp::Evaluator::new(problem, options)?,
                Population::random(problem, 0, 0)?,
            ))
        };
        let state = python.detach(|| pool.install(start)).map_err(to_python)?;
        Ok(Self {
            case,
            state: Mutex::new(state),
        })
    }

    /// For each row its lengths, the longest and the total, in one flat array.
    fn score<'py>(
        &self,
        python: Python<'py>,
        genes: Genes<'py>,
        counts: PyReadonlyArray2<'py, u64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let problem = &self.case.get().problem;
        let cities = problem.cities().len();
        let salesmen = problem.salesmen();
        let counts_shape = counts.as_array().dim();
        let shape = match &genes {
            Genes::Narrow(genes) => genes.as_array().dim(),
            Genes::Wide(genes) => genes.as_array().dim(),
        };
        if shape.1 != cities || counts_shape != (shape.0, salesmen) {
            return Err(PyValueError::new_err(format!(
                "cities and counts must have the shapes (p, {cities}) and (p, \
                 {salesmen}), not {shape:?} and {counts_shape:?}"
            )));
        }
        let counts = counts.as_slice()?;
        let scores = match &genes {
            Genes::Narrow(genes) => genes
                .as_slice()
                .map(|genes| python.detach(|| self.scores(genes, counts)))?,
            Genes::Wide(genes) => genes
                .as_slice()
                .map(|genes| python.detach(|| self.scores(genes, counts)))?,
        };
        Ok(PyArray1::from_vec(python, scores.map_err(to_python)?))
    }

    /// The back end, the device and the warnings so far.
    fn status(&self, python: Python<'_>) -> (String, String, Vec<String>) {
        python.detach(|| {
            let evaluator = &self.state().0;
            (
                evaluator.backend().to_string(),
                evaluator.device(),
                evaluator.warnings().to_vec(),
            )
        })
    }
}
