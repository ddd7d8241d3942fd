//! The duration and the distance of each arc.

use super::Rounding;
use super::metric::{Metric, Point};
use crate::error::{ErrorCode, Result, invalid};
use crate::memory;
use std::sync::Arc;

/// The index of a matrix cell must fit a signed 32-bit word.
const MAX_MATRIX_NODES: usize = 46_000;

/// One number for each arc.
#[derive(Clone, Debug)]
pub(crate) enum EdgeWeights {
    Points(Metric, Arc<Vec<Point>>),
    /// Row by row, with infinity for a forbidden arc.
    Matrix(Arc<Vec<f64>>),
}

/// Where the distance of an arc is found.
#[derive(Clone, Debug)]
pub(crate) enum Distances {
    Unknown,
    /// It is the weight times so many metres, and needs no table.
    Proportional(f64),
    /// In metres, row by row.
    Matrix(Arc<Vec<f64>>),
}

/// How the fleet travels. A free start and an open end are the node after the last, which takes no
/// travel to reach or to leave.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    pub nodes: usize,
    pub weights: EdgeWeights,
    pub rounding: Rounding,
    /// The duration for one unit of weight. With none, the weight itself counts as the duration.
    pub pace: Option<f64>,
    pub distances: Distances,
    /// Row by row, what each arc costs beside its time and its distance.
    pub tolls: Option<Arc<Vec<f64>>>,
}

impl Profile {
    fn is_free(&self, from: usize, to: usize) -> bool {
        from == to || from.max(to) >= self.nodes
    }

    #[inline]
    fn weight(&self, from: usize, to: usize) -> f64 {
        match &self.weights {
            _ if self.is_free(from, to) => 0.0,
            EdgeWeights::Points(metric, points) => {
                metric.distance(points[from], points[to], self.rounding)
            }
            EdgeWeights::Matrix(cells) => cells[from * self.nodes + to],
        }
    }

    /// That of the fastest vehicle, in the unit of the lengths.
    #[inline]
    pub fn duration(&self, from: usize, to: usize) -> f64 {
        self.weight(from, to) * self.pace.unwrap_or(1.0)
    }

    /// In metres.
    pub fn distance(&self, from: usize, to: usize) -> Option<f64> {
        match &self.distances {
            Distances::Unknown => None,
            Distances::Proportional(metres) => Some(self.weight(from, to) * metres),
            Distances::Matrix(_) if self.is_free(from, to) => Some(0.0),
            Distances::Matrix(metres) => Some(metres[from * self.nodes + to]),
        }
    }

    pub fn toll(&self, from: usize, to: usize) -> f64 {
        let tolls = self.tolls.as_ref().filter(|_| !self.is_free(from, to));
        tolls.map_or(0.0, |tolls| tolls[from * self.nodes + to])
    }

    /// The metric, if the weights come from points.
    pub fn metric(&self) -> Option<Metric> {
        match self.weights {
            EdgeWeights::Points(metric, _) => Some(metric),
            EdgeWeights::Matrix(_) => None,
        }
    }

    /// Whether the weights are distances between points that are rounded to whole numbers.
    pub fn has_whole_weights(&self) -> bool {
        match self.metric() {
            Some(metric) if metric.heeds_rounding() => self.rounding == Rounding::Tsplib,
            Some(Metric::Haversine) | None => false,
            Some(_) => true,
        }
    }
}

pub(crate) fn ensure_matrix_fits(nodes: usize) -> Result<()> {
    // Each cell is held as given, in 8 bytes, and as an integer cost, in 4.
    let bytes = 12.0 * nodes as f64 * nodes as f64;
    let what = || format!("a matrix of {nodes} nodes");
    let fits = match nodes {
        0..=MAX_MATRIX_NODES => memory::ensure_free(bytes, what),
        _ => Err(invalid!(
            "{} needs {} of memory; the limit is {MAX_MATRIX_NODES} nodes",
            what(),
            memory::in_units(bytes)
        )),
    };
    fits.map_err(|error| {
        error
            .with_code(ErrorCode::TooLarge)
            .with_help("give coordinates, which need no matrix")
    })
}
