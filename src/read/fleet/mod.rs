//! A fleet table, with a row for each salesman, or for several who are alike.

mod duties;
mod places;
mod shifts;

use super::Hints;
use super::mapping::choices::Part;
use super::mapping::roles::{Certainty, Kind, Role, Subject};
use super::mapping::{Mapping, headers, totals};
use super::sheets::FLEET;
use super::source::Source;
use super::table::{Row, Table};
use super::values::numbers::{looks_numeric, split_amount};
use super::values::units::ColumnUnit;
use super::values::{durations, words};
use crate::error::{Result, bail, counted, invalid};
use crate::instance::input::Input;
use crate::instance::needs::Quantity;
use crate::instance::{Instance, Salesman, number_repeated_names};
use crate::model::fleet::MAX_SALESMEN;
use crate::model::units::Unit;
use crate::model::visit::figure;
use itertools::Itertools;
pub(crate) use places::depot_in;

const SCOPE: (Part, Subject) = (Part::Fleet, Subject::Fleet);

/// Reads the salesmen, and notes in the instance what was read.
pub(crate) fn read(
    source: &Source,
    instance: &mut Instance,
    hints: &Hints,
) -> Result<Vec<Salesman>> {
    let mut tables = FLEET.tables(source, hints.fleet_sheet.as_ref())?;
    let is_stops =
        |table: &Table| table.file == instance.input.file && table.sheet == instance.input.sheet;
    tables.retain(|table| !is_stops(table));
    let rows = tables.iter().map(Table::rows).collect_vec();
    let found = rows
        .iter()
        .filter_map(|rows| Mapping::under_header(rows, SCOPE, hints, assign));
    let unlikeliness = |own: &Mapping<'_>| (!FLEET.is_sheet(own.table), !is_like_fleet(own));
    let Some(mapping) = found.min_by_key(unlikeliness) else {
        let Some(rows) = rows.first() else {
            bail!("{} holds the stops, and no fleet beside them", source.name);
        };
        let columns = Mapping::unassigned(rows, None, SCOPE, hints).listed();
        return Err(rows[0]
            .error(format!(
                "a fleet file needs a header such as name,start,end; the columns are {columns}"
            ))
            .with_help(
                "--fleet-column ROLE=HEADER names any other; leave an end empty for an open route",
            ));
    };
    read_rows(mapping, instance)
}

/// The columns of a file that looks like a fleet, with no stops to hold them against.
pub(crate) fn account(source: &Source, hints: &Hints) -> Option<Input> {
    let tables = FLEET.tables(source, hints.sheet.as_ref()).ok()?;
    let rows = tables[0].rows();
    let mut mapping = Mapping::under_header(&rows, SCOPE, hints, assign).filter(is_like_fleet)?;
    mapping.apply_chosen_units();
    mapping
        .finish(counted(mapping.body.len(), "row", "rows"))
        .ok()
}

/// Stops have names, places, hours and weights too.
fn is_like_fleet(mapping: &Mapping<'_>) -> bool {
    mapping.roles().any(|role| match role {
        Role::Driver | Role::Home | Role::Skills => false,
        Role::Capacity => mapping.certainty(role) <= Some(Certainty::Clear),
        _ => role.kind() != Kind::Coordinate && !Role::all_of(Subject::Stops).contains(&role),
    })
}

fn assign(mapping: &mut Mapping<'_>) -> bool {
    mapping.assign_all_but(|_| false);
    if mapping.column(Role::Start).is_some()
        || mapping.column(Role::StartLatitude).is_some()
        || mapping.column(Role::StartX).is_some()
    {
        mapping.release(Role::Home);
    }
    // Beside a payload, a weight is more likely the van's own.
    let capacities = mapping.all_of(Role::Capacity);
    let kinds = capacities
        .iter()
        .map(|&own| mapping.load_kind(own))
        .collect_vec();
    let is_marked = |index: usize| {
        mapping.columns[index]
            .role
            .is_some_and(|own| own.1 <= Certainty::Clear)
    };
    let has_payload = capacities.iter().zip(&kinds).any(|(&index, kind)| {
        is_marked(index)
            && (kind.quantity() == Some(Quantity::Mass)
                || (kind.name.is_empty() && kind.unit.is_none()))
    });
    let weights = capacities.iter().zip(&kinds).filter(|own| {
        has_payload && !is_marked(*own.0) && own.1.quantity() == Some(Quantity::Mass)
    });
    weights
        .map(|own| *own.0)
        .collect_vec()
        .into_iter()
        .for_each(|own| mapping.columns[own].role = None);
    let is_named = |row: &Row<'_>| !row.cell(0).is_empty() && !looks_numeric(row.cell(0));
    let has_roles = mapping.roles().next().is_some();
    if mapping.column(Role::Driver).is_none()
        && mapping.free().contains(&0)
        && mapping.body.iter().all(is_named)
        && mapping.body.iter().map(|row| row.cell(0)).all_unique()
    {
        mapping.take(0, Role::Driver, Certainty::Vague);
    }
    has_roles
}

