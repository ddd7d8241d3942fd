//! Where each salesman starts and ends: at a node that is named, or at coordinates.

use crate::error::{Result, invalid};
use crate::instance::{Instance, Salesman, check_coordinate};
use crate::model::metric::Metric;
use crate::read::mapping::Mapping;
use crate::read::mapping::roles::Role;
use crate::read::stops::points::{self, PointColumns, point_of};
use crate::read::values::pairs;
use crate::read::values::words::is_blank;
use crate::read::{Hints, PointOrder};
use std::collections::HashMap;

/// For the start and the end, the roles of an id, of degrees and of a plane.
const ROLES: [(Role, [Role; 2], [Role; 2]); 2] = [
    (
        Role::Start,
        [Role::StartLatitude, Role::StartLongitude],
        [Role::StartX, Role::StartY],
    ),
    (
        Role::End,
        [Role::EndLatitude, Role::EndLongitude],
        [Role::EndX, Role::EndY],
    ),
];

/// The node that a cell or a flag names, or one called `name` at the coordinates that it gives.
pub(crate) fn depot_in(
    text: &str,
    name: &str,
    instance: &mut Instance,
    hints: &Hints,
) -> Result<usize> {
    let unknown = match instance.depot_named(text) {
        Err(unknown) => unknown,
        found => return found,
    };
    let metric = instance.positions().map(|own| own.0);
    let (Some(pair), Some(metric)) = (pairs::parse(text), metric) else {
        return Err(unknown);
    };
    let usual = if metric == Metric::Haversine {
        PointOrder::LatLon
    } else {
        PointOrder::Xy
    };
    let point @ [north, east, _] = point_of(pair, hints.point_order.unwrap_or(usual));
    let is_off_globe = metric == Metric::Haversine && (north.abs() > 90.0 || east.abs() > 360.0);
    if is_off_globe
        || point
            .into_iter()
            .any(|part| check_coordinate(part).is_err())
    {
        return Err(invalid!("`{text}` is no place among these stops")
            .with_help("the latitude comes first"));
    }
    instance.depot_at((metric, point), name)
}

pub(super) fn read(
    mapping: &mut Mapping<'_>,
    fleet: &mut [Salesman],
    instance: &mut Instance,
) -> Result<()> {
    let place = mapping
        .header
        .map_or(String::new(), |header| header.place());
    let [starts, ends] = [0, 1].map(|side| nodes(mapping, side, fleet, instance));
    if starts.is_some() && instance.defaults.is_depot_given {
        return Err(invalid!(
            "--depot cannot be used with --fleet, since {} gives the starts",
            mapping.table.name()
        ));
    }
    if starts.is_none() && instance.defaults.depot.is_none() && instance.places.is_empty() {
        let ends = if ends.is_none() { " and ends" } else { "" };
        mapping.warnings.push(format!(
            "{place}: there is no column `start`, so each salesman starts{ends} at `{}`; --depot names another place",
            instance.label(0)
        ));
    }
    if ends.is_none() && mapping.column(Role::Start).is_some() {
        mapping.warnings.push(format!(
            "{place}: there is no column `end`, so each salesman returns to his start; --open frees the ends"
        ));
    }
    let starts = starts.map_or_else(
        || {
            instance
                .usual_depot()
                .map(|own| vec![Some(own); fleet.len()])
        },
        Ok,
    )?;
    let ends = ends.unwrap_or_else(|| starts.clone());
    for (salesman, terminals) in fleet.iter_mut().zip(starts.into_iter().zip(ends)) {
        (salesman.start, salesman.end) = terminals;
    }
    Ok(())
}

/// None if no column tells of this side. A row that leaves it blank has no node there.
fn nodes(
    mapping: &mut Mapping<'_>,
    side: usize,
    fleet: &[Salesman],
    instance: &mut Instance,
) -> Option<Vec<Option<usize>>> {
    let (role, globe, plane) = ROLES[side];
    let name_of = |row: usize| format!("{} of {}", role.name(), fleet[row].name);
    let named = mapping
        .column(role)
        .or(mapping.column(Role::Home).filter(|_| side == 0));
    let axes = mapping.pair(globe).map(PointColumns::Globe);
    let axes = axes.or(mapping
        .pair(plane)
        .map(|axes| PointColumns::Plane(axes.into())));
    for lone in [globe, plane]
        .into_iter()
        .filter(|&own| mapping.pair(own).is_none())
        .collect::<Vec<_>>()
        .concat()
    {
        if let Some((index, header)) = mapping.column(lone).zip(mapping.header) {
            mapping.refuse(header.error(format!(
                "`{}` is one coordinate, and no column has the other",
                mapping.title(index)
            )));
        }
    }
    named.or(axes.as_ref().map(|own| own.columns()[0]))?;
    let (rows, hints) = (mapping.rows.clone(), mapping.hints);
    let mut nodes = vec![None; rows.len()];
    let ids = instance.ids.clone();
    let is_plain = instance.places.is_empty();
    let mut known: HashMap<&str, usize> = ids
        .iter()
        .map(String::as_str)
        .zip(0..)
        .filter(|_| is_plain)
        .collect();
    let points = axes.as_ref().map(|axes| {
        let style = mapping.style(axes.columns());
        points::points(mapping, axes, style)
    });
    for (place, &row) in rows.iter().enumerate() {
        let text = named.map_or("", |index| row.cell(index));
        let cells = axes
            .iter()
            .flat_map(|axes| axes.columns())
            .map(|&index| row.cell(index));
        let point = points
            .as_ref()
            .and_then(|(metric, points)| Some((*metric, points[place]?)));
        let node = match (known.get(text), point) {
            (Some(&node), None) => Ok(node),
            (_, Some(_)) if cells.clone().any(is_blank) => {
                Err(invalid!("one coordinate of the {} is missing", role.name()))
            }
            (Some(&node), Some(point)) if instance.is_at(node, Some(point)) => Ok(node),
            (_, Some(point)) if is_blank(text) => instance.depot_at(point, &name_of(place)),
            (_, Some(point)) => instance.depot_at(point, text),
            (None, None) if is_blank(text) => continue,
            (None, None) => depot_in(text, &name_of(place), instance, hints)
                .inspect(|&node| _ = known.insert(text, node)),
        };
        nodes[place] = node
            .map_err(|error| mapping.fault(row, named.unwrap_or(0), || error.within(row.place())))
            .ok();
    }
    Some(nodes)
}
