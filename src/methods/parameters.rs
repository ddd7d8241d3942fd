//! What a user may set of a method.

use crate::choice::choice;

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

/// None stands for the method's own value. Each method lists those that it heeds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters {
    pub population: Option<usize>,
    pub crossover: Option<Crossover>,
    pub crossover_rate: Option<f64>,
    pub mutation_rate: Option<f64>,
    pub reversal_rate: Option<f64>,
    pub count_rate: Option<f64>,
    pub candidates: Option<usize>,
    pub local_operators: Option<LocalOperators>,
    pub local_interval: Option<usize>,
    pub ce_rounds: Option<usize>,
    pub ce_threshold: Option<f64>,
    pub bab_share: Option<f64>,
    pub bab_length: Option<usize>,
    pub bab_threshold: Option<f64>,
    pub tolerance: Option<[f64; 2]>,
    pub beta: Option<f64>,
    pub steps: Option<usize>,
    pub selection: Option<Selection>,
    pub truncation: Option<f64>,
    pub tournament: Option<usize>,
}
