//! A row for each visit, as CSV.

use super::Format;
use super::itinerary::{self, Step};
use crate::escape::{cell, to_csv};
use crate::files::FORMAT_VERSION;
use crate::model::Solution;
use crate::model::rules::Load;
use crate::problem::Problem;
use itertools::chain;

pub(super) const FORMAT: Format = Format {
    name: "csv",
    extension: "csv",
    check: |_| Ok(None),
    render: |problem, outcome| Ok(visits(problem, outcome.solution()).into()),
};

/// Excel takes a CSV file for UTF-8 only if it begins with a byte order mark.
pub(super) const FORMAT_WITH_BOM: Format = Format {
    name: "csv-bom",
    render: |problem, outcome| Ok(format!("\u{feff}{}", visits(problem, outcome.solution())).into()),
    ..FORMAT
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
    let mut columns = itinerary::columns(problem);
    columns.retain(|column| column.key.is_some());
    let mut header = HEADER.map(String::from).to_vec();
    header.extend(model.rules.loads.iter().map(Load::key));
    let own_width = header.len();
    for key in columns.iter().filter_map(|column| column.key.clone()) {
        let is_taken = header.iter().any(|other| other.eq_ignore_ascii_case(&key));
        header.push(if is_taken {
            format!("{key} (input)")
        } else {
            key
        });
    }
    let row = |salesman: &str, step: Step| {
        let visit = step.visit.as_ref().map(|(_, visit)| visit);
        let mut cells = vec![
            salesman.to_owned(),
            step.order.map_or(String::new(), |order| order.to_string()),
            step.id(instance).to_owned(),
            visit.map_or(String::new(), |visit| visit.arrival.to_string()),
            problem.lengths().travel_unit().to_owned(),
            step.label(instance).to_owned(),
            FORMAT_VERSION.to_string(),
        ];
        if let Some(visit) = visit {
            cells.extend(chain(&[visit.wait, visit.start], &visit.loads).map(f64::to_string));
        }
        cells.resize(own_width, String::new());
        cells.extend(columns.iter().map(|column| (column.cell)(&step).exact()));
        cells
    };
    let served = solution
        .routes()
        .iter()
        .zip(0..)
        .flat_map(|(route, salesman)| {
            let name = &model.fleet[salesman].name;
            Step::along(model, salesman, route).map(move |step| row(name, step))
        });
    // An unserved stop has no salesman.
    let unserved = |&city: &usize| row("", Step::unserved(city));
    let rows = chain!([header], served, solution.unserved().iter().map(unserved));
    to_csv(rows.map(|cells| cells.into_iter().map(|text| cell(&text).into_owned())))
}
