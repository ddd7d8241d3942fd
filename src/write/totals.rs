//! What each salesman's day adds up to. The workbook, the pages, the JSON and a CSV of its own show it.

use super::Format;
use super::itinerary::{Cell, moment, with_unit};
use crate::escape::{cell, to_csv};
use crate::files::FORMAT_VERSION;
use crate::model::rules::Rule;
use crate::model::units::Unit;
use crate::model::{Route, Solution, Visit};
use crate::problem::Problem;
use itertools::chain;

pub(super) const FORMAT: Format = Format {
    name: "totals",
    extension: "csv",
    check: |_| Ok(None),
    render: |problem, outcome| Ok(csv(problem, outcome.solution()).into()),
    render_one: None,
};

pub(crate) struct Total<'a> {
    /// For programs, and for people.
    pub key: String,
    pub title: String,
    pub cell: Cell<'a>,
    /// Whether the fleet's is the sum of the salesmen's.
    adds_up: bool,
}

/// The same titles for each route, beginning with its salesman.
pub(crate) fn of_route<'a>(problem: &'a Problem, index: usize, route: &Route) -> Vec<Total<'a>> {
    let (model, vehicle) = (&problem.model, &problem.fleet()[index]);
    let visits: Vec<Visit> = model.visits(index, route).collect();
    let sum = |part: fn(&Visit) -> f64| {
        Cell::Figure(visits.iter().map(part).fold(0.0, |sum, part| sum + part))
    };
    let mut totals = Vec::new();
    let mut add = |key: &str, title: &str, cell: Cell<'a>| {
        totals.push(Total {
            key: key.to_owned(),
            title: title.to_owned(),
            adds_up: matches!(cell, Cell::Figure(_)) && !key.starts_with("peak"),
            cell,
        });
    };
    add("salesman", "Salesman", Cell::Text(&vehicle.name));
    add("stops", "Stops", Cell::Figure(route.size() as f64));
    add(
        "length",
        &with_unit("Length", model),
        Cell::Figure(route.length()),
    );
    let is_time = model.lengths.length_unit.is_some_and(Unit::is_time);
    let metres = model
        .metres(vehicle, route.stops())
        .filter(|_| is_time && problem.instance().unit.is_some());
    if let Some(km) = problem
        .kilometres(index, route.stops())
        .or(metres.map(|own| own.round() / 1000.0))
    {
        add("km", "Way (km)", Cell::Figure(km));
    }
    if model.has_costs() {
        add("cost", "Cost", Cell::Figure(route.cost()));
    }
    if model.has_times_of_day() {
        let shown = |time: Option<f64>| {
            time.filter(|_| route.size() > 0)
                .map_or(Cell::Empty, |time| moment(model, time))
        };
        add(
            "leaves",
            "Leaves",
            shown(visits.first().map(|first| first.arrival)),
        );
        add(
            "ends",
            "Ends",
            shown(visits.last().map(|last| last.departure)),
        );
    }
    if model.lengths.service_times.is_some() || model.has_times_of_day() {
        let service = sum(|visit| f64::from(!visit.is_break()) * (visit.setup + visit.service));
        add(
            "travel",
            &with_unit("Travel", model),
            sum(|visit| visit.travel),
        );
        add("service", &with_unit("Service", model), service);
    }
    if model.has(Rule::Breaks) {
        add(
            "breaks",
            &with_unit("Breaks", model),
            sum(|visit| f64::from(visit.is_break()) * visit.service),
        );
    }
    if model.may_wait() {
        add("wait", &with_unit("Wait", model), sum(|visit| visit.wait));
    }
    for (kind, (load, peak)) in model
        .rules
        .loads
        .iter()
        .zip(model.peak_loads(route))
        .enumerate()
    {
        let named = |word: &str| format!("{word} {}", load.name).trim_end().to_owned();
        add(
            &load.key(),
            &load.header,
            Cell::Figure(visits.last().map_or(0.0, |own| own.loads[kind])),
        );
        if model.shows_on_board() {
            add(
                &load.key_for("peak"),
                &named("Most on board"),
                Cell::Figure(peak),
            );
        }
        let capacity = Some(vehicle.capacities[kind]).filter(|own| own.is_finite());
        add(
            &load.key_for("capacity"),
            "Capacity",
            capacity.map_or(Cell::Empty, Cell::Number),
        );
    }
    totals
}

/// A row for each route, and then one for all.
pub(crate) fn table<'a>(problem: &'a Problem, solution: &Solution) -> Vec<Vec<Total<'a>>> {
    let routes = solution.routes().iter().enumerate();
    let mut rows = Vec::from_iter(routes.map(|(index, route)| of_route(problem, index, route)));
    let of_all = |(column, first): (usize, &Total<'a>)| {
        let figures = rows.iter().filter_map(|row| match row.get(column)?.cell {
            Cell::Figure(figure) => Some(figure),
            _ => None,
        });
        Total {
            key: first.key.clone(),
            title: first.title.clone(),
            cell: match column {
                0 => Cell::Text("All"),
                _ if first.adds_up => Cell::Figure(figures.sum()),
                _ => Cell::Empty,
            },
            adds_up: false,
        }
    };
    let all = Vec::from_iter(rows.first().into_iter().flatten().enumerate().map(of_all));
    rows.push(all);
    rows
}

/// The share of his capacity that he needs at most, of the kind that is fullest.
pub(crate) fn fill(problem: &Problem, index: usize, route: &Route) -> Option<f64> {
    let kinds = problem
        .model
        .peak_loads(route)
        .into_iter()
        .zip(&problem.fleet()[index].capacities);
    kinds
        .filter(|own| own.1.is_normal())
        .map(|(peak, most)| peak / most)
        .reduce(f64::max)
}

fn csv(problem: &Problem, solution: &Solution) -> String {
    let mut rows = table(problem, solution);
    let keys = rows.pop().into_iter().flatten().map(|own| own.key);
    let header = Vec::from_iter(chain(keys, ["unit", "format_version"].map(String::from)));
    let ending = [
        problem.lengths().unit().to_owned(),
        FORMAT_VERSION.to_string(),
    ];
    let row = |totals: &Vec<Total<'_>>| {
        Vec::from_iter(
            totals
                .iter()
                .map(|own| own.cell.exact())
                .chain(ending.clone()),
        )
    };
    let all = chain([header], rows.iter().map(row));
    to_csv(all.map(|cells| cells.into_iter().map(|text| cell(&text).into_owned())))
}
