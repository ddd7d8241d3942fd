//! Writes m routes as one TSPLIB tour, as LKH-3 does.

use super::Format;
use crate::error::{Result, invalid};
use crate::model::Solution;
use crate::problem::Problem;
use crate::read::formats::tsplib::tour::{ensure_expressible, numbers};
use itertools::chain;
use std::fmt::Write;

pub(super) const FORMAT: Format = Format {
    name: "tour",
    extension: "tour",
    check: |problem| match problem.model.rules.allows_unserved {
        true => Err(
            invalid!("a TSPLIB tour visits every node, so it cannot hold unserved stops")
                .with_help("use a .json or .csv file"),
        ),
        false => ensure_expressible(problem).map(|_| None),
    },
    render: |problem, outcome| write(problem, outcome.solution()).map(Vec::from),
    render_one: None,
};

fn write(problem: &Problem, solution: &Solution) -> Result<String> {
    let depot = ensure_expressible(problem)?;
    let numbers = numbers(problem.instance().ids());
    let name = problem.instance().name().replace(char::is_control, " ");
    let mut text = format!(
        "NAME : {name}.tour\nCOMMENT : mtsp format_version 1, longest {}, total {}\n\
         TYPE : TOUR\nDIMENSION : {}\nTOUR_SECTION\n",
        solution.longest(),
        solution.total(),
        numbers.len() + solution.routes().len().max(1) - 1
    );
    for (index, route) in solution.routes().iter().enumerate() {
        let opening = if index == 0 {
            numbers[depot]
        } else {
            numbers.len() + index
        };
        let cities = route.cities().iter().map(|&city| numbers[city]);
        for number in chain([opening], cities) {
            let _ = writeln!(text, "{number}");
        }
    }
    Ok(text + "-1\nEOF\n")
}
