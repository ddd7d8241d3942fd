//! Inserts a job of more than two stops: a chain of pairs, or several pickups for one stop.

use super::insertion::{Host, Insertion, Position, Reload};
use super::tuning::MOST_WALKS;
use crate::rules::{NO_TARGET, slot};

impl<'a> Insertion<'a> {
    /// Puts in the last stop, and then each of the others where it is cheapest before its own.
    pub(super) fn try_chain(&mut self, host: &mut Host<'_, 'a>) {
        let (vehicle, cities) = (host.vehicle, self.job.cities);
        let (pairs, order) = (
            &vehicle.rich.pairs,
            vehicle.rich.first_slot() + slot::rich::ORDER,
        );
        let mut nodes = std::mem::take(&mut self.draft);
        nodes.clone_from(&host.route.nodes);
        let depots = &vehicle.duty.reloads.depots;
        let may_reload =
            !depots.is_empty() && host.route.may_reload_after(vehicle, nodes.len() - 2);
        let has_own_trip = may_reload && host.random.chance(0.5);
        if has_own_trip {
            nodes.insert(nodes.len() - 1, depots[host.random.below(depots.len())].0);
        }
        let mut ready = vec![cities[cities.len() - 1]];
        while !ready.is_empty() {
            let city = ready.swap_remove(host.random.below(ready.len()));
            ready.extend(
                cities
                    .iter()
                    .filter(|&&own| pairs.targets[own as usize] == city),
            );
            let target = pairs.targets[city as usize];
            let end = nodes
                .iter()
                .position(|&node| node == target)
                .unwrap_or(nodes.len() - 1);
            let depot = nodes[..end]
                .iter()
                .rposition(|&node| !vehicle.is_city(node));
            let first = depot
                .filter(|_| target != NO_TARGET || has_own_trip)
                .unwrap_or(0);
            let detour = |&leg: &usize| {
                let [from, to] = [nodes[leg], nodes[leg + 1]];
                let way = |from, to| i64::from(vehicle.weight(from, to));
                way(from, city) + way(city, to) - way(from, to)
            };
            let mut legs = Vec::from_iter(first..end);
            match host.random.below(if target == NO_TARGET { 3 } else { 8 }) {
                0 => host.random.shuffle(&mut legs),
                1 => legs.reverse(),
                _ => legs.sort_by_cached_key(detour),
            }
            let fits = |leg: usize| {
                nodes.insert(leg + 1, city);
                let inner = &nodes[1..nodes.len() - 1];
                let is_sound = vehicle.rich.positions.excess(inner) == 0
                    && vehicle.score(inner, host.scratch, |slot| slot != order).1;
                if !is_sound {
                    nodes.remove(leg + 1);
                }
                is_sound
            };
            if !legs.into_iter().take(MOST_WALKS[1]).any(fits) {
                return self.draft = nodes;
            }
        }
        let inner = &nodes[1..nodes.len() - 1];
        let (usage, is_sound) = vehicle.score(inner, host.scratch, |_| true);
        let price = host.cost.price(host.index, &host.route.usage, &usage);
        if is_sound && self.allows(vehicle, &usage) && price < self.price {
            self.whole = inner.to_vec();
            self.price = price;
            self.found = Some(Position {
                route: host.index,
                legs: None,
                reload: Reload::None,
                price,
            });
        }
        self.draft = nodes;
    }
}
