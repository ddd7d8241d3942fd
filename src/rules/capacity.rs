//! The demands on a route add up to no more than its capacity, for one kind of load.

use super::fingerprint::Fingerprint;
use super::{Limits, Sum, selected};
use crate::costs::ticks::{down, round_scale, up};
use crate::model::Model;
use crate::model::rules::Vehicle;

/// All demands together stay under this.
const MOST_LOAD: f64 = (1u64 << 50) as f64;

#[derive(Debug)]
pub(crate) struct Capacity {
    kind: usize,
    /// What a unit of the user's is here.
    pub scale: f64,
    pub demands: Vec<i64>,
    /// Of those that are not nothing.
    pub mean_demand: f64,
}

impl Capacity {
    pub(super) fn new(model: &Model, kind: usize) -> Self {
        let stated = &model.rules.loads[kind].demands;
        let all = stated.iter().chain(&model.rules.loads[kind].pickups);
        let scale = round_scale(MOST_LOAD / all.sum::<f64>());
        let demands = stated.iter().map(|&demand| up(demand, scale)).collect();
        let count = stated.iter().filter(|&&demand| demand > 0.0).count();
        Self {
            mean_demand: (scale * stated.iter().sum::<f64>() / count.max(1) as f64).max(1.0),
            kind,
            scale,
            demands,
        }
    }

    pub(super) fn limit(&self, vehicle: &Vehicle) -> i64 {
        down(vehicle.capacities[self.kind], self.scale)
    }

    pub(super) fn select(&self, cities: &[u32]) -> Self {
        let demands = selected(&self.demands, cities);
        Self { demands, ..*self }
    }
}

impl Sum for Capacity {
    /// So the total is the residual capacity, negated, and the search need not look up the limit.
    #[inline(always)]
    fn initial(&self, limits: &Limits) -> i64 {
        -limits.capacities[self.kind]
    }

    #[inline(always)]
    fn of_city(&self, city: u32, _: &Limits) -> i64 {
        self.demands[city as usize]
    }
}

pub(super) fn fingerprint(model: &Model, out: &mut Fingerprint) {
    for (kind, load) in model.rules.loads.iter().enumerate() {
        out.last.extend(&load.demands);
        out.last.extend(model.capacities(kind));
    }
}
