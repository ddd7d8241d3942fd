//! The cost of a piece as its legs change, and whether a change is kept.

use super::routes::{Routes, Tally};
use super::tuning::TOTAL_WEIGHT;
use crate::memetic::routes::balance::Balance;

/// Where waiting hides a detour, this small share of it still counts.
const BUSY_SHARE: i64 = 32;

pub(super) struct Ledger {
    balance: Balance,
    is_min_max: bool,
    /// A leg stands for its route as if each of its siblings changed like it, since they change at
    /// the same time. These are the two terms of that length, and then the length itself.
    terms: Vec<[i64; 2]>,
    lengths: Vec<i64>,
    /// The balance's weight of each leg, as a step goes on.
    weights: Vec<f64>,
    /// What a tick costs on each leg, to first order.
    rates: Vec<f64>,
    /// What the cost of a tick is on average, which scales the temperature.
    pub mean_rate: f64,
    pub faults: Vec<usize>,
}

impl Ledger {
    /// `softness` is None for min-sum. The biases are the salesmen's.
    pub fn new(routes: &mut Routes<'_>, softness: Option<f64>, biases: &[f32]) -> Self {
        let legs = routes.legs;
        let terms: Vec<[i64; 2]> = legs
            .iter()
            .zip(&routes.tallies)
            .map(
                |(leg, tally)| match leg.route_length.filter(|_| softness.is_some()) {
                    Some(length) => [
                        leg.siblings as i64,
                        length - leg.siblings as i64 * tally.length,
                    ],
                    None => [1, 0],
                },
            )
            .collect();
        let biases: Vec<f32> = legs
            .iter()
            .map(|leg| biases.get(leg.salesman).unwrap_or(&0.0) - (leg.siblings as f32).ln())
            .collect();
        let mut ledger = Self {
            balance: Balance::default(),
            is_min_max: softness.is_some(),
            lengths: terms
                .iter()
                .zip(&routes.tallies)
                .map(|([factor, rest], tally)| factor * tally.length + rest)
                .collect(),
            mean_rate: terms.iter().map(|term| term[0] as f64).sum::<f64>() / legs.len() as f64,
            terms,
            weights: vec![0.0; legs.len()],
            rates: vec![1.0; legs.len()],
            faults: (0..legs.len()).map(|leg| routes.faults(leg)).collect(),
        };
        ledger.balance.set_biases(&biases);
        ledger.balance.reset_to(
            softness.map(|_| TOTAL_WEIGHT),
            softness.unwrap_or(1.0),
            &ledger.lengths,
        );
        ledger.follow_all();
        ledger
    }

    fn follow_all(&mut self) {
        for leg in 0..if self.is_min_max {
            self.weights.len()
        } else {
            0
        } {
            self.set_weight(leg, self.balance.weight(leg));
        }
    }

    #[inline(always)]
    fn set_weight(&mut self, leg: usize, weight: f64) {
        self.weights[leg] = weight;
        let factor = self.terms[leg][0];
        self.rates[leg] = self.balance.scale() * weight * self.balance.in_softness(factor)
            + TOTAL_WEIGHT * factor as f64;
    }

    #[inline(always)]
    fn weight_at(&self, leg: usize, length: i64) -> f64 {
        self.balance
            .weight_at(leg, self.terms[leg][0] * length + self.terms[leg][1])
    }

    /// What a leg adds to the total in the cost.
    #[inline(always)]
    fn effort(&self, leg: usize, length: i64, busy: i64) -> i64 {
        match self.is_min_max {
            true => self.terms[leg][0] * (length + busy) / 2,
            false => length - (length - busy) / BUSY_SHARE,
        }
    }

    /// Settles a leg that has changed.
    #[inline(always)]
    pub fn follow(&mut self, routes: &mut Routes<'_>, leg: usize) {
        routes.settle(leg);
        if self.is_min_max {
            self.set_weight(leg, self.weight_at(leg, routes.tallies[leg].length));
        }
    }

    pub fn follow_touched(&mut self, routes: &mut Routes<'_>) {
        for index in 0..routes.touched.len() {
            self.follow(routes, routes.touched[index].leg);
        }
    }

    /// What it would cost to bring a leg to this length and this much work.
    #[inline(always)]
    pub fn price(&self, leg: usize, now: &Tally, length: i64, busy: i64) -> f64 {
        let effort =
            (self.effort(leg, length, busy) - self.effort(leg, now.length, now.busy)) as f64;
        match self.is_min_max {
            true => {
                self.balance.scale() * (self.weight_at(leg, length) - self.weights[leg])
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
                let leg = touched.leg;
                let [now, then] = [&routes.tallies[leg], &touched.tally]
                    .map(|tally| self.effort(leg, tally.length, tally.busy));
                (
                    weight + self.weights[leg] - self.balance.weight(leg),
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
        let tallies = || {
            routes
                .touched
                .iter()
                .map(|touched| &routes.tallies[touched.leg])
        };
        let owed = match routes.counts_waits {
            true => (owed
                - tallies()
                    .map(|tally| tally.length - tally.busy)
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
            .map(|touched| self.rates[touched.leg])
            .fold(self.mean_rate, f64::min);
        threshold
            - self.balance.scale() * weight
            - TOTAL_WEIGHT * effort as f64
            - lowest * owed as f64
    }

    /// A line under the price of a city on this leg, as its slope for a tick of detour and its
    /// value at none. It touches the price there, unless the leg has waiting to use up.
    #[inline(always)]
    pub fn line(&self, leg: usize, now: &Tally, service: i64) -> [f64; 2] {
        let beyond_waits = service + now.busy - now.length;
        if !self.is_min_max || beyond_waits <= 0 {
            return [self.rates[leg], self.rates[leg] * beyond_waits as f64];
        }
        let weight = self.weight_at(leg, now.length + beyond_waits);
        let linear = TOTAL_WEIGHT * self.terms[leg][0] as f64;
        let slope =
            self.balance.scale() * weight * self.balance.in_softness(self.terms[leg][0]) + linear;
        [
            slope,
            self.balance.scale() * (weight - self.weights[leg]) + linear * beyond_waits as f64,
        ]
    }

    /// Whether any leg that the step has touched had a fault before it.
    #[inline(always)]
    pub fn was_faulty(&self, routes: &Routes<'_>) -> bool {
        routes
            .touched
            .iter()
            .any(|touched| self.faults[touched.leg] > 0)
    }

    /// Ends a step. It is kept if it mends a fault, or if it `is_wanted` and makes none.
    pub fn close(&mut self, routes: &mut Routes<'_>, is_wanted: bool) -> bool {
        let is_kept = (is_wanted || self.was_faulty(routes)) && {
            let before: usize = routes
                .touched
                .iter()
                .map(|touched| self.faults[touched.leg])
                .sum();
            let after: usize = (0..routes.touched.len())
                .map(|index| routes.faults(routes.touched[index].leg))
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
            let leg = routes.touched[index].leg;
            self.lengths[leg] =
                self.terms[leg][0] * routes.tallies[leg].length + self.terms[leg][1];
            self.faults[leg] = routes.faults(leg);
        }
        self.balance.update(
            routes.touched.iter().map(|touched| touched.leg),
            &self.lengths,
        );
        self.follow_all();
        routes.keep();
    }

    pub fn cancel(&mut self, routes: &mut Routes<'_>) {
        routes.undo();
        for touched in routes.touched.iter() {
            if self.is_min_max {
                self.set_weight(touched.leg, self.balance.weight(touched.leg));
            }
        }
        routes.keep();
    }
}
