//! The cheapest way to put a job on a route that keeps the rules.

use super::cost::{Cost, Slopes};
use super::job::Job;
use super::route::{Route, Vehicle};
use super::tuning::*;
use crate::costs::Costs;
use crate::costs::matrix::FORBIDDEN;
use crate::random::Random;
use crate::rules::Segment;
use crate::rules::rich::{Scratch, Usage};
use std::ops::Range;

/// A reload that comes with the job.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reload {
    None,
    Before(u32),
    After(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Position {
    pub route: usize,
    /// Those of the job's first city and of its last. None if `Insertion::whole` has the route.
    pub legs: Option<[usize; 2]>,
    pub reload: Reload,
    pub price: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct InsertionOptions {
    /// Whether a place is passed over now and then.
    pub blinks: bool,
    /// Whether a reload may cut a trip in two, and not only add one.
    pub splits_trips: bool,
    /// Whether the idle salesmen are tried even if another has room.
    pub opens_routes: bool,
    /// Whether many places are walked before a route is given up.
    pub insists: bool,
    /// No route may be longer.
    pub ceiling: i64,
}

/// The search for one job's place. It keeps its memory from job to job.
pub(super) struct Insertion<'a> {
    pub job: Job<'a>,
    pub options: InsertionOptions,
    /// The price to beat.
    pub price: f64,
    pub found: Option<Position>,
    /// A route with the job on it, between its start and its end.
    pub whole: Vec<u32>,
    pub draft: Vec<u32>,
    /// Places that the segments allow, and that must still be walked.
    unsure: Vec<Position>,
    /// For each leg, the least price of the job's first city and of its last; and of the last on any
    /// later leg.
    pub least: [Vec<f64>; 3],
}

/// One route, while it is looked through.
pub(super) struct Host<'r, 'a> {
    pub index: usize,
    pub route: &'r Route,
    pub vehicle: &'r Vehicle<'a>,
    pub cost: &'r Cost,
    pub scratch: &'r mut Scratch<'a>,
    pub random: &'r mut Random,
}

impl Position {
    /// Puts the cities into the nodes of a route, which begin with its start.
    pub fn apply(&self, [first, last]: [usize; 2], cities: &[u32], nodes: &mut Vec<u32>) {
        if let Reload::After(depot) = self.reload {
            nodes.insert(last + 1, depot);
        }
        if let [_, delivery] = *cities {
            nodes.insert(last + 1, delivery);
        }
        nodes.insert(first + 1, cities[0]);
        if let Reload::Before(depot) = self.reload {
            nodes.insert(first + 1, depot);
        }
    }
}

/// What a table gains on each leg, if the city is put there.
#[inline(always)]
fn for_each_detour(table: &Costs, nodes: &[u32], city: u32, mut act: impl FnMut(usize, i64)) {
    match table {
        Costs::Matrix(matrix) if matrix.is_symmetric => {
            let row = &matrix.cells[city as usize * matrix.size..][..matrix.size];
            let mut into = row[nodes[0] as usize];
            for (leg, &next) in nodes[1..].iter().enumerate() {
                let out_of = row[next as usize];
                act(leg, i64::from(into) + i64::from(out_of));
                into = out_of;
            }
        }
        _ => {
            for (leg, arc) in nodes.windows(2).enumerate() {
                act(
                    leg,
                    i64::from(table.get(arc[0], city)) + i64::from(table.get(city, arc[1])),
                );
            }
        }
    }
}

impl Host<'_, '_> {
    /// For each of these legs, the least that the city's detour costs there.
    #[inline(always)]
    fn least_prices(&self, city: u32, legs: Range<usize>, slopes: &Slopes, out: &mut Vec<f64>) {
        let (route, profile) = (self.route, self.vehicle.profile);
        if out.len() < legs.end {
            out.resize(legs.end, 0.0);
        }
        let nodes = &route.nodes[legs.start..=legs.end];
        let (out, weights) = (&mut out[legs.clone()], &route.weights[legs]);
        for_each_detour(&profile.travel, nodes, city, |leg, added| {
            out[leg] = slopes.weight * (added - i64::from(weights[leg])) as f64;
        });
        for (table, slope) in [
            (&profile.distances, slopes.distance),
            (&profile.tolls, slopes.toll),
        ] {
            if let Some(table) = table.as_ref().filter(|_| slope > 0.0) {
                for_each_detour(table, nodes, city, |leg, added| {
                    out[leg] +=
                        slope * (added - i64::from(table.get(nodes[leg], nodes[leg + 1]))) as f64;
                });
            }
        }
    }

    /// Counts in these nodes on a leg. None if an arc is forbidden, or a stop out of its position.
    #[inline(always)]
    fn count_detour(
        &self,
        usage: &mut Usage,
        leg: usize,
        nodes: impl Iterator<Item = u32>,
    ) -> Option<()> {
        let (vehicle, arc @ [mut here, next]) = (self.vehicle, self.route.arc(leg));
        let positions = &vehicle.rich.positions;
        let (mut is_inner, mut is_allowed) = (leg > 0, true);
        vehicle.count_arc(usage, arc, self.route.weights[leg], -1);
        for node in nodes {
            let weight = vehicle.weight(here, node);
            vehicle.count_arc(usage, [here, node], weight, 1);
            usage.handling += vehicle.service(node);
            is_allowed &= weight != FORBIDDEN
                && !(positions.binds && is_inner && !positions.may_follow(here, node));
            (here, is_inner) = (node, true);
        }
        let weight = vehicle.weight(here, next);
        vehicle.count_arc(usage, [here, next], weight, 1);
        let is_last = leg + 1 == self.route.legs();
        (is_allowed
            && weight != FORBIDDEN
            && (!positions.binds || is_last || positions.may_follow(here, next)))
        .then_some(())
    }

    /// The prefix of a leg, on a trip that also carries goods with this release time.
    #[inline(always)]
    fn prefix(&self, leg: usize, release: i64) -> Segment {
        let Self { route, vehicle, .. } = self;
        if release > 0 {
            let [first, last] = route.trip(vehicle, leg);
            if release
                > vehicle
                    .rich
                    .releases
                    .of_trip(route.nodes[first + 1..last].iter().copied())
            {
                return route.prefix_after_release(vehicle, leg, release);
            }
        }
        route.prefixes[leg]
    }

    /// A segment that ends at `here`, and then a city. None if that is late.
    #[inline(always)]
    fn extended(&self, head: Segment, here: u32, city: u32) -> Option<Segment> {
        let head = self
            .vehicle
            .extended(head, [here, city], self.vehicle.weight(here, city));
        (head.time_warp == 0).then_some(head)
    }

    /// The same with the route from the end of this leg on. Returns its duration.
    #[inline(always)]
    fn closed(&self, head: Segment, here: u32, leg: usize) -> Option<i64> {
        let (next, tail) = (self.route.nodes[leg + 1], self.route.suffixes[leg + 1]);
        let whole = self
            .vehicle
            .join(head, [here, next], self.vehicle.weight(here, next), tail);
        (whole.time_warp == 0).then_some(whole.duration)
    }

    /// Whether the job's loads fit if it is put on one leg.
    #[inline(always)]
    fn has_room(&self, job: &Job<'_>, leg: usize, reload: Reload) -> bool {
        let mut kinds = job
            .loads()
            .iter()
            .zip(&self.vehicle.limits.capacities)
            .enumerate();
        kinds.all(|(kind, (added, &capacity))| {
            let own = self.route.load(kind, leg);
            let picked_up = own.on_board - own.undelivered;
            let [before, within, after] = match reload {
                Reload::None => [own.peak_before, own.on_board, own.peak_after],
                Reload::Before(_) => [0, own.undelivered, own.peak_after - picked_up],
                Reload::After(_) => [own.peak_before - own.undelivered, picked_up, 0],
            };
            (before + added.before)
                .max(within + added.within)
                .max(after + added.after)
                <= capacity
        })
    }

    /// The duration with the job on one leg. None if that is late.
    #[inline(always)]
    fn duration_with(&self, job: &Job<'_>, leg: usize, reload: Reload) -> Option<i64> {
        let Self { route, vehicle, .. } = self;
        let mut here = route.nodes[leg];
        let to_depot = |head: Segment, here: u32, depot: u32, release: i64| {
            let [_, last] = route.trip(vehicle, leg);
            let rest = vehicle
                .rich
                .releases
                .of_trip(route.nodes[leg + 1..last].iter().copied());
            let stay = vehicle.depot_stay(Some(depot), release.max(rest));
            vehicle.join(head, [here, depot], vehicle.weight(here, depot), stay)
        };
        let up_to_reload = |release: i64| match vehicle.rich.releases.binds {
            true => route.prefix_after_release(vehicle, leg, release),
            false => route.prefixes[leg],
        };
        let mut head = match reload {
            Reload::None => self.prefix(leg, job.release),
            Reload::After(_) => up_to_reload(job.release),
            Reload::Before(depot) => to_depot(
                up_to_reload(0),
                std::mem::replace(&mut here, depot),
                depot,
                job.release,
            ),
        };
        for &city in job.cities {
            head = self.extended(head, std::mem::replace(&mut here, city), city)?;
        }
        if let Reload::After(depot) = reload {
            head = to_depot(head, std::mem::replace(&mut here, depot), depot, 0);
        }
        self.closed(head, here, leg)
    }

    /// A quick test, which counts neither setups nor breaks.
    #[inline(always)]
    fn may_be_in_time(&self, city: u32, leg: usize) -> bool {
        let Self { route, vehicle, .. } = self;
        if !vehicle.is_timed || vehicle.is_walked {
            return true;
        }
        let (stay, [from, to]) = (vehicle.rich.basic.time.stops[city as usize], route.arc(leg));
        let way = |from: u32, to: u32| vehicle.limits.edge(vehicle.weight(from, to)).duration;
        let start = (route.prefixes[leg].soonest_end() + way(from, city)).max(stay.earliest);
        (start <= stay.latest)
            & (start + stay.duration + way(city, to) <= route.suffixes[leg + 1].latest)
    }

    /// The legs on which the city's window can be met at all.
    #[inline(always)]
    fn legs_in_time(&self, city: u32) -> Range<usize> {
        let Self { route, vehicle, .. } = self;
        if !vehicle.is_timed {
            return 0..route.legs();
        }
        let stay = vehicle.rich.basic.time.stops[city as usize];
        let first =
            route.suffixes[1..].partition_point(|own| own.latest < stay.earliest + stay.duration);
        let later = &route.prefixes[first..route.legs()];
        first..first + later.partition_point(|own| own.soonest_end() <= stay.latest)
    }
}

impl<'a> Insertion<'a> {
    pub fn new() -> Self {
        Self {
            job: Job::new(),
            options: InsertionOptions::default(),
            price: f64::INFINITY,
            found: None,
            whole: Vec::new(),
            draft: Vec::new(),
            unsure: Vec::new(),
            least: Default::default(),
        }
    }

    /// Looks for a place on this route that is cheaper than the best so far.
    #[inline(always)]
    pub fn try_route(&mut self, host: &mut Host<'_, 'a>) {
        let (route, vehicle, cities) = (host.route, host.vehicle, self.job.cities);
        let (limits, may_reload) = (
            vehicle.limits,
            !vehicle.duty.reloads.depots.is_empty()
                && (route.usage.cities > 0 || vehicle.duty.reloads.may_come_first),
        );
        let first_load = self.job.loads().first();
        let has_room =
            first_load.is_none_or(|own| route.lightest + own.before <= limits.capacities[0]);
        if !(has_room || may_reload)
            || route.usage.cities + cities.len() > limits.max_cities
            || !cities
                .iter()
                .all(|&city| vehicle.rich.basic.may_serve(city, limits))
        {
            return;
        }
        let slopes = host.cost.slopes(host.index, route, vehicle);
        let service: i64 = cities.iter().map(|&city| vehicle.service(city)).sum();
        let base = slopes.intercept
            + slopes.service * service as f64
            + slopes.demand * self.job.demand() as f64;
        if base >= self.price {
            return;
        }
        match cities.len() {
            1 if has_room => self.try_single(host, &slopes, base),
            2 if has_room => self.try_pair(host, &slopes, base),
            1 | 2 => {}
            _ => return self.try_chain(host),
        }
        if may_reload {
            self.try_reloads(host, &slopes, base);
        }
        if !self.unsure.is_empty() {
            self.walk_unsure(host);
        }
    }

    #[inline(always)]
    fn try_single(&mut self, host: &mut Host<'_, 'a>, slopes: &Slopes, base: f64) {
        let legs = host.legs_in_time(self.job.cities[0]);
        if legs.is_empty() {
            return;
        }
        host.least_prices(self.job.cities[0], legs.clone(), slopes, &mut self.least[0]);
        let mut shortest = (self.price - base, None);
        for leg in legs {
            let (least, city) = (self.least[0][leg], self.job.cities[0]);
            if least < shortest.0 && host.may_be_in_time(city, leg) {
                self.note_leg(host, (leg, Reload::None), [base, least], &mut shortest);
            }
        }
        shortest
            .1
            .and_then(|(leg, reload)| self.try_leg(host, leg, reload));
    }

    fn try_reloads(&mut self, host: &mut Host<'_, 'a>, slopes: &Slopes, base: f64) {
        let (route, vehicle, cities) = (host.route, host.vehicle, self.job.cities);
        let [first, last] = [cities[0], cities[cities.len() - 1]];
        let way = |from: u32, to: u32| f64::from(vehicle.weight(from, to));
        let base = base + slopes.weight * way(first, last);
        let mut shortest = (self.price - base, None);
        for &(depot, _) in &vehicle.duty.reloads.depots {
            let [out, back] = [way(depot, first), way(last, depot)];
            // A leg cannot lie near both the depot and the job, unless it is long.
            let apart = out.min(back);
            for (leg, &weight) in route.weights.iter().enumerate() {
                let least = |added: f64| slopes.weight * (added - f64::from(weight));
                if least(2.0 * apart - f64::from(weight)) >= shortest.0 {
                    continue;
                }
                let [from, to] = route.arc(leg);
                let (leaves_city, reaches_city) =
                    (route.may_reload_after(vehicle, leg), vehicle.is_city(to));
                if leaves_city && reaches_city && !self.options.splits_trips {
                    continue;
                }
                let before = least(way(from, depot) + out + way(last, to));
                if leaves_city && before < shortest.0 && route.is_clear(vehicle, leg) {
                    self.note_leg(
                        host,
                        (leg, Reload::Before(depot)),
                        [base, before],
                        &mut shortest,
                    );
                }
                let after = least(way(from, first) + back + way(depot, to));
                if reaches_city && after < shortest.0 && route.is_clear(vehicle, leg) {
                    self.note_leg(
                        host,
                        (leg, Reload::After(depot)),
                        [base, after],
                        &mut shortest,
                    );
                }
            }
        }
        shortest
            .1
            .and_then(|(leg, reload)| self.try_leg(host, leg, reload));
    }

    /// Prices a place at once; or, where only the shortest detour can win, notes it for later. `shortest`
    /// has what the next detour must cost less than.
    #[inline(always)]
    fn note_leg(
        &mut self,
        host: &mut Host<'_, 'a>,
        (leg, reload): (usize, Reload),
        [base, detour]: [f64; 2],
        shortest: &mut (f64, Option<(usize, Reload)>),
    ) {
        if !host.has_room(&self.job, leg, reload) {
            return;
        }
        if !host.vehicle.is_by_detour {
            self.try_leg(host, leg, reload);
            shortest.0 = self.price - base;
        } else if !self.blinks(host) {
            *shortest = (detour, Some((leg, reload)));
        }
    }

    #[inline(always)]
    fn blinks(&self, host: &mut Host<'_, 'a>) -> bool {
        self.options.blinks && host.random.below(BLINK_ODDS.fleet) == 0
    }

    /// With the job's cities side by side.
    #[inline(never)]
    fn try_leg(&mut self, host: &mut Host<'_, 'a>, leg: usize, reload: Reload) -> Option<()> {
        host.has_room(&self.job, leg, reload).then_some(())?;
        let duration = match host.vehicle.is_timed {
            true => Some(host.duration_with(&self.job, leg, reload)?),
            false => None,
        };
        let (mut usage, cities) = (host.route.usage, self.job.cities.iter().copied());
        match reload {
            Reload::None => host.count_detour(&mut usage, leg, cities),
            Reload::Before(depot) => {
                host.count_detour(&mut usage, leg, [depot].into_iter().chain(cities))
            }
            Reload::After(depot) => host.count_detour(&mut usage, leg, cities.chain([depot])),
        }?;
        self.offer(host, [leg; 2], reload, usage, duration)
    }

    fn try_pair(&mut self, host: &mut Host<'_, 'a>, slopes: &Slopes, base: f64) {
        let (route, vehicle) = (host.route, host.vehicle);
        let [pickup, delivery] = [self.job.cities[0], self.job.cities[1]];
        let [early, late] = [pickup, delivery].map(|city| host.legs_in_time(city));
        if early.is_empty() || late.is_empty() {
            return;
        }
        let [of_pickup, of_delivery, of_later] = &mut self.least;
        of_delivery.clear();
        of_delivery.resize(route.legs(), f64::INFINITY);
        host.least_prices(pickup, early.clone(), slopes, of_pickup);
        host.least_prices(delivery, late.clone(), slopes, of_delivery);
        of_later.clear();
        of_later.resize(route.legs(), f64::INFINITY);
        for leg in (early.start + 1..late.end).rev() {
            of_later[leg - 1] = of_later[leg].min(of_delivery[leg]);
        }
        let direct = f64::from(vehicle.weight(pickup, delivery));
        for first in early.start..early.end.min(late.end) {
            let least = base + self.least[0][first];
            if least >= self.price {
                continue;
            }
            let next = route.nodes[first + 1];
            let onward = || {
                direct + f64::from(vehicle.weight(delivery, next))
                    - f64::from(vehicle.weight(pickup, next))
            };
            if first >= late.start && least + slopes.weight * onward() < self.price {
                self.try_leg(host, first, Reload::None);
            }
            if least + self.least[2][first] < self.price {
                self.try_apart(host, first, least);
            }
        }
    }

    /// With the pickup on this leg, and the delivery on a later one.
    #[inline(never)]
    fn try_apart(&mut self, host: &mut Host<'_, 'a>, first: usize, least: f64) -> Option<()> {
        let (route, vehicle) = (host.route, host.vehicle);
        let [pickup, delivery] = [self.job.cities[0], self.job.cities[1]];
        let capacities = &vehicle.limits.capacities;
        let fits =
            |job: &Job<'_>,
             leg: usize,
             load: fn(&super::route::Load, &super::job::AddedLoad) -> i64| {
                let mut kinds = job.loads().iter().zip(capacities).enumerate();
                kinds.all(|(kind, (added, &capacity))| {
                    load(route.load(kind, leg), added) <= capacity
                })
            };
        fits(&self.job, first, |own, added| {
            (own.peak_before + added.before).max(own.on_board + added.between)
        })
        .then_some(())?;
        let mut head = None;
        if vehicle.is_timed {
            head = Some(host.extended(
                host.prefix(first, self.job.release),
                route.nodes[first],
                pickup,
            )?);
        }
        let mut here = pickup;
        for last in first + 1..route.legs() {
            let node = route.nodes[last];
            let may_pay = least + self.least[2][last - 1] < self.price;
            (may_pay
                && vehicle.is_city(node)
                && fits(&self.job, last, |own, added| own.on_board + added.between))
            .then_some(())?;
            if let Some(head) = &mut head {
                *head = host.extended(*head, here, node)?;
                (head.soonest_end() - vehicle.service(node) <= route.suffixes[last].latest)
                    .then_some(())?;
            }
            here = node;
            if least + self.least[1][last] >= self.price
                || !fits(&self.job, last, |own, added| own.peak_after + added.after)
            {
                continue;
            }
            let duration =
                head.map(|head| host.closed(host.extended(head, here, delivery)?, delivery, last));
            if duration == Some(None) {
                continue;
            }
            let mut usage = route.usage;
            host.count_detour(&mut usage, first, [pickup].into_iter())?;
            if host
                .count_detour(&mut usage, last, [delivery].into_iter())
                .is_some()
            {
                self.offer(host, [first, last], Reload::None, usage, duration.flatten());
            }
        }
        Some(())
    }

    /// Prices a place that the segments and the loads allow. `usage` has all but its cities and its
    /// duration, which is None if nothing is timed.
    #[inline(always)]
    fn offer(
        &mut self,
        host: &mut Host<'_, 'a>,
        legs: [usize; 2],
        reload: Reload,
        mut usage: Usage,
        duration: Option<i64>,
    ) -> Option<()> {
        let (now, vehicle) = (&host.route.usage, host.vehicle);
        usage.cities += self.job.cities.len();
        usage.demand += self.job.demand();
        if vehicle.duty.heeds_duration {
            let reloading = i64::from(reload != Reload::None) * vehicle.duty.reloads.duration;
            let added = usage.travel - now.travel + usage.handling - now.handling + reloading;
            usage.duration = duration.unwrap_or(now.duration + added);
        }
        self.allows(vehicle, &usage).then_some(())?;
        usage.duration += host.route.unseen;
        let price = host.cost.price(host.index, now, &usage);
        if price >= self.price || self.blinks(host) {
            return None;
        }
        let position = Position {
            route: host.index,
            legs: Some(legs),
            reload,
            price,
        };
        match vehicle.is_walked {
            true => self.unsure.push(position),
            false => (self.price, self.found) = (price, Some(position)),
        }
        Some(())
    }

    #[inline(always)]
    pub fn allows(&self, vehicle: &Vehicle<'_>, usage: &Usage) -> bool {
        vehicle.is_within_limits(usage) && vehicle.rich.length(usage) <= self.options.ceiling
    }

    /// Scores the likeliest places by the rules themselves.
    fn walk_unsure(&mut self, host: &mut Host<'_, 'a>) {
        let mut unsure = std::mem::take(&mut self.unsure);
        let mut sound = 0;
        for _ in 0..MOST_WALKS[usize::from(self.options.insists)] {
            let cheapest =
                (0..unsure.len()).min_by(|&a, &b| unsure[a].price.total_cmp(&unsure[b].price));
            let Some(position) = cheapest
                .map(|own| unsure.swap_remove(own))
                .filter(|own| own.price < self.price)
            else {
                break;
            };
            self.draft.clone_from(&host.route.nodes);
            position.apply(
                position.legs.unwrap_or_default(),
                self.job.cities,
                &mut self.draft,
            );
            let (usage, is_sound) =
                host.vehicle
                    .score(&self.draft[1..self.draft.len() - 1], host.scratch, |_| true);
            if is_sound && self.allows(host.vehicle, &usage) {
                let price = host.cost.price(host.index, &host.route.usage, &usage);
                if price < self.price {
                    (self.price, self.found) = (price, Some(Position { price, ..position }));
                }
                sound += 1;
                if sound == MOST_SOUND_WALKS {
                    break;
                }
            }
        }
        unsure.clear();
        self.unsure = unsure;
    }
}
