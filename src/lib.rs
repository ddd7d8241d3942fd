//! A solver for the multiple travelling salesman problem: m salesmen share n cities, and either
//! the longest route or the total is to be as short as possible.
//!
//! ```
//! use mtsp::{Instance, Options, Problem};
//!
//! let points = [[0.0, 0.0], [3.0, 4.0], [6.0, 8.0], [-5.0, 0.0], [-5.0, 1.0]];
//! let options = Options::new().salesmen(2).time(1.0);
//! let problem = Problem::new(Instance::from_points(&points)?, &options)?;
//! let outcome = mtsp::solve(&problem, &options)?;
//! assert_eq!(outcome.solution().longest(), 20.0);
//! assert!(outcome.is_optimal());
//! # Ok::<(), mtsp::Error>(())
//! ```
//!
//! [`Problem::read`] takes a file, and [`Solver`] adds progress, interruption and checkpoints.
//! For an algorithm of your own there are [`Population`], [`Evaluator`], [`Toolbox`] and
//! [`operators`]:
//!
//! ```
//! use mtsp::{Evaluator, Instance, Options, Population, Problem};
//!
//! let options = Options::new().salesmen(2);
//! let costs = vec![0.0, 1.0, 2.0, 3.0, 0.0, 4.0, 5.0, 6.0, 0.0];
//! let problem = Problem::new(Instance::from_matrix(costs)?, &options)?;
//! let mut population = Population::random(&problem, 100, 1)?;
//! Evaluator::new(&problem, &options)?.score(&mut population)?;
//! assert_eq!(problem.length_of(population.score(0).longest()), 7.0);
//! # Ok::<(), mtsp::Error>(())
//! ```
//!
//! The features `cli`, `gpu`, `roads`, `server` and `spreadsheets` are on by default. The library solves
//! without them.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
// Some of the library serves one feature alone. The build with all of them finds what serves none.
#![cfg_attr(
    not(all(
        feature = "cli",
        feature = "gpu",
        feature = "roads",
        feature = "server",
        feature = "spreadsheets"
    )),
    allow(dead_code)
)]

mod api;
#[cfg(feature = "cli")]
mod batch;
#[cfg(feature = "cli")]
mod bench;
mod bounds;
mod choice;
#[cfg(feature = "cli")]
mod cli;
mod costs;
mod engine;
mod error;
mod escape;
mod evaluate;
mod files;
mod front;
mod ga;
mod instance;

mod memory;
mod methods;
mod model;
pub mod operators;
mod options;
mod outcome;
mod pool;
mod population;
mod problem;
mod random;
mod read;
mod report;
#[cfg_attr(not(feature = "roads"), path = "roads/absent.rs")]
mod roads;
mod rules;
mod search;
#[cfg(feature = "server")]
mod serve;
mod simd;
mod write;

pub use api::{Replan, Solver, Verdict};
#[cfg(feature = "cli")]
pub use cli::run_command;
pub use engine::{Progress, StoppedBy};
pub use error::{Error, ErrorCode, ErrorKind, Result};
pub use evaluate::{Adapter, Backend, Decode, Evaluator, Kernel, adapters};
pub use front::Front;
pub use ga::{Crossover, Toolbox};
pub use instance::{Instance, Salesman, Stop};
pub use methods::Method;
pub use model::{
    Activity, Change, Measure, Objective, Position, Reason, Rounding, Route, Solution, Visit,
};
pub use options::Options;
pub use outcome::{Bound, Outcome, Run};
pub use pool::Pool;
pub use population::{Chromosome, ChromosomeMut, Population, Score};
pub use problem::Problem;
pub use random::Random;

/// Runs the options' search on a problem until a stop rule is met.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome> {
    Solver::new(problem, options)?.run()
}

/// Spends the options' `time` on proving a value that no solution can beat.
pub fn bound(problem: &Problem, options: &Options) -> Result<Bound> {
    Solver::new(problem, options)?.bound()
}

/// Finds solutions that trade the longest route against the total, in one run.
pub fn front(problem: &Problem, options: &Options) -> Result<Front> {
    Solver::new(problem, options)?.front()
}

/// Verifies and measures a solution in any format that [`Outcome::save`] writes.
pub fn check(problem: &Problem, solution: impl AsRef<std::path::Path>) -> Result<Verdict> {
    Verdict::of(problem, &read::saved::Saved::read(solution.as_ref())?)
}

/// Plans the rest of a day again. The problem has the day's stops, old and new.
pub fn replan(problem: &Problem, replan: &Replan, options: &Options) -> Result<Outcome> {
    Solver::new(problem, options)?.replan(replan)
}

/// Answers a request in VROOM's JSON as `mtsp serve` would, with VROOM's reply. The options may name
/// routing servers, a time and an objective. Setting the flag ends the search early.
pub fn solve_vroom(
    request: &str,
    options: &Options,
    interrupt: &std::sync::atomic::AtomicBool,
) -> Result<String> {
    use api::vroom::{Allowance, Request, document_of};
    let request = Request::read(document_of(request)?, options, Allowance::ANY)?;
    Ok(request.answer(interrupt)?.to_string())
}

/// The minutes from midnight of a time such as `08:30` or `2:15 pm`, for [`Stop::window`] and
/// [`Salesman::shift`].
pub fn minutes_of_day(time: &str) -> Result<f64> {
    read::values::times::clock_time(time.trim())
        .ok_or_else(|| error::invalid!("`{time}` is not a time such as 08:30"))
}
