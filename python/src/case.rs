//! A problem with its options, from whatever Python gave.

use crate::typed::{PlainSalesman, PlainStop};
use crate::{exception, to_python};
use mtsp::{Instance, Options, Pool, Problem};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use std::path::PathBuf;

pub type Pairs<'py> = Vec<(String, Setting<'py>)>;

/// An option as the command line would take it, or the priorities as an array.
#[derive(FromPyObject)]
pub enum Setting<'py> {
    Text(String),
    Priorities(PyReadonlyArray2<'py, f64>),
}

pub fn options_of(pairs: &Pairs<'_>) -> PyResult<Options> {
    let set = |options: Options, (name, value): &(String, Setting<'_>)| {
        match value {
            Setting::Text(text) if name == "as_in" => options.as_in(text),
            Setting::Text(text) if name == "saved_with" => options.saved_with(text),
            Setting::Text(text) => options.set(name, text),
            Setting::Priorities(cells) => options.priority_matrix(cells.as_slice()?.to_vec()),
        }
        .map_err(to_python)
    };
    pairs.iter().try_fold(Options::new(), set)
}

/// Stops or costs: a name with a file's content, a matrix, or typed stops.
#[derive(FromPyObject)]
enum Part<'py> {
    File(String, Vec<u8>),
    Costs(PyReadonlyArray2<'py, f64>),
    /// Durations and distances.
    Travel(PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f64>),
    Stops(Vec<PlainStop>),
}

#[derive(FromPyObject)]
enum Fleet {
    /// A DataFrame, as CSV.
    Table(String),
    Salesmen(Vec<PlainSalesman>),
}

type Reader = fn(&str, Vec<u8>, &Options) -> mtsp::Result<Instance>;

type Deferred = Box<dyn FnOnce(&Options) -> mtsp::Result<Instance> + Send>;

impl Part<'_> {
    /// Leaves the reading for later, when the interpreter is released.
    fn deferred(self, read: Reader) -> PyResult<Deferred> {
        Ok(match self {
            Self::File(name, content) => Box::new(move |options| read(&name, content, options)),
            Self::Costs(costs) => {
                let costs = costs.as_slice()?.to_vec();
                Box::new(move |_| Instance::from_matrix(costs))
            }
            Self::Travel(durations, distances) => {
                let (durations, distances) = (
                    durations.as_slice()?.to_vec(),
                    distances.as_slice()?.to_vec(),
                );
                Box::new(move |_| Instance::from_matrix(durations)?.with_distances(distances))
            }
            Self::Stops(stops) => Box::new(move |_| {
                Instance::from_stops(&Vec::from_iter(stops.into_iter().map(PlainStop::into_stop)))
            }),
        })
    }
}

#[pyclass(frozen, module = "mtsp._native")]
pub struct Case {
    pub problem: Problem,
    pub options: Options,
    /// Rayon's global pool would not survive a fork, which `multiprocessing` makes.
    pub pool: Pool,
}

impl Case {
    fn build(
        python: Python<'_>,
        pairs: Pairs<'_>,
        problem: impl FnOnce(&Options) -> mtsp::Result<Problem> + Send,
    ) -> PyResult<Self> {
        let options = options_of(&pairs)?;
        let threads = pairs.iter().find_map(|(name, value)| match value {
            Setting::Text(text) if name == "threads" => text.parse().ok(),
            _ => None,
        });
        let pool = Pool::new(threads.unwrap_or(0)).map_err(to_python)?;
        let problem = python
            .detach(|| pool.install(|| problem(&options)))
            .map_err(to_python)?;
        Ok(Self {
            problem,
            options,
            pool,
        })
    }
}

#[pymethods]
impl Case {
    #[staticmethod]
    fn from_file(python: Python<'_>, path: PathBuf, pairs: Pairs<'_>) -> PyResult<Self> {
        Self::build(python, pairs, |options| Problem::read(path, options))
    }

    #[staticmethod]
    fn from_table(python: Python<'_>, text: String, pairs: Pairs<'_>) -> PyResult<Self> {
        Self::build(python, pairs, |options| {
            Problem::parse("DataFrame", text, options)
        })
    }

    #[staticmethod]
    fn from_points(
        python: Python<'_>,
        points: PyReadonlyArray2<'_, f64>,
        pairs: Pairs<'_>,
    ) -> PyResult<Self> {
        let instance = match points.as_array().ncols() {
            2 => Instance::from_points::<2>(points.as_slice()?.as_chunks().0),
            3 => Instance::from_points::<3>(points.as_slice()?.as_chunks().0),
            width => {
                let cause = format!(
                    "a point has 2 or 3 coordinates, not {width}\nhelp: give costs as `matrix=`"
                );
                return Err(exception("InputError", cause));
            }
        };
        Self::build(python, pairs, |options| Problem::new(instance?, options))
    }

    #[staticmethod]
    fn from_matrix(
        python: Python<'_>,
        costs: PyReadonlyArray2<'_, f64>,
        pairs: Pairs<'_>,
    ) -> PyResult<Self> {
        let costs = costs.as_slice()?.to_vec();
        Self::build(python, pairs, |options| {
            Problem::new(Instance::from_matrix(costs)?, options)
        })
    }

    /// Stops with a matrix for each profile, or with a fleet.
    #[staticmethod]
    fn from_parts(
        python: Python<'_>,
        stops: Part<'_>,
        matrices: Vec<(String, Part<'_>)>,
        fleet: Option<Fleet>,
        pairs: Pairs<'_>,
    ) -> PyResult<Self> {
        let whole: Reader = |name, content, options| Instance::parse(name, content, options);
        let unplaced: Reader =
            |name, content, options| Instance::parse_stops(name, content, options);
        let has_matrix = !matrices.is_empty() || pairs.iter().any(|pair| pair.0 == "matrix");
        let stops = stops.deferred(if has_matrix { unplaced } else { whole })?;
        let matrices = matrices
            .into_iter()
            .map(|(profile, matrix)| Ok((profile, matrix.deferred(whole)?)));
        let matrices = matrices.collect::<PyResult<Vec<_>>>()?;
        Self::build(python, pairs, |options| {
            let mut instance = stops(options)?;
            for (profile, matrix) in matrices {
                instance = match &profile[..] {
                    "" => instance.with_matrix(matrix(&Options::new())?)?,
                    _ => instance.with_profile(&profile, matrix(&Options::new())?)?,
                };
            }
            let instance = match fleet {
                Some(Fleet::Table(text)) => {
                    instance.with_fleet_table("the fleet", text, options)?
                }
                Some(Fleet::Salesmen(all)) => {
                    let all = all.into_iter().map(|own| own.into_salesman(&mut instance));
                    let all = all.collect::<mtsp::Result<Vec<_>>>()?;
                    instance.with_fleet(all)
                }
                None => instance,
            };
            Problem::new(instance, options)
        })
    }

    /// The verdict on a saved solution, as JSON.
    fn check(&self, path: PathBuf) -> PyResult<String> {
        Ok(mtsp::check(&self.problem, path)
            .map_err(to_python)?
            .to_json(&self.problem))
    }

    fn violation_names(&self) -> Vec<String> {
        self.problem.violation_names()
    }

    fn ids(&self) -> Vec<String> {
        self.problem.instance().ids().to_vec()
    }

    fn cities(&self) -> Vec<u32> {
        self.problem.genes().to_vec()
    }

    fn salesmen(&self) -> usize {
        self.problem.salesmen()
    }

    fn warnings(&self) -> Vec<String> {
        self.problem.warnings().to_vec()
    }
}
