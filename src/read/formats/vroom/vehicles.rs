//! The vehicles of VROOM's input.

use super::entry::Entry;
use super::places::{Location, Matrices};
use crate::error::Result;
use crate::instance::Salesman;
use crate::instance::vroom::{USUAL_PROFILE, VroomVehicle};
use crate::model::duty::{Break, Duty, Rates};
use crate::model::rules::ALWAYS;
use crate::model::task::disjoint;
use std::collections::{HashMap, HashSet};

pub(super) const KEYS: &[&str] = &[
    "id",
    "description",
    "type",
    "profile",
    "start",
    "start_index",
    "end",
    "end_index",
    "capacity",
    "costs",
    "skills",
    "time_window",
    "breaks",
    "speed_factor",
    "max_tasks",
    "max_travel_time",
    "max_distance",
    "steps",
];
pub(super) const COST_KEYS: &[&str] = &["fixed", "per_hour", "per_task_hour", "per_km"];
pub(super) const BREAK_KEYS: &[&str] =
    &["id", "description", "time_windows", "service", "max_load"];
/// VROOM heeds the last three only where it checks routes, and not where it solves.
pub(super) const STEP_KEYS: &[&str] = &[
    "type",
    "id",
    "service_at",
    "service_after",
    "service_before",
];
const USUAL_PER_HOUR: f64 = 3600.0;

pub(super) fn profile_of(vehicle: &Entry<'_>) -> Result<String> {
    let stated = Some(vehicle.text("profile")?).filter(|name| !name.is_empty());
    Ok(stated.unwrap_or_else(|| USUAL_PROFILE.to_owned()))
}

/// Adds his start and his end to `depots`, unless they are there. His shift and the windows of his
/// breaks are still seconds.
pub(super) fn salesman_of(
    vehicle: &Entry<'_>,
    matrices: &Matrices,
    dimensions: usize,
    depots: &mut Vec<Location>,
) -> Result<Salesman> {
    let mut node_of = |place: Location| {
        let known = depots.iter().position(|known| *known == place);
        known.unwrap_or_else(|| {
            depots.push(place);
            depots.len() - 1
        })
    };
    let start = matrices.place(vehicle, "start")?.map(&mut node_of);
    let end = matrices.place(vehicle, "end")?.map(&mut node_of);
    if start.or(end).is_none() {
        return Err(vehicle.error("there is neither a `start` nor an `end`"));
    }
    let factor: f64 = vehicle.get("speed_factor", "a number")?.unwrap_or(1.0);
    if !(0.01..=5.0).contains(&factor) {
        return Err(vehicle.error("`speed_factor` is not a number from 0.01 to 5"));
    }
    let shift = vehicle.get("time_window", "a pair of seconds")?;
    let shift = shift.map_or(Ok(ALWAYS), |shift| vehicle.window("time_window", shift))?;
    let profile = profile_of(vehicle)?;
    let (breaks, mut rates) = (
        breaks_of(vehicle, shift, dimensions)?,
        rates_of(vehicle, matrices.has_costs(&profile))?,
    );
    // The hours of tasks count the breaks too, and he takes them all if he leaves.
    rates.fixed += rates.per_handling * breaks.iter().map(|own| own.duration).sum::<f64>();
    Ok(Salesman {
        name: vehicle.id()?.to_string(),
        // VROOM multiplies times by whole hundredths.
        speed_factor: 100.0 / (100.0 / factor).round(),
        shift,
        skills: vehicle.skills()?,
        duty: Duty {
            breaks,
            max_distance: vehicle.limit("max_distance")? / 1000.0,
            max_travel_time: vehicle.limit("max_travel_time")? / 60.0,
            rates: Some(rates),
            ..Duty::default()
        },
        profile: Some(profile),
        ..Salesman::between(start, end)
    })
}

fn breaks_of(vehicle: &Entry<'_>, shift: [f64; 2], dimensions: usize) -> Result<Vec<Break>> {
    let mut seen = HashSet::new();
    let of_entry = |entry: Entry<'_>| {
        let mut windows = disjoint(entry.time_windows()?);
        windows.extend(windows.is_empty().then_some(ALWAYS));
        if !seen.insert(entry.id()?) {
            return Err(entry.error("the `id` is used twice"));
        } else if windows
            .iter()
            .all(|own| own[1] < shift[0] || own[0] > shift[1])
        {
            return Err(entry
                .error("its `time_windows` lie outside the vehicle's shift, its `time_window`"));
        }
        Ok(Break {
            max_loads: entry.amounts("max_load", dimensions, true)?,
            ..Break::new(entry.whole("service")?.unwrap_or(0) as f64 / 60.0, windows)
        })
    };
    vehicle
        .list("breaks", "break", BREAK_KEYS)?
        .into_iter()
        .map(of_entry)
        .collect()
}

/// A matrix of `costs` takes the place of the rates for travel.
fn rates_of(vehicle: &Entry<'_>, has_matrix: bool) -> Result<Rates> {
    let costs = vehicle.part("costs", COST_KEYS)?;
    let stated = |key: &str, usual: f64| -> Result<f64> {
        let own = costs.as_ref().map(|costs| costs.whole(key)).transpose()?;
        Ok(own.flatten().map_or(usual, |own| own as f64))
    };
    let (per_hour, per_km) = (stated("per_hour", USUAL_PER_HOUR)?, stated("per_km", 0.0)?);
    if has_matrix && (per_hour != USUAL_PER_HOUR || per_km != 0.0) {
        return Err(vehicle.error(
            "its profile has a matrix of `costs`, which takes no `per_hour` or `per_km` beside it",
        ));
    }
    Ok(Rates {
        fixed: stated("fixed", 0.0)?,
        per_km,
        per_travel: if has_matrix { 0.0 } else { per_hour / 60.0 },
        per_handling: stated("per_task_hour", 0.0)? / 60.0,
        per_duration: 0.0,
    })
}

/// `nodes` has the tasks that no earlier vehicle's steps have taken.
pub(super) fn facts_of(
    vehicle: &Entry<'_>,
    nodes: &mut HashMap<(String, u64), usize>,
) -> Result<VroomVehicle> {
    let named = |entry: Entry<'_>| Ok((entry.id()?, entry.text("description")?));
    let breaks = vehicle
        .list("breaks", "break", BREAK_KEYS)?
        .into_iter()
        .map(named);
    let breaks: Vec<(u64, String)> = breaks.collect::<Result<_>>()?;
    let (mut steps, mut step_breaks, mut has_step_times) = (Vec::new(), Vec::new(), false);
    for step in vehicle.list("steps", "step", STEP_KEYS)? {
        has_step_times |= STEP_KEYS[2..].iter().any(|key| !step.raw(key).is_null());
        match step.text("type")? {
            kind if kind == "start" || kind == "end" => {}
            kind if kind == "break" => {
                let id = step.id()?;
                let own = breaks.iter().position(|own| own.0 == id);
                step_breaks.push([
                    own.ok_or_else(|| step.error("there is no such break"))?,
                    steps.len(),
                ]);
            }
            kind if ["job", "pickup", "delivery"].contains(&kind.as_str()) => {
                let node = nodes.remove(&(kind.clone(), step.id()?));
                steps.push(node.ok_or_else(|| {
                    step.error(format!("there is no such {kind}, or it is a step twice"))
                })?);
            }
            _ => return Err(step.error("`type` is not start, job, pickup, delivery, break or end")),
        }
    }
    Ok(VroomVehicle {
        id: vehicle.id()?.to_string(),
        description: vehicle.text("description")?,
        breaks,
        steps,
        step_breaks,
        has_step_times,
    })
}
