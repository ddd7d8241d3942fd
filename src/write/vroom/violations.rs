//! The rules that given routes break, as VROOM names them when it checks.

use super::Writer;
use crate::model::rules::{TASKS, lenient};
use crate::model::{Route, Visit};
use itertools::Itertools;
use serde_json::{Value, json};

/// Each cause of these parts once, with the sum of its durations.
pub(super) fn summed(parts: &[Value]) -> Vec<Value> {
    let all = || {
        parts
            .iter()
            .flat_map(|part| part["violations"].as_array().into_iter().flatten())
    };
    let of_cause = |cause: &Value| {
        let durations = all()
            .filter(|own| own["cause"] == *cause)
            .filter_map(|own| own["duration"].as_u64());
        super::lean(json!({"cause": cause, "duration": durations.reduce(u64::saturating_add)}))
    };
    all()
        .map(|own| &own["cause"])
        .unique()
        .map(of_cause)
        .collect()
}

/// Gives each step its violations, and returns those of the route.
pub(super) fn mark(
    writer: &Writer<'_>,
    index: usize,
    route: &Route,
    steps: &mut [Value],
) -> Vec<Value> {
    let (model, vehicle) = (writer.model, &writer.model.fleet[index]);
    let (rules, duty) = (&model.rules, &vehicle.duty);
    let visits = Vec::from_iter(model.visits(index, route));
    let mut on_the_way = visits
        .iter()
        .filter(|own| own.is_break() || model.is_city[own.node]);
    let mut breaks = duty.breaks.iter().skip(route.timetable.first_break);
    let most_tasks = rules
        .loads
        .iter()
        .position(|own| own.name == TASKS)
        .map(|kind| vehicle.capacities[kind]);
    let mut seen: Vec<usize> = Vec::new();
    for step in steps.iter_mut() {
        let visit: Option<&Visit> = (step["type"] != "start" && step["type"] != "end")
            .then(|| on_the_way.next())
            .flatten();
        let exceeds = |limits: &[f64]| {
            let loads = step["load"]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(Value::as_f64);
            loads
                .zip(limits)
                .any(|(load, &most)| load > most || load < 0.0)
        };
        let figure = |key: &str| step[key].as_f64().unwrap_or(0.0);
        let mut causes = vec![
            ("load", exceeds(&vehicle.capacities)),
            (
                "max_travel_time",
                figure("duration") > writer.seconds(duty.max_travel_time) as f64,
            ),
            (
                "max_distance",
                figure("distance") > lenient(1000.0 * duty.max_distance),
            ),
        ];
        let delay = match visit {
            Some(visit) if visit.is_break() => breaks.next().map_or(0.0, |pause| {
                causes.push(("max_load", exceeds(&pause.max_loads)));
                visit.start - pause.span()[1]
            }),
            Some(&Visit {
                node, start, setup, ..
            }) => {
                let task = rules.task(node);
                let is_to_come = |own: usize| route.cities().contains(&own) && !seen.contains(&own);
                let is_misplaced = task.senders.iter().any(|own| !seen.contains(own))
                    || task.deliver_to.is_some_and(|own| !is_to_come(own));
                seen.push(node);
                causes.extend([
                    ("precedence", is_misplaced),
                    ("skills", rules.lacking(vehicle, node).is_some()),
                    (
                        "max_tasks",
                        most_tasks.is_some_and(|most| seen.len() as f64 > most),
                    ),
                ]);
                start - setup - rules.window(node)[1]
            }
            None if step["type"] == "end" => visits
                .last()
                .map_or(0.0, |last| last.departure - vehicle.shift[1]),
            None => 0.0,
        };
        let late = Some(writer.seconds(delay.max(0.0))).filter(|&seconds| seconds > 0);
        let broken = causes
            .into_iter()
            .filter(|own| own.1)
            .map(|own| json!({"cause": own.0}));
        step["violations"] = broken
            .chain(late.map(|seconds| json!({"cause": "delay", "duration": seconds})))
            .collect();
    }
    let lacks_break = route.timetable.break_legs.len() < duty.breaks.len();
    let mut all = summed(steps);
    all.extend(lacks_break.then(|| json!({"cause": "missing_break"})));
    all
}
