//! Holds every route under the longest, and looks for room for the cities that this pushes out.
//!
//! A smooth maximum is drawn to routes with a short total, and the best under the true one often
//! has a longer total. Here the total hardly counts, and a city weighs more for each step that it
//! stays out, so no state can hold the search for long.

use super::Annealing;
use super::rebuild::Rebuild;
use crate::random::Random;
use crate::search::tour::routes::links::OUT;
use crate::search::tour::routes::network::Network;
use crate::search::tour::routes::tour::Tour;
use crate::search::tour::tuning::{
    ABSENCE_GROWTH, FORCED_OVERRUN_PRICE, FORCED_SHARE, MOST_UNASSIGNED, NEAR_UNASSIGNED_SHARE,
    SQUEEZE_TEMPERATURE,
};

/// So high that any place within the limit is cheaper than any beyond it.
const BARRING_PRICE: f32 = 1e9;

#[derive(Default)]
pub(in crate::search) struct Squeeze {
    rebuild: Rebuild,
    limit: i64,
    /// The cities on no route, and those that would be after this step.
    unassigned: Vec<u32>,
    left_over: Vec<u32>,
    /// What it costs to leave each city out.
    prices: Vec<f64>,
}

impl Squeeze {
    /// Changes the tour only to shorten the longest route. `may_go_on` is told the sweeps so far.
    pub fn run(
        &mut self,
        network: &Network,
        tour: &mut Tour,
        random: &mut Random,
        may_go_on: impl Fn(f64) -> bool,
    ) {
        self.load(network, tour);
        if !self.tighten(network, random) {
            return;
        }
        let annealing = Annealing {
            temperature: SQUEEZE_TEMPERATURE * network.unit,
            ..Annealing::default()
        };
        for step in 0u64.. {
            if step % 64 == 0 && !may_go_on(step as f64 / network.cities() as f64) {
                return;
            }
            self.step(network, annealing.threshold(random), random);
            for &city in &self.unassigned {
                self.prices[city as usize] += ABSENCE_GROWTH * network.unit;
            }
            if self.unassigned.is_empty() {
                tour.trace(network, |node| self.rebuild.links.next(node));
                if !self.tighten(network, random) {
                    return;
                }
            }
        }
    }

    fn load(&mut self, network: &Network, tour: &Tour) {
        self.rebuild.load(network, tour);
        self.prices.clear();
        self.prices.resize(network.cities(), network.unit);
    }

    /// Puts the limit just under the longest route. False if that is hopeless.
    fn tighten(&mut self, network: &Network, random: &mut Random) -> bool {
        let lengths = &self.rebuild.links.lengths;
        self.limit = lengths.iter().copied().max().unwrap_or(0) - 1;
        if self.limit < 0 || network.gap_share(self.limit as u64) < 0.0 {
            return false;
        }
        self.left_over.clear();
        let fits = (0..network.salesmen()).all(|route| {
            self.push_out(network, route, OUT, random) && self.left_over.len() <= MOST_UNASSIGNED
        });
        std::mem::swap(&mut self.unassigned, &mut self.left_over);
        let Rebuild { links, costs, .. } = &mut self.rebuild;
        costs.reset_under(self.limit, links, network.problem.bounds().max);
        links.keep();
        fits
    }

    /// Takes cities other than `kept` from a route until it is within the limit, if that can be.
    fn push_out(
        &mut self,
        network: &Network,
        route: usize,
        kept: u32,
        random: &mut Random,
    ) -> bool {
        let links = &mut self.rebuild.links;
        while links.lengths[route] > self.limit {
            let overrun = links.lengths[route] - self.limit;
            let mut best = (f64::MIN, OUT);
            let mut previous = network.start(route);
            for _ in 0..links.sizes[route] {
                let (city, into) = links.next(previous);
                let (next, out_of) = links.next(city);
                let saving = i64::from(into) + i64::from(out_of) + network.travel.service(city)
                    - network.travel.between(previous, next);
                let merit =
                    saving.min(overrun) as f64 / self.prices[city as usize] * (1.0 + random.unit());
                if merit > best.0 && city != kept {
                    best = (merit, previous);
                }
                previous = city;
            }
            if best.1 == OUT {
                return false;
            }
            links.remove_after(network, best.1, 1, &mut self.left_over);
        }
        true
    }

