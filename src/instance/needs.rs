//! What stops ask of a salesman, as the input states it: room, a time, and skills.

use crate::error::Result;
use crate::model::rules::Window;
use crate::model::units::Unit;

/// A kind of load, as a column of demands or of capacities calls it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LoadKind {
    /// Such as "weight". It is empty for a bare demand or capacity.
    pub name: String,
    /// What to call it in a message.
    pub title: String,
    pub unit: Option<&'static str>,
}

impl LoadKind {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            title: name.to_owned(),
            unit: None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Demand {
    pub load_kind: LoadKind,
    /// For each node. The error and the warnings count only if some salesman has such a capacity.
    pub amounts: Result<Vec<f64>>,
    pub warnings: Vec<String>,
}

impl Demand {
    pub fn new(load_kind: LoadKind, amounts: Vec<f64>) -> Self {
        Self {
            load_kind,
            amounts: Ok(amounts),
            warnings: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Needs {
    pub service: Option<Vec<f64>>,
    /// The unit of the service times, where it is stated. Otherwise it is that of the lengths.
    pub service_unit: Option<Unit>,
    pub demands: Vec<Demand>,
    /// Empty, or for each node. They are minutes if the lengths are times.
    pub windows: Vec<Window>,
    /// Whether some time of the stops or of the fleet is written as on a clock.
    pub has_clock_times: bool,
    /// What is doubtful in the times, if the lengths are times.
    pub time_warnings: Vec<String>,
    /// Empty, or the skills that each node requires.
    pub skills: Vec<Vec<String>>,
}
