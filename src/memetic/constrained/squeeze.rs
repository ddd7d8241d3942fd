//! The squeeze under constraints. The limit is one more rule, and what it pushes out is unserved.

use super::ledger::Ledger;
use super::tuning::SQUEEZE_HEAT;
use super::workshop::{SPELL, Workshop};
use crate::engine::Clock;
use crate::memetic::stint::Stint;

impl Workshop<'_> {
    /// Returns the cities of each leg in the last state that served all.
    pub fn squeeze(&mut self, stint: Stint, clock: &Clock<'_>) -> Vec<Vec<u32>> {
        let mut best = self.cities();
        let per_travel = 1.0 / self.routes.tallies[0].pace as f64;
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
            let threshold = -SQUEEZE_HEAT * self.unit * (1.0 - self.random.unit()).ln();
            if step % SPELL == 0 {
                if stint.is_over(step as f64 / self.routes.map.cities as f64, clock) {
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
        self.faults = self.ledger.faults.iter().sum();
        self.faults == 0 && self.absent.is_empty()
    }

    /// Puts the limit just under the longest route. False if some leg cannot be that short.
    fn tighten(&mut self) -> bool {
        let routes = &mut self.routes;
        routes.ceiling = routes.longest() - 1;
        for leg in 0..routes.legs.len() {
            while routes.tallies[leg].length > routes.ceiling {
                let place = self.random.below(routes.tallies[leg].size);
                let Some(city) = routes.cities_of(leg).nth(place) else {
                    return false;
                };
                routes.remove_after(routes.at(city).previous, |_| true, &mut self.absent);
                routes.settle(leg);
                routes.keep();
            }
        }
        self.ledger = Ledger::new(routes, None, &[]);
        true
    }
}