fn read_rows(mut mapping: Mapping<'_>, instance: &mut Instance) -> Result<Vec<Salesman>> {
    mapping.apply_chosen_units();
    let name = mapping.column(Role::Driver);
    for &row in mapping.body {
        let is_label = row
            .cells()
            .find(|cell| !cell.is_empty())
            .is_some_and(totals::is_only_label);
        let has_no_place = [Role::Start, Role::Home].iter().all(|&role| {
            mapping
                .column(role)
                .is_none_or(|own| row.cell(own).is_empty())
        });
        match is_label && has_no_place && !mapping.rows.is_empty() {
            true => mapping.warnings.push(format!(
                "{}: this row is a total, and not a salesman",
                row.place()
            )),
            false => mapping.admit(row),
        }
    }
    let rows = mapping.rows.clone();
    let named = |(row, number): (&Row<'_>, usize)| {
        let own = name
            .map(|index| row.cell(index))
            .filter(|own| !own.is_empty());
        Salesman::at(0).named(own.map_or(number.to_string(), String::from))
    };
    let mut listed = rows.iter().zip(1..).map(named).collect_vec();
    places::read(&mut mapping, &mut listed, instance)?;
    terms(&mut mapping, &mut listed, instance.unit);
    duties::read(&mut mapping, &mut listed, instance);
    let counts = counts(&mut mapping);
    let (shifts, break_windows) = shifts::read(&mut mapping, &listed, &counts, instance);
    let breaks = duties::breaks(&mut mapping, &shifts, break_windows);
    let mut fleet = Vec::new();
    let mut of_rows = Vec::new();
    for (place, ((salesman, shifts), count)) in listed.iter().zip(shifts).zip(counts).enumerate() {
        instance
            .depots
            .extend(salesman.start.into_iter().chain(salesman.end));
        if let Some(cause) = salesman.error(instance.len()) {
            mapping.fault(rows[place], 0, || rows[place].error(cause));
        }
        if fleet.len() + count * shifts.len() > MAX_SALESMEN {
            return Err(
                rows[place].error(format!("the salesmen are past the limit of {MAX_SALESMEN}"))
            );
        }
        for (&shift, breaks) in
            itertools::repeat_n(shifts.iter().zip(&breaks[place]), count).flatten()
        {
            let mut own = Salesman {
                shift,
                ..salesman.clone()
            };
            own.duty.breaks.clone_from(breaks);
            fleet.push(own);
            of_rows.push(place);
        }
    }
    // So many vans or shifts are on offer, and not all need be used.
    instance.defaults.may_stay_home |= !fleet.iter().map(|own| &own.name).all_unique();
    number_repeated_names(&mut fleet);
    let mut input = mapping.finish(counted(fleet.len(), "salesman", "salesmen"))?;
    if fleet.is_empty() {
        let warnings = mapping
            .warnings
            .iter()
            .map(|warning| format!("; {warning}"))
            .join("");
        bail!(
            "{} lists no salesman who is at work{warnings}",
            mapping.table.file
        );
    }
    for (_, marks) in input.unused.iter_mut().flat_map(|own| &mut own.skill) {
        *marks = of_rows.iter().map(|&row| marks[row]).collect();
    }
    instance.warnings.extend(
        mapping
            .table
            .warnings
            .iter()
            .cloned()
            .chain(mapping.warnings),
    );
    instance.input.fleet = Some(input.into());
    Ok(fleet)
}

