//! The keys of a request that VROOM passes over. Programs send their own, such as an order's number.

use super::{ROOT_KEYS, tasks, vehicles};
use crate::read::source::excerpt;
use itertools::Itertools;
use serde_json::Value;
use std::collections::BTreeSet;

/// A key that is so few letters from one of VROOM's is more likely a slip, and stays to be refused.
const SLIP_LETTERS: usize = 1;
const MOST_NAMED: usize = 12;

fn each<'a>(object: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    match object.get_mut(key) {
        Some(Value::Array(items)) => items.iter_mut(),
        Some(only) => std::slice::from_mut(only).iter_mut(),
        None => Default::default(),
    }
}

/// Takes them out, and returns a warning that names them.
pub(crate) fn take_out(request: &mut Value) -> Option<String> {
    let mut found = BTreeSet::new();
    let mut keep = |object: &mut Value, known: &[&str]| {
        let is_meant = |key: &str| {
            known
                .iter()
                .any(|own| key.len() < 40 && strsim::osa_distance(own, key) <= SLIP_LETTERS)
        };
        if let Some(members) = object.as_object_mut() {
            members.retain(|key, _| {
                let stays = known.contains(&&key[..]) || is_meant(key);
                found.extend((!stays && found.len() < MOST_NAMED).then(|| excerpt(key)));
                stays
            });
        }
    };
    keep(request, ROOT_KEYS);
    let job_keys = [&tasks::STEP_KEYS[..], &tasks::JOB_KEYS].concat();
    each(request, "jobs").for_each(|job| keep(job, &job_keys));
    for shipment in each(request, "shipments") {
        keep(shipment, tasks::SHIPMENT_KEYS);
        for end in ["pickup", "delivery"] {
            each(shipment, end).for_each(|step| keep(step, &tasks::STEP_KEYS));
        }
    }
    for vehicle in each(request, "vehicles") {
        keep(vehicle, vehicles::KEYS);
        for (key, known) in [
            ("costs", vehicles::COST_KEYS),
            ("breaks", vehicles::BREAK_KEYS),
            ("steps", vehicles::STEP_KEYS),
        ] {
            each(vehicle, key).for_each(|part| keep(part, known));
        }
    }
    let keys = found.iter().map(|key| format!("`{key}`")).join(", ");
    (!found.is_empty()).then(|| format!("these keys are not VROOM's, and play no part: {keys}"))
}
