//! What a method may know about the run: how far it is, and how long it may go on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// The stop flags that the user gave.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub time: Option<f64>,
    pub generations: Option<u64>,
    pub evaluations: Option<u64>,
    pub target: Option<f64>,
    pub stall: Option<usize>,
    pub min_gain: Option<f64>,
}

impl Limits {
    /// Whether the work is counted, so that the run repeats.
    pub fn is_by_count(&self) -> bool {
        self.generations.is_some() || self.evaluations.is_some()
    }
}

/// The first of these to be met ends a run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StopRule {
    pub seconds: Option<f64>,
    pub generations: Option<u64>,
    pub evaluations: Option<u64>,
    pub target: Option<f64>,
    /// Generations in which the value has not fallen by more than `min_gain` of itself.
    pub stall: Option<u64>,
    pub min_gain: f64,
}

impl StopRule {
    /// The user's rule, or else the method's own. A least gain with no stall holds for each
    /// generation.
    pub fn for_run(limits: &Limits, own: Self) -> Self {
        let rule = Self::given(limits).unwrap_or(own);
        Self {
            min_gain: limits.min_gain.unwrap_or(0.0),
            stall: rule.stall.or(limits.min_gain.map(|_| 1)),
            ..rule
        }
    }

    /// The user's rule, if there is one.
    pub fn given(limits: &Limits) -> Option<Self> {
        let rule = Self {
            seconds: limits.time,
            generations: limits.generations,
            evaluations: limits.evaluations,
            target: limits.target,
            stall: limits.stall.map(|stall| stall as u64),
            min_gain: limits.min_gain.unwrap_or(0.0),
        };
        (rule.seconds.is_some()
            || rule.is_by_count()
            || rule.target.is_some()
            || rule.stall.is_some())
        .then_some(rule)
    }

    pub fn is_by_count(&self) -> bool {
        self.generations.is_some() || self.evaluations.is_some()
    }
}

pub(crate) struct Clock<'a> {
    pub start: Instant,
    /// Seconds that the run had used before it was resumed.
    pub earlier: f64,
    /// What the threads had run when it began, less what it had used before it was resumed.
    pub cpu_at_start: Option<f64>,
    /// When the search must end, in seconds from the start.
    pub limit: f64,
    pub interrupt: &'a AtomicBool,
}

pub(super) static NEVER: AtomicBool = AtomicBool::new(false);

impl Clock<'_> {
    pub fn endless() -> Self {
        Self {
            start: Instant::now(),
            earlier: 0.0,
            cpu_at_start: None,
            limit: f64::INFINITY,
            interrupt: &NEVER,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.earlier + self.start.elapsed().as_secs_f64()
    }

    pub fn cpu_seconds(&self) -> Option<f64> {
        crate::pool::cpu_seconds_since(self.cpu_at_start)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub fn has_run_out(&self) -> bool {
        self.is_interrupted() || (self.limit.is_finite() && self.seconds() >= self.limit)
    }
}

pub(crate) struct Stage<'a> {
    pub generation: u64,
    pub rule: StopRule,
    pub clock: &'a Clock<'a>,
    /// The share of the budget that is used, if the rule sets one.
    pub progress: Option<f64>,
    /// Whether the best value so far equals the lower bound.
    pub is_optimal: bool,
}

impl<'a> Stage<'a> {
    pub fn new(
        [generation, evaluations]: [u64; 2],
        rule: StopRule,
        clock: &'a Clock<'a>,
        is_optimal: bool,
    ) -> Self {
        let by_time = rule.seconds.map(|_| clock.seconds() / clock.limit);
        let by_count = [
            (generation, rule.generations),
            (evaluations, rule.evaluations),
        ]
        .into_iter()
        .filter_map(|(done, limit)| Some(done as f64 / limit?.max(1) as f64))
        .reduce(f64::max);
        let progress = match (by_count, by_time) {
            // The clock counts only once it is well ahead, so that a generous time limit leaves a
            // run by count repeatable.
            (Some(count), Some(time)) => Some(count.max((time - 0.2) / 0.8)),
            _ => by_count.or(by_time),
        };
        Self {
            generation,
            rule,
            clock,
            progress: progress.map(|share| share.min(1.0)),
            is_optimal,
        }
    }

    /// Whether this share of the time is gone. A run by count is never overdue.
    pub fn is_overdue(&self, share: f64) -> bool {
        !self.rule.is_by_count() && self.clock.seconds() > share * self.clock.limit
    }
}
