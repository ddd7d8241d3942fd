//! Takes jobs off their routes, and chooses those of the unassigned that try to come in.

use super::job::job_of;
use super::plan::Plan;
use super::tuning::*;
use super::workspace::Workspace;
use crate::search::anneal::ruin::{Ruin, Strings};
use smallvec::SmallVec;

/// The trips of a plan, of which each loses at most one string. Trip k of route r has the number
/// r + k × routes, and the numbers after the nodes stand for the trips' starts.
struct Trips<'p, 'a> {
    plan: &'p mut Plan<'a>,
    has_reloads: bool,
    ruined: SmallVec<[usize; 8]>,
}

impl Trips<'_, '_> {
    /// The places of a route at which its trips begin.
    #[inline(always)]
    fn starts(&self, route: usize) -> impl Iterator<Item = usize> {
        let own = &self.plan.routes[route];
        let end = if self.has_reloads { own.legs() } else { 1 };
        (0..end).filter(|&place| place == 0 || self.city(own.nodes[place]).is_none())
    }

    /// The route and the place of a city or of a start.
    #[inline(always)]
    fn find(&self, node: u32) -> (usize, usize) {
        let plan = &*self.plan;
        match (node as usize).checked_sub(plan.rich.is_city.len()) {
            Some(trip) => {
                let route = trip % plan.len();
                let start = self.starts(route).nth(trip / plan.len());
                (route, start.unwrap_or(0))
            }
            None => (plan.route_of(node).unwrap_or(0), plan.place_of(node)),
        }
    }

    #[inline(always)]
    fn trip_at(&self, route: usize, place: usize) -> usize {
        let begun = self.starts(route).take_while(|&own| own <= place).count();
        route + self.plan.len() * begun.saturating_sub(1)
    }

    #[inline(always)]
    fn city(&self, node: u32) -> Option<u32> {
        self.plan.rich.is_city[node as usize].then_some(node)
    }
}

impl Strings for Trips<'_, '_> {
    const KIND: Kind = Kind::Fleet;

    fn route_at(&self, city: u32) -> Option<(usize, usize)> {
        let (route, place) = (self.plan.route_of(city)?, self.plan.place_of(city));
        let first = self.starts(route).take_while(|&own| own <= place).last()?;
        let next = self.starts(route).find(|&own| own > place);
        let last = next.unwrap_or(self.plan.routes[route].legs());
        Some((self.trip_at(route, place), last - first - 1))
    }

    fn is_ruined(&self, trip: usize) -> bool {
        match self.has_reloads {
            true => self.ruined.contains(&trip),
            false => self.plan.is_touched(trip),
        }
    }

    fn next_city(&self, node: u32) -> Option<u32> {
        let (route, place) = self.find(node);
        self.city(*self.plan.routes[route].nodes.get(place + 1)?)
    }

    fn previous(&self, node: u32) -> u32 {
        let ((route, place), nodes) = (self.find(node), self.plan.rich.is_city.len());
        let earlier = self.plan.routes[route].nodes[..place].last();
        earlier
            .filter(|_| (node as usize) < nodes)
            .and_then(|&own| self.city(own))
            .unwrap_or_else(|| (nodes + self.trip_at(route, place)) as u32)
    }

    fn remove_string(&mut self, anchor: u32, count: usize, removed: &mut Vec<u32>) {
        let (route, place) = self.find(anchor);
        self.ruined.push(self.trip_at(route, place));
        for _ in 0..count {
            let Some(city) = self.next_city(anchor) else {
                return;
            };
            self.plan.take_out(city);
            removed.push(city);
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
            .filter(|_| self.random.chance(self.tuning.whole_trip_share))
        {
            self.remove_trip(route, centre);
        }
        let longest = LONGEST_STRING.min(self.mean_size.max(2));
        let mut trips = Trips {
            plan: &mut self.plan,
            has_reloads: self.has_reloads,
            ruined: SmallVec::new(),
        };
        let ruin = Ruin {
            longest,
            most_strings: 4.0 * self.tuning.mean_removed / (1 + longest) as f64 - 1.0,
            removed: &mut self.removed,
            gaps: &mut self.gaps,
            random: &mut self.random,
        };
        ruin.through(
            [centre].into_iter().chain(self.tables.around(centre)),
            &mut trips,
        );
        self.gaps.clear();
        self.complete_jobs();
        for index in 0..self.plan.touched.len() {
            self.settle(self.plan.touched[index]);
        }
        if self.has_reloads && self.random.chance(RUINED_TRIP_SHARE) {
            self.swap_ruined_trips(centre);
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
