//! Takes strings out of the plain routes, and finds the cheapest places for their cities.

use super::insertion::{InsertionCosts, LANES};
use crate::operators::routes::network::Network;
use crate::operators::routes::tour::Tour;
use crate::random::Random;
use crate::search::anneal::ruin::{Ruin, Strings};
use crate::search::tour::links::{Links, OUT};
use crate::search::tour::tuning::*;

const NEAR: usize = INSERTION_NEIGHBOURS.tour;

struct TourStrings<'a> {
    network: &'a Network,
    links: &'a mut Links,
}

impl Strings for TourStrings<'_> {
    const KIND: Kind = Kind::Tour;

    fn route_at(&self, city: u32) -> Option<(usize, usize)> {
        let route = self.links.at(city).route as usize;
        Some((route, *self.links.sizes.get(route)?))
    }

    fn is_ruined(&self, route: usize) -> bool {
        self.links.touched_routes().any(|touched| touched == route)
    }

    fn next_city(&self, node: u32) -> Option<u32> {
        Some(self.links.at(node).next).filter(|&next| !self.network.is_terminal(next))
    }

    fn previous(&self, node: u32) -> u32 {
        self.links.at(node).previous
    }

    #[inline(always)]
    fn remove_string(&mut self, anchor: u32, count: usize, removed: &mut Vec<u32>) {
        self.links
            .remove_after(self.network, anchor, count, removed);
    }
}

/// Takes cities out and finds places for them. What is kept is for its user to say.
#[derive(Default)]
pub(super) struct Rebuild {
    pub links: Links,
    pub costs: InsertionCosts,
    pub removed: Vec<u32>,
    /// The arcs to try besides those at a city's neighbours: the gaps, and long arcs nearby.
    pub extra_arcs: Vec<u32>,
    keyed: Vec<i64>,
    /// Nodes whose outgoing arc may be long. A route that passes on one is in no neighbour list.
    long_arcs: Vec<u32>,
    is_listed: Vec<bool>,
}

impl Rebuild {
    pub fn load(&mut self, network: &Network, tour: &Tour) {
        self.links.load(network, tour);
        self.costs.prepare(network);
        self.is_listed.clear();
        self.is_listed.resize(network.len(), false);
        self.long_arcs.clear();
        (0..network.len() as u32).for_each(|node| self.note_if_long(network, node));
    }

    /// Takes in the arcs of a step that is about to be kept.
    #[inline]
    pub fn note_long_arcs(&mut self, network: &Network) {
        (0..self.links.journal.len())
            .for_each(|entry| self.note_if_long(network, self.links.journal[entry].0));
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

    pub fn ruin(&mut self, network: &Network, centre: u32, random: &mut Random) {
        self.removed.clear();
        self.extra_arcs.clear();
        let mean_size = network.cities().div_ceil(network.salesmen());
        let longest = mean_size.clamp(LEAST_LONGEST_STRING, LONGEST_STRING);
        let (links, gaps) = (&mut self.links, &mut self.extra_arcs);
        let ruin = Ruin {
            longest,
            most_strings: (MOST_REMOVED.tour / longest).min(MOST_STRINGS) as f64,
            removed: &mut self.removed,
            gaps,
            random,
        };
        let around = network.after(centre).iter().map(|neighbour| neighbour.city);
        let cities = std::iter::once(centre).chain(around);
        ruin.through(cities, &mut TourStrings { network, links });
        gaps.retain(|&anchor| links.at(anchor).route != OUT);
    }

    /// Adds the few long arcs from which a detour to `centre` costs least.
    pub fn find_passing_arcs(&mut self, network: &Network, centre: u32, random: &mut Random) {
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
        let mut found = self.costs.cheapest(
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
    pub fn sort_removed(&mut self, network: &Network, random: &mut Random) {
        let [far_first, near_first, shuffled] = INSERTION_ORDER_ODDS;
        let order = random.below(far_first + near_first + shuffled);
        if order >= far_first + near_first {
            return random.shuffle(&mut self.removed);
        }
        let depot = network.start(self.links.touched_routes().next().unwrap_or(0));
        let key = |&city: &u32| network.travel.between(depot, city) << 24 | i64::from(city);
        self.keyed.clear();
        self.keyed.extend(self.removed.iter().map(key));
        self.keyed.sort_unstable();
        for (city, &key) in self.removed.iter_mut().zip(&self.keyed) {
            *city = key as u32 & 0xff_ffff;
        }
        if order < far_first {
            self.removed.reverse();
        }
    }

    #[inline(always)]
    pub fn cheapest_place(&self, network: &Network, city: u32, random: &mut Random) -> Option<u32> {
        // The city is on no route, so it fills the lanes that are to be ignored, and a spare slot.
        let mut anchors = [city; 2 * NEAR + MAX_EXTRA_ARCS + 1];
        let partners = network.before(city).iter().zip(network.after(city));
        for (pair, (from, to)) in anchors.as_chunks_mut::<2>().0[..NEAR]
            .iter_mut()
            .zip(partners)
        {
            *pair = [from.city, self.links.at(to.city).previous];
        }
        let extra = self.extra_arcs.len().min(MAX_EXTRA_ARCS);
        for (slot, &anchor) in anchors[2 * NEAR..].iter_mut().zip(&self.extra_arcs) {
            *slot = anchor;
        }
        // Now and then a place is passed over, so that the same ruin can end differently.
        anchors[random.below(BLINK_ODDS.tour).min(anchors.len() - 1)] = city;
        let groups = &anchors.as_chunks().0[..(2 * NEAR + extra).div_ceil(LANES)];

        let lower = |a: (f32, u32), b: (f32, u32)| std::hint::select_unpredictable(b.0 < a.0, b, a);
        let [a, b, c, d] = self.costs.cheapest(network, &self.links, city, groups);
        let (price, anchor) = lower(lower(a, b), lower(c, d));
        (price < f32::INFINITY).then_some(anchor)
    }

    /// Returns the route.
    #[inline(always)]
    pub fn insert(&mut self, network: &Network, anchor: u32, city: u32) -> usize {
        let [_, out_of] = self.links.insert_after(network, anchor, city);
        let link = self.links.at(city);
        if network.is_long(city, link.next, out_of) {
            self.extra_arcs.push(city);
        }
        link.route as usize
    }
}
