//! The squeeze of the plain problem. A city that fits nowhere stays out, at a rising price.

use super::rebuild::Rebuild;
use crate::engine::Clock;
use crate::operators::routes::network::Network;
use crate::operators::routes::tour::Tour;
use crate::random::Random;
use crate::search::anneal::Temperature;
use crate::search::anneal::squeeze::{Squeezed, TimeSlice};
use crate::search::tour::links::OUT;
use crate::search::tour::tuning::*;

/// So high that any place within the limit is cheaper than any beyond it.
const BARRING_PRICE: f32 = 1e9;

#[derive(Default)]
pub struct Squeeze {
    rebuild: Rebuild,
}

struct LimitedRoutes<'a> {
    network: &'a Network,
    tour: &'a mut Tour,
    random: &'a mut Random,
    rebuild: &'a mut Rebuild,
    limit: i64,
    /// The cities on no route, and those that would be after this step.
    unassigned: Vec<u32>,
    left_over: Vec<u32>,
    /// What it costs to leave each city out.
    prices: Vec<f64>,
}

impl Squeeze {
    /// Changes the tour only to shorten the longest route.
    pub fn run(
        &mut self,
        network: &Network,
        tour: &mut Tour,
        time_slice: TimeSlice,
        random: &mut Random,
        clock: &Clock<'_>,
    ) {
        self.rebuild.load(network, tour);
        let mut routes = LimitedRoutes {
            network,
            tour,
            random,
            rebuild: &mut self.rebuild,
            limit: 0,
            unassigned: Vec::new(),
            left_over: Vec::new(),
            prices: vec![network.unit; network.cities()],
        };
        let temperature = Temperature(SQUEEZE_TEMPERATURE.tour * network.unit);
        time_slice.squeeze(&mut routes, network.cities(), temperature, clock);
    }
}

impl Squeezed for LimitedRoutes<'_> {
    fn is_complete(&mut self) -> bool {
        self.unassigned.is_empty()
    }

    fn tighten(&mut self) -> bool {
        self.rebuild.links.store(self.network, self.tour);
        self.limit = self.tour.lengths.iter().copied().max().unwrap_or(0) - 1;
        if self.limit < 0 || self.network.gap_share(self.limit as u64) < 0.0 {
            return false;
        }
        self.left_over.clear();
        let mut routes = 0..self.network.salesmen();
        let fits = routes
            .all(|route| self.push_out(route, OUT) && self.left_over.len() <= MOST_UNASSIGNED);
        std::mem::swap(&mut self.unassigned, &mut self.left_over);
        let Rebuild { links, costs, .. } = self.rebuild;
        costs.reset_under(self.limit, links);
        links.keep();
        fits
    }

    fn step(&mut self, temperature: Temperature, _opens_batch: bool) {
        let network = self.network;
        let threshold = temperature.threshold(self.random);
        let wanted = self.unassigned[self.random.below(self.unassigned.len())];
        let centre = match self.random.chance(NEAR_UNASSIGNED_SHARE) {
            true => wanted,
            false => self.random.below(network.cities()) as u32,
        };
        self.rebuild.ruin(network, centre, self.random);
        self.update_costs();
        self.rebuild.find_passing_arcs(network, centre, self.random);
        self.left_over.clear();
        for &city in &self.unassigned {
            self.rebuild.links.note_unassigned(city);
        }
        self.rebuild.removed.extend(&self.unassigned);
        self.rebuild.sort_removed(network, self.random);
        let is_forced = self.random.chance(FORCED_SHARE.tour);
        let forced = if is_forced { wanted } else { OUT };
        if let Some(place) = self.rebuild.removed.iter().position(|&city| city == forced) {
            self.rebuild.removed[..=place].rotate_right(1);
        }
        if self.recreate(forced, threshold + self.price_of(&self.unassigned)) {
            std::mem::swap(&mut self.unassigned, &mut self.left_over);
            self.rebuild.note_long_arcs(network);
        } else {
            self.rebuild.links.undo();
        }
        self.update_costs();
        self.rebuild.links.keep();
        for &city in &self.unassigned {
            self.prices[city as usize] += ABSENCE_GROWTH * network.unit;
        }
    }
}

