//! The stops and salesmen of `mtsp/_model.py`, as the library's own.

use mtsp::{Instance, Salesman, Stop};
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
    window: (f64, f64),
    requires: Vec<String>,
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
        let stop = stop.window(self.window.0, self.window.1);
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
            .max_length(self.max_length);
        for (kind, amount) in self.capacities {
            salesman = salesman.capacity_of(&kind, amount);
        }
        let salesman = self.speed.into_iter().fold(salesman, Salesman::speed);
        Ok(self.skills.into_iter().fold(salesman, Salesman::skill))
    }
}
