//! The cheapest place for a city that keeps the rules, or pays for breaking them.

use super::cost_evaluator::{CostEvaluator, Line};
use super::routes::Routes;
use super::tuning::{BLINK_ODDS, CITIES_PER_BLINK, FEW_PLACES};
use crate::costs::matrix::FORBIDDEN;
use crate::random::Random;
use crate::rules::{Resource, slot};

#[derive(Default)]
pub(super) struct Insertion {
    /// For each route, a line under the price of a city. It is infinite for a spare salesman, and in
    /// the last entry, which serves the cities that are out.
    lines: Vec<Line>,
    /// For each of those, `Rules::first_room`.
    rooms: Vec<i64>,
    /// Whether the lines hold the bonus.
    fills_short: bool,
    /// The routes that have room for the city, and those that have no city and are not spare.
    open: Vec<usize>,
    idle: Vec<usize>,
    /// Whether a route's salesman can do just what the one before him can.
    is_twin: Vec<bool>,
    /// What a route with too few cities takes off the price.
    bonus: f64,
    /// The nodes after which cities were taken out.
    pub gaps: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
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
    pub price: f64,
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
    service: f64,
    /// The least of `rooms` that a route must have.
    needed: i64,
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
            rooms: vec![-1; routes.len() + 1],
            is_twin: (0..routes.len()).map(is_twin).collect(),
            bonus: 1e4 * f64::from(FORBIDDEN) * slowest.unwrap_or(1) as f64,
            ..Self::default()
        }
    }

    #[inline(always)]
    fn bonus(&self, routes: &Routes<'_>, route: usize) -> f64 {
        match self.fills_short && routes.shortfall(route) > 0 {
            true => self.bonus,
            false => 0.0,
        }
    }

    /// Takes note of all routes. After that, `follow` must be told of each that changes.
    #[inline(always)]
    pub fn survey(&mut self, routes: &Routes<'_>, cost: &CostEvaluator) {
        self.idle.clear();
        (0..routes.len()).for_each(|route| self.draw(routes, cost, route));
    }

    #[inline(always)]
    pub fn follow(&mut self, routes: &Routes<'_>, cost: &CostEvaluator, route: usize) {
        self.draw(routes, cost, route);
        if routes.size(route) == 1 && self.is_twin.get(route + 1) == Some(&true) {
            self.draw(routes, cost, route + 1);
        }
    }

    #[inline(always)]
    fn draw(&mut self, routes: &Routes<'_>, cost: &CostEvaluator, route: usize) {
        let (stats, limits) = (&routes.stats[route], routes.limits(route));
        if stats.totals.size() == 0 {
            // Of idle salesmen who are alike, only the first is tried.
            if self.is_twin[route] && routes.size(route - 1) == 0 {
                return (self.lines[route], self.rooms[route]) = (Line::BARRED, -1);
            }
            self.idle.push(route);
        }
        self.lines[route] = cost.line(route, stats, limits.pace);
        self.lines[route].intercept -= self.bonus(routes, route);
        self.rooms[route] = routes.rules.first_room(&stats.totals, limits);
    }

    /// Lists the routes that have room for the city, and returns whether they have few places.
    #[inline(always)]
    fn admit(&mut self, routes: &Routes<'_>, city: u32) -> bool {
        let (amount, mut count) = (routes.rules.first_amount(city), 0);
        self.open.resize(self.rooms.len(), 0);
        for (route, &room) in self.rooms.iter().enumerate() {
            self.open[count] = route;
            count += usize::from(amount <= room);
        }
        self.open.truncate(count);
        if !routes.rules.is_first_room_all() {
            let admits = |&route: &usize| {
                routes
                    .rules
                    .admits(&routes.stats[route].totals, city, routes.limits(route))
            };
            self.open.retain(admits);
        }
        let mut places = 0;
        self.open.iter().all(|&route| {
            places += routes.size(route) + 1;
            places <= FEW_PLACES
        })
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
        if std::mem::replace(&mut self.fills_short, options.fills_short) != options.fills_short {
            self.survey(routes, cost);
        }
        let (count, has_few_places) = (routes.len(), self.admit(routes, city));
        let is_thorough = options.is_thorough || routes.map.cities <= FEW_PLACES;
        let mut best = BestInsertion::new(routes, cost, self, random, options, city);
        best.price = allowance;
        let has_penalties = cost.penalties.is_some();
        if !is_thorough && (has_penalties || !has_few_places) {
            best.try_near();
        }
        let is_exhaustive = is_thorough || (best.found.is_none() && options.insists);
        if is_exhaustive && has_penalties {
            (0..count).for_each(|route| best.try_route(route));
        } else if is_exhaustive || has_few_places {
            self.open.iter().for_each(|&route| best.try_route(route));
        }
        best.found
    }

    /// The same on one route, whatever it costs.
    pub fn cheapest_on(
        &mut self,
        routes: &mut Routes<'_>,
        cost: &CostEvaluator,
        route: usize,
        city: u32,
        random: &mut Random,
    ) -> Option<Position> {
        self.fills_short = false;
        self.lines[route] = cost.line(route, &routes.stats[route], routes.limits(route).pace);
        let options = InsertionOptions::default();
        let mut best = BestInsertion::new(routes, cost, self, random, options, city);
        best.needed = i64::MIN;
        best.try_route(route);
        best.found
    }
}

