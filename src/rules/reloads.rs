//! Between two stops a salesman may go to one of his depots, and begin a new trip there. In a route
//! a reload is that depot's node.

use super::several_windows::{Span, in_ticks};
use crate::costs::ticks::up;
use crate::model::Model;
use crate::model::duty::Duty;
use itertools::Itertools;

/// All depots together get no more genes, unless that leaves each fewer than there are salesmen.
const MOST_GENES: usize = 1 << 21;

#[derive(Debug)]
pub(crate) struct Reloads {
    /// Each with its hours.
    pub depots: Vec<(u32, Span)>,
    pub duration: i64,
    /// Whether one may lie between his start and his first stop.
    pub may_come_first: bool,
}

impl Reloads {
    pub(super) fn new(duty: &Duty, scale: f64) -> Self {
        let depots = duty.reloads.iter();
        Self {
            depots: depots
                .map(|own| (own.depot as u32, in_ticks(own.hours, scale)))
                .collect(),
            duration: up(duty.reload_time, scale),
            may_come_first: duty.is_on_trip,
        }
    }

    /// None where he may not reload.
    #[inline]
    pub fn hours(&self, depot: u32) -> Option<Span> {
        self.depots
            .iter()
            .find(|own| own.0 == depot)
            .map(|own| own.1)
    }
}

/// The genes beside the cities: each depot of a reload, once for each time that it could be needed.
pub(crate) fn genes(model: &Model) -> impl Iterator<Item = u32> {
    let reloads = model.fleet.iter().flat_map(|own| &own.duty.reloads);
    let depots = Vec::from_iter(reloads.map(|own| own.depot as u32).unique().sorted());
    let most = (MOST_GENES / depots.len().max(1)).max(model.fleet.len());
    let may_come_first = model.fleet.iter().any(|own| own.duty.is_on_trip);
    let copies = most.min(model.cities.len() - usize::from(!may_come_first));
    depots
        .into_iter()
        .flat_map(move |depot| std::iter::repeat_n(depot, copies))
}
