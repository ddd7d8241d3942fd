//! `mtsp solve`.

use super::searching::{Arguments, exit_after, search};
use super::summary::summary;
use super::{Exit, terminal};
use crate::error::{Error, Result};
use crate::pool::with_threads;
use crate::write::Output;
use std::time::Instant;

pub(super) const EXAMPLES: &str = "\
Examples:
  mtsp solve stops.csv -m 4 --plot routes.html
  mtsp solve stops.csv --fleet fleet.csv --speed 40 -o visits.csv
  mtsp solve pr1002.tsp -m 5 --time 60 --json
  mtsp solve pr1002.tsp -m 5 --method gal --max-cities 220 --backend gpu";

pub(super) fn run(arguments: &Arguments, start: Instant) -> Result<Exit> {
    let options = arguments.checked_options()?;
    let (problem, mut outcome) = with_threads(options.threads, || {
        let problem = arguments.read(&options)?;
        let outcome = search(arguments, &problem, &options, start, |solver| solver.run())?;
        Ok((problem, outcome))
    })?;
    outcome.command = Some(options.command_line("solve", &arguments.instance));
    outcome
        .fetch_roads(&problem)?
        .iter()
        .for_each(|text| terminal::warn(text));

    // Every output is tried, so that one failure does not lose the result.
    let outputs = Output::all(&arguments.output, arguments.format.as_deref())?;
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
    Error::if_any(results.into_iter().filter_map(Result::err))?;
    Ok(exit_after(outcome.run()))
}