    fn step(&mut self, network: &Network, threshold: f64, random: &mut Random) {
        let wanted = self.unassigned[random.below(self.unassigned.len())];
        let centre = match random.chance(NEAR_UNASSIGNED_SHARE) {
            true => wanted,
            false => random.below(network.cities()) as u32,
        };
        self.rebuild.ruin(network, centre, random);
        self.update_insertion_costs(network);
        self.rebuild.find_passing_arcs(network, centre, random);
        self.left_over.clear();
        for &city in &self.unassigned {
            self.rebuild.links.note_unassigned(city);
        }
        self.rebuild.removed.extend(&self.unassigned);
        self.rebuild.sort_removed(network, random);
        let forced = if random.chance(FORCED_SHARE) {
            wanted
        } else {
            OUT
        };
        if let Some(place) = self.rebuild.removed.iter().position(|&city| city == forced) {
            self.rebuild.removed[..=place].rotate_right(1);
        }
        let allowance = threshold + self.price_of(network, &self.unassigned);
        if self.recreate(network, forced, allowance, random) {
            std::mem::swap(&mut self.unassigned, &mut self.left_over);
            self.rebuild.note_long_arcs(network);
        } else {
            self.rebuild.links.undo();
        }
        self.update_insertion_costs(network);
        self.rebuild.links.keep();
    }

    /// Whether the step is worth keeping: all cities have a place, or it costs under `allowance`.
    fn recreate(
        &mut self,
        network: &Network,
        forced: u32,
        allowance: f64,
        random: &mut Random,
    ) -> bool {
        let bounds = network.problem.bounds();
        for index in 0..self.rebuild.removed.len() {
            let city = self.rebuild.removed[index];
            self.rebuild.costs.overrun_price = Some(if city == forced {
                FORCED_OVERRUN_PRICE as f32
            } else {
                BARRING_PRICE
            });
            let anchor = self
                .rebuild
                .cheapest_place(network, city, random)
                .filter(|&anchor| city == forced || self.fits(network, anchor, city));
            let unassigned_before = self.left_over.len();
            match anchor {
                Some(anchor) => {
                    let route = self.rebuild.insert(network, anchor, city);
                    if !self.push_out(network, route, city, random) {
                        return false;
                    }
                    let Rebuild { links, costs, .. } = &mut self.rebuild;
                    costs.update_under(self.limit, links, route, bounds.max);
                }
                None => self.left_over.push(city),
            }
            if self.left_over.len() > unassigned_before && self.cost(network, index + 1) > allowance
            {
                return false;
            }
        }
        let links = &self.rebuild.links;
        // Without the triangle inequality, a route may grow by losing a city.
        let is_within = links.touched.iter().all(|touched| {
            links.lengths[touched.route] <= self.limit
                && links.sizes[touched.route] >= bounds.min.min(touched.size)
        });
        is_within
            && match self.left_over.is_empty() {
                true => links.sizes.iter().all(|&size| size >= bounds.min),
                false => self.cost(network, self.rebuild.removed.len()) < allowance,
            }
    }

    #[inline]
    fn fits(&self, network: &Network, anchor: u32, city: u32) -> bool {
        let (links, travel) = (&self.rebuild.links, &network.travel);
        let link = links.at(anchor);
        let detour =
            travel.between(anchor, city) + travel.between(city, link.next) - i64::from(link.step);
        links.lengths[link.route as usize] + detour + travel.service(city) <= self.limit
    }

    /// What the step costs once so many of the removed cities have had their turn.
    fn cost(&self, network: &Network, done: usize) -> f64 {
        let Rebuild { links, removed, .. } = &self.rebuild;
        let added = links
            .touched
            .iter()
            .map(|touched| links.lengths[touched.route] - touched.length);
        let owed = removed[done..]
            .iter()
            .map(|&city| network.travel.service(city));
        added.chain(owed).sum::<i64>() as f64 + self.price_of(network, &self.left_over)
    }

    /// To leave a city out saves no service, since that must come back.
    fn price_of(&self, network: &Network, cities: &[u32]) -> f64 {
        let price = |&city: &u32| self.prices[city as usize] + network.travel.service(city) as f64;
        cities.iter().map(price).sum()
    }

    fn update_insertion_costs(&mut self, network: &Network) {
        let Rebuild { links, costs, .. } = &mut self.rebuild;
        for touched in &links.touched {
            costs.update_under(
                self.limit,
                links,
                touched.route,
                network.problem.bounds().max,
            );
        }
    }
}
