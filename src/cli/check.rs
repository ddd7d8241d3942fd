//! `mtsp check`.

use super::flags::ProblemFlags;
use super::{Exit, terminal};
use crate::error::Result;
use crate::escape::printable;

use crate::api::Verdict;
use crate::problem::Problem;
use crate::read::load::parse_instance;
use crate::read::saved::Saved;
use crate::read::source::Source;
use crate::report::numbers::with_unit;
use std::path::PathBuf;
use std::sync::Arc;

const MAX_LISTED_VIOLATIONS: usize = 20;
const ABOUT_FLAGS: &str = "\
The number of salesmen, the objective, the rounding and the measure come from the solution \
unless flags give them.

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
    pub fn load(self) -> Result<(Problem, Arc<Saved>)> {
        let mut options = self.flags.options;
        terminal::watch_roads(&mut options, false);
        let instance = parse_instance(&Source::read(&self.instance)?, &options.hints())?;
        let saved = Arc::new(Saved::read(&self.solution)?);
        options.saved = Some(saved.clone());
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
    let verdict = Verdict::of(&problem, &saved)?;
    let (violations, unit) = (verdict.violations(), problem.lengths().unit());
    let text = match verdict.solution() {
        _ if arguments.json => verdict.to_json(&problem),
        Some(solution) => format!(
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
            let listed = violations
                .iter()
                .take(MAX_LISTED_VIOLATIONS)
                .map(|violation| format!("invalid: {}\n", printable(violation)));
            let rest = (violations.len() > MAX_LISTED_VIOLATIONS).then(|| {
                format!(
                    "and {} more faults\n",
                    violations.len() - MAX_LISTED_VIOLATIONS
                )
            });
            listed.chain(rest).collect()
        }
    };
    terminal::print(&text).map(|done| {
        if violations.is_empty() {
            done
        } else {
            Exit::Failed
        }
    })
}
