//! `mtsp front`.

use super::flags::whole;
use super::searching::{self, exit_after, search};
use super::summary::{account, heading};
use super::{Exit, terminal};
use crate::api::output::Output;
use crate::error::{Error, Result, bail, counted};
use crate::front::Front;
use crate::options::rules::COUNT;
use crate::pool::with_threads;
use crate::problem::Problem;
use crate::report::numbers::aligned;
use std::path::PathBuf;
use std::time::Instant;

/// In the name of an output, it stands for the number of each point.
const EACH: &str = "{point}";
const ABOUT_FILES: &str = "\
--plot draws the curve, and on a page each point shows its routes.
-o saves the knee, or the --point; with {point} in its name it saves them all.

Example:
  mtsp front stops.csv -m 5 --time 20 --plot front.html -o 'plan-{point}.csv'";

#[derive(clap::Args)]
#[command(after_help = ABOUT_FILES)]
pub(super) struct Arguments {
    #[command(flatten)]
    shared: searching::Arguments,
    /// The point that -o saves, from 1 [default: the knee]
    #[arg(long, value_name = "N", value_parser = whole(COUNT))]
    #[arg(requires = "output", help_heading = "Output")]
    point: Option<usize>,
}

pub(super) fn run(arguments: &Arguments, start: Instant) -> Result<Exit> {
    let shared = &arguments.shared;
    if shared.outputs.takes_standard_output() {
        bail!("a front prints its points with --json, and takes no `-o -`");
    }
    let options = shared.checked_options()?;
    let (problem, mut front) = with_threads(options.threads, || {
        let problem = shared.read(&options)?;
        let front = search(shared, &problem, &options, start, |solver| solver.front())?;
        Ok((problem, front))
    })?;
    front.set_command(&options.command_line("front", &shared.instance));

    let mut results = vec![save(arguments, &problem, &front)];
    results.extend(
        shared
            .outputs
            .plot
            .iter()
            .map(|path| front.plot(&problem, path)),
    );
    let first = &front.points()[0];
    terminal::print(&match shared.json {
        true => front.to_json(&problem)?,
        false => format!(
            "{}\n\n{}\nthe knee is point {}: {}\n{}\n",
            heading(&problem, first.solution().routes().len()),
            aligned(&front.table(), Front::SIDES),
            front.knee() + 1,
            front.verdict(),
            account(first.run())
        ),
    })?;
    Error::if_any(results.into_iter().filter_map(Result::err))?;
    Ok(exit_after(first.run()))
}

fn save(Arguments { shared, point }: &Arguments, problem: &Problem, front: &Front) -> Result<()> {
    let asked = point.unwrap_or(front.knee() + 1);
    // The count is unknown until the search is over, and its work should not be lost.
    let chosen = asked.min(front.points().len());
    let pattern = |path: &PathBuf| {
        path.to_str()
            .filter(|name| name.contains(EACH))
            .map(String::from)
    };
    let mut failures = Vec::new();
    for (outcome, number) in front.points().iter().zip(1usize..) {
        let named = |path: &PathBuf| {
            pattern(path).map_or(path.clone(), |name| {
                name.replace(EACH, &number.to_string()).into()
            })
        };
        let paths: Vec<PathBuf> = shared.outputs.output.iter().map(named).collect();
        for (output, given) in Output::all(&paths, shared.outputs.format.as_deref())?
            .iter()
            .zip(&shared.outputs.output)
        {
            if number == chosen || pattern(given).is_some() {
                outcome
                    .fetch_roads(problem)?
                    .iter()
                    .for_each(|text| terminal::warn(text));
                failures.extend(output.write(problem, outcome).err());
            }
        }
    }
    if chosen != asked {
        failures.push(Error::runtime(format!(
            "there is no point {asked}: the front has {}, and the last was saved instead",
            counted(front.points().len(), "point", "points")
        )));
    }
    Error::if_any(failures)
}
