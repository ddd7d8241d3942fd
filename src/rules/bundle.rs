//! All rules as one. A [`Sum`] is listed in `for_each_single_sum`, and a rule that depends on the
//! order of the visits is part of the [`Segment`].

use super::capacity::Capacity;
use super::forbidden_arcs::ForbiddenArcs;
use super::max_length::MaxLength;
use super::route_size::RouteSize;
use super::skills::{SkillSet, Skills};
use super::time_windows::{DurationSegment, TimeWindows};
use super::{Edge, Path, Resource, Sum, speeds};
use crate::costs::matrix::FORBIDDEN;
use crate::costs::ticks::down;
use crate::error::Result;
use crate::model::Model;
use crate::model::rules::{MAX_LOADS, Vehicle};

/// The place of each excess among a chromosome's violations. The order is released.
pub(crate) mod slot {
    pub const UNSERVED: usize = 0;
    pub const SIZE: usize = 1;
    pub const UNSKILLED: usize = 2;
    pub const FORBIDDEN_ARCS: usize = 3;
    pub const LATENESS: usize = 4;
    pub const LENGTH: usize = 5;
    /// One for each kind of load, from here on.
    pub const LOADS: usize = 6;
    pub const NAMES: [&str; LOADS] = [
        "unserved",
        "size",
        "unskilled",
        "forbidden",
        "lateness",
        "length",
    ];

    /// Those of a rich problem follow the loads.
    pub mod rich {
        pub const ORDER: usize = 0;
        pub const DISTANCE: usize = 1;
        pub const TRAVEL: usize = 2;
        pub const NAMES: [&str; 3] = ["order", "distance", "travel"];
    }

    /// Whether a route can break the rule by a little, so that a penalty can lead it back.
    pub const fn is_soft(slot: usize) -> bool {
        !matches!(slot, UNSERVED | UNSKILLED)
    }

    /// Whether the excess depends on the arcs, and not only on which cities a route has.
    pub const fn depends_on_travel(slot: usize) -> bool {
        matches!(slot, FORBIDDEN_ARCS | LATENESS | LENGTH)
    }
}

/// The cities are the problem's nodes, or those of a subproblem after `select`.
#[derive(Debug)]
pub(crate) struct Rules {
    pub skills: Skills,
    pub time: TimeWindows,
    pub length: MaxLength,
    pub loads: Vec<Capacity>,
    pub arcs: ForbiddenArcs,
}

/// What one route may do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Limits {
    /// Ticks for a unit of an arc's weight.
    pub pace: i64,
    pub min_cities: usize,
    pub max_cities: usize,
    pub skills: SkillSet,
    /// What happens at the start and at the end.
    pub shift: [DurationSegment; 2],
    pub max_length: i64,
    pub capacities: Vec<i64>,
    /// Its place among those of a rich problem.
    pub duty: usize,
}

/// A route's total for each [`Sum`], in its slot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Totals(pub [i64; slot::LOADS + MAX_LOADS]);

/// Neighbouring visits, summed up for the rules that depend on their order.
pub(crate) type Segment = DurationSegment;

impl Totals {
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.0[slot::SIZE] as usize
    }

    /// The length without waiting.
    #[inline(always)]
    pub fn busy(&self) -> i64 {
        self.0[slot::LENGTH]
    }
}

impl Rules {
    /// With each salesman's limits. `pace` is the ticks of the fastest for a unit of weight.
    pub(super) fn new(model: &Model, scale: f64, pace: f64) -> Result<(Self, Vec<Limits>)> {
        let (skills, skill_sets) = Skills::new(model)?;
        let kinds = 0..model.rules.loads.len();
        let rules = Self {
            skills,
            time: TimeWindows::new(model, scale),
            length: MaxLength::new(model, scale),
            loads: kinds.map(|kind| Capacity::new(model, kind)).collect(),
            arcs: ForbiddenArcs { weight: FORBIDDEN },
        };
        let limits_of = |(vehicle, skills): (&Vehicle, SkillSet)| Limits {
            pace: speeds::pace(vehicle, pace),
            min_cities: model.bounds.min,
            // A cap that binds nobody must not bind a sub-route through its share.
            max_cities: match model.bounds.max {
                max if max < model.cities.len() => max,
                _ => i32::MAX as usize,
            },
            skills,
            shift: DurationSegment::terminals_of(vehicle, scale),
            max_length: down(vehicle.max_length, scale),
            capacities: rules.loads.iter().map(|load| load.limit(vehicle)).collect(),
            duty: 0,
        };
        let limits = model.fleet.iter().zip(skill_sets).map(limits_of).collect();
        Ok((rules, limits))
    }

    /// The same for these cities, numbered from 0.
    pub fn select(&self, cities: &[u32]) -> Self {
        Self {
            skills: self.skills.select(cities),
            time: self.time.select(cities),
            length: self.length.select(cities),
            loads: self.loads.iter().map(|load| load.select(cities)).collect(),
            arcs: self.arcs,
        }
    }

