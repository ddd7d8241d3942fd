//! The routes as VROOM writes them, in whole seconds.

use super::Format;
use crate::error::{Result, invalid};
use crate::files::FORMAT_VERSION;
use crate::instance::Instance;
use crate::instance::exact_number;
use crate::instance::vroom::Vroom;
use crate::model::units::Unit;
use crate::model::{Model, Route, Visit};
use crate::outcome::Outcome;
use crate::problem::Problem;
use itertools::Itertools;
use serde_json::{Map, Value, json};

pub(super) const FORMAT: Format = Format {
    name: "vroom",
    extension: "json",
    check,
    render: |problem, outcome| Ok(format!("{}\n", Writer::new(problem).document(outcome)).into()),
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
}

impl<'a> Writer<'a> {
    fn new(problem: &'a Problem) -> Self {
        let (model, instance) = (&problem.model, problem.instance());
        let facts = instance.input.vroom.as_deref();
        let cities = model.ids.iter().zip(model.is_city.iter());
        Self {
            model,
            instance,
            facts,
            jobs: numbers(cities.map(|(id, is_city)| is_city.then_some(id))),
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
    fn metres(&self, from: usize, to: usize) -> Option<f64> {
        let is_by_road = self.instance.roads.is_some() || self.instance.metres.is_some();
        let metres = self.model.lengths.profile.distance(from, to);
        metres.filter(|_| is_by_road).map(f64::round)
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
        let place = json!({
            "type": kind,
            "id": id,
            "stop": Some(instance.ids[node].as_str()).filter(is_own),
            "description": Some(instance.label(node)).filter(is_own),
            "location": instance.degrees(node).map(|[north, east]| [east, north]),
            "location_index": self.facts.and_then(|facts| facts.rows.get(node)),
        });
        serde_json::from_value(lean(place)).unwrap_or_default()
    }

    fn route(&self, index: usize, route: &Route) -> Value {
        let (model, salesman) = (self.model, &self.model.fleet[index]);
        let visits: Vec<Visit> = model.visits(index, route).collect();
        let last = &visits[visits.len() - 1];
        let origin = self.facts.map_or(0, |facts| facts.origin as u64);
        let (mut travel, mut metres, mut before) = (0.0, Some(0.0), visits[0].node);
        let mut steps = Vec::new();
        for (order, visit) in visits.iter().enumerate() {
            travel += visit.travel;
            let leg = self.metres(before, visit.node);
            metres = metres.zip(leg).map(|(sum, leg)| sum + leg);
            before = visit.node;
            let step = |kind: &str, time: f64, loads: &[f64]| {
                let is_job = kind == "job";
                let on_board = |kind: usize, is_pickup| match is_pickup {
                    true => loads[kind],
                    false => last.loads[kind] - loads[kind],
                };
                let wait = self.seconds(visit.start) - self.seconds(visit.arrival);
                let mut step = self.place(visit.node, kind);
                step.retain(|key, _| is_job || key == "type" || key.starts_with("location"));
                let figures = json!({
                    "setup": 0,
                    "service": if is_job { self.seconds(visit.departure - visit.start) } else { 0 },
                    "waiting_time": if is_job { wait } else { 0 },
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
            // Each route has a start and an end, at its first and last job if he has none.
            if order == 0 {
                steps.push(step("start", visit.arrival, &vec![0.0; visit.loads.len()]));
            }
            if model.is_city[visit.node] {
                steps.push(step("job", visit.arrival, &visit.loads));
            }
            if order + 1 == visits.len() {
                steps.push(step("end", visit.departure, &visit.loads));
            }
        }
        let sum = |key: &str| {
            let parts = steps.iter().filter_map(|step| step[key].as_u64());
            parts.fold(0, u64::saturating_add)
        };
        let moved = |wanted: bool| {
            self.amounts(|kind, is_pickup| match is_pickup == wanted {
                true => last.loads[kind],
                false => 0.0,
            })
        };
        let name = Some(&salesman.name).filter(|name| **name != self.vehicles[index].to_string());
        let stated = self
            .facts
            .and_then(|facts| facts.vehicles.get(&salesman.name));
        let description = stated.map(|stated| &stated.description).or(name);
        let course = || self.instance.course(route.stops()).into_iter();
        let line = self
            .instance
            .roads
            .as_ref()
            .map(|_| course().map(|[north, east]| (east, north).into()));
        lean(json!({
            "vehicle": self.vehicles[index],
            "salesman": name,
            "description": description.filter(|text| !text.is_empty()),
            "cost": self.seconds(travel),
            "delivery": moved(false),
            "amount": moved(false),
            "pickup": moved(true),
            "setup": 0,
            "service": sum("service"),
            "duration": self.seconds(travel),
            "waiting_time": sum("waiting_time"),
            "priority": 0,
            "distance": metres.map(|metres| metres.round() as u64),
            "steps": steps,
            "violations": [],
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
        let unassigned = solution
            .unserved()
            .iter()
            .map(|&city| self.place(city, "job"));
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
        summary["violations"] = json!([]);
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
