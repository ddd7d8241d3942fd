//! A result as a table for people to read.

use crate::error::counted;
use crate::escape::printable;
use crate::methods::Method;
use crate::model::units::{Unit, clock};
use crate::model::{Change, Route, Solution, Visit};
use crate::outcome::{Outcome, Run};
use crate::problem::Problem;
use crate::report::numbers::{aligned, grouped, money, readable, with_unit};
use console::{Term, measure_text_width, truncate_str};

/// With less room than this, a terminal gets no column of stops.
const LEAST_STOPS_WIDTH: usize = 12;
const LEAST_NAME_WIDTH: usize = 8;
const MAX_REASONS: usize = 12;

pub(super) fn summary(problem: &Problem, outcome: &Outcome) -> String {
    let (problem, solution) = (outcome.problem(problem), outcome.solution());
    let fewest = match (outcome.is_fewest(), solution.routes().len()) {
        (None, _) => String::new(),
        (_, 1) => "one salesman is enough\n".to_owned(),
        (Some(true), count) => format!(
            "{count} salesmen are the fewest: it is proved impossible with {}\n",
            count - 1
        ),
        (Some(false), count) => format!(
            "{count} salesmen are the fewest that were found; \
             it is not proved impossible with {}\n",
            count - 1
        ),
    };

    let bound = match outcome.lower_bound() {
        _ if outcome.is_optimal() => "optimal: the value equals the lower bound\n".to_owned(),
        0.0 => String::new(),
        bound => format!(
            "lower bound {}, gap {:.2}%\n",
            readable(bound),
            100.0 * (solution.value() / bound - 1.0)
        ),
    };
    let changed = match (&outcome.revision.changes, outcome.changed_hands()) {
        (Some(all), _) => changes(problem, all),
        (_, Some(count)) => format!("{} changed hands\n", counted(count, "stop", "stops")),
        _ => String::new(),
    };
    let run = (!outcome.revision.lacks_run).then(|| account(outcome.run()) + "\n");
    format!(
        "{}\n\n{}\n{}\n{}{changed}{fewest}{bound}{}",
        heading(problem, solution.routes().len()),
        table(problem, solution),
        figures(problem, solution),
        unserved(problem, solution),
        run.unwrap_or_default()
    )
}

/// With the reasons of the first few.
pub(super) fn unserved(problem: &Problem, solution: &Solution) -> String {
    let cities @ [_, ..] = solution.unserved() else {
        return String::new();
    };
    let reasons = cities
        .iter()
        .zip(solution.reasons_in(&problem.model))
        .take(MAX_REASONS);
    let reasons = reasons.map(|(&city, own)| {
        format!(
            "  {}\n",
            printable(&format!("{}: {}", problem.model.ids[city], own.text))
        )
    });
    let listed = problem.instance().listed(cities);
    format!(
        "{} unserved: {}\n{}",
        counted(cities.len(), "stop is", "stops are"),
        printable(&listed),
        String::from_iter(reasons)
    )
}

/// A line for each salesman whose day differs.
pub(super) fn changes(problem: &Problem, changes: &[Change]) -> String {
    let lines = Change::by_salesman(changes, &problem.model).into_iter();
    let lines = String::from_iter(
        lines.map(|(name, told)| format!("  {}\n", printable(&format!("{name} {told}")))),
    );
    match changes {
        [] => "nothing has changed\n".to_owned(),
        _ => format!("what has changed:\n{lines}"),
    }
}

pub(super) fn heading(problem: &Problem, salesmen: usize) -> String {
    format!(
        "{}: {}, {}, {}",
        printable(problem.instance().name()),
        counted(problem.cities().len(), "city", "cities"),
        counted(salesmen, "salesman", "salesmen"),
        problem.objective()
    )
}

pub(super) fn account(run: &Run) -> String {
    let share = run
        .scoring_seconds
        .filter(|_| run.method == Method::Ga)
        .map(|own| own / run.seconds);
    let ceiling = share.filter(|share| (0.1..1.0).contains(share)).map(|share| {
        format!(
            "\nscoring took {:.0}% of the time, so no GPU could make this run more than {:.1} times as fast",
            100.0 * share,
            1.0 / (1.0 - share)
        )
    });
    format!(
        "{} on {}{}, {}, seed {}: {} generations in {:.2} s ({}){}",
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
        ceiling.unwrap_or_default()
    )
}

