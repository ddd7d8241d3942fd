//! A slower salesman takes longer over each arc. That breaks no rule by itself.

use super::fingerprint::Fingerprint;
use super::{Edge, Limits};
use crate::costs::ticks::up;
use crate::model::rules::Vehicle;

/// His ticks for a unit of weight, where the fastest takes `fastest`.
pub(super) fn pace(vehicle: &Vehicle, fastest: f64) -> i64 {
    up(fastest, 1.0 / vehicle.speed_factor)
}

impl Limits {
    #[inline(always)]
    pub fn edge(&self, weight: u32) -> Edge {
        let duration = self.pace * i64::from(weight);
        Edge { weight, duration }
    }
}

pub(super) fn fingerprint(out: &mut Fingerprint) {
    out.for_each_vehicle.push(|vehicle| vehicle.speed_factor);
}
