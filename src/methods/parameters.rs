//! What a user may set of a method.

use crate::choice::{List, choice};
use crate::ga::{
    Construction, Crossover, LocalSearch, Mutation, OperatorSettings, Selection, Selector, Survival,
};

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
    pub construction: Option<Construction>,
    pub mutation: Option<List<Mutation>>,
    pub local_search: Option<List<LocalSearch>>,
    pub local_rate: Option<f64>,
    pub survival: Option<Survival>,
    pub brood: Option<usize>,
    pub islands: Option<usize>,
    pub migrate_every: Option<usize>,
    pub smoothing: Option<f64>,
}

impl Parameters {
    /// A number that belongs to one kind of selection asks for that kind.
    pub(crate) fn selection(&self) -> Option<Selection> {
        self.selection
            .or(self.tournament.map(|_| Selection::Tournament))
            .or(self.truncation.map(|_| Selection::Truncation))
            .or(self.beta.map(|_| Selection::Roulette))
    }

    pub(crate) fn selector(&self, own: Selector) -> Selector {
        Selector {
            kind: self.selection().unwrap_or(own.kind),
            truncation: self.truncation.unwrap_or(own.truncation),
            tournaments: self.tournament.map_or(own.tournaments, |size| [size; 2]),
            beta: self.beta,
            ..own
        }
    }

    pub(crate) fn operator_settings(&self) -> OperatorSettings {
        let usual = OperatorSettings::default();
        OperatorSettings {
            ce_rounds: self.ce_rounds.unwrap_or(usual.ce_rounds),
            ce_threshold: self.ce_threshold.unwrap_or(usual.ce_threshold),
            bab_share: self.bab_share.unwrap_or(usual.bab_share),
            bab_length: self.bab_length.unwrap_or(usual.bab_length),
        }
    }
}
