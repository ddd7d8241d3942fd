//! The JSON result, format 1.

use super::itinerary::{Cell, eta_window};
use super::{Format, totals};
use crate::engine::Convergence;
use crate::error::Result;
use crate::files::FORMAT_VERSION;
use crate::front::Front;
use crate::instance::input::Input;
use crate::model::replan::Replanned;
use crate::model::rules::Load;
use crate::model::{Activity, Change, Measure, Objective, Rounding, Route, Visit};
use crate::outcome::{Bound, Outcome, Run, VERSION, processor};
use crate::problem::Problem;
use crate::read::saved::tables::BREAK_ID;
use serde::Serialize;
use serde_json::{Map, Value, json};
use std::iter::zip;

pub(super) const FORMAT: Format = Format {
    name: "json",
    extension: "json",
    check: |_| Ok(None),
    render: |problem, outcome| outcome.to_json(problem).map(Vec::from),
    render_one: None,
};

#[derive(Serialize)]
struct ResultFile<'a> {
    format_version: u64,
    instance: &'a str,
    objective: Objective,
    rounding: Rounding,
    measure: Measure,
    unit: &'static str,
    value: f64,
    longest: f64,
    total: f64,
    lower_bound: f64,
    optimal: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    km: Option<f64>,
    #[serde(flatten)]
    parts: Option<Parts>,
    routes: Vec<RouteEntry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unserved: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reasons: Option<Map<String, Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changed_hands: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<&'a [Change]>,
    /// The rules that a plan breaks after changes by hand.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    faults: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    fewest_proved: Option<bool>,
    input: InputEntry<'a>,
    options: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replan: Option<&'a Replanned>,
    #[serde(skip_serializing_if = "Option::is_none")]
    run: Option<&'a Run>,
    /// The command that gives this run again.
    #[serde(skip_serializing_if = "Option::is_none")]
    command: Option<&'a str>,
    #[serde(flatten)]
    convergence: &'a Convergence,
}

#[derive(Serialize)]
struct InputEntry<'a> {
    #[serde(flatten)]
    read: &'a Input,
    warnings: &'a [String],
}

/// With priorities, what the weighted length is made of.
#[derive(Serialize)]
struct Parts {
    distance: f64,
    priority: f64,
}

#[derive(Serialize)]
struct RouteEntry<'a> {
    salesman: &'a str,
    stops: Vec<&'a str>,
    length: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    km: Option<f64>,
    #[serde(flatten)]
    parts: Option<Parts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    totals: Option<Map<String, Value>>,
    /// Under constraints, one for each stop and each break.
    #[serde(skip_serializing_if = "Option::is_none")]
    visits: Option<Vec<VisitEntry<'a>>>,
}

#[derive(Serialize)]
struct VisitEntry<'a> {
    id: &'a str,
    arrival: f64,
    wait: f64,
    start: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    eta: Option<[f64; 2]>,
    #[serde(flatten)]
    rich: Option<RichVisit>,
    #[serde(flatten)]
    loads: Map<String, Value>,
}

#[derive(Serialize)]
struct RichVisit {
    #[serde(rename = "type")]
    activity: Activity,
    setup: f64,
    service: f64,
    departure: f64,
}

fn visits<'a>(problem: &'a Problem, salesman: usize, route: &Route) -> Vec<VisitEntry<'a>> {
    let (model, is_rich) = (
        &problem.model,
        problem.rich().is_some() || problem.model.has_costs(),
    );
    let mut keys: Vec<String> = model.rules.loads.iter().map(Load::key).collect();
    keys.extend(
        model
            .rules
            .loads
            .iter()
            .filter(|_| is_rich)
            .map(|own| own.key_for("on_board")),
    );
    let entry = |visit: Visit| VisitEntry {
        id: if visit.is_break() {
            BREAK_ID
        } else {
            &model.ids[visit.node]
        },
        arrival: visit.arrival,
        wait: visit.wait,
        start: visit.start,
        eta: (problem.instance().presentation.eta_window)
            .and_then(|minutes| eta_window(model, &visit, minutes)),
        rich: is_rich.then_some(RichVisit {
            activity: visit.activity,
            setup: visit.setup,
            service: visit.service,
            departure: visit.departure,
        }),
        loads: zip(
            keys.clone(),
            visit
                .loads
                .into_iter()
                .chain(visit.on_board)
                .map(Value::from),
        )
        .collect(),
    };
    problem.model.visits(salesman, route).map(entry).collect()
}

/// The figures among them. The times of day are in the visits.
fn totals_of(problem: &Problem, salesman: usize, route: &Route) -> Map<String, Value> {
    let totals = totals::of_route(problem, salesman, route).into_iter();
    let figures = totals.filter_map(|own| match own.cell {
        Cell::Figure(figure) if own.key != "leaves" && own.key != "ends" => {
            Some((own.key, json!(figure)))
        }
        _ => None,
    });
    figures.collect()
}

fn stored_options(problem: &Problem) -> Map<String, Value> {
    let options = problem.instance().options.iter();
    options
        .map(|(name, value)| ((*name).to_owned(), json!(value)))
        .collect()
}

