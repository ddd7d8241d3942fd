//! Checks what the stops ask for beside demands and windows, and brings it into the model's units.

use super::units;
use crate::error::{Result, bail, invalid};
use crate::instance::{Instance, Settings};
use crate::model::Objective;
use crate::model::profile::EdgeWeights;
use crate::model::rules::Rule;
use crate::model::task::{Position, Task};
use crate::model::units::Unit;
use itertools::Itertools;
use std::collections::HashMap;

/// Takes the tasks out of the instance. Returns them with the rules that they ask for.
pub(super) fn resolve(
    instance: &mut Instance,
    is_city: &[bool],
    wanted: &Settings,
    unit: Option<Unit>,
) -> Result<(Vec<Task>, Vec<Rule>)> {
    let mut tasks = std::mem::take(&mut instance.needs.tasks);
    for depot in (0..tasks.len()).filter(|&node| !is_city[node]) {
        let id = &instance.ids[depot];
        let task = std::mem::take(&mut tasks[depot]);
        if task.deliver_to.is_some() {
            return Err(invalid!("the depot `{id}` has a `deliver_to`")
                .with_help("what comes from a depot is the `demand` of the stop that gets it"));
        } else if !task.windows.is_empty() {
            return Err(invalid!("the depot `{id}` has several windows")
                .with_help("give it one, and give the salesmen shifts"));
        } else if task.has_setup() || task.release > 0.0 {
            let warning = format!("the setup and release times of depot `{id}` are not counted");
            instance.warnings.push(warning);
        }
    }
    link_pairs(instance, &mut tasks, is_city)?;
    let asked = Vec::from_iter(tasks.iter().flat_map(Rule::of_task).unique());
    if asked.is_empty() {
        return Ok((Vec::new(), asked));
    }
    if asked.contains(&Rule::Priorities) && !wanted.allow_unserved {
        let warning = "all stops must be served, so their priorities play no part; --allow-unserved lets them choose what is left out";
        instance.warnings.push(warning.to_owned());
    }
    if asked.contains(&Rule::Prizes) && wanted.objective != Some(Objective::Cost) {
        let warning = "the prizes play no part, and their stops must be served; --objective cost lets them be left out";
        instance.warnings.push(warning.to_owned());
    }
    let is_half_optional = |task: &Task| {
        task.deliver_to
            .is_some_and(|own| (tasks[own].prize > 0.0) != (task.prize > 0.0))
    };
    if let Some(node) = tasks.iter().position(is_half_optional) {
        let id = &instance.ids[node];
        instance.warnings.push(format!(
            "only one end of the pair from `{id}` has a prize, so the pair must be served"
        ));
    }
    if asked.contains(&Rule::Setups) {
        number_places(instance, &mut tasks);
    }
    for task in &mut tasks {
        let by_type = task
            .by_type
            .iter_mut()
            .flat_map(|own| [&mut own.setup, &mut own.service]);
        let times = task.windows.iter_mut().flatten().chain(by_type);
        for time in times.chain([&mut task.release, &mut task.setup]) {
            *time = units::of_minutes(*time, unit, "setup and release times")?;
        }
    }
    Ok((tasks, asked))
}

/// Tells each stop whose pickups it gets, and refuses pairs that no route could keep.
fn link_pairs(instance: &Instance, tasks: &mut [Task], is_city: &[bool]) -> Result<()> {
    let ids = &instance.ids;
    for node in 0..tasks.len() {
        let Some(target) = tasks[node].deliver_to else {
            continue;
        };
        let (id, other) = (&ids[node], &ids[target]);
        if !is_city[target] {
            return Err(
                invalid!("`{id}` delivers to `{other}`, which is a depot").with_help(
                    "leave its `deliver_to` empty: a pickup stays on board to the next depot",
                ),
            );
        }
        if tasks[node].position == Some(Position::Last)
            || tasks[target].position == Some(Position::First)
        {
            bail!("`{id}` delivers to `{other}`, and their `position` asks for the other order");
        }
        tasks[target].senders.push(node);
    }
    match ring(tasks) {
        Some(nodes) => Err(invalid!(
            "the pairs form a ring: {}",
            describe_ring(ids, &nodes)
        )),
        None => Ok(()),
    }
}

/// Stops that each deliver to the next, and the last to the first.
pub(crate) fn ring(tasks: &[Task]) -> Option<Vec<usize>> {
    let mut reached_from = vec![None; tasks.len()];
    let chain = |first: usize| std::iter::successors(Some(first), |&own| tasks[own].deliver_to);
    (0..tasks.len()).find_map(|first| {
        let is_known = |node: &usize| {
            reached_from[*node].is_some() || reached_from[*node].replace(first).is_some()
        };
        let again = chain(first)
            .find(is_known)
            .filter(|&node| reached_from[node] == Some(first))?;
        let others = chain(again).skip(1).take_while(|&node| node != again);
        Some([again].into_iter().chain(others).collect())
    })
}

/// Such as "`a` to `b` to `a`".
pub(crate) fn describe_ring(ids: &[String], nodes: &[usize]) -> String {
    let shown = nodes.iter().take(12).chain(&nodes[..1]);
    shown.map(|&node| format!("`{}`", ids[node])).join(" to ")
}

/// Two nodes are at one place if they share a row of VROOM's, or their coordinates, or else if there
/// is no way between them.
fn number_places(instance: &Instance, tasks: &mut [Task]) {
    let rows = instance.input.vroom.as_ref().map(|own| &own.rows);
    let (nodes, mut known) = (tasks.len(), HashMap::new());
    for (node, task) in tasks.iter_mut().enumerate() {
        task.place = match (
            rows.and_then(|rows| rows.get(node)),
            instance.positions(),
            &instance.weights,
        ) {
            (Some(&row), ..) => row,
            (_, Some((_, points)), _) => *known
                .entry(points[node].map(|part| (part + 0.0).to_bits()))
                .or_insert(node),
            (.., EdgeWeights::Matrix(cells)) => {
                let is_there = |&other: &usize| {
                    cells[node * nodes + other] + cells[other * nodes + node] == 0.0
                };
                (0..node).find(is_there).unwrap_or(node)
            }
            _ => node,
        };
    }
}
