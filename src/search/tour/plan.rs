//! Plans one generation of each phase: who breeds, with whom, and at what temperature.

use super::Memetic;
use super::moves::Annealing;
use super::phases::Phases;
use super::tuning::*;
use crate::engine::Clock;
use crate::operators::crossover::edge_counts::EdgeCounts;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::population::Population;
use crate::random::Random;
use crate::search::anneal::schedule::fade;
use crate::search::anneal::squeeze::SliceSchedule;
use crate::search::shared_among_best;

impl Memetic {
    pub(super) fn total_weight(&self, phases: &Phases) -> f64 {
        let best = self.memory.best;
        let gap = best.map_or(1.0, |(value, _)| self.network.gap_share(value));
        let cap = TOTAL_WEIGHT_PER_GAP * self.network.salesmen() as f64 * gap;
        phases.style.total_weight.min(cap.max(LEAST_TOTAL_WEIGHT))
    }

    /// Returns the number of children. A run by time first builds a few, to learn how many it can
    /// afford, and keeps them when it builds the rest.
    pub(super) fn plan_start(&mut self, population: &Population, phases: &Phases) -> usize {
        let is_continued = self.memory.is_probing && self.memory.round == phases.round.number;
        self.descendants = if is_continued { population.len() } else { 0 };
        self.parents = (0..self.descendants).collect();
        self.memory.round = phases.round.number;
        self.memory.has_spread = phases.anneal_end == 0.0;
        self.memory.is_starting = true;
        self.memory.slices = SliceSchedule::default();
        self.memory.is_probing = self.budget.is_by_time && self.memory.construction_steps == 0.0;
        // At least two, so that the first may be the user's.
        match self.network.problem.exact_routes() {
            Some(_) => 2,
            None if self.memory.is_probing => self.budget.lanes.max(2).min(phases.candidates),
            None => self.initial_solutions(phases),
        }
    }

    pub(super) fn initial_solutions(&self, phases: &Phases) -> usize {
        match phases.anneal_end {
            0.0 => self.affordable(phases, phases.candidates, POPULATION_TIME),
            _ => self.affordable(phases, phases.candidates, CANDIDATES_TIME),
        }
    }

    /// As many of `wanted` members as can be built in this share of the rest of the round. The
    /// user's own size is kept.
    fn affordable(&self, Phases { round, .. }: &Phases, wanted: usize, share: f64) -> usize {
        if !self.budget.is_by_time || self.settings.population == Some(wanted) {
            return wanted;
        }
        let steps = round.steps * (1.0 - round.progress) * share;
        let members = steps / self.memory.construction_steps.max(1.0);
        wanted.min(self.budget.in_lanes(members).max(2))
    }

    /// A number of members that falls from one size to the other as `share` goes from 0 to 1.
    fn thinned(&self, from: usize, to: usize, share: f64) -> usize {
        let members = fade([from as f64, to.max(self.budget.lanes) as f64], share);
        self.budget.in_lanes(members).min(from)
    }

    pub(super) fn plan_anneal(&mut self, population: &Population, phases: &Phases) {
        let unit = self.network.unit;
        let share = phases.round.progress / phases.anneal_end;
        let children = self.thinned(phases.candidates, phases.annealed, share / ANNEAL_THINNING);
        let children = children.min(population.len().max(self.budget.lanes));
        self.annealing = Annealing {
            steps: self.slice(phases, phases.anneal_end, children),
            temperature: unit * fade(phases.anneal_temperature, share),
            smoothing: unit * phases.smoothing * fade(ANNEAL_SMOOTHING, share),
            evenness: ANNEAL_EVENNESS,
            border_share: ANNEAL_BORDER_SHARE,
            record: None,
        };
        self.choose_best(population, children);
    }

    pub(super) fn plan_spread(&mut self, population: &Population, phases: &Phases) {
        self.memory.has_spread = true;
        let size = self.affordable(phases, phases.size, SPREAD_TIME);
        let steps = phases.round.steps * (phases.spread_end - phases.anneal_end);
        self.annealing = Annealing {
            steps: (steps / size as f64) as usize,
            temperature: self.network.unit * SPREAD_TEMPERATURE,
            smoothing: self.network.unit * phases.style.smoothing * SPREAD_SMOOTHING,
            ..Annealing::default()
        };
        let descendants = (size as f64 * DESCENDANT_SHARE) as usize;
        self.descendants = descendants.max(population.len());
        self.choose_best(population, size);
    }

    pub(super) fn plan_cross(
        &mut self,
        population: &Population,
        phases: &Phases,
        random: &mut Random,
    ) {
        let (network, progress) = (&self.network, phases.round.progress);
        let from = *self.memory.crossing_from.get_or_insert(progress);
        let share = ((progress - from) / (phases.cross_end - from)).max(0.0);
        self.counts
            .get_or_insert_with(|| EdgeCounts::of(network, population));
        self.diversity_price = network.unit * phases.diversity_price * (1.0 - share).powi(2);
        self.mutation_rate = phases.mutation_rate;
        let steps = network.cities() as f64 * MUTATION_STEPS_PER_CITY;
        let smoothing = self.mean_route(population) * phases.smoothing;
        self.annealing = Annealing {
            steps: steps as usize + LEAST_MUTATION_STEPS,
            temperature: network.unit * MUTATION_TEMPERATURE,
            smoothing: smoothing * fade(CROSS_SMOOTHING, share),
            border_share: MUTATION_BORDER_SHARE,
            ..Annealing::default()
        };
        self.parents = (0..population.len()).collect();
        let mut ring = self.parents.clone();
        random.shuffle(&mut ring);
        self.mates.resize(ring.len(), 0);
        (0..ring.len()).for_each(|place| self.mates[ring[place]] = ring[(place + 1) % ring.len()]);
    }

