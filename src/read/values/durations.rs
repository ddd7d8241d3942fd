//! Spans of time that carry their own unit: `0:15`, `00:15:00`, `15 min`, `1h30`, `PT15M`.

use super::numbers::{parse_loosely, parse_small};
use super::units::unit_named;
use crate::model::units::Unit;

/// The minutes. `lead` is the unit of the first part of a time with one colon.
pub(crate) fn minutes(cell: &str, lead: Unit) -> Option<f64> {
    let lower = cell.to_lowercase();
    // ISO 8601, and "1 day, 2:00:00" from Python.
    let text = match lower.strip_prefix('p') {
        Some(iso) => iso.replacen('t', "", 1),
        None => lower.replace(", ", " ").replace("''", "\""),
    };
    let mut rest = text.trim();
    let mut total = None;
    let mut last_unit = None;
    while !rest.is_empty() {
        let (amount, after) = rest.split_at(
            rest.find(|sign: char| !sign.is_ascii_digit() && !".,:".contains(sign))
                .unwrap_or(rest.len()),
        );
        let after = after.trim_start();
        let (word, after) = after.split_at(
            after
                .find(|sign: char| sign.is_ascii_digit() || sign.is_whitespace())
                .unwrap_or(after.len()),
        );
        let unit = match word.trim_end_matches('.') {
            "" => None,
            "'" | "′" => Some(Unit::Minutes),
            "\"" | "″" => Some(Unit::Seconds),
            word => Some(unit_named(word, true).filter(|unit| unit.is_time())?),
        };
        let part = match (unit, last_unit) {
            _ if amount.contains(':') => clock(amount, unit.unwrap_or(lead))?,
            (Some(unit), _) => unit.convert(number(amount)?, Unit::Minutes),
            (None, Some(Unit::Hours)) => number(amount)?,
            (None, Some(Unit::Minutes)) => number(amount)? / 60.0,
            (None, _) => return None,
        };
        total = Some(total.unwrap_or(0.0) + part);
        last_unit = unit;
        rest = after.trim_start();
    }
    total
}

/// `1,800 s` has a mark for thousands, and `1,5 h` a decimal one.
fn number(text: &str) -> Option<f64> {
    parse_loosely(text)
        .filter(|_| text.ends_with("00"))
        .or_else(|| parse_small(text))
}

fn clock(text: &str, lead: Unit) -> Option<f64> {
    let parts: Vec<f64> = text.split(':').map(parse_small).collect::<Option<_>>()?;
    let is_valid = parts[1..].iter().all(|&part| part < 60.0);
    match parts[..] {
        [minutes, seconds] if is_valid && lead == Unit::Minutes => Some(minutes + seconds / 60.0),
        [hours, minutes] if is_valid => Some(60.0 * hours + minutes),
        [hours, minutes, seconds] if is_valid => Some(60.0 * hours + minutes + seconds / 60.0),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_write_ninety_minutes_gives_them() {
        for cell in [
            "1:30",
            "01:30:00",
            "90 min",
            "90min.",
            "1,5 h",
            "1h30",
            "1 hr 30 mins",
            "5,400 s",
            "PT1H30M",
            "0 days 01:30:00",
            "90'",
            "90:00 min",
        ] {
            assert_eq!(minutes(cell, Unit::Hours), Some(90.0), "{cell}");
        }
        assert_eq!(minutes("1:30", Unit::Minutes), Some(1.5));
        for cell in [
            "",
            "90",
            "1:75",
            "5 km",
            "soon",
            "-0:15",
            "2:15 PM",
            "10-15 min",
            "p",
        ] {
            assert_eq!(minutes(cell, Unit::Hours), None, "{cell}");
        }
    }
}
