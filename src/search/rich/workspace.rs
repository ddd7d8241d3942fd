//! Anneals one subproblem of a rich problem.

use super::Tables;
use super::cost::Cost;
use super::insertion::Insertion;
use super::job::{job_of, prize_of, shortage_of};
use super::plan::Plan;
use super::tuning::*;
use crate::costs::matrix::FORBIDDEN;
use crate::costs::ticks::FOREVER;
use crate::engine::Clock;
use crate::model::Objective;
use crate::population::rank_of;
use crate::random::Random;
use crate::search::anneal::schedule::fade;
use crate::search::anneal::squeeze::Squeezed;
use crate::search::anneal::{Cooling, Temperature};
use crate::search::decompose::{SubRoute, Subproblem};
use crate::search::fleet::annealing::{Aim, Annealing, Standing};

pub(in crate::search) struct Workspace<'a> {
    pub(super) tables: &'a Tables,
    pub(super) plan: Plan<'a>,
    pub(super) cost: Cost,
    pub(super) insertion: Insertion<'a>,
    pub(super) annealing: Annealing,
    pub(super) random: Random,
    objective: Objective,
    pub(super) tuning: Tuning,
    /// Those of the subproblem, served or not.
    pub(super) cities: Vec<u32>,
    /// A usual arc, in ticks and as a cost.
    arc: f64,
    pub(super) unit: f64,
    /// Turns a cost into the weight of a detour that has it.
    pub(super) weight_per_cost: f64,
    /// The least that a tick of service costs.
    pub(super) service_price: f64,
    /// What a unit of priority weighs beside a city.
    pub(super) priority_weight: f64,
    /// In ticks, and 0 unless the routes are balanced.
    pub smoothing: f64,
    /// A limit on the length of every route, beside its own.
    pub(super) ceiling: i64,
    /// The cities of a usual trip.
    pub(super) mean_size: usize,
    pub(super) has_prizes: bool,
    /// What the prizes are multiplied by for now.
    pub(super) prize_factor: f64,
    /// Whether the salesmen differ.
    pub(super) has_kinds: bool,
    pub(super) has_reloads: bool,
    has_minimum: bool,
    /// Whether it would take too long to try each job on every route.
    pub(super) is_large: bool,
    /// The cities that the routes lack.
    pub(super) missing: usize,
    /// The jobs that are out and should not be, and what all that are out count and cost.
    pub(super) unassigned: Vec<u32>,
    pub(super) shortage: i64,
    pub(super) prizes: i64,
    /// For each job, how often it could not be served.
    pub(super) failures: Vec<i64>,
    /// In one step: the jobs that are out, those among them that were out before, and those that stay out.
    pub(super) removed: Vec<u32>,
    pub(super) tried: Vec<u32>,
    pub(super) left: Vec<u32>,
    pub(super) gaps: Vec<u32>,
    pub(super) drafts: [Vec<u32>; 2],
    pub(super) labels: Vec<(f64, usize)>,
    /// For each route, the stamp of the last job that was tried on it.
    pub(super) tried_at: Vec<u64>,
    pub(super) stamp: u64,
    /// The nodes of each route in the best state so far.
    kept: Vec<Vec<u32>>,
}

/// As a weight. It follows both how close the cities lie and how far the routes go between them.
fn usual_weight(tables: &Tables, plan: &Plan<'_>, cities: &[u32]) -> f64 {
    let mean = |weights: &mut dyn Iterator<Item = u32>| {
        let allowed = weights.filter(|&weight| weight != FORBIDDEN);
        let (sum, count) = allowed.fold((0.0, 0.0), |(sum, count), own| {
            (sum + f64::from(own), count + 1.0)
        });
        (sum > 0.0).then(|| sum / count)
    };
    let near = |&city: &u32| {
        Some(plan.vehicles[0].weight(city, tables.around(city).take(UNIT_RANK).last()?))
    };
    let spacing = mean(&mut cities.iter().filter_map(near));
    let busy = plan.routes.iter().filter(|own| own.usage.cities > 0);
    let arc = mean(&mut busy.flat_map(|own| own.weights.iter().copied()));
    let weights = arc.or(spacing).zip(spacing.or(arc));
    weights.map_or(1.0, |(arc, spacing)| (arc * spacing).sqrt())
}