/// The part of a result that tells its problem, for a table to keep.
pub(super) fn options_of(problem: &Problem) -> String {
    let mut facts = json!({
        "input": {"file": problem.instance().input.file},
        "objective": problem.objective(),
        "options": stored_options(problem),
    });
    if let Some(state) = &problem.model.rules.replanned {
        facts["replan"] = json!(state);
    }
    // A cell loses the blanks at its ends, and spells out what cannot be printed.
    let escaped = |sign: char| match sign {
        ' ' | '\u{7f}'..='\u{a0}' | '\u{2000}'..='\u{206f}' | '\u{fffe}' | '\u{ffff}' => {
            format!("\\u{:04x}", u32::from(sign))
        }
        _ => sign.to_string(),
    };
    facts.to_string().chars().map(escaped).collect()
}

impl<'a> ResultFile<'a> {
    fn new(problem: &'a Problem, outcome: &'a Outcome) -> Self {
        let solution = outcome.solution();
        let instance = problem.instance();
        let unserved = || instance.ids_of(solution.unserved());
        let may_leave_out = problem.model.rules.allows_unserved
            || problem.objective() == Objective::Cost
            || !solution.unserved().is_empty();
        let has_costs = problem.model.has_costs();
        let has_schedule = problem.model.has_schedule() || has_costs;
        let parts = |routes: &[Route]| {
            let distance = routes.iter().map(Route::distance).sum();
            let priority = routes.iter().map(Route::priority).sum();
            let priorities = problem.lengths().priorities.as_ref();
            priorities.map(|_| Parts { distance, priority })
        };
        let routes = zip(solution.routes(), problem.fleet()).enumerate();
        let routes = routes.map(|(index, (route, salesman))| RouteEntry {
            visits: has_schedule.then(|| visits(problem, index, route)),
            totals: has_schedule.then(|| totals_of(problem, index, route)),
            salesman: &salesman.name,
            stops: instance.ids_of(route.stops()),
            length: route.length(),
            cost: has_costs.then(|| route.cost()),
            km: problem.kilometres(index, route.stops()),
            parts: parts(std::slice::from_ref(route)),
        });
        Self {
            format_version: FORMAT_VERSION,
            instance: problem.instance().name(),
            objective: problem.objective(),
            rounding: problem.lengths().profile.rounding,
            unit: problem.lengths().unit(),
            value: solution.value(),
            longest: solution.longest(),
            total: solution.total(),
            lower_bound: outcome.lower_bound(),
            optimal: outcome.is_optimal(),
            cost: has_costs.then(|| solution.cost()),
            km: solution.kilometres(problem),
            parts: parts(solution.routes()),
            routes: routes.collect(),
            measure: problem.lengths().measure,
            unserved: may_leave_out.then(unserved),
            reasons: may_leave_out.then(|| {
                let reasons = solution.reasons_in(&problem.model).into_iter();
                zip(unserved(), reasons)
                    .map(|(id, own)| (id.to_owned(), json!(own)))
                    .collect()
            }),
            changes: outcome.revision.changes.as_deref(),
            faults: &outcome.revision.violations,
            options: stored_options(problem),
            replan: problem.model.rules.replanned.as_ref(),
            input: InputEntry {
                read: &problem.instance().input,
                warnings: problem.warnings(),
            },
            changed_hands: outcome.changed_hands(),
            fewest_proved: outcome.is_fewest(),
            run: (!outcome.revision.lacks_run).then_some(outcome.run()),
            command: outcome.command.as_deref(),
            convergence: &outcome.convergence,
        }
    }
}

impl Outcome {
    /// The result as `mtsp solve --json` prints it.
    pub fn to_json(&self, problem: &Problem) -> Result<String> {
        let problem = self.problem(problem);
        self.solution().ensure_fits(&problem.model)?;
        Ok(serde_json::to_string(&ResultFile::new(problem, self)).unwrap_or_default() + "\n")
    }
}

impl Bound {
    /// The bound as `mtsp bound --json` prints it.
    pub fn to_json(&self, problem: &Problem) -> String {
        let document = json!({
            "format_version": FORMAT_VERSION,
            "instance": problem.instance().name(),
            "objective": problem.objective(),
            "unit": problem.lengths().unit(),
            "salesmen": problem.salesmen(),
            "lower_bound": self.value,
            "exact": self.is_exact,
            "input": InputEntry { read: &problem.instance().input, warnings: problem.warnings() },
            "run": {"seconds": self.seconds, "version": VERSION, "processor": processor()},
        });
        format!("{document}\n")
    }
}

#[derive(Serialize)]
struct FrontFile<'a> {
    format_version: u64,
    /// Its index in `points`.
    knee: usize,
    verdict: String,
    points: Vec<ResultFile<'a>>,
}

impl Front {
    /// The points as `mtsp front --json` prints them.
    pub fn to_json(&self, problem: &Problem) -> Result<String> {
        self.points[0].solution().ensure_fits(&problem.model)?;
        let result = |point| ResultFile::new(problem, point);
        let file = FrontFile {
            format_version: FORMAT_VERSION,
            knee: self.knee(),
            verdict: self.verdict(),
            points: self.points.iter().map(result).collect(),
        };
        Ok(serde_json::to_string(&file).unwrap_or_default() + "\n")
    }
}
