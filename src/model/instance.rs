//! The nodes and the distances between them, as the user gave them.

use super::carried::Carried;
use super::input::Input;
use super::metric::{Metric, Point, bounding_box};
use super::needs::Needs;
use super::roads::Roads;
use super::units::Unit;
use super::vroom::Vroom;
use super::{Rounding, Salesman};
use crate::error::{Error, ErrorCode, Result, closest, counted};
use crate::memory;
use std::collections::HashMap;
use std::sync::Arc;

/// A million cities, with room for their depots.
pub(crate) const MAX_NODES: usize = 1_100_000;
/// The index of a matrix cell must fit a signed 32-bit word.
pub(crate) const MAX_MATRIX_NODES: usize = 46_000;
/// Squares and sums of numbers up to this size stay finite.
pub(crate) const MAX_MAGNITUDE: f64 = 1e100;

#[derive(Clone, Debug)]
pub(crate) enum Distances {
    Points(Metric, Vec<Point>),
    /// Row by row, with infinity for a forbidden arc.
    Matrix(Arc<Vec<f64>>),
}

/// What a benchmark file states for all its salesmen.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usual {
    pub capacity: Option<f64>,
    pub max_length: Option<f64>,
    pub latest_end: Option<f64>,
    pub is_open: bool,
    /// Whether the number of salesmen is only the most that may be used.
    pub may_use_fewer: bool,
}

/// Nodes and the distances between them. A [`Problem`](crate::Problem) adds the salesmen.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) name: String,
    pub(crate) ids: Vec<String>,
    /// What to call each node, where the file has names beside its ids.
    pub(crate) labels: Option<Vec<String>>,
    pub(crate) distances: Distances,
    /// Where to draw the nodes of a matrix.
    pub(crate) display: Option<(Metric, Vec<Point>)>,
    pub(crate) service: Option<Vec<f64>>,
    /// The unit of the distances, where the format fixes it.
    pub(crate) unit: Option<Unit>,
    /// The unit of the service times, where it is stated. Otherwise it is that of the lengths.
    pub(crate) service_unit: Option<Unit>,
    /// Whether the service times are to be left, and not refused, if they cannot be counted.
    pub(crate) is_service_guessed: bool,
    /// The ids that stored solutions may use, where the first release gave the nodes others.
    pub(crate) former_ids: Option<Vec<String>>,
    pub(crate) input: Input,
    pub(crate) depot: Option<usize>,
    pub(crate) salesmen: Option<usize>,
    pub(crate) fleet: Option<Vec<Salesman>>,
    pub(crate) usual: Usual,
    pub(crate) needs: Needs,
    /// Those of its table but the id, the name and the place. Which are left is known only later.
    pub(crate) columns: Vec<Carried>,
    pub(crate) roads: Option<Arc<Roads>>,
    pub(crate) vroom: Option<Arc<Vroom>>,
    /// False while the stops wait for a matrix, and their points mean nothing.
    pub(crate) is_placed: bool,
    /// Whether the costs come from another source than the stops.
    pub(crate) is_joined: bool,
    /// False if the nodes are only numbered.
    pub(crate) has_own_ids: bool,
    pub(crate) warnings: Vec<String>,
}

impl Instance {
    pub(crate) fn assemble(name: &str, ids: Vec<String>, distances: Distances) -> Self {
        let on_globe = matches!(&distances, Distances::Points(metric, _) if metric.is_geographic());
        Self {
            name: name.to_owned(),
            ids,
            labels: None,
            distances,
            display: None,
            service: None,
            unit: on_globe.then_some(Unit::Km),
            service_unit: None,
            is_service_guessed: false,
            former_ids: None,
            input: Input::default(),
            depot: None,
            salesmen: None,
            fleet: None,
            usual: Usual::default(),
            needs: Needs::default(),
            columns: Vec::new(),
            roads: None,
            vroom: None,
            is_placed: true,
            is_joined: false,
            has_own_ids: true,
            warnings: Vec::new(),
        }
    }

