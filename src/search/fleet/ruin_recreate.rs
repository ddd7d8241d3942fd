//! String removal and greedy reinsertion under constraints, after Christiaens and Vanden Berghe's
//! SISR. A city that fits nowhere is left unserved, and weighs more each time that it fails.

use super::insertion::InsertionOptions;
use super::routes::Routes;
use super::tuning::*;
use super::workspace::Workspace;

impl Workspace<'_> {
    /// Puts in as many of the unserved cities as fit.
    pub fn fill(&mut self) {
        std::mem::swap(&mut self.removed, &mut self.unassigned);
        self.sort_removed();
        let mut missing = self.missing(0..self.routes.sub_routes.len());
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
            let Some(route) = self.place(city, f64::INFINITY, options) else {
                self.unassigned.push(city);
                continue;
            };
            let was_short = self.routes.stats[route].size <= self.routes.sub_routes[route].sizes[0];
            if self.cost.close(&mut self.routes, true) {
                missing -= usize::from(was_short);
            } else {
                self.unassigned.push(city);
            }
        }
    }

    /// The cities that these routes lack.
    fn missing(&self, sub_routes: impl Iterator<Item = usize>) -> usize {
        sub_routes
            .map(|route| {
                self.routes.sub_routes[route].sizes[0].saturating_sub(self.routes.stats[route].size)
            })
            .sum()
    }

    #[inline(always)]
    fn place(&mut self, city: u32, allowance: f64, options: InsertionOptions) -> Option<usize> {
        let anchor = self.insertion.cheapest(
            (&mut self.routes, &self.cost),
            city,
            allowance,
            options,
            &mut self.random,
        )?;
        self.routes.insert_after(anchor, &[city]);
        let route = self.routes.at(city).route as usize;
        self.cost.follow(&mut self.routes, route);
        Some(route)
    }

    /// One step, which is kept if it changes the cost by less than `threshold`.
    pub fn ruin_and_recreate(&mut self, threshold: f64) -> bool {
        self.removed.clear();
        self.tried.clear();
        self.left.clear();
        let mut centre = self.random.below(self.routes.map.cities) as u32;
        if !self.unassigned.is_empty() && self.random.chance(UNASSIGNED_SHARE) {
            self.choose_unassigned();
            if !self.random.chance(STRAYING) {
                centre = self.tried[0];
            }
        }
        self.insertion.gaps.clear();
        let is_forced = !self.tried.is_empty()
            && self.random.chance(FORCED_SHARE)
            && self.force_in(self.tried[0]);
        if self.removed.len() < LONGEST_STRING {
            self.ruin(centre);
        }
        self.cost.follow_touched(&mut self.routes);
        self.removed.extend(&self.tried[usize::from(is_forced)..]);
        self.sort_removed();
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

    /// Puts a city on some route that may serve it, and takes out what follows until it is in
    /// time. No ruin round a far city with a narrow window makes such room.
    fn force_in(&mut self, city: u32) -> bool {
        let routes = &mut self.routes;
        let first = self.random.below(routes.sub_routes.len());
        let mut sub_routes = (first..routes.sub_routes.len()).chain(0..first);
        let Some(route) = sub_routes.find(|&route| routes.may_serve(route, city)) else {
            return false;
        };
        let stay = routes.map.stops[city as usize].stay();
        let pace = routes.stats[route].pace;
        let head = |routes: &mut Routes<'_>, anchor: u32| {
            routes.up_to(anchor).then(
                pace * routes.map.between(routes.at(anchor).site, city),
                stay,
            )
        };
        let mut anchor = routes.ends(route)[0];
        for _ in 0..self.random.below(routes.stats[route].size + 1) {
            let next = routes.at(anchor).next;
            if head(routes, next).time_warp > 0 {
                break;
            }
            anchor = next;
        }
        let head = head(routes, anchor);
        for _ in 0..MOST_FORCED_OUT {
            let next = routes.at(anchor).next;
            let has_room = routes
                .residual_capacities_of(route)
                .iter()
                .zip(routes.demands(city))
                .all(|(room, demand)| room >= demand);
            let whole = head.then(
                pace * routes.map.between(city, routes.at(next).site),
                routes.on_from(next),
            );
            if has_room
                && whole.time_warp == 0
                && (!routes.constraints.counts_duration
                    || whole.duration <= routes.max_length(route))
            {
                routes.insert_after(anchor, &[city]);
                return true;
            }
            if head.time_warp > 0 || !routes.is_city(next) {
                break;
            }
            routes.remove_after(anchor, |_| true, &mut self.removed);
        }
        false
    }

    fn ruin(&mut self, centre: u32) {
        // Among a few cities, a route that is above the mean may have to go as a whole.
        let is_bold = self.routes.map.cities <= MOST_REMOVED && self.random.chance(0.5);
        let longest = if is_bold {
            LONGEST_STRING
        } else {
            LONGEST_STRING.min(self.mean_size.max(2))
        };
        let most_strings = 4.0 * MEAN_REMOVED[usize::from(self.annealing.smoothing.is_some())]
            / (1 + longest) as f64
            - 1.0;
        let mut strings = 1 + (self.random.unit() * most_strings) as usize;
        for &city in [centre].iter().chain(self.routes.map.around(centre)) {
            let Some(route) = self.routes.route_of(city) else {
                continue;
            };
            let size = self.routes.stats[route].size;
            if size < LONG_ROUTE
                && self
                    .routes
                    .touched
                    .iter()
                    .any(|touched| touched.route == route)
            {
                continue;
            }
            self.remove_string(city, size, longest);
            strings -= 1;
            if strings == 0 || self.removed.len() + longest > MOST_REMOVED {
                break;
            }
        }
    }

    /// Takes out a string that holds the city, or two with a few cities between them.
    fn remove_string(&mut self, city: u32, size: usize, longest: usize) {
        let count = 1 + self.random.below(longest.min(size));
        let mut spared = 0;
        if count > 1 && count < size && self.random.chance(SPLIT_SHARE) {
            spared = 1;
            while count + spared < size && self.random.chance(SPLIT_GROWTH) {
                spared += 1;
            }
        }
        let routes = &self.routes;
        // The window reaches as far forward as it can, and the rest of the way back.
        let mut behind = count + spared;
        let mut last = city;
        for _ in 0..self.random.below(behind) {
            last = routes.at(last).next;
            if !routes.is_city(last) {
                break;
            }
            behind -= 1;
        }
        let mut anchor = (0..behind).fold(city, |node, _| routes.at(node).previous);
        let first = if spared > 0 {
            1 + self.random.below(count - 1)
        } else {
            count
        };
        for mut part in [first, count - first] {
            if part > 0 && self.routes.is_city(self.routes.at(anchor).next) {
                let is_last = |_| {
                    part -= 1;
                    part == 0
                };
                self.routes.remove_after(anchor, is_last, &mut self.removed);
                self.insertion.gaps.push(anchor);
                anchor = (0..spared).fold(anchor, |node, _| self.routes.at(node).next);
            }
        }
    }

    /// The last city is put back first.
    fn sort_removed(&mut self) {
        let Self {
            routes,
            removed,
            random,
            ..
        } = self;
        let constraints = routes.constraints;
        let has_key = |order: usize| match order {
            1 => constraints.loads() > 0,
            4.. => constraints.is_timed,
            _ => true,
        };
        let odds = |order: usize| if has_key(order) { ORDER_ODDS[order] } else { 0 };
        let mut draw = random.below((0..ORDER_ODDS.len()).map(odds).sum()) as isize;
        let order = (0..ORDER_ODDS.len()).find(|&order| {
            draw -= odds(order) as isize;
            draw < 0
        });
        random.shuffle(removed);
        let home = routes
            .at(routes.ends(routes.touched.first().map_or(0, |touched| touched.route))[0])
            .site;
        let kind = random.below(constraints.loads());
        let stop = |city: u32| &routes.map.stops[city as usize];
        match order {
            Some(1) => removed.sort_by_key(|&city| routes.demands(city)[kind]),
            Some(2) => removed.sort_by_key(|&city| routes.map.between(home, city)),
            Some(3) => removed.sort_by_key(|&city| -routes.map.between(home, city)),
            Some(4) => removed.sort_by_key(|&city| stop(city).earliest - stop(city).latest),
            Some(5) => removed.sort_by_key(|&city| -stop(city).earliest),
            Some(6) => removed.sort_by_key(|&city| stop(city).latest),
            _ => {}
        }
        // Cities that only some may serve shape the routes, and the others should fit in round
        // them.
        if constraints.has_skills && random.chance(0.5) {
            removed.sort_by_key(|&city| !stop(city).pin);
        }
    }

    /// False once the step is sure to fail.
    fn recreate(&mut self, threshold: f64) -> bool {
        let mut missing =
            self.missing(0..self.routes.sub_routes.len() * usize::from(self.has_minimum));
        let mends =
            !self.tried.is_empty() || self.cost.was_violated(&self.routes) || self.violations > 0;
        let is_thorough = self
            .random
            .chance(THOROUGH_SHARE[usize::from(self.annealing.smoothing.is_some())]);
        let tries_ends = self.random.chance(ENDS_SHARE);
        let mut owed: i64 = self
            .removed
            .iter()
            .map(|&city| self.routes.service(city))
            .sum();
        while let Some(city) = self.removed.pop() {
            owed -= self.routes.service(city);
            let allowance = if mends {
                f64::INFINITY
            } else {
                self.cost.allowance(&self.routes, owed, threshold)
            };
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
                    missing -= usize::from(
                        self.routes.stats[route].size <= self.routes.sub_routes[route].sizes[0],
                    )
                }
                None if mends && self.may_leave_more() => self.left.push(city),
                None => return false,
            }
        }
        true
    }
}
