//! Anneals one subproblem.

use super::annealing::{Aim, Annealing, Penalising, Standing};
use super::cost_evaluator::CostEvaluator;
use super::insertion::Insertion;
use super::map::Map;
use super::penalties::Penalties;
use super::routes::Routes;
use super::tuning::*;
use crate::engine::Clock;
use crate::population::rank_of;
use crate::random::Random;
use crate::search::anneal::squeeze::Squeezed;
use crate::search::anneal::{BATCH, Cooling, Temperature};
use crate::search::decompose::Subproblem;

pub(super) struct Workspace<'a> {
    pub routes: Routes<'a>,
    pub cost: CostEvaluator,
    pub insertion: Insertion,
    pub annealing: Annealing,
    pub random: Random,
    /// A usual arc, as a cost.
    pub unit: f64,
    /// Turns a cost into the weight of a detour that has it.
    pub weight_per_cost: f64,
    /// In ticks, and 0 for min-sum.
    pub smoothing: f64,
    pub mean_size: usize,
    pub has_minimum: bool,
    /// The sum over the routes.
    pub violations: usize,
    pub unassigned: Vec<u32>,
    /// For each city, how often it could not be served.
    pub failures: Vec<i64>,
    /// In one step: the cities that are out, the unassigned among them, and those that did not fit.
    pub removed: Vec<u32>,
    pub tried: Vec<u32>,
    pub left: Vec<u32>,
    /// What repacking may still spend.
    pub packing_budget: i64,
    /// The cities of each route in the best state so far.
    pub kept: Vec<Vec<u32>>,
}

/// In ticks. It follows both how close the cities lie and how far the routes go between them.
fn unit_of(routes: &Routes<'_>) -> f64 {
    let map = routes.map;
    let paces = routes.sub_routes.iter().map(|own| own.limits.pace);
    let cities = || 0..map.cities as u32;
    let served = cities().filter(|&city| routes.route_of(city).is_some());
    let mut steps = Vec::from_iter(served.map(|city| routes.at(city).step));
    if steps.is_empty() {
        steps.extend(cities().map(|city| map.row(city)[(city as usize + 1) % map.cities] / 8));
    }
    steps.retain(|&step| step < map.rules.arcs.weight);
    let arc = steps.iter().map(|&step| f64::from(step)).sum::<f64>() / steps.len().max(1) as f64;
    let weight = match map.spacing {
        0.0 => arc,
        spacing => (arc * spacing).sqrt(),
    };
    let travel = paces.min().unwrap_or(1) as f64 * weight;
    let service: f64 = cities().map(|city| routes.service(city) as f64).sum();
    // Where the cities all but coincide, service alone tells the routes apart.
    let least = 0.02 * (service / map.cities.max(1) as f64);
    travel.max(least).max(1.0)
}

impl<'a> Workspace<'a> {
    pub fn new(
        map: &'a Map,
        subproblem: &'a Subproblem,
        annealing: Annealing,
        multipliers: &[f32],
        random: Random,
    ) -> Self {
        let mut routes = Routes::new(map, &subproblem.sub_routes);
        let unit = unit_of(&routes);
        let most_smoothing = annealing
            .most_smoothing
            .map_or(f64::INFINITY, |most| most.max(LEAST_SMOOTHING * unit));
        let smoothing = annealing
            .smoothing
            .map(|smoothing| (smoothing * unit).min(most_smoothing));
        let cost = CostEvaluator::new(&mut routes, smoothing, multipliers);
        let busy = (0..routes.len()).filter(|&route| routes.size(route) > 0);
        let unassigned = subproblem.unassigned.iter();
        Self {
            insertion: Insertion::new(&routes),
            unit: unit * cost.mean_rate,
            weight_per_cost: 1.0 / (cost.mean_rate * routes.limits(0).pace as f64),
            smoothing: smoothing.unwrap_or(0.0),
            mean_size: map.cities / busy.count().max(1),
            has_minimum: (0..routes.len()).any(|route| routes.limits(route).min_cities > 0),
            routes,
            cost,
            annealing,
            random,
            violations: 0,
            unassigned: unassigned.map(|&place| map.site_of_city(place)).collect(),
            failures: vec![0; map.cities],
            removed: Vec::new(),
            tried: Vec::new(),
            left: Vec::new(),
            packing_budget: 0,
            kept: Vec::new(),
        }
    }

