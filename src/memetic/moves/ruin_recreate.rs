//! String removal and greedy reinsertion, after Christiaens and Vanden Berghe's SISR.

use super::insertion::{LANES, Tariff};
use super::{Move, Spell, Stroll};
use crate::memetic::routes::balance::Balance;
use crate::memetic::routes::links::{Links, OUT};
use crate::memetic::routes::network::Network;
use crate::memetic::routes::tour::Tour;
use crate::memetic::tuning::{
    BLINK_ODDS, BORDER_NEIGHBOURS, INSERTION_NEIGHBOURS, INSERTION_ORDER_ODDS,
    LEAST_LONGEST_STRING, LONG_ARC_SHARE, LONG_ARCS_SEEN, LONG_ARCS_TRIED, LONGEST_STRING,
    MAX_EXTRA_ARCS, MOST_REMOVED, MOST_STRINGS,
};
use crate::random::Random;

#[derive(Default)]
pub(super) struct RuinRecreate {
    links: Links,
    borders: Vec<u32>,
    removed: Vec<u32>,
    keyed: Vec<i64>,
    /// Nodes whose outgoing arc may be long. A route that passes on one is in no neighbour list.
    long_arcs: Vec<u32>,
    is_listed: Vec<bool>,
    /// The arcs to try besides those at a city's neighbours: the gaps, and long arcs nearby.
    extra_arcs: Vec<u32>,
    /// The balance's weight of each route, as the step goes on.
    weights: Vec<f64>,
    tariff: Tariff,
}

impl Move for RuinRecreate {
    fn make(&mut self, spell: &mut Spell<'_>) {
        let Spell {
            network,
            tour,
            balance,
            heat,
            warmth,
            record,
            random,
            clock,
            ..
        } = spell;
        self.load(network, tour, balance);
        self.find_borders(network, heat.border_share);
        record.watch(&self.links);
        let mut stroll = Stroll::default();
        let mut is_at_border = false;
        for step in 0..heat.steps {
            if stroll.has_ended() {
                is_at_border = !self.borders.is_empty() && random.chance(heat.border_share);
            }
            let centre = match is_at_border {
                true => self.borders[stroll.next(self.borders.len(), random)],
                false => stroll.next(network.cities(), random) as u32,
            };
            let threshold = heat.threshold(random) * warmth[self.links.at(centre).route as usize];
            if self.step(network, balance, centre, threshold, random) {
                record.follow(network, &self.links);
            }
            self.links.keep();
            if step % 256 == 255 && clock.has_run_out() {
                break;
            }
        }
        tour.trace(network, |node| self.links.next(node));
    }
}

