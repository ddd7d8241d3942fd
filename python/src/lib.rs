//! The native part of the Python package. `mtsp/` gives it the interface that users see.

mod case;
mod evaluator;
mod outcome;
mod solve;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::ffi::OsString;

fn to_python(error: mtsp::Error) -> PyErr {
    match error.kind() {
        mtsp::ErrorKind::Input => PyValueError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

#[pyfunction]
fn run_command(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| mtsp::run_command(arguments))
}

/// Those that this process may use.
#[pyfunction]
fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<case::Case>()?;
    module.add_class::<evaluator::Evaluator>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_class::<outcome::Front>()?;
    module.add_class::<solve::Interrupt>()?;
    module.add_function(wrap_pyfunction!(solve::bound, module)?)?;
    module.add_function(wrap_pyfunction!(solve::front, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(cores, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