/// How many each row stands for: none, if he is not at work.
fn counts(mapping: &mut Mapping<'_>) -> Vec<usize> {
    let mut counts = vec![1; mapping.rows.len()];
    if let Some(index) = mapping.column(Role::Count) {
        let check = |count: f64| {
            let is_whole = count.fract() == 0.0 && (0.0..=MAX_SALESMEN as f64).contains(&count);
            (!is_whole).then(|| {
                invalid!("the count {count} is not a whole number from 0 to {MAX_SALESMEN}")
            })
        };
        counts = mapping
            .amounts(index, check)
            .iter()
            .map(|own| own.map_or(1, |own| own as usize))
            .collect();
    }
    for (role, at_work) in [(Role::Available, true), (Role::Absent, false)] {
        let answers = mapping.column(role).map(|index| mapping.answers(index));
        let rows = counts.iter_mut().zip(answers.into_iter().flatten());
        rows.filter(|own| own.1 != at_work)
            .for_each(|own| *own.0 = 0);
    }
    counts
}

/// Gives each salesman the capacities, the speed, the longest length and the skills in his row.
fn terms(mapping: &mut Mapping<'_>, fleet: &mut [Salesman], unit: Option<Unit>) {
    for index in mapping.all_of(Role::Capacity) {
        let amounts = mapping.amounts(index, |_| None);
        let kind = mapping.load_kind(index);
        for (salesman, amount) in fleet.iter_mut().zip(amounts) {
            salesman
                .capacities
                .push((kind.clone(), amount.unwrap_or(f64::INFINITY)));
        }
    }
    if let Some(index) = mapping.column(Role::Speed) {
        let speeds = mapping.amounts(index, |_| None);
        let column = &mapping.columns[index];
        let (name, size) = match column.unit {
            Some(ColumnUnit::Speed(name, size)) => (name, size),
            _ => ("", 1.0),
        };
        if let Some(row) = mapping
            .sample(index)
            .next()
            .filter(|_| name.ends_with("day") && !column.is_unit_given)
        {
            let reading = format!(
                "{name}, with 24 hours of travel in a day; --unit speed={name} confirms that"
            );
            mapping.warnings.push(mapping.doubt(row, index, &reading));
        }
        fleet
            .iter_mut()
            .zip(speeds)
            .for_each(|(own, speed)| own.speed = speed.map(|speed| speed * size));
    }
    let factors = mapping
        .column(Role::SpeedFactor)
        .map(|index| mapping.amounts(index, |_| None));
    fleet
        .iter_mut()
        .zip(factors.into_iter().flatten())
        .for_each(|(own, factor)| own.speed_factor = factor.unwrap_or(1.0));
    let lengths = mapping
        .column(Role::MaxLength)
        .map(|index| longest_lengths(mapping, index, unit));
    for (salesman, length) in fleet.iter_mut().zip(lengths.into_iter().flatten()) {
        (salesman.max_length, salesman.length_unit) = length.unwrap_or((f64::INFINITY, None));
    }
    let mut skills = mapping.skills(Role::Skills).into_iter();
    for salesman in fleet {
        salesman.skills = skills.next().unwrap_or_default();
        // A list is split at commas, and so is `Smith, Jo` when a stop requires him.
        salesman.aliases.extend(
            words::list(&salesman.name)
                .into_iter()
                .filter(|_| salesman.name.contains(',')),
        );
    }
}

/// Each with the unit that its cell, its header or a flag gives it. `unit` is the instance's.
fn longest_lengths(
    mapping: &mut Mapping<'_>,
    index: usize,
    unit: Option<Unit>,
) -> Vec<Option<(f64, Option<Unit>)>> {
    let (style, title) = (mapping.style(&[index]), mapping.title(index).to_lowercase());
    let stated = match mapping.columns[index].unit {
        Some(stated) => stated.of_length(),
        None if headers::is_distance(&title) => unit.filter(|unit| !unit.is_time()),
        None if title.contains("duration") || title.contains("time") => unit.map(|_| Unit::Minutes),
        None => None,
    };
    let show = |(length, unit): &(f64, Option<Unit>)| {
        format!("{} {}", figure(*length), unit.map_or("", Unit::name))
    };
    mapping.read(index, show, |mapping, row| {
        let (number, word) = split_amount(row.cell(index));
        let distance = Kind::Length
            .unit_named(word)
            .and_then(ColumnUnit::of_length)
            .filter(|own| !own.is_time() && word != "m");
        let as_distance = || Some((style.parse_text(number)?, Some(distance?)));
        let as_time = || {
            Some((
                durations::minutes(row.cell(index), Unit::Hours)?,
                Some(Unit::Minutes),
            ))
        };
        let length = style.parse(row, index).map(|length| (length, stated));
        length
            .or_else(as_distance)
            .or_else(as_time)
            .ok_or_else(|| mapping.misfit(row, index, Kind::Length))
    })
}
