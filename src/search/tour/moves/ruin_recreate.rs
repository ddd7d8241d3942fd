//! Annealing by ruin and recreate.

use super::rebuild::Rebuild;
use super::{Batch, Move, NearbySampler};
use crate::operators::routes::network::Network;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::random::Random;
use crate::search::tour::links::Links;
use crate::search::tour::tuning::BORDER_NEIGHBOURS;

#[derive(Default)]
pub(super) struct RuinRecreate {
    rebuild: Rebuild,
    /// The cities that have a close neighbour on another route.
    borders: Vec<u32>,
    /// The balance's weight of each route, as the step goes on.
    weights: Vec<f64>,
}

impl Move for RuinRecreate {
    fn make(&mut self, batch: &mut Batch<'_>) {
        let (network, balance, random) = (batch.network, &mut *batch.balance, &mut *batch.random);
        self.rebuild.load(network, batch.tour);
        self.follow(balance);
        self.borders.clear();
        if batch.border_share > 0.0 && network.salesmen() > 1 {
            self.borders.extend(borders(network, &self.rebuild.links));
        }
        batch.record.watch(&self.rebuild.links);
        let mut sampler = NearbySampler::default();
        let mut is_at_border = false;
        for step in 0..batch.steps {
            if sampler.has_ended() {
                is_at_border = !self.borders.is_empty() && random.chance(batch.border_share);
            }
            let centre = match is_at_border {
                true => self.borders[sampler.next(self.borders.len(), random)],
                false => sampler.next(network.cities(), random) as u32,
            };
            let route = self.rebuild.links.at(centre).route as usize;
            let threshold = batch.temperature.threshold(random) * batch.route_factors[route];
            if self.step(network, balance, centre, threshold, random) {
                batch.record.follow(network, &self.rebuild.links);
            }
            self.rebuild.links.keep();
            if step % 256 == 255 && batch.clock.has_run_out() {
                break;
            }
        }
        self.rebuild.links.store(network, batch.tour);
        debug_assert!(balance.agrees_with(&batch.tour.lengths, &self.weights));
    }
}

fn borders(network: &Network, links: &Links) -> impl Iterator<Item = u32> {
    (0..network.cities() as u32).filter(|&city| {
        let mut near = network.after(city).iter().take(BORDER_NEIGHBOURS);
        near.any(|other| links.at(other.city).route != links.at(city).route)
    })
}

impl RuinRecreate {
    fn follow(&mut self, balance: &SmoothMax) {
        self.rebuild.costs.reset(balance, &self.rebuild.links);
        self.weights.clear();
        self.weights.extend(balance.weights());
    }

    /// Rebuilds the routes round `centre`. Undoes that unless it changes the cost by less than
    /// `threshold`, and tells whether the routes have changed.
    fn step(
        &mut self,
        network: &Network,
        balance: &mut SmoothMax,
        centre: u32,
        threshold: f64,
        random: &mut Random,
    ) -> bool {
        self.rebuild.ruin(network, centre, random);
        let Rebuild { links, costs, .. } = &mut self.rebuild;
        for route in links.touched_routes() {
            self.weights[route] = balance.weight_at(route, links.lengths[route]);
            costs.update(balance, links, route);
        }
        self.rebuild.find_passing_arcs(network, centre, random);
        self.rebuild.sort_removed(network, random);
        let is_wanted = self.recreate(network, balance, threshold, random);
        let Rebuild { links, costs, .. } = &mut self.rebuild;
        // Most steps rebuild what was there, and undoing those is cheaper than keeping them.
        if !is_wanted || !links.has_changed() {
            links.undo();
            for route in links.touched_routes() {
                self.weights[route] = balance.weight(route);
                costs.update(balance, links, route);
            }
            return false;
        }
        if balance.update(links.touched_routes(), &links.lengths) {
            self.follow(balance);
        }
        self.rebuild.costs.rescale(balance);
        self.rebuild.note_long_arcs(network);
        true
    }

    /// The gain in weight and in total length since the step began.
    #[inline]
    fn gains(&self, balance: &SmoothMax) -> (f64, i64) {
        let (links, mut weight, mut extra) = (&self.rebuild.links, 0.0, 0);
        for touched in &links.touched {
            weight = weight + self.weights[touched.route] - balance.weight(touched.route);
            extra += links.lengths[touched.route] - touched.length;
        }
        (weight, extra)
    }

    /// The least weight that the routes of this step gain by this much more length.
    #[inline]
    fn least_gain(&self, balance: &SmoothMax, length: i64) -> f64 {
        if length == 0 {
            return 0.0;
        }
        let routes = self.rebuild.links.touched_routes();
        let weights = routes.map(|route| self.weights[route]);
        weights.fold(f64::MAX, f64::min) * balance.in_smoothing(length)
    }

    fn recreate(
        &mut self,
        network: &Network,
        balance: &SmoothMax,
        threshold: f64,
        random: &mut Random,
    ) -> bool {
        let fewest = network.problem.min_cities();
        let Rebuild { links, removed, .. } = &self.rebuild;
        let shortfall = |route: usize| fewest.saturating_sub(links.sizes[route]);
        let mut missing: usize = links.touched_routes().map(shortfall).sum();
        // The service of the cities that are still out is sure to come back.
        let mut owed = network.travel.services(removed);
        for index in 0..removed.len() {
            let city = self.rebuild.removed[index];
            // The last cities must go to the routes that have too few.
            let anchor = match missing == self.rebuild.removed.len() - index {
                true => self.place_on_short_route(network, city),
                false => self.rebuild.cheapest_place(network, city, random),
            };
            let Some(anchor) = anchor else { return false };
            let route = self.rebuild.insert(network, anchor, city);
            let Rebuild { links, costs, .. } = &mut self.rebuild;
            missing -= usize::from(links.sizes[route] <= fewest);
            self.weights[route] = balance.weight_at(route, links.lengths[route]);
            costs.update(balance, links, route);

            owed -= network.travel.service(city);
            let (weight, extra) = self.gains(balance);
            let weight = weight + self.least_gain(balance, owed);
            if network.is_symmetric && balance.surely_exceeds(weight, extra + owed, threshold) {
                return false;
            }
        }
        let (weight, extra) = self.gains(balance);
        balance.change(weight, extra) < threshold
    }

    fn place_on_short_route(&self, network: &Network, city: u32) -> Option<u32> {
        let links = &self.rebuild.links;
        let is_short = |&anchor: &u32| {
            let size = links.sizes.get(links.at(anchor).route as usize);
            size.is_some_and(|&size| size < network.problem.min_cities())
        };
        let short = self.rebuild.extra_arcs.iter().copied().filter(is_short);
        short.min_by_key(|&anchor| links.detour(network, anchor, city))
    }
}
