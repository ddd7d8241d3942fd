//! What it costs to break a rule for a while. Each route has a weight for each rule, which rises
//! while the route breaks it and falls while it does not. So the search crosses ground where the
//! rules are broken, and no such state can hold it for long.

use super::routes::Routes;
use super::tuning::*;
use crate::rules::slot;

pub(super) struct Penalties {
    /// For each rule, the weight at which a usual city's worth of it costs a usual arc.
    usual: Vec<f64>,
    /// Route by route, with a row like `usual`.
    weights: Vec<f64>,
    /// Those of each route as a step goes on, and before it.
    now: Vec<Penalty>,
    before: Vec<Penalty>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Penalty {
    all: f64,
    /// The part that depends on where in the route a city goes.
    of_travel: f64,
}

impl Penalties {
    /// `arc` is a usual arc in ticks, and `unit` is its cost.
    pub fn new(routes: &mut Routes<'_>, arc: f64, unit: f64) -> Self {
        let amounts = routes.rules.usual_amounts(arc).into_iter();
        let usual = Vec::from_iter(amounts.map(|amount| unit / amount));
        let first = Vec::from_iter(usual.iter().map(|weight| FIRST_PENALTY * weight));
        let mut penalties = Self {
            weights: first.repeat(routes.len()),
            usual,
            now: vec![Penalty::default(); routes.len()],
            before: Vec::new(),
        };
        (0..routes.len()).for_each(|route| penalties.follow(routes, route));
        penalties.before.clone_from(&penalties.now);
        penalties
    }

    #[inline(always)]
    pub fn weights(&self, route: usize) -> &[f64] {
        &self.weights[route * self.usual.len()..][..self.usual.len()]
    }

    /// Prices a settled route.
    #[inline(always)]
    pub fn follow(&mut self, routes: &mut Routes<'_>, route: usize) {
        self.now[route] = self.penalty(routes, route);
    }

    #[inline(always)]
    fn penalty(&self, routes: &mut Routes<'_>, route: usize) -> Penalty {
        let (weights, mut penalty) = (self.weights(route), Penalty::default());
        routes.for_each_soft_excess(route, |slot, excess| {
            let price = weights[slot] * excess as f64;
            penalty.all += price;
            if slot::depends_on_travel(slot) {
                penalty.of_travel += price;
            }
        });
        penalty
    }

    #[inline(always)]
    pub fn of_travel(&self, route: usize) -> f64 {
        self.now[route].of_travel
    }

    /// The change since the step began.
    #[inline(always)]
    pub fn change(&self, routes: &Routes<'_>) -> f64 {
        let change = |route: usize| self.now[route].all - self.before[route].all;
        routes.touched_routes().map(change).sum()
    }

    pub fn commit(&mut self, routes: &Routes<'_>) {
        routes
            .touched_routes()
            .for_each(|route| self.before[route] = self.now[route]);
    }

    pub fn cancel(&mut self, routes: &Routes<'_>) {
        routes
            .touched_routes()
            .for_each(|route| self.now[route] = self.before[route]);
    }

    /// The routes that break a rule.
    pub fn violating(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.before.len()).filter(|&route| self.is_violating(route))
    }

    pub fn is_violating(&self, route: usize) -> bool {
        self.before[route].all > 0.0
    }

    /// Between two steps, multiplies the weight of each rule that is broken by the first factor, and
    /// each other by the second.
    pub fn adapt(&mut self, routes: &mut Routes<'_>, [rise, fall]: [f64; 2]) {
        let width = self.usual.len();
        for route in 0..routes.len() {
            let (weights, usual) = (&mut self.weights[route * width..][..width], &self.usual);
            routes.for_each_soft_excess(route, |slot, excess| {
                let [least, most] = PENALTY_RANGE.map(|factor| factor * usual[slot]);
                let factor = if excess > 0 { rise } else { fall };
                weights[slot] = (factor * weights[slot]).max(least).min(most);
            });
            self.follow(routes, route);
        }
        self.before.clone_from(&self.now);
    }

    /// Panics unless it follows the routes, between two steps.
    pub fn recount(&self, routes: &mut Routes<'_>) {
        assert_eq!(self.now, self.before);
        for route in 0..routes.len() {
            assert_eq!(self.now[route], self.penalty(routes, route));
        }
    }
}
