//! Ruin and recreate under constraints. A city that fits nowhere is left unassigned, and weighs
//! more each time that it fails.

use super::insertion::InsertionOptions;
use super::routes::Routes;
use super::tuning::*;
use super::workspace::Workspace;
use crate::rules::Resource;
use crate::search::anneal::ruin::{Ruin, Strings};
use crate::search::decompose::tuning::STRAYING;

impl Strings for Routes<'_> {
    const KIND: Kind = Kind::Fleet;

    fn route_at(&self, city: u32) -> Option<(usize, usize)> {
        self.route_of(city).map(|route| (route, self.size(route)))
    }

    fn is_ruined(&self, route: usize) -> bool {
        self.is_touched(route)
    }

    fn next_city(&self, node: u32) -> Option<u32> {
        Some(self.at(node).next).filter(|&next| self.is_city(next))
    }

    fn previous(&self, node: u32) -> u32 {
        self.at(node).previous
    }

    #[inline(always)]
    fn remove_string(&mut self, anchor: u32, mut count: usize, removed: &mut Vec<u32>) {
        let is_last = |_| {
            count -= 1;
            count == 0
        };
        self.remove_after(anchor, is_last, removed);
    }
}

impl Workspace<'_> {
    /// Puts in as many of the unserved cities as fit.
    pub fn fill(&mut self) {
        std::mem::swap(&mut self.removed, &mut self.unassigned);
        self.sort_removed();
        let mut missing = self.missing();
        while let Some(city) = self.removed.pop() {
            // A route with too few cities is filled late, and with a margin for those that it
            // cannot take.
            let fills_short = 2 * missing > self.removed.len();
            let options = InsertionOptions {
                is_thorough: true,
                tries_ends: true,
                insists: true,
                blinks: false,
                fills_short,
            };
            self.insertion.survey(&self.routes, &self.cost);
            let Some(route) = self.place(city, f64::INFINITY, options) else {
                self.unassigned.push(city);
                continue;
            };
            let was_short = self.routes.size(route) <= self.routes.limits(route).min_cities;
            if self.cost.close(&mut self.routes, true) {
                missing -= usize::from(was_short);
            } else {
                self.unassigned.push(city);
            }
        }
    }

    /// The cities that the routes lack.
    fn missing(&self) -> usize {
        if !self.has_minimum {
            return 0;
        }
        (0..self.routes.len())
            .map(|route| self.routes.shortfall(route))
            .sum()
    }

    #[inline(always)]
    fn place(&mut self, city: u32, allowance: f64, options: InsertionOptions) -> Option<usize> {
        let position = self.insertion.cheapest(
            &mut self.routes,
            &self.cost,
            city,
            allowance,
            options,
            &mut self.random,
        )?;
        self.routes.insert_after(position.anchor, &[city]);
        let route = self.routes.at(city).route as usize;
        self.cost.follow(&mut self.routes, route);
        self.insertion.follow(&self.routes, &self.cost, route);
        debug_assert_eq!(position.length, self.routes.stats[route].length);
        Some(route)
    }

    /// One step, which is kept if it changes the cost by less than `threshold`.
    pub fn ruin_and_recreate(&mut self, threshold: f64) -> bool {
        self.removed.clear();
        self.tried.clear();
        self.left.clear();
        let focus = self.city_of_violating_route();
        let mut centre = focus.unwrap_or_else(|| self.random.below(self.routes.map.cities) as u32);
        if !self.unassigned.is_empty() && self.random.chance(UNASSIGNED_SHARE) {
            self.choose_unassigned();
            if !self.random.chance(STRAYING) {
                centre = self.tried[0];
            }
        }
        self.insertion.gaps.clear();
        let is_forced = !self.tried.is_empty()
            && self.random.chance(FORCED_SHARE.fleet)
            && self.force_in(self.tried[0]);
        if focus.is_some() && self.tried.is_empty() && self.random.chance(SCATTER_SHARE) {
            self.ruin_scattered(centre);
        } else if self.removed.len() < LONGEST_STRING {
            self.ruin(centre);
        }
        self.cost.follow_touched(&mut self.routes);
        self.removed.extend(&self.tried[usize::from(is_forced)..]);
        self.sort_removed();
        if self.random.chance(OPENING_SHARE) {
            self.open_route();
        }
        if !self.recreate(threshold) {
            self.cost.cancel(&mut self.routes);
            self.note_failures();
            return false;
        }
        let is_wanted = self.is_wanted(threshold);
        let is_kept = self.cost.close(&mut self.routes, is_wanted);
        if is_kept && self.tried.len() + self.left.len() > 0 {
            self.unassigned.retain(|city| !self.tried.contains(city));
            self.unassigned.extend(&self.left);
        }
        self.note_failures();
        is_kept
    }

    /// None in the steps that begin anywhere.
    fn city_of_violating_route(&mut self) -> Option<u32> {
        let penalties = self.cost.penalties.as_ref()?;
        if !self.random.chance(FOCUS_SHARE) {
            return None;
        }
        let mut violating = penalties.violating();
        let route = violating.nth(self.random.below(violating.clone().count()))?;
        let place = self.random.below(self.routes.size(route));
        self.routes.cities_of(route).nth(place)
    }

    /// Gives the first city that is put back to an idle salesman. Cheapest insertion seldom would,
    /// since a new route pays off only with the cities that follow.
    fn open_route(&mut self) {
        let first = self.random.below(self.routes.len());
        let idle = (first..self.routes.len())
            .chain(0..first)
            .find(|&own| self.routes.size(own) == 0);
        let (Some(route), Some(&city)) = (idle, self.removed.last()) else {
            return;
        };
        if self.routes.rules.admits(
            &self.routes.stats[route].totals,
            city,
            self.routes.limits(route),
        ) {
            self.removed.pop();
            self.routes
                .insert_after(self.routes.ends(route)[0], &[city]);
            self.cost.follow(&mut self.routes, route);
        }
    }

    fn note_failures(&mut self) {
        for &city in self
            .tried
            .iter()
            .filter(|&&city| self.routes.route_of(city).is_none())
        {
            self.failures[city as usize] += i64::from(self.annealing.insists);
        }
    }

    fn weight(&self, cities: &[u32]) -> i64 {
        cities
            .iter()
            .map(|&city| PATIENCE + self.failures[city as usize])
            .sum()
    }

    fn may_leave_more(&self) -> bool {
        self.left.len() < self.tried.len()
            || self.weight(&self.left) + PATIENCE < self.weight(&self.tried)
            || (self.violations > 0 && self.left.is_empty())
    }

    fn is_wanted(&self, threshold: f64) -> bool {
        let gain = self.weight(&self.tried) - self.weight(&self.left);
        let threshold = threshold + FAILURE_PRICE * self.unit * gain as f64;
        self.left.len() < self.tried.len()
            || ((self.left.len() == self.tried.len() || gain > 0)
                && self.cost.change(&self.routes) < threshold)
    }

    /// One unserved city, and a few more near it or anywhere.
    fn choose_unassigned(&mut self) {
        let first = self.unassigned[self.random.below(self.unassigned.len())];
        let near = self
            .routes
            .map
            .around(first)
            .iter()
            .copied()
            .filter(|&city| self.routes.route_of(city).is_none());
        self.tried.extend(
            [first]
                .into_iter()
                .chain(near)
                .take(1 + self.random.below(UNASSIGNED_TRIED)),
        );
        let other = self.unassigned[self.random.below(self.unassigned.len())];
        if !self.tried.contains(&other) && self.random.chance(0.5) {
            self.tried.push(other);
        }
    }

    /// Puts a city on some route that may serve it, and takes out what follows until it fits. No
    /// ruin round a far city with a narrow window makes such room.
    fn force_in(&mut self, city: u32) -> bool {
        let routes = &mut self.routes;
        let (map, rules) = (routes.map, routes.rules);
        let first = self.random.below(routes.len());
        let mut all = (first..routes.len()).chain(0..first);
        let Some(route) = all.find(|&route| rules.may_serve(city, routes.limits(route))) else {
            return false;
        };
        let limits = routes.limits(route);
        let head_after = |routes: &mut Routes<'_>, anchor: u32| {
            let weight = map.column(city)[routes.at(anchor).site as usize];
            let head = routes.extended(anchor, weight, city);
            (rules.ordered().excess(head, limits) == 0).then_some(head)
        };
        let [mut anchor, _] = routes.ends(route);
        for _ in 0..self.random.below(routes.size(route) + 1) {
            let next = routes.at(anchor).next;
            if head_after(routes, next).is_none() {
                break;
            }
            anchor = next;
        }
        let Some(head) = head_after(routes, anchor) else {
            return false;
        };
        for _ in 0..MOST_FORCED_OUT {
            let next = routes.at(anchor).next;
            let whole = routes.closed(head, map.row(city)[routes.at(next).site as usize], next);
            if rules.admits(&routes.stats[route].totals, city, limits)
                && rules.ordered().excess(whole, limits) == 0
                && rules.least_length(whole) <= routes.max_length(route)
            {
                routes.insert_after(anchor, &[city]);
                return true;
            }
            if !routes.is_city(next) {
                break;
            }
            routes.remove_after(anchor, |_| true, &mut self.removed);
        }
        false
    }

    fn ruin_scattered(&mut self, first: u32) {
        let mut city = first;
        for _ in 0..self.random.between(2, MOST_SCATTERED) {
            if self.routes.route_of(city).is_some() {
                let anchor = self.routes.at(city).previous;
                self.routes
                    .remove_after(anchor, |_| true, &mut self.removed);
                self.insertion.gaps.push(anchor);
            }
            let around = self.routes.map.around(first);
            city = *around
                .get(self.random.below(around.len()))
                .unwrap_or(&first);
        }
    }

    fn ruin(&mut self, centre: u32) {
        // Among a few cities, a route that is above the mean may have to go as a whole.
        let is_bold = self.routes.map.cities <= MOST_REMOVED.fleet && self.random.chance(0.5);
        let longest = if is_bold {
            LONGEST_STRING
        } else {
            LONGEST_STRING.min(self.mean_size.max(2))
        };
        let mean_removed = MEAN_REMOVED[usize::from(self.annealing.smoothing.is_some())];
        let ruin = Ruin {
            longest,
            most_strings: 4.0 * mean_removed / (1 + longest) as f64 - 1.0,
            removed: &mut self.removed,
            gaps: &mut self.insertion.gaps,
            random: &mut self.random,
        };
        let around = self.routes.map.around(centre).iter().copied();
        ruin.through(std::iter::once(centre).chain(around), &mut self.routes);
    }

    /// The last city is put back first.
    pub fn sort_removed(&mut self) {
        let (routes, removed, random) = (&self.routes, &mut self.removed, &mut self.random);
        let (map, rules) = (routes.map, routes.rules);
        let (order, _) = *random.weighted(&ORDER_ODDS, |&(order, odds)| match order {
            Order::ByRule(order) if rules.variants(order) == 0 => 0,
            _ => odds,
        });
        random.shuffle(removed);
        let [start, _] = routes.ends(routes.touched.first().map_or(0, |touched| touched.route));
        let home = routes.at(start).site;
        let draw = random.unit();
        match order {
            Order::Random => {}
            Order::Farthest => removed.sort_by_key(|&city| map.between(home, city)),
            Order::Nearest => removed.sort_by_key(|&city| -map.between(home, city)),
            Order::ByRule(order) => {
                let variant = (draw * rules.variants(order) as f64) as usize;
                removed.sort_by_key(|&city| rules.urgency(order, variant, city));
            }
        }
        // Cities that only some may serve shape the routes, and the others should fit in round
        // them.
        if rules.tells_salesmen_apart() && random.chance(0.5) {
            removed.sort_by_key(|&city| rules.pin(city).map(std::cmp::Reverse));
        }
    }

    /// False once the step is sure to fail.
    fn recreate(&mut self, threshold: f64) -> bool {
        let mut missing = self.missing();
        let mends = !self.tried.is_empty()
            || self.violations > 0
            || self.cost.former_violations(&self.routes) > 0;
        let is_thorough = self
            .random
            .chance(THOROUGH_SHARE[usize::from(self.annealing.smoothing.is_some())]);
        let tries_ends = self.random.chance(ENDS_SHARE);
        let mut owed: i64 = self
            .removed
            .iter()
            .map(|&city| self.routes.service(city))
            .sum();
        self.insertion.survey(&self.routes, &self.cost);
        while let Some(city) = self.removed.pop() {
            owed -= self.routes.service(city);
            let allowance = if mends {
                f64::INFINITY
            } else {
                self.cost.allowance(&self.routes, owed, threshold)
            };
            // Where a detour is quicker than the direct way, a city can take a penalty off.
            let paid = |route| self.cost.penalty_of_travel(route);
            let allowance = allowance + self.routes.touched_routes().map(paid).sum::<f64>();
            if allowance < -self.unit {
                return false;
            }
            let fills_short = missing > self.removed.len() || (missing > 0 && self.violations > 0);
            let options = InsertionOptions {
                is_thorough,
                tries_ends,
                insists: mends,
                blinks: true,
                fills_short,
            };
            match self.place(city, allowance, options) {
                Some(route) => {
                    missing -=
                        usize::from(self.routes.size(route) <= self.routes.limits(route).min_cities)
                }
                None if mends && self.may_leave_more() => self.left.push(city),
                None => return false,
            }
        }
        true
    }
}
