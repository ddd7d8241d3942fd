//! The cost of a subproblem as its routes change, and whether a change is kept.

use super::penalties::Penalties;
use super::routes::{RouteStatistics, Routes};
use super::tuning::TOTAL_WEIGHT;
use crate::operators::routes::smooth_max::SmoothMax;

/// Where waiting hides a detour, this small share of it still counts.
const BUSY_SHARE: i64 = 32;

/// The price of a city on a route, as a function of its detour and its service.
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// For a unit of weight, and for a tick of service.
    pub slope: f64,
    pub rate: f64,
    pub intercept: f64,
}

impl Line {
    pub const BARRED: Self = Self {
        slope: 0.0,
        rate: 0.0,
        intercept: f64::INFINITY,
    };
}

/// A sub-route stands for its whole route as if each of its siblings changed like it, since they
/// change at the same time.
#[derive(Clone, Copy)]
struct Whole {
    siblings: i64,
    rest: i64,
}

impl Whole {
    #[inline(always)]
    fn length(self, own: i64) -> i64 {
        self.siblings * own + self.rest
    }
}

pub(super) struct CostEvaluator {
    balance: SmoothMax,
    is_min_max: bool,
    wholes: Vec<Whole>,
    /// Those of the whole routes, before the step.
    lengths: Vec<i64>,
    /// The balance's weight of each route, as a step goes on.
    weights: Vec<f64>,
    /// What a tick costs on each route, to first order.
    rates: Vec<f64>,
    /// What the cost of a tick is on average, which scales the temperature.
    pub mean_rate: f64,
    pub violations: Vec<usize>,
    /// With none, no step may break a rule.
    pub penalties: Option<Penalties>,
}

impl CostEvaluator {
    /// `smoothing` is None for min-sum. The multipliers are the salesmen's.
    pub fn new(routes: &mut Routes<'_>, smoothing: Option<f64>, multipliers: &[f32]) -> Self {
        let (mut wholes, mut lengths, mut shares) = (Vec::new(), Vec::new(), Vec::new());
        for (part, own) in routes.sub_routes.iter().zip(routes.lengths()) {
            let (siblings, length) = match smoothing.and(part.route_length) {
                Some(length) => (part.siblings as i64, length),
                None => (1, own),
            };
            let rest = length - siblings * own;
            wholes.push(Whole { siblings, rest });
            lengths.push(length);
            let multiplier = multipliers.get(part.salesman).unwrap_or(&0.0);
            shares.push(multiplier - (part.siblings as f32).ln());
        }
        let mut balance = SmoothMax::default();
        balance.set_multipliers(&shares);
        let total_weight = smoothing.map(|_| TOTAL_WEIGHT);
        balance.reset(total_weight, smoothing.unwrap_or(1.0), &lengths);
        let count = routes.len();
        let mut cost = Self {
            balance,
            is_min_max: smoothing.is_some(),
            mean_rate: wholes.iter().map(|own| own.siblings as f64).sum::<f64>() / count as f64,
            wholes,
            lengths,
            weights: vec![0.0; count],
            rates: vec![1.0; count],
            violations: (0..count)
                .map(|route| routes.violations(route, false))
                .collect(),
            penalties: None,
        };
        cost.restore_weights(0..count);
        cost
    }

    /// From now on a step may break the rules that have penalties, or none.
    pub fn set_penalties(&mut self, routes: &mut Routes<'_>, penalties: Option<Penalties>) {
        self.penalties = penalties;
        for route in 0..routes.len() {
            self.violations[route] = self.violations_of(routes, route);
        }
    }

    #[inline(always)]
    fn violations_of(&self, routes: &mut Routes<'_>, route: usize) -> usize {
        routes.violations(route, self.penalties.is_some())
    }

    #[inline(always)]
    fn change_of_penalties(&self, routes: &Routes<'_>) -> f64 {
        self.penalties
            .as_ref()
            .map_or(0.0, |own| own.change(routes))
    }

    /// What a route pays for lateness, length and forbidden arcs.
    #[inline(always)]
    pub fn penalty_of_travel(&self, route: usize) -> f64 {
        self.penalties
            .as_ref()
            .map_or(0.0, |own| own.of_travel(route))
    }

    /// Takes the weights of these routes from the balance.
    #[inline(always)]
    fn restore_weights(&mut self, routes: impl Iterator<Item = usize>) {
        if self.is_min_max {
            routes.for_each(|route| self.set_weight(route, self.balance.weight(route)));
        }
    }

    #[inline(always)]
    fn set_weight(&mut self, route: usize, weight: f64) {
        self.weights[route] = weight;
        self.rates[route] = self.rate_at(route, weight);
    }

    #[inline(always)]
    fn rate_at(&self, route: usize, weight: f64) -> f64 {
        let (balance, siblings) = (&self.balance, self.wholes[route].siblings);
        balance.scale() * weight * balance.in_smoothing(siblings) + TOTAL_WEIGHT * siblings as f64
    }

    #[inline(always)]
    fn weight_at(&self, route: usize, length: i64) -> f64 {
        let whole = self.wholes[route].length(length);
        self.balance.weight_at(route, whole)
    }

    /// What a route adds to the total in the cost.
    #[inline(always)]
    fn effort(&self, route: usize, length: i64, busy: i64) -> i64 {
        match self.is_min_max {
            true => self.wholes[route].siblings * (length + busy) / 2,
            false => length - (length - busy) / BUSY_SHARE,
        }
    }