    /// The sums that a problem has at most once. All is inlined, so no call goes through the `dyn`.
    #[inline(always)]
    fn for_each_single_sum(&self, mut act: impl FnMut(usize, &dyn Sum)) {
        act(slot::SIZE, &RouteSize);
        act(slot::FORBIDDEN_ARCS, &self.arcs);
        act(slot::LENGTH, &self.length);
        if self.skills.binds {
            act(slot::UNSKILLED, &self.skills);
        }
    }

    #[inline(always)]
    pub(super) fn for_each_sum(&self, mut act: impl FnMut(usize, &dyn Sum)) {
        self.for_each_single_sum(
            #[inline(always)]
            |slot, sum| act(slot, sum),
        );
        for (kind, load) in self.loads.iter().enumerate() {
            act(slot::LOADS + kind, load);
        }
    }

    /// The rules whose segments depend on the order of the visits.
    #[inline(always)]
    pub fn ordered(&self) -> &impl Resource<Segment = Segment> {
        &self.time
    }

    /// Whether one of those binds.
    #[inline(always)]
    pub fn heeds_order(&self) -> bool {
        self.time.binds
    }

    /// Whether a route's length depends on its segment.
    #[inline(always)]
    pub fn counts_waits(&self) -> bool {
        self.time.binds && self.length.counts_duration
    }

    /// What the segment of a whole route tells of its length: all of it, or nothing.
    #[inline(always)]
    pub fn least_length(&self, whole: Segment) -> i64 {
        i64::from(self.length.counts_duration) * whole.duration
    }

    /// Sums up a whole route. The segment is empty unless the order matters.
    #[inline(always)]
    pub fn summarise(
        &self,
        path: &Path<'_, impl Iterator<Item = (u32, u32)> + Clone>,
    ) -> (Totals, Segment) {
        // These share one pass, since a short route costs most in leaving each loop.
        let limits = path.limits;
        let (mut sums, closing) = ([0; slot::LOADS], limits.edge(path.closing));
        self.for_each_single_sum(
            #[inline(always)]
            |slot, sum| sums[slot] = sum.initial(limits) + sum.of_edge(closing),
        );

        for (weight, city) in path.visits.clone() {
            let edge = limits.edge(weight);
            self.for_each_single_sum(
                #[inline(always)]
                |slot, sum| sums[slot] = sum.join(sums[slot], edge, sum.visit(city, limits)),
            );
        }
        let mut totals = Totals::default();
        totals.0[..slot::LOADS].copy_from_slice(&sums);
        for (kind, load) in self.loads.iter().enumerate() {
            totals.0[slot::LOADS + kind] = path.segment::<dyn Sum>(load);
        }
        let whole = self.heeds_order().then(|| path.segment(self.ordered()));
        (totals, whole.unwrap_or_default())
    }

    #[inline(always)]
    pub fn length(&self, totals: &Totals, whole: Segment) -> i64 {
        totals.busy().max(self.least_length(whole))
    }

    /// Reports by how much a whole route breaks each rule, with the rule's slot.
    #[inline(always)]
    pub fn for_each_excess(
        &self,
        totals: &Totals,
        whole: Segment,
        limits: &Limits,
        mut report: impl FnMut(usize, i64),
    ) {
        let total = |slot| match slot {
            slot::LENGTH => self.length(totals, whole),
            _ => totals.0[slot],
        };
        self.for_each_sum(
            #[inline(always)]
            |slot, sum| report(slot, sum.excess(total(slot), limits)),
        );
        report(slot::LATENESS, self.time.excess(whole, limits));
    }

    /// The totals of a route with no city and no arc.
    pub fn initial_totals(&self, limits: &Limits) -> Totals {
        let mut totals = Totals::default();
        self.for_each_sum(|slot, sum| totals.0[slot] = sum.initial(limits));
        totals
    }

    /// Counts a city in or out, by the sign.
    #[inline(always)]
    pub fn count_city(&self, totals: &mut Totals, city: u32, sign: i64, limits: &Limits) {
        self.for_each_sum(
            #[inline(always)]
            |slot, sum| totals.0[slot] += sign * sum.of_city(city, limits),
        );
    }

    #[inline(always)]
    pub fn count_edge(&self, totals: &mut Totals, edge: Edge, sign: i64) {
        self.for_each_sum(
            #[inline(always)]
            |slot, sum| totals.0[slot] += sign * sum.of_edge(edge),
        );
    }
}

/// The cities that a ruin took out can be put back in one of these orders.
#[derive(Clone, Copy)]
pub(crate) enum InsertionOrder {
    LargestDemand,
    NarrowestWindow,
    EarliestOpening,
    LatestClosing,
}

/// What spares the search work. A rule that is missing here makes it slower, and never wrong.
impl Rules {
    #[inline(always)]
    pub fn may_serve(&self, city: u32, limits: &Limits) -> bool {
        !self.skills.binds || self.skills.of_city(city, limits) == 0
    }

