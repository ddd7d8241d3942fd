//! One route as an array, with the segments and the loads that price a change to it at once.
//!
//! Under breaks, setups or several windows the segments are a relaxation, and the rules' own score
//! has the last word.

use crate::costs::matrix::FORBIDDEN;
use crate::costs::ticks::FOREVER;
use crate::rules::pickups::Amounts;
use crate::rules::rich::{Duty, Scratch, Usage};
use crate::rules::several_windows::window_at;
use crate::rules::{Limits, Profile, Rich, Segment};
use crate::search::decompose::SubRoute;

/// One salesman, as the rules see him.
#[derive(Clone, Copy)]
pub(super) struct Vehicle<'a> {
    pub rich: &'a Rich,
    pub limits: &'a Limits,
    pub duty: &'a Duty,
    pub profile: &'a Profile,
    pub terminals: [u32; 2],
    pub is_timed: bool,
    /// Whether the segments are only a relaxation.
    pub is_walked: bool,
    /// Whether the shortest detour that has room is always his best.
    pub is_by_detour: bool,
    has_several_windows: bool,
}

/// One kind of load on one leg.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Load {
    pub on_board: i64,
    /// The most on this trip up to this leg, and from it on.
    pub peak_before: i64,
    pub peak_after: i64,
    /// What is still to be delivered from the depot.
    pub undelivered: i64,
}

/// A leg has the index of the node that it leaves.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Route {
    /// With the start, the reloads and the end.
    pub nodes: Vec<u32>,
    /// The nodes that all the rest describes. Only what lies between the changes is counted again.
    settled: Vec<u32>,
    /// The sums over those, and their forbidden arcs.
    sums: Usage,
    forbidden: i64,
    pub weights: Vec<u32>,
    /// For each node, from the start up to it and from it to the end. Empty if nothing is timed.
    pub prefixes: Vec<Segment>,
    pub suffixes: Vec<Segment>,
    /// Kind by kind, for each leg; or for the first alone, if no later one can be fuller.
    loads: Vec<Load>,
    has_load_by_leg: bool,
    /// The least that any of its trips takes from the depot, of the first kind.
    pub lightest: i64,
    pub usage: Usage,
    /// All of its duration but the waiting.
    pub busy: i64,
    /// The part of its duration that the segments do not show.
    pub unseen: i64,
    /// Whether it keeps every rule but the fewest cities.
    pub is_sound: bool,
}

impl<'a> Vehicle<'a> {
    pub fn new(rich: &'a Rich, part: &'a SubRoute) -> Self {
        let duty = &rich.duties[part.limits.duty];
        let has_several_windows = rich.windows.windows.len() > rich.is_city.len();
        let profile = &rich.profiles[duty.profile];
        let is_walked = has_several_windows || rich.setups.binds || !duty.breaks.is_empty();
        let has_tables = profile.distances.is_some() || profile.tolls.is_some();
        Self {
            rich,
            limits: &part.limits,
            duty,
            profile,
            terminals: part.terminals,
            is_timed: rich.basic.time.binds,
            is_walked,
            is_by_detour: !(rich.basic.time.binds
                || is_walked
                || rich.positions.binds
                || has_tables),
            has_several_windows,
        }
    }

    #[inline(always)]
    pub fn is_city(&self, node: u32) -> bool {
        self.rich.is_city[node as usize]
    }

    #[inline(always)]
    pub fn weight(&self, from: u32, to: u32) -> u32 {
        self.profile.travel.get(from, to)
    }

    #[inline(always)]
    pub fn service(&self, city: u32) -> i64 {
        self.rich.setups.service(self.duty.vehicle_type, city)
    }

    #[inline(always)]
    fn setup(&self, from: u32, to: u32) -> i64 {
        self.rich.setups.setup(self.duty.vehicle_type, from, to)
    }

    /// Counts an arc in or out, by the sign.
    #[inline(always)]
    pub fn count_arc(&self, usage: &mut Usage, [from, to]: [u32; 2], weight: u32, sign: i64) {
        let [distance, toll] = self.profile.distance_and_toll(from, to, weight);
        usage.travel += sign * self.limits.edge(weight).duration;
        usage.distance += sign * distance;
        usage.toll += sign * toll;
        usage.handling += sign * self.setup(from, to);
    }

