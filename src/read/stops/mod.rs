//! From a table with a row for each stop to an instance.

mod ids;
pub(super) mod join;
mod needs;
pub(super) mod points;
pub(super) mod service;
mod tasks;

use super::mapping::choices::Part;
use super::mapping::roles::{Certainty, Kind, Role, Subject};
use super::mapping::{FRAME_INDEX, Mapping, totals};
use super::table::Row;
use super::values::numbers::{looks_numeric, parse_loosely};
use super::{Hints, warnings};
use crate::error::{ErrorCode, Result, bail, counted};
use crate::instance::carried::Carried;
use crate::instance::needs::Needs;
use crate::instance::{Instance, ensure_points_fit, numbered};
use crate::model::profile::EdgeWeights;
use points::PointColumns;

/// The stops under a header, if some row is one. They need no place if a matrix gives the costs.
pub(super) fn under_header<'a>(
    rows: &'a [Row<'a>],
    scope: (Part, Subject),
    hints: &'a Hints,
    prepare: impl Fn(&mut Mapping<'a>),
) -> Option<Mapping<'a>> {
    let assign = |needs_place: bool| {
        // A format with a geometry of its own has its header first.
        let is_header = |own: &Mapping<'_>| {
            rows[0].table.geometry.is_none() || own.body.len() + 1 == rows.len()
        };
        Mapping::under_header(rows, scope, hints, |mapping| {
            prepare(mapping);
            if !is_header(mapping) || (!points::assign(mapping) && needs_place) {
                return false;
            }
            mapping.assign_all_but(|role| matches!(role.kind(), Kind::Coordinate | Kind::Point));
            ids::assign(mapping);
            mapping.roles().next().is_some()
        })
    };
    let mut mapping = assign(true).or_else(|| hints.has_matrix.then(|| assign(false))?)?;
    let place = PointColumns::of(&mapping);
    let above = &rows[..rows.len() - mapping.body.len() - 1];
    if let Some(stray) = above
        .iter()
        .find(|&&row| !place.columns().is_empty() && place.is_in(row))
    {
        let line = mapping.header?.line;
        let cause = format!("this looks like a stop, but the header comes later, on line {line}");
        mapping.refuse(stray.error(cause).with_code(ErrorCode::NoCoordinates));
    }
    Some(mapping)
}

/// Rows with no header: `x y`, `id x y`, `x y z` or `id x y z`.
pub(super) fn bare<'a>(rows: &'a [Row<'a>], hints: &'a Hints) -> Result<Option<Mapping<'a>>> {
    let width = rows[0].filled_len();
    let firsts = || rows.iter().map(|row| row.cell(0));
    let counts_up = |first: u32| {
        firsts()
            .zip(first..)
            .all(|(cell, own)| parse_loosely(cell) == Some(own.into()))
    };
    let has_names = || !firsts().all(looks_numeric);
    let has_ids = match width {
        2 => false,
        3 | 4 if counts_up(1) || counts_up(0) || has_names() => true,
        3 if firsts()
            .flat_map(str::bytes)
            .all(|digit| digit.is_ascii_digit()) =>
        {
            return Err(rows[0]
                .error("three numbers in a row could be id, x, y or x, y, z")
                .with_help("add a header line that says which"));
        }
        3 => false,
        _ => return Ok(None),
    };
    let mut mapping = Mapping::unassigned(rows, Some(width), (Part::Stops, Subject::Stops), hints);
    let roles = [Role::Id, Role::X, Role::Y, Role::Z]
        .into_iter()
        .skip(usize::from(!has_ids));
    (0..width)
        .zip(roles)
        .for_each(|(index, role)| mapping.take(index, role, Certainty::Clear));
    Ok(Some(mapping))
}

