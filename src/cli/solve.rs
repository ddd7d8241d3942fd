//! `mtsp solve`.

use super::flags::AllFlags;
use super::{Exit, terminal};
use crate::api::Solver;
use crate::engine::{Progress, StoppedBy};
use crate::error::{Error, Result, counted};
use crate::escape::printable;
use crate::files::ensure_writable;
use crate::model::Route;
use crate::options::Options;
use crate::outcome::Outcome;
use crate::pool::with_threads;
use crate::problem::Problem;
use crate::report::ensure_plottable;
use crate::report::numbers::{aligned, grouped, readable, with_unit};
use crate::write::ensure_savable;
use indicatif::ProgressBar;
use std::io::IsTerminal;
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
/// On a terminal, a route's stops are cut to about this many letters.
const STOPS_WIDTH: usize = 48;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Stops (CSV, a workbook, GeoJSON, GPX, KML), a cost matrix, a routing server's table or a
    /// TSPLIB file; - for standard input
    instance: PathBuf,
    #[command(flatten)]
    flags: AllFlags,
    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Save the result as .json, .csv, .geojson, .tour or .sol; may be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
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
    let options = arguments.flags.0.clone();
    options.check_parameters()?;
    arguments.ensure_nothing_is_overwritten()?;
    arguments
        .plot
        .iter()
        .try_for_each(|path| ensure_plottable(path))?;
    arguments
        .history
        .iter()
        .try_for_each(|path| ensure_writable(path))?;
    let (problem, mut outcome) = with_threads(options.threads, || {
        let problem = Problem::read(&arguments.instance, &options)?;
        terminal::introduce(&problem);
        arguments
            .output
            .iter()
            .try_for_each(|path| ensure_savable(path, &problem))?;
        arguments
            .output
            .iter()
            .filter_map(|path| problem.save_warning(path))
            .for_each(|text| terminal::warn(&text));
        search(&arguments, &problem, &options, start).map(|outcome| (problem.clone(), outcome))
    })?;
    outcome.command = Some(options.command_line(&arguments.instance));

    // Every output is tried, so that one failure does not lose the result.
    let mut results: Vec<Result<()>> = arguments
        .output
        .iter()
        .map(|path| outcome.save(&problem, path))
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
        .on_warning(|text| bar.suspend(|| terminal::warn(text)));
    solver.controls.start = start;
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
    bar.set_message(format!(
        "best {}, {time}, generation {}",
        readable(progress.best),
        grouped(progress.generation as f64, 0)
    ));
}

fn summary(problem: &Problem, outcome: &Outcome) -> String {
    let solution = outcome.solution();
    let run = outcome.run();
    let unit = problem.lengths().unit();
    let has_priorities = problem.lengths().priorities.is_some();
    let is_terminal = std::io::stdout().is_terminal();
    let row = |first: [String; 3], parts: [String; 2], stops: String| {
        first
            .into_iter()
            .chain(parts.into_iter().filter(|_| has_priorities))
            .chain([stops])
            .collect()
    };
    let length_header = if unit == "units" {
        "length".to_owned()
    } else {
        format!("length ({unit})")
    };
    let mut rows = vec![row(
        ["salesman".into(), "cities".into(), length_header],
        ["distance".into(), "priority".into()],
        "stops".into(),
    )];
    for (route, salesman) in solution.routes().iter().zip(problem.fleet()) {
        let first = [
            salesman.name.clone(),
            route.cities().len().to_string(),
            readable(route.length()),
        ];
        rows.push(row(
            first,
            [route.distance(), route.priority()].map(readable),
            stops(problem, route, is_terminal),
        ));
    }
    let table = aligned(&rows, if has_priorities { "lrrrrl" } else { "lrrl" });

    let mut figures = format!(
        "longest {}, total {}",
        with_unit(solution.longest(), unit),
        with_unit(solution.total(), unit)
    );
    if has_priorities {
        let sum = |part: fn(&Route) -> f64| solution.routes().iter().map(part).sum::<f64>();
        figures += &format!(
            " (distance {}, priority {})",
            with_unit(sum(Route::distance), problem.lengths().travel_unit()),
            readable(sum(Route::priority))
        );
    }
    let bound = match outcome.lower_bound() {
        _ if outcome.is_optimal() => "optimal: the value equals the lower bound".to_owned(),
        0.0 => "lower bound 0".to_owned(),
        bound => format!(
            "lower bound {}, gap {:.2}%",
            readable(bound),
            100.0 * (solution.value() / bound - 1.0)
        ),
    };
    format!(
        "{}: {}, {}, {}\n\n{table}\n{figures}\n{bound}\n{} on {}{}, {}, seed {}: {} \
         generations in {:.2} s ({})\n",
        printable(problem.instance().name()),
        counted(problem.cities().len(), "city", "cities"),
        counted(problem.salesmen(), "salesman", "salesmen"),
        problem.objective(),
        run.method,
        run.device,
        if run.software {
            " (software adapter)"
        } else {
            ""
        },
        counted(run.threads, "thread", "threads"),
        run.seed,
        grouped(run.generations as f64, 0),
        run.seconds,
        run.stopped_by,
    )
}

/// A pipe or a file gets every stop.
fn stops(problem: &Problem, route: &Route, is_terminal: bool) -> String {
    let mut ids: Vec<&str> = route
        .stops()
        .iter()
        .map(|&node| problem.instance().ids[node].as_str())
        .collect();
    let separator = if ids.iter().any(|id| id.contains(' ')) {
        " > "
    } else {
        " "
    };
    let widths = ids.iter().scan(0, |width, id| {
        *width += id.len() + separator.len();
        Some(*width)
    });
    let fitting = widths.take_while(|&width| width < STOPS_WIDTH);
    let fitting = fitting.count().max(2);
    let last = ids.len() - 1;
    if is_terminal && fitting + 1 < last {
        ids.splice(fitting..last, ["…"]);
    }
    ids.join(separator)
}
