//! Writes the routes as a solution of CVRPLIB.

use super::Format;
use crate::error::Result;
use crate::files::FORMAT_VERSION;
use crate::model::Solution;
use crate::problem::Problem;
use crate::read::formats::tsplib::tour::ensure_expressible;

pub(super) const FORMAT: Format = Format {
    name: "sol",
    extension: "sol",
    check: |problem| ensure_expressible(problem).map(|_| None),
    render: |problem, outcome| write(problem, outcome.solution()).map(Vec::from),
};

fn write(problem: &Problem, solution: &Solution) -> Result<String> {
    let depot = ensure_expressible(problem)?;
    let mut text = String::new();
    for (route, number) in solution.routes().iter().zip(1..) {
        text += &format!("Route #{number}:");
        for &city in route.cities() {
            text += &format!(" {}", city + usize::from(city < depot));
        }
        text.push('\n');
    }
    // Twelve digits drop what the sum of rounded distances has gained.
    let cost: f64 = format!("{:.11e}", solution.total())
        .parse()
        .unwrap_or_default();
    Ok(text + &format!("Cost {cost}\nFormat_version {FORMAT_VERSION}\n"))
}