    /// Returns the cities of each route.
    pub fn improve(&mut self, clock: &Clock<'_>) -> Vec<Vec<u32>> {
        self.fill();
        self.recount_if_debugging();
        self.kept = self.cities();
        let is_complete = self.is_complete();
        match self.annealing.aim {
            Aim::Anneal | Aim::Complete => self.anneal(clock),
            Aim::Squeeze(time_slice) if is_complete => {
                let temperature = Temperature(SQUEEZE_TEMPERATURE.fleet * self.unit);
                time_slice.squeeze(self, self.routes.map.cities, temperature, clock);
            }
            Aim::Squeeze(_) => {}
            Aim::Tidy => {
                self.routes.ceiling = self.routes.longest();
                self.anneal(clock);
            }
        }
        std::mem::take(&mut self.kept)
    }

    pub fn cities(&self) -> Vec<Vec<u32>> {
        let place = |city: u32| self.routes.map.places[city as usize];
        let places = |route: usize| self.routes.cities_of(route).map(place).collect();
        (0..self.routes.len()).map(places).collect()
    }

    fn violating_routes(&self) -> usize {
        let penalties = self.cost.penalties.as_ref();
        penalties.map_or(0, |own| own.violating().count())
    }

    /// Lets the rules be broken at a penalty, and puts in the cities that did not fit.
    fn relax(&mut self) {
        let arc = self.unit / self.cost.mean_rate;
        let penalties = Penalties::new(&mut self.routes, arc, self.unit);
        self.cost.set_penalties(&mut self.routes, Some(penalties));
        self.fill();
    }

    fn adapt(&mut self, factors: [f64; 2]) {
        if let Some(penalties) = &mut self.cost.penalties {
            penalties.adapt(&mut self.routes, factors);
        }
    }

    fn standing(&mut self) -> Standing {
        self.violations = self.cost.violations.iter().sum();
        let routes = &self.routes;
        let rank = |objective| {
            rank_of(
                objective,
                routes.longest() as u64,
                routes.lengths().sum::<i64>() as u64,
                0,
            )
        };
        let objective = self.annealing.record.and(self.annealing.objective);
        Standing {
            violations: self.violations + self.violating_routes(),
            unassigned: self.unassigned.len(),
            rank: objective.map(rank).unwrap_or_default(),
        }
    }

    /// Keeps the last state, unless an earlier one had fewer defects or beat both it and the
    /// record.
    fn anneal(&mut self, clock: &Clock<'_>) {
        let mut best = self.standing();
        let has_penalties = match self.annealing.penalties {
            Penalising::Never => false,
            Penalising::WhereIncomplete => best.defects().is_some(),
            Penalising::WhereComplete => best.defects().is_none(),
        };
        if has_penalties {
            self.relax();
        }
        let mut cooling = Cooling {
            steps: (self.annealing.sweeps * self.routes.map.cities as f64).ceil() as usize,
            batch: BATCH,
            unit: self.unit,
            temperatures: self.annealing.temperatures,
        };
        cooling.run(clock, |steps, temperature| {
            if matches!(self.annealing.aim, Aim::Complete) && best.defects().is_none() {
                return;
            }
            self.make_steps(steps, temperature, &mut best);
            if has_penalties {
                self.keep_unless_worse(&mut best);
                self.adapt(ADAPTATION);
            }
        });
        cooling.steps = (REPAIR_SHARE * cooling.steps as f64) as usize;
        cooling.temperatures[0] = cooling.temperatures[1];
        cooling.run(clock, |steps, temperature| {
            if self.violating_routes() > 0 {
                self.adapt([REPAIR_RISE, 1.0]);
                self.make_steps(steps, temperature, &mut best);
            }
        });
        self.keep_unless_worse(&mut best);
    }

    fn make_steps(&mut self, steps: usize, temperature: Temperature, best: &mut Standing) {
        let is_long = self.mean_size >= LONG_ROUTE.fleet;
        let exchanges = EXCHANGES_PER_STEP.fleet[usize::from(is_long)] as usize;
        for step in 0..steps {
            let threshold = temperature.threshold(&mut self.random);
            let mut has_changed = self.ruin_and_recreate(threshold);
            for _ in 0..exchanges {
                if has_changed {
                    self.keep_if_better(best);
                }
                has_changed = self.exchange(threshold);
            }
            if has_changed || (step == 0 && self.swap_salesmen(threshold)) {
                self.keep_if_better(best);
            }
        }
        let threshold = temperature.threshold(&mut self.random);
        if self.violating_routes() > 0 && self.repack(threshold) {
            self.keep_if_better(best);
        }
        self.recount_if_debugging();
    }

    fn keep_if_better(&mut self, best: &mut Standing) {
        let now = self.standing();
        if self.annealing.prefers(now, *best) {
            (*best, self.kept) = (now, self.cities());
        }
    }

    fn keep_unless_worse(&mut self, best: &mut Standing) {
        let now = self.standing();
        if !self.annealing.prefers(*best, now) {
            (*best, self.kept) = (now, self.cities());
        }
    }
}
