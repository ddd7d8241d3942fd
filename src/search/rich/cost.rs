//! The cost of a rich subproblem as its routes change.

use super::plan::Plan;
use super::route::{Route, Vehicle};
use super::tuning::{TIE_SHARE, TOTAL_WEIGHT};
use crate::costs::ticks::FOREVER;
use crate::model::Objective;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::rules::rich::Usage;

/// A plane under the price of a change to one route.
#[derive(Clone, Copy, Default)]
pub(super) struct Slopes {
    /// For a unit of an arc's weight, of distance and of toll, for a tick of service, and for a unit of
    /// the first demand.
    pub weight: f64,
    pub distance: f64,
    pub toll: f64,
    pub service: f64,
    pub demand: f64,
    /// What its waiting can take off.
    pub intercept: f64,
}

/// What a route costs beside its part in the balance.
#[derive(Clone, Copy, Default)]
struct Linear {
    fixed: f64,
    per_demand: f64,
    /// The part of the fixed cost that grows with how full he is, ever more slowly; and how full a
    /// tick of work and a unit of demand make him.
    concave: f64,
    fill: [f64; 2],
    /// An idle salesman has a length, and no cost.
    counts_when_idle: bool,
    /// For the parts of [`Usage::paid`].
    rates: [f64; 5],
}

pub(super) struct Cost {
    linear: Vec<Linear>,
    /// None unless the routes are weighed against each other.
    balance: Option<SmoothMax>,
    counts_duration: bool,
    /// Those before the step.
    lengths: Vec<i64>,
    /// The balance's weight of each route, as a step goes on.
    weights: Vec<f64>,
}

impl Linear {
    fn of(vehicle: &Vehicle<'_>, objective: Objective, is_balanced: bool) -> Self {
        let tariff = &vehicle.duty.tariff;
        let weight = if is_balanced { TOTAL_WEIGHT } else { 1.0 };
        // Where waiting hides a detour, a share of it still counts.
        let busy = weight * if is_balanced { 0.5 } else { 1.0 / 32.0 };
        let (fixed, rates) = match objective {
            Objective::Cost => (tariff.fixed as f64, tariff.slopes()),
            _ if vehicle.rich.basic.length.counts_duration => {
                (0.0, [busy, 0.0, 0.0, busy, weight - busy])
            }
            _ => (0.0, [weight, 0.0, 0.0, 0.0, 0.0]),
        };
        Self {
            fixed,
            per_demand: 0.0,
            concave: 0.0,
            fill: [0.0; 2],
            counts_when_idle: objective != Objective::Cost,
            rates,
        }
    }

    #[inline(always)]
    fn at(&self, usage: &Usage) -> f64 {
        let parts = self.rates.iter().zip(usage.paid());
        let mut sum = parts.fold(
            self.fixed + self.per_demand * usage.demand as f64,
            |sum, (rate, amount)| sum + rate * amount as f64,
        );
        if self.concave > 0.0 {
            let by_time = self.fill[0] * (usage.travel + usage.handling) as f64;
            let fill = by_time.max(self.fill[1] * usage.demand as f64).min(1.0);
            sum += self.concave * fill * (2.0 - fill);
        }
        if usage.cities > 0 || self.counts_when_idle {
            sum
        } else {
            0.0
        }
    }
}

impl Cost {
    /// `smoothing` is in ticks, and None unless the routes are balanced. `arc` is a usual one in ticks.
    pub fn new(
        plan: &Plan<'_>,
        objective: Objective,
        smoothing: Option<f64>,
        multipliers: &[f32],
        arc: f64,
    ) -> Self {
        let of = |vehicle| Linear::of(vehicle, objective, smoothing.is_some());
        let mut linear = Vec::from_iter(plan.vehicles.iter().map(of));
        // Where only fixed costs are stated, the travel still orders the stops.
        let least_fixed = linear.iter().map(|own| own.fixed).filter(|&own| own > 0.0);
        let tie = least_fixed
            .reduce(f64::min)
            .map_or(1e-6, |fixed| TIE_SHARE * fixed / arc);
        for own in linear.iter_mut().filter(|own| own.rates == [0.0; 5]) {
            own.rates[0] = tie;
        }
        let lengths = Vec::from_iter(plan.routes.iter().map(|own| plan.rich.length(&own.usage)));
        let balance = smoothing.map(|smoothing| {
            let mut balance = SmoothMax::default();
            balance.set_multipliers(multipliers);
            balance.reset(Some(0.0), smoothing, &lengths);
            balance
        });
        Self {
            weights: balance
                .as_ref()
                .map_or(Vec::new(), |own| own.weights().to_vec()),
            counts_duration: plan.rich.basic.length.counts_duration,
            linear,
            balance,
            lengths,
        }
    }

