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

/// The way to each stop from the start, with the service at the stops before it.
pub(super) fn arrivals<'a>(
    problem: &'a Problem,
    stops: &'a [usize],
) -> impl Iterator<Item = f64> + 'a {
    let mut elapsed = 0.0;
    [0.0].into_iter().chain(stops.windows(2).map(move |arc| {
        elapsed += problem.lengths().service(arc[0]) + problem.lengths().travel(arc[0], arc[1]);
        elapsed
    }))
}

fn visits(problem: &Problem, solution: &Solution) -> String {
    let instance = problem.instance();
    let header = [
        "salesman",
        "order",
        "id",
        "arrival",
        "unit",
        "name",
        "format_version",
    ]
    .map(String::from);
    let rows = solution
        .routes()
        .iter()
        .zip(problem.fleet())
        .flat_map(|(route, salesman)| {
            route
                .stops()
                .iter()
                .zip(arrivals(problem, route.stops()))
                .enumerate()
                .map(move |(order, (&node, arrival))| {
                    let [salesman, id, name] = [
                        &salesman.name[..],
                        &instance.ids[node],
                        instance.label(node),
                    ]
                    .map(|text| cell(text).into_owned());
                    [
                        salesman,
                        order.to_string(),
                        id,
                        arrival.to_string(),
                        problem.lengths().travel_unit().to_owned(),
                        name,
                        FORMAT_VERSION.to_string(),
                    ]
                })
        });
    to_csv([header].into_iter().chain(rows))
}
