//! `mtsp plot`.

use super::Exit;
use super::check::Case;
use crate::bounds::Effort;
use crate::error::Result;
use crate::report::Picture;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

/// The bound is proved anew, since the flags may state another problem than the one that was
/// solved.
const BOUND_SECONDS: f64 = 0.3;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  mtsp plot stops.csv routes.json -o routes.html")]
pub(super) struct Arguments {
    /// The picture to write: .svg or .html
    #[arg(short, long, visible_alias = "plot", value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    case: Case,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let (problem, saved) = arguments.case.load()?;
    let solution = saved.to_solution(&problem)?;
    crate::roads::trace(problem.instance(), problem.fleet(), &solution)
        .iter()
        .for_each(|text| super::terminal::warn(text));
    // What the file says of its run holds only for the problem that was solved then.
    let facts = if saved.misstatements(&solution).is_empty() {
        &saved.facts
    } else {
        &serde_json::Value::Null
    };
    let convergence: Vec<[f64; 2]> =
        serde_json::from_value(facts["convergence"].clone()).unwrap_or_default();
    let lower_bound = match solution.unserved().len() {
        0 => problem.raised_bound(
            Effort::repeatable(BOUND_SECONDS),
            solution.value(),
            &AtomicBool::new(false),
        ),
        unserved => problem.bound_for(unserved),
    };
    let picture = Picture {
        problem: &problem,
        solution: &solution,
        lower_bound: lower_bound.min(solution.value()),
        convergence: &convergence,
        seconds: facts["run"]["seconds"].as_f64().unwrap_or(0.0),
        command: facts["command"].as_str(),
    };
    picture.save(&arguments.output).map(|()| Exit::Done)
}