    /// Lets each salesman pay this share of his fixed cost by how full he is. A step can then change
    /// the mix of vehicles, which the whole fixed costs would freeze. Where time limits him too, the
    /// first stops pay most, and that drains the routes that are not needed.
    pub fn spread_fixed_costs(&mut self, plan: &Plan<'_>, share: f64) {
        let inverse = |most: i64| f64::from((1..FOREVER / 2).contains(&most)) / most.max(1) as f64;
        for (own, Vehicle { limits, duty, .. }) in self.linear.iter_mut().zip(&plan.vehicles) {
            let shift = limits.shift[1].latest - limits.shift[0].earliest;
            let time = shift.min(limits.max_length).min(duty.most.duration);
            let capacity = limits
                .capacities
                .first()
                .filter(|_| duty.reloads.depots.is_empty());
            own.fill = [time, capacity.copied().unwrap_or(FOREVER)].map(inverse);
            match own.fill {
                [0.0, 0.0] => continue,
                [0.0, per_demand] => own.per_demand = share * own.fixed * per_demand,
                _ => own.concave = share * own.fixed,
            }
            own.fixed *= 1.0 - share;
        }
    }

    #[inline(always)]
    fn length(&self, usage: &Usage) -> i64 {
        if self.counts_duration {
            usage.duration
        } else {
            usage.travel
        }
    }

    /// What a route would cost its salesman, apart from the balance.
    #[inline(always)]
    pub fn of_usage(&self, route: usize, usage: &Usage) -> f64 {
        self.linear[route].at(usage)
    }

    /// What it would cost to bring a route to this usage.
    #[inline(always)]
    pub fn price(&self, route: usize, now: &Usage, usage: &Usage) -> f64 {
        let price = self.of_usage(route, usage) - self.of_usage(route, now);
        self.balance.as_ref().map_or(price, |own| {
            price + own.scale() * (own.weight_at(route, self.length(usage)) - self.weights[route])
        })
    }

    #[inline(always)]
    pub fn slopes(&self, index: usize, route: &Route, vehicle: &Vehicle<'_>) -> Slopes {
        let linear = &self.linear[index];
        let [mut travel, distance, toll, handling, mut duration] = linear.rates;
        if let Some(balance) = &self.balance {
            let rate = balance.scale() * self.weights[index] * balance.in_smoothing(1);
            *(if self.counts_duration {
                &mut duration
            } else {
                &mut travel
            }) += rate;
        }
        let wait = (route.usage.duration - route.busy).max(0);
        let opening = match route.usage.cities {
            0 => {
                linear.at(&Usage {
                    cities: 1,
                    ..route.usage
                }) - linear.at(&route.usage)
            }
            _ => 0.0,
        };
        let has_table = vehicle.profile.distances.is_some();
        Slopes {
            weight: (travel + duration) * vehicle.limits.pace as f64
                + if has_table { 0.0 } else { distance },
            distance: if has_table { distance } else { 0.0 },
            toll,
            service: handling + duration,
            demand: linear.per_demand,
            intercept: opening - duration * wait as f64,
        }
    }

    /// What a unit of weight costs on a route, with its usual share of distance and of toll.
    pub fn per_weight(&self, index: usize, route: &Route, vehicle: &Vehicle<'_>) -> f64 {
        let (own, usage) = (self.slopes(index, route, vehicle), route.usage);
        let weights = (usage.travel / vehicle.limits.pace).max(1) as f64;
        own.weight + (own.distance * usage.distance as f64 + own.toll * usage.toll as f64) / weights
    }

    /// Takes note of a route that has been settled.
    #[inline(always)]
    pub fn follow(&mut self, plan: &Plan<'_>, route: usize) {
        if let Some(balance) = &self.balance {
            self.weights[route] = balance.weight_at(route, self.length(&plan.routes[route].usage));
        }
    }

    /// The change since the step began. With `is_linear` the balance counts as `price` counts it.
    #[inline(always)]
    pub fn change(&self, plan: &Plan<'_>, is_linear: bool) -> f64 {
        let (mut change, mut weight) = (0.0, 0.0);
        for (&route, former) in plan.touched.iter().zip(&plan.former) {
            change += self.of_usage(route, &plan.routes[route].usage)
                - self.of_usage(route, &former.usage);
            weight += self
                .balance
                .as_ref()
                .map_or(0.0, |own| self.weights[route] - own.weight(route));
        }
        match &self.balance {
            Some(balance) if is_linear => change + balance.scale() * weight,
            Some(balance) => change + balance.change(weight, 0),
            None => change,
        }
    }

    /// Ends a step.
    pub fn close(&mut self, plan: &mut Plan<'_>, is_kept: bool) {
        if !is_kept {
            plan.undo();
        }
        for &route in &plan.touched {
            self.lengths[route] = self.length(&plan.routes[route].usage);
        }
        if let Some(balance) = &mut self.balance {
            if is_kept && balance.update(plan.touched.iter().copied(), &self.lengths) {
                self.weights.copy_from_slice(balance.weights());
            }
            plan.touched
                .iter()
                .for_each(|&route| self.weights[route] = balance.weight(route));
        }
        plan.keep();
    }

    /// Those of the routes between two steps.
    pub fn lengths(&self) -> &[i64] {
        &self.lengths
    }
}
