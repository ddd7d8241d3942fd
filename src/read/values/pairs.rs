//! Both coordinates in one cell: bare, in brackets, or as WKT.

use super::degrees::{self, Axis};
use super::numbers::looks_numeric;
use crate::read::PointOrder;
use crate::read::mapping::headers::words;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pair {
    /// In the order of the cell.
    pub values: [f64; 2],
    /// The order, if the cell itself tells it.
    pub order: Option<PointOrder>,
}

pub(crate) fn parse(cell: &str) -> Option<Pair> {
    // PostGIS puts the reference system in front.
    let cell = cell
        .strip_prefix("SRID=")
        .and_then(|rest| rest.split_once(';'))
        .map_or(cell, |(_, rest)| rest);
    if cell
        .get(..5)
        .is_some_and(|word| word.eq_ignore_ascii_case("point"))
    {
        let wkt::Wkt::Point(point) = wkt::Wkt::<f64>::from_str(&cell.to_uppercase()).ok()? else {
            return None;
        };
        return point.coord().map(|place| Pair {
            values: [place.x, place.y],
            order: Some(PointOrder::LonLat),
        });
    }
    let inside = cell
        .trim_start_matches(['(', '[', '{'])
        .trim_end_matches([')', ']', '}'])
        .trim();
    let at_each = |sign: fn(char) -> bool| {
        inside
            .match_indices(sign)
            .take(8)
            .map(|(cut, sign)| (&inside[..cut], &inside[cut + sign.len()..]))
    };
    let surely = at_each(|sign| ";/|".contains(sign)).chain(inside.split_once(", "));
    let lone_comma = inside
        .split_once(',')
        .filter(|(_, rest)| !rest.contains(','));
    let spaces: Vec<(&str, &str)> = at_each(char::is_whitespace).collect();
    // Of several spaces, only a hemisphere on each side shows which one separates the two.
    let has_letters = |halves: &&(&str, &str)| {
        [halves.0, halves.1]
            .iter()
            .all(|half| degrees::parse(half.trim()).is_some_and(|angle| angle.1.is_some()))
    };
    let by_space = spaces.iter().find(has_letters).or(spaces
        .first()
        .filter(|_| inside.split_whitespace().count() == 2));
    surely
        .chain(by_space.copied())
        .chain(lone_comma)
        .find_map(|(first, second)| {
            let first = degrees::parse(first.trim())?;
            let second = degrees::parse(second.trim())?;
            let order = match (first.1, second.1) {
                (None, None) => None,
                (Some(Axis::Latitude), Some(Axis::Longitude)) => Some(PointOrder::LatLon),
                (Some(Axis::Longitude), Some(Axis::Latitude)) => Some(PointOrder::LonLat),
                _ => return None,
            };
            Some(Pair {
                values: [first.0, second.0],
                order,
            })
        })
}

/// Whether a cell can be nothing but a point, whatever its header.
pub(crate) fn is_surely_point(cell: &str) -> bool {
    !looks_numeric(cell)
        && parse(cell).is_some_and(|pair| {
            pair.order.is_some() || pair.values.iter().all(|value| value.fract() != 0.0)
        })
}

/// The order that a header such as `Lon/Lat` or `Position (x, y)` gives.
pub(crate) fn order_in(header: &str) -> Option<PointOrder> {
    let text = words(header).concat();
    match (text.find("lat"), text.find("lon").or(text.find("lng"))) {
        (Some(latitude), Some(longitude)) if latitude < longitude => Some(PointOrder::LatLon),
        (Some(_), Some(_)) => Some(PointOrder::LonLat),
        _ => (text.starts_with("xy") || text.ends_with("xy")).then_some(PointOrder::Xy),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_write_a_pair_gives_its_two_numbers() {
        for cell in [
            "4.5, -2.25",
            "4.5,-2.25",
            "(4.5 -2.25)",
            "[4.5,-2.25]",
            "4,5; -2,25",
            "4,5, -2,25",
            "4,5 -2,25",
            "4°30'N 2°15'W",
            "N 4 30 W 2 15",
            "POINT (4.5 -2.25)",
            "SRID=4326;Point Z (4.5 -2.25 9)",
        ] {
            assert_eq!(
                parse(cell).map(|pair| pair.values),
                Some([4.5, -2.25]),
                "{cell}"
            );
        }
        for cell in [
            "4.5",
            "POINT EMPTY",
            "LINESTRING (1 2, 3 4)",
            "4 N, 2 S",
            "12 Mill Lane",
        ] {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
