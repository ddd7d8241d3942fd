//! Angles: with a sign or a hemisphere, in decimals or in degrees, minutes and seconds.

use super::numbers::parse_small;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    Latitude,
    Longitude,
}

/// The degrees, and the axis if a letter tells it.
#[inline]
pub(crate) fn parse(cell: &str) -> Option<(f64, Option<Axis>)> {
    parse_small(cell)
        .map(|degrees| (degrees, None))
        .or_else(|| parse_written(cell))
}

fn hemisphere(letter: char) -> Option<(f64, Axis)> {
    match letter.to_ascii_uppercase() {
        'N' => Some((1.0, Axis::Latitude)),
        'S' => Some((-1.0, Axis::Latitude)),
        'E' => Some((1.0, Axis::Longitude)),
        'W' => Some((-1.0, Axis::Longitude)),
        _ => None,
    }
}

fn parse_written(cell: &str) -> Option<(f64, Option<Axis>)> {
    let is_letter = |letter: char| hemisphere(letter).is_some();
    // In `48d06m30s` the last letter counts seconds.
    let ends_in_seconds = cell.contains('m')
        && cell
            .strip_suffix('s')
            .is_some_and(|rest| rest.ends_with(|last: char| last.is_ascii_digit()));
    let (body, letter) = match (cell.strip_prefix(is_letter), cell.strip_suffix(is_letter)) {
        (Some(body), _) => (body, cell.chars().next()),
        (None, Some(body)) if !ends_in_seconds => (body, cell.chars().next_back()),
        _ => (cell, None),
    };
    let hemisphere = letter.and_then(hemisphere);
    let body = body.trim();
    let is_negative = body.starts_with(['-', '−']);
    let is_mark = |sign: char| sign.is_whitespace() || "°º˚:'′’´\"″”dms".contains(sign);
    let body = body
        .strip_prefix(['-', '−', '+'])
        .unwrap_or(body)
        .replace("deg", "°");
    let parts: Vec<&str> = body
        .split(is_mark)
        .filter(|part| !part.is_empty())
        .collect();
    let mut degrees = 0.0;
    let mut share = 1.0;
    for (index, part) in parts.iter().enumerate() {
        let value = parse_small(part).filter(|_| {
            part.bytes()
                .all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
        })?;
        let is_last = index + 1 == parts.len();
        // Rounded seconds can come to 60.
        if index > 2 || (index > 0 && value > 60.0) || (!is_last && value.fract() != 0.0) {
            return None;
        }
        degrees += value / share;
        share *= 60.0;
    }
    let sign = match hemisphere {
        Some((1.0, _)) if is_negative => return None,
        Some((sign, _)) => sign,
        None if is_negative => -1.0,
        None => 1.0,
    };
    (!parts.is_empty()).then_some((sign * degrees, hemisphere.map(|(_, axis)| axis)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_write_an_angle_gives_its_degrees() {
        for cell in [
            "12.5125",
            "12,5125°",
            "N 12.5125",
            "12°30'45\"N",
            "12° 30′ 45″ E",
            "12 30 45 n",
            "12:30:45",
            "12°30.75'",
            "12d30m45s",
        ] {
            assert!((parse(cell).unwrap().0 - 12.5125).abs() < 1e-12, "{cell}");
        }
        for cell in ["0.5 S", "W0°30'", "-0°30'", "−0,5°", "-0.5 W", "0d30m0sS"] {
            assert_eq!(parse(cell).unwrap().0, -0.5, "{cell}");
        }
        for cell in [
            "", "N", "12°75'", "-12 N", "12.5 30", "12 O", "1 2 3 4", "N 12 E", "12-30",
        ] {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
