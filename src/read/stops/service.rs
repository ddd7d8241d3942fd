//! The time spent at each stop.

use crate::instance::needs::Needs;
use crate::instance::stop::amount_error;
use crate::model::units::Unit;
use crate::model::visit::figure;
use crate::read::mapping::Mapping;
use crate::read::mapping::headers::words;
use crate::read::mapping::roles::{Certainty, Kind, Role};
use crate::read::values::durations;
use crate::read::values::numbers::{Style, split_amount};
use crate::read::values::units::ColumnUnit;

/// Times of this many minutes in the middle of a column are more likely seconds, or times of day.
const LONG_MINUTES: f64 = 240.0;

/// A cell with a unit of its own makes the whole column minutes.
pub(in crate::read) fn read(mapping: &mut Mapping<'_>, style: Style, needs: &mut Needs) {
    let Some(index) = mapping.column(Role::Service) else {
        return;
    };
    let column = mapping.columns[index].clone();
    let stated = column.unit.and_then(ColumnUnit::of_length);
    let counts_seconds = (words(&column.title).ends_with(&["mm", "ss"].map(String::from))
        && !column.title.contains(['h', 'H']))
        || column.title.to_lowercase().contains("min:s")
        || (column.is_unit_given && stated == Some(Unit::Minutes));
    let lead = if counts_seconds {
        Unit::Minutes
    } else {
        Unit::Hours
    };
    let show = |&(time, is_spelt): &(f64, bool)| figure(time) + if is_spelt { " min" } else { "" };
    let times = mapping.read(index, show, |mapping, row| {
        let (number, word) = split_amount(row.cell(index));
        let with_unit = || {
            Some(
                Kind::Duration
                    .unit_named(word)?
                    .of_length()?
                    .convert(style.parse_text(number)?, Unit::Minutes),
            )
        };
        let spelt_out = || with_unit().or_else(|| durations::minutes(row.cell(index), lead));
        let time = style.parse(row, index).map(|time| (time, false));
        let time = time.or_else(|| Some((spelt_out()?, true)));
        let time = time.ok_or_else(|| mapping.misfit(row, index, Kind::Duration))?;
        amount_error("service time", time.0)
            .map_or(Ok(time), |cause| Err(row.error_at(index, cause)))
    });
    if times.iter().all(Option::is_none) {
        return;
    }
    let rows = mapping.rows.iter().zip(&times);
    let mut spelt_out = rows
        .filter(|own| own.1.is_some_and(|time| time.1))
        .peekable();
    let are_bare = spelt_out.peek().is_none();
    let is_unclear = match are_bare {
        true => column.unit.is_none() && mapping.hints.speed.is_some(),
        false => !column.is_unit_given && spelt_out.all(|own| own.0.cell(index).contains(':')),
    };
    let in_unit = |(time, is_spelt): (f64, bool)| match are_bare || is_spelt {
        true => time,
        false => stated.unwrap_or(Unit::Minutes).convert(time, Unit::Minutes),
    };
    let times = Vec::from_iter(times.into_iter().map(|own| own.map_or(0.0, in_unit)));
    let warning = is_unclear.then(|| unit_warning(mapping, index, &times, are_bare));
    mapping.warnings.extend(warning.flatten());
    needs.service = Some(times);
    needs.service_unit = if are_bare {
        stated
    } else {
        Some(Unit::Minutes)
    };
    if mapping.certainty(Role::Service) > Some(Certainty::Clear) {
        needs.guessed.push("service");
    }
}

/// Warns of minutes that do not look like minutes.
fn unit_warning(
    mapping: &Mapping<'_>,
    index: usize,
    minutes: &[f64],
    are_bare: bool,
) -> Option<String> {
    let given = || minutes.iter().copied().filter(|&time| time > 0.0);
    let are_long = 2 * given().filter(|&time| time >= LONG_MINUTES).count() > given().count();
    let least = if are_long { LONG_MINUTES - 1.0 } else { 0.0 };
    let (&row, time) = mapping
        .rows
        .iter()
        .zip(minutes)
        .find(|own| *own.1 > least)?;
    let advice = match are_bare {
        true if are_long => "if the column holds seconds, give --service-unit seconds",
        true if given().all(|time| time < 1.0) => {
            "if the column holds hours or days, say so with --service-unit"
        }
        false if are_long => {
            "for minutes and seconds give --service-unit minutes, and for a time of day --ignore it"
        }
        _ => return None,
    };
    Some(mapping.doubt(row, index, &format!("{time} minutes; {advice}")))
}