impl<'a> Workspace<'a> {
    pub fn new(
        tables: &'a Tables,
        subproblem: &'a Subproblem,
        objective: Objective,
        annealing: Annealing,
        multipliers: &[f32],
        random: Random,
    ) -> Self {
        let (rich, plan) = (&*tables.rich, Plan::new(tables, subproblem));
        let served = plan
            .routes
            .iter()
            .flat_map(|own| own.inner())
            .filter(|&&own| rich.is_city[own as usize]);
        let cities = Vec::from_iter(
            served
                .chain(
                    subproblem
                        .unassigned
                        .iter()
                        .flat_map(|&job| rich.pairs.job(job)),
                )
                .copied(),
        );
        let weight = usual_weight(tables, &plan, &cities);
        let pace = plan
            .vehicles
            .iter()
            .map(|own| own.limits.pace)
            .min()
            .unwrap_or(1) as f64;
        let service = cities
            .iter()
            .map(|&city| rich.basic.length.service(city) as f64)
            .sum::<f64>();
        // Where the cities all but coincide, service alone tells the routes apart.
        let arc = (weight * pace)
            .max(0.02 * service / cities.len().max(1) as f64)
            .max(1.0);
        let most_smoothing = annealing
            .most_smoothing
            .map_or(f64::INFINITY, |most| most.max(LEAST_SMOOTHING * arc));
        let smoothing = annealing
            .smoothing
            .map(|own| (SMOOTHING_FACTOR * own * arc).min(most_smoothing));
        let own = |part: &SubRoute| multipliers.get(part.salesman).copied().unwrap_or(0.0);
        let multipliers = Vec::from_iter(subproblem.sub_routes.iter().map(own));
        let busy = plan.routes.iter().filter(|own| own.usage.cities > 0);
        let [trips, size] = busy.fold([0, 0], |[trips, size], own| {
            [
                trips + own.legs() - own.usage.cities,
                size + own.usage.cities,
            ]
        });
        let priorities = cities
            .iter()
            .map(|&city| rich.priorities.amounts[city as usize])
            .filter(|&own| own > 0);
        let mut workspace = Self {
            tables,
            cost: Cost::new(&plan, objective, smoothing, &multipliers, arc),
            insertion: Insertion::new(),
            annealing,
            random,
            objective,
            tuning: USUAL,
            arc,
            unit: 0.0,
            weight_per_cost: 0.0,
            service_price: 0.0,
            priority_weight: priorities
                .min()
                .map_or(0.0, |least| PRIORITY_WEIGHT / least as f64),
            smoothing: smoothing.unwrap_or(0.0),
            ceiling: FOREVER,
            mean_size: size.checked_div(trips).unwrap_or(LONGEST_STRING),
            has_prizes: cities
                .iter()
                .any(|&city| !rich.prizes.is_required[city as usize]),
            has_kinds: plan.kinds.iter().any(|&kind| kind != plan.kinds[0]),
            has_reloads: plan
                .vehicles
                .iter()
                .any(|own| !own.duty.reloads.depots.is_empty()),
            has_minimum: plan.vehicles.iter().any(|own| own.limits.min_cities > 0),
            is_large: cities.len() > MOST_THOROUGH_CITIES,
            prize_factor: 1.0,
            missing: 0,
            unassigned: Vec::new(),
            shortage: 0,
            prizes: 0,
            failures: vec![0; rich.is_city.len()],
            removed: Vec::new(),
            tried: Vec::new(),
            left: Vec::new(),
            gaps: Vec::new(),
            drafts: Default::default(),
            labels: Vec::new(),
            tried_at: vec![0; plan.len()],
            stamp: 0,
            kept: Vec::new(),
            cities,
            plan,
        };
        workspace.set_units(arc / pace);
        workspace.follow_progress();
        workspace
    }

