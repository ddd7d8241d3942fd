//! Takes jobs off their routes, and chooses those of the unassigned that try to come in.

use super::job::job_of;
use super::plan::Plan;
use super::tuning::*;
use super::workspace::Workspace;
use crate::search::anneal::ruin::{Ruin, Strings};

/// A string passes over the reloads. The numbers after the nodes stand for the routes' starts.
impl Strings for Plan<'_> {
    const KIND: Kind = Kind::Fleet;

    fn route_at(&self, city: u32) -> Option<(usize, usize)> {
        self.route_of(city)
            .map(|route| (route, self.routes[route].legs() - 1))
    }

    /// Each trip may lose a string of its own.
    fn is_ruined(&self, route: usize) -> bool {
        self.is_touched(route) && self.vehicles[route].duty.reloads.depots.is_empty()
    }

    fn next_city(&self, node: u32) -> Option<u32> {
        let (route, place) = self.find(node);
        let later = &self.routes[route].nodes[place + 1..];
        later
            .iter()
            .copied()
            .find(|&own| self.rich.is_city[own as usize])
    }

    fn previous(&self, node: u32) -> u32 {
        let (route, place) = self.find(node);
        let mut earlier = self.routes[route].nodes[..place].iter().copied();
        let start = (self.rich.is_city.len() + route) as u32;
        earlier
            .rfind(|&own| self.rich.is_city[own as usize])
            .unwrap_or(start)
    }

    fn remove_string(&mut self, anchor: u32, count: usize, removed: &mut Vec<u32>) {
        for _ in 0..count {
            let Some(city) = self.next_city(anchor) else {
                return;
            };
            self.take_out(city);
            removed.push(city);
        }
    }
}

impl Plan<'_> {
    /// The route and the place of a city or of a start.
    #[inline(always)]
    fn find(&self, node: u32) -> (usize, usize) {
        match (node as usize).checked_sub(self.rich.is_city.len()) {
            Some(route) => (route, 0),
            None => (self.route_of(node).unwrap_or(0), self.place_of(node)),
        }
    }
}

impl Workspace<'_> {
    /// Leaves the jobs that it took in `removed`, and the unassigned that it chose in `tried`.
    pub(super) fn ruin(&mut self) {
        let mut centre = self.cities[self.random.below(self.cities.len())];
        if !self.unassigned.is_empty() && self.random.chance(UNASSIGNED_SHARE) {
            self.choose_unassigned();
            let job = self.plan.rich.pairs.job(self.tried[0]);
            if self.random.chance(BY_TIME_SHARE) {
                let city = job[self.random.below(job.len())];
                centre = self.city_at_time_of(city).unwrap_or(centre);
            } else if !self.random.chance(STRAYING) {
                centre = job[self.random.below(job.len())];
            }
        }
        if self.has_prizes {
            self.choose_optional(centre);
        }
        if let Some(route) = self
            .plan
            .route_of(centre)
            .filter(|_| self.random.chance(WHOLE_TRIP_SHARE))
        {
            self.remove_trip(route, centre);
        }
        let longest = LONGEST_STRING.min(self.mean_size.max(2));
        let ruin = Ruin {
            longest,
            most_strings: 4.0 * self.tuning.mean_removed / (1 + longest) as f64 - 1.0,
            removed: &mut self.removed,
            gaps: &mut self.gaps,
            random: &mut self.random,
        };
        ruin.through(
            [centre].into_iter().chain(self.tables.around(centre)),
            &mut self.plan,
        );
        self.gaps.clear();
        self.complete_jobs();
        for index in 0..self.plan.touched.len() {
            self.settle(self.plan.touched[index]);
        }
    }

    /// Takes out the other stops of the jobs in `removed`, and leaves each job there once.
    pub(super) fn complete_jobs(&mut self) {
        let rich = self.plan.rich;
        if rich.pairs.binds {
            self.removed
                .iter_mut()
                .for_each(|city| *city = job_of(rich, *city));
            self.removed.sort_unstable();
            self.removed.dedup();
            for &city in self.removed.iter().flat_map(|&job| rich.pairs.job(job)) {
                self.plan.take_out(city);
            }
        }
    }

    /// A fixed cost, or the way to the depot, is saved only when all of a trip's stops go.
    fn remove_trip(&mut self, index: usize, city: u32) {
        let route = &self.plan.routes[index];
        let [first, last] = route.trip(&self.plan.vehicles[index], self.plan.place_of(city));
        if last - first <= LONGEST_TRIP_REMOVED {
            let before = self.removed.len();
            self.removed
                .extend(route.nodes[first + 1..last].iter().rev());
            self.removed[before..]
                .iter()
                .for_each(|&city| self.plan.take_out(city));
        }
    }

    /// A city of any route that is served when this one could be. No ruin round a far city with a narrow
    /// window makes room for it.
    fn city_at_time_of(&mut self, city: u32) -> Option<u32> {
        let other = self.cities[self.random.below(self.cities.len())];
        let route = &self.plan.routes[self.plan.route_of(other)?];
        let window = self.plan.rich.basic.time.stops[city as usize];
        let latest = window
            .latest
            .min(route.prefixes.last()?.soonest_end())
            .max(window.earliest);
        let time =
            window.earliest + (self.random.unit() * (latest - window.earliest) as f64) as i64;
        let place = route
            .prefixes
            .partition_point(|own| own.soonest_end() < time);
        Some(route.nodes[place.clamp(1, route.legs() - 1)])
            .filter(|&own| self.plan.rich.is_city[own as usize])
    }

    /// One job that must be served, and a few more near it or anywhere.
    fn choose_unassigned(&mut self) {
        let first = self.unassigned[self.random.below(self.unassigned.len())];
        self.tried.push(first);
        let most = 1 + self.random.below(UNASSIGNED_TRIED);
        self.try_near(first, most, 1.0);
        let other = self.unassigned[self.random.below(self.unassigned.len())];
        if !self.tried.contains(&other) && self.random.chance(0.5) {
            self.tried.push(other);
        }
    }

    fn choose_optional(&mut self, centre: u32) {
        let most = self.tried.len() + 1 + self.random.below(OPTIONAL_TRIED);
        let odds = OPTIONAL_ODDS[self.random.below(OPTIONAL_ODDS.len())];
        self.try_near(centre, most, odds);
    }

    /// Adds jobs that are out, each at these odds, until so many are tried.
    pub(super) fn try_near(&mut self, centre: u32, most: usize, odds: f64) {
        for city in [centre].into_iter().chain(self.tables.around(centre)) {
            if self.tried.len() >= most {
                return;
            }
            if self.plan.is_out(city) && self.random.chance(odds) {
                let job = job_of(self.plan.rich, city);
                let mut known = self.tried.iter().chain(&self.removed).chain(&self.left);
                if known.all(|&own| own != job) {
                    self.tried.push(job);
                }
            }
        }
    }
}
