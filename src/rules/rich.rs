//! The rules of a rich problem as one. They score a whole route, and the search holds every route that
//! it keeps against that score.

use super::breaks::{self, Break};
use super::costs::{Tariff, money_scale};
use super::pairs::{Marks, Pairs};
use super::pickups::Pickups;
use super::positions::Positions;
use super::priorities::Priorities;
use super::prizes::Prizes;
use super::profiles::{self, Profile};
use super::releases::Releases;
use super::reloads::Reloads;
use super::route_size::RouteSize;
use super::schedule::{Schedule, Stay};
use super::setups::Setups;
use super::several_windows::{SeveralWindows, Span};
use super::travel_limits::TravelLimits;
use super::{Limits, Rules, Sum, slot};
use crate::costs::Costs;
use crate::costs::matrix::FORBIDDEN;
use crate::costs::ticks::FOREVER;
use crate::model::rules::Rule;
use crate::model::{Measure, Model, Objective};
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Debug)]
pub(crate) struct Rich {
    pub basic: Arc<Rules>,
    pub is_city: Arc<[bool]>,
    pub profiles: Vec<Profile>,
    pub windows: SeveralWindows,
    pub setups: Setups,
    pub releases: Releases,
    pub positions: Positions,
    pub pickups: Pickups,
    pub pairs: Pairs,
    pub priorities: Priorities,
    pub prizes: Prizes,
    /// `Limits::duty` is a place among them.
    pub duties: Vec<Duty>,
    /// What a unit of the user's money is here.
    pub money_scale: f64,
}

/// What salesmen may share beside their [`Limits`].
#[derive(Debug)]
pub(crate) struct Duty {
    pub profile: usize,
    pub vehicle_type: usize,
    pub breaks: Vec<Break>,
    pub reloads: Reloads,
    /// When he may be at his end.
    pub returns: Span,
    pub most: TravelLimits,
    /// Nothing, unless the objective is the cost.
    pub tariff: Tariff,
    /// Whether his length, a limit or his cost depends on how long his day is.
    pub heeds_duration: bool,
    /// Whether a later departure can give him a shorter day, in other windows.
    pub tries_later: bool,
}

/// What a route uses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Usage {
    pub travel: i64,
    pub distance: i64,
    pub toll: i64,
    /// The setup and the service of its cities.
    pub handling: i64,
    /// From leaving to being done. It is nothing unless his duty heeds it.
    pub duration: i64,
    pub cities: usize,
    /// The demands of the first kind.
    pub demand: i64,
}

/// One thread's memory for scoring routes.
#[derive(Default)]
pub(crate) struct Scratch<'a> {
    stays: Vec<Stay<'a>>,
    marks: Marks,
}

impl Usage {
    /// The parts that can have a price.
    #[inline(always)]
    pub fn paid(&self) -> [i64; 5] {
        [
            self.travel,
            self.distance,
            self.toll,
            self.handling,
            self.duration,
        ]
    }
}

impl Rich {
    /// Tells each salesman's limits of his duty.
    pub(super) fn new(
        model: &Model,
        basic: Arc<Rules>,
        travel: &Arc<Costs>,
        scale: f64,
        limits: &mut [Limits],
    ) -> Self {
        let profiles = profiles::of(model, travel);
        let (windows, setups) = (SeveralWindows::new(model, scale), Setups::new(model, scale));
        let arcs = 2 * (model.is_city.len() + model.fleet.len()) as i64;
        let weights = i64::from(i32::MAX) * arcs;
        let pace = limits.iter().map(|own| own.pace).max().unwrap_or(1);
        let stays = setups.times.iter().map(|own| own.setup + own.service);
        let openings = windows.windows.iter().map(|own| own[0]);
        let ticks = (stays
            .chain(openings)
            .max()
            .unwrap_or(0)
            .saturating_mul(arcs))
        .saturating_add(weights.saturating_mul(pace));
        let most = Usage {
            travel: ticks,
            distance: weights,
            toll: weights,
            handling: ticks,
            duration: ticks,
            ..Usage::default()
        };
        let money_scale = money_scale(model, &profiles, scale, most);
        let has_several = model.has(Rule::SeveralWindows);
        let (mut duties, mut known) = (Vec::new(), HashMap::new());
        for (stated, limits) in model.fleet.iter().map(|own| &own.duty).zip(limits) {
            let figures = Vec::from_iter(stated.figures().into_iter().map(f64::to_bits));
            let [_, returning] = limits.shift;
            limits.duty = *known
                .entry((figures, returning.latest))
                .or_insert(duties.len());
            limits.max_cities = limits.max_cities.min(stated.max_stops);
            if limits.duty < duties.len() {
                continue;
            }
            let profile = stated.profile.unwrap_or(0);
            let tariff = match model.objective {
                Objective::Cost => {
                    Tariff::new(stated.rates, &profiles[profile], scale, money_scale)
                }
                _ => Tariff::default(),
            };
            let [.., per_duration] = tariff.rates;
            let heeds_duration = model.lengths.measure == Measure::Duration
                || stated.max_duration.is_finite()
                || per_duration > 0;
            duties.push(Duty {
                profile,
                vehicle_type: stated.vehicle_type,
                breaks: breaks::of(stated, &basic.loads, scale),
                returns: [0, returning.latest],
                reloads: Reloads::new(stated, scale),
                most: TravelLimits::new(stated, &profiles[profile], scale),
                tariff,
                heeds_duration,
                tries_later: heeds_duration && (has_several || !stated.breaks.is_empty()),
            });
        }
        Self {
            is_city: model.is_city.clone(),
            releases: Releases::new(model, scale),
            positions: Positions::new(model),
            pickups: Pickups::new(model, &basic.loads),
            pairs: Pairs::new(model),
            priorities: Priorities::new(model),
            prizes: Prizes::new(model, money_scale),
            basic,
            profiles,
            windows,
            setups,
            duties,
            money_scale,
        }
    }

