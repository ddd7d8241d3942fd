//! The native part of the Python package. `mtsp/` gives it the interface that users see.

mod case;
mod evaluator;
mod outcome;
mod solve;
mod toolbox;
mod typed;

use mtsp::{ErrorCode, ErrorKind};
use pyo3::prelude::*;
use std::ffi::OsString;

/// One of the classes in `mtsp/_errors.py`.
fn exception(class: &str, message: String) -> PyErr {
    Python::attach(|python| {
        let module = python.import("mtsp._errors");
        let made = module.and_then(|module| module.call_method1(class, (message,)));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

fn to_python(error: mtsp::Error) -> PyErr {
    let class = match error.code() {
        ErrorCode::NoCoordinates => "NoCoordinatesError",
        ErrorCode::Unsupported => "UnsupportedError",
        ErrorCode::TooLarge => "TooLargeError",
        ErrorCode::Checkpoint => "CheckpointError",
        ErrorCode::Infeasible => "InfeasibleError",
        ErrorCode::Disconnected => "DisconnectedError",
        ErrorCode::NoSolutionFound => "NoSolutionFoundError",
        ErrorCode::Gpu => "GpuError",
        ErrorCode::RoadServer => "RoadServerError",
        ErrorCode::Write => "WriteError",

        _ if error.kind() == ErrorKind::Input => "InputError",
        _ => "RunError",
    };
    exception(class, error.to_string())
}

#[pyfunction]
fn run_command(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| mtsp::run_command(arguments))
}

#[pyfunction]
fn minutes_of_day(time: &str) -> PyResult<f64> {
    mtsp::minutes_of_day(time).map_err(to_python)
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
    module.add_class::<toolbox::Toolbox>()?;
    module.add_function(wrap_pyfunction!(toolbox::select, module)?)?;
    module.add_function(wrap_pyfunction!(toolbox::survive, module)?)?;
    module.add_function(wrap_pyfunction!(solve::bound, module)?)?;
    module.add_function(wrap_pyfunction!(solve::front, module)?)?;
    module.add_function(wrap_pyfunction!(solve::replan, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve_vroom, module)?)?;
    module.add_function(wrap_pyfunction!(minutes_of_day, module)?)?;
    module.add_function(wrap_pyfunction!(cores, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
