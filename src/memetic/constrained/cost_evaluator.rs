//! The cost of a subproblem as its sub-routes change, and whether a change is kept.

use super::routes::{RouteStatistics, Routes};
use super::tuning::TOTAL_WEIGHT;
use crate::memetic::routes::smooth_max::SmoothMax;

/// Where waiting hides a detour, this small share of it still counts.
const BUSY_SHARE: i64 = 32;

pub(super) struct CostEvaluator {
    balance: SmoothMax,
    is_min_max: bool,
    /// A sub-route stands for its route as if each of its siblings changed like it, since they
    /// change at the same time. These are the two terms of that length, and then the length itself.
    terms: Vec<[i64; 2]>,
    lengths: Vec<i64>,
    /// The balance's weight of each sub-route, as a step goes on.
    weights: Vec<f64>,
    /// What a tick costs on each sub-route, to first order.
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
            .zip(&routes.statistics)
            .map(|(sub_route, statistics)| {
                match sub_route.route_length.filter(|_| smoothing.is_some()) {
                    Some(length) => [
                        sub_route.siblings as i64,
                        length - sub_route.siblings as i64 * statistics.length,
                    ],
                    None => [1, 0],
                }
            })
            .collect();
        let multipliers: Vec<f32> = sub_routes
            .iter()
            .map(|sub_route| {
                multipliers.get(sub_route.salesman).unwrap_or(&0.0)
                    - (sub_route.siblings as f32).ln()
            })
            .collect();
        let mut cost_evaluator = Self {
            balance: SmoothMax::default(),
            is_min_max: smoothing.is_some(),
            lengths: terms
                .iter()
                .zip(&routes.statistics)
                .map(|([factor, rest], statistics)| factor * statistics.length + rest)
                .collect(),
            mean_rate: terms.iter().map(|term| term[0] as f64).sum::<f64>()
                / sub_routes.len() as f64,
            terms,
            weights: vec![0.0; sub_routes.len()],
            rates: vec![1.0; sub_routes.len()],
            violations: (0..sub_routes.len())
                .map(|sub_route| routes.violations(sub_route))
                .collect(),
        };
        cost_evaluator.balance.set_multipliers(&multipliers);
        cost_evaluator.balance.reset_to(
            smoothing.map(|_| TOTAL_WEIGHT),
            smoothing.unwrap_or(1.0),
            &cost_evaluator.lengths,
        );
        cost_evaluator.follow_all();
        cost_evaluator
    }

    fn follow_all(&mut self) {
        for sub_route in 0..if self.is_min_max {
            self.weights.len()
        } else {
            0
        } {
            self.set_weight(sub_route, self.balance.weight(sub_route));
        }
    }

    #[inline(always)]
    fn set_weight(&mut self, sub_route: usize, weight: f64) {
        self.weights[sub_route] = weight;
        let factor = self.terms[sub_route][0];
        self.rates[sub_route] = self.balance.scale() * weight * self.balance.in_smoothing(factor)
            + TOTAL_WEIGHT * factor as f64;
    }

    #[inline(always)]
    fn weight_at(&self, sub_route: usize, length: i64) -> f64 {
        self.balance.weight_at(
            sub_route,
            self.terms[sub_route][0] * length + self.terms[sub_route][1],
        )
    }

    /// What a sub-route adds to the total in the cost.
    #[inline(always)]
    fn effort(&self, sub_route: usize, length: i64, busy: i64) -> i64 {
        match self.is_min_max {
            true => self.terms[sub_route][0] * (length + busy) / 2,
            false => length - (length - busy) / BUSY_SHARE,
        }
    }

    /// Settles a sub-route that has changed.
    #[inline(always)]
    pub fn follow(&mut self, routes: &mut Routes<'_>, sub_route: usize) {
        routes.settle(sub_route);
        if self.is_min_max {
            self.set_weight(
                sub_route,
                self.weight_at(sub_route, routes.statistics[sub_route].length),
            );
        }
    }

    pub fn follow_touched(&mut self, routes: &mut Routes<'_>) {
        for index in 0..routes.touched.len() {
            self.follow(routes, routes.touched[index].sub_route);
        }
    }

    /// What it would cost to bring a sub-route to this length and this much work.
    #[inline(always)]
    pub fn price(&self, sub_route: usize, now: &RouteStatistics, length: i64, busy: i64) -> f64 {
        let effort = (self.effort(sub_route, length, busy)
            - self.effort(sub_route, now.length, now.busy)) as f64;
        match self.is_min_max {
            true => {
                self.balance.scale() * (self.weight_at(sub_route, length) - self.weights[sub_route])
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
                let sub_route = touched.sub_route;
                let [now, then] = [&routes.statistics[sub_route], &touched.statistics]
                    .map(|statistics| self.effort(sub_route, statistics.length, statistics.busy));
                (
                    weight + self.weights[sub_route] - self.balance.weight(sub_route),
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
        let statistics = || {
            routes
                .touched
                .iter()
                .map(|touched| &routes.statistics[touched.sub_route])
        };
        let owed = match routes.counts_waits {
            true => (owed
                - statistics()
                    .map(|statistics| statistics.length - statistics.busy)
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
            .map(|touched| self.rates[touched.sub_route])
            .fold(self.mean_rate, f64::min);
        threshold
            - self.balance.scale() * weight
            - TOTAL_WEIGHT * effort as f64
            - lowest * owed as f64
    }

    /// A line under the price of a city on this sub-route, as its slope for a tick of detour and
    /// its value at none. It touches the price there, unless the sub-route has waiting to use up.
    #[inline(always)]
    pub fn line(&self, sub_route: usize, now: &RouteStatistics, service: i64) -> [f64; 2] {
        let beyond_waits = service + now.busy - now.length;
        if !self.is_min_max || beyond_waits <= 0 {
            return [
                self.rates[sub_route],
                self.rates[sub_route] * beyond_waits as f64,
            ];
        }
        let weight = self.weight_at(sub_route, now.length + beyond_waits);
        let linear = TOTAL_WEIGHT * self.terms[sub_route][0] as f64;
        let slope =
            self.balance.scale() * weight * self.balance.in_smoothing(self.terms[sub_route][0])
                + linear;
        [
            slope,
            self.balance.scale() * (weight - self.weights[sub_route])
                + linear * beyond_waits as f64,
        ]
    }

    /// Whether any sub-route that the step has touched had a violation before it.
    #[inline(always)]
    pub fn was_violated(&self, routes: &Routes<'_>) -> bool {
        routes
            .touched
            .iter()
            .any(|touched| self.violations[touched.sub_route] > 0)
    }

    /// Ends a step. It is kept if it mends a violation, or if it `is_wanted` and makes none.
    pub fn close(&mut self, routes: &mut Routes<'_>, is_wanted: bool) -> bool {
        let is_kept = (is_wanted || self.was_violated(routes)) && {
            let before: usize = routes
                .touched
                .iter()
                .map(|touched| self.violations[touched.sub_route])
                .sum();
            let after: usize = (0..routes.touched.len())
                .map(|index| routes.violations(routes.touched[index].sub_route))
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
            let sub_route = routes.touched[index].sub_route;
            self.lengths[sub_route] = self.terms[sub_route][0]
                * routes.statistics[sub_route].length
                + self.terms[sub_route][1];
            self.violations[sub_route] = routes.violations(sub_route);
        }
        self.balance.update(
            routes.touched.iter().map(|touched| touched.sub_route),
            &self.lengths,
        );
        self.follow_all();
        routes.keep();
    }

    pub fn cancel(&mut self, routes: &mut Routes<'_>) {
        routes.undo();
        for touched in routes.touched.iter() {
            if self.is_min_max {
                self.set_weight(touched.sub_route, self.balance.weight(touched.sub_route));
            }
        }
        routes.keep();
    }
}
