//! Moves that are too long for a ruin: of tails, trips and whole routes. Each is drafted, held against
//! the rules' own score, and undone if it costs too much.

use super::tuning::*;
use super::workspace::Workspace;
use std::ops::Range;

/// Neighbouring nodes of a route, by their places.
struct Piece {
    route: usize,
    places: Range<usize>,
}

impl Workspace<'_> {
    /// Tries a move that begins at a random city.
    pub(super) fn exchange(&mut self, threshold: f64) -> bool {
        let city = self.cities[self.random.below(self.cities.len())];
        let Some(route) = self.plan.route_of(city) else {
            return false;
        };
        let has_trips = !self.plan.vehicles[route].duty.reloads.depots.is_empty();
        let is_made = match self.random.unit() {
            draw if has_trips && draw < TRIP_SHARE => self.move_trip(route, city),
            draw if self.has_kinds && draw > 1.0 - SWAP_SHARE => {
                let other = self.any_route();
                self.swap_salesmen(route, other)
            }
            _ if self.plan.rich.pairs.job(city).len() > 2 && self.random.chance(0.5) => {
                self.shift(route, city)
            }
            _ => self.link_to_neighbour(route, city, threshold),
        };
        if !is_made {
            return false;
        }
        let missing = std::mem::take(&mut self.missing);
        self.count_missing();
        let is_wanted = self.missing < missing
            || (self.missing == missing && self.cost.change(&self.plan, false) < threshold);
        let is_kept = is_wanted && self.is_sound();
        self.cost.close(&mut self.plan, is_kept);
        self.count_missing();
        is_kept
    }

    /// That of a random city, or an idle one.
    fn any_route(&mut self) -> usize {
        let busy = self
            .plan
            .route_of(self.cities[self.random.below(self.cities.len())]);
        let spare = self
            .plan
            .spares
            .get(self.random.below(self.plan.spares.len()))
            .copied();
        let routes = if self.random.chance(0.7) {
            [busy, spare]
        } else {
            [spare, busy]
        };
        routes[0].or(routes[1]).unwrap_or(0)
    }

    /// Gives these routes the nodes in `drafts`, if they keep the rules so.
    fn adopt(&mut self, routes: &[usize]) -> bool {
        for (&route, draft) in routes.iter().zip(&mut self.drafts) {
            let vehicle = &self.plan.vehicles[route];
            // A reload must be one of his own, and lie between two stops.
            let own = vehicle.duty.reloads.depots.first().map(|own| own.0);
            draft.retain_mut(|node| match own {
                _ if vehicle.is_city(*node) || vehicle.duty.reloads.hours(*node).is_some() => true,
                Some(depot) => std::mem::replace(node, depot) != depot,
                None => false,
            });
            draft.dedup_by(|later, earlier| !vehicle.is_city(*later) && !vehicle.is_city(*earlier));
            draft.pop_if(|last| !vehicle.is_city(*last));
            let mut is_sound =
                |nodes: &[u32]| vehicle.score(nodes, &mut self.plan.scratch, |_| true).1;
            let leading = usize::from(draft.first().is_some_and(|&first| !vehicle.is_city(first)));
            if is_sound(&draft[leading..]) {
                draft.drain(..leading);
            } else if !(leading > 0 && vehicle.duty.reloads.may_come_first && is_sound(draft)) {
                return false;
            }
        }
        for (&route, draft) in routes.iter().zip(&self.drafts) {
            self.plan.replace(route, draft);
        }
        routes.iter().for_each(|&route| self.settle(route));
        true
    }

    /// Swaps two pieces of different routes, with `fence` on both sides of each.
    fn swap(&mut self, pieces: [Piece; 2], fence: Option<u32>) -> bool {
        for (side, draft) in self.drafts.iter_mut().enumerate() {
            let (own, other) = (&pieces[side], &pieces[1 - side]);
            let nodes = &self.plan.routes[own.route].nodes;
            draft.clear();
            draft.extend(&nodes[1..own.places.start]);
            draft.extend(fence);
            draft.extend(&self.plan.routes[other.route].nodes[other.places.clone()]);
            draft.extend(fence);
            draft.extend(&nodes[own.places.end..nodes.len() - 1]);
        }
        self.adopt(&pieces.map(|piece| piece.route))
    }

    fn tail(&self, route: usize, first: usize) -> Piece {
        let places = first..self.plan.routes[route].legs();
        Piece { route, places }
    }

    fn swap_salesmen(&mut self, one: usize, other: usize) -> bool {
        let fits = |route: usize, owner: usize| {
            let (own, vehicle) = (&self.plan.routes[route], &self.plan.vehicles[owner]);
            vehicle
                .limits
                .capacities
                .first()
                .is_none_or(|&capacity| own.lightest <= capacity)
        };
        self.plan.kinds[one] != self.plan.kinds[other]
            && fits(one, other)
            && fits(other, one)
            && self.swap([self.tail(one, 1), self.tail(other, 1)], None)
    }

    /// Brings in an arc to a neighbour: by a reversal on one route, and else by swapping tails.
    fn link_to_neighbour(&mut self, index: usize, city: u32, threshold: f64) -> bool {
        let near = self
            .tables
            .around(city)
            .nth(self.random.below(EXCHANGE_BREADTH));
        let Some((near, other)) = near.and_then(|near| Some((near, self.plan.route_of(near)?)))
        else {
            return false;
        };
        let (plan, vehicle) = (&self.plan, &self.plan.vehicles[index]);
        let (route, theirs) = (&plan.routes[index], &plan.routes[other]);
        let [leg, place] = [city, near].map(|own| plan.place_of(own));
        let way = |from: u32, to: u32| f64::from(vehicle.weight(from, to));
        let (next, slack) = (route.nodes[leg + 1], threshold * self.weight_per_cost);
        let gain = slack + f64::from(route.weights[leg]) - way(city, near);
        if other == index {
            if place == leg + 1
                || gain + f64::from(route.weights[place]) <= way(next, route.nodes[place + 1])
            {
                return false;
            }
            self.drafts[0].clear();
            self.drafts[0].extend(route.inner());
            self.drafts[0][leg.min(place)..leg.max(place)].reverse();
            return self.adopt(&[index]);
        }
        let before = theirs.nodes[place - 1];
        let is_late =
            |head: crate::rules::Segment, [from, to]: [u32; 2], tail: crate::rules::Segment| {
                head.soonest_end() + vehicle.limits.edge(vehicle.weight(from, to)).duration
                    > tail.latest
            };
        let is_hopeless = gain + f64::from(theirs.weights[place - 1]) <= way(before, next)
            || (vehicle.is_timed
                && (is_late(route.prefixes[leg], [city, near], theirs.suffixes[place])
                    || is_late(
                        theirs.prefixes[place - 1],
                        [before, next],
                        route.suffixes[leg + 1],
                    )))
            || !route.is_clear(vehicle, leg)
            || !theirs.is_clear(vehicle, place - 1);
        if is_hopeless {
            return false;
        }
        if self.has_reloads && self.random.chance(WITHIN_TRIPS_SHARE) {
            let rest = |index: usize, first: usize| Piece {
                route: index,
                places: first..plan.routes[index].trip(&plan.vehicles[index], first - 1)[1],
            };
            return self.swap([rest(index, leg + 1), rest(other, place)], None);
        }
        // Each salesman keeps his head or his tail, which matters where they differ.
        let head = |route: usize, end: usize| Piece {
            route,
            places: 1..end,
        };
        match plan.kinds[index] != plan.kinds[other] && self.random.chance(0.5) {
            true => self.swap([head(index, leg + 1), head(other, place)], None),
            false => self.swap([self.tail(index, leg + 1), self.tail(other, place)], None),
        }
    }

    /// Moves the city's trip to another place, or swaps it for the trip that is there.
    fn move_trip(&mut self, index: usize, city: u32) -> bool {
        let other = self.any_route();
        let (plan, random) = (&self.plan, &mut self.random);
        let (route, theirs, vehicle) = (
            &plan.routes[index],
            &plan.routes[other],
            &plan.vehicles[index],
        );
        let [first, last] = route.trip(vehicle, plan.place_of(city));
        let depots = &vehicle.duty.reloads.depots;
        let fence = depots[random.below(depots.len())].0;
        // Under windows only a trip at about the same time can take its place.
        let at_same_time = || {
            theirs.prefixes.partition_point(|own| {
                own.soonest_end() < route.prefixes[plan.place_of(city)].soonest_end()
            })
        };
        let leg = match vehicle.is_timed && other != index {
            true => at_same_time().min(theirs.legs() - 1),
            false => random.below(theirs.legs()),
        };
        let [from, to] = theirs.trip(&plan.vehicles[other], leg);
        if other == index {
            let draft = &mut self.drafts[0];
            draft.clone_from(&route.nodes);
            draft[0] = fence;
            draft.pop();
            match from < first {
                true => draft[from..last].rotate_right(last - first),
                false => draft[first..to].rotate_left(last - first),
            }
            return from != first && self.adopt(&[index]);
        }
        let (places, their_places) = match random.below(5) {
            0 => (first + 1..last, from + 1..from + 1),
            1 => (first + 1..last, to..to),
            2 => (first + 1..route.legs(), from + 1..theirs.legs()),
            _ => (first + 1..last, from + 1..to),
        };
        self.swap(
            [
                Piece {
                    route: index,
                    places,
                },
                Piece {
                    route: other,
                    places: their_places,
                },
            ],
            Some(fence),
        )
    }

    /// Moves one stop of a long job along its route, since a ruin takes all of them or none.
    fn shift(&mut self, index: usize, city: u32) -> bool {
        let draft = &mut self.drafts[0];
        draft.clear();
        draft.extend(self.plan.routes[index].inner());
        draft.remove(self.plan.place_of(city) - 1);
        draft.insert(self.random.below(draft.len() + 1), city);
        self.adopt(&[index])
    }

    /// After a ruin, lets two salesmen swap trips near its centre. Whole, those would seldom fit.
    pub(super) fn swap_ruined_trips(&mut self, centre: u32) {
        let (plan, skipped) = (&self.plan, self.random.below(4));
        let near = self.tables.around(centre).skip(skipped);
        let mut served = near.filter_map(|city| Some((plan.route_of(city)?, plan.place_of(city))));
        let trip = |(route, place): (usize, usize)| {
            let [first, last] = plan.routes[route].trip(&plan.vehicles[route], place);
            Piece {
                route,
                places: first + 1..last,
            }
        };
        let Some(one) = served.next().map(trip) else {
            return;
        };
        let fence = plan.vehicles[one.route].duty.reloads.depots.first();
        let far = self.cities[self.random.below(self.cities.len())];
        let far = plan
            .route_of(far)
            .filter(|&own| own != one.route && self.random.chance(FAR_TRIP_SHARE))
            .map(|route| (route, plan.place_of(far)));
        let other = far.or_else(|| served.find(|own| own.0 != one.route));
        if let Some((fence, mut other)) = fence.zip(other.map(trip)) {
            if self.random.chance(HAND_OVER_SHARE) {
                other.places.end = other.places.start;
            }
            self.swap([one, other], Some(fence.0));
        }
    }

    /// After a ruin, joins two trips where one will now do.
    pub(super) fn drop_reloads(&mut self) {
        for touched in 0..self.plan.touched.len() {
            let index = self.plan.touched[touched];
            let (route, vehicle) = (&self.plan.routes[index], &self.plan.vehicles[index]);
            if route.legs() == route.usage.cities + 1
                || !self.random.chance(self.tuning.join_trips_share)
            {
                continue;
            }
            let may_go = |&place: &usize| {
                let mut capacities = vehicle.limits.capacities.iter().enumerate();
                !vehicle.is_city(route.nodes[place])
                    && capacities.all(|(kind, &most)| {
                        route.load(kind, place - 1).peak_before + route.load(kind, place).on_board
                            <= most
                    })
            };
            let places = (1..route.legs()).filter(may_go);
            if let Some(place) = places.clone().nth(self.random.below(places.count())) {
                self.drafts[0].clear();
                self.drafts[0].extend(route.inner());
                self.drafts[0].remove(place - 1);
                self.adopt(&[index]);
            }
        }
    }

    /// After a ruin, gives what is left of a route to another salesman, who may have more room or less.
    pub(super) fn change_a_salesman(&mut self) {
        let any = |routes: &[usize], random: &mut crate::random::Random| {
            routes.get(random.below(routes.len())).copied()
        };
        let others = if self.random.chance(0.7) {
            &self.plan.spares
        } else {
            &self.plan.touched
        };
        if let (Some(one), Some(other)) = (
            any(&self.plan.touched, &mut self.random),
            any(others, &mut self.random),
        ) {
            self.swap_salesmen(one, other);
        }
    }

    /// Gives each touched route to an idle salesman who seems to do it for less.
    pub(super) fn find_cheaper_salesmen(&mut self) {
        for touched in 0..self.plan.touched.len() {
            let (plan, index) = (&self.plan, self.plan.touched[touched]);
            let (route, vehicle) = (&plan.routes[index], &plan.vehicles[index]);
            let is_like = |other: &super::route::Vehicle<'_>| {
                (other.terminals, other.duty.profile, other.limits.pace)
                    == (vehicle.terminals, vehicle.duty.profile, vehicle.limits.pace)
                    && other
                        .limits
                        .capacities
                        .first()
                        .is_none_or(|&most| route.lightest <= most)
            };
            let spares = plan
                .spares
                .iter()
                .filter(|&&spare| is_like(&plan.vehicles[spare]));
            let costs = spares.map(|&spare| (self.cost.of_usage(spare, &route.usage), spare));
            let cheapest = costs.min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, spare)) =
                cheapest.filter(|own| own.0 < self.cost.of_usage(index, &route.usage))
            {
                self.swap_salesmen(index, spare);
            }
        }
    }
}
