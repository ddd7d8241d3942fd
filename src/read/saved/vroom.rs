//! The routes in VROOM's output, whether we wrote it or VROOM did.

use super::{Listed, finder, id};
use crate::error::{Result, invalid};
use crate::problem::Problem;
use crate::read::source::excerpt;
use itertools::{Itertools, chain};
use serde_json::Value;
use std::collections::HashMap;

/// None for JSON of another kind.
pub(super) fn routes_in(document: &Value) -> Result<Option<Vec<Listed>>> {
    let has_summary = document["summary"].is_object();
    let Some(routes) = document["routes"].as_array().filter(|_| has_summary) else {
        return Ok(None);
    };
    // Our own keys hold the names that are no numbers.
    let name = |object: &Value, keys: &[&str]| {
        let value = keys.iter().find_map(|key| object.get(key));
        id(value.unwrap_or(&Value::Null))
    };
    let read = |(route, number): (&Value, usize)| {
        let steps = route["steps"]
            .as_array()
            .ok_or_else(|| invalid!("route {number} has no list of `steps`"))?;
        let is_task = |step: &&Value| {
            ["job", "pickup", "delivery", "reload"]
                .iter()
                .any(|own| step["type"] == *own)
        };
        // The ends of a shipment go by their type too, in case a job has their id.
        let stop = |step: &Value| match (step.get("stop"), step["type"].as_str()) {
            (None, Some(kind @ ("pickup" | "delivery"))) => {
                format!("{kind} {}", name(step, &["id", "job"]))
            }
            _ => name(step, &["stop", "id", "job"]),
        };
        Ok(Listed {
            salesman: Some(name(route, &["salesman", "vehicle"])),
            stops: steps.iter().filter(is_task).map(stop).collect(),
            ..Listed::default()
        })
    };
    routes.iter().zip(1..).map(read).try_collect().map(Some)
}

/// A route for each salesman in the fleet's order, with his start and his end.
pub(super) fn completed(
    routes: &[Listed],
    ids: &[String],
    problem: &Problem,
    violations: &mut Vec<String>,
) -> Vec<Listed> {
    let mut free: HashMap<&str, Vec<usize>> = HashMap::new();
    let facts = problem.instance().input.vroom.as_deref();
    for (index, vehicle) in problem.fleet().iter().enumerate() {
        let stated = facts.and_then(|facts| facts.vehicles.get(&vehicle.name));
        let id = stated.map(|stated| stated.id.as_str());
        for name in chain!([vehicle.name.as_str()], id).dedup() {
            free.entry(name).or_default().push(index);
        }
    }
    let node_of = finder(ids);
    let mut cities = vec![&[][..]; problem.salesmen()];
    for route in routes {
        let name = route.salesman.as_deref().unwrap_or_default();
        let nodes = Vec::from_iter(route.stops.iter().filter_map(|id| node_of(id)));
        // One id may stand for several shifts, and the route belongs to one that it fits.
        let shifts = free.get(name).into_iter().flatten().copied();
        let idle = shifts.filter(|&index| cities[index].is_empty());
        match idle.find_or_first(|&index| problem.model.allows(index, &nodes)) {
            Some(index) => cities[index] = &route.stops,
            None => violations.push(format!(
                "vehicle {} is not in the fleet, or has two routes",
                excerpt(name)
            )),
        }
    }
    let whole = problem.fleet().iter().zip(cities).map(|(vehicle, cities)| {
        let [start, end] = [vehicle.start, vehicle.end].map(|node| node.map(|node| &ids[node]));
        Listed {
            stops: chain!(start, cities, end).cloned().collect(),
            ..Listed::default()
        }
    });
    whole.collect()
}
