//! The routes in VROOM's output, whether we wrote it or VROOM did.

use super::{Listed, id};
use crate::error::{Result, invalid};
use crate::problem::Problem;
use crate::read::source::excerpt;
use serde_json::Value;
use std::collections::HashMap;

/// None for JSON of another kind.
pub(super) fn routes_in(document: &Value) -> Result<Option<Vec<Listed>>> {
    let Some(routes) = document["routes"]
        .as_array()
        .filter(|_| document["summary"].is_object())
    else {
        return Ok(None);
    };
    // Our own keys hold the names that are no numbers.
    let name = |object: &Value, keys: &[&str]| {
        id(keys
            .iter()
            .find_map(|key| object.get(key))
            .unwrap_or(&Value::Null))
    };
    let read = |(route, number): (&Value, usize)| {
        let steps = route["steps"]
            .as_array()
            .ok_or_else(|| invalid!("route {number} has no list of `steps`"))?;
        let jobs = steps.iter().filter(|step| step["type"] == "job");
        Ok(Listed {
            salesman: Some(name(route, &["salesman", "vehicle"])),
            stops: jobs
                .map(|step| name(step, &["stop", "id", "job"]))
                .collect(),
            length: None,
        })
    };
    routes
        .iter()
        .zip(1..)
        .map(read)
        .collect::<Result<_>>()
        .map(Some)
}

/// A route for each salesman in the fleet's order, with his start and his end.
pub(super) fn completed(
    routes: &[Listed],
    ids: &[String],
    problem: &Problem,
    violations: &mut Vec<String>,
) -> Vec<Listed> {
    let mut free: HashMap<&str, usize> = problem
        .fleet()
        .iter()
        .map(|salesman| salesman.name.as_str())
        .zip(0..)
        .collect();
    let mut cities = vec![&[][..]; problem.salesmen()];
    for route in routes {
        let name = route.salesman.as_deref().unwrap_or_default();
        match free.remove(name) {
            Some(index) => cities[index] = &route.stops,
            None => violations.push(format!(
                "vehicle {} is not in the fleet, or has two routes",
                excerpt(name)
            )),
        }
    }
    let whole = problem
        .fleet()
        .iter()
        .zip(cities)
        .map(|(salesman, cities)| {
            let [start, end] =
                [salesman.start, salesman.end].map(|node| node.map(|node| &ids[node]));
            Listed {
                stops: start
                    .into_iter()
                    .chain(cities)
                    .chain(end)
                    .cloned()
                    .collect(),
                ..Listed::default()
            }
        });
    whole.collect()
}
