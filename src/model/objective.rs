//! What is minimised, and how a length is counted.

use crate::choice::choice;

choice! {
    /// What is to be as small as possible.
    Objective {
        /// The longest route, then the total
        MinMax = "minmax",
        /// The total, then the longest route
        MinSum = "minsum",
        /// The salesmen's costs and the prizes of the stops left out, then the total
        Cost = "cost",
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

impl Rounding {
    #[inline]
    pub(crate) fn apply(self, distance: f64) -> f64 {
        match self {
            Self::None => distance,
            Self::Tsplib => (distance + 0.5).floor(),
            Self::Dimacs => (distance * 10.0).floor() / 10.0,
        }
    }
}
