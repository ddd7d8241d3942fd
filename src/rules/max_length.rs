//! A route is no longer than its salesman may go. The sum is the travel and the service that
//! counts; `Rules::length` adds any waiting.

use super::fingerprint::Fingerprint;
use super::{Edge, Limits, Sum, selected};
use crate::costs::ticks::up;
use crate::model::{Measure, Model};

#[derive(Debug)]
pub(crate) struct MaxLength {
    pub counts_duration: bool,
    /// For each node, or 0 where travel alone counts.
    services: Vec<i64>,
}

impl MaxLength {
    pub(super) fn new(model: &Model, scale: f64) -> Self {
        let service = |node| up(model.lengths.service(node), scale);
        Self {
            counts_duration: model.lengths.measure == Measure::Duration,
            services: (0..model.is_city.len()).map(service).collect(),
        }
    }

    pub(super) fn select(&self, cities: &[u32]) -> Self {
        let services = selected(&self.services, cities);
        Self { services, ..*self }
    }

    #[inline(always)]
    pub fn service(&self, city: u32) -> i64 {
        self.services[city as usize]
    }
}

impl Sum for MaxLength {
    /// A sub-route ends with the service of a city.
    #[inline(always)]
    fn initial(&self, limits: &Limits) -> i64 {
        let [_, end] = limits.shift;
        i64::from(self.counts_duration) * end.duration
    }

    #[inline(always)]
    fn of_city(&self, city: u32, _: &Limits) -> i64 {
        self.service(city)
    }

    #[inline(always)]
    fn of_edge(&self, edge: Edge) -> i64 {
        edge.duration
    }

    #[inline(always)]
    fn excess(&self, length: i64, limits: &Limits) -> i64 {
        (length - limits.max_length).max(0)
    }
}

pub(super) fn fingerprint(out: &mut Fingerprint) {
    out.for_each_vehicle.push(|vehicle| vehicle.max_length);
}