    /// The same with the node that it leads to.
    #[inline(always)]
    fn count_leg(&self, usage: &mut Usage, arc @ [_, to]: [u32; 2], weight: u32, sign: i64) {
        self.count_arc(usage, arc, weight, sign);
        usage.handling += sign * self.service(to);
        let city = sign as isize * isize::from(self.is_city(to));
        usage.cities = usage.cities.wrapping_add_signed(city);
    }

    /// Two segments with the arc between them.
    #[inline(always)]
    pub fn join(
        &self,
        first: Segment,
        [from, to]: [u32; 2],
        weight: u32,
        second: Segment,
    ) -> Segment {
        first.followed_by(
            self.limits.edge(weight).duration + self.setup(from, to),
            second,
        )
    }

    /// Its windows as one. Where they hold the setup, that of the service ends so much later.
    #[inline(always)]
    fn stay(&self, city: u32) -> Segment {
        let mut stay = self.rich.basic.time.stops[city as usize];
        stay.duration = self.service(city);
        stay.latest += self.setup_in_window(city);
        stay
    }

    #[inline(always)]
    fn setup_in_window(&self, city: u32) -> i64 {
        match self.rich.setups.is_in_window {
            true => self.setup(self.rich.is_city.len() as u32 - 1, city),
            false => 0,
        }
    }

    /// A segment, and then a city in the windows that are not over when he can be there.
    #[inline(always)]
    pub fn extended(&self, head: Segment, arc @ [from, city]: [u32; 2], weight: u32) -> Segment {
        let mut stay = self.stay(city);
        if self.has_several_windows {
            let setup = i64::from(!self.rich.setups.is_in_window) * self.setup(from, city);
            let arrival = head.soonest_end() + self.limits.edge(weight).duration + setup;
            stay.earliest = window_at(self.rich.windows.of(city), arrival)[0];
        }
        self.join(head, arc, weight, stay)
    }

    /// A city in the windows that open soon enough, and then a segment.
    #[inline(always)]
    fn preceded(&self, arc @ [city, to]: [u32; 2], weight: u32, tail: Segment) -> Segment {
        let mut stay = self.stay(city);
        if self.has_several_windows {
            let latest = tail.latest
                - self.setup(city, to)
                - self.limits.edge(weight).duration
                - stay.duration;
            let mut windows = self.rich.windows.of(city).iter();
            if let Some([_, closes]) = windows.rfind(|own| own[0] <= latest) {
                stay.latest = closes + self.setup_in_window(city);
            }
        }
        self.join(stay, arc, weight, tail)
    }

    /// The start or a reload, for a trip with this release time.
    #[inline]
    pub fn depot_stay(&self, reload: Option<u32>, release: i64) -> Segment {
        let reloads = &self.duty.reloads;
        let stay = reload.map_or(self.limits.shift[0], |depot| {
            let [opens, closes] = reloads.hours(depot).unwrap_or([0, FOREVER]);
            Segment::new(reloads.duration, opens, closes)
        });
        let earliest = stay.earliest.max(release - stay.duration);
        Segment {
            time_warp: (earliest - stay.latest).max(0),
            earliest: earliest.min(stay.latest),
            ..stay
        }
    }

    #[inline(always)]
    pub fn is_within_limits(&self, usage: &Usage) -> bool {
        let (limits, most) = (self.limits, &self.duty.most);
        (usage.cities <= limits.max_cities)
            & (self.rich.length(usage) <= limits.max_length)
            & (usage.duration <= most.duration)
            & (usage.distance <= most.distance)
            & (usage.travel <= most.travel)
    }

    /// What a route between his start and his end uses, and whether it keeps the rules in the slots
    /// that count. It may have too few cities.
    pub fn score(
        &self,
        nodes: &[u32],
        scratch: &mut Scratch<'a>,
        counts: impl Fn(usize) -> bool,
    ) -> (Usage, bool) {
        let mut is_sound = true;
        let usage = self.rich.score(
            self.terminals,
            nodes,
            self.limits,
            scratch,
            |slot, excess| {
                is_sound &= excess == 0 || slot == crate::rules::slot::SIZE || !counts(slot);
            },
        );
        (
            usage,
            usage.cities == 0 || (is_sound && usage.cities <= self.limits.max_cities),
        )
    }
}

