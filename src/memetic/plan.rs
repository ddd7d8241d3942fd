//! Plans one generation of each phase: who breeds, with whom, and how hot.

use super::Memetic;
use super::schedule::{Round, fade};
use super::workshop::Heat;
use crate::memetic::crossover::edge_counts::EdgeCounts;
use crate::memetic::routes::balance::Balance;
use crate::population::Population;
use crate::random::Random;

pub(super) const TIDY_GENERATIONS: u32 = 10;
/// In the network's unit.
const ANNEAL_SOFTNESS: [f64; 2] = [6.8, 3.4];
const DESCENDANT_SHARE: f64 = 0.75;
/// The first price of entropy, in the network's unit.
const DIVERSITY_PRICE: f64 = 0.04;
const MUTATION_STEPS_PER_CITY: f64 = 0.012;
/// As a share of the mean route. Under a sharp maximum nearly every exchange between routes would lose.
const CROSS_SOFTNESS: [f64; 2] = [0.25, 0.02];
/// Near the lower bound one route decides, and the total must not outweigh a gain on it.
const TOTAL_WEIGHT_PER_GAP: f64 = 0.1;
const LEAST_TOTAL_WEIGHT: f64 = 1e-4;
const TIDY_TOTAL_WEIGHT: f64 = 1e-5;

impl Memetic {
    pub(super) fn total_weight(&self, round: &Round) -> f64 {
        let problem = &self.network.problem;
        let gap = self.memory.best.map_or(1.0, |(value, _)| 1.0 - problem.lower_bound() / problem.length_of(value));
        let cap = TOTAL_WEIGHT_PER_GAP * problem.salesmen() as f64 * gap;
        round.style.total_weight.min(cap.max(LEAST_TOTAL_WEIGHT))
    }

    pub(super) fn plan_anneal(&mut self, population: &Population, round: &Round) {
        let (unit, share) = (self.network.unit, round.progress / round.anneal_end);
        let children = self.budget.thinned([round.candidates, round.founders], share / 0.4);
        self.heat = Heat {
            steps: self.slice(round, round.anneal_end, children),
            temperature: unit * fade(round.anneal_heat, share),
            softness: unit * round.style.softness * fade(ANNEAL_SOFTNESS, share),
            evenness: 0.5,
            border_share: 0.3,
            record: None,
        };
        self.choose_best(population, children);
    }

    pub(super) fn plan_spread(&mut self, population: &Population, round: &Round) {
        self.memory.has_spread = true;
        self.heat = Heat {
            steps: (round.steps * (round.spread_end - round.anneal_end) / round.size as f64) as usize,
            temperature: self.network.unit * 0.3,
            softness: self.network.unit * round.style.softness * 10.0,
            ..Heat::default()
        };
        self.descendants = population.len().max((round.size as f64 * DESCENDANT_SHARE) as usize);
        self.choose_best(population, round.size);
    }

    pub(super) fn plan_cross(&mut self, population: &Population, round: &Round, random: &mut Random) {
        let share = ((round.progress - round.spread_end) / (round.cross_end - round.spread_end)).max(0.0);
        self.counts.get_or_insert_with(|| EdgeCounts::of(&self.network, population));
        self.diversity_price = self.network.unit * DIVERSITY_PRICE * (1.0 - share).powi(2);
        self.mutation_rate = round.mutation_rate;
        self.heat = Heat {
            steps: (self.network.problem.cities().len() as f64 * MUTATION_STEPS_PER_CITY) as usize + 2,
            temperature: self.network.unit * 0.03,
            softness: self.mean_route(population) * round.style.softness * fade(CROSS_SOFTNESS, share),
            border_share: 0.8,
            ..Heat::default()
        };
        self.parents = (0..population.len()).collect();
        let mut ring = self.parents.clone();
        random.shuffle(&mut ring);
        self.mates.resize(ring.len(), 0);
        (0..ring.len()).for_each(|place| self.mates[ring[place]] = ring[(place + 1) % ring.len()]);
    }

    pub(super) fn plan_polish(&mut self, population: &Population, round: &Round) {
        let (unit, share) = (self.network.unit, (round.progress - round.cross_end) / (1.0 - round.cross_end));
        let children = self.budget.thinned([round.finalists, 1], share / 0.55);
        self.heat = Heat {
            steps: self.slice(round, 1.0 - round.cross_end, children),
            temperature: unit * fade(round.polish_heat, share),
            softness: fade(
                [0.01 * round.style.softness * self.mean_route(population), 0.04 * round.style.softness.sqrt() * unit],
                share,
            ),
            evenness: 0.6,
            border_share: 0.7,
            record: self.memory.best.filter(|_| share > 0.7 || self.network.problem.cities().len() <= 1000),
        };
        self.choose_best(population, children);
    }

    pub(super) fn plan_tidy(&mut self, population: &Population, round: &Round, is_optimal: bool) {
        let cities = self.network.problem.cities().len();
        let (share, steps) = match round.closing {
            Some(share) if !is_optimal => (share, self.slice(round, 0.15, self.budget.lanes)),
            _ => {
                let share = f64::from(self.memory.tidy_generations) / f64::from(TIDY_GENERATIONS - 1);
                self.memory.tidy_generations += 1;
                (share, (10 * cities).min((round.steps / 200.0) as usize).max(cities / 8 + 1))
            }
        };
        self.network.total_weight = TIDY_TOTAL_WEIGHT;
        self.heat = Heat {
            steps,
            // Only the total can still fall, and it has a small weight in the cost.
            temperature: self.network.unit * TIDY_TOTAL_WEIGHT * fade([0.2, 0.01], share),
            softness: self.network.unit * 0.003,
            record: self.memory.best,
            ..Heat::default()
        };
        let best = population.best().unwrap_or(0);
        self.tidies_champion = self.memory.best.is_some_and(|(record, _)| population.rank(best).0 > record);
        self.parents = vec![best; self.budget.lanes];
    }

    /// Chooses the best `count` under this generation's softness. If there are fewer, some repeat.
    fn choose_best(&mut self, population: &Population, count: usize) {
        let (mut balance, mut lengths) = (Balance::default(), Vec::new());
        let mut ranked: Vec<(f64, usize)> = (0..population.len())
            .map(|index| {
                lengths.clear();
                lengths.extend(population.score(index).lengths().iter().map(|&length| length as i64));
                balance.set_biases(self.memory.biases.of(index));
                balance.reset(&self.network, self.heat.softness, &lengths);
                (balance.cost(&lengths), index)
            })
            .collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.parents = ranked.iter().map(|entry| entry.1).cycle().take(count).collect();
    }

    /// Each child's steps in one slice of a phase that takes this share of the round.
    fn slice(&self, round: &Round, share: f64, children: usize) -> usize {
        let cities = self.network.problem.cities().len() as f64;
        (self.budget.slice(round.steps * share) / children as f64).clamp(cities / 8.0, 50.0 * cities).ceil() as usize
    }

    fn mean_route(&self, population: &Population) -> f64 {
        // A forbidden arc in a route must not set the scale.
        let ceiling = 100.0 * self.network.unit * self.network.problem.cities().len() as f64;
        (population.score(0).total() as f64 / self.network.salesmen() as f64).clamp(1.0, ceiling)
    }
}
