//! One salesman's best route through each subset of a rich problem, by trying every order and every
//! choice of reloads.

use super::SubsetRoutes;
use crate::model::{Model, Objective, Route};

/// The routes that all kinds of salesman together may try.
const MOST_ROUTES: usize = 130_000;

pub(super) struct Sequences {
    values: Vec<f64>,
    lengths: Vec<f64>,
    routes: Vec<Vec<usize>>,
}

pub(super) fn are_few(model: &Model, salesmen: &[usize]) -> bool {
    let cities = model.cities.len();
    let routes_of = |&salesman: &usize| {
        let ways = 1 + model.fleet[salesman].duty.reloads.len();
        let after_first = (1..cities).fold(1usize, |later, left| {
            later.saturating_mul(left * ways).saturating_add(1)
        });
        after_first.saturating_mul(cities)
    };
    salesmen
        .iter()
        .map(routes_of)
        .fold(0, usize::saturating_add)
        <= MOST_ROUTES
}

impl Sequences {
    pub fn new(model: &Model, salesman: usize) -> Self {
        let subsets = 1 << model.cities.len();
        let mut best = Self {
            values: vec![f64::INFINITY; subsets],
            lengths: vec![f64::INFINITY; subsets],
            routes: vec![Vec::new(); subsets],
        };
        best.try_from(model, salesman, 0, &mut Vec::new());
        best
    }

    /// Tries this route, and all that begin with it.
    fn try_from(&mut self, model: &Model, salesman: usize, subset: usize, nodes: &mut Vec<usize>) {
        let (vehicle, route) = (
            &model.fleet[salesman],
            Route::measure(model, salesman, nodes.iter().copied()),
        );
        let value = if model.objective == Objective::Cost {
            route.cost()
        } else {
            route.length()
        };
        let is_better = (value, route.length()) < (self.values[subset], self.lengths[subset]);
        if is_better && route.size() >= model.bounds.min && model.allows_route(salesman, &route) {
            (self.values[subset], self.lengths[subset]) = (value, route.length());
            self.routes[subset].clone_from(nodes);
        }
        let depots = vehicle
            .duty
            .reloads
            .iter()
            .filter(|_| subset != 0 || vehicle.duty.is_on_trip)
            .map(|own| Some(own.depot));
        let reloads = [None].into_iter().chain(depots);
        for (place, &city) in model.cities.iter().enumerate() {
            if subset >> place & 1 == 1 || model.rules.lacking(vehicle, city as usize).is_some() {
                continue;
            }
            for reload in reloads.clone() {
                let before = nodes.len();
                nodes.extend(reload.into_iter().chain([city as usize]));
                self.try_from(model, salesman, subset | 1 << place, nodes);
                nodes.truncate(before);
            }
        }
    }
}

impl SubsetRoutes for Sequences {
    #[expect(
        clippy::misnamed_getters,
        reason = "the shares are chosen by the objective's values"
    )]
    fn lengths(&self) -> &[f64] {
        &self.values
    }

    fn nodes(&self, _: &Model, subset: usize) -> Vec<u32> {
        self.routes[subset]
            .iter()
            .map(|&node| node as u32)
            .collect()
    }
}
