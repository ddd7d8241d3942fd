//! Exchanges of two or three arcs, which move or reverse segments too long for a ruin.
//!
//! The travel alone picks an exchange. It is then made, costed exactly, and undone if it fails.

use super::routes::Link;
use super::tuning::EXCHANGE_BREADTH;
use super::workspace::Workspace;
use crate::rules::Resource;

/// A longer segment seldom fits on another route, and finding that out takes long.
const LONGEST_MOVED: usize = 150;

impl Workspace<'_> {
    /// Tries to go from a random city to one of its neighbours.
    pub fn exchange(&mut self, threshold: f64) -> bool {
        let slack = (threshold * self.weight_per_cost) as i64;
        let city = self.random.below(self.routes.map.cities) as u32;
        if self.routes.route_of(city).is_none() {
            return false;
        }
        let map = self.routes.map;
        // A route's first arc is cut from its start, whose neighbours are those of its first
        // city.
        let before = self.routes.at(city).previous;
        let from = if !self.routes.is_city(before) && self.random.chance(0.5) {
            before
        } else {
            city
        };
        let cut = *self.routes.at(from);
        let goals = map.partners(city)[1];
        let goals = &goals[..goals.len().min(EXCHANGE_BREADTH)];
        let first = self.random.below(goals.len());
        for &to in goals[first..].iter().chain(&goals[..first]) {
            let gain = slack + i64::from(cut.step) - map.between(cut.site, to);
            if gain > 0
                && to != cut.next
                && self.routes.route_of(to).is_some()
                && self.make(from, to, gain)
            {
                return self.accept(threshold);
            }
        }
        false
    }

    /// Makes an exchange that brings in the arc `from`–`to` and loses less than `gain` on the
    /// others.
    fn make(&mut self, from: u32, to: u32, gain: i64) -> bool {
        let routes = &self.routes;
        let map = routes.map;
        let [cut, goal] = [from, to].map(|node| *routes.at(node));
        let lead = *routes.at(goal.previous);
        let is_same_route = cut.route == goal.route;
        let may_reverse = map.is_symmetric && !routes.rules.heeds_order();
        if may_reverse && gain + i64::from(goal.step) > map.between(cut.next_site, goal.next_site) {
            return match is_same_route {
                true if cut.label < goal.label => self.transplant(from, [cut.next, to], true),
                true => self.transplant(to, [goal.next, from], true),
                false => self.swap_tails(from, to, true),
            };
        }
        if !is_same_route && gain + i64::from(lead.step) > map.between(lead.site, cut.next_site) {
            return self.swap_tails(from, goal.previous, false);
        }
        if !routes.is_city(cut.next) {
            return false;
        }
        let is_outside = |first: &Link, last: &Link| {
            !is_same_route || cut.label < routes.at(first.previous).label || cut.label > last.label
        };
        for &other in map.partners(cut.next)[0].iter().take(EXCHANGE_BREADTH) {
            let far = routes.at(other);
            let is_forward = far.label >= goal.label;
            let [first, last] = if is_forward {
                [&goal, far]
            } else {
                [far, &goal]
            };
            if far.route != goal.route || !(is_forward || may_reverse) || !is_outside(first, last) {
                continue;
            }
            let lead = routes.at(first.previous);
            let added = map.between(other, cut.next) + map.between(lead.site, last.next_site);
            if gain + i64::from(lead.step) + i64::from(last.step) > added {
                return self.transplant(from, [first.site, last.site], !is_forward);
            }
        }
        false
    }

    /// What the cities from `first` to `last` or the end take of the first room. None if the route
    /// may not take them.
    fn amount_for(&self, route: usize, first: u32, last: Option<u32>) -> Option<i64> {
        let (routes, mut city, mut amount) = (&self.routes, first, 0);
        for _ in 0..LONGEST_MOVED {
            if !routes.is_city(city) {
                return Some(amount);
            }
            amount += routes.rules.first_amount(city);
            let may_serve = routes.rules.may_serve(city, routes.limits(route));
            if !may_serve || Some(city) == last {
                return may_serve.then_some(amount);
            }
            city = routes.at(city).next;
        }
        None
    }

    /// Whether it is sure that the route cannot take so much more.
    fn lacks_room(&self, route: usize, amount: i64) -> bool {
        let totals = &self.routes.stats[route].totals;
        self.cost.penalties.is_none()
            && amount
                > self
                    .routes
                    .rules
                    .rooms(totals, self.routes.limits(route))
                    .next()
                    .unwrap_or(0)
                    .max(0)
    }

    /// Whether it is sure that a route is late once it goes from `anchor` to this node.
    fn is_late(&mut self, anchor: u32, node: u32) -> bool {
        let routes = &mut self.routes;
        if self.cost.penalties.is_some() || !routes.rules.heeds_order() || !routes.is_city(node) {
            return false;
        }
        let Link { site, route, .. } = *routes.at(anchor);
        let head = routes.extended(anchor, routes.map.between(site, node) as u32, node);
        routes
            .rules
            .ordered()
            .excess(head, routes.limits(route as usize))
            > 0
    }

    /// Moves the cities from `first` to `last` behind `anchor`.
    fn transplant(&mut self, anchor: u32, [first, last]: [u32; 2], is_reversed: bool) -> bool {
        let route = self.routes.at(anchor).route;
        if route != self.routes.at(first).route {
            let amount = self.amount_for(route as usize, first, Some(last));
            if amount.is_none_or(|amount| self.lacks_room(route as usize, amount))
                || self.is_late(anchor, first)
            {
                return false;
            }
        }
        self.removed.clear();
        self.routes.remove_after(
            self.routes.at(first).previous,
            |city| city == last,
            &mut self.removed,
        );
        if is_reversed {
            self.removed.reverse();
        }
        self.routes.insert_after(anchor, &self.removed);
        true
    }

    /// Swaps what follows `one` for what follows `other`; or, reversed, for what leads up to it.
    fn swap_tails(&mut self, one: u32, other: u32, is_reversed: bool) -> bool {
        let [route, other_route] = [one, other].map(|node| self.routes.at(node).route as usize);
        let anchor = if is_reversed {
            self.routes.ends(other_route)[0]
        } else {
            other
        };
        let last = is_reversed.then_some(other);
        let [own_first, other_first] = [one, anchor].map(|node| self.routes.at(node).next);
        if self.is_late(one, other_first) || self.is_late(anchor, own_first) {
            return false;
        }
        let given = self.amount_for(other_route, own_first, None);
        let gained =
            given.and_then(|given| Some(self.amount_for(route, other_first, last)? - given));
        if gained
            .is_none_or(|own| self.lacks_room(route, own) || self.lacks_room(other_route, -own))
        {
            return false;
        }
        self.removed.clear();
        self.routes.remove_after(one, |_| false, &mut self.removed);
        let own = self.removed.len();
        self.routes
            .remove_after(anchor, |city| Some(city) == last, &mut self.removed);
        if is_reversed {
            self.removed[..own].reverse();
            self.removed[own..].reverse();
        }
        self.routes.insert_after(anchor, &self.removed[..own]);
        self.routes.insert_after(one, &self.removed[own..]);
        true
    }

    /// Lets two salesmen swap their whole routes, which matters where they differ.
    pub fn swap_salesmen(&mut self, threshold: f64) -> bool {
        let (one, other) = self.random.distinct_pair(self.routes.len());
        if one == other
            || !self.swap_tails(self.routes.ends(one)[0], self.routes.ends(other)[0], false)
        {
            return false;
        }
        self.accept(threshold)
    }

    /// Costs what has been made, and keeps it or undoes it.
    fn accept(&mut self, threshold: f64) -> bool {
        self.cost.follow_touched(&mut self.routes);
        let is_wanted = self.cost.change(&self.routes) < threshold;
        self.cost.close(&mut self.routes, is_wanted)
    }
}
