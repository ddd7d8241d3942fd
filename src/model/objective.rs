//! What is minimised, and how a length is counted.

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
