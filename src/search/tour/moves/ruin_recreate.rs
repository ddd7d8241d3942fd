//! Annealing by ruin and recreate.

use super::rebuild::Rebuild;
use super::{Batch, Move, NearbySampler};
use crate::random::Random;
use crate::search::anneal::smooth_max::SmoothMax;
use crate::search::tour::routes::network::Network;
use crate::search::tour::tuning::BORDER_NEIGHBOURS;

#[derive(Default)]
pub(super) struct RuinRecreate {
    rebuild: Rebuild,
    borders: Vec<u32>,
    /// The balance's weight of each route, as the step goes on.
    weights: Vec<f64>,
}

impl Move for RuinRecreate {
    fn make(&mut self, batch: &mut Batch<'_>) {
        let Batch {
            network,
            tour,
            balance,
            annealing,
            temperature_factor,
            record,
            random,
            clock,
            ..
        } = batch;
        self.rebuild.load(network, tour);
        self.follow(network, balance);
        self.find_borders(network, annealing.border_share);
        record.watch(&self.rebuild.links);
        let mut sampler = NearbySampler::default();
        let mut is_at_border = false;
        for step in 0..annealing.steps {
            if sampler.has_ended() {
                is_at_border = !self.borders.is_empty() && random.chance(annealing.border_share);
            }
            let centre = match is_at_border {
                true => self.borders[sampler.next(self.borders.len(), random)],
                false => sampler.next(network.cities(), random) as u32,
            };
            let threshold = annealing.threshold(random)
                * temperature_factor[self.rebuild.links.at(centre).route as usize];
            if self.step(network, balance, centre, threshold, random) {
                record.follow(network, &self.rebuild.links);
            }
            self.rebuild.links.keep();
            if step % 256 == 255 && clock.has_run_out() {
                break;
            }
        }
        tour.trace(network, |node| self.rebuild.links.next(node));
    }
}

impl RuinRecreate {
    /// Lists the cities that have a close neighbour on another route.
    fn find_borders(&mut self, network: &Network, share: f64) {
        self.borders.clear();
        if share > 0.0 && network.salesmen() > 1 {
            let route = |city: u32| self.rebuild.links.nodes[city as usize].route;
            let is_border = |&city: &u32| {
                network
                    .after(city)
                    .iter()
                    .take(BORDER_NEIGHBOURS)
                    .any(|other| route(other.city) != route(city))
            };
            self.borders
                .extend((0..network.cities() as u32).filter(is_border));
        }
    }

    fn follow(&mut self, network: &Network, balance: &SmoothMax) {
        self.rebuild
            .costs
            .reset(balance, &self.rebuild.links, network.problem.bounds().max);
        self.weights.clear();
        self.weights
            .extend((0..network.salesmen()).map(|route| balance.weight(route)));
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
        for touched in &self.rebuild.links.touched {
            self.weights[touched.route] =
                balance.weight_at(touched.route, self.rebuild.links.lengths[touched.route]);
            self.rebuild.costs.update(
                balance,
                &self.rebuild.links,
                touched.route,
                network.problem.bounds().max,
            );
        }
        self.rebuild.find_passing_arcs(network, centre, random);
        self.rebuild.sort_removed(network, random);
        // Most steps rebuild what was there, and undoing those is cheaper than keeping them.
        let is_accepted =
            self.recreate(network, balance, threshold, random) && self.rebuild.links.has_changed();
        if !is_accepted {
            self.rebuild.links.undo();
            for touched in &self.rebuild.links.touched {
                self.weights[touched.route] = balance.weight(touched.route);
                self.rebuild.costs.update(
                    balance,
                    &self.rebuild.links,
                    touched.route,
                    network.problem.bounds().max,
                );
            }
            return false;
        }
        let routes = self
            .rebuild
            .links
            .touched
            .iter()
            .map(|touched| touched.route);
        if balance.update(routes, &self.rebuild.links.lengths) {
            self.follow(network, balance);
        }
        self.rebuild.costs.rescale(balance);
        self.rebuild.note_long_arcs(network);
        true
    }

    /// The gain in weight and in total length since the step began.
    #[inline]
    fn gains(&self, balance: &SmoothMax) -> (f64, i64) {
        self.rebuild
            .links
            .touched
            .iter()
            .fold((0.0, 0), |(weight, extra), touched| {
                let route = touched.route;
                (
                    weight + self.weights[route] - balance.weight(route),
                    extra + self.rebuild.links.lengths[route] - touched.length,
                )
            })
    }

    /// The least weight that the routes of this step gain by this much more length.
    #[inline]
    fn least_gain(&self, balance: &SmoothMax, length: i64) -> f64 {
        if length == 0 {
            return 0.0;
        }
        let weights = self
            .rebuild
            .links
            .touched
            .iter()
            .map(|touched| self.weights[touched.route]);
        weights.fold(f64::MAX, f64::min) * balance.in_smoothing(length)
    }

    fn recreate(
        &mut self,
        network: &Network,
        balance: &SmoothMax,
        threshold: f64,
        random: &mut Random,
    ) -> bool {
        let bounds = network.problem.bounds();
        let shortfall = |route: usize| bounds.min.saturating_sub(self.rebuild.links.sizes[route]);
        let mut missing: usize = self
            .rebuild
            .links
            .touched
            .iter()
            .map(|touched| shortfall(touched.route))
            .sum();
        // The service of the cities that are still out is sure to come back.
        let mut owed: i64 = self
            .rebuild
            .removed
            .iter()
            .map(|&city| network.travel.service(city))
            .sum();
        for index in 0..self.rebuild.removed.len() {
            let city = self.rebuild.removed[index];
            // The last cities must go to the routes that have too few.
            let anchor = match missing == self.rebuild.removed.len() - index {
                true => self.place_on_short_route(network, city),
                false => self.rebuild.cheapest_place(network, city, random),
            };
            let Some(anchor) = anchor else { return false };
            let route = self.rebuild.insert(network, anchor, city);
            missing -= usize::from(self.rebuild.links.sizes[route] <= bounds.min);
            self.weights[route] = balance.weight_at(route, self.rebuild.links.lengths[route]);
            self.rebuild
                .costs
                .update(balance, &self.rebuild.links, route, bounds.max);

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
        let is_short = |&anchor: &u32| {
            self.rebuild
                .links
                .sizes
                .get(self.rebuild.links.at(anchor).route as usize)
                .is_some_and(|&size| size < network.problem.bounds().min)
        };
        let detour = |&anchor: &u32| {
            let link = self.rebuild.links.at(anchor);
            network.travel.between(anchor, city) + network.travel.between(city, link.next)
                - i64::from(link.step)
        };
        self.rebuild
            .extra_arcs
            .iter()
            .copied()
            .filter(is_short)
            .min_by_key(detour)
    }
}
