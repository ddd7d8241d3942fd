//! What `solve`, `replan` and `front` share: their arguments, the checks before a search, and its progress.

use super::flags::AllFlags;
use super::outputs::Outputs;
use super::summary::summary;
use super::{Exit, terminal};
use crate::api::Solver;
use crate::engine::{Progress, StoppedBy};
use crate::error::{Error, Result};
use crate::files::{ensure_apart, ensure_writable};
use crate::options::Options;
use crate::outcome::{Outcome, Run};
use crate::problem::Problem;
use crate::read::load::parse_instance;
use crate::read::source::Source;
use crate::report::numbers::{grouped, readable};
use indicatif::ProgressBar;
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
    pub flags: AllFlags,
    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    #[command(flatten)]
    pub outputs: Outputs,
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
        let outputs = self.outputs.paths().filter(|own| own.as_os_str() != "-");
        ensure_apart(self.inputs(&options), outputs.chain(self.other_outputs()))?;
        let checks = [self.outputs.ensure_writable()]
            .into_iter()
            .chain(self.history.iter().map(|path| ensure_writable(path)));
        Error::if_any(checks.filter_map(Result::err))?;
        Ok(options)
    }

    /// Reads the problem, and fails now if its result could not be saved.
    pub fn read(&self, options: &Options) -> Result<Problem> {
        self.problem_of(Source::read(&self.instance)?, options)
    }

    pub fn problem_of(&self, source: Source, options: &Options) -> Result<Problem> {
        let instance = parse_instance(&source, &options.hints())?;
        drop(source);
        let problem = Problem::new(instance, options)?;
        terminal::introduce(&problem);
        self.outputs
            .ensure_fit(&problem, self.inputs(options).chain(self.other_outputs()))?;
        Ok(problem)
    }

    fn inputs<'a>(&'a self, options: &'a Options) -> impl Iterator<Item = &'a PathBuf> {
        options.inputs().chain([&self.instance])
    }

    fn other_outputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.history.iter().chain(&self.checkpoint)
    }

    /// Writes the files, and prints the result.
    pub fn finish(&self, problem: &Problem, outcome: &Outcome) -> Result<Exit> {
        let mut results = vec![self.outputs.write(problem, outcome)];
        results.extend(self.history.iter().map(|path| outcome.save_history(path)));
        terminal::print(&match self.json {
            _ if self.outputs.takes_standard_output() => String::new(),
            true => outcome.to_json(problem)?,
            false => summary(problem, outcome),
        })?;
        Error::if_any(results.into_iter().filter_map(Result::err))?;
        Ok(exit_after(outcome.run()))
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
