//! What a reader hands over, or a caller builds: nodes and needs in their own units, with the
//! defaults of their format and an account of the reading. `resolve` makes a model of it.

pub(crate) mod carried;
pub(crate) mod depots;
pub(crate) mod input;
pub(crate) mod join;
pub(crate) mod needs;
pub(crate) mod presentation;
pub(crate) mod profiles;
pub(crate) mod resolve;
pub(crate) mod roads;
mod salesman;
pub(crate) mod server;
mod settings;
pub(crate) mod stop;
pub(crate) mod vroom;

pub use salesman::Salesman;
pub(crate) use salesman::number_repeated_names;
pub(crate) use settings::{FleetSize, Settings};
pub use stop::Stop;

use crate::error::{Error, ErrorCode, Result, bail, closest, counted, invalid};
use crate::memory;
use crate::model::metric::{Metric, Point, bounding_box};
use crate::model::profile::{EdgeWeights, ensure_matrix_fits};
use crate::model::units::Unit;
use carried::Carried;
use input::Input;
use needs::Needs;
use roads::Roads;
use std::collections::HashMap;
use std::sync::Arc;

/// A million cities, with room for their depots.
pub(crate) const MAX_NODES: usize = 1_100_000;

/// What a search needs.
const BYTES_PER_NODE: f64 = 600.0;

/// Squares and sums of numbers up to this size stay finite.
pub(crate) const MAX_MAGNITUDE: f64 = 1e100;

/// What a file gives for the settings that the user leaves open.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Defaults {
    pub depot: Option<usize>,
    /// Whether it was the user who named that depot.
    pub is_depot_given: bool,
    pub salesmen: Option<usize>,
    /// Whether that number is only the most that may be used.
    pub may_use_fewer: bool,
    pub may_stay_home: bool,
    /// Whether a salesman who cannot even get from his start to his end is left out.
    pub drops_stranded: bool,
    /// Whether a min-sum total counts travel alone.
    pub sums_travel: bool,
    pub objective: Option<crate::model::Objective>,
    pub capacity: Option<f64>,
    pub max_length: Option<f64>,
    pub latest_end: Option<f64>,
    pub is_open: bool,
    /// Whether a window holds the beginning of the setup, and not that of the service.
    pub is_setup_in_window: bool,
    /// Whether its costs only restate the travel, so that they count under `--objective cost` alone.
    pub has_usual_costs: bool,
    /// Whether its matrix holds exact distances between points, which `--rounding` is still to round.
    pub is_from_points: bool,
    /// LKH's SCALE: distances that are rounded keep so many parts of a unit.
    pub scale: Option<f64>,
}

/// Nodes and the distances between them. A [`Problem`](crate::Problem) adds the salesmen.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) name: String,
    pub(crate) ids: Arc<Vec<String>>,
    /// False if the nodes are only numbered.
    pub(crate) has_own_ids: bool,
    /// What to call each node, where the file has names beside its ids.
    pub(crate) labels: Option<Vec<String>>,
    /// Those of its table but the id, the name and the place. Which are left is known only later.
    pub(crate) columns: Vec<Carried>,
    pub(crate) weights: EdgeWeights,
    /// The unit of the weights, where the format fixes it.
    pub(crate) unit: Option<Unit>,
    /// Row by row, where the weights are durations and the distances are known too.
    pub(crate) metres: Option<Arc<Vec<f64>>>,
    /// Where to draw the nodes of a matrix.
    pub(crate) display: Option<(Metric, Arc<Vec<Point>>)>,
    /// False while the stops wait for a matrix, and their points mean nothing.
    pub(crate) is_placed: bool,
    /// Whether the weights come from another source than the stops.
    pub(crate) is_joined: bool,
    pub(crate) roads: Option<Arc<Roads>>,
    /// The costs that salesmen choose by name. Once it is resolved, these are the model's profiles.
    pub(crate) profiles: Vec<profiles::NamedProfile>,
    /// Whether the weights only stand in for those, so that each salesman must name one.
    pub(crate) has_only_profiles: bool,
    pub(crate) needs: Needs,
    /// The nodes that the input calls depots. They are no cities, even if nobody starts there.
    pub(crate) depots: Vec<usize>,
    /// The tables of depots and of sites.
    pub(crate) places: Vec<depots::Places>,
    pub(crate) fleet: Option<Vec<Salesman>>,
    pub(crate) defaults: Defaults,
    pub(crate) input: Input,
    pub(crate) presentation: presentation::Presentation,
    /// Those that state the problem, as the command line takes them. A saved plan keeps them.
    pub(crate) options: Vec<(&'static str, String)>,
    pub(crate) warnings: Vec<String>,
}

