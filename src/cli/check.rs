//! `mtsp check`.

use super::flags::ProblemFlags;
use super::{Exit, terminal};
use crate::error::Result;
use crate::escape::printable;
use crate::files::FORMAT_VERSION;
use crate::model::{Route, Solution};
use crate::problem::Problem;
use crate::read::load::parse_instance;
use crate::read::saved::Saved;
use crate::read::source::Source;
use crate::report::numbers::with_unit;
use serde_json::json;
use std::path::PathBuf;

const MAX_LISTED_FAULTS: usize = 20;
const ABOUT_FLAGS: &str = "\
The number of salesmen, the objective, the rounding and the measure come from the solution unless flags give them.

Example:
  mtsp check pr1002.tsp routes.json --max-cities 220";

/// An instance, a solution of it, and the flags that state the problem.
#[derive(clap::Args)]
pub(super) struct Case {
    /// The instance, in any format that `solve` reads
    instance: PathBuf,
    /// A solution as JSON, CSV, a workbook, GeoJSON, a TSPLIB tour or CVRPLIB's .sol
    solution: PathBuf,
    #[command(flatten)]
    flags: ProblemFlags,
}

impl Case {
    pub fn load(self) -> Result<(Problem, Saved)> {
        let mut options = self.flags.0;
        terminal::watch_roads(&mut options, false);
        let instance = parse_instance(&Source::read(&self.instance)?, &options.hints())?;
        let saved = Saved::read(&self.solution)?;
        saved.complete(
            &mut options.problem,
            options.fleet.is_some() || instance.fleet.is_some(),
            &instance,
        )?;
        let problem = Problem::new(instance, &options)?;
        terminal::introduce(&problem);
        Ok((saved.narrow(problem)?, saved))
    }
}

#[derive(clap::Args)]
#[command(after_help = ABOUT_FLAGS)]
pub(super) struct Arguments {
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    case: Case,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let (problem, saved) = arguments.case.load()?;
    let (solution, mut faults) = saved.examine(&problem)?;
    if let Some(solution) = solution.as_ref().filter(|_| faults.is_empty()) {
        faults = saved.misstatements(solution);
    }
    let solution = solution.as_ref();
    let unit = problem.lengths().unit();
    let text = match solution {
        _ if arguments.json => {
            let lengths = solution.map(|solution| {
                solution
                    .routes()
                    .iter()
                    .map(Route::length)
                    .collect::<Vec<_>>()
            });
            let longest = solution.map(Solution::longest);
            let total = solution.map(Solution::total);
            let verdict = json!({
                "format_version": FORMAT_VERSION,
                "valid": faults.is_empty(),
                "longest": longest,
                "total": total,
                "lengths": lengths,
                "unit": unit,
                "faults": faults,
                "unserved": solution.map(|solution| solution.unserved().iter().map(|&city| &problem.instance().ids[city]).collect::<Vec<_>>()),
            });
            format!("{verdict}\n")
        }
        Some(solution) if faults.is_empty() => format!(
            "valid: longest {}, total {}{}\n",
            with_unit(solution.longest(), unit),
            with_unit(solution.total(), unit),
            if solution.unserved().is_empty() {
                String::new()
            } else {
                format!(", {} unserved", solution.unserved().len())
            }
        ),
        _ => {
            let listed = faults
                .iter()
                .take(MAX_LISTED_FAULTS)
                .map(|fault| format!("invalid: {}\n", printable(fault)));
            let rest = (faults.len() > MAX_LISTED_FAULTS)
                .then(|| format!("and {} more faults\n", faults.len() - MAX_LISTED_FAULTS));
            listed.chain(rest).collect()
        }
    };
    terminal::print(&text).map(|done| {
        if faults.is_empty() {
            done
        } else {
            Exit::Failed
        }
    })
}
