//! What a driver is told of each stop. The CSV, the workbook, the GPX and the page share these
//! columns.

use crate::instance::Instance;
use crate::model::rules::{Rule, Window, window_at};
use crate::model::units::{Unit, clock};
use crate::model::{Activity, Model, Route, Visit};
use crate::problem::Problem;
use crate::read::saved::tables::{ARRIVAL_TITLE, BREAK_ID, START_TITLE};

pub(crate) enum Cell<'a> {
    Empty,
    Text(&'a str),
    List(&'a [String]),
    /// A length or a load of ours, which may be rounded for people.
    Figure(f64),
    /// One of the user's own.
    Number(f64),
    /// Seconds from midnight.
    Time(f64),
}

/// A stop or a break on a route, or a stop that is unserved.
pub(crate) struct Step {
    pub node: usize,
    /// With the node before it.
    pub visit: Option<(usize, Visit)>,
    pub salesman: usize,
    /// Its place among the route's stops. A break has none.
    pub order: Option<usize>,
}

impl Step {
    pub fn unserved(node: usize) -> Self {
        Self {
            node,
            visit: None,
            salesman: 0,
            order: None,
        }
    }

    pub fn along<'a>(
        model: &'a Model,
        salesman: usize,
        route: &'a Route,
    ) -> impl Iterator<Item = Self> {
        let (mut orders, mut last) = (0.., None);
        model.visits(salesman, route).map(move |visit| Self {
            node: visit.node,
            salesman,
            order: (!visit.is_break()).then(|| orders.next()).flatten(),
            visit: Some((last.replace(visit.node).unwrap_or(visit.node), visit)),
        })
    }

    pub fn is_break(&self) -> bool {
        self.visit.is_some() && self.order.is_none()
    }

    pub fn id<'a>(&self, instance: &'a Instance) -> &'a str {
        if self.is_break() {
            BREAK_ID
        } else {
            &instance.ids[self.node]
        }
    }

    pub fn label<'a>(&self, instance: &'a Instance) -> &'a str {
        if self.is_break() {
            BREAK_ID
        } else {
            instance.label(self.node)
        }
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

    /// A fact of the stop, which a break after it does not share.
    fn of_stop(
        &mut self,
        topic: Topic,
        key: &str,
        title: &str,
        cell: impl Fn(usize) -> Cell<'a> + 'a,
    ) {
        self.add(topic, Some(key), title, move |step| {
            if step.is_break() {
                Cell::Empty
            } else {
                cell(step.node)
            }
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

/// When a customer may expect the service to begin. It lies round the planned time, within his hours,
/// and on round minutes.
pub(crate) fn eta_window(model: &Model, visit: &Visit, minutes: f64) -> Option<Window> {
    const ROUND_MINUTES: f64 = 5.0;
    let [length, step] = [
        minutes,
        if minutes < 2.0 * ROUND_MINUTES {
            1.0
        } else {
            ROUND_MINUTES
        },
    ]
    .map(|own| model.of_minutes(own));
    let begin = visit.start - f64::from(model.rules.is_setup_in_window) * visit.setup;
    let [opens, closes] = window_at(model.rules.windows_of(visit.node), begin);
    let round = ((begin - length / 2.0) / step).round() * step;
    let from = round
        .min(closes - length)
        .max(opens)
        .max(begin - length)
        .min(begin);
    (model.is_city[visit.node] && !visit.is_break())
        .then(|| [from, (from + length).min(closes.max(begin))])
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
    if model.has(Rule::Reloads) || model.has(Rule::Breaks) {
        columns.of_visit(
            Times,
            Some("activity"),
            "Activity",
            |_, visit| match visit.activity {
                Activity::Stop => Cell::Empty,
                other => Cell::Text(other.name()),
            },
        );
    }
    let has_clock = model.clock_unit().is_some();
    let on_clock = |key: &'static str| has_clock.then_some(key);
    let arrival = if model.has_times_of_day() {
        ARRIVAL_TITLE.to_owned()
    } else {
        with_unit("So far", model)
    };
    columns.of_visit(Times, on_clock("arrival_time"), &arrival, |_, visit| {
        moment(model, visit.arrival)
    });
    if model.has(Rule::Setups) {
        columns.of_visit(
            Times,
            Some("setup"),
            &with_unit("Setup", model),
            |_, visit| unless_zero(visit.setup),
        );
    }
    if model.may_wait() {
        columns.of_visit(Times, None, &with_unit("Wait", model), |_, visit| {
            unless_zero(visit.wait)
        });
        columns.of_visit(Times, on_clock("start_time"), START_TITLE, |_, visit| {
            moment(model, visit.start)
        });
    }
    if model.has_times_of_day() && (instance.needs.service.is_some() || model.is_rich()) {
        columns.of_visit(Times, on_clock("departure_time"), "Leave", |_, visit| {
            moment(model, visit.departure)
        });
    }
    if rules.has_windows() {
        for (side, key, title) in [(0, "earliest", "Opens"), (1, "latest", "Closes")] {
            columns.add(Times, Some(key), title, move |step| {
                // Of several windows, the one that is used.
                let begin = step
                    .visit
                    .as_ref()
                    .map(|(_, own)| own.start - f64::from(rules.is_setup_in_window) * own.setup);
                let used = begin.map(|time| window_at(rules.windows_of(step.node), time));
                match used.unwrap_or(rules.window(step.node))[side] {
                    time if time > 0.0 && time.is_finite() && !step.is_break() => {
                        moment(model, time)
                    }
                    _ => Cell::Empty,
                }
            });
        }
    }
    if let Some(minutes) = instance.presentation.eta_window {
        for (side, key, title) in [(0, "eta_from", "Expect from"), (1, "eta_to", "Expect by")] {
            columns.of_visit(Times, Some(key), title, move |_, visit| {
                eta_window(model, visit, minutes)
                    .map_or(Cell::Empty, |own| moment(model, own[side]))
            });
        }
    }
    columns.of_visit(Way, Some("leg"), &with_unit("Leg", model), |_, visit| {
        Cell::Figure(visit.travel)
    });
    if problem.has_kilometres() {
        columns.add(Way, Some("leg_km"), "Leg (km)", |step| {
            let before = step.visit.as_ref().filter(|_| !step.is_break());
            let km = before
                .and_then(|&(before, _)| problem.kilometres(step.salesman, &[before, step.node]));
            km.map_or(Cell::Empty, Cell::Figure)
        });
    }
    if model.has(Rule::Pairs) {
        columns.of_stop(Loads, "deliver_to", "Deliver to", |node| {
            rules
                .task(node)
                .deliver_to
                .map_or(Cell::Empty, |own| Cell::Text(&instance.ids[own]))
        });
    }
    for (kind, load) in rules.loads.iter().enumerate() {
        let key = load.key_for("demand");
        let named = |word: &str| format!("{word} {}", load.name).trim_end().to_owned();
        if load.pickups.is_empty() || load.demands.iter().any(|&own| own > 0.0) {
            columns.of_stop(Loads, &key, &load.header, |node| {
                unless_zero(load.demands[node])
            });
        }
        if !load.pickups.is_empty() {
            columns.of_stop(Loads, &load.key_for("pickup"), &named("Pickup"), |node| {
                unless_zero(load.pickup(node))
            });
        }
        match model.shows_on_board() {
            true => columns.of_visit(
                Loads,
                Some(&load.key_for("on_board")),
                &named("On board"),
                move |_, visit| Cell::Figure(visit.on_board[kind]),
            ),
            false => columns.of_visit(
                Loads,
                None,
                &format!("{} so far", load.header),
                move |_, visit| Cell::Figure(visit.loads[kind]),
            ),
        }
    }
    if rules.has_skills() && instance.presentation.columns.is_empty() {
        columns.of_stop(Loads, "requires", "Requires", |node| {
            match rules.skills(node) {
                [] => Cell::Empty,
                skills => Cell::List(skills),
            }
        });
    }
    for own in instance.shown_columns().unwrap_or_default() {
        columns.of_stop(Carried, &own.header, &own.header, |node| {
            match own.text(node) {
                "" => Cell::Empty,
                text => own.number(node).map_or(Cell::Text(text), Cell::Number),
            }
        });
    }
    columns.0
}

impl Cell<'_> {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Text(_) | Self::List(_))
    }

    /// For people.
    pub fn rounded(&self) -> String {
        match *self {
            Self::Figure(figure) if figure.abs() >= 5.0 => {
                ((figure * 10.0).round() / 10.0).to_string()
            }
            Self::Figure(figure) if figure.abs() >= 0.01 => {
                ((figure * 100.0).round() / 100.0).to_string()
            }
            Self::Figure(figure) if figure != 0.0 => format!("{figure:.1e}"),
            _ => self.exact(),
        }
    }

    /// With every digit.
    pub fn exact(&self) -> String {
        match *self {
            Self::Empty => String::new(),
            Self::Text(text) => text.to_owned(),
            Self::List(words) => words.join("; "),
            Self::Figure(number) | Self::Number(number) => number.to_string(),
            Self::Time(seconds) => clock(seconds, false),
        }
    }
}
