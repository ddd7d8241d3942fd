//! The cheapest place for a city that keeps the rules.

use super::cost_evaluator::CostEvaluator;
use super::routes::Routes;
use super::tuning::{BLINK_ODDS, CITIES_PER_BLINK, FEW_PLACES};
use crate::costs::matrix::FORBIDDEN;
use crate::random::Random;

#[derive(Default)]
pub(super) struct Insertion {
    /// For each route, a line under the price of a detour: its slope, and its value at 0. That
    /// is infinite where the city may not go, and in the last entry, which serves the cities that
    /// are out.
    lines: Vec<[f64; 2]>,
    open: Vec<usize>,
    /// Whether a route's salesman can do just what the one before him can.
    is_twin: Vec<bool>,
    sizes: Vec<[usize; 2]>,
    /// What a route with too few cities takes off the price.
    bonus: f64,
    /// The nodes after which cities were taken out.
    pub gaps: Vec<u32>,
}

/// The search for one city's place.
struct BestInsertion<'r, 'a> {
    routes: &'r mut Routes<'a>,
    cost: &'r CostEvaluator,
    insertion: &'r Insertion,
    random: &'r mut Random,
    city: u32,
    from: &'a [u32],
    to: &'a [u32],
    blinks: bool,
    price: f64,
    anchor: Option<u32>,
}