    /// Sets what changes as a cooling from scratch goes on. Any other has that of the end.
    fn follow_progress(&mut self) {
        let progress = self.annealing.progress.unwrap_or(1.0);
        let left_of = |span: f64| (1.0 - progress / span).max(0.0);
        self.cost
            .spread_fixed_costs(&self.plan, left_of(SPREAD_UNTIL));
        self.prize_factor = 1.0 + PRIZE_BONUS * left_of(PRIZE_BONUS_UNTIL);
        self.tuning = match self.objective {
            Objective::MinMax if self.has_reloads && !self.plan.rich.basic.time.binds => {
                FOR_BALANCED_TRIPS
            }
            Objective::MinMax => FOR_MIN_MAX,
            _ if self.has_kinds || self.has_prizes => FOR_CHOICES,
            _ => USUAL,
        };
        self.unit *= fade(self.tuning.temperature_factors, progress);
    }

    /// Takes what a usual arc and a tick of service cost from the routes that are in use.
    fn set_units(&mut self, weight: f64) {
        let plan = &self.plan;
        let is_any_busy = plan.routes.iter().any(|own| own.usage.cities > 0);
        let in_use =
            (0..plan.len()).filter(|&route| plan.routes[route].usage.cities > 0 || !is_any_busy);
        let slopes = |route: usize| {
            self.cost
                .slopes(route, &plan.routes[route], &plan.vehicles[route])
        };
        let per_weight = |route: usize| {
            self.cost
                .per_weight(route, &plan.routes[route], &plan.vehicles[route])
        };
        let mut rate = in_use.clone().map(per_weight).sum::<f64>() / in_use.count() as f64;
        self.service_price = (0..plan.len())
            .map(|route| slopes(route).service)
            .fold(f64::INFINITY, f64::min);
        if self.smoothing > 0.0 {
            (rate, self.service_price) = (self.arc / weight, 0.0);
        }
        (self.unit, self.weight_per_cost) = (rate * weight, 1.0 / rate);
    }

    /// Returns the nodes of each route.
    pub fn improve(&mut self, clock: &Clock<'_>) -> Vec<Vec<u32>> {
        self.shed();
        self.fill();
        self.kept = self.nodes();
        let is_complete = self.is_complete();
        match self.annealing.aim {
            _ if self.cities.is_empty() => {}
            Aim::Anneal | Aim::Complete => self.anneal(clock),
            Aim::Squeeze(time_slice) if is_complete => {
                let temperature = Temperature(SQUEEZE_TEMPERATURE.fleet * self.unit);
                time_slice.squeeze(self, self.cities.len(), temperature, clock);
            }
            Aim::Squeeze(_) => {}
            Aim::Tidy => {
                self.ceiling = self.longest();
                self.anneal(clock);
            }
        }
        std::mem::take(&mut self.kept)
    }

    fn nodes(&self) -> Vec<Vec<u32>> {
        self.plan
            .routes
            .iter()
            .map(|own| own.inner().to_vec())
            .collect()
    }

    fn longest(&self) -> i64 {
        self.cost.lengths().iter().copied().max().unwrap_or(0)
    }

    #[inline]
    pub(super) fn settle(&mut self, route: usize) {
        let lacked = self.plan.shortfall(route);
        self.plan.settle(route);
        self.cost.follow(&self.plan, route);
        self.missing = (self.missing + self.plan.shortfall(route)).saturating_sub(lacked);
    }

    #[inline]
    pub(super) fn count_missing(&mut self) {
        if self.has_minimum {
            self.missing = (0..self.plan.len())
                .map(|route| self.plan.shortfall(route))
                .sum();
        }
    }

    pub(super) fn count_left_out(&mut self) {
        let rich = self.plan.rich;
        let out = self
            .cities
            .iter()
            .filter(|&&city| self.plan.is_out(city) && job_of(rich, city) == city);
        self.shortage = out.clone().map(|&job| shortage_of(rich, job)).sum();
        self.prizes = out.map(|&job| prize_of(rich, job)).sum();
    }

