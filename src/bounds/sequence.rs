//! Which city can follow which, by their windows and by who may serve them.

use crate::model::Measure;
use crate::model::rules::lenient;
use crate::problem::Problem;

/// A node's times in the integer costs' unit.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub earliest: f64,
    pub latest: f64,
    pub stay: f64,
    /// What each of its arcs costs beyond the travel.
    pub half_service: f64,
    /// A bit for each kind of salesman who may serve it. Kinds past the last bit share one.
    able: u64,
}

pub(super) struct Sequence {
    pub timings: Vec<Timing>,
    counts_waits: bool,
}

impl Sequence {
    /// For these nodes, in their order. None if any may follow any other at once.
    pub fn of(problem: &Problem, nodes: &[u32]) -> Option<Self> {
        let (model, scale) = (&problem.model, problem.costs.scale());
        if !model.rules.has_windows() && !model.rules.has_skills() {
            return None;
        }
        let (kinds, _) = model.kinds_of_salesmen();
        let starts = model.fleet.iter().map(|own| own.shift[0]);
        let first_start = starts.fold(f64::INFINITY, f64::min);
        let last_end = model
            .fleet
            .iter()
            .map(|own| own.shift[1])
            .fold(0.0, f64::max);
        let timing = |&node: &u32| {
            let (node, [earliest, latest]) = (node as usize, model.rules.window(node as usize));
            let able = kinds.iter().enumerate();
            let able = able.filter(|own| model.rules.lacking(&model.fleet[*own.1], node).is_none());
            Timing {
                earliest: earliest.max(first_start) * scale,
                latest: lenient(lenient(latest.min(last_end))) * scale,
                stay: model.lengths.stay(node) * scale,
                half_service: model.lengths.service(node) / 2.0 * scale,
                able: able.fold(0, |bits, own| bits | 1 << (own.0 % 64)),
            }
        };
        // The costs are the fastest salesman's, and a slower one only travels instead of waiting.
        Some(Self {
            timings: nodes.iter().map(timing).collect(),
            counts_waits: model.lengths.measure == Measure::Duration,
        })
    }

    /// The least time from the start of one service to the arrival at the next, over an arc of at
    /// least this cost.
    #[inline(always)]
    pub fn lead(&self, [from, to]: [usize; 2], cost: f64) -> f64 {
        let (from, to) = (&self.timings[from], &self.timings[to]);
        from.stay + (cost - from.half_service - to.half_service).max(0.0)
    }

    /// That cost with the least waiting that counts. None if no route can take the arc.
    #[inline(always)]
    pub fn cost(&self, arc: [usize; 2], cost: f64) -> Option<f64> {
        let ([from, to], lead) = (arc.map(|node| &self.timings[node]), self.lead(arc, cost));
        let is_possible = from.earliest + lead <= to.latest && from.able & to.able != 0;
        let wait = match self.counts_waits {
            true => (to.earliest - from.latest - lead).max(0.0),
            false => 0.0,
        };
        is_possible.then_some(cost + wait)
    }
}