impl Route {
    /// Without the start and the end.
    #[inline(always)]
    pub fn inner(&self) -> &[u32] {
        &self.nodes[1..self.nodes.len() - 1]
    }

    #[inline(always)]
    pub fn legs(&self) -> usize {
        self.nodes.len() - 1
    }

    #[inline(always)]
    pub fn arc(&self, leg: usize) -> [u32; 2] {
        [self.nodes[leg], self.nodes[leg + 1]]
    }

    #[inline(always)]
    pub fn load(&self, kind: usize, leg: usize) -> &Load {
        match self.has_load_by_leg {
            true => &self.loads[kind * self.legs() + leg],
            false => &self.loads[kind],
        }
    }

    /// The places of the depots between which the leg lies.
    #[inline]
    pub fn trip(&self, vehicle: &Vehicle<'_>, leg: usize) -> [usize; 2] {
        if self.legs() == self.usage.cities + 1 {
            return [0, self.legs()];
        }
        let is_depot = |&place: &usize| !vehicle.is_city(self.nodes[place]);
        let first = (0..=leg).rfind(is_depot).unwrap_or(0);
        [
            first,
            (leg + 1..self.legs()).find(is_depot).unwrap_or(self.legs()),
        ]
    }

    /// Whether no pickup on board still waits for its stop.
    #[inline]
    pub fn is_clear(&self, vehicle: &Vehicle<'_>, leg: usize) -> bool {
        let pairs = &vehicle.rich.pairs;
        !pairs.binds
            || self.nodes[..=leg]
                .iter()
                .map(|&node| pairs.opens(node))
                .sum::<i32>()
                == 0
    }

    /// The prefix of a leg, if its trip left no sooner than this, whatever the rest of the trip needs.
    pub fn prefix_after_release(&self, vehicle: &Vehicle<'_>, leg: usize, release: i64) -> Segment {
        let [first, _] = self.trip(vehicle, leg);
        let own = vehicle
            .rich
            .releases
            .of_trip(self.nodes[first + 1..=leg].iter().copied());
        let mut head = self.up_to_depot(vehicle, first, release.max(own));
        for leg in first..leg {
            head = vehicle.extended(head, self.arc(leg), self.weights[leg]);
        }
        head
    }

    fn up_to_depot(&self, vehicle: &Vehicle<'_>, place: usize, release: i64) -> Segment {
        let stay = vehicle.depot_stay((place > 0).then(|| self.nodes[place]), release);
        match place.checked_sub(1) {
            Some(leg) => vehicle.join(self.prefixes[leg], self.arc(leg), self.weights[leg], stay),
            None => stay,
        }
    }

