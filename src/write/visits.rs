//! A row for each visit, as CSV.

use super::Format;
use super::itinerary::{self, Step};
use crate::escape::{cell, to_csv};
use crate::files::FORMAT_VERSION;
use crate::model::Solution;
use crate::model::rules::Load;
use crate::problem::Problem;
use crate::read::saved::tables::OPTIONS_KEY;
use itertools::chain;

pub(super) const FORMAT: Format = Format {
    name: "csv",
    extension: "csv",
    check: |_| Ok(None),
    render: |problem, outcome| Ok(visits(problem, outcome.solution(), None).into()),
    render_one: Some(|problem, outcome, own| {
        Ok(visits(problem, outcome.solution(), Some(own)).into())
    }),
};

/// Excel takes a CSV file for UTF-8 only if it begins with a byte order mark.
pub(super) const FORMAT_WITH_BOM: Format = Format {
    name: "csv-bom",
    render: |problem, outcome| {
        Ok(format!("\u{feff}{}", visits(problem, outcome.solution(), None)).into())
    },
    render_one: Some(|problem, outcome, own| {
        Ok(format!("\u{feff}{}", visits(problem, outcome.solution(), Some(own))).into())
    }),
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

/// Those of all salesmen, or of one alone.
fn visits(problem: &Problem, solution: &Solution, only: Option<usize>) -> String {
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
        .filter(|own| only.is_none_or(|only| only == own.1))
        .flat_map(|(route, salesman)| {
            let name = &model.fleet[salesman].name;
            Step::along(model, salesman, route).map(move |step| row(name, step))
        });
    let unserved = if only.is_none() {
        solution.unserved()
    } else {
        &[]
    };
    header.extend((!unserved.is_empty()).then(|| "reason".to_owned()));
    let width = header.len();
    // An unserved stop has no salesman.
    let reasons = unserved
        .first()
        .into_iter()
        .flat_map(|_| solution.reasons_in(model));
    let unserved = unserved
        .iter()
        .zip(reasons)
        .map(|(&city, reason)| [row("", Step::unserved(city)), vec![reason.text]].concat());
    let mut options = only.is_none().then(|| super::json::options_of(problem));
    header.extend(options.as_ref().map(|_| OPTIONS_KEY.to_owned()));
    let last = header.len();
    let rows = chain(served, unserved).map(|mut cells| {
        cells.resize(width, String::new());
        cells.extend(options.take());
        cells.resize(last, String::new());
        cells
    });
    let rows = chain([header], rows);
    to_csv(rows.map(|cells| cells.into_iter().map(|text| cell(&text).into_owned())))
}
