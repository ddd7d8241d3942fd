//! The cheapest place for a city that keeps the rules.

use super::cost_evaluator::{CostEvaluator, Line};
use super::routes::Routes;
use super::tuning::{BLINK_ODDS, CITIES_PER_BLINK, FEW_PLACES};
use crate::costs::matrix::FORBIDDEN;
use crate::random::Random;
use crate::rules::Resource;

#[derive(Default)]
pub(super) struct Insertion {
    /// For each route, a line under the price of a detour. It is infinite where the city may not
    /// go, and in the last entry, which serves the cities that are out.
    lines: Vec<Line>,
    /// The routes that may take the city.
    open: Vec<usize>,
    /// Whether a route's salesman can do just what the one before him can.
    is_twin: Vec<bool>,
    /// What a route with too few cities takes off the price.
    bonus: f64,
    /// The nodes after which cities were taken out.
    pub gaps: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct InsertionOptions {
    /// Whether every place is tried: at once, or if none of the near ones will do.
    pub is_thorough: bool,
    pub insists: bool,
    /// Whether the first and the last arc of every route are tried, and not only of the ruined.
    pub tries_ends: bool,
    /// Whether a place is passed over now and then.
    pub blinks: bool,
    /// Whether a route that has too few cities comes first.
    pub fills_short: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Position {
    pub anchor: u32,
    /// What the route's length would be.
    pub length: i64,
}

/// The search for one city's place.
struct BestInsertion<'r, 'a> {
    routes: &'r mut Routes<'a>,
    cost: &'r CostEvaluator,
    insertion: &'r Insertion,
    random: &'r mut Random,
    options: InsertionOptions,
    city: u32,
    from: &'a [u32],
    to: &'a [u32],
    price: f64,
    found: Option<Position>,
}

impl Insertion {
    pub fn new(routes: &Routes<'_>) -> Self {
        let traits = |route: usize| (routes.sub_routes[route].terminals, routes.limits(route));
        let is_twin = |route: usize| route > 0 && traits(route) == traits(route - 1);
        let slowest = routes.sub_routes.iter().map(|own| own.limits.pace).max();
        Self {
            lines: vec![Line::BARRED; routes.len() + 1],
            is_twin: (0..routes.len()).map(is_twin).collect(),
            bonus: 1e4 * f64::from(FORBIDDEN) * slowest.unwrap_or(1) as f64,
            ..Self::default()
        }
    }

    #[inline(always)]
    fn bonus(&self, routes: &Routes<'_>, route: usize, fills_short: bool) -> f64 {
        match fills_short && routes.shortfall(route) > 0 {
            true => self.bonus,
            false => 0.0,
        }
    }

    /// Draws the lines, and returns the number of places on the routes that may take the city.
    #[inline(always)]
    fn admit(
        &mut self,
        routes: &Routes<'_>,
        cost: &CostEvaluator,
        city: u32,
        fills_short: bool,
    ) -> usize {
        let mut is_after_idle = false;
        let mut count = 0;
        self.open.resize(routes.len(), 0);
        for (route, (stats, own)) in routes.stats.iter().zip(routes.sub_routes).enumerate() {
            let is_idle = stats.totals.size() == 0;
            let is_spare = is_after_idle & is_idle & self.is_twin[route];
            let is_open = routes.rules.admits(&stats.totals, city, &own.limits) & !is_spare;
            self.lines[route].intercept = f64::INFINITY;
            self.open[count] = route;
            count += usize::from(is_open);
            is_after_idle = is_idle;
        }
        self.open.truncate(count);
        let service = routes.service(city);
        let mut places = 0;
        for &route in &self.open {
            let line = cost.line(route, &routes.stats[route], service);
            self.lines[route] = Line {
                slope: line.slope * routes.limits(route).pace as f64,
                intercept: line.intercept - self.bonus(routes, route, fills_short),
            };
            places += routes.size(route) + 1;
        }
        places
    }

    /// Where the city costs least, if that is under `allowance`.
    #[inline(always)]
    pub fn cheapest(
        &mut self,
        routes: &mut Routes<'_>,
        cost: &CostEvaluator,
        city: u32,
        allowance: f64,
        options: InsertionOptions,
        random: &mut Random,
    ) -> Option<Position> {
        let places = self.admit(routes, cost, city, options.fills_short);
        let map = routes.map;
        let mut best = BestInsertion {
            routes,
            cost,
            insertion: self,
            random,
            options,
            city,
            from: map.column(city),
            to: map.row(city),
            price: allowance,
            found: None,
        };
        if places > FEW_PLACES && !options.is_thorough {
            best.try_near();
            if best.found.is_some() || !options.insists {
                return best.found;
            }
        }
        best.try_all();
        best.found
    }
}

impl BestInsertion<'_, '_> {
    #[inline(always)]
    fn try_near(&mut self) {
        let [before, after] = self.routes.map.partners(self.city);
        for (&from, &to) in before.iter().zip(after) {
            self.try_after(from);
            let previous = self.routes.at(to).previous;
            let is_served = self.routes.route_of(to).is_some();
            self.try_after(std::hint::select_unpredictable(is_served, previous, to));
        }
        for &gap in &self.insertion.gaps {
            self.try_after(gap);
        }
        for &route in &self.insertion.open {
            let routes = &self.routes;
            if self.options.tries_ends || routes.size(route) == 0 || routes.is_touched(route) {
                let [start, end] = routes.ends(route);
                self.try_after(start);
                self.try_after(self.routes.at(end).previous);
            }
        }
    }

    #[inline(always)]
    fn try_all(&mut self) {
        for &route in &self.insertion.open {
            let [mut anchor, end] = self.routes.ends(route);
            while anchor != end {
                self.try_after(anchor);
                anchor = self.routes.at(anchor).next;
            }
        }
    }

    #[inline(always)]
    fn try_after(&mut self, anchor: u32) {
        let link = self.routes.at(anchor);
        let into = self.from[link.site as usize];
        let out_of = self.to[link.next_site as usize];
        let detour = i64::from(into) + i64::from(out_of) - i64::from(link.step);
        let line = self.insertion.lines[link.route as usize];
        if line.intercept + line.slope * (detour as f64) < self.price {
            self.examine(anchor, into, out_of, detour);
        }
    }

    #[inline(never)]
    fn examine(&mut self, anchor: u32, into: u32, out_of: u32, detour: i64) {
        let routes = &mut *self.routes;
        let route = routes.at(anchor).route as usize;
        let (rules, limits) = (routes.rules, routes.limits(route));
        let busy =
            routes.stats[route].totals.busy() + limits.pace * detour + routes.service(self.city);
        let mut length = busy;
        if rules.heeds_order() {
            let Some(head) = routes.extended(anchor, into, self.city) else {
                return;
            };
            let whole = routes.closed(head, out_of, routes.at(anchor).next);
            if rules.ordered().excess(whole, limits) > 0 {
                return;
            }
            length = length.max(rules.least_length(whole));
        }
        let bonus = self
            .insertion
            .bonus(routes, route, self.options.fills_short);
        let price = self.cost.price(route, &routes.stats[route], length, busy) - bonus;
        let is_allowed = length <= routes.max_length(route) && into.max(out_of) != FORBIDDEN;
        let odds = (1 + routes.map.cities / CITIES_PER_BLINK).clamp(3, BLINK_ODDS.fleet);
        let mut blinks = || self.options.blinks && self.random.below(odds) == 0;
        if price < self.price && is_allowed && !blinks() {
            self.price = price;
            self.found = Some(Position { anchor, length });
        }
    }
}
