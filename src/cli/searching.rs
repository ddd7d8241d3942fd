//! What `solve` and `front` share: their arguments, the checks before a search, and its progress.

use super::flags::AllFlags;
use super::{Exit, terminal};
use crate::api::Solver;
use crate::engine::{Progress, StoppedBy};
use crate::error::{Error, Result};
use crate::files::{ensure_apart, ensure_writable};
use crate::options::Options;
use crate::outcome::Run;
use crate::problem::Problem;
use crate::report::ensure_plottable;
use crate::report::numbers::{grouped, readable};
use crate::write::Output;
use indicatif::ProgressBar;
use itertools::chain;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

const BAR_LENGTH: u64 = 1000;
const SECONDS_BETWEEN_DRAWS: f64 = 0.05;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Arguments {
    /// Stops (CSV, a workbook, GeoJSON, GPX, KML), a cost matrix, a routing server's table, a
    /// TSPLIB file or VROOM's input; - for standard input
    pub instance: PathBuf,
    #[command(flatten)]
    flags: AllFlags,
    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Save the result as .json, .csv, .xlsx, .geojson, .gpx, .tour or .sol; may be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Vec<PathBuf>,
    /// Format of those files whose name asks for no other: vroom, csv-bom for Excel, or one of the endings above
    #[arg(long, value_name = "NAME", help_heading = "Output")]
    pub format: Option<String>,
    /// Draw the routes as .svg or .html; may be repeated
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub plot: Vec<PathBuf>,
    /// Save best, mean and diversity by generation, as CSV
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub history: Option<PathBuf>,
    /// Save the run's state here, and resume from it
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    checkpoint: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,
}

impl Arguments {
    /// The options, once all that needs no instance is found in order.
    pub fn checked_options(&self) -> Result<Options> {
        let mut options = self.flags.options.clone();
        terminal::watch_roads(&mut options, self.quiet);
        options.check_parameters()?;
        self.ensure_nothing_is_overwritten()?;
        let plots = self.plot.iter().map(|path| ensure_plottable(path));
        let formats = Output::all(&self.output, self.format.as_deref()).map(drop);
        let files = self.output.iter().chain(&self.history);
        let checks = chain!(plots, [formats], files.map(|path| ensure_writable(path)));
        Error::if_any(checks.filter_map(Result::err))?;
        Ok(options)
    }

    /// Reads the problem, and fails now if its result could not be saved.
    pub fn read(&self, options: &Options) -> Result<Problem> {
        let problem = Problem::read(&self.instance, options)?;
        terminal::introduce(&problem);
        for output in Output::all(&self.output, self.format.as_deref())? {
            output
                .check(&problem)?
                .iter()
                .for_each(|text| terminal::warn(text));
        }
        Ok(problem)
    }

    fn ensure_nothing_is_overwritten(&self) -> Result<()> {
        let inputs = self.flags.options.inputs().chain([&self.instance]);
        let outputs = self
            .output
            .iter()
            .chain(&self.plot)
            .chain(&self.history)
            .chain(&self.checkpoint);
        ensure_apart(inputs, outputs)
    }
}

pub(super) fn exit_after(run: &Run) -> Exit {
    if run.stopped_by == StoppedBy::Interrupted {
        Exit::Interrupted
    } else {
        Exit::Done
    }
}

/// Lets `work` run a solver that shows its progress and heeds Ctrl-C.
pub(super) fn search<T>(
    arguments: &Arguments,
    problem: &Problem,
    options: &Options,
    start: Instant,
    work: impl FnOnce(Solver<'_>) -> Result<T>,
) -> Result<T> {
    let bar = terminal::progress_bar(BAR_LENGTH, "[{bar:24}] {wide_msg}", arguments.quiet);
    let interrupt = terminal::interrupt_flag();
    let mut solver = Solver::new(problem, options)?
        .history(arguments.history.is_some())
        .interrupted_by(&interrupt)
        .on_warning(|text| bar.suspend(|| terminal::warn(text)))
        .started_at(start);
    if let Some(path) = &arguments.checkpoint {
        solver = solver.checkpoint(path);
    }
    if !bar.is_hidden() {
        let bar = &bar;
        let mut drawn_at = f64::NEG_INFINITY;
        solver = solver.on_progress(move |progress| {
            if progress.seconds >= drawn_at + SECONDS_BETWEEN_DRAWS {
                drawn_at = progress.seconds;
                draw(bar, progress);
            }
            ControlFlow::Continue(())
        });
    }
    let outcome = work(solver);
    bar.finish_and_clear();
    outcome
}

fn draw(bar: &ProgressBar, progress: &Progress) {
    let time = match progress.share_done.filter(|&share| share > 0.0) {
        Some(share) => format!(
            "{:.0} s left",
            (progress.seconds * (1.0 - share) / share).ceil()
        ),
        None => format!("{:.0} s so far", progress.seconds),
    };
    bar.set_position((progress.share_done.unwrap_or(0.0) * BAR_LENGTH as f64) as u64);
    let best = if progress.best.is_finite() {
        format!("best {}", readable(progress.best))
    } else {
        "no solution yet".to_owned()
    };
    bar.set_message(format!(
        "{best}, {time}, generation {}",
        grouped(progress.generation as f64, 0)
    ));
}
