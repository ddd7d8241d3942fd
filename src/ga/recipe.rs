//! One genetic algorithm, as the parts that it names and their numbers.

use super::{Construction, Crossover, LocalSearch, Mutation, Selection, Survival};
use crate::engine::StopRule;

/// Iqbal's.
pub(crate) const TOLERANCE: [f64; 2] = [0.05, 0.2];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Cross(Crossover),
    Mutate(Mutation),
}

/// Operators with their rates, of which a child gets one at most.
pub(crate) type OneOf = Vec<(Operator, f64)>;

#[derive(Clone)]
pub(crate) struct Recipe {
    pub size: usize,
    pub construction: Construction,
    /// So many are built, if that is more than `size`. Half of the first population are then the
    /// best of them, and half those that differ most from the very best.
    pub candidates: usize,
    /// Whether copies are left out of the first population.
    pub starts_distinct: bool,
    /// Whether the operators work on one permutation with virtual depots. That takes operators that
    /// know only genes, a roulette and generational survival.
    pub has_virtual_depots: bool,
    pub selector: Selector,
    /// In each generation and island. None for as many as it has members.
    pub matings: Option<usize>,
    /// The children of each mating, of which the best goes on.
    pub brood: usize,
    /// A child begins as its base parent, and takes these steps in turn.
    pub variation: Vec<OneOf>,
    pub local_search: Vec<LocalSearch>,
    /// The share of the children that get it. The first population always does.
    pub local_rate: f64,
    /// If set, the local search leaves the children alone, and works on a few of the best members
    /// once in so many generations.
    pub local_interval: Option<u64>,
    pub operators: OperatorSettings,
    /// The overshoot above which the adaptive crossover is TCX, at the start and at the end.
    pub tolerance: [f64; 2],
    /// Branch and Bound pauses after it gains under this share.
    pub bab_threshold: f64,
    pub survival: Survival,
    pub when_stalled: Option<WhenStalled>,
    pub islands: usize,
    pub migrate_every: u64,
    /// The first smoothing of the longest route, as a share of the mean route. With 0 the fitness
    /// is the objective itself.
    pub smoothing: f64,
    /// Whether each child does less where a time limit would hold too few generations.
    pub is_paced: bool,
    pub stop_rule: StopRule,
    pub stops_when_alike: bool,
}

/// The selection and the survival that take over after so many generations with no gain, until
/// the next gain.
#[derive(Clone, Copy)]
pub(crate) struct WhenStalled {
    pub generations: u64,
    pub selector: Selector,
    pub survival: Survival,
}

#[derive(Clone, Copy)]
pub(crate) struct Selector {
    pub kind: Selection,
    pub truncation: f64,
    /// The sizes of the tournaments for a base parent and for its mate.
    pub tournaments: [usize; 2],
    /// For each unit of fitness. None follows the spread of the population.
    pub beta: Option<f64>,
    /// Parents are drawn for each child, and not for two.
    pub has_one_child: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct OperatorSettings {
    pub ce_rounds: usize,
    pub ce_threshold: f64,
    pub bab_share: f64,
    pub bab_length: usize,
}

impl Selector {
    pub fn of(kind: Selection) -> Self {
        Self {
            kind,
            truncation: 2.0 / 3.0,
            tournaments: [2; 2],
            beta: None,
            has_one_child: false,
        }
    }

    pub fn with_one_child(self) -> Self {
        Self {
            has_one_child: true,
            ..self
        }
    }
}

/// Those of Lo and others.
impl Default for OperatorSettings {
    fn default() -> Self {
        Self {
            ce_rounds: 5,
            ce_threshold: 0.01,
            bab_share: 0.1,
            bab_length: 5,
        }
    }
}

impl Recipe {
    /// A random start, and nothing but these parts.
    pub fn new(size: usize, selector: Selector, survival: Survival, generations: u64) -> Self {
        Self {
            size,
            construction: Construction::Random,
            candidates: 0,
            starts_distinct: false,
            has_virtual_depots: false,
            selector,
            matings: None,
            brood: 1,
            variation: Vec::new(),
            local_search: Vec::new(),
            local_rate: 1.0,
            local_interval: None,
            operators: OperatorSettings::default(),
            tolerance: TOLERANCE,
            bab_threshold: 0.0,
            survival,
            when_stalled: None,
            islands: 1,
            migrate_every: 10,
            smoothing: 0.0,
            is_paced: false,
            stop_rule: StopRule {
                generations: Some(generations),
                ..StopRule::default()
            },
            stops_when_alike: false,
        }
    }
}

impl Operator {
    /// A step of this operator alone.
    pub fn at(self, rate: f64) -> OneOf {
        vec![(self, rate)]
    }

    /// The one that a draw from 0 to 1 falls on. Rates that add up to more than 1 count as odds.
    pub(super) fn drawn(step: &OneOf, draw: f64) -> Option<Self> {
        let mut left = draw * step.iter().map(|(_, rate)| rate).sum::<f64>().max(1.0);
        step.iter().find_map(|&(operator, rate)| {
            left -= rate;
            (left < 0.0).then_some(operator)
        })
    }
}