    fn keeps_rules(&self, route: usize) -> bool {
        let own = &self.plan.routes[route];
        own.usage.cities == 0 || (own.is_sound && self.plan.rich.length(&own.usage) <= self.ceiling)
    }

    /// Whether the touched routes keep the rules. Even taking a city out can make one late, where a
    /// detour is quicker than the direct way.
    pub(super) fn is_sound(&self) -> bool {
        self.plan
            .touched
            .iter()
            .all(|&route| self.keeps_rules(route))
    }

    /// Takes jobs off each route until it keeps the rules. Returns those.
    fn shed(&mut self) -> Vec<u32> {
        let mut shed = Vec::new();
        for route in 0..self.plan.len() {
            while !self.keeps_rules(route) {
                let cities = self.plan.routes[route]
                    .inner()
                    .iter()
                    .filter(|&&own| self.plan.rich.is_city[own as usize]);
                let place = self.random.below(self.plan.routes[route].usage.cities);
                self.removed.clear();
                self.removed.extend(cities.skip(place).take(1));
                self.plan.take_out(self.removed[0]);
                self.complete_jobs();
                self.settle(route);
                shed.extend(&self.removed);
            }
            self.cost.close(&mut self.plan, true);
        }
        self.count_missing();
        shed
    }

    fn standing(&self) -> Standing {
        let (plan, lengths) = (&self.plan, self.cost.lengths());
        let rank = |objective| {
            let routes = plan.routes.iter().zip(&plan.vehicles);
            let costs = routes.map(|(route, vehicle)| plan.rich.cost(&route.usage, vehicle.limits));
            let cost = if objective == Objective::Cost {
                self.prizes + costs.sum::<i64>()
            } else {
                0
            };
            rank_of(
                objective,
                self.longest() as u64,
                lengths.iter().sum::<i64>() as u64,
                cost as u64,
            )
        };
        let objective = self.annealing.record.and(self.annealing.objective);
        Standing {
            violations: self.missing,
            unassigned: self.shortage as usize,
            rank: objective.map(rank).unwrap_or_default(),
        }
    }

    /// Keeps the last state, unless an earlier one had fewer defects or beat both it and the record.
    fn anneal(&mut self, clock: &Clock<'_>) {
        let mut best = self.standing();
        let cooling = Cooling {
            steps: (self.annealing.sweeps * self.cities.len() as f64).ceil() as usize,
            batch: BATCH,
            unit: self.unit,
            temperatures: self.annealing.temperatures,
        };
        cooling.run(clock, |steps, temperature| {
            if matches!(self.annealing.aim, Aim::Complete) && best.defects().is_none() {
                return;
            }
            for _ in 0..steps {
                let threshold = temperature.threshold(&mut self.random);
                for turn in 0..=EXCHANGES {
                    let has_changed = if turn == 0 {
                        self.ruin_and_recreate(threshold)
                    } else {
                        self.exchange(threshold)
                    };
                    let now = has_changed.then(|| self.standing());
                    if let Some(now) = now.filter(|&now| self.annealing.prefers(now, best)) {
                        (best, self.kept) = (now, self.nodes());
                    }
                }
            }
            if cfg!(debug_assertions) {
                self.plan.recount();
            }
        });
        if !self.annealing.prefers(best, self.standing()) {
            self.kept = self.nodes();
        }
    }
}

/// The limit is one more rule, and what it pushes out is unassigned.
impl Squeezed for Workspace<'_> {
    fn is_complete(&mut self) -> bool {
        self.missing == 0 && self.unassigned.is_empty()
    }

    fn tighten(&mut self) -> bool {
        self.kept = self.nodes();
        self.ceiling = self.longest() - 1;
        self.unassigned = self.shed();
        self.count_left_out();
        self.cost = Cost::new(&self.plan, self.objective, None, &[], self.arc);
        !self.unassigned.is_empty() && self.longest() <= self.ceiling
    }

    fn step(&mut self, temperature: Temperature, _opens_batch: bool) {
        let threshold = temperature.threshold(&mut self.random);
        self.ruin_and_recreate(threshold);
        self.exchange(threshold);
    }
}
