//! A result as a table for people to read.

use crate::error::counted;
use crate::escape::printable;
use crate::model::units::{Unit, clock};
use crate::model::{Route, Solution, Visit};
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::report::numbers::{aligned, grouped, readable, with_unit};
use std::io::IsTerminal;

/// On a terminal, a route's stops are cut to about this many letters.
const STOPS_WIDTH: usize = 48;

pub(super) fn summary(problem: &Problem, outcome: &Outcome) -> String {
    let solution = outcome.solution();
    let run = outcome.run();
    let bound = match outcome.lower_bound() {
        _ if outcome.is_optimal() => "optimal: the value equals the lower bound".to_owned(),
        0.0 => "lower bound 0".to_owned(),
        bound => format!(
            "lower bound {}, gap {:.2}%",
            readable(bound),
            100.0 * (solution.value() / bound - 1.0)
        ),
    };
    format!(
        "{}: {}, {}, {}\n\n{}\n{}\n{bound}\n{} on {}{}, {}, seed {}: {} generations in {:.2} s ({})\n",
        printable(problem.instance().name()),
        counted(problem.cities().len(), "city", "cities"),
        counted(solution.routes().len(), "salesman", "salesmen"),
        problem.objective(),
        table(problem, solution),
        figures(problem, solution),
        run.method,
        run.device,
        if run.software {
            " (software adapter)"
        } else {
            ""
        },
        counted(run.threads, "thread", "threads"),
        run.seed,
        grouped(run.generations as f64, 0),
        run.seconds,
        run.stopped_by,
    )
}

fn figures(problem: &Problem, solution: &Solution) -> String {
    let unit = problem.lengths().unit();
    let mut figures = format!(
        "longest {}, total {}",
        with_unit(solution.longest(), unit),
        with_unit(solution.total(), unit)
    );
    if let Some(km) = solution.kilometres(problem.instance()) {
        figures += &format!(" over {} km", grouped(km, 1));
    }
    if problem.lengths().priorities.is_some() {
        let sum = |part: fn(&Route) -> f64| solution.routes().iter().map(part).sum::<f64>();
        figures += &format!(
            " (distance {}, priority {})",
            with_unit(sum(Route::distance), problem.lengths().travel_unit()),
            readable(sum(Route::priority))
        );
    }
    if let unserved @ [_, ..] = solution.unserved() {
        let listed = problem.instance().listed(unserved);
        figures += &format!(
            "\n{} unserved: {}",
            counted(unserved.len(), "stop is", "stops are"),
            printable(&listed)
        );
    }
    figures
}

fn table(problem: &Problem, solution: &Solution) -> String {
    let model = &problem.model;
    let has_priorities = problem.lengths().priorities.is_some();
    let length = match problem.lengths().unit() {
        "units" => "length".to_owned(),
        unit => format!("length ({unit})"),
    };
    let pair = |names: [&str; 2], is_shown: bool| {
        names
            .map(String::from)
            .into_iter()
            .filter(move |_| is_shown)
            .collect::<Vec<_>>()
    };
    let mut header = vec!["salesman".to_owned(), "cities".to_owned(), length];
    header.extend(problem.instance().roads.as_ref().map(|_| "km".to_owned()));
    header.extend(pair(["distance", "priority"], has_priorities));
    header.extend(pair(["leaves", "ends"], model.has_times_of_day()));
    header.extend(model.rules.loads.iter().map(|load| load.key()));
    let sides = format!("l{}l", "r".repeat(header.len() - 1));
    header.push("stops".to_owned());
    let moment = |time: f64| {
        model.clock_unit().map_or_else(
            || readable(time),
            |unit| clock(unit.convert(time, Unit::Seconds), false),
        )
    };
    let is_terminal = std::io::stdout().is_terminal();
    let mut rows = vec![header];
    for (index, (route, salesman)) in solution.routes().iter().zip(problem.fleet()).enumerate() {
        let mut row = vec![
            salesman.name.clone(),
            route.cities().len().to_string(),
            readable(route.length()),
        ];
        row.extend(
            problem
                .instance()
                .kilometres(route.stops())
                .map(|km| grouped(km, 1)),
        );
        if has_priorities {
            row.extend([route.distance(), route.priority()].map(readable));
        }
        let last: Option<Visit> = model
            .has_schedule()
            .then(|| model.visits(index, route).last())
            .flatten();
        if model.has_times_of_day() {
            let times = [
                model.visits(index, route).next().map(|first| first.arrival),
                last.as_ref().map(|last| last.departure),
            ];
            row.extend(times.map(|time| time.map_or(String::new(), moment)));
        }
        row.extend(
            (0..model.rules.loads.len())
                .map(|kind| readable(last.as_ref().map_or(0.0, |last| last.loads[kind]))),
        );
        row.push(stops(problem, route, is_terminal));
        rows.push(row);
    }
    aligned(&rows, &sides)
}

/// A pipe or a file gets every stop.
fn stops(problem: &Problem, route: &Route, is_terminal: bool) -> String {
    let mut ids: Vec<&str> = route
        .stops()
        .iter()
        .map(|&node| problem.instance().ids[node].as_str())
        .collect();
    let separator = if ids.iter().any(|id| id.contains(' ')) {
        " > "
    } else {
        " "
    };
    let widths = ids.iter().scan(0, |width, id| {
        *width += id.len() + separator.len();
        Some(*width)
    });
    let fitting = widths.take_while(|&width| width < STOPS_WIDTH);
    let fitting = fitting.count().max(2);
    let last = ids.len().saturating_sub(1);
    if is_terminal && fitting + 1 < last {
        ids.splice(fitting..last, ["…"]);
    }
    ids.join(separator)
}