impl RuinRecreate {
    /// Lists the cities that have a close neighbour on another route.
    fn find_borders(&mut self, network: &Network, share: f64) {
        self.borders.clear();
        if share > 0.0 && network.salesmen() > 1 {
            let route = |city: u32| self.links.nodes[city as usize].route;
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

    fn load(&mut self, network: &Network, tour: &Tour, balance: &Balance) {
        self.links.load(network, tour);
        self.is_listed.clear();
        self.is_listed.resize(network.len(), false);
        self.long_arcs.clear();
        (0..network.len() as u32).for_each(|node| self.note_if_long(network, node));
        self.follow(network, balance);
    }

    fn follow(&mut self, network: &Network, balance: &Balance) {
        self.tariff
            .reset(balance, &self.links, network.problem.bounds().max);
        self.weights.clear();
        self.weights
            .extend((0..network.salesmen()).map(|route| balance.weight(route)));
    }

    #[inline]
    fn note_if_long(&mut self, network: &Network, node: u32) {
        let link = self.links.at(node);
        if network.is_long(node, link.next, link.step.into())
            && link.next != node
            && !self.is_listed[node as usize]
        {
            self.is_listed[node as usize] = true;
            self.long_arcs.push(node);
        }
    }

    /// Rebuilds the routes round `centre`. Undoes that unless it changes the cost by less than
    /// `threshold`, and tells whether the routes have changed.
    fn step(
        &mut self,
        network: &Network,
        balance: &mut Balance,
        centre: u32,
        threshold: f64,
        random: &mut Random,
    ) -> bool {
        self.ruin(network, centre, random);
        for touched in &self.links.touched {
            self.weights[touched.route] =
                balance.weight_at(touched.route, self.links.lengths[touched.route]);
            self.tariff.update(
                balance,
                &self.links,
                touched.route,
                network.problem.bounds().max,
            );
        }
        self.find_passing_arcs(network, centre, random);
        self.sort_removed(network, random);
        // Most steps rebuild what was there, and undoing those is cheaper than keeping them.
        let is_accepted =
            self.recreate(network, balance, threshold, random) && self.links.has_changed();
        if !is_accepted {
            self.links.undo();
            for touched in &self.links.touched {
                self.weights[touched.route] = balance.weight(touched.route);
                self.tariff.update(
                    balance,
                    &self.links,
                    touched.route,
                    network.problem.bounds().max,
                );
            }
            return false;
        }
        let routes = self.links.touched.iter().map(|touched| touched.route);
        if balance.update(routes, &self.links.lengths) {
            self.follow(network, balance);
        }
        self.tariff.rescale(balance);
        (0..self.links.journal.len())
            .for_each(|entry| self.note_if_long(network, self.links.journal[entry].0));
        true
    }

    fn ruin(&mut self, network: &Network, centre: u32, random: &mut Random) {
        self.removed.clear();
        self.extra_arcs.clear();
        let longest_string = LONGEST_STRING.min(
            network
                .cities()
                .div_ceil(network.salesmen())
                .max(LEAST_LONGEST_STRING),
        );
        let mut strings = 1 + random.below((MOST_REMOVED / longest_string).min(MOST_STRINGS));
        let around = network.after(centre).iter().map(|neighbour| neighbour.city);
        for city in [centre].into_iter().chain(around) {
            if self.links.at(city).route == OUT {
                continue;
            }
            let count = 1 + random.below(longest_string);
            let mut anchor = city;
            for _ in 0..=random.below(count) {
                anchor = self.links.at(anchor).previous;
            }
            self.links
                .remove_after(network, anchor, count, &mut self.removed);
            self.extra_arcs.push(anchor);
            strings -= 1;
            if strings == 0 {
                break;
            }
        }
        let links = &self.links;
        self.extra_arcs
            .retain(|&anchor| links.at(anchor).route != OUT);
    }

    /// Adds the few long arcs from which a detour to `centre` costs least.
    fn find_passing_arcs(&mut self, network: &Network, centre: u32, random: &mut Random) {
        if !random.chance(LONG_ARC_SHARE) {
            return;
        }
        let listed = self.long_arcs.len();
        let looked_at = listed.min(LONG_ARCS_SEEN) / LANES * LANES;
        // Windows that hang over an end are pushed back, so the arcs there are seen as often.
        let first = random
            .below(listed + looked_at)
            .saturating_sub(looked_at)
            .min(listed - looked_at);
        let mut found = self.tariff.cheapest(
            network,
            &self.links,
            centre,
            self.long_arcs[first..][..looked_at].as_chunks().0,
        );
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.extra_arcs.extend(
            found
                .iter()
                .take(LONG_ARCS_TRIED)
                .filter(|place| place.0.is_finite())
                .map(|place| place.1),
        );
    }

    /// At random, or by the distance from the start.
    fn sort_removed(&mut self, network: &Network, random: &mut Random) {
        let [far_first, near_first, shuffled] = INSERTION_ORDER_ODDS;
        let order = random.below(far_first + near_first + shuffled);
        if order >= far_first + near_first {
            return random.shuffle(&mut self.removed);
        }
        let depot = network.start(self.links.touched[0].route);
        self.keyed.clear();
        self.keyed.extend(
            self.removed
                .iter()
                .map(|&city| network.travel.between(depot, city) << 24 | i64::from(city)),
        );
        self.keyed.sort_unstable();
        self.removed
            .iter_mut()
            .zip(&self.keyed)
            .for_each(|(city, &key)| *city = key as u32 & 0xff_ffff);
        if order < far_first {
            self.removed.reverse();
        }
    }

    /// The gain in weight and in total length since the step began.
    #[inline]
    fn gains(&self, balance: &Balance) -> (f64, i64) {
        self.links
            .touched
            .iter()
            .fold((0.0, 0), |(weight, extra), touched| {
                let route = touched.route;
                (
                    weight + self.weights[route] - balance.weight(route),
                    extra + self.links.lengths[route] - touched.length,
                )
            })
    }

    /// The least weight that the routes of this step gain by this much more length.
    #[inline]
    fn least_gain(&self, balance: &Balance, length: i64) -> f64 {
        if length == 0 {
            return 0.0;
        }
        let weights = self
            .links
            .touched
            .iter()
            .map(|touched| self.weights[touched.route]);
        weights.fold(f64::MAX, f64::min) * balance.in_softness(length)
    }

    fn recreate(
        &mut self,
        network: &Network,
        balance: &Balance,
        threshold: f64,
        random: &mut Random,
    ) -> bool {
        let bounds = network.problem.bounds();
        let shortfall = |route: usize| bounds.min.saturating_sub(self.links.sizes[route]);
        let mut missing: usize = self
            .links
            .touched
            .iter()
            .map(|touched| shortfall(touched.route))
            .sum();
        // The service of the cities that are still out is sure to come back.
        let mut owed: i64 = self
            .removed
            .iter()
            .map(|&city| network.travel.service(city))
            .sum();
        for index in 0..self.removed.len() {
            let city = self.removed[index];
            // The last cities must go to the routes that have too few.
            let anchor = match missing == self.removed.len() - index {
                true => self.place_on_short_route(network, city),
                false => self.cheapest_place(network, city, random),
            };
            let Some(anchor) = anchor else { return false };
            let [_, out_of] = self.links.insert_after(network, anchor, city);
            let link = self.links.at(city);
            let route = link.route as usize;
            missing -= usize::from(self.links.sizes[route] <= bounds.min);
            self.weights[route] = balance.weight_at(route, self.links.lengths[route]);
            self.tariff.update(balance, &self.links, route, bounds.max);
            if network.is_long(city, link.next, out_of) {
                self.extra_arcs.push(city);
            }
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
            self.links
                .sizes
                .get(self.links.at(anchor).route as usize)
                .is_some_and(|&size| size < network.problem.bounds().min)
        };
        let detour = |&anchor: &u32| {
            let link = self.links.at(anchor);
            network.travel.between(anchor, city) + network.travel.between(city, link.next)
                - i64::from(link.step)
        };
        self.extra_arcs
            .iter()
            .copied()
            .filter(is_short)
            .min_by_key(detour)
    }

    #[inline(always)]
    fn cheapest_place(&self, network: &Network, city: u32, random: &mut Random) -> Option<u32> {
        // The city is on no route, so it fills the lanes that are to be ignored, and a spare slot.
        let mut anchors = [city; 2 * INSERTION_NEIGHBOURS + MAX_EXTRA_ARCS + 1];
        for (pair, (from, to)) in anchors.as_chunks_mut::<2>().0[..INSERTION_NEIGHBOURS]
            .iter_mut()
            .zip(network.before(city).iter().zip(network.after(city)))
        {
            *pair = [from.city, self.links.at(to.city).previous];
        }
        let extra = self.extra_arcs.len().min(MAX_EXTRA_ARCS);
        anchors[2 * INSERTION_NEIGHBOURS..]
            .iter_mut()
            .zip(&self.extra_arcs)
            .for_each(|(slot, &anchor)| *slot = anchor);
        // Now and then a place is passed over, so that the same ruin can end differently.
        anchors[random.below(BLINK_ODDS).min(anchors.len() - 1)] = city;
        let groups = &anchors.as_chunks().0[..(2 * INSERTION_NEIGHBOURS + extra).div_ceil(LANES)];
        let lower = |a: (f32, u32), b: (f32, u32)| std::hint::select_unpredictable(b.0 < a.0, b, a);
        let [a, b, c, d] = self.tariff.cheapest(network, &self.links, city, groups);
        let (price, anchor) = lower(lower(a, b), lower(c, d));
        (price < f32::INFINITY).then_some(anchor)
    }
}
