//! Warnings about data that reads well, and is surely wrong.

use super::mapping::Mapping;
use super::mapping::headers::{plain, split_unit};
use super::mapping::roles::Role;
use super::source::excerpt;
use super::table::Row;
use crate::instance::Instance;
use crate::model::metric::{Metric, Point, bounding_box};
use crate::model::profile::EdgeWeights;
use crate::model::units::Unit;
use itertools::Itertools;

/// A stop is far from all others at this many times the reach of the rest.
const FAR: f64 = 20.0;
/// The middle and the reach of the stops are judged from about this many.
const SAMPLE: usize = 1000;
/// A speed in km/h is under this, and one in metres an hour above it.
const LEAST_METRES_AN_HOUR: f64 = 1000.0;

/// `rows` are the nodes' own.
pub(super) fn of_points(
    instance: &Instance,
    rows: &[Row<'_>],
    file: &str,
    is_surely_plane: bool,
) -> Vec<String> {
    let EdgeWeights::Points(metric, points) = &instance.weights else {
        return Vec::new();
    };
    let about = |nodes: &[usize], what: &str| {
        let others = if nodes.len() > 1 {
            format!(", as do {} more", nodes.len() - 1)
        } else {
            String::new()
        };
        format!(
            "{}: `{}` lies {what}{others}",
            rows[nodes[0]].place(),
            excerpt(instance.label(nodes[0]))
        )
    };
    let (low, high) = bounding_box(points.iter().copied());
    if low == high && points.len() > 1 {
        return vec![format!(
            "{file}: all stops lie at {}, {}, so every distance is zero",
            low[0], low[1]
        )];
    }
    let mut warnings = Vec::new();
    let mut far = far_from_all(*metric, points);
    if *metric == Metric::Haversine {
        let at_zero: Vec<usize> = (0..points.len())
            .filter(|&node| points[node] == [0.0; 3])
            .collect();
        if !at_zero.is_empty() {
            warnings.push(
                about(&at_zero, "at 0, 0, in the sea off Africa") + "; was the address not found?",
            );
        }
        far.retain(|&node| points[node] != [0.0; 3]);
    } else if !is_surely_plane && look_like_degrees(points, low, high) {
        warnings.push(format!(
            "{file}: x and y look like degrees, and are read as a plane; name them \
             with --lat-column and --lon-column, or with --x-column and --y-column"
        ));
    }
    if !far.is_empty() {
        warnings.push(about(&far, "far from the other stops") + "; are its coordinates right?");
    }
    warnings
}

/// The few nodes that lie far outside the reach of the rest.
fn far_from_all(metric: Metric, points: &[Point]) -> Vec<usize> {
    let stride = points.len().div_ceil(SAMPLE);
    let sample: Vec<Point> = points.iter().step_by(stride).copied().collect();
    let nth =
        |mut values: Vec<f64>, rank: usize| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    let along = |axis: usize| sample.iter().map(|point| point[axis]).collect();
    let middle = [0, 1, 2].map(|axis| nth(along(axis), sample.len() / 2));
    // Degrees on a flat map are exact enough here.
    let squeeze = middle[0].to_radians().cos();
    let squared = |point: &Point| {
        let east = match (point[1] - middle[1]).abs() {
            east if metric == Metric::Haversine => east.min((360.0 - east).abs()) * squeeze,
            east => east,
        };
        (point[0] - middle[0]).powi(2) + east * east + (point[2] - middle[2]).powi(2)
    };
    let few = (sample.len() / 10).max(if sample.len() > 5 { 2 } else { 1 });
    if sample.len() < 4 {
        return Vec::new();
    }
    let reach = nth(sample.iter().map(squared).collect(), sample.len() - 1 - few);
    (0..points.len())
        .filter(|&node| reach > 0.0 && squared(&points[node]) > FAR * FAR * reach)
        .collect()
}

/// Fractions within the range of degrees, huddled away from the origin. A plane begins near its
/// own.
fn look_like_degrees(points: &[Point], low: Point, high: Point) -> bool {
    let [x, y] = [0, 1].map(|axis| low[axis].abs().max(high[axis].abs()));
    let span = (high[0] - low[0]).max(high[1] - low[1]);
    let [east, north] = [0, 1].map(|axis| low[axis].max(-high[axis]));
    let offset = east.max(north);
    let fractions = points
        .iter()
        .take(SAMPLE)
        .filter(|point| (2.0 * point[0]).fract() != 0.0 && (2.0 * point[1]).fract() != 0.0);
    x.max(y) <= 180.0
        && x.min(y) <= 90.0
        && offset > span.max(1.0)
        && 2 * fractions.count() > points.len().min(SAMPLE)
}

/// Zeros where there should be costs.
pub(super) fn of_matrix(instance: &Instance, file: &str) -> Option<String> {
    let EdgeWeights::Matrix(cells) = &instance.weights else {
        return None;
    };
    let size = instance.len();
    let is_zero = |from: usize, to: usize| from == to || cells[from * size + to] == 0.0;
    if size > 1 && (0..size).all(|from| (0..size).all(|to| is_zero(from, to))) {
        return Some(format!(
            "{file}: every cost is zero, so any routes are as good as any others"
        ));
    }
    let is_upper_zero = || (0..size).all(|a| (0..a).all(|b| is_zero(b, a)));
    let is_lower_zero = || (0..size).all(|a| (0..a).all(|b| is_zero(a, b)));
    if size > 2 && (is_upper_zero() || is_lower_zero()) {
        return Some(format!(
            "{file}: one triangle of the matrix is all zeros, so half of the arcs are free"
        ));
    }
    // The first node may be free to reach on purpose, to leave the routes open.
    let node = (1..size).find(|&node| {
        size > 3 && (0..size).all(|other| is_zero(node, other) && is_zero(other, node))
    })?;
    Some(format!(
        "{file}: every cost to and from `{}` is zero; was its address not found?",
        excerpt(instance.label(node))
    ))
}

/// Warns where the headers suggest another reading than the one that is documented.
pub(super) fn of_headers(mapping: &Mapping<'_>, unit: Option<Unit>) -> Vec<String> {
    let (Some(header), Mapping { table, rows, .. }) = (mapping.header, mapping) else {
        return Vec::new();
    };
    let (place, mut warnings) = (header.place(), Vec::new());
    if table.format.ends_with("spaces") && rows.iter().all(|row| row.len() < header.len()) {
        warnings.push(format!(
            "{place}: the header has more words than any row has cells, so its columns may be out of step"
        ));
    }
    if let (Some(x), Some(speed @ ..LEAST_METRES_AN_HOUR), None) =
        (mapping.column(Role::X), mapping.hints.speed, unit)
        && let title = header.cell(x)
        && (split_unit(title, false).1 == Some(Unit::Metres) || plain(title) == "easting")
    {
        let metres = speed * 1000.0;
        warnings.push(format!(
            "{place}: `{title}` seems to be in metres, and --speed counts its units an hour; for \
             km/h give --speed {metres}"
        ));
    }
    let is_own_numbering = |&index: &usize| {
        let name = plain(header.cell(index));
        let is_like_id = index == 0
            || "index idx id no nr number seq"
                .split(' ')
                .any(|own| name.ends_with(own));
        let numbers = rows
            .iter()
            .map(|row| row.cell(index).parse::<u64>().ok().filter(|_| is_like_id));
        let numbers: Option<Vec<u64>> = numbers.collect();
        numbers.is_some_and(|all| {
            !all.iter().copied().eq(1..=all.len() as u64) && all.iter().all_unique()
        })
    };
    if mapping.column(Role::Id).is_none()
        && let Some(index) = mapping.free().into_iter().find(is_own_numbering)
    {
        let title = mapping.title(index);
        warnings.push(format!(
            "{place}: the stops are numbered from 1, and not as in `{title}`; --id-column '{title}' \
             takes those numbers"
        ));
    }
    warnings
}