impl Instance {
    pub(crate) fn assemble(name: &str, ids: Vec<String>, weights: EdgeWeights) -> Self {
        let on_globe = matches!(&weights, EdgeWeights::Points(metric, _) if metric.is_geographic());
        Self {
            name: name.to_owned(),
            ids: ids.into(),
            has_own_ids: true,
            labels: None,
            columns: Vec::new(),
            weights,
            unit: on_globe.then_some(Unit::Km),
            metres: None,
            display: None,
            is_placed: true,
            is_joined: false,
            roads: None,
            profiles: Vec::new(),
            has_only_profiles: false,
            needs: Needs::default(),
            depots: Vec::new(),
            places: Vec::new(),
            fleet: None,
            defaults: Defaults::default(),
            input: Input::default(),
            presentation: Default::default(),
            options: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Nodes that come from an array, and are known by their indices.
    fn indexed(name: &str, nodes: usize, content: String, weights: EdgeWeights) -> Self {
        Self {
            input: Input::new("", "an array", content),
            has_own_ids: false,
            ..Self::assemble(name, numbered(0, nodes), weights)
        }
    }

    /// Points in the plane or in space, with Euclidean distances. Their ids are their indices.
    pub fn from_points<const DIMENSIONS: usize>(points: &[[f64; DIMENSIONS]]) -> Result<Self> {
        if !(2..=3).contains(&DIMENSIONS) {
            bail!("a point has 2 or 3 coordinates, not {DIMENSIONS}");
        }
        ensure_points_fit(points.len())?;
        for (index, point) in points.iter().enumerate() {
            for &coordinate in point {
                check_coordinate(coordinate).map_err(|cause| invalid!("point {index}: {cause}"))?;
            }
        }
        let padded = points
            .iter()
            .map(|point| std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0)));
        let weights = EdgeWeights::Points(Metric::Euclidean, Arc::new(padded.collect()));
        let content = counted(points.len(), "point", "points");
        Ok(Self::indexed("points", points.len(), content, weights))
    }

    /// A square matrix of costs, row by row. Infinity forbids an arc, and the diagonal is
    /// ignored. The nodes' ids are their indices.
    pub fn from_matrix(costs: Vec<f64>) -> Result<Self> {
        let size = costs.len().isqrt();
        if size * size != costs.len() {
            bail!("{} costs do not make a square matrix", costs.len());
        }
        ensure_matrix_fits(size)?;
        for (cell, &cost) in costs.iter().enumerate() {
            if let Err(cause) = check_cost(cost)
                && cell / size != cell % size
            {
                bail!("row {}, column {}: {cause}", cell / size, cell % size);
            }
        }
        let content = format!("a matrix of {}", counted(size, "node", "nodes"));
        let weights = EdgeWeights::Matrix(Arc::new(costs));
        Ok(Self::indexed("matrix", size, content, weights))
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

    pub(crate) fn ids_of(&self, nodes: &[usize]) -> Vec<&str> {
        nodes.iter().map(|&node| self.ids[node].as_str()).collect()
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
            [first, second] => Err(invalid!("`{wanted}` names more than one node").with_help(
                format!(
                    "use an id, such as `{}` or `{}`",
                    self.ids[first], self.ids[second]
                ),
            )),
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
                Err(invalid!("{} has no node `{wanted}`", self.name).with_help(help))
            }
        }
    }

    /// The ids of the first few of these nodes, for a message.
    pub(crate) fn listed(&self, nodes: &[usize]) -> String {
        crate::model::listed(&self.ids, nodes)
    }

    pub(crate) fn label(&self, node: usize) -> &str {
        let label = self.labels.as_ref().map(|labels| labels[node].as_str());
        label
            .filter(|label| !label.is_empty())
            .unwrap_or(&self.ids[node])
    }

    /// Where the nodes are, for distances or for display alone.
    pub(crate) fn positions(&self) -> Option<(Metric, &[Point])> {
        match &self.weights {
            EdgeWeights::Points(metric, points) => Some((*metric, points)),
            EdgeWeights::Matrix(_) => self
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
    let bytes = nodes as f64 * BYTES_PER_NODE;
    if nodes <= MAX_NODES {
        return memory::ensure_free(bytes, || format!("a problem of {nodes} nodes"));
    }
    let size = memory::in_units(bytes);
    let message =
        format!("{nodes} nodes would need about {size} of memory; the limit is {MAX_NODES} nodes");
    Err(Error::new(ErrorCode::TooLarge, message))
}

/// The number that an id is, if it is written the same way again.
pub(crate) fn exact_number<T: std::str::FromStr + ToString>(id: &str) -> Option<T> {
    id.parse()
        .ok()
        .filter(|number: &T| number.to_string() == id)
}