impl Insertion {
    pub fn new(routes: &Routes<'_>) -> Self {
        let traits = |route: usize| {
            let own = &routes.sub_routes[route];
            let name = routes.constraints.has_skills.then_some(route);
            (
                own.terminals,
                own.stays,
                own.max_length,
                &own.capacities,
                routes.stats[route].pace,
                name,
            )
        };
        let pace = routes
            .stats
            .iter()
            .map(|stats| stats.pace)
            .max()
            .unwrap_or(1);
        Self {
            lines: vec![[0.0, f64::INFINITY]; routes.sub_routes.len() + 1],
            is_twin: (0..routes.sub_routes.len())
                .map(|route| route > 0 && traits(route) == traits(route - 1))
                .collect(),
            sizes: routes.sub_routes.iter().map(|route| route.sizes).collect(),
            bonus: 1e4 * f64::from(FORBIDDEN) * pace as f64,
            ..Self::default()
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
        let demands = routes.demands(city);
        let service = routes.service(city);
        let mut places = 0;
        let mut is_after_idle = false;
        let mut count = 0;
        self.open.resize(routes.sub_routes.len(), 0);
        // Which routes have room is hard to foresee, so this loop does not branch on it.
        for (route, (stats, [_, most])) in routes.stats.iter().zip(&self.sizes).enumerate() {
            let is_idle = stats.size == 0;
            let is_spare =
                std::mem::replace(&mut is_after_idle, is_idle) & is_idle & self.is_twin[route];
            let fits = match demands {
                [demand] => routes.residual_capacities[route] >= *demand,
                _ => routes
                    .residual_capacities_of(route)
                    .iter()
                    .zip(demands)
                    .all(|(room, demand)| room >= demand),
            };
            let is_open = fits & !is_spare & (stats.size < *most) & routes.may_serve(route, city);
            self.lines[route][1] = f64::INFINITY;
            self.open[count] = route;
            count += usize::from(is_open);
        }
        self.open.truncate(count);
        for &route in &self.open {
            let stats = &routes.stats[route];
            let [slope, least] = cost.line(route, stats, service);
            let bonus = if fills_short && stats.size < self.sizes[route][0] {
                self.bonus
            } else {
                0.0
            };
            self.lines[route] = [slope * stats.pace as f64, least - bonus];
            places += stats.size + 1;
        }
        places
    }

    /// The node after which the city costs least, if that is under `allowance`. With `fills_short`,
    /// a route that has too few cities comes first.
    #[inline(always)]
    pub fn cheapest(
        &mut self,
        (routes, cost): (&mut Routes<'_>, &CostEvaluator),
        city: u32,
        allowance: f64,
        options: InsertionOptions,
        random: &mut Random,
    ) -> Option<u32> {
        let places = self.admit(routes, cost, city, options.fills_short);
        let map = routes.map;
        let mut best = BestInsertion {
            routes,
            cost,
            insertion: self,
            random,
            city,
            from: map.column(city),
            to: map.row(city),
            blinks: options.blinks,
            price: allowance,
            anchor: None,
        };
        if places > FEW_PLACES && !options.is_thorough {
            best.try_near(options);
            if best.anchor.is_some() || !options.insists {
                return best.anchor;
            }
        }
        best.try_all(options.fills_short);
        best.anchor
    }
}

#[derive(Clone, Copy)]
pub(super) struct InsertionOptions {
    /// Whether every place is tried: at once, or if none of the near ones will do.
    pub is_thorough: bool,
    pub insists: bool,
    pub tries_ends: bool,
    pub blinks: bool,
    pub fills_short: bool,
}

impl BestInsertion<'_, '_> {
    #[inline(always)]
    fn try_near(
        &mut self,
        InsertionOptions {
            fills_short,
            tries_ends,
            ..
        }: InsertionOptions,
    ) {
        let [before, after] = self.routes.map.partners(self.city);
        for (&from, &to) in before.iter().zip(after) {
            self.try_after(from, fills_short);
            let link = self.routes.at(to);
            let is_served = (link.route as usize) < self.routes.sub_routes.len();
            self.try_after(
                std::hint::select_unpredictable(is_served, link.previous, to),
                fills_short,
            );
        }
        for &gap in &self.insertion.gaps {
            self.try_after(gap, fills_short);
        }
        for &route in &self.insertion.open {
            let is_ruined = || {
                self.routes
                    .touched
                    .iter()
                    .any(|touched| touched.route == route)
            };
            if !tries_ends && self.routes.stats[route].size > 0 && !is_ruined() {
                continue;
            }
            let [start, end] = self.routes.ends(route);
            self.try_after(start, fills_short);
            self.try_after(self.routes.at(end).previous, fills_short);
        }
    }

    #[inline(always)]
    fn try_all(&mut self, fills_short: bool) {
        for &route in &self.insertion.open {
            let [mut anchor, end] = self.routes.ends(route);
            while anchor != end {
                self.try_after(anchor, fills_short);
                anchor = self.routes.at(anchor).next;
            }
        }
    }

    #[inline(always)]
    fn try_after(&mut self, anchor: u32, fills_short: bool) {
        let link = self.routes.at(anchor);
        let arcs = [
            self.from[link.site as usize],
            self.to[link.next_site as usize],
        ];
        let detour = i64::from(arcs[0]) + i64::from(arcs[1]) - i64::from(link.step);
        let [slope, least] = self.insertion.lines[link.route as usize];
        if least + slope * (detour as f64) < self.price {
            self.examine(anchor, arcs, detour, fills_short);
        }
    }

    #[inline(never)]
    fn examine(&mut self, anchor: u32, arcs: [u32; 2], detour: i64, fills_short: bool) {
        let routes = &mut *self.routes;
        let route = routes.at(anchor).route as usize;
        let stats = routes.stats[route];
        let busy = stats.busy + stats.pace * detour + routes.service(self.city);
        let mut length = busy;
        if routes.constraints.is_timed {
            let [into, out_of] = arcs.map(|arc| stats.pace * i64::from(arc));
            let stay = routes.map.stops[self.city as usize].stay();
            let head = routes.up_to(anchor);
            if head.end() + into > stay.latest {
                return;
            }
            let whole = head
                .then(into, stay)
                .then(out_of, routes.on_from(routes.at(anchor).next));
            if whole.time_warp > 0 {
                return;
            }
            if routes.counts_waits {
                length = whole.duration;
            }
        }
        let own = &routes.sub_routes[route];
        let bonus = if fills_short && stats.size < own.sizes[0] {
            self.insertion.bonus
        } else {
            0.0
        };
        let price = self.cost.price(route, &stats, length, busy) - bonus;
        let odds = BLINK_ODDS.min(1 + routes.map.cities / CITIES_PER_BLINK);
        let is_allowed = length <= routes.max_length(route) && !arcs.contains(&FORBIDDEN);
        if price < self.price && is_allowed && !(self.blinks && self.random.below(odds.max(3)) == 0)
        {
            self.price = price;
            self.anchor = Some(anchor);
        }
    }
}