pub(super) fn read(mut mapping: Mapping<'_>, name: &str) -> Result<Instance> {
    let (table, hints, place) = (mapping.table, mapping.hints, PointColumns::of(&mapping));
    mapping.apply_chosen_units();
    gather_rows(&mut mapping, &place)?;
    let is_on_globe = !matches!(place, PointColumns::Plane(_) | PointColumns::Nowhere);
    let is_timed = is_on_globe || hints.speed.is_some() || hints.matrix_unit.is_some();
    let mut needs = Needs::default();
    let schedules = needs::of_one_day(&mut mapping, &mut needs.calendar, is_timed)?;
    let mut numeric = mapping.all_of(Role::Service);
    if let PointColumns::Plane(axes) = &place {
        numeric.extend(axes);
    }
    let style = mapping.style(&numeric);
    let (metric, points) = points::read(&mut mapping, &place, style);
    let (ids, labels) = ids::read(&mut mapping);
    let mut instance = Instance::assemble(name, ids, EdgeWeights::Points(metric, points.into()));
    service::read(&mut mapping, style, &mut needs);
    needs::read(&mut mapping, schedules, &mut needs);
    instance.labels = labels;
    tasks::read(&mut mapping, &instance, &mut needs.tasks);
    if let Some(index) = mapping.column(Role::Depot) {
        instance.depots = mapping.depot_rows(index);
        instance.defaults.depot = instance.depots.first().copied();
        mapping.show(
            index,
            instance
                .depots
                .iter()
                .map(|&node| instance.ids[node].clone()),
        );
        if instance.depots.is_empty() {
            let error = mapping.rows[0].error_at(
                index,
                format!("`{}` marks no row as the depot", mapping.title(index)),
            );
            mapping.refuse(error.with_help("write `depot` in its cell"));
        }
    }
    let id = mapping
        .column(Role::Id)
        .map(|index| mapping.title(index).to_owned());
    let numbering = if id.is_none() {
        ", numbered from 1"
    } else {
        ""
    };
    instance.input = mapping.finish(counted(instance.len(), "stop", "stops") + numbering)?;
    instance.input.former_ids = match id.as_deref() {
        Some(FRAME_INDEX) => Some(numbered(1, instance.len())),
        _ => table
            .former_ids
            .clone()
            .filter(|ids| ids.len() == instance.len()),
    };
    instance.has_own_ids = id.is_some_and(|title| title != FRAME_INDEX);
    instance.needs = needs;
    instance.is_placed = !matches!(place, PointColumns::Nowhere);
    let is_named = mapping.certainty(Role::X) == Some(Certainty::Given)
        || mapping.certainty(Role::Point) == Some(Certainty::Given);
    if let Some(geometry) = table.geometry.filter(|_| place.columns() == [0, 1]) {
        instance.unit = instance.unit.or(geometry.unit);
    }
    instance.columns = carried(&mapping, &place);
    instance.warnings = std::mem::take(&mut mapping.warnings);
    instance
        .warnings
        .extend(warnings::of_headers(&mapping, instance.unit));
    if !hints.has_matrix {
        let is_surely_plane = is_named || hints.point_order.is_some() || table.geometry.is_some();
        let of_points =
            warnings::of_points(&instance, &mapping.rows, &table.name(), is_surely_plane);
        instance.warnings.extend(of_points);
    }
    Ok(instance)
}

/// Leaves out a header that comes again, and rows that sum up the others.
fn gather_rows(mapping: &mut Mapping<'_>, place: &PointColumns) -> Result<()> {
    let (body, id) = (mapping.body, mapping.column(Role::Id));
    let first_axis = place.columns().first().copied().unwrap_or(usize::MAX);
    for (index, &row) in body.iter().enumerate() {
        let is_near_end = index + 3 >= body.len();
        let is_number = row
            .cell(first_axis)
            .starts_with(|first: char| first.is_ascii_digit() || first == '-');
        let is_suspect = (is_near_end || !is_number) && mapping.table.geometry.is_none();
        if is_suspect && is_total(row, &mapping.rows, place, id, is_near_end) {
            let warning = format!("{}: this row is a total, and not a stop", row.place());
            mapping.warnings.push(warning);
        } else {
            mapping.admit(row);
        }
    }
    ensure_points_fit(mapping.rows.len()).map_err(|error| error.within(mapping.table.name()))?;
    if mapping.rows.is_empty() {
        mapping.finish(String::new())?;
        bail!("{} has no stops", mapping.table.name());
    }
    Ok(())
}

/// A filling station may be called Total too, so the coordinates must bear the label out.
fn is_total(
    row: Row<'_>,
    above: &[Row<'_>],
    place: &PointColumns,
    id: Option<usize>,
    is_near_end: bool,
) -> bool {
    let axes = || place.columns().iter().copied();
    let has_label = row.cells().any(totals::is_label);
    let is_nameless = id.is_some_and(|id| row.cell(id).is_empty()) && above.len() > 2;
    match place.is_in(row) {
        _ if matches!(place, PointColumns::Nowhere) => {
            is_near_end && totals::is_only_label(row.cell(0))
        }
        true => is_near_end && (has_label || is_nameless) && totals::sums_up(row, above, axes()),
        false if row.cells().any(totals::is_only_label) => totals::sums_up(row, &[], axes()),
        false => {
            is_near_end
                && (has_label || is_nameless)
                && axes().all(|axis| row.cell(axis).is_empty())
                && totals::sums_up(row, above, 0..row.filled_len())
        }
    }
}

/// All columns but the id, the name and the place, unless they are ignored.
fn carried(mapping: &Mapping<'_>, place: &PointColumns) -> Vec<Carried> {
    let is_other = |&index: &usize| {
        !matches!(mapping.role(index), Some(Role::Id | Role::Name))
            && !mapping.columns[index].is_ignored
            && !place.columns().contains(&index)
            && mapping.rows.iter().any(|row| !row.cell(index).is_empty())
    };
    let carried = |index: usize| {
        let cells = mapping.rows.iter().map(|row| row.shown(index));
        Carried::new(mapping.title(index).to_owned(), cells)
    };
    (0..mapping.columns.len())
        .filter(is_other)
        .map(carried)
        .collect()
}
