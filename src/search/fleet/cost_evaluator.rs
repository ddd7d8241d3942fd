//! The cost of a subproblem as its routes change, and whether a change is kept.

use super::routes::{RouteStatistics, Routes};
use super::tuning::TOTAL_WEIGHT;
use crate::search::anneal::smooth_max::SmoothMax;

/// Where waiting hides a detour, this small share of it still counts.
const BUSY_SHARE: i64 = 32;

/// The price of a city on a route, as a function of its detour.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub slope: f64,
    pub intercept: f64,
}

impl Line {
    pub const BARRED: Self = Self {
        slope: 0.0,
        intercept: f64::INFINITY,
    };
}

pub(super) struct CostEvaluator {
    balance: SmoothMax,
    is_min_max: bool,
    /// A route stands for its route as if each of its siblings changed like it, since they
    /// change at the same time. These are the two terms of that length, and then the length itself.
    terms: Vec<[i64; 2]>,
    lengths: Vec<i64>,
    /// The balance's weight of each route, as a step goes on.
    weights: Vec<f64>,
    /// What a tick costs on each route, to first order.
    rates: Vec<f64>,
    /// What the cost of a tick is on average, which scales the temperature.
    pub mean_rate: f64,
    pub violations: Vec<usize>,
}

impl CostEvaluator {
    /// `smoothing` is None for min-sum. The multipliers are the salesmen's.
    pub fn new(routes: &mut Routes<'_>, smoothing: Option<f64>, multipliers: &[f32]) -> Self {
        let sub_routes = routes.sub_routes;
        let terms: Vec<[i64; 2]> = sub_routes
            .iter()
            .zip(&routes.stats)
            .map(
                |(route, stats)| match route.route_length.filter(|_| smoothing.is_some()) {
                    Some(length) => [
                        route.siblings as i64,
                        length - route.siblings as i64 * stats.length,
                    ],
                    None => [1, 0],
                },
            )
            .collect();
        let multipliers: Vec<f32> = sub_routes
            .iter()
            .map(|route| {
                multipliers.get(route.salesman).unwrap_or(&0.0) - (route.siblings as f32).ln()
            })
            .collect();
        let mut cost = Self {
            balance: SmoothMax::default(),
            is_min_max: smoothing.is_some(),
            lengths: terms
                .iter()
                .zip(&routes.stats)
                .map(|([factor, rest], stats)| factor * stats.length + rest)
                .collect(),
            mean_rate: terms.iter().map(|term| term[0] as f64).sum::<f64>()
                / sub_routes.len() as f64,
            terms,
            weights: vec![0.0; sub_routes.len()],
            rates: vec![1.0; sub_routes.len()],
            violations: (0..sub_routes.len())
                .map(|route| routes.violations(route))
                .collect(),
        };
        cost.balance.set_multipliers(&multipliers);
        cost.balance.reset_to(
            smoothing.map(|_| TOTAL_WEIGHT),
            smoothing.unwrap_or(1.0),
            &cost.lengths,
        );
        cost.follow_all();
        cost
    }

    fn follow_all(&mut self) {
        for route in 0..if self.is_min_max {
            self.weights.len()
        } else {
            0
        } {
            self.set_weight(route, self.balance.weight(route));
        }
    }

    #[inline(always)]
    fn set_weight(&mut self, route: usize, weight: f64) {
        self.weights[route] = weight;
        let factor = self.terms[route][0];
        self.rates[route] = self.balance.scale() * weight * self.balance.in_smoothing(factor)
            + TOTAL_WEIGHT * factor as f64;
    }

    #[inline(always)]
    fn weight_at(&self, route: usize, length: i64) -> f64 {
        self.balance
            .weight_at(route, self.terms[route][0] * length + self.terms[route][1])
    }

    /// What a route adds to the total in the cost.
    #[inline(always)]
    fn effort(&self, route: usize, length: i64, busy: i64) -> i64 {
        match self.is_min_max {
            true => self.terms[route][0] * (length + busy) / 2,
            false => length - (length - busy) / BUSY_SHARE,
        }
    }

    /// Settles a route that has changed.
    #[inline(always)]
    pub fn follow(&mut self, routes: &mut Routes<'_>, route: usize) {
        routes.settle(route);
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
        let effort = (self.effort(route, length, busy)
            - self.effort(route, now.length, now.totals.busy())) as f64;
        match self.is_min_max {
            true => {
                self.balance.scale() * (self.weight_at(route, length) - self.weights[route])
                    + TOTAL_WEIGHT * effort
            }
            false => effort,
        }
    }

