//! Lengths in the user's unit, recomputed from the input in `f64`.

use super::instance::{Distances, Instance};
use crate::options::Rounding;

/// A second matrix, and the weights that combine it with the distances.
#[derive(Clone, Debug)]
pub(crate) struct Priorities {
    pub matrix: Instance,
    pub weights: [f64; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Lengths {
    pub instance: Instance,
    pub rounding: Rounding,
    /// Minutes for one unit of distance, when a speed is given.
    pub pace: Option<f64>,
    pub priorities: Option<Priorities>,
}

impl Lengths {
    pub fn service(&self, node: usize) -> f64 {
        self.instance.service.as_ref().and_then(|service| service.get(node).copied()).unwrap_or(0.0)
    }

    /// The way from one node to another. The open end, one past the last node, is free to reach.
    #[inline]
    pub fn travel(&self, from: usize, to: usize) -> f64 {
        if from.max(to) >= self.instance.len() {
            return 0.0;
        }
        self.instance.distance(from, to, self.rounding) * self.pace.unwrap_or(1.0)
    }

    pub fn priority(&self, from: usize, to: usize) -> f64 {
        match &self.priorities {
            Some(priorities) if from.max(to) < self.instance.len() => {
                priorities.matrix.distance(from, to, Rounding::None)
            }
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
        let rounds = self.rounding == Rounding::Tsplib;
        self.priorities.is_none()
            && matches!(&self.instance.distances, Distances::Points(metric, _) if !(rounds && metric.heeds_rounding()))
    }

    /// The unit of a length before priorities are weighed in.
    pub fn travel_unit(&self) -> &'static str {
        if self.pace.is_some() { "minutes" } else { self.instance.unit.unwrap_or("units") }
    }

    pub fn unit(&self) -> &'static str {
        if self.priorities.is_some() { "weighted units" } else { self.travel_unit() }
    }
}