fn figures(problem: &Problem, solution: &Solution) -> String {
    let unit = problem.lengths().unit();
    let mut figures = format!(
        "longest {}, total {}",
        with_unit(solution.longest(), unit),
        with_unit(solution.total(), unit)
    );
    if let Some(km) = solution.kilometres(problem) {
        figures += &format!(" over {} km", grouped(km, 1));
    }
    if problem.model.has_costs() {
        figures += &format!(", cost {}", money(solution.cost()));
    }
    if problem.lengths().priorities.is_some() {
        let sum = |part: fn(&Route) -> f64| solution.routes().iter().map(part).sum::<f64>();
        figures += &format!(
            " (distance {}, priority {})",
            with_unit(sum(Route::distance), problem.lengths().travel_unit()),
            readable(sum(Route::priority))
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
    let has_costs = model.has_costs();
    header.extend(problem.has_kilometres().then(|| "km".to_owned()));
    header.extend(has_costs.then(|| "cost".to_owned()));
    header.extend(pair(["distance", "priority"], has_priorities));
    header.extend(pair(["leaves", "ends"], model.has_times_of_day()));
    header.extend(model.rules.loads.iter().map(|load| load.key()));
    let sides = format!("l{}l", "r".repeat(header.len() - 1));

    let moment = |time: f64| {
        model.clock_unit().map_or_else(
            || readable(time),
            |unit| clock(unit.convert(time, Unit::Seconds), false),
        )
    };

    let mut rows = vec![header];
    for (index, (route, salesman)) in solution.routes().iter().zip(problem.fleet()).enumerate() {
        let mut row = vec![
            salesman.name.clone(),
            route.size().to_string(),
            readable(route.length()),
        ];
        let km = || {
            problem
                .kilometres(index, route.stops())
                .map_or(String::new(), |km| grouped(km, 1))
        };
        row.extend(problem.has_kilometres().then(km));
        row.extend(has_costs.then(|| money(route.cost())));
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
            row.extend(times.map(|time| {
                time.filter(|_| route.size() > 0)
                    .map_or(String::new(), moment)
            }));
        }
        if !model.rules.loads.is_empty() {
            row.extend(model.peak_loads(route).into_iter().map(readable));
        }

        rows.push(row);
    }
    let window = Term::stdout()
        .is_term()
        .then(|| usize::from(Term::stdout().size().1));
    let widest = |rows: &[Vec<String>]| {
        aligned(rows, &sides)
            .lines()
            .map(measure_text_width)
            .max()
            .unwrap_or(0)
    };
    if let Some(window) = window {
        let longest = rows
            .iter()
            .map(|row| measure_text_width(&printable(&row[0])))
            .max()
            .unwrap_or(0);
        let most = longest
            .saturating_sub(widest(&rows).saturating_sub(window))
            .max(LEAST_NAME_WIDTH);
        rows.iter_mut().for_each(|row| row[0] = cut(&row[0], most));
    }
    // A pipe or a file gets every stop.
    let room = window.map_or(usize::MAX, |window| {
        window.saturating_sub(widest(&rows) + 2)
    });
    if room >= LEAST_STOPS_WIDTH {
        let cells = ["stops".to_owned()].into_iter().chain(
            solution
                .routes()
                .iter()
                .map(|route| stops(problem, route, room)),
        );
        rows.iter_mut()
            .zip(cells)
            .for_each(|(row, cell)| row.push(cell));
    }
    let table = aligned(&rows, &sides);
    window.map_or_else(
        || table.clone(),
        |window| table.lines().map(|line| cut(line, window) + "\n").collect(),
    )
}

fn cut(text: &str, width: usize) -> String {
    let text = printable(text);
    if measure_text_width(&text) > width {
        truncate_str(&text, width, "…").into()
    } else {
        text.into()
    }
}

/// As many as fit, and the last.
fn stops(problem: &Problem, route: &Route, room: usize) -> String {
    let ids = problem.instance().ids_of(route.stops());
    let separator = if ids.iter().any(|id| id.contains(' ')) {
        " > "
    } else {
        " "
    };
    let all = ids.join(separator);
    if room == usize::MAX || measure_text_width(&printable(&all)) <= room {
        return all;
    }
    let ending = format!("…{separator}{}", ids[ids.len() - 1]);
    let mut width = measure_text_width(&ending);
    let fitting = ids.iter().take_while(|id| {
        width += measure_text_width(&printable(id)) + separator.len();
        width <= room
    });
    let opening: String = fitting.map(|id| format!("{id}{separator}")).collect();
    match &opening[..] {
        "" => cut(&all, room),
        _ => cut(&(opening + &ending), room),
    }
}
