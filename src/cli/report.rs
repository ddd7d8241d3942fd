//! `mtsp report`.

use super::outputs::Outputs;
use super::{Exit, case, summary, terminal};
use crate::error::Result;
use crate::report::numbers::aligned;
use crate::write::totals;
use itertools::chain;

const ABOUT: &str = "\
It prints each salesman's totals. The plan's own options count unless flags replace them.

Examples:
  mtsp report plan.json -o 'routes/{salesman}.html' --columns 'Order No,Address'
  mtsp report plan.xlsx -o totals.csv --format totals";

#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = ABOUT)]
pub(super) struct Arguments {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    case: case::Arguments,
    #[command(flatten)]
    outputs: Outputs,
}

pub(super) fn run(
    Arguments {
        json,
        case,
        outputs,
    }: Arguments,
) -> Result<Exit> {
    let case = case.load(&outputs)?;
    let (problem, outcome) = (
        &case.problem,
        case.outcome(case.saved.to_solution(&case.problem)?),
    );
    outputs.write(problem, &outcome)?;
    let totals = totals::table(problem, outcome.solution());
    let titles = Vec::from_iter(totals[0].iter().map(|own| own.title.clone()));
    let rows = totals
        .iter()
        .map(|row| Vec::from_iter(row.iter().map(|own| own.cell.rounded())));
    let sides = format!("l{}", "r".repeat(titles.len()));
    terminal::print(&match json {
        _ if outputs.takes_standard_output() => String::new(),
        true => outcome.to_json(problem)?,
        false => {
            aligned(&Vec::from_iter(chain([titles], rows)), &sides)
                + &summary::unserved(problem, outcome.solution())
        }
    })
}
