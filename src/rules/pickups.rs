//! What is picked up shares the capacity with what is still to be delivered, so the load must fit on
//! every leg of a trip.

use super::capacity::Capacity;
use crate::costs::ticks::up;
use crate::model::Model;
use crate::model::rules::Rule;

/// One kind of load at one node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Amounts {
    /// What is brought from the depot.
    pub demand: i64,
    /// What the visit adds to the load on board.
    pub change: i64,
}

#[derive(Debug)]
pub(crate) struct Pickups {
    pub binds: bool,
    /// For each kind of load, for each node.
    pub amounts: Vec<Vec<Amounts>>,
}

impl Pickups {
    pub(super) fn new(model: &Model, loads: &[Capacity]) -> Self {
        let of_kind = |(stated, load): (&crate::model::rules::Load, &Capacity)| {
            let pickup = |node: usize| up(stated.pickup(node), load.scale);
            let of_node = |node: usize| {
                let demand = load.demands.get(node).copied().unwrap_or(0);
                let received: i64 = model
                    .rules
                    .task(node)
                    .senders
                    .iter()
                    .map(|&own| pickup(own))
                    .sum();
                let change = pickup(node) - demand - received;
                Amounts { demand, change }
            };
            (0..model.is_city.len()).map(of_node).collect()
        };
        Self {
            binds: model.has(Rule::Pickups),
            amounts: model.rules.loads.iter().zip(loads).map(of_kind).collect(),
        }
    }

    /// The load on each leg of a trip through these cities.
    #[inline(always)]
    pub fn on_board<'a>(&'a self, kind: usize, trip: &'a [u32]) -> impl Iterator<Item = i64> {
        let amounts = trip
            .iter()
            .map(move |&city| self.amounts[kind][city as usize]);
        let mut load: i64 = amounts.clone().map(|own| own.demand).sum();
        std::iter::once(load).chain(amounts.map(move |own| {
            load += own.change;
            load
        }))
    }
}
