//! The routes as VROOM writes them, in whole seconds.

mod violations;

use super::Format;
use crate::error::{Result, invalid};
use crate::files::FORMAT_VERSION;
use crate::instance::Instance;
use crate::instance::exact_number;
use crate::instance::vroom::Vroom;
use crate::model::profile::Distances;
use crate::model::rules::Vehicle;
use crate::model::units::Unit;
use crate::model::{Activity, Model, Objective, Route, Visit};
use crate::outcome::Outcome;
use crate::problem::Problem;
use itertools::Itertools;
use serde_json::{Map, Value, json};

pub(super) const FORMAT: Format = Format {
    name: "vroom",
    extension: "json",
    check,
    render: |problem, outcome| Ok(format!("{}\n", reply(problem, outcome, Detail::Geometry)).into()),
    render_one: None,
};

const SUMMED: [&str; 7] = [
    "cost",
    "setup",
    "service",
    "duration",
    "waiting_time",
    "priority",
    "distance",
];
const AMOUNTS: [&str; 3] = ["delivery", "amount", "pickup"];
/// The decimals of an encoded line.
const PRECISION: u32 = 5;

/// What a reply has beside the routes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    None,
    /// The shapes of the roads, if they are known.
    Geometry,
}

pub(crate) fn reply(problem: &Problem, outcome: &Outcome, detail: Detail) -> Value {
    Writer::new(problem, detail).document(outcome)
}

/// The same for the routes that the request gives as `steps`, with the rules that they break.
pub(crate) fn checked_reply(problem: &Problem, outcome: &Outcome, detail: Detail) -> Value {
    let writer = Writer {
        is_check: true,
        ..Writer::new(problem, detail)
    };
    writer.document(outcome)
}

fn check(problem: &Problem) -> Result<Option<&'static str>> {
    match problem.lengths().length_unit {
        Some(unit) if !unit.is_time() => Err(invalid!(
            "VROOM's output holds times, and the lengths are {unit}"
        )
        .with_help("give --roads or --speed")),
        Some(_) => Ok(None),
        None => Ok(Some(
            "the lengths have no unit, and are written as whole seconds",
        )),
    }
}

/// The object without its members that are null.
fn lean(mut object: Value) -> Value {
    if let Some(members) = object.as_object_mut() {
        members.retain(|_, value| !value.is_null());
    }
    object
}

/// A whole number where it is one, as VROOM's readers expect.
fn amount(value: f64) -> Value {
    if value.fract() == 0.0 && value < 1e15 {
        json!(value as i64)
    } else {
        json!(value)
    }
}

/// VROOM's ids are numbers. Where some of ours are not, all go by their place in the list.
fn numbers<'a>(names: impl Iterator<Item = Option<&'a String>> + Clone) -> Vec<u64> {
    let own = |name: Option<&String>| name.map_or(Some(0), |name| exact_number(name));
    let own: Option<Vec<u64>> = names.clone().map(own).collect();
    own.unwrap_or_else(|| (1..=names.count() as u64).collect())
}

struct Writer<'a> {
    model: &'a Model,
    instance: &'a Instance,
    facts: Option<&'a Vroom>,
    jobs: Vec<u64>,
    vehicles: Vec<u64>,
    /// For each dimension.
    pickups: Vec<bool>,
    detail: Detail,
    is_check: bool,
}

impl<'a> Writer<'a> {
    fn new(problem: &'a Problem, detail: Detail) -> Self {
        let (model, instance) = (&problem.model, problem.instance());
        let facts = instance.input.vroom.as_deref();
        let cities = model.ids.iter().zip(model.is_city.iter());
        Self {
            model,
            instance,
            detail,
            is_check: false,
            facts,
            jobs: match facts {
                Some(facts) => facts.tasks.iter().map(|own| own.1).collect(),
                None => numbers(cities.map(|(id, is_city)| is_city.then_some(id))),
            },
            vehicles: numbers(model.fleet.iter().map(|salesman| {
                let stated = facts.and_then(|facts| facts.vehicles.get(&salesman.name));
                Some(stated.map_or(&salesman.name, |stated| &stated.id))
            })),
            pickups: facts.map_or(vec![false; model.rules.loads.len()], |facts| {
                facts.pickups.clone()
            }),
        }
    }

    fn seconds(&self, time: f64) -> u64 {
        let unit = self.model.lengths.length_unit.unwrap_or(Unit::Seconds);
        unit.convert(time, Unit::Seconds).round() as u64
    }

    /// Only along roads, as VROOM gives them.
    fn metres(&self, vehicle: &Vehicle, from: usize, to: usize) -> Option<f64> {
        let profile = self.model.profile(vehicle);
        let is_by_road =
            self.instance.roads.is_some() || matches!(profile.distances, Distances::Matrix(_));
        profile
            .distance(from, to)
            .filter(|_| is_by_road)
            .map(f64::round)
    }

