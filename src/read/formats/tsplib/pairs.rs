//! PICKUP_AND_DELIVERY_SECTION, which holds pairs or else a pickup and a delivery at each stop.

use super::document::Document;
use super::vrp::rows;
use crate::error::Result;
use crate::instance::Instance;
use crate::instance::needs::{Demand, LoadKind};
use crate::instance::stop::{amount_error, window_error};
use crate::model::task::Task;

pub(super) const SECTION: &str = "PICKUP_AND_DELIVERY_SECTION";
/// Under these, the last two numbers of a row are amounts, and not the ids of a pair.
pub(super) const SAME_STOP_TYPES: [&str; 4] = ["VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW"];
pub(super) const PAIR_TYPES: [&str; 2] = ["PDPTW", "PDVRPTW"];
/// LKH-3's files close every window at this time to say that there are none.
const NEVER: f64 = 1e7;

pub(super) fn read_into(document: &Document<'_>, instance: &mut Instance) -> Result<()> {
    let kind = document.word("TYPE").unwrap_or_default();
    let has_pairs = !SAME_STOP_TYPES.contains(&kind.as_str());
    let check = |row: &[f64]| match *row {
        [_, earliest, latest, service, pickup, delivery] => [
            ("service time", service),
            ("pickup", pickup),
            ("delivery", delivery),
        ]
        .into_iter()
        .find_map(|(what, amount)| amount_error(what, amount))
        .or_else(|| window_error([earliest, latest])),
        _ => Some(
            "expected an id, a demand, two times, a service time, a pickup and a delivery"
                .to_owned(),
        ),
    };
    let Some(rows) = rows(document, SECTION, instance, check)? else {
        return Ok(());
    };
    let line = document.section(SECTION).map_or(0, |own| own.line);
    if has_pairs && !PAIR_TYPES.contains(&kind.as_str()) {
        let help = "give TYPE VRPSPD for amounts at each stop, or PDPTW for pairs";
        return Err(document
            .error(line, format!("TYPE does not tell what {SECTION} holds"))
            .with_help(help));
    }
    let rows = Vec::from_iter(rows.into_iter().map(|row| {
        row.try_into()
            .unwrap_or([0.0, 0.0, f64::INFINITY, 0.0, 0.0, 0.0])
    }));
    let column = |index: usize| Vec::from_iter(rows.iter().map(|row: &[f64; 6]| row[index]));
    if rows.iter().any(|row| row[1] > 0.0 || row[2] < NEVER) {
        instance.needs.windows = rows.iter().map(|row| [row[1], row[2]]).collect();
    }
    if rows.iter().any(|row| row[3] > 0.0) {
        instance.needs.service = Some(column(3));
    }
    if has_pairs {
        let linked = link(instance, rows.iter().map(|row| [row[0], row[4], row[5]]));
        return linked.map_err(|(node, cause)| {
            document.error(line, format!("node {}: {cause}", instance.ids[node]))
        });
    }
    instance.needs.demands = vec![Demand {
        pickups: column(4),
        ..Demand::new(LoadKind::default(), column(5))
    }];
    Ok(())
}

/// Each node has its load, and the ids of its pickup and of its delivery, or 0. A fault comes with its node.
pub(crate) fn link(
    instance: &mut Instance,
    ends: impl Iterator<Item = [f64; 3]>,
) -> std::result::Result<(), (usize, String)> {
    let (ends, nodes) = (Vec::from_iter(ends), instance.index_by_id());
    let (mut tasks, mut pickups) = (vec![Task::default(); ends.len()], vec![0.0; ends.len()]);
    for (node, &[load, pickup, delivery]) in ends.iter().enumerate() {
        let (is_pickup, id) = (
            delivery != 0.0,
            if delivery != 0.0 { delivery } else { pickup },
        );
        let other = nodes
            .get(id.to_string().as_str())
            .filter(|_| id != 0.0)
            .copied();
        let names_back = |other: usize| {
            let [other_load, from, to] = ends[other];
            other_load == -load
                && (if is_pickup { from } else { to }).to_string() == instance.ids[node]
        };
        match other {
            None if id == 0.0 && load == 0.0 => {}
            Some(other)
                if names_back(other)
                    && (pickup == 0.0 || !is_pickup)
                    && (load >= 0.0 || !is_pickup) =>
            {
                if is_pickup {
                    (tasks[node].deliver_to, pickups[node]) = (Some(other), load);
                }
            }
            _ => {
                return Err((
                    node,
                    format!(
                        "the other end of its pair, {id}, is no node that names it back with the opposite load"
                    ),
                ));
            }
        }
    }
    instance.needs.tasks = tasks;
    instance.needs.demands = vec![Demand {
        pickups,
        ..Demand::new(LoadKind::default(), vec![0.0; ends.len()])
    }];
    Ok(())
}
