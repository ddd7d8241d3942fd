//! The stops and salesmen of `mtsp/_model.py`, as the library's own.

use mtsp::{Instance, Position, Salesman, Stop};
use pyo3::prelude::*;

type Amounts = Vec<(String, f64)>;

#[derive(FromPyObject)]
pub struct PlainStop {
    id: String,
    /// Empty, or two or three numbers.
    point: Vec<f64>,
    is_on_globe: bool,
    service: f64,
    demands: Amounts,
    windows: Vec<(f64, f64)>,
    requires: Vec<String>,
    pickups: Amounts,
    deliver_to: Option<String>,
    release: f64,
    setup: f64,
    priority: f64,
    prize: f64,
    /// None, or whether it comes first and not last.
    is_first: Option<bool>,
}

#[derive(FromPyObject)]
pub struct PlainSalesman {
    name: String,
    start: Option<String>,
    end: Option<String>,
    capacities: Amounts,
    speed: Option<f64>,
    speed_factor: f64,
    shift: (f64, f64),
    max_length: f64,
    skills: Vec<String>,
    /// The length and the window of each.
    breaks: Vec<(f64, f64, f64)>,
    reloads: Vec<String>,
    reload_time: f64,
    max_distance: f64,
    max_travel_time: f64,
    max_stops: Option<usize>,
    fixed_cost: Option<f64>,
    cost_per_km: Option<f64>,
    cost_per_hour: Option<f64>,
    profile: Option<String>,
}

impl PlainStop {
    pub fn into_stop(self) -> Stop {
        let stop = Stop::new(self.id).service(self.service);
        let mut stop = match self.point[..] {
            [latitude, longitude] if self.is_on_globe => stop.on_globe(latitude, longitude),
            [x, y] => stop.at(x, y),
            [x, y, z] => stop.in_space(x, y, z),
            _ => stop,
        };
        for (kind, amount) in self.demands {
            stop = stop.demand_of(&kind, amount);
        }
        for (kind, amount) in self.pickups {
            stop = stop.pickup_of(&kind, amount);
        }
        for (earliest, latest) in self.windows {
            stop = stop.or_window(earliest, latest);
        }
        let position = self.is_first.map(|is_first| {
            if is_first {
                Position::First
            } else {
                Position::Last
            }
        });
        let stop = stop
            .release(self.release)
            .setup(self.setup)
            .priority(self.priority)
            .prize(self.prize);
        let stop = position.into_iter().fold(stop, Stop::position);
        let stop = self.deliver_to.into_iter().fold(stop, Stop::deliver_to);
        self.requires.into_iter().fold(stop, Stop::requires)
    }
}

impl PlainSalesman {
    pub fn into_salesman(self, instance: &mut Instance) -> mtsp::Result<Salesman> {
        let mut node = |id: Option<String>| id.map(|id| instance.depot_index(&id)).transpose();
        let mut salesman = Salesman::between(node(self.start)?, node(self.end)?)
            .named(self.name)
            .speed_factor(self.speed_factor)
            .shift(self.shift.0, self.shift.1)
            .max_length(self.max_length)
            .reload_time(self.reload_time)
            .max_distance(self.max_distance)
            .max_travel_time(self.max_travel_time);
        for id in self.reloads {
            salesman = salesman.reload_at(instance.depot_index(&id)?);
        }
        for (duration, earliest, latest) in self.breaks {
            salesman = salesman.break_within(duration, earliest, latest);
        }
        for (kind, amount) in self.capacities {
            salesman = salesman.capacity_of(&kind, amount);
        }
        let salesman = self.speed.into_iter().fold(salesman, Salesman::speed);
        let salesman = self
            .max_stops
            .into_iter()
            .fold(salesman, Salesman::max_stops);
        let salesman = self
            .fixed_cost
            .into_iter()
            .fold(salesman, Salesman::fixed_cost);
        let salesman = self
            .cost_per_km
            .into_iter()
            .fold(salesman, Salesman::cost_per_km);
        let salesman = self
            .cost_per_hour
            .into_iter()
            .fold(salesman, Salesman::cost_per_hour);
        let salesman = self.profile.into_iter().fold(salesman, Salesman::profile);
        Ok(self.skills.into_iter().fold(salesman, Salesman::skill))
    }
}
