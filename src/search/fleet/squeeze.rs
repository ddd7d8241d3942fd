//! The squeeze under constraints. The limit is one more rule, and what it pushes out is unassigned.

use super::cost_evaluator::CostEvaluator;
use super::workspace::Workspace;
use crate::search::anneal::Temperature;
use crate::search::anneal::squeeze::Squeezed;

impl Squeezed for Workspace<'_> {
    fn is_complete(&mut self) -> bool {
        self.violations = self.cost.violations.iter().sum();
        self.violations == 0 && self.unassigned.is_empty()
    }

    fn tighten(&mut self) -> bool {
        self.kept = self.cities();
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

    fn step(&mut self, temperature: Temperature, opens_batch: bool) {
        let threshold = temperature.threshold(&mut self.random);
        if opens_batch {
            self.recount_if_debugging();
            self.swap_salesmen(threshold);
        }
        self.ruin_and_recreate(threshold);
        self.exchange(threshold);
    }
}
