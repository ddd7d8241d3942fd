//! `mtsp solve`.

use super::flags::AllFlags;
use super::summary::summary;
use super::{Exit, terminal};
use crate::api::Solver;
use crate::engine::{Progress, StoppedBy};
use crate::error::{Error, Result};
use crate::files::ensure_writable;

use crate::options::Options;
use crate::outcome::Outcome;
use crate::pool::with_threads;
use crate::problem::Problem;
use crate::report::ensure_plottable;
use crate::report::numbers::{grouped, readable};
use crate::write::Output;
use indicatif::ProgressBar;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  mtsp solve stops.csv -m 4 --plot routes.html
  mtsp solve stops.csv --fleet fleet.csv --speed 40 -o visits.csv
  mtsp solve pr1002.tsp -m 5 --time 60 --json
  mtsp solve pr1002.tsp -m 5 --method gal --max-cities 220 --backend gpu";

const BAR_LENGTH: u64 = 1000;
const SECONDS_BETWEEN_DRAWS: f64 = 0.05;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Stops (CSV, a workbook, GeoJSON, GPX, KML), a cost matrix, a routing server's table, a
    /// TSPLIB file or VROOM's input; - for standard input
    instance: PathBuf,
    #[command(flatten)]
    flags: AllFlags,
    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Save the result as .json, .csv, .xlsx, .geojson, .gpx, .tour or .sol; may be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Format of those files whose name asks for no other: vroom, or one of the endings above
    #[arg(long, value_name = "NAME", help_heading = "Output")]
    format: Option<String>,
    /// Draw the routes as .svg or .html; may be repeated
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Vec<PathBuf>,
    /// Save best, mean and diversity by generation, as CSV
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    history: Option<PathBuf>,
    /// Save the run's state here, and resume from it
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    checkpoint: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,
}

pub(super) fn run(arguments: Arguments, start: Instant) -> Result<Exit> {
    let mut options = arguments.flags.0.clone();
    terminal::watch_roads(&mut options, arguments.quiet);
    options.check_parameters()?;
    arguments.ensure_nothing_is_overwritten()?;
    arguments
        .plot
        .iter()
        .try_for_each(|path| ensure_plottable(path))?;
    let outputs = Output::all(&arguments.output, arguments.format.as_deref())?;
    arguments
        .output
        .iter()
        .chain(&arguments.history)
        .try_for_each(|path| ensure_writable(path))?;
    let (problem, mut outcome) = with_threads(options.threads, || {
        let problem = Problem::read(&arguments.instance, &options)?;
        terminal::introduce(&problem);
        for output in &outputs {
            output
                .check(&problem)?
                .iter()
                .for_each(|text| terminal::warn(text));
        }
        search(&arguments, &problem, &options, start).map(|outcome| (problem.clone(), outcome))
    })?;
    outcome.command = Some(options.command_line(&arguments.instance));
    outcome
        .fetch_roads(&problem)?
        .iter()
        .for_each(|text| terminal::warn(text));

    // Every output is tried, so that one failure does not lose the result.
    let mut results: Vec<Result<()>> = outputs
        .iter()
        .map(|output| output.write(&problem, &outcome).map(drop))
        .collect();
    results.extend(
        arguments
            .plot
            .iter()
            .map(|path| outcome.plot(&problem, path)),
    );
    results.extend(
        arguments
            .history
            .iter()
            .map(|path| outcome.save_history(path)),
    );
    terminal::print(&if arguments.json {
        outcome.to_json(&problem)?
    } else {
        summary(&problem, &outcome)
    })?;
    results.into_iter().collect::<Result<()>>()?;
    Ok(if outcome.run().stopped_by == StoppedBy::Interrupted {
        Exit::Interrupted
    } else {
        Exit::Done
    })
}

impl Arguments {
    fn ensure_nothing_is_overwritten(&self) -> Result<()> {
        let inputs = [
            Some(&self.instance),
            self.flags.0.fleet.as_ref(),
            self.flags.0.priorities.as_ref(),
            self.flags.0.matrix.as_ref(),
        ];
        let outputs = self
            .output
            .iter()
            .chain(&self.plot)
            .chain(&self.history)
            .chain(&self.checkpoint);
        let identity = |path: &PathBuf| {
            path.canonicalize()
                .or_else(|_| std::path::absolute(path))
                .unwrap_or_else(|_| path.clone())
        };
        let mut taken: Vec<PathBuf> = inputs.into_iter().flatten().map(identity).collect();
        for path in outputs {
            if taken.contains(&identity(path)) {
                return Err(Error::input(format!(
                    "{} is an input or another output, and would be overwritten",
                    path.display()
                ))
                .with_help("name another file"));
            }
            taken.push(identity(path));
        }
        Ok(())
    }
}

fn search(
    arguments: &Arguments,
    problem: &Problem,
    options: &Options,
    start: Instant,
) -> Result<Outcome> {
    let bar = terminal::progress_bar(BAR_LENGTH, "[{bar:24}] {wide_msg}", arguments.quiet);
    let interrupt = terminal::interrupt_flag();
    if options.hardware.needs_gpu() {
        super::drivers::adapters();
    }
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
    let outcome = solver.run();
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
