//! What a user states beside the instance.

use super::Defaults;
use crate::model::units::TimeOfDay;
use crate::model::{Measure, Objective, Rounding};

/// How many salesmen are asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FleetSize {
    Exactly(usize),
    Fewest,
}

impl From<usize> for FleetSize {
    fn from(count: usize) -> Self {
        Self::Exactly(count)
    }
}

/// None stands for the default, which may depend on the instance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub salesmen: Option<FleetSize>,
    pub objective: Option<Objective>,
    pub min_cities: Option<usize>,
    pub max_cities: Option<usize>,
    pub depot: Option<String>,
    pub open: bool,
    pub rounding: Option<Rounding>,
    pub weights: Option<[f64; 2]>,
    pub speed: Option<f64>,
    pub capacity: Option<f64>,
    pub max_length: Option<f64>,
    pub measure: Option<Measure>,
    pub start: Option<TimeOfDay>,
    pub allow_unserved: bool,
    pub vrp: bool,
}

impl Settings {
    pub fn count(&self) -> Option<usize> {
        match self.salesmen? {
            FleetSize::Exactly(count) => Some(count),
            FleetSize::Fewest => None,
        }
    }

    pub fn wants_fewest(&self) -> bool {
        self.salesmen == Some(FleetSize::Fewest)
    }

    /// Fills in what the file gives and the user left open.
    pub(super) fn or(&self, defaults: &Defaults) -> Self {
        let is_min_sum = self.objective == Some(Objective::MinSum);
        // Not all are needed where the fewest or the cheapest are to be found.
        let is_paid = self.objective == Some(Objective::Cost);
        let may_stay_home = defaults.may_stay_home || self.wants_fewest() || self.vrp || is_paid;
        let counts_travel = self.vrp || (is_min_sum && defaults.sums_travel);
        Self {
            min_cities: self.min_cities.or(may_stay_home.then_some(0)),
            measure: self.measure.or(counts_travel.then_some(Measure::Travel)),
            capacity: self.capacity.or(defaults.capacity),
            max_length: self.max_length.or(defaults.max_length),
            open: self.open || defaults.is_open,
            ..self.clone()
        }
    }
}