    /// Where the violations of these rules begin.
    #[inline(always)]
    pub fn first_slot(&self) -> usize {
        slot::LOADS + self.basic.loads.len()
    }

    #[inline(always)]
    pub fn length(&self, usage: &Usage) -> i64 {
        match self.basic.length.counts_duration {
            true => usage.duration,
            false => usage.travel,
        }
    }

    #[inline(always)]
    pub fn cost(&self, usage: &Usage, limits: &Limits) -> i64 {
        match usage.cities {
            0 => 0,
            _ => self.duties[limits.duty].tariff.cost(usage),
        }
    }

    /// Reports by how much a route that uses this much is over each limit, with the limit's slot.
    #[inline(always)]
    pub fn for_each_excess(
        &self,
        usage: &Usage,
        limits: &Limits,
        mut report: impl FnMut(usize, i64),
    ) {
        report(slot::SIZE, RouteSize.excess(usage.cities as i64, limits));
        report(
            slot::LENGTH,
            (self.length(usage) - limits.max_length).max(0),
        );
        if usage.cities > 0 {
            let (most, first) = (&self.duties[limits.duty].most, self.first_slot());
            report(slot::LENGTH, (usage.duration - most.duration).max(0));
            report(
                first + slot::rich::DISTANCE,
                (usage.distance - most.distance).max(0),
            );
            report(
                first + slot::rich::TRAVEL,
                (usage.travel - most.travel).max(0),
            );
        }
    }

    /// Walks a route of cities and reloads, and reports by how much it breaks each rule.
    pub fn score<'a>(
        &'a self,
        [start, end]: [u32; 2],
        route: &[u32],
        limits: &Limits,
        Scratch { stays, marks }: &mut Scratch<'a>,
        mut report: impl FnMut(usize, i64),
    ) -> Usage {
        const ANY_TIME: &[[i64; 2]] = &[[0, FOREVER]];
        let duty = &self.duties[limits.duty];
        let profile = &self.profiles[duty.profile];
        let has_max_loads = duty.breaks.iter().any(|own| !own.max_loads.is_empty());
        let (mut usage, mut here) = (Usage::default(), start);
        let (mut forbidden, mut unskilled, mut misplaced) = (0, 0, self.positions.excess(route));
        let [leaving, _] = limits.shift;
        let mut departures = [leaving.earliest, leaving.latest];
        stays.clear();
        for trip in route.split(|&node| !self.is_city[node as usize]) {
            let first = stays.len();
            let release = self.releases.of_trip(trip.iter().copied());
            match stays.last_mut() {
                Some(reload) => reload.release = release - reload.duration,
                None => departures[0] = departures[0].max(release),
            }
            let depot = route.get(first + trip.len());
            for &node in trip.iter().chain([depot.unwrap_or(&end)]) {
                let weight = profile.travel.get(here, node);
                let [distance, toll] = profile.distance_and_toll(here, node, weight);
                let setup = self.setups.setup(duty.vehicle_type, here, node);
                let service = self.setups.service(duty.vehicle_type, node);
                let lead = if self.setups.is_in_window { 0 } else { setup };
                let travel = limits.edge(weight).duration;
                stays.push(Stay {
                    travel,
                    lead,
                    duration: setup - lead + service,
                    windows: self.windows.of(node),
                    release: 0,
                    barred_breaks: 0,
                });
                usage.travel += travel;
                usage.distance += distance;
                usage.toll += toll;
                usage.handling += setup + service;
                forbidden += i64::from(weight == FORBIDDEN);
                here = node;
            }
            let last = &mut stays[first + trip.len()];
            match depot.map(|&depot| duty.reloads.depots.iter().find(|own| own.0 == depot)) {
                None => last.windows = std::slice::from_ref(&duty.returns),
                Some(None) => (last.windows, misplaced) = (ANY_TIME, misplaced + 1),
                Some(Some((_, hours))) => {
                    (last.windows, last.duration) =
                        (std::slice::from_ref(hours), duty.reloads.duration)
                }
            }
            usage.cities += trip.len();
            usage.demand += trip
                .iter()
                .map(|&city| self.basic.first_amount(city))
                .sum::<i64>();
            let may_be_empty = route.is_empty() || (first == 0 && duty.reloads.may_come_first);
            misplaced +=
                i64::from(trip.is_empty() && !may_be_empty) + self.pairs.excess(trip, marks);
            if self.basic.skills.binds {
                unskilled += trip
                    .iter()
                    .map(|&city| self.basic.skills.of_city(city, limits))
                    .sum::<i64>();
            }
            for (kind, capacity) in limits.capacities.iter().enumerate() {
                let mut peak = 0;
                for (load, stay) in self.pickups.on_board(kind, trip).zip(&mut stays[first..]) {
                    peak = peak.max(load);
                    if has_max_loads {
                        stay.barred_breaks |= breaks::barred_by(&duty.breaks, kind, load);
                    }
                }
                report(slot::LOADS + kind, (peak - capacity).max(0));
            }
        }
        let schedule = Schedule {
            stays,
            breaks: if usage.cities > 0 { &duty.breaks } else { &[] },
            departures,
            tries_later: duty.tries_later,
        };
        let day = schedule.shortest_day();
        usage.duration = i64::from(duty.heeds_duration) * day.duration;
        report(slot::LATENESS, day.time_warp);
        report(slot::FORBIDDEN_ARCS, forbidden);
        report(slot::UNSKILLED, unskilled);
        report(self.first_slot() + slot::rich::ORDER, misplaced);
        self.for_each_excess(&usage, limits, report);
        usage
    }
}
