//! `mtsp solve`.

use super::searching::{Arguments, search};
use super::{Exit, terminal};
use crate::api::vroom::{Allowance, Request, document_of};
use crate::error::Result;
use crate::pool::with_threads;
use crate::read::formats::vroom::is_request;
use crate::read::source::Source;
use std::time::Instant;

pub(super) const EXAMPLES: &str = "\
Examples:
  mtsp solve stops.csv -m 4 --plot routes.html
  mtsp solve stops.csv --fleet fleet.csv --speed 40 -o visits.csv
  mtsp solve pr1002.tsp -m 5 --time 60 --json
  mtsp solve pr1002.tsp -m 5 --method gal --max-cities 220 --backend gpu";

pub(super) fn run(arguments: &Arguments, start: Instant) -> Result<Exit> {
    let options = arguments.checked_options()?;
    let source = Source::read(&arguments.instance)?;
    if arguments.outputs.is_reply_alone()
        && let Some(request) = source
            .text()
            .ok()
            .and_then(|text| document_of(&text).ok())
            .filter(is_request)
    {
        let reply =
            Request::read(request, &options, Allowance::ANY)?.answer(&terminal::interrupt_flag())?;
        let warnings = reply["warnings"].as_array().into_iter().flatten();
        warnings
            .filter_map(|own| own.as_str())
            .for_each(terminal::warn);
        return terminal::print(&format!("{reply}\n"));
    }
    let (problem, mut outcome) = with_threads(options.threads, || {
        let problem = arguments.problem_of(source, &options)?;
        let outcome = search(arguments, &problem, &options, start, |solver| solver.run())?;
        Ok((problem, outcome))
    })?;
    outcome.command = Some(options.command_line("solve", &arguments.instance));
    arguments.finish(&problem, &outcome)
}
