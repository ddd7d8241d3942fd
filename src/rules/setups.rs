//! A stop takes a setup time, unless the one before it is at the same place. Setup and service may
//! differ by the type of vehicle.

use crate::costs::ticks::up;
use crate::model::Model;
use crate::model::rules::Rule;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Handling {
    pub setup: i64,
    pub service: i64,
}

#[derive(Debug)]
pub(crate) struct Setups {
    pub binds: bool,
    /// Whether a window holds the beginning of the setup, and not that of the service.
    pub is_in_window: bool,
    /// For each node. Those at one place have the same.
    pub places: Vec<u32>,
    /// For each type of vehicle a row with all nodes.
    pub times: Vec<Handling>,
}

impl Setups {
    pub(super) fn new(model: &Model, scale: f64) -> Self {
        let (nodes, fleet) = (model.is_city.len(), model.fleet.iter());
        let types = fleet
            .map(|own| own.duty.vehicle_type + 1)
            .max()
            .unwrap_or(1);
        let times = itertools::iproduct!(0..types, 0..nodes).map(|(vehicle_type, node)| {
            let own = model.handling(vehicle_type, None, node);
            Handling {
                setup: up(own.setup, scale),
                service: up(own.service, scale),
            }
        });
        let place = |node: usize| {
            model
                .rules
                .tasks
                .get(node)
                .map_or(u32::MAX, |own| own.place as u32)
        };
        Self {
            binds: model.has(Rule::Setups),
            is_in_window: model.rules.is_setup_in_window,
            places: (0..nodes).map(place).collect(),
            times: times.collect(),
        }
    }

    #[inline(always)]
    pub fn service(&self, vehicle_type: usize, node: u32) -> i64 {
        self.times[vehicle_type * self.places.len() + node as usize].service
    }

    #[inline(always)]
    pub fn setup(&self, vehicle_type: usize, before: u32, node: u32) -> i64 {
        match self.binds && self.places[before as usize] != self.places[node as usize] {
            true => self.times[vehicle_type * self.places.len() + node as usize].setup,
            false => 0,
        }
    }
}
