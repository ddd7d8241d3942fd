//! What a user states beside the instance.

use super::Instance;
use super::units::TimeOfDay;
use crate::choice::choice;

choice! {
    /// What is to be as short as possible.
    Objective {
        /// The longest route, then the total
        MinMax = "minmax",
        /// The total, then the longest route
        MinSum = "minsum",
    }
}

choice! {
    /// Whether Euclidean, Manhattan and maximum distances are rounded.
    Rounding {
        /// Exact distances, as in the mTSP literature
        None = "none",
        /// To the nearest whole number, as TSPLIB does
        Tsplib = "tsplib",
        /// Down to one decimal, as the DIMACS challenge does
        Dimacs = "dimacs",
    }
}

choice! {
    /// What the length of a route counts.
    Measure {
        /// Travel, service and waiting
        Duration = "duration",
        /// Travel alone; windows still bind
        Travel = "travel",
    }
}

/// How many salesmen are asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Headcount {
    Exactly(usize),
    Fewest,
}

impl From<usize> for Headcount {
    fn from(count: usize) -> Self {
        Self::Exactly(count)
    }
}

/// None stands for the default, which may depend on the instance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub salesmen: Option<Headcount>,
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
            Headcount::Exactly(count) => Some(count),
            Headcount::Fewest => None,
        }
    }

    pub fn wants_fewest(&self) -> bool {
        self.salesmen == Some(Headcount::Fewest)
    }

    /// VROOM lets vehicles stay at home, and its total counts travel alone. Nor are all needed
    /// where the fewest are to be found.
    pub(super) fn with_defaults_of(&self, instance: &Instance) -> Self {
        let is_vroom = instance.vroom.is_some();
        let counts_travel = is_vroom && self.objective == Some(Objective::MinSum);
        Self {
            min_cities: self
                .min_cities
                .or((is_vroom || self.wants_fewest()).then_some(0)),
            measure: self.measure.or(counts_travel.then_some(Measure::Travel)),
            ..self.clone()
        }
    }
}
