//! Plans one generation of each phase: who breeds, with whom, and how hot.

use super::Memetic;
use super::crossover::edge_counts::EdgeCounts;
use super::moves::Annealing;
use super::schedule::{Round, fade};
use super::tuning::*;
use crate::engine::Clock;
use crate::operators::selection::ranked::truncation;
use crate::population::Population;
use crate::random::Random;
use crate::search::anneal::smooth_max::SmoothMax;
use crate::search::anneal::squeeze::SliceSchedule;

impl Memetic {
    pub(super) fn total_weight(&self, round: &Round) -> f64 {
        let gap = self
            .memory
            .best
            .map_or(1.0, |(value, _)| self.network.gap_share(value));
        let cap = TOTAL_WEIGHT_PER_GAP * self.network.salesmen() as f64 * gap;
        round.style.total_weight.min(cap.max(LEAST_TOTAL_WEIGHT))
    }

    /// Returns the number of children. A run by time first builds a few, to learn how many it can
    /// afford, and keeps them when it builds the rest.
    pub(super) fn plan_start(&mut self, population: &Population, round: &Round) -> usize {
        let is_continued = self.memory.is_probing && self.memory.round == round.number;
        self.descendants = if is_continued { population.len() } else { 0 };
        self.parents = (0..self.descendants).collect();
        self.memory.round = round.number;
        self.memory.has_spread = round.anneal_end == 0.0;
        self.memory.is_starting = true;
        self.memory.slices = SliceSchedule::default();
        self.memory.is_probing = self.budget.is_by_time && self.memory.construction_steps == 0.0;
        // At least two, so that the first may be the user's.
        match self.network.problem.exact_routes() {
            Some(_) => 2,
            None if self.memory.is_probing => self.budget.lanes.max(2).min(round.candidates),
            None => self.initial_solutions(round),
        }
    }

    pub(super) fn initial_solutions(&self, round: &Round) -> usize {
        let share = if round.anneal_end == 0.0 {
            POPULATION_TIME
        } else {
            CANDIDATES_TIME
        };
        self.budget.affordable(
            round,
            round.candidates,
            share,
            self.memory.construction_steps,
        )
    }

    pub(super) fn plan_anneal(&mut self, population: &Population, round: &Round) {
        let unit = self.network.unit;
        let share = round.progress / round.anneal_end;
        let children = self
            .budget
            .thinned(
                [round.candidates, round.initial_solutions],
                share / ANNEAL_THINNING,
            )
            .min(population.len().max(self.budget.lanes));
        self.annealing = Annealing {
            steps: self.slice(round, round.anneal_end, children),
            temperature: unit * fade(round.anneal_temperature, share),
            smoothing: unit * round.smoothing * fade(ANNEAL_SMOOTHING, share),
            evenness: ANNEAL_EVENNESS,
            border_share: ANNEAL_BORDER_SHARE,
            record: None,
        };
        self.choose_best(population, children);
    }

    pub(super) fn plan_spread(&mut self, population: &Population, round: &Round) {
        self.memory.has_spread = true;
        let size = self.budget.affordable(
            round,
            round.size,
            SPREAD_TIME,
            self.memory.construction_steps,
        );
        self.annealing = Annealing {
            steps: (round.steps * (round.spread_end - round.anneal_end) / size as f64) as usize,
            temperature: self.network.unit * SPREAD_TEMPERATURE,
            smoothing: self.network.unit * round.style.smoothing * SPREAD_SMOOTHING,
            ..Annealing::default()
        };
        self.descendants = population
            .len()
            .max((size as f64 * DESCENDANT_SHARE) as usize);
        self.choose_best(population, size);
    }

    pub(super) fn plan_cross(
        &mut self,
        population: &Population,
        round: &Round,
        random: &mut Random,
    ) {
        let from = *self.memory.crossing_from.get_or_insert(round.progress);
        let share = ((round.progress - from) / (round.cross_end - from)).max(0.0);
        self.counts
            .get_or_insert_with(|| EdgeCounts::of(&self.network, population));
        self.diversity_price = self.network.unit * round.diversity_price * (1.0 - share).powi(2);
        self.mutation_rate = round.mutation_rate;
        self.annealing = Annealing {
            steps: (self.network.problem.cities().len() as f64 * MUTATION_STEPS_PER_CITY) as usize
                + LEAST_MUTATION_STEPS,
            temperature: self.network.unit * MUTATION_TEMPERATURE,
            smoothing: self.mean_route(population) * round.smoothing * fade(CROSS_SMOOTHING, share),
            border_share: MUTATION_BORDER_SHARE,
            ..Annealing::default()
        };
        self.parents = (0..population.len()).collect();
        let mut ring = self.parents.clone();
        random.shuffle(&mut ring);
        self.mates.resize(ring.len(), 0);
        (0..ring.len()).for_each(|place| self.mates[ring[place]] = ring[(place + 1) % ring.len()]);
    }

