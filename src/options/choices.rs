//! The options that take one of a few words.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use std::fmt;

macro_rules! choice {
    ($(#[$about:meta])* $name:ident { $($(#[$meaning:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$meaning])* #[value(name = $word)] #[serde(rename = $word)] $variant,)+
        }

        impl $name {
            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$variant => $word,)+ }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.pad(self.name())
            }
        }
    };
}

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
    }
}

choice! {
    /// The search to run.
    Method {
        /// The strongest search: annealing and edge assembly crossover
        Memetic = "memetic",
        /// Lo and others: a genetic algorithm with two local operators
        Gal = "gal",
        /// Iqbal: switches between TCX and OX by route balance
        Adaptive = "adaptive",
        /// Chen, Jia and Houghton: one permutation with separators
        VirtualDepot = "virtual-depot",
        /// Shaturia and others: each child replaces the worst
        SteadyState = "steady-state",
        /// Al-Dallal: distance weighed against priority
        Priority = "priority",
    }
}

choice! {
    /// Where populations are scored.
    Backend {
        /// A hardware GPU when a short trial finds it faster, else the CPU
        Auto = "auto",
        /// The CPU, without loading a graphics driver
        Cpu = "cpu",
        /// A GPU, or a software adapter when there is no other
        Gpu = "gpu",
    }
}

choice! {
    /// How two parents make a child.
    Crossover {
        /// Cycle crossover
        Cx = "cx",
        /// Order crossover
        Ox = "ox",
        /// Partially mapped crossover
        Pmx = "pmx",
        /// Two-part chromosome crossover
        Tcx = "tcx",
        /// TCX for an unbalanced parent, OX otherwise
        Adaptive = "adaptive",
        /// One-point order crossover
        OnePoint = "one-point",
        /// Edge recombination
        Erx = "erx",
        /// A parent's best route, then greedy insertion
        Greedy = "greedy",
        /// Edge assembly crossover
        Eax = "eax",
        /// No crossover
        None = "none",
    }
}

choice! {
    /// How the priority method picks parents.
    Selection {
        /// Uniformly from the best part of the population
        Truncation = "truncation",
        /// The best of a few drawn at random
        Tournament = "tournament",
    }
}

choice! {
    /// Which of GAL's local operators run.
    LocalOperators {
        /// Cross Elimination, then Branch and Bound
        Both = "both",
        /// Cross Elimination alone
        CrossElimination = "cross-elimination",
        /// Branch and Bound alone
        BranchAndBound = "branch-and-bound",
        /// Neither
        None = "none",
    }
}

choice! {
    /// A unit of time or of distance.
    Unit {
        Milliseconds = "milliseconds",
        Seconds = "seconds",
        Minutes = "minutes",
        Hours = "hours",
        Days = "days",
        Metres = "metres",
        Km = "km",
        Miles = "miles",
        Feet = "feet",
    }
}

choice! {
    /// What parts the whole of a number from its fraction. The other mark parts thousands.
    DecimalMark {
        Point = "point",
        Comma = "comma",
    }
}

choice! {
    /// What the two numbers of a cell are.
    PointOrder {
        LatLon = "lat-lon",
        LonLat = "lon-lat",
        Xy = "x-y",
    }
}