    /// The same, and the city's window lies in his shift.
    pub fn may_serve_in_time(&self, city: u32, limits: &Limits) -> bool {
        self.time.overlaps_shift(city, limits) && self.may_serve(city, limits)
    }

    /// Whether a route has room for the city. Which routes do is hard to foresee, so this does not
    /// branch on it.
    #[inline(always)]
    pub fn admits(&self, totals: &Totals, city: u32, limits: &Limits) -> bool {
        let fits = |kind: usize, load: &Capacity| {
            totals.0[slot::LOADS + kind] + load.of_city(city, limits) <= 0
        };
        let has_room = match &self.loads[..] {
            [only] => fits(0, only),
            loads => loads
                .iter()
                .enumerate()
                .all(|(kind, load)| fits(kind, load)),
        };
        has_room & (totals.size() < limits.max_cities) & self.may_serve(city, limits)
    }

    /// The part of `admits` that is quickest to ask: a route has room only if this is no less than the
    /// city's `first_amount`.
    #[inline(always)]
    pub fn first_room(&self, totals: &Totals, limits: &Limits) -> i64 {
        match totals.size() < limits.max_cities {
            true => -totals.0[slot::LOADS],
            false => -1,
        }
    }

    #[inline(always)]
    pub fn first_amount(&self, city: u32) -> i64 {
        self.loads
            .first()
            .map_or(0, |load| load.demands[city as usize])
    }

    /// Whether `admits` asks no more than that.
    #[inline(always)]
    pub fn is_first_room_all(&self) -> bool {
        self.loads.len() <= 1 && !self.skills.binds
    }

    /// For each slot, what a usual city adds, where a usual arc takes these ticks.
    pub fn usual_amounts(&self, arc: f64) -> Vec<f64> {
        let single = |slot| {
            if matches!(slot, slot::LATENESS | slot::LENGTH) {
                arc
            } else {
                1.0
            }
        };
        let loads = self.loads.iter().map(|load| load.mean_demand);
        (0..slot::LOADS).map(single).chain(loads).collect()
    }

    /// What a route can still take: of each kind of load, and of cities.
    pub fn rooms(&self, totals: &Totals, limits: &Limits) -> impl Iterator<Item = i64> {
        let loads = totals.0[slot::LOADS..][..self.loads.len()].iter();
        let cities = limits.max_cities as i64 - totals.size() as i64;
        loads.map(|total| -total).chain([cities])
    }

    /// What a city takes of those rooms.
    pub fn amounts(&self, city: u32) -> impl Iterator<Item = i64> {
        let demands = self
            .loads
            .iter()
            .map(move |load| load.demands[city as usize]);
        demands.chain([1])
    }

    /// What a usual city takes of the rooms for loads.
    pub fn usual_amounts_in_rooms(&self) -> impl Iterator<Item = f64> {
        self.loads.iter().map(|load| load.mean_demand)
    }

    /// What the city adds to a route's penalty wherever it goes, at these weights for the slots.
    #[inline(always)]
    pub fn penalty_of_city(
        &self,
        totals: &Totals,
        city: u32,
        limits: &Limits,
        weights: &[f64],
    ) -> f64 {
        let mut penalty = f64::from(totals.size() >= limits.max_cities) * weights[slot::SIZE];
        for (load, slot) in self.loads.iter().zip(slot::LOADS..) {
            let demand = load.of_city(city, limits);
            penalty += weights[slot] * (totals.0[slot] + demand).max(0).min(demand) as f64;
        }
        penalty
    }

    /// Whether some cities are for some salesmen alone.
    pub fn tells_salesmen_apart(&self) -> bool {
        self.skills.binds
    }

    /// The one salesman who may serve the city, by the `pin` of his limits.
    pub fn pin(&self, city: u32) -> Option<u32> {
        self.skills.pin(city)
    }

    /// The least waiting between two cities. None if the second can never follow the first.
    pub fn least_wait(&self, cities: [u32; 2], travel: i64) -> Option<i64> {
        match cities.map(|city| self.pin(city)) {
            [Some(one), Some(other)] if one != other => None,
            _ => self.time.least_wait(cities, travel),
        }
    }

    /// In how many ways the cities can be put into this order.
    pub fn variants(&self, order: InsertionOrder) -> usize {
        match order {
            InsertionOrder::LargestDemand => self.loads.len(),
            _ => usize::from(self.time.binds),
        }
    }

    /// The city with the highest comes first.
    pub fn urgency(&self, order: InsertionOrder, variant: usize, city: u32) -> i64 {
        let window = self.time.stops[city as usize];
        match order {
            InsertionOrder::LargestDemand => self.loads[variant].demands[city as usize],
            InsertionOrder::NarrowestWindow => window.earliest - window.latest,
            InsertionOrder::EarliestOpening => -window.earliest,
            InsertionOrder::LatestClosing => window.latest,
        }
    }
}

impl Limits {
    /// What `Rules::pin` calls this salesman. It rises along the fleet.
    pub fn pin(&self) -> u32 {
        self.skills.pin
    }
}