    /// Takes the memory that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.nodes.clone_from(&other.nodes);
        self.settled.clone_from(&other.settled);
        (self.sums, self.forbidden) = (other.sums, other.forbidden);
        self.has_load_by_leg = other.has_load_by_leg;
        self.weights.clone_from(&other.weights);
        self.prefixes.clone_from(&other.prefixes);
        self.suffixes.clone_from(&other.suffixes);
        self.loads.clone_from(&other.loads);
        (self.lightest, self.usage, self.busy) = (other.lightest, other.usage, other.busy);
        (self.unseen, self.is_sound) = (other.unseen, other.is_sound);
    }

    /// Whether a reload may come right after the node in this place.
    pub fn may_reload_after(&self, vehicle: &Vehicle<'_>, place: usize) -> bool {
        vehicle.is_city(self.nodes[place]) || (place == 0 && vehicle.duty.reloads.may_come_first)
    }

    /// Takes out the reloads that lie beside another depot.
    pub fn drop_empty_trips(&mut self, vehicle: &Vehicle<'_>) {
        if vehicle.duty.reloads.depots.is_empty() {
            return;
        }
        let mut is_first = vehicle.duty.reloads.may_come_first
            && self.nodes.iter().any(|&node| vehicle.is_city(node));
        self.nodes.dedup_by(|later, earlier| {
            !std::mem::take(&mut is_first) && !vehicle.is_city(*later) && !vehicle.is_city(*earlier)
        });
        self.nodes.truncate(self.nodes.len().max(2) - 1);
        self.nodes.push(vehicle.terminals[1]);
    }

    /// Brings all up to date with the nodes. The moves keep skills, positions and pairs by themselves.
    pub fn settle<'a>(&mut self, vehicle: &Vehicle<'a>, scratch: &mut Scratch<'a>) {
        let unchanged = self.count_changes(vehicle);
        let (mut usage, mut is_sound) = (self.sums, self.forbidden == 0);
        self.usage = usage;
        let reloads = (self.legs() - 1 - usage.cities) as i64;
        self.busy = usage.travel + usage.handling + reloads * vehicle.duty.reloads.duration;
        let mut duration = self.busy;
        is_sound &= self.weigh(vehicle, &mut usage);
        if vehicle.is_timed {
            let whole = self.time(vehicle, unchanged);
            duration = whole.duration;
            is_sound &= whole.time_warp == 0;
        }
        usage.duration = i64::from(vehicle.duty.heeds_duration) * duration;
        (self.usage, self.is_sound) = match vehicle.is_walked {
            true => vehicle.score(self.inner(), scratch, |_| true),
            false => (
                usage,
                usage.cities == 0 || (is_sound && vehicle.is_within_limits(&usage)),
            ),
        };
        self.unseen = self.usage.duration - usage.duration;
    }

    /// Brings the weights and the sums up to date. Returns how many nodes at each end have not changed.
    #[inline(always)]
    fn count_changes(&mut self, vehicle: &Vehicle<'_>) -> [usize; 2] {
        let (old, new) = (&self.settled, &self.nodes);
        let shared = old.len().min(new.len());
        let is_same = |(before, now): &(&u32, &u32)| before == now;
        let from_start = old.iter().zip(new).take(shared.saturating_sub(1));
        let head = from_start.take_while(is_same).count();
        let from_end = old.iter().rev().zip(new.iter().rev()).take(shared - head);
        let tail = from_end.take_while(is_same).count();
        let (sums, forbidden) = (&mut self.sums, &mut self.forbidden);
        let legs = |nodes: &[u32]| head.saturating_sub(1)..nodes.len().saturating_sub(tail.max(1));
        for leg in legs(old) {
            vehicle.count_leg(sums, [old[leg], old[leg + 1]], self.weights[leg], -1);
            *forbidden -= i64::from(self.weights[leg] == FORBIDDEN);
        }
        resize_before(&mut self.weights, new.len() - 1, tail.saturating_sub(1));
        for leg in legs(new) {
            self.weights[leg] = vehicle.weight(new[leg], new[leg + 1]);
            vehicle.count_leg(sums, [new[leg], new[leg + 1]], self.weights[leg], 1);
            *forbidden += i64::from(self.weights[leg] == FORBIDDEN);
        }
        self.settled.clone_from(new);
        [head, tail]
    }

    /// Returns whether the loads fit.
    #[inline(always)]
    fn weigh(&mut self, vehicle: &Vehicle<'_>, usage: &mut Usage) -> bool {
        self.has_load_by_leg =
            vehicle.rich.pickups.binds || !vehicle.duty.reloads.depots.is_empty();
        if self.has_load_by_leg {
            return self.weigh_legs(vehicle, usage);
        }
        let (capacities, cities) = (&vehicle.limits.capacities, &self.nodes[1..self.legs()]);
        let of_kind = |amounts: &Vec<Amounts>| {
            let sum = cities
                .iter()
                .map(|&city| amounts[city as usize].demand)
                .sum();
            Load {
                on_board: sum,
                peak_before: sum,
                peak_after: sum,
                undelivered: sum,
            }
        };
        self.loads.clear();
        self.loads
            .extend(vehicle.rich.pickups.amounts.iter().map(of_kind));
        self.lightest = self.loads.first().map_or(0, |own| own.on_board);
        usage.demand = self.lightest;
        (self.loads.iter().zip(capacities)).all(|(load, &most)| load.on_board <= most)
    }

    fn weigh_legs(&mut self, vehicle: &Vehicle<'_>, usage: &mut Usage) -> bool {
        let (legs, mut fits) = (self.legs(), true);
        self.loads
            .resize(legs * vehicle.limits.capacities.len(), Load::default());
        self.lightest = 0;
        for (kind, &capacity) in vehicle.limits.capacities.iter().enumerate() {
            let amounts = &vehicle.rich.pickups.amounts[kind];
            let (mut loads, mut lightest) = (&mut self.loads[kind * legs..][..legs], i64::MAX);
            for trip in self.nodes[1..legs].split(|&node| !vehicle.is_city(node)) {
                let own;
                (own, loads) = loads.split_at_mut(trip.len() + 1);
                let mut undelivered: i64 =
                    trip.iter().map(|&city| amounts[city as usize].demand).sum();
                let (mut on_board, mut peak) = (undelivered, undelivered);
                lightest = lightest.min(undelivered);
                usage.demand += i64::from(kind == 0) * undelivered;
                for (leg, load) in own.iter_mut().enumerate() {
                    peak = peak.max(on_board);
                    (load.on_board, load.peak_before, load.undelivered) =
                        (on_board, peak, undelivered);
                    if let Some(&city) = trip.get(leg) {
                        on_board += amounts[city as usize].change;
                        undelivered -= amounts[city as usize].demand;
                    }
                }
                fits &= peak <= capacity;
                peak = 0;
                for load in own.iter_mut().rev() {
                    peak = peak.max(load.on_board);
                    load.peak_after = peak;
                }
            }
            if kind == 0 {
                self.lightest = lightest;
            }
        }
        fits
    }

    /// The stay at the start or the reload in this place.
    #[inline(never)]
    fn stay_at_depot(&self, vehicle: &Vehicle<'_>, place: usize) -> Segment {
        let later = self.nodes[place + 1..].iter().copied();
        let trip = later.take_while(|&node| vehicle.is_city(node));
        let release = vehicle.rich.releases.of_trip(trip);
        vehicle.depot_stay((place > 0).then(|| self.nodes[place]), release)
    }

    /// Returns the segment of the whole route.
    #[inline(always)]
    fn time(&mut self, vehicle: &Vehicle<'_>, [mut head, tail]: [usize; 2]) -> Segment {
        let (legs, end) = (self.legs(), vehicle.limits.shift[1]);
        resize_before(&mut self.suffixes, legs + 1, tail);
        self.suffixes[legs] = end;
        let unknown = legs + 1 - tail.max(1);
        let mut rest = self.suffixes[unknown];
        for leg in (0..unknown).rev() {
            let (arc @ [node, _], weight) = (self.arc(leg), self.weights[leg]);
            rest = match vehicle.is_city(node) {
                true => vehicle.preceded(arc, weight, rest),
                false => vehicle.join(self.stay_at_depot(vehicle, leg), arc, weight, rest),
            };
            self.suffixes[leg] = rest;
        }
        if vehicle.rich.releases.binds {
            [head, _] = self.trip(vehicle, head.saturating_sub(1));
        }
        self.prefixes.resize(legs + 1, end);
        if head == 0 {
            (self.prefixes[0], head) = (self.stay_at_depot(vehicle, 0), 1);
        }
        let mut so_far = self.prefixes[head - 1];
        for leg in head - 1..legs {
            let (arc @ [_, node], weight) = (self.arc(leg), self.weights[leg]);
            so_far = match vehicle.is_city(node) {
                true => vehicle.extended(so_far, arc, weight),
                false if leg + 1 == legs => vehicle.join(so_far, arc, weight, end),
                false => vehicle.join(so_far, arc, weight, self.stay_at_depot(vehicle, leg + 1)),
            };
            self.prefixes[leg + 1] = so_far;
        }
        so_far
    }
}

/// Gives a list this length, with its last items still at its end.
#[inline(always)]
fn resize_before<T: Copy + Default>(list: &mut Vec<T>, length: usize, last: usize) {
    let former = list.len();
    list.resize(former.max(length), T::default());
    list.copy_within(former - last..former, length - last);
    list.truncate(length);
}