impl<'r, 'a> BestInsertion<'r, 'a> {
    #[inline(always)]
    fn new(
        routes: &'r mut Routes<'a>,
        cost: &'r CostEvaluator,
        insertion: &'r Insertion,
        random: &'r mut Random,
        options: InsertionOptions,
        city: u32,
    ) -> Self {
        Self {
            from: routes.map.column(city),
            to: routes.map.row(city),
            service: routes.service(city) as f64,
            needed: match cost.penalties {
                Some(_) => i64::MIN,
                None => routes.rules.first_amount(city),
            },
            routes,
            cost,
            insertion,
            random,
            options,
            city,
            price: f64::INFINITY,
            found: None,
        }
    }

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
        let others = match self.options.tries_ends {
            true => &self.insertion.open,
            false => &self.insertion.idle,
        };
        others.iter().for_each(|&route| self.try_ends(route));
        if !self.options.tries_ends || self.cost.penalties.is_some() {
            for index in 0..self.routes.touched.len() {
                self.try_ends(self.routes.touched[index].route);
            }
        }
    }

    #[inline(always)]
    fn try_ends(&mut self, route: usize) {
        let [start, end] = self.routes.ends(route);
        self.try_after(start);
        self.try_after(self.routes.at(end).previous);
    }

    #[inline(always)]
    fn try_route(&mut self, route: usize) {
        let ([mut anchor, end], line) = (self.routes.ends(route), self.insertion.lines[route]);
        let intercept = line.intercept + line.rate * self.service;
        while anchor != end {
            let (weights, detour) = self.detour(anchor);
            let least = intercept + line.slope * detour as f64;
            if least < self.price {
                self.examine(anchor, weights, detour, least);
            }
            anchor = self.routes.at(anchor).next;
        }
    }

    /// The weights of the arcs into the city and out of it, and what they add.
    #[inline(always)]
    fn detour(&self, anchor: u32) -> ([u32; 2], i64) {
        let link = self.routes.at(anchor);
        let (into, out_of) = (
            self.from[link.site as usize],
            self.to[link.next_site as usize],
        );
        (
            [into, out_of],
            i64::from(into) + i64::from(out_of) - i64::from(link.step),
        )
    }

    #[inline(always)]
    fn try_after(&mut self, anchor: u32) {
        let (route, (weights, detour)) =
            (self.routes.at(anchor).route as usize, self.detour(anchor));
        let line = self.insertion.lines[route];
        let least = line.intercept + line.rate * self.service + line.slope * detour as f64;
        if (least < self.price) & (self.needed <= self.insertion.rooms[route]) {
            self.examine(anchor, weights, detour, least);
        }
    }

    #[inline(never)]
    fn examine(&mut self, anchor: u32, [into, out_of]: [u32; 2], detour: i64, least: f64) {
        let routes = &mut *self.routes;
        let route = routes.at(anchor).route as usize;
        let (rules, limits) = (routes.rules, routes.limits(route));
        // With no penalties, a rule cannot be broken at any price.
        let penalties = self.cost.penalties.as_ref();
        let penalty_of = |slot: usize, excess: i64| match penalties {
            _ if excess <= 0 => 0.0,
            Some(penalties) => penalties.weights(route)[slot] * excess as f64,
            None => f64::INFINITY,
        };
        let busy =
            routes.stats[route].totals.busy() + limits.pace * detour + routes.service(self.city);
        let totals = &routes.stats[route].totals;
        let mut penalty = match penalties {
            Some(penalties) if rules.may_serve(self.city, limits) => {
                rules.penalty_of_city(totals, self.city, limits, penalties.weights(route))
            }
            None if rules.is_first_room_all() || rules.admits(totals, self.city, limits) => 0.0,
            _ => return,
        };
        let mut length = busy;
        let is_forbidden = |weight: u32| i64::from(weight == rules.arcs.weight);
        let gained =
            is_forbidden(into) + is_forbidden(out_of) - is_forbidden(routes.at(anchor).step);
        penalty += penalty_of(
            slot::FORBIDDEN_ARCS,
            routes.stats[route].totals.0[slot::FORBIDDEN_ARCS] + gained,
        );
        if rules.heeds_order() {
            let lateness =
                |segment| penalty_of(slot::LATENESS, rules.ordered().excess(segment, limits));
            let head = routes.extended(anchor, into, self.city);
            if least + penalty + lateness(head) >= self.price {
                return;
            }
            let whole = routes.closed(head, out_of, routes.at(anchor).next);
            penalty += lateness(whole);
            length = length.max(rules.least_length(whole));
        }
        penalty += penalty_of(slot::LENGTH, length - routes.max_length(route));
        if least + penalty >= self.price {
            return;
        }
        let stats = &routes.stats[route];
        let bonus = self.insertion.bonus(routes, route);
        let price = self.cost.price(route, stats, length, busy) + penalty
            - self.cost.penalty_of_travel(route)
            - bonus;
        let odds = (1 + routes.map.cities / CITIES_PER_BLINK).clamp(3, BLINK_ODDS.fleet);
        let mut blinks = || self.options.blinks && self.random.below(odds) == 0;
        if price < self.price && !blinks() {
            self.price = price;
            self.found = Some(Position {
                anchor,
                length,
                price,
            });
        }
    }
}