impl LimitedRoutes<'_> {
    /// Takes cities other than `kept` from a route until it is within the limit, if that can be.
    fn push_out(&mut self, route: usize, kept: u32) -> bool {
        let (network, links) = (self.network, &mut self.rebuild.links);
        while links.lengths[route] > self.limit {
            let overrun = links.lengths[route] - self.limit;
            let (mut highest, mut anchor) = (f64::MIN, OUT);
            let mut previous = network.start(route);
            for _ in 0..links.sizes[route] {
                let (city, into) = links.next(previous);
                let (next, out_of) = links.next(city);
                let saving = i64::from(into) + i64::from(out_of) + network.travel.service(city)
                    - network.travel.between(previous, next);
                let merit = saving.min(overrun) as f64 / self.prices[city as usize];
                let merit = merit * (1.0 + self.random.unit());
                if merit > highest && city != kept {
                    (highest, anchor) = (merit, previous);
                }
                previous = city;
            }
            if anchor == OUT {
                return false;
            }
            links.remove_after(network, anchor, 1, &mut self.left_over);
        }
        true
    }

    /// Whether the step is worth keeping: all cities have a place, or it costs under `allowance`.
    fn recreate(&mut self, forced: u32, allowance: f64) -> bool {
        for index in 0..self.rebuild.removed.len() {
            let city = self.rebuild.removed[index];
            self.rebuild.costs.overrun_price = Some(match city == forced {
                true => FORCED_OVERRUN_PRICE as f32,
                false => BARRING_PRICE,
            });
            let anchor = self.rebuild.cheapest_place(self.network, city, self.random);
            let left_before = self.left_over.len();
            match anchor.filter(|&anchor| city == forced || self.fits(anchor, city)) {
                Some(anchor) => {
                    let route = self.rebuild.insert(self.network, anchor, city);
                    if !self.push_out(route, city) {
                        return false;
                    }
                    let Rebuild { links, costs, .. } = self.rebuild;
                    costs.update_under(self.limit, links, route);
                }
                None => self.left_over.push(city),
            }
            if self.left_over.len() > left_before && self.cost(index + 1) > allowance {
                return false;
            }
        }
        let (links, fewest) = (&self.rebuild.links, self.network.problem.min_cities());
        // Without the triangle inequality, a route may grow by losing a city.
        let is_within = links.touched.iter().all(|touched| {
            links.lengths[touched.route] <= self.limit
                && links.sizes[touched.route] >= fewest.min(touched.size)
        });
        is_within
            && match self.left_over.is_empty() {
                true => links.sizes.iter().all(|&size| size >= fewest),
                false => self.cost(self.rebuild.removed.len()) < allowance,
            }
    }

    #[inline]
    fn fits(&self, anchor: u32, city: u32) -> bool {
        let links = &self.rebuild.links;
        let added = links.detour(self.network, anchor, city) + self.network.travel.service(city);
        links.lengths[links.at(anchor).route as usize] + added <= self.limit
    }

    /// What the step costs once so many of the removed cities have had their turn.
    fn cost(&self, done: usize) -> f64 {
        let Rebuild { links, removed, .. } = &*self.rebuild;
        let touched = links.touched.iter();
        let added = touched.map(|touched| links.lengths[touched.route] - touched.length);
        let owed = self.network.travel.services(&removed[done..]);
        (added.sum::<i64>() + owed) as f64 + self.price_of(&self.left_over)
    }

    /// To leave a city out saves no service, since that must come back.
    fn price_of(&self, cities: &[u32]) -> f64 {
        let travel = &self.network.travel;
        let price = |&city: &u32| self.prices[city as usize] + travel.service(city) as f64;
        cities.iter().map(price).sum()
    }

    fn update_costs(&mut self) {
        let Rebuild { links, costs, .. } = self.rebuild;
        for route in links.touched_routes() {
            costs.update_under(self.limit, links, route);
        }
    }
}
