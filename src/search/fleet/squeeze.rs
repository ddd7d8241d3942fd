//! The squeeze under constraints. The limit is one more rule, and what it pushes out is unserved.

use super::cost_evaluator::CostEvaluator;
use super::tuning::SQUEEZE_TEMPERATURE;
use super::workspace::{BATCH, Workspace};
use crate::engine::Clock;
use crate::search::anneal::squeeze::TimeSlice;

impl Workspace<'_> {
    /// Returns the cities of each route in the last state that served all.
    pub fn squeeze(&mut self, time_slice: TimeSlice, clock: &Clock<'_>) -> Vec<Vec<u32>> {
        let mut best = self.cities();
        let per_travel = 1.0 / self.routes.limits(0).pace as f64;
        if !self.is_complete() {
            return best;
        }
        for step in 0.. {
            if self.is_complete() {
                best = self.cities();
                if !self.tighten() {
                    break;
                }
            }
            let threshold = -SQUEEZE_TEMPERATURE * self.unit * (1.0 - self.random.unit()).ln();
            if step % BATCH == 0 {
                if time_slice.is_over(step as f64 / self.routes.map.cities as f64, clock) {
                    break;
                }
                self.swap_salesmen(threshold);
            }
            self.ruin_and_recreate(threshold);
            self.exchange(threshold, (threshold * per_travel) as i64);
        }
        best
    }

    fn is_complete(&mut self) -> bool {
        self.violations = self.cost.violations.iter().sum();
        self.violations == 0 && self.unassigned.is_empty()
    }

    /// Puts the limit just under the longest route. False if some route cannot be that short.
    fn tighten(&mut self) -> bool {
        let routes = &mut self.routes;
        routes.ceiling = routes.longest() - 1;
        for route in 0..routes.len() {
            while routes.stats[route].length > routes.ceiling {
                let place = self.random.below(routes.size(route));
                let Some(city) = routes.cities_of(route).nth(place) else {
                    return false;
                };
                routes.remove_after(routes.at(city).previous, |_| true, &mut self.unassigned);
                routes.settle(route);
                routes.keep();
            }
        }
        self.cost = CostEvaluator::new(routes, None, &[]);
        true
    }
}
