//! The best chromosome so far, and the stop rules that look at it.

use super::{Clock, Convergence, StopRule, StoppedBy};
use crate::model::Solution;
use crate::population::{Gene, Population};
use crate::problem::Problem;

/// Sums of the same arcs in another order differ by far less than this share.
const SAME_VALUE: f64 = 1e-12;

/// The last one that counted.
#[derive(Clone, Copy)]
pub(super) struct Gain {
    pub generation: u64,
    pub value: u64,
}

pub(super) struct Best<'a, G> {
    problem: &'a Problem,
    pub rule: StopRule,
    /// Empty, or the best chromosome alone.
    pub kept: Population<G>,
    lower_bound: f64,
    /// The exact value, once it is close enough to the bound or the target to matter.
    exact: f64,
    pub last_gain: Gain,
    pub convergence: Convergence,
}

impl<'a, G: Gene> Best<'a, G> {
    pub fn new(problem: &'a Problem, rule: StopRule) -> Self {
        let kept = Population::empty(problem);
        let lower_bound = problem.bound_for(0);
        Self {
            problem,
            rule,
            kept,
            lower_bound,
            exact: f64::INFINITY,
            last_gain: Gain {
                generation: 0,
                value: u64::MAX,
            },
            convergence: Convergence::default(),
        }
    }

    /// `evaluations` are those before these.
    pub fn consider(
        &mut self,
        scored: &Population<G>,
        [generation, evaluations]: [u64; 2],
        seconds: f64,
    ) {
        let Some(index) = scored
            .best()
            .filter(|&index| self.kept.is_empty() || scored.rank(index) < self.kept.rank(0))
        else {
            return;
        };
        // Tools for benchmarks expect a curve to begin at the first evaluation.
        if evaluations == 0 && index > 0 && scored.score(0).unserved() == Some(0) {
            let first = self.problem.value_of(scored.value(0));
            self.convergence.by_evaluations.push([1.0, first]);
        }
        self.kept.resize(1);
        self.kept.replace(0, scored, index);
        let (value, _) = self.kept.rank(0);
        let is_length = self.kept.score(0).unserved() == Some(0);
        if !is_length || (value as f64) < self.last_gain.value as f64 * (1.0 - self.rule.min_gain) {
            self.last_gain = Gain { generation, value };
        }
        self.exact = f64::INFINITY;
        if self.value().is_infinite() {
            return;
        }
        self.convergence
            .note(seconds, evaluations + index as u64 + 1, self.value());
        let at_least = self.problem.least_value_of(self.kept.value(0));
        let matters =
            at_least <= self.lower_bound.max(self.rule.target.unwrap_or(0.0)) * (1.0 + SAME_VALUE);
        if matters && self.kept.score(0).unserved() == Some(0) {
            self.exact = self.solution().value();
        }
    }

    /// Infinite while the best chromosome is no solution.
    pub fn value(&self) -> f64 {
        match self.kept.score(0).unserved() {
            Some(unserved) if unserved == 0 || self.problem.model.rules.allows_unserved => {
                self.problem.value_of(self.kept.value(0))
            }
            _ => f64::INFINITY,
        }
    }

    pub fn solution(&self) -> Solution {
        self.kept.get(0).measure(self.problem)
    }

    pub fn is_optimal(&self) -> bool {
        self.exact.is_finite() && self.exact <= self.lower_bound * (1.0 + SAME_VALUE)
    }

    pub fn reason_to_stop(
        &self,
        [generation, evaluations]: [u64; 2],
        clock: &Clock<'_>,
    ) -> Option<StoppedBy> {
        let has_reached =
            |count: u64, limit: Option<u64>| limit.is_some_and(|limit| count >= limit);
        let (rule, stalled) = (
            &self.rule,
            generation.saturating_sub(self.last_gain.generation),
        );
        let is_on_target = rule.target.is_some_and(|target| self.exact <= target);
        let is_last = has_reached(generation, rule.generations);
        let reasons = [
            (clock.is_interrupted(), StoppedBy::Interrupted),
            (is_on_target, StoppedBy::Target),
            (is_last, StoppedBy::Generations),
            (
                has_reached(evaluations, rule.evaluations),
                StoppedBy::Evaluations,
            ),
            (has_reached(stalled, rule.stall), StoppedBy::Stall),
            (clock.has_run_out(), StoppedBy::Time),
        ];
        reasons
            .into_iter()
            .find_map(|(is_met, reason)| is_met.then_some(reason))
    }
}