    /// Points in the plane or in space, with Euclidean distances. Their ids are their indices.
    pub fn from_points<const DIMENSIONS: usize>(points: &[[f64; DIMENSIONS]]) -> Result<Self> {
        if !(2..=3).contains(&DIMENSIONS) {
            return Err(Error::input(format!(
                "a point has 2 or 3 coordinates, not {DIMENSIONS}"
            )));
        }
        ensure_points_fit(points.len())?;
        for (index, point) in points.iter().enumerate() {
            for &coordinate in point {
                check_coordinate(coordinate)
                    .map_err(|cause| Error::input(format!("point {index}: {cause}")))?;
            }
        }
        let padded = points
            .iter()
            .map(|point| std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0)));
        Ok(Self {
            input: Input::new("", "an array", counted(points.len(), "point", "points")),
            has_own_ids: false,
            ..Self::assemble(
                "points",
                numbered(0, points.len()),
                Distances::Points(Metric::Euclidean, padded.collect()),
            )
        })
    }

    /// A square matrix of costs, row by row. Infinity forbids an arc, and the diagonal is
    /// ignored. The nodes' ids are their indices.
    pub fn from_matrix(costs: Vec<f64>) -> Result<Self> {
        let size = costs.len().isqrt();
        if size * size != costs.len() {
            return Err(Error::input(format!(
                "{} costs do not make a square matrix",
                costs.len()
            )));
        }
        ensure_matrix_fits(size)?;
        for (cell, &cost) in costs.iter().enumerate() {
            if let Err(cause) = check_cost(cost)
                && cell / size != cell % size
            {
                return Err(Error::input(format!(
                    "row {}, column {}: {cause}",
                    cell / size,
                    cell % size
                )));
            }
        }
        Ok(Self {
            input: Input::new(
                "",
                "an array",
                format!("a matrix of {}", counted(size, "node", "nodes")),
            ),
            has_own_ids: false,
            ..Self::assemble(
                "matrix",
                numbered(0, size),
                Distances::Matrix(Arc::new(costs)),
            )
        })
    }

    /// The name in the file, or else the name of the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The id of each node. A node's index is its place in this list.
    pub fn ids(&self) -> &[String] {
        &self.ids
    }

    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub(crate) fn distance(&self, from: usize, to: usize, rounding: Rounding) -> f64 {
        match &self.distances {
            _ if from == to => 0.0,
            Distances::Points(metric, points) => {
                metric.distance(points[from], points[to], rounding)
            }
            Distances::Matrix(cells) => cells[from * self.len() + to],
        }
    }

    pub(crate) fn index_by_id(&self) -> HashMap<&str, usize> {
        self.ids
            .iter()
            .enumerate()
            .map(|(index, id)| (id.as_str(), index))
            .collect()
    }

    /// The node with this id; or else the only one with this name, or this id in another case.
    pub(crate) fn find(&self, wanted: &str) -> Result<usize> {
        let wanted = wanted.trim();
        if let Some(index) = self.ids.iter().position(|id| id == wanted) {
            return Ok(index);
        }
        let lower = wanted.to_lowercase();
        let fits = |&node: &usize| {
            self.ids[node].to_lowercase() == lower || self.label(node).to_lowercase() == lower
        };
        let found: Vec<usize> = (0..self.len()).filter(fits).take(2).collect();
        match found[..] {
            [only] => Ok(only),
            [first, second] => Err(Error::input(format!("`{wanted}` names more than one node"))
                .with_help(format!(
                    "use an id, such as `{}` or `{}`",
                    self.ids[first], self.ids[second]
                ))),
            _ => {
                let known = self
                    .ids
                    .iter()
                    .chain(self.labels.iter().flatten())
                    .map(String::as_str);
                let help = match closest(wanted, known).filter(|_| wanted.parse::<f64>().is_err()) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => format!(
                        "its ids run from `{}` to `{}`",
                        self.ids[0],
                        self.ids[self.len() - 1]
                    ),
                };
                Err(Error::input(format!("{} has no node `{wanted}`", self.name)).with_help(help))
            }
        }
    }

    /// The ids of the first few of these nodes, for a message.
    pub(crate) fn listed(&self, nodes: &[usize]) -> String {
        const MOST: usize = 12;
        let ids: Vec<String> = nodes
            .iter()
            .take(MOST)
            .map(|&node| format!("`{}`", self.ids[node]))
            .collect();
        match nodes.len().saturating_sub(MOST) {
            0 => ids.join(", "),
            more => format!("{} and {more} more", ids.join(", ")),
        }
    }

    pub(crate) fn label(&self, node: usize) -> &str {
        let label = self.labels.as_ref().map(|labels| labels[node].as_str());
        label
            .filter(|label| !label.is_empty())
            .unwrap_or(&self.ids[node])
    }

    /// Where the nodes are, for distances or for display alone.
    pub(crate) fn positions(&self) -> Option<(Metric, &[Point])> {
        match &self.distances {
            Distances::Points(metric, points) => Some((*metric, points)),
            Distances::Matrix(_) => self
                .display
                .as_ref()
                .map(|(metric, points)| (*metric, &points[..])),
        }
    }

    /// The nodes on a flat map, east and north.
    pub(crate) fn map(&self) -> Option<Vec<[f64; 2]>> {
        let (metric, points) = self.positions()?;
        if !metric.is_geographic() {
            return Some(points.iter().map(|point| [point[0], point[1]]).collect());
        }
        let degrees = || points.iter().map(|&point| metric.degrees(point));
        // The map is cut at 0 or at 180 degrees, whichever keeps the points together.
        let wrapped = |longitude: f64| longitude.rem_euclid(360.0);
        let (low, high) = bounding_box(
            degrees().map(|[latitude, longitude]| [latitude, longitude, wrapped(longitude)]),
        );
        let wraps = high[2] - low[2] < 0.9 * (high[1] - low[1]);
        let squeeze = ((low[0] + high[0]) / 2.0).to_radians().cos().max(0.05);
        let east = |longitude: f64| squeeze * if wraps { wrapped(longitude) } else { longitude };
        Some(
            degrees()
                .map(|[latitude, longitude]| [east(longitude), latitude])
                .collect(),
        )
    }
}

