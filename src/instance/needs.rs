//! What stops ask of a salesman, as the input states it: room, a time, and skills.

use crate::error::Result;
use crate::model::rules::{ALWAYS, Window};
use crate::model::task::Task;
use crate::model::units::Unit;
use jiff::civil::Date;

/// In minutes.
pub(crate) const DAY: f64 = 1440.0;

/// A kind of load, as a column of demands or of capacities calls it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LoadKind {
    /// Such as "weight". It is empty for a bare demand or capacity.
    pub name: String,
    /// What to call it in a message.
    pub title: String,
    pub unit: Option<LoadUnit>,
    /// Whether its header tells nothing, so that only a flag makes it a load.
    pub is_foreign: bool,
}

/// What a load is measured by. Gallons differ by country, so they convert to nothing else.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Mass,
    Volume,
    Gallons,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LoadUnit {
    pub name: &'static str,
    pub quantity: Quantity,
    /// In the smallest unit of its quantity.
    pub size: f64,
}

impl LoadUnit {
    pub fn convert(self, amount: f64, into: Self) -> Option<f64> {
        let converted = if self == into {
            amount
        } else {
            amount * self.size / into.size
        };
        (self.quantity == into.quantity).then_some(converted)
    }
}

impl LoadKind {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            title: name.to_owned(),
            ..Self::default()
        }
    }

    /// What its unit or its name tells. None for a count, and for what is not known.
    pub fn quantity(&self) -> Option<Quantity> {
        self.unit
            .map(|unit| unit.quantity)
            .or(match self.name.as_str() {
                "weight" | "mass" | "gewicht" => Some(Quantity::Mass),
                "volume" | "volumen" => Some(Quantity::Volume),
                _ => None,
            })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Demand {
    pub load_kind: LoadKind,
    /// For each node. The error and the warnings count only if some salesman has such a capacity.
    pub amounts: Result<Vec<f64>>,
    /// Empty, or what is taken on board at each node.
    pub pickups: Vec<f64>,
    pub warnings: Vec<String>,
}

impl Demand {
    pub fn new(load_kind: LoadKind, amounts: Vec<f64>) -> Self {
        Self {
            load_kind,
            amounts: Ok(amounts),
            pickups: Vec::new(),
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
    /// Empty, or for each node. Their times are like those of the windows.
    pub tasks: Vec<Task>,
    pub calendar: Calendar,
    /// Empty, or the skills that each node requires.
    pub skills: Vec<Vec<String>>,
    /// Empty, or for each node the name of the salesman that it is tied to.
    pub salesmen: Vec<Option<String>>,
    /// The roles that a reader gave to a column with an unclear header. Such a column is left, and
    /// not refused, if it cannot be counted.
    pub guessed: Vec<&'static str>,
}

impl Needs {
    /// Every window, with those that span several.
    pub fn all_windows(&mut self) -> impl Iterator<Item = &mut Window> {
        let several = self.tasks.iter_mut().flat_map(|task| &mut task.windows);
        self.windows.iter_mut().chain(several)
    }

    /// Makes room for one more node, which needs nothing.
    pub fn add_node(&mut self) {
        fn extend<T>(list: &mut Vec<T>, item: T) {
            list.extend((!list.is_empty()).then_some(item));
        }
        let demands = self.demands.iter_mut().flat_map(|own| &mut own.amounts);
        demands
            .chain(&mut self.service)
            .for_each(|amounts| amounts.push(0.0));
        self.demands
            .iter_mut()
            .for_each(|own| extend(&mut own.pickups, 0.0));
        extend(&mut self.tasks, Task::default());
        extend(&mut self.windows, ALWAYS);
        extend(&mut self.skills, Vec::new());
        extend(&mut self.salesmen, None);
    }
}

/// What the times of the stops and of the fleet have shown of their one clock.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calendar {
    /// The day of the stops, and what else its date could mean, as `05/06/2031` can.
    pub day: Option<Date>,
    pub other_day: Option<Date>,
    pub has_dates: bool,
    /// Whether some time is written as on a clock, and whether some time has no zone.
    pub has_clock_times: bool,
    pub has_local_times: bool,
    /// The first zone, in minutes east of Greenwich.
    pub offset: Option<i32>,
    /// What is doubtful in the times, if the lengths are times.
    pub warnings: Vec<String>,
}

impl Calendar {
    /// Drivers seldom live by UTC, and a time with no zone may be in any.
    pub fn is_zone_doubtful(&self) -> bool {
        self.offset
            .is_some_and(|offset| offset == 0 || self.has_local_times)
    }
}

pub(crate) fn days_between(first: Date, last: Date) -> f64 {
    last.duration_since(first).as_hours() as f64 / 24.0
}
