//! A run that looks for a whole front. It trades the longest route against the total or, with
//! priorities, distance against priority.
//!
//! Each member leans to one of a few weighted sums of the two, which its operators minimise. Under
//! NSGA-II that follows from its place along the front; otherwise each sum has an island.

use super::context::Context;
use super::fitness::Fitness;
use super::recipe::Recipe;
use super::tuning::*;
use crate::error::Result;
use crate::evaluate::Evaluator;
use crate::model::{Objective, Solution};
use crate::operators::pareto;
use crate::operators::routes::network::Network;
use crate::population::{Chromosome, Gene, Population, Rank};
use crate::problem::Problem;
use std::sync::{Mutex, PoisonError};

pub(super) const SUMS: usize = TOTAL_WEIGHTS.len();

pub(super) struct TradeOff {
    problem: Problem,
    /// From the sum that favours the first figure to the one that favours the second.
    weights: [[f64; 2]; SUMS],
    /// With priorities one for each sum; otherwise one for min-max and one for min-sum.
    contexts: Vec<Context>,
    /// With priorities, they score the distance alone and the priority alone.
    evaluators: Option<Mutex<[Evaluator; 2]>>,
    /// The words of the chromosomes that no other so far dominates, with their figures.
    archive: Vec<([u64; 2], Vec<u32>)>,
}

/// The longest route and the total. A chromosome that breaks a rule is dominated by all that do not.
pub(super) fn longest_and_total<G: Gene>(population: &Population<G>) -> Vec<[u64; 2]> {
    let figures = |index: usize| match population.score(index) {
        score if score.unserved() == Some(0) => [score.longest(), score.total()],
        _ => [population.fitness(index); 2],
    };
    (0..population.len()).map(figures).collect()
}

impl TradeOff {
    pub fn new(problem: &Problem, recipe: &Recipe, evaluator: &Evaluator) -> Result<Self> {
        let context = |problem: &Problem| Context::for_recipe(problem, recipe);
        let salesmen = problem.salesmen() as f64;
        let mut trade_off = Self {
            problem: problem.clone(),
            weights: TOTAL_WEIGHTS.map(|weight| [salesmen, weight]),
            contexts: Vec::new(),
            evaluators: None,
            archive: Vec::new(),
        };
        if problem.lengths().priorities.is_none() {
            for objective in [Objective::MinMax, Objective::MinSum] {
                trade_off
                    .contexts
                    .push(context(&problem.with_objective(objective)?));
            }
            return Ok(trade_off);
        }
        let pure = [
            problem.reweighted([1.0, 0.0])?,
            problem.reweighted([0.0, 1.0])?,
        ];
        let units = pure.each_ref().map(|own| Network::new(own).unit);
        let routes = if problem.is_balanced() { salesmen } else { 1.0 };
        for (sum, odds) in PRIORITY_ODDS.into_iter().enumerate() {
            let of_costs = [1.0 / units[0], odds / units[1]];
            let of_lengths = [0, 1].map(|figure| of_costs[figure] / pure[figure].length_of(1));
            trade_off.weights[sum] = [routes * of_costs[0], of_costs[1]];
            trade_off
                .contexts
                .push(context(&problem.reweighted(of_lengths)?));
        }
        trade_off.evaluators = Some(pure.map(|own| evaluator.beside(&own)).into());
        Ok(trade_off)
    }

    /// What the operators work with for one of the sums.
    pub fn conditions(&self, sum: usize, smoothing: f64, progress: f64) -> (&Context, Fitness) {
        let has_priorities = self.evaluators.is_some();
        let context = &self.contexts[if has_priorities {
            sum
        } else {
            usize::from(sum == SUMS - 1)
        }];
        let mut fitness = Fitness::by_unit(context.network(), smoothing, progress);
        if !has_priorities {
            fitness.total_weight = fitness.total_weight.map(|_| TOTAL_WEIGHTS[sum]);
        }
        (context, fitness)
    }

    /// The two figures of each chromosome. The population keeps its own scores.
    pub fn figures<G: Gene>(&self, population: &mut Population<G>) -> Vec<[u64; 2]> {
        let Some(evaluators) = &self.evaluators else {
            return longest_and_total(population);
        };
        let [by_distance, by_priority] =
            &mut *evaluators.lock().unwrap_or_else(PoisonError::into_inner);
        let own_scores = population.scores.clone();
        by_distance.score_trusted(population);
        let distances = Vec::from_iter((0..population.len()).map(|index| population.value(index)));
        by_priority.score_trusted(population);
        let figures = distances.into_iter().enumerate();
        let figures = figures.map(|(index, distance)| [distance, population.score(index).total()]);
        let figures = figures.collect();
        population.scores = own_scores;
        figures
    }

    pub fn rank(&self, [first, second]: [u64; 2], sum: usize) -> Rank {
        let weights = self.weights[sum];
        // The bits of a positive float rise with it.
        (
            (weights[0] * first as f64 + weights[1] * second as f64).to_bits(),
            second,
        )
    }

    /// Keeps those that are not dominated. If there are too many, the most crowded go.
    pub fn consider<G: Gene>(&mut self, population: &Population<G>, figures: &[[u64; 2]]) {
        let known = self.archive.iter().map(|&(figures, _)| figures);
        let ranks = pareto::ranks(&Vec::from_iter(known.chain(figures.iter().copied())));
        let mut is_first = ranks.into_iter().map(|(front, _)| front == 0);
        self.archive.retain(|_| is_first.next() == Some(true));
        for (index, _) in is_first.enumerate().filter(|&(_, is_first)| is_first) {
            let words = population.rows.used[index].iter().map(|word| word.node());
            self.archive.push((figures[index], words.collect()));
        }
        while self.archive.len() > MOST_POINTS {
            let ranks = pareto::ranks(&Vec::from_iter(
                self.archive.iter().map(|&(figures, _)| figures),
            ));
            let crowded = (0..ranks.len()).max_by_key(|&index| ranks[index]);
            self.archive.swap_remove(crowded.unwrap_or(0));
        }
    }

    pub fn solutions(&self) -> Vec<Solution> {
        let cities = self.problem.cities().len();
        let chromosomes = self
            .archive
            .iter()
            .map(|(_, words)| Chromosome::split(words, cities));
        chromosomes
            .map(|chromosome| chromosome.measure(&self.problem))
            .collect()
    }
}
