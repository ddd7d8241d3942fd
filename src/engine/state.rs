//! A run between two generations.

use super::best::Best;
use super::progress::{HistoryRow, StoppedBy};
use super::search::Search;
use super::stage::{Clock, Stage, StopRule};
use crate::operators::diversity::mean_diversity;
use crate::population::{Gene, Population};
use crate::problem::Problem;

/// With the method's own state, this is what a checkpoint holds.
pub(super) struct State<'a, G> {
    /// The number of the generation to breed next.
    pub generation: u64,
    pub evaluations: u64,
    pub population: Population<G>,
    pub best: Best<'a, G>,
    pub history: Vec<HistoryRow>,
}

impl<'a, G: Gene> State<'a, G> {
    pub fn new(problem: &'a Problem, rule: StopRule) -> Self {
        Self {
            generation: 0,
            evaluations: 0,
            population: Population::empty(problem),
            best: Best::new(problem, rule),
            history: Vec::new(),
        }
    }

    pub fn work(&self) -> [u64; 2] {
        [self.generation, self.evaluations]
    }

    pub fn count_in(&mut self, children: &Population<G>, clock: &Clock<'_>) {
        self.best.consider(children, self.work(), clock.seconds());
        self.evaluations += children.len() as u64;
    }

    pub fn reason_to_stop(&self, search: &impl Search<G>, clock: &Clock<'_>) -> Option<StoppedBy> {
        let last = self.generation.checked_sub(1)?;
        let is_optimal = self.best.is_optimal();
        let own_reason = if is_optimal {
            StoppedBy::Optimal
        } else {
            StoppedBy::Converged
        };
        self.best
            .reason_to_stop([last, self.evaluations], clock)
            .or_else(|| {
                search
                    .is_finished(&self.population, is_optimal)
                    .then_some(own_reason)
            })
    }

    pub fn note_history(&mut self, problem: &Problem, stage: &Stage<'_>) {
        let population = &self.population;
        let sum: f64 = (0..population.len())
            .map(|index| problem.value_of(population.value(index)))
            .sum();
        self.history.push(HistoryRow {
            generation: stage.generation,
            best: self.best.solution().value(),
            mean: sum / population.len() as f64,
            diversity: mean_diversity(problem, population),
            seconds: stage.clock.seconds(),
            evaluations: Some(self.evaluations),
        });
    }
}