    /// The `type` of a city's step.
    fn kind(&self, node: usize) -> &'static str {
        match self.model.rules.task(node) {
            task if task.deliver_to.is_some() => "pickup",
            task if !task.senders.is_empty() => "delivery",
            _ => "job",
        }
    }

    /// What a node gets and what it gives of one dimension, as VROOM counts them.
    fn moved(&self, node: usize, kind: usize) -> [f64; 2] {
        let load = &self.model.rules.loads[kind];
        let received: f64 = self
            .model
            .rules
            .task(node)
            .senders
            .iter()
            .map(|&own| load.pickup(own))
            .sum();
        match self.pickups[kind] {
            true => [0.0, load.demands[node]],
            false => [load.demands[node] + received, load.pickup(node)],
        }
    }

    /// A list with a value for each dimension, unless there is none.
    fn amounts(&self, value: impl Fn(usize, bool) -> f64) -> Option<Vec<Value>> {
        let kinds = self.pickups.iter().enumerate();
        let all = kinds.map(|(kind, &is_pickup)| amount(value(kind, is_pickup)));
        (!self.pickups.is_empty()).then(|| all.collect())
    }

    /// What a step and an unassigned job have in common.
    fn place(&self, node: usize, kind: &str) -> Map<String, Value> {
        let instance = self.instance;
        let id = self.model.is_city[node].then_some(self.jobs[node]);
        let is_own = |text: &&str| id.is_some_and(|id| id.to_string() != *text);
        let stated = self.facts.and_then(|facts| *facts.locations.get(node)?);
        let place = json!({
            "type": kind,
            "id": id,
            "stop": Some(instance.ids[node].as_str()).filter(is_own),
            "description": Some(instance.label(node)).filter(is_own),
            "location": stated.or(instance.degrees(node)).map(|[north, east]| [east, north]),
            "location_index": self.facts.and_then(|facts| facts.rows.get(node)),
        });
        serde_json::from_value(lean(place)).unwrap_or_default()
    }

    /// A step for each visit. Each route has a start and an end, at its first and last job if he has none.
    fn steps(&self, index: usize, route: &Route) -> Vec<Value> {
        let (model, salesman) = (self.model, &self.model.fleet[index]);
        let visits: Vec<Visit> = model.visits(index, route).collect();
        let (stops, origin) = (
            route.stops(),
            self.facts.map_or(0, |facts| facts.origin as u64),
        );
        let stated = self
            .facts
            .and_then(|facts| facts.vehicles.get(&salesman.name));
        let past = salesman.duty.past.as_ref();
        let taken = past.map_or(0, |own| own.visits.len() - own.stops().count());
        let mut breaks = route.timetable.first_break.saturating_sub(taken)..;
        let (mut travel, mut metres, mut passed) = (0.0, self.metres(salesman, 0, 0), 0);
        let mut steps = Vec::new();
        for (order, visit) in visits.iter().enumerate() {
            travel += visit.travel;
            // A break on the way has its share of the leg behind it.
            let arc = [stops[passed.max(1) - 1], stops[passed.min(stops.len() - 1)]];
            let whole = model.travel(salesman, arc[0], arc[1]);
            let share = if whole > 0.0 {
                visit.travel / whole
            } else {
                f64::from(!visit.is_break())
            };
            metres = metres
                .zip(self.metres(salesman, arc[0], arc[1]))
                .map(|(sum, leg)| sum + share * leg);
            passed += usize::from(!visit.is_break());
            let step = |kind: &str, node: usize, time: f64, is_after: bool| {
                let is_terminal = ["start", "end"].contains(&kind);
                let on_board = |kind: usize, is_pickup| {
                    let [delivered, picked_up] = self.moved(node, kind);
                    let after = if is_pickup {
                        visit.loads[kind]
                    } else {
                        visit.on_board[kind]
                    };
                    if is_after || visit.is_break() {
                        after
                    } else {
                        after + delivered - picked_up
                    }
                };
                let spent = |time: f64| if is_terminal { 0 } else { self.seconds(time) };
                let wait = self.seconds(visit.arrival + visit.wait) - self.seconds(visit.arrival);
                let mut step = self.place(node, kind);
                step.retain(|key, _| !is_terminal || key == "type" || key.starts_with("location"));
                let figures = json!({
                    "setup": spent(visit.setup),
                    "service": spent(visit.service),
                    "waiting_time": if is_terminal { 0 } else { wait },
                    "job": step.get("id"),
                    "load": self.amounts(on_board),
                    "arrival": origin.saturating_add(self.seconds(time)),
                    "duration": self.seconds(travel),
                    "violations": [],
                    "distance": metres.map(|metres| metres.round() as u64),
                });
                step.extend(figures.as_object().cloned().unwrap_or_default());
                lean(step.into())
            };
            if order == 0 {
                steps.push(step("start", stops[0], visit.arrival, false));
            }
            match visit.activity {
                Activity::Stop if !model.is_city[visit.node] => {}
                Activity::Stop => {
                    steps.push(step(self.kind(visit.node), visit.node, visit.arrival, true))
                }
                Activity::Reload => {
                    let mut own = step("reload", visit.node, visit.arrival, true);
                    own["stop"] = json!(model.ids[visit.node]);
                    steps.push(own);
                }
                Activity::Break => {
                    let (mut own, number) = (
                        step("break", visit.node, visit.arrival, true),
                        breaks.next().unwrap_or(0),
                    );
                    let known = stated.and_then(|stated| stated.breaks.get(number));
                    for key in ["stop", "job", "location", "location_index"] {
                        own[key] = Value::Null;
                    }
                    own["id"] = json!(known.map_or(number as u64 + 1, |known| known.0));
                    own["description"] =
                        json!(known.map(|known| &known.1).filter(|text| !text.is_empty()));
                    steps.push(lean(own));
                }
            }
            if order + 1 == visits.len() {
                steps.push(step("end", stops[stops.len() - 1], visit.departure, true));
            }
        }
        steps
    }

    fn route(&self, index: usize, route: &Route) -> Value {
        let (model, salesman) = (self.model, &self.model.fleet[index]);
        let stated = self
            .facts
            .and_then(|facts| facts.vehicles.get(&salesman.name));
        let given = stated.filter(|_| self.is_check).map(|own| {
            let legs = own
                .step_breaks
                .iter()
                .map(|own| own[1] + usize::from(salesman.start.is_some()));
            (
                own.step_breaks.first().map_or(0, |own| own[0]),
                legs.collect(),
            )
        });
        // Under min-max it is the shortest day that counts.
        let has_own_times = stated.is_none()
            || salesman.duty.past.is_some()
            || (model.objective == Objective::MinMax && !self.is_check);
        let retimed = (!has_own_times).then(|| route.ending_soonest(model, index, given));
        let route = retimed.as_ref().unwrap_or(route);
        let mut steps = self.steps(index, route);
        let violations = match self.is_check {
            true => violations::mark(self, index, route, &mut steps),
            false => Vec::new(),
        };
        let sum = |key: &str| {
            let parts = steps.iter().filter_map(|step| step[key].as_u64());
            parts.fold(0, u64::saturating_add)
        };
        let at_end = |key: &str| steps.last().map(|end| end[key].clone());
        let moved = |side: usize| {
            self.amounts(|kind, _| {
                route
                    .cities()
                    .iter()
                    .map(|&node| self.moved(node, kind)[side])
                    .sum()
            })
        };
        let priority: f64 = route
            .cities()
            .iter()
            .map(|&node| model.rules.task(node).priority)
            .sum();
        let name = Some(&salesman.name).filter(|name| **name != self.vehicles[index].to_string());
        let description = stated.map(|stated| &stated.description).or(name);
        let course = || self.instance.course(salesman, route.stops()).into_iter();
        let line = self
            .instance
            .roads
            .as_ref()
            .filter(|_| self.detail == Detail::Geometry)
            .map(|_| course().map(|[north, east]| (east, north).into()));
        lean(json!({
            "vehicle": self.vehicles[index],
            "salesman": name,
            "description": description.filter(|text| !text.is_empty()),
            "cost": salesman.duty.rates.map_or(self.seconds(route.cost()), |_| route.cost().round() as u64),
            "delivery": moved(0),
            "amount": moved(0),
            "pickup": moved(1),
            "setup": sum("setup"),
            "service": sum("service"),
            "duration": at_end("duration"),
            "waiting_time": sum("waiting_time"),
            "priority": priority.round() as u64,
            "distance": at_end("distance"),
            "steps": steps,
            "violations": violations,
            "geometry": line.and_then(|line| polyline::encode_coordinates(line, PRECISION).ok()),
        }))
    }

    fn document(&self, outcome: &Outcome) -> Value {
        let solution = outcome.solution();
        let routes = solution.routes().iter().enumerate();
        let used = routes.filter(|(_, route)| !route.cities().is_empty());
        let routes = used
            .map(|(index, route)| self.route(index, route))
            .collect_vec();
        let mut reasons = (!self.is_check)
            .then(|| solution.reasons_in(self.model))
            .into_iter()
            .flatten();
        let unassigned = solution.unserved().iter().map(|&city| {
            let mut own = self.place(city, self.kind(city));
            own.extend(
                reasons
                    .next()
                    .map(|reason| ("reason".to_owned(), json!(reason))),
            );
            own
        });
        let mut summary = json!({"routes": routes.len(), "unassigned": solution.unserved().len()});
        for key in SUMMED {
            summary[key] = json!(routes.iter().try_fold(0, |sum: u64, route| {
                route[key].as_u64().map(|own| sum.saturating_add(own))
            }));
        }
        for key in AMOUNTS {
            summary[key] = json!(self.amounts(|kind, _| {
                let amounts = routes.iter().filter_map(|route| route[key][kind].as_f64());
                amounts.sum()
            }));
        }
        summary["violations"] = json!(violations::summed(&routes));
        summary["computing_times"] =
            json!({"loading": 0, "solving": (1000.0 * outcome.run().seconds) as u64, "routing": 0});
        json!({
            "code": 0,
            "summary": lean(summary),
            "unassigned": unassigned.collect_vec(),
            "routes": routes,
            "format_version": FORMAT_VERSION,
            "objective": self.model.objective,
            "rounding": self.model.lengths.profile.rounding,
            "measure": self.model.lengths.measure,
            "salesmen": self.model.fleet.len(),
        })
    }
}