    pub(super) fn plan_polish(&mut self, population: &Population, phases: &Phases) {
        let (unit, style) = (self.network.unit, phases.style);
        let span = phases.polish_end - phases.cross_end;
        let share = (phases.round.progress - phases.cross_end) / span;
        let children = self.thinned(phases.finalists, 1, share / POLISH_THINNING);
        let first_smoothing = POLISH_SMOOTHING[0] * style.smoothing * self.mean_route(population);
        let last_smoothing = POLISH_SMOOTHING[1] * style.smoothing.sqrt() * unit;
        let keeps_records = self.budget.keeps_records(share);
        self.annealing = Annealing {
            steps: self.slice(phases, span, children),
            temperature: unit * fade(phases.polish_temperature, share),
            smoothing: fade([first_smoothing, last_smoothing], share),
            evenness: POLISH_EVENNESS,
            border_share: POLISH_BORDER_SHARE,
            record: self.memory.best.filter(|_| keeps_records),
        };
        self.choose_best(population, children);
        self.plan_subproblems(population);
    }

    pub(super) fn plan_squeeze(
        &mut self,
        population: &Population,
        phases: &Phases,
        clock: &Clock<'_>,
    ) {
        let (round, lanes) = (phases.round, self.budget.lanes);
        let steps = round.steps * (1.0 - self.memory.constructed_at);
        let sweeps = steps / (self.network.cities() * lanes) as f64;
        let (slices, seconds) = (&mut self.memory.slices, self.budget.seconds_of(steps));
        self.time_slice = slices.next(round.progress, sweeps, seconds, clock);
        self.parents = shared_among_best(population, lanes, lanes);
    }

    pub(super) fn plan_tidy(&mut self, population: &Population, phases: &Phases, is_optimal: bool) {
        let cities = self.network.cities();
        let (share, steps) = match phases.round.closing.filter(|_| !is_optimal) {
            Some(share) => (
                share,
                self.slice(phases, TIDY_SLICE_SHARE, self.budget.lanes),
            ),
            None => {
                let done = f64::from(self.memory.tidy_generations);
                self.memory.tidy_generations += 1;
                let fewest = (SLICE_SWEEPS.tour[0] * cities as f64) as usize + 1;
                let most = (phases.round.steps / TIDY_PARTS) as usize;
                let steps = (TIDY_SWEEPS.tour * cities).min(most).max(fewest);
                (done / f64::from(TIDY_GENERATIONS - 1), steps)
            }
        };
        self.network.total_weight = TIDY_TOTAL_WEIGHT;
        self.annealing = Annealing {
            steps,
            // Only the total can still fall, and it has a small weight in the cost.
            temperature: self.network.unit * TIDY_TOTAL_WEIGHT * fade(TIDY_TEMPERATURE.tour, share),
            smoothing: self.network.unit * TIDY_SMOOTHING,
            record: self.memory.best,
            ..Annealing::default()
        };
        let best = population.best().unwrap_or(0);
        let (value, _) = population.rank(best);
        self.tidies_incumbent = self.memory.best.is_some_and(|(record, _)| value > record);
        self.parents = vec![best; self.budget.lanes];
    }

    /// Chooses the best `count` under this generation's smoothing. If there are fewer, some repeat.
    fn choose_best(&mut self, population: &Population, count: usize) {
        let total_weight = self.network.total_weight();
        let mut balance = SmoothMax::default();
        let cost = |member: usize| {
            let lengths = bytemuck::cast_slice(population.score(member).lengths());
            balance.set_multipliers(self.memory.multipliers.of(member));
            balance.reset(total_weight, self.annealing.smoothing, lengths);
            balance.cost(lengths)
        };
        let mut ranked = Vec::from_iter(0..population.len());
        let costs = Vec::from_iter((0..population.len()).map(cost));
        ranked.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        self.parents = ranked.into_iter().cycle().take(count).collect();
    }

    /// Each child's steps in one slice of a phase that takes this share of the round.
    fn slice(&self, phases: &Phases, share: f64, children: usize) -> usize {
        let steps = self.budget.slice(phases.round.steps * share) / children as f64;
        self.budget.within_slice(steps).ceil() as usize
    }

    fn mean_route(&self, population: &Population) -> f64 {
        let ceiling = MAX_ROUTE_PER_CITY * self.network.unit * self.network.cities() as f64;
        (population.score(0).total() as f64 / self.network.salesmen() as f64).clamp(1.0, ceiling)
    }
}