    pub(super) fn plan_polish(&mut self, population: &Population, round: &Round) {
        let unit = self.network.unit;
        let share = (round.progress - round.cross_end) / (round.polish_end - round.cross_end);
        let children = self
            .budget
            .thinned([round.finalists, 1], share / POLISH_THINNING);
        self.annealing = Annealing {
            steps: self.slice(round, round.polish_end - round.cross_end, children),
            temperature: unit * fade(round.polish_temperature, share),
            smoothing: fade(
                [
                    POLISH_SMOOTHING[0] * round.style.smoothing * self.mean_route(population),
                    POLISH_SMOOTHING[1] * round.style.smoothing.sqrt() * unit,
                ],
                share,
            ),
            evenness: POLISH_EVENNESS,
            border_share: POLISH_BORDER_SHARE,
            record: self.memory.best.filter(|_| {
                share > RECORDS_FROM || self.network.problem.cities().len() <= EARLY_RECORD_CITIES
            }),
        };
        self.choose_best(population, children);
    }

    pub(super) fn plan_squeeze(
        &mut self,
        population: &Population,
        round: &Round,
        clock: &Clock<'_>,
    ) {
        let lanes = self.budget.lanes;
        let steps = round.steps * (1.0 - self.memory.constructed_at);
        let sweeps = steps / (self.network.cities() * lanes) as f64;
        self.time_slice =
            self.memory
                .slices
                .next(round.progress, sweeps, self.budget.seconds_of(steps), clock);
        let mut best = Vec::new();
        truncation(population, lanes, &mut best);
        self.parents = best.into_iter().cycle().take(lanes).collect();
    }

    pub(super) fn plan_tidy(&mut self, population: &Population, round: &Round, is_optimal: bool) {
        let cities = self.network.problem.cities().len();
        let (share, steps) = match round.closing {
            Some(share) if !is_optimal => (
                share,
                self.slice(round, TIDY_SLICE_SHARE, self.budget.lanes),
            ),
            _ => {
                let share =
                    f64::from(self.memory.tidy_generations) / f64::from(TIDY_GENERATIONS - 1);
                self.memory.tidy_generations += 1;
                (
                    share,
                    (TIDY_SWEEPS * cities)
                        .min((round.steps / TIDY_PARTS) as usize)
                        .max((SLICE_SWEEPS[0] * cities as f64) as usize + 1),
                )
            }
        };
        self.network.total_weight = TIDY_TOTAL_WEIGHT;
        self.annealing = Annealing {
            steps,
            // Only the total can still fall, and it has a small weight in the cost.
            temperature: self.network.unit * TIDY_TOTAL_WEIGHT * fade(TIDY_TEMPERATURE, share),
            smoothing: self.network.unit * TIDY_SMOOTHING,
            record: self.memory.best,
            ..Annealing::default()
        };
        let best = population.best().unwrap_or(0);
        self.tidies_incumbent = self
            .memory
            .best
            .is_some_and(|(record, _)| population.rank(best).0 > record);
        self.parents = vec![best; self.budget.lanes];
    }

    /// Chooses the best `count` under this generation's smoothing. If there are fewer, some repeat.
    fn choose_best(&mut self, population: &Population, count: usize) {
        let mut balance = SmoothMax::default();
        let mut lengths = Vec::new();
        let mut ranked: Vec<(f64, usize)> = (0..population.len())
            .map(|index| {
                lengths.clear();
                lengths.extend(
                    population
                        .score(index)
                        .lengths()
                        .iter()
                        .map(|&length| length as i64),
                );
                balance.set_multipliers(self.memory.multipliers.of(index));
                balance.reset(&self.network, self.annealing.smoothing, &lengths);
                (balance.cost(&lengths), index)
            })
            .collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.parents = ranked
            .iter()
            .map(|entry| entry.1)
            .cycle()
            .take(count)
            .collect();
    }

    /// Each child's steps in one slice of a phase that takes this share of the round.
    fn slice(&self, round: &Round, share: f64, children: usize) -> usize {
        let cities = self.network.problem.cities().len() as f64;
        (self.budget.slice(round.steps * share) / children as f64)
            .clamp(SLICE_SWEEPS[0] * cities, SLICE_SWEEPS[1] * cities)
            .ceil() as usize
    }

    fn mean_route(&self, population: &Population) -> f64 {
        let ceiling =
            MAX_ROUTE_PER_CITY * self.network.unit * self.network.problem.cities().len() as f64;
        (population.score(0).total() as f64 / self.network.salesmen() as f64).clamp(1.0, ceiling)
    }
}
