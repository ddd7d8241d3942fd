//! What a driver is told of each stop. The CSV, the workbook, the GPX and the page share these
//! columns.

use crate::model::units::{Unit, clock};
use crate::model::{Model, Route, Visit};
use crate::problem::Problem;

pub(crate) enum Cell<'a> {
    Empty,
    Text(&'a str),
    /// A length or a load of ours, which may be rounded for people.
    Figure(f64),
    /// One of the user's own.
    Number(f64),
    /// Seconds from midnight.
    Time(f64),
}

/// A stop on a route, or one that is unserved.
pub(crate) struct Step {
    pub node: usize,
    /// With the node before it.
    pub visit: Option<(usize, Visit)>,
}

impl Step {
    pub fn unserved(node: usize) -> Self {
        Self { node, visit: None }
    }

    pub fn along(model: &Model, salesman: usize, route: &Route) -> impl Iterator<Item = Self> {
        let before = route.stops().first().into_iter().chain(route.stops());
        before
            .zip(model.visits(salesman, route))
            .map(|(&before, visit)| Self {
                node: visit.node,
                visit: Some((before, visit)),
            })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Topic {
    Times,
    Way,
    Loads,
    Carried,
}

pub(crate) struct Column<'a> {
    pub topic: Topic,
    /// Its header in a CSV. None where one of the CSV's own columns holds it.
    pub key: Option<String>,
    /// Its header for people.
    pub title: String,
    pub cell: Box<dyn Fn(&Step) -> Cell<'a> + 'a>,
}

struct Columns<'a>(Vec<Column<'a>>);

impl<'a> Columns<'a> {
    fn add(
        &mut self,
        topic: Topic,
        key: Option<&str>,
        title: &str,
        cell: impl Fn(&Step) -> Cell<'a> + 'a,
    ) {
        self.0.push(Column {
            topic,
            key: key.map(String::from),
            title: title.to_owned(),
            cell: Box::new(cell),
        });
    }

    fn of_visit(
        &mut self,
        topic: Topic,
        key: Option<&str>,
        title: &str,
        cell: impl Fn(usize, &Visit) -> Cell<'a> + 'a,
    ) {
        self.add(topic, key, title, move |step| {
            step.visit
                .as_ref()
                .map_or(Cell::Empty, |(before, visit)| cell(*before, visit))
        });
    }
}

/// Such as "Leg (min)".
pub(crate) fn with_unit(title: &str, model: &Model) -> String {
    match model.lengths.length_unit {
        None => title.to_owned(),
        Some(Unit::Minutes) => format!("{title} (min)"),
        Some(unit) => format!("{title} ({unit})"),
    }
}

/// A time of day if the problem has them, and else a figure.
pub(crate) fn moment(model: &Model, time: f64) -> Cell<'static> {
    model.clock_unit().map_or(Cell::Figure(time), |unit| {
        Cell::Time(unit.convert(time, Unit::Seconds))
    })
}

fn unless_zero(amount: f64) -> Cell<'static> {
    if amount > 0.0 {
        Cell::Figure(amount)
    } else {
        Cell::Empty
    }
}

/// Those that the problem has something to put in, after the order, the id and the name.
pub(crate) fn columns(problem: &Problem) -> Vec<Column<'_>> {
    use Topic::{Carried, Loads, Times, Way};
    let (model, instance) = (&problem.model, problem.instance());
    let rules = &model.rules;
    let mut columns = Columns(Vec::new());
    let has_clock = model.clock_unit().is_some();
    let on_clock = |key: &'static str| has_clock.then_some(key);
    let arrival = if model.has_times_of_day() {
        "Arrive".to_owned()
    } else {
        with_unit("So far", model)
    };
    columns.of_visit(Times, on_clock("arrival_time"), &arrival, |_, visit| {
        moment(model, visit.arrival)
    });
    if rules.has_windows() {
        columns.of_visit(Times, None, &with_unit("Wait", model), |_, visit| {
            unless_zero(visit.wait)
        });
        columns.of_visit(Times, on_clock("start_time"), "Begin", |_, visit| {
            moment(model, visit.start)
        });
    }
    if model.has_times_of_day() && instance.needs.service.is_some() {
        columns.of_visit(Times, on_clock("departure_time"), "Leave", |_, visit| {
            moment(model, visit.departure)
        });
    }
    if rules.has_windows() {
        for (side, key, title) in [(0, "earliest", "Opens"), (1, "latest", "Closes")] {
            columns.add(Times, Some(key), title, move |step| {
                match rules.window(step.node)[side] {
                    time if time > 0.0 && time.is_finite() => moment(model, time),
                    _ => Cell::Empty,
                }
            });
        }
    }
    columns.of_visit(Way, Some("leg"), &with_unit("Leg", model), |_, visit| {
        Cell::Figure(visit.travel)
    });
    if instance.roads.is_some() {
        columns.of_visit(Way, Some("leg_km"), "Leg (km)", |before, visit| {
            let km = problem.kilometres(&[before, visit.node]);
            km.map_or(Cell::Empty, Cell::Figure)
        });
    }
    for (kind, load) in rules.loads.iter().enumerate() {
        let key = load.key().replacen("load", "demand", 1);
        columns.add(Loads, Some(&key), &load.header, |step| {
            unless_zero(load.demands[step.node])
        });
        let title = format!("{} so far", load.header);
        columns.of_visit(Loads, None, &title, move |_, visit| {
            Cell::Figure(visit.loads[kind])
        });
    }
    for own in instance.carried() {
        columns.add(Carried, Some(&own.header), &own.header, |step| {
            match own.text(step.node) {
                "" => Cell::Empty,
                text => own.number(step.node).map_or(Cell::Text(text), Cell::Number),
            }
        });
    }
    columns.0
}

impl Cell<'_> {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    /// With every digit.
    pub fn exact(&self) -> String {
        match *self {
            Self::Empty => String::new(),
            Self::Text(text) => text.to_owned(),
            Self::Figure(number) | Self::Number(number) => number.to_string(),
            Self::Time(seconds) => clock(seconds, false),
        }
    }
}
