//! `mtsp check`.

use super::case::{self, Case};
use super::outputs::Outputs;
use super::{Exit, summary, terminal};
use crate::api::Verdict;
use crate::error::Result;
use crate::escape::printable;
use crate::model::{Change, Objective, Solution};
use crate::problem::Problem;
use crate::read::saved::Saved;
use crate::report::numbers::{grouped, money, readable, with_unit};
use itertools::Itertools;
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

const MAX_LISTED_VIOLATIONS: usize = 20;
const ABOUT_FLAGS: &str = "\
The plan's own options count unless flags replace them. With -o, a plan that was changed by hand \
gets fresh numbers and times.

Examples:
  mtsp check pr1002.tsp routes.json --max-cities 220
  mtsp check edited.xlsx --against plan.xlsx -o fresh.xlsx";

#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = ABOUT_FLAGS)]
pub(super) struct Arguments {
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
    /// An earlier plan, to show what has changed and what that costs
    #[arg(long, value_name = "OLD")]
    against: Option<PathBuf>,
    #[command(flatten)]
    case: case::Arguments,
    #[command(flatten)]
    outputs: Outputs,
}

/// An earlier plan beside the one that is checked.
struct Comparison {
    /// Each with its name, before and now.
    figures: Vec<(&'static str, [f64; 2])>,
    changes: Vec<Change>,
}

impl Comparison {
    fn of(
        Case {
            stated, problem, ..
        }: &Case,
        path: &Path,
        new: &Solution,
    ) -> Result<Self> {
        let saved = Saved::read(path)?;
        let then = saved.narrow(stated.clone())?;
        let old = saved
            .examine(&then)?
            .0
            .map_or_else(|| saved.to_solution(&then), Ok)?;
        let both = |figure: fn(&Solution) -> f64| [&old, new].map(figure);
        let mut figures = vec![
            ("longest", both(Solution::longest)),
            ("total", both(Solution::total)),
        ];
        figures.extend(
            old.kilometres(&then)
                .zip(new.kilometres(problem))
                .map(|own| ("km", own.into())),
        );
        figures.extend(
            problem
                .model
                .has_costs()
                .then(|| ("cost", both(Solution::cost))),
        );
        figures.push(("unserved", both(|own| own.unserved().len() as f64)));
        let changes = saved.to_earlier(stated)?.changes(&problem.model, new);
        Ok(Self { figures, changes })
    }

    fn to_json(&self) -> Value {
        let entry = |&(name, [old, new]): &(&str, [f64; 2])| {
            (
                name.to_owned(),
                json!({"old": old, "new": new, "difference": new - old}),
            )
        };
        let mut all = Map::from_iter(self.figures.iter().map(entry));
        all.insert("changes".to_owned(), json!(self.changes));
        all.into()
    }

    fn text(&self, problem: &Problem) -> String {
        let told =
            self.figures
                .iter()
                .filter(|own| own.1 != [0.0; 2])
                .map(|&(name, [old, new])| {
                    let sign = if new > old { "+" } else { "" };
                    let difference = if name == "unserved" {
                        readable(new - old)
                    } else {
                        grouped(new - old, 2)
                    };
                    format!(
                        "{name} {}, was {} ({sign}{difference})\n",
                        readable(new),
                        readable(old)
                    )
                });
        String::from_iter(told) + &summary::changes(problem, &self.changes)
    }
}

fn verdict_text(problem: &Problem, verdict: &Verdict) -> String {
    let (violations, unit) = (verdict.violations(), problem.lengths().unit());
    if let Some(solution) = verdict.solution() {
        let parts = [
            Some(format!("longest {}", with_unit(solution.longest(), unit))),
            Some(format!("total {}", with_unit(solution.total(), unit))),
            (problem.objective() == Objective::Cost)
                .then(|| format!("cost {}", money(solution.cost()))),
            solution
                .unserved()
                .first()
                .map(|_| format!("{} unserved", solution.unserved().len())),
        ];
        return format!("valid: {}\n", parts.into_iter().flatten().join(", "));
    }
    let listed = violations.iter().take(MAX_LISTED_VIOLATIONS);
    let listed = listed.map(|violation| format!("invalid: {}\n", printable(violation)));
    let more = violations.len().saturating_sub(MAX_LISTED_VIOLATIONS);
    listed
        .chain((more > 0).then(|| format!("and {more} more faults\n")))
        .collect()
}

pub(super) fn run(
    Arguments {
        json,
        against,
        case,
        outputs,
    }: Arguments,
) -> Result<Exit> {
    let case = case.load(&outputs)?;
    let (problem, verdict) = (&case.problem, Verdict::of(&case.problem, &case.saved)?);
    let (solution, broken) = case.saved.examine(problem)?;
    let solution = solution.filter(|own| own.total().is_finite());
    let comparison = against
        .zip(solution.as_ref())
        .map(|(path, new)| Comparison::of(&case, &path, new));
    let comparison = comparison.transpose()?;
    let text = if json {
        let mut document = verdict.document(problem);
        comparison
            .iter()
            .for_each(|own| document["against"] = own.to_json());
        format!("{document}\n")
    } else {
        verdict_text(problem, &verdict)
            + &comparison
                .as_ref()
                .map_or(String::new(), |own| own.text(problem))
    };
    if !outputs.takes_standard_output() {
        terminal::print(&text)?;
    }
    match solution.filter(|_| !outputs.is_empty()) {
        Some(solution) => {
            let mut outcome = case.outcome(solution);
            outcome.lower_bound *= f64::from(broken.is_empty());
            outcome.revision.violations = broken;
            outcome.revision.changes = comparison
                .map(|own| own.changes)
                .or(outcome.revision.changes);
            outputs.write(problem, &outcome)?;
        }
        None if outputs.is_empty() => {}
        None => terminal::warn("these routes cannot be measured, so no file is written"),
    }
    Ok(if verdict.violations().is_empty() {
        Exit::Done
    } else {
        Exit::Failed
    })
}
