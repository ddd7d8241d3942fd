//! A row for each visit, as CSV.

use super::Format;
use crate::escape::{cell, to_csv};
use crate::files::FORMAT_VERSION;
use crate::model::Solution;
use crate::problem::Problem;

pub(super) const FORMAT: Format = Format {
    extension: "csv",
    check: |_| Ok(None),
    render: |problem, outcome| Ok(visits(problem, outcome.solution()).into()),
};

/// The columns of format 1 come first.
const HEADER: [&str; 9] = [
    "salesman",
    "order",
    "id",
    "arrival",
    "unit",
    "name",
    "format_version",
    "wait",
    "start",
];

fn visits(problem: &Problem, solution: &Solution) -> String {
    let model = &problem.model;
    let instance = problem.instance();
    let loads = model
        .rules
        .loads
        .iter()
        .map(|load| cell(&load.key()).into_owned());
    let header: Vec<String> = HEADER.map(String::from).into_iter().chain(loads).collect();
    let row = |salesman: &str, node: usize, [order, arrival]: [String; 2]| {
        let [salesman, id, name] = [salesman, &instance.ids[node], instance.label(node)]
            .map(|text| cell(text).into_owned());
        vec![
            salesman,
            order,
            id,
            arrival,
            problem.lengths().travel_unit().to_owned(),
            name,
            FORMAT_VERSION.to_string(),
        ]
    };
    let served = solution
        .routes()
        .iter()
        .enumerate()
        .flat_map(|(salesman, route)| {
            model
                .visits(salesman, route)
                .enumerate()
                .map(move |(order, visit)| {
                    let mut cells = row(
                        &model.fleet[salesman].name,
                        visit.node,
                        [order.to_string(), visit.arrival.to_string()],
                    );
                    cells.extend(
                        [visit.wait, visit.start]
                            .iter()
                            .chain(&visit.loads)
                            .map(f64::to_string),
                    );
                    cells
                })
        });
    // An unserved stop has no salesman.
    let width = header.len();
    let unserved = solution.unserved().iter().map(|&city| {
        let mut cells = row("", city, Default::default());
        cells.resize(width, String::new());
        cells
    });
    to_csv([header].into_iter().chain(served).chain(unserved))
}
