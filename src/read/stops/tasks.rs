//! The columns for setup times, priorities, prizes, positions and pairs.

use crate::instance::Instance;
use crate::instance::resolve::tasks::{describe_ring, ring};
use crate::model::task::Task;
use crate::read::mapping::Mapping;
use crate::read::mapping::roles::{Certainty, Kind, Role};
use crate::read::values::words;

/// Adds to the tasks that the windows have made.
pub(super) fn read(mapping: &mut Mapping<'_>, instance: &Instance, tasks: &mut Vec<Task>) {
    let roles = [
        Role::Setup,
        Role::Priority,
        Role::Prize,
        Role::Position,
        Role::DeliverTo,
    ];
    if roles.iter().all(|&role| mapping.column(role).is_none()) {
        return;
    }
    tasks.resize(instance.len(), Task::default());
    for (task, times) in tasks.iter_mut().zip(mapping.minutes(Role::Setup, false)) {
        task.setup = times.map_or(0.0, |times| times[0]);
    }
    for (task, priority) in tasks.iter_mut().zip(mapping.figures(Role::Priority)) {
        task.priority = priority.unwrap_or(0.0);
    }
    for (task, prize) in tasks.iter_mut().zip(mapping.figures(Role::Prize)) {
        task.prize = prize.unwrap_or(0.0);
    }
    if let Some(index) = mapping.column(Role::Position) {
        let show = |own: &Option<_>| {
            own.map_or("any".to_owned(), |own: crate::model::Position| {
                own.to_string()
            })
        };
        let positions = mapping.read(index, show, |mapping, row| {
            words::position(row.cell(index))
                .ok_or_else(|| mapping.misfit(row, index, Kind::Position))
        });
        tasks
            .iter_mut()
            .zip(positions)
            .for_each(|(task, own)| task.position = own.flatten());
    }
    if let Some(index) = mapping.column(Role::DeliverTo) {
        pairs(mapping, index, instance, tasks);
    }
}

fn pairs(mapping: &mut Mapping<'_>, index: usize, instance: &Instance, tasks: &mut [Task]) {
    let nodes = instance.index_by_id();
    // A column with gaps may have been saved as `12.0`.
    let by_id = |cell: &str| {
        nodes
            .get(cell)
            .or_else(|| nodes.get(cell.strip_suffix(".0")?))
            .copied()
    };
    // Under `Deliver to`, an export more often has the customer's name or address.
    let is_meant = mapping.title(index) == Role::DeliverTo.name()
        || mapping.certainty(Role::DeliverTo) == Some(Certainty::Given);
    let names_other = |(node, row): (usize, &crate::read::table::Row<'_>)| {
        by_id(row.cell(index)).is_some_and(|own| own != node)
    };
    if !is_meant && !mapping.rows.iter().enumerate().any(names_other) {
        return mapping.release(Role::DeliverTo);
    }
    let targets = mapping.read(
        index,
        |&own: &usize| instance.ids[own].clone(),
        |_, row| {
            let found = by_id(row.cell(index)).map_or_else(|| instance.find(row.cell(index)), Ok);
            found.map_err(|error| {
                error.within(format!(
                    "{}: `deliver_to` names no stop",
                    row.place_of(index)
                ))
            })
        },
    );
    tasks
        .iter_mut()
        .zip(targets)
        .for_each(|(task, own)| task.deliver_to = own);
    if let Some(nodes) = ring(tasks) {
        let (row, cause) = (
            mapping.rows[nodes[0]],
            format!(
                "the pairs form a ring: {}",
                describe_ring(&instance.ids, &nodes)
            ),
        );
        mapping.fault(row, index, || row.error_at(index, cause));
    }
}
