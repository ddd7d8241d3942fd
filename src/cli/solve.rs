//! `mtsp solve`.

use super::Exit;
use super::searching::{Arguments, search};
use crate::error::Result;
use crate::pool::with_threads;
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
    arguments.finish(&problem, &outcome)
}
