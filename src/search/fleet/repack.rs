//! Shares out the cities of a few routes anew, where those have hardly any room between them.
//! Cheapest insertion seldom fills a route to the brim, so here the packing comes first.

use super::insertion::Position;
use super::tuning::*;
use super::workspace::Workspace;
use crate::operators::bin_completion::{MOST_ITEMS, Packing};

impl Workspace<'_> {
    /// One step, if the earlier ones have left it some budget.
    pub fn repack(&mut self, threshold: f64) -> bool {
        self.packing_budget = (self.packing_budget + PACKING_BUDGET).min(PACKING_BUDGET);
        if self.packing_budget <= 0 {
            return false;
        }
        let Some(mut chosen) = self.routes_to_repack() else {
            return false;
        };
        let mut cities = Vec::from_iter(chosen.iter().flat_map(|&own| self.routes.cities_of(own)));
        self.random.shuffle(&mut cities);
        let some = self.random.between(REPACKED_CITIES[0], REPACKED_CITIES[1]);
        let takes_all = cities.len() <= MOST_ITEMS && self.random.chance(WHOLE_REPACKING_SHARE);
        cities.truncate(if takes_all { MOST_ITEMS } else { some });
        self.removed.clear();
        for &city in &cities {
            let anchor = self.routes.at(city).previous;
            self.routes
                .remove_after(anchor, |_| true, &mut self.removed);
        }
        self.cost.follow_touched(&mut self.routes);
        // A small room has the fewest completions.
        let kind = self.random.below(self.room_of(chosen[0]).len());
        chosen.sort_by_cached_key(|&route| self.room_of(route)[kind]);
        let packed = self.pack(&chosen, &cities);
        let is_placed = packed.is_some_and(|sets| {
            chosen.iter().zip(sets).all(|(&route, set)| {
                let own = cities
                    .iter()
                    .zip(0..)
                    .filter(|(_, item)| set >> item & 1 == 1);
                self.place_all_on(route, own.map(|(&city, _)| city))
            })
        });
        if !is_placed {
            self.cost.cancel(&mut self.routes);
            return false;
        }
        let is_wanted = self.cost.change(&self.routes) < threshold;
        self.cost.close(&mut self.routes, is_wanted)
    }

    fn room_of(&self, route: usize) -> Vec<i64> {
        let (routes, totals) = (&self.routes, &self.routes.stats[route].totals);
        routes.rules.rooms(totals, routes.limits(route)).collect()
    }

    /// One that breaks a rule, or any, and others until they have room for their cities. None if
    /// they have plenty.
    fn routes_to_repack(&mut self) -> Option<Vec<usize>> {
        let mut others = Vec::from_iter(0..self.routes.len());
        self.random.shuffle(&mut others);
        let penalties = self.cost.penalties.as_ref()?;
        let first = others.iter().position(|&own| penalties.is_violating(own));
        let mut chosen = vec![others.swap_remove(first.unwrap_or(0))];
        let mut spare = self.room_of(chosen[0]);
        let fewest = self
            .random
            .between(2, MOST_REPACKED_ROUTES)
            .min(self.routes.len());
        loop {
            let lacking = spare.iter().position(|&room| room < 0);
            if lacking.is_none() && chosen.len() >= fewest {
                break;
            }
            let helps = |&route: &usize| lacking.is_none_or(|kind| self.room_of(route)[kind] > 0);
            let route = others.swap_remove(others.iter().position(helps)?);
            for (spare, room) in spare.iter_mut().zip(self.room_of(route)) {
                *spare = spare.saturating_add(room);
            }
            chosen.push(route);
        }
        let usual = self.routes.rules.usual_amounts_in_rooms();
        let is_tight = spare
            .iter()
            .zip(usual)
            .any(|(&spare, usual)| (spare as f64) < usual);
        (is_tight && chosen.len() <= 2 * MOST_REPACKED_ROUTES).then_some(chosen)
    }

    /// For each of these routes, the set of the cities that it gets.
    fn pack(&mut self, chosen: &[usize], cities: &[u32]) -> Option<Vec<u64>> {
        let rooms = Vec::from_iter(chosen.iter().map(|&route| self.room_of(route)));
        if rooms.iter().flatten().any(|&room| room < 0) {
            return None;
        }
        let rules = self.routes.rules;
        let amounts = Vec::from_iter(cities.iter().map(|&city| rules.amounts(city).collect()));
        let fewest = Vec::from_iter(chosen.iter().map(|&route| self.routes.shortfall(route)));
        let mut price = |route: usize, city: u32| {
            self.cheapest_on(route, city)
                .map_or(f64::INFINITY, |own| own.price)
        };
        let prices = chosen
            .iter()
            .map(|&route| Vec::from_iter(cities.iter().map(|&own| price(route, own))));
        let prices = Vec::from_iter(prices);
        let budget = MOST_PACKING_BUDGET;
        let mut packing = Packing {
            amounts: &amounts,
            rooms: &rooms,
            prices: &prices,
            fewest: &fewest,
            budget,
        };
        let sets = packing.solve(&mut self.random);
        self.packing_budget -= budget - packing.budget + (chosen.len() * cities.len()) as i64;
        sets
    }

    /// False if one of them has no place there.
    fn place_all_on(&mut self, route: usize, cities: impl Iterator<Item = u32>) -> bool {
        self.removed.clear();
        self.removed.extend(cities);
        self.sort_removed();
        while let Some(city) = self.removed.pop() {
            let Some(position) = self.cheapest_on(route, city) else {
                return false;
            };
            self.routes.insert_after(position.anchor, &[city]);
            self.cost.follow(&mut self.routes, route);
        }
        true
    }

    fn cheapest_on(&mut self, route: usize, city: u32) -> Option<Position> {
        let (routes, random) = (&mut self.routes, &mut self.random);
        self.insertion
            .cheapest_on(routes, &self.cost, route, city, random)
    }
}