pub(crate) fn numbered(first: usize, count: usize) -> Vec<String> {
    (first..first + count).map(|id| id.to_string()).collect()
}

pub(crate) fn check_coordinate(value: f64) -> std::result::Result<f64, String> {
    match value {
        _ if !value.is_finite() => Err(format!("the coordinate {value} is not a finite number")),
        _ if value.abs() > MAX_MAGNITUDE => Err(format!(
            "the coordinate {value:e} is beyond {MAX_MAGNITUDE:e}"
        )),
        _ => Ok(value),
    }
}

pub(crate) fn check_cost(value: f64) -> std::result::Result<f64, String> {
    match value {
        _ if value.is_nan() => Err("the cost is NaN".to_owned()),
        _ if value < 0.0 => Err(format!("the cost {value} is negative")),
        _ => Ok(value),
    }
}

pub(crate) fn ensure_points_fit(nodes: usize) -> Result<()> {
    if nodes <= MAX_NODES {
        return Ok(());
    }
    let size = memory::in_units(nodes as f64 * 600.0);
    let message =
        format!("{nodes} nodes would need about {size} of memory; the limit is {MAX_NODES} nodes");
    Err(Error::new(ErrorCode::TooLarge, message))
}

pub(crate) fn ensure_matrix_fits(nodes: usize) -> Result<()> {
    // Each cell is held as given, in 8 bytes, and as an integer cost, in 4.
    let bytes = 12.0 * nodes as f64 * nodes as f64;
    let what = || format!("a matrix of {nodes} nodes");
    let fits = match nodes {
        0..=MAX_MATRIX_NODES => memory::ensure_free(bytes, what),
        _ => Err(Error::input(format!(
            "{} needs {} of memory; the limit is {MAX_MATRIX_NODES} nodes",
            what(),
            memory::in_units(bytes)
        ))),
    };
    fits.map_err(|error| {
        error
            .with_code(ErrorCode::TooLarge)
            .with_help("give coordinates, which need no matrix")
    })
}
