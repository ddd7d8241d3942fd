//! Writes the routes as a solution of CVRPLIB.

use super::Format;
use crate::error::Result;
use crate::files::FORMAT_VERSION;
use crate::model::Solution;
use crate::problem::Problem;
use crate::read::formats::sol::{cost_of, numbered_nodes};

pub(super) const FORMAT: Format = Format {
    name: "sol",
    extension: "sol",
    check: |problem| numbered_nodes(problem).map(|_| None),
    render: |problem, outcome| write(problem, outcome.solution()).map(Vec::from),
    render_one: None,
};

fn write(problem: &Problem, solution: &Solution) -> Result<String> {
    let mut numbers = vec![0; problem.instance().len()];
    for (number, node) in numbered_nodes(problem)?.into_iter().enumerate() {
        numbers[node] = number;
    }
    let mut text = String::new();
    for (route, number) in solution.routes().iter().zip(1..) {
        text += &format!("Route #{number}:");
        for &city in route.cities() {
            text += &format!(" {}", numbers[city]);
        }
        text.push('\n');
    }
    // Twelve digits drop what the sum of rounded distances has gained.
    let cost: f64 = format!("{:.11e}", cost_of(solution))
        .parse()
        .unwrap_or_default();
    Ok(text + &format!("Cost {cost}\nFormat_version {FORMAT_VERSION}\n"))
}