    #[inline(always)]
    fn effort_of(&self, route: usize, stats: &RouteStatistics) -> i64 {
        self.effort(route, stats.length, stats.totals.busy())
    }

    /// Settles a route that has changed.
    #[inline(always)]
    pub fn follow(&mut self, routes: &mut Routes<'_>, route: usize) {
        routes.settle(route);
        if let Some(penalties) = &mut self.penalties {
            penalties.follow(routes, route);
        }
        if self.is_min_max {
            self.set_weight(route, self.weight_at(route, routes.stats[route].length));
        }
    }

    pub fn follow_touched(&mut self, routes: &mut Routes<'_>) {
        for index in 0..routes.touched.len() {
            self.follow(routes, routes.touched[index].route);
        }
    }

    /// What it would cost to bring a route to this length and this much work.
    #[inline(always)]
    pub fn price(&self, route: usize, now: &RouteStatistics, length: i64, busy: i64) -> f64 {
        let effort = (self.effort(route, length, busy) - self.effort_of(route, now)) as f64;
        if !self.is_min_max {
            return effort;
        }
        let weight = self.weight_at(route, length) - self.weights[route];
        self.balance.scale() * weight + TOTAL_WEIGHT * effort
    }

    /// The gain in weight and in effort since the step began.
    #[inline(always)]
    fn gains(&self, routes: &Routes<'_>) -> (f64, i64) {
        let (mut weight, mut effort) = (0.0, 0);
        for touched in &routes.touched {
            let (route, now) = (touched.route, &routes.stats[touched.route]);
            weight = weight + self.weights[route] - self.balance.weight(route);
            effort += self.effort_of(route, now) - self.effort_of(route, &touched.stats);
        }
        (weight, effort)
    }

    /// The change in cost since the step began.
    pub fn change(&self, routes: &Routes<'_>) -> f64 {
        let (weight, effort) = self.gains(routes);
        self.balance.change(weight, effort) + self.change_of_penalties(routes)
    }

    /// The most that the next city may cost if the step is to end under `threshold`. `owed`
    /// is the service of the cities after that one.
    #[inline(always)]
    pub fn allowance(&self, routes: &Routes<'_>, mut owed: i64, threshold: f64) -> f64 {
        let (weight, effort) = self.gains(routes);
        let threshold = threshold - self.change_of_penalties(routes);
        if routes.rules.counts_waits() {
            let waits = routes.touched_routes().map(|own| routes.stats[own].wait());
            owed = (owed - waits.sum::<i64>()).max(0);
        }
        if !self.is_min_max {
            return threshold - (effort + owed) as f64;
        }
        // A step that is kept changes the weights little, so the logarithm counts as a line.
        let rates = routes.touched_routes().map(|route| self.rates[route]);
        let least_owed = rates.fold(self.mean_rate, f64::min) * owed as f64;
        threshold - self.balance.scale() * weight - TOTAL_WEIGHT * effort as f64 - least_owed
    }

    /// A line under the price of a city on this route. It touches the price at no detour and no
    /// service, unless the route has waiting to use up or a penalty to lose.
    #[inline(always)]
    pub fn line(&self, route: usize, now: &RouteStatistics, pace: i64) -> Line {
        let rate = self.rates[route];
        Line {
            slope: rate * pace as f64,
            rate,
            intercept: -rate * now.wait() as f64 - self.penalty_of_travel(route),
        }
    }

    /// Those that the touched routes had before the step.
    #[inline(always)]
    pub fn former_violations(&self, routes: &Routes<'_>) -> usize {
        let touched = routes.touched_routes();
        touched.map(|route| self.violations[route]).sum()
    }

    /// Ends a step. It is kept if it mends a violation, or if it `is_wanted` and makes none.
    pub fn close(&mut self, routes: &mut Routes<'_>, is_wanted: bool) -> bool {
        let bar = self.former_violations(routes) + usize::from(is_wanted);
        let now = (0..routes.touched.len())
            .map(|own| self.violations_of(routes, routes.touched[own].route));
        let is_kept = bar > 0 && now.sum::<usize>() < bar;
        match is_kept {
            true => self.commit(routes),
            false => self.cancel(routes),
        }
        is_kept
    }

    fn commit(&mut self, routes: &mut Routes<'_>) {
        for index in 0..routes.touched.len() {
            let route = routes.touched[index].route;
            self.lengths[route] = self.wholes[route].length(routes.stats[route].length);
            self.violations[route] = self.violations_of(routes, route);
        }
        self.penalties.iter_mut().for_each(|own| own.commit(routes));
        self.balance.update(routes.touched_routes(), &self.lengths);
        self.restore_weights(0..routes.len());
        routes.keep();
    }

    /// Panics unless it follows the routes, between two steps.
    pub fn recount(&self, routes: &mut Routes<'_>) {
        for (route, whole) in self.wholes.iter().enumerate() {
            assert_eq!(
                self.lengths[route],
                whole.length(routes.stats[route].length)
            );
            assert_eq!(self.violations[route], self.violations_of(routes, route));
        }
        self.penalties.iter().for_each(|own| own.recount(routes));
        assert!(self.balance.agrees_with(&self.lengths, &self.weights));
    }

    pub fn cancel(&mut self, routes: &mut Routes<'_>) {
        routes.undo();
        self.penalties.iter_mut().for_each(|own| own.cancel(routes));
        self.restore_weights(routes.touched_routes());
        routes.keep();
    }
}