    /// The gain in weight and in effort since the step began.
    #[inline(always)]
    fn gains(&self, routes: &Routes<'_>) -> (f64, i64) {
        routes
            .touched
            .iter()
            .fold((0.0, 0), |(weight, effort), touched| {
                let route = touched.route;
                let [now, then] = [&routes.stats[route], &touched.stats]
                    .map(|stats| self.effort(route, stats.length, stats.totals.busy()));
                (
                    weight + self.weights[route] - self.balance.weight(route),
                    effort + now - then,
                )
            })
    }

    /// The change in cost since the step began.
    pub fn change(&self, routes: &Routes<'_>) -> f64 {
        let (weight, effort) = self.gains(routes);
        self.balance.change(weight, effort)
    }

    /// The most that the next city may cost if the step is to end under `threshold`. `owed`
    /// is the service of the cities after that one.
    #[inline(always)]
    pub fn allowance(&self, routes: &Routes<'_>, owed: i64, threshold: f64) -> f64 {
        let (weight, effort) = self.gains(routes);
        let stats = || {
            routes
                .touched
                .iter()
                .map(|touched| &routes.stats[touched.route])
        };
        let owed = match routes.rules.counts_waits() {
            true => (owed
                - stats()
                    .map(|stats| stats.length - stats.totals.busy())
                    .sum::<i64>())
            .max(0),
            false => owed,
        };
        if !self.is_min_max {
            return threshold - (effort + owed) as f64;
        }
        // A step that is kept changes the weights little, so the logarithm counts as a line.
        let lowest = routes
            .touched
            .iter()
            .map(|touched| self.rates[touched.route])
            .fold(self.mean_rate, f64::min);
        threshold
            - self.balance.scale() * weight
            - TOTAL_WEIGHT * effort as f64
            - lowest * owed as f64
    }

    /// A line under the price of a city on this route, for a detour in ticks. It touches the price at
    /// no detour, unless the route has waiting to use up.
    #[inline(always)]
    pub fn line(&self, route: usize, now: &RouteStatistics, service: i64) -> Line {
        let beyond_waits = service + now.totals.busy() - now.length;
        if !self.is_min_max || beyond_waits <= 0 {
            let slope = self.rates[route];
            let intercept = slope * beyond_waits as f64;
            return Line { slope, intercept };
        }
        let weight = self.weight_at(route, now.length + beyond_waits);
        let linear = TOTAL_WEIGHT * self.terms[route][0] as f64;
        let scale = self.balance.scale();
        Line {
            slope: scale * weight * self.balance.in_smoothing(self.terms[route][0]) + linear,
            intercept: scale * (weight - self.weights[route]) + linear * beyond_waits as f64,
        }
    }

    /// Whether any route that the step has touched had a violation before it.
    #[inline(always)]
    pub fn was_violated(&self, routes: &Routes<'_>) -> bool {
        routes
            .touched
            .iter()
            .any(|touched| self.violations[touched.route] > 0)
    }

    /// Ends a step. It is kept if it mends a violation, or if it `is_wanted` and makes none.
    pub fn close(&mut self, routes: &mut Routes<'_>, is_wanted: bool) -> bool {
        let is_kept = (is_wanted || self.was_violated(routes)) && {
            let before: usize = routes
                .touched
                .iter()
                .map(|touched| self.violations[touched.route])
                .sum();
            let after: usize = (0..routes.touched.len())
                .map(|index| routes.violations(routes.touched[index].route))
                .sum();
            after < before + usize::from(is_wanted)
        };
        if is_kept {
            self.commit(routes);
        } else {
            self.cancel(routes);
        }
        is_kept
    }

    fn commit(&mut self, routes: &mut Routes<'_>) {
        for index in 0..routes.touched.len() {
            let route = routes.touched[index].route;
            self.lengths[route] =
                self.terms[route][0] * routes.stats[route].length + self.terms[route][1];
            self.violations[route] = routes.violations(route);
        }
        self.balance.update(
            routes.touched.iter().map(|touched| touched.route),
            &self.lengths,
        );
        self.follow_all();
        routes.keep();
    }

    pub fn cancel(&mut self, routes: &mut Routes<'_>) {
        routes.undo();
        for touched in routes.touched.iter() {
            if self.is_min_max {
                self.set_weight(touched.route, self.balance.weight(touched.route));
            }
        }
        routes.keep();
    }
}
