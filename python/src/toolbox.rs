//! The genetic operators on arrays of chromosomes.

use crate::case::{Case, Pairs, options_of};
use crate::{exception, to_python};
use mtsp::{Population, Problem};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

/// The cities and the counts, with a row for each chromosome.
#[derive(FromPyObject)]
pub struct Arrays<'py>(PyReadonlyArray2<'py, u32>, PyReadonlyArray2<'py, u32>);

/// The same, each row after the other.
pub type Flat<'py> = (Bound<'py, PyArray1<u32>>, Bound<'py, PyArray1<u32>>);

impl Arrays<'_> {
    pub fn to_population(&self, case: &Case) -> PyResult<Population> {
        let problem = &case.problem;
        let (cities, salesmen) = (problem.genes().len(), problem.salesmen());
        let shapes = [self.0.as_array().dim(), self.1.as_array().dim()];
        ensure_shapes(problem, shapes)?;
        let (genes, counts) = (self.0.as_slice()?, self.1.as_slice()?);
        let copy = || {
            let mut population = case.pool.install(|| Population::random(problem, 0, 0))?;
            population.set_size(counts.len() / salesmen)?;
            for (index, (genes, counts)) in genes
                .chunks(cities)
                .zip(counts.chunks(salesmen))
                .enumerate()
            {
                let mut chromosome = population.get_mut(index);
                chromosome.genes().copy_from_slice(genes);
                chromosome.counts().copy_from_slice(counts);
            }
            Ok(population)
        };
        self.0.py().detach(copy).map_err(to_python)
    }
}

pub fn ensure_shapes(
    problem: &Problem,
    [of_cities, of_counts]: [(usize, usize); 2],
) -> PyResult<()> {
    let (cities, salesmen, (size, _)) = (problem.genes().len(), problem.salesmen(), of_cities);
    if [of_cities, of_counts] == [(size, cities), (size, salesmen)] {
        return Ok(());
    }
    let message = format!(
        "cities and counts must have the shapes (p, {cities}) and (p, {salesmen}), \
         not {of_cities:?} and {of_counts:?}"
    );
    Err(exception("InputError", message))
}

pub fn to_arrays<'py>(python: Python<'py>, population: &Population) -> Flat<'py> {
    let rows = Vec::from_iter((0..population.len()).map(|index| population.get(index)));
    let (genes, counts) = python.detach(|| {
        let genes = Vec::from_iter(rows.iter().map(|row| row.genes()));
        let counts = Vec::from_iter(rows.iter().map(|row| row.counts()));
        (genes.concat(), counts.concat())
    });
    (
        PyArray1::from_vec(python, genes),
        PyArray1::from_vec(python, counts),
    )
}

#[pyclass(frozen, module = "mtsp._native")]
pub struct Toolbox {
    case: Py<Case>,
    toolbox: mtsp::Toolbox,
}

impl Toolbox {
    fn run<'py>(
        &self,
        python: Python<'py>,
        work: impl FnOnce(&mtsp::Toolbox) -> mtsp::Result<Population> + Send,
    ) -> PyResult<Flat<'py>> {
        let made = python.detach(|| self.case.get().pool.install(|| work(&self.toolbox)));
        Ok(to_arrays(python, &made.map_err(to_python)?))
    }
}

#[pymethods]
impl Toolbox {
    #[new]
    fn new(case: Py<Case>) -> Self {
        let toolbox = mtsp::Toolbox::new(&case.get().problem, &case.get().options);
        Self { case, toolbox }
    }

    fn construct<'py>(
        &self,
        python: Python<'py>,
        name: &str,
        size: usize,
        seed: u64,
    ) -> PyResult<Flat<'py>> {
        self.run(python, |toolbox| toolbox.construct(name, size, seed))
    }

    fn cross<'py>(
        &self,
        python: Python<'py>,
        name: &str,
        parents: Arrays<'py>,
        pairs: PyReadonlyArray2<'py, usize>,
        seed: u64,
    ) -> PyResult<Flat<'py>> {
        let parents = parents.to_population(self.case.get())?;
        let (pairs, _) = pairs.as_slice()?.as_chunks();
        self.run(python, |toolbox| toolbox.cross(name, &parents, pairs, seed))
    }

    fn mutate<'py>(
        &self,
        python: Python<'py>,
        name: &str,
        given: Arrays<'py>,
        rate: f64,
        seed: u64,
    ) -> PyResult<Flat<'py>> {
        let mut population = given.to_population(self.case.get())?;
        self.run(python, |toolbox| {
            toolbox
                .mutate(name, &mut population, rate, seed)
                .map(|()| population)
        })
    }

    fn improve<'py>(
        &self,
        python: Python<'py>,
        names: Vec<String>,
        given: Arrays<'py>,
        seed: u64,
    ) -> PyResult<Flat<'py>> {
        let mut population = given.to_population(self.case.get())?;
        self.run(python, |toolbox| {
            toolbox
                .improve(&names, &mut population, seed)
                .map(|()| population)
        })
    }
}

/// The pairs, one after the other. `case` lends its threads.
#[pyfunction]
pub fn select<'py>(
    python: Python<'py>,
    case: &Case,
    pairs: Pairs<'py>,
    values: PyReadonlyArray1<'py, f64>,
    count: usize,
    seed: u64,
) -> PyResult<Bound<'py, PyArray1<usize>>> {
    let (options, values) = (options_of(&pairs)?, values.as_slice()?);
    let select = || mtsp::Toolbox::select(&options, values, count, seed);
    let selected = python
        .detach(|| case.pool.install(select))
        .map_err(to_python)?;
    Ok(PyArray1::from_vec(python, selected.into_flattened()))
}

#[pyfunction]
pub fn survive<'py>(
    case: &Case,
    name: &str,
    values: PyReadonlyArray2<'py, f64>,
    members: usize,
    bases: PyReadonlyArray1<'py, usize>,
    share: f64,
    genes: PyReadonlyArray2<'py, u32>,
) -> PyResult<Bound<'py, PyArray1<usize>>> {
    let python = values.py();
    let ((values, _), bases, genes) = (
        values.as_slice()?.as_chunks(),
        bases.as_slice()?,
        genes.as_slice()?,
    );
    let survive = || mtsp::Toolbox::survive(name, values, members, (bases, share), genes);
    let places = python
        .detach(|| case.pool.install(survive))
        .map_err(to_python)?;
    Ok(PyArray1::from_vec(python, places))
}
