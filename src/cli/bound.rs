//! `mtsp bound`.

use super::flags::BoundFlags;
use super::summary::heading;
use super::{Exit, terminal};
use crate::api::Solver;
use crate::error::Result;
use crate::model::Objective;
use crate::pool::with_threads;
use crate::problem::Problem;
use crate::report::numbers::with_unit;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
#[command(
    after_help = "It takes 10 s at most, unless --time says otherwise.\n\nExample:\n  mtsp \
        bound pr1002.tsp -m 5"
)]
pub(super) struct Arguments {
    /// The instance, in any format that `solve` reads
    instance: PathBuf,
    #[command(flatten)]
    flags: BoundFlags,
    /// Print the bound as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Show no progress
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,
}

pub(super) fn run(arguments: Arguments, start: Instant) -> Result<Exit> {
    let mut options = arguments.flags.options;
    terminal::watch_roads(&mut options, arguments.quiet);
    let problem = with_threads(options.threads, || {
        Problem::read(&arguments.instance, &options)
    })?;
    terminal::introduce(&problem);
    let bar = terminal::progress_bar(1, "proving, {elapsed}", arguments.quiet);
    bar.enable_steady_tick(Duration::from_millis(200));
    let interrupt = terminal::interrupt_flag();
    let bound = Solver::new(&problem, &options)?
        .interrupted_by(&interrupt)
        .started_at(start)
        .bound();
    bar.finish_and_clear();
    let bound = bound?;
    bound
        .warnings()
        .iter()
        .for_each(|text| terminal::warn(text));
    let figure = match problem.objective() {
        Objective::MinMax => "longest route",
        Objective::MinSum => "total",
        Objective::Cost => "cost",
    };
    terminal::print(&match arguments.json {
        true => bound.to_json(&problem),
        false => format!(
            "{}\nlower bound {}: no solution has a shorter {figure}{} ({:.2} s)\n",
            heading(&problem, problem.salesmen()),
            with_unit(bound.value(), problem.lengths().unit()),
            if bound.is_exact() {
                ", and one has just that"
            } else {
                ""
            },
            bound.seconds
        ),
    })?;
    Ok(if bound.is_interrupted {
        Exit::Interrupted
    } else {
        Exit::Done
    })
}
