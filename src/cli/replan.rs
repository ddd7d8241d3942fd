//! `mtsp replan`.

use super::Exit;
use super::case::take_stored;
use super::searching::{self, search};
use crate::api::Replan;
use crate::error::Result;
use crate::escape::shell_word;
use crate::pool::with_threads;
use crate::read::saved::Saved;
use crate::read::values::times::clock_time;
use std::path::PathBuf;
use std::time::Instant;

const ABOUT: &str = "\
The instance has the day's stops, old and new. The plan's own options count unless flags replace them.

Example:
  mtsp replan orders.csv plan.json --now 10:30 --withdraw 'Van 2' --keep-times 30 -o noon.json";

#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = ABOUT)]
pub(super) struct Arguments {
    #[command(flatten)]
    shared: searching::Arguments,
    /// The plan that is under way, as JSON, CSV or a workbook
    #[arg(help_heading = None::<&str>)]
    plan: PathBuf,
    /// The time of day, such as 10:30; what has begun before it stays
    #[arg(long, value_name = "TIME", value_parser = time_of_day, help_heading = "The day")]
    now: f64,
    /// A salesman who begins no further stop; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "The day")]
    withdraw: Vec<String>,
    /// Serve each stop of the plan within so many minutes of its time
    #[arg(long, value_name = "MINUTES", help_heading = "The day")]
    keep_times: Option<f64>,
}

/// In minutes. A bare number is one already.
fn time_of_day(text: &str) -> std::result::Result<f64, &'static str> {
    let minutes = text.trim().parse().ok().or_else(|| clock_time(text.trim()));
    minutes.ok_or("expected a time of day, such as 10:30")
}

pub(super) fn run(mut arguments: Arguments, start: Instant) -> Result<Exit> {
    let (saved, options) = (
        Saved::read(&arguments.plan)?,
        &mut arguments.shared.flags.options,
    );
    take_stored(options, &saved, &arguments.plan)?;
    options.for_replanning(saved);
    let Arguments {
        shared,
        plan,
        now,
        withdraw,
        keep_times,
    } = &arguments;
    let replan = withdraw
        .iter()
        .fold(Replan::new(plan, *now), |own, name| own.withdraw(name));
    let replan = keep_times
        .iter()
        .fold(replan, |own, &minutes| own.keep_times(minutes));
    let options = shared.checked_options()?;
    let (problem, mut outcome) = with_threads(options.threads, || {
        let problem = shared.read(&options)?;
        let outcome = search(shared, &problem, &options, start, |solver| {
            solver.replan(&replan)
        })?;
        Ok((problem, outcome))
    })?;
    let mut command = options.command_line("replan", &shared.instance);
    command += &format!(" --now {now}");
    command.extend(
        withdraw
            .iter()
            .map(|name| format!(" --withdraw={}", shell_word(name))),
    );
    command.extend(keep_times.map(|minutes| format!(" --keep-times {minutes}")));
    outcome.command = Some(format!(
        "{command} -- {}",
        shell_word(&plan.to_string_lossy())
    ));
    shared.finish(&problem, &outcome)
}
