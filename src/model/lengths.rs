//! Lengths in the user's unit, recomputed from the input in `f64`.

use super::profile::Profile;
use super::units::Unit;
use super::{Measure, Rounding};
use std::sync::Arc;

/// A second matrix, row by row, and the weights that combine it with the travel.
#[derive(Clone, Debug)]
pub(crate) struct Priorities {
    pub matrix: Arc<Vec<f64>>,
    pub weights: [f64; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Lengths {
    pub profile: Profile,
    /// For each node, if any has some.
    pub service_times: Option<Vec<f64>>,
    pub length_unit: Option<Unit>,
    pub measure: Measure,
    pub priorities: Option<Priorities>,
}

impl Lengths {
    /// The service that counts towards a length.
    pub fn service(&self, node: usize) -> f64 {
        if self.measure == Measure::Duration {
            self.stay(node)
        } else {
            0.0
        }
    }

    /// The time spent at a node, whether it counts or not.
    pub fn stay(&self, node: usize) -> f64 {
        let times = self.service_times.as_deref().unwrap_or_default();
        times.get(node).copied().unwrap_or(0.0)
    }

    #[inline]
    pub fn travel(&self, from: usize, to: usize) -> f64 {
        self.profile.duration(from, to)
    }

    pub fn priority(&self, from: usize, to: usize) -> f64 {
        let nodes = self.profile.nodes;
        match &self.priorities {
            Some(given) if from != to && from.max(to) < nodes => given.matrix[from * nodes + to],
            _ => 0.0,
        }
    }

    /// The weighted sum. What is forbidden stays forbidden under a weight of 0.
    #[inline]
    pub fn weigh(&self, distance: f64, priority: f64) -> f64 {
        match &self.priorities {
            Some(_) if distance.is_infinite() || priority.is_infinite() => f64::INFINITY,
            Some(Priorities { weights, .. }) => weights[0] * distance + weights[1] * priority,
            None => distance,
        }
    }

    /// What the search pays for an arc. Half of a stop's service lies on each of its two arcs,
    /// which keeps symmetric costs symmetric.
    #[inline]
    pub fn arc(&self, from: usize, to: usize) -> f64 {
        if from == to {
            return 0.0;
        }
        let service = (self.service(from) + self.service(to)) / 2.0;
        self.weigh(self.travel(from, to) + service, self.priority(from, to))
    }

    /// Whether no detour is ever shorter than the direct arc.
    pub fn obeys_triangle_inequality(&self) -> bool {
        let rounds = self.profile.rounding != Rounding::None;
        let metric = self.profile.metric().filter(|_| self.priorities.is_none());
        metric.is_some_and(|metric| !(rounds && metric.heeds_rounding()))
    }

    /// Whether the arcs are distances between points that are rounded to whole numbers.
    pub fn are_rounded_whole(&self) -> bool {
        self.profile.has_whole_weights()
            && self.profile.pace.is_none()
            && self.priorities.is_none()
            && self.service_times.is_none()
    }

    /// The unit of a length before priorities are weighed in.
    pub fn travel_unit(&self) -> &'static str {
        self.length_unit.map_or("units", Unit::name)
    }

    pub fn unit(&self) -> &'static str {
        if self.priorities.is_some() {
            "weighted units"
        } else {
            self.travel_unit()
        }
    }
}
