//! Service begins within a stop's window, and a route lies within its salesman's shift. The
//! segments are those of Vidal, Crainic, Gendreau and Prins.
//!
//! A salesman who is late is set back to the end of the window, and the time that he is set back is
//! his time warp.

use super::fingerprint::Fingerprint;
use super::{Edge, Limits, Path, Resource, selected};
use crate::costs::ticks::{down, up};
use crate::model::Model;
use crate::model::rules::{Vehicle, Window};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct DurationSegment {
    /// The least travel, service and waiting.
    pub duration: i64,
    pub time_warp: i64,
    /// The times between which it can begin with that duration and that time warp.
    pub earliest: i64,
    pub latest: i64,
}

#[derive(Debug)]
pub(crate) struct TimeWindows {
    pub binds: bool,
    pub stops: Vec<DurationSegment>,
}

impl DurationSegment {
    pub fn new(duration: i64, earliest: i64, latest: i64) -> Self {
        Self {
            duration,
            time_warp: 0,
            earliest,
            latest,
        }
    }

    /// This one, so many ticks of travel, and then another.
    #[inline(always)]
    pub fn followed_by(self, travel: i64, second: Self) -> Self {
        let lead = self.duration - self.time_warp + travel;
        let wait = (second.earliest - lead - self.latest).max(0);
        let time_warp = (self.earliest + lead - second.latest).max(0);
        Self {
            duration: self.duration + travel + wait + second.duration,
            time_warp: self.time_warp + time_warp + second.time_warp,
            earliest: (second.earliest - lead).max(self.earliest) - wait,
            latest: (second.latest - lead).min(self.latest) + time_warp,
        }
    }

    #[inline(always)]
    pub fn soonest_end(&self) -> i64 {
        self.earliest + self.duration - self.time_warp
    }

    /// A stay of this length that begins within the window. Both are in the user's unit.
    pub(super) fn stay(time: f64, [earliest, latest]: Window, scale: f64) -> Self {
        let earliest = up(earliest, scale);
        Self::new(up(time, scale), earliest, down(latest, scale).max(earliest))
    }

    /// When he may leave, and when he may be done.
    pub(super) fn terminals_of(vehicle: &Vehicle, scale: f64) -> [Self; 2] {
        let [earliest, latest] = vehicle.shift;
        [latest.min(vehicle.latest_departure), latest]
            .map(|latest| Self::stay(0.0, [earliest, latest], scale))
    }
}

impl Resource for TimeWindows {
    type Segment = DurationSegment;

    #[inline(always)]
    fn terminals(&self, limits: &Limits) -> [DurationSegment; 2] {
        limits.shift
    }

    #[inline(always)]
    fn visit(&self, city: u32, _: &Limits) -> DurationSegment {
        self.stops[city as usize]
    }

    #[inline(always)]
    fn join(&self, first: DurationSegment, edge: Edge, second: DurationSegment) -> DurationSegment {
        first.followed_by(edge.duration, second)
    }

    #[inline(always)]
    fn excess(&self, route: DurationSegment, _: &Limits) -> i64 {
        route.time_warp
    }
}

impl TimeWindows {
    pub(super) fn new(model: &Model, scale: f64) -> Self {
        let stay =
            |node| DurationSegment::stay(model.lengths.stay(node), model.rules.window(node), scale);
        Self {
            binds: model.rules.is_timed,
            stops: (0..model.is_city.len()).map(stay).collect(),
        }
    }

    pub(super) fn select(&self, cities: &[u32]) -> Self {
        let stops = selected(&self.stops, cities);
        Self { stops, ..*self }
    }

    /// The least waiting between two cities. None if the second cannot follow the first.
    pub(super) fn least_wait(&self, [from, to]: [u32; 2], travel: i64) -> Option<i64> {
        let (first, second) = (self.stops[from as usize], self.stops[to as usize]);
        let lead = first.duration + travel;
        let wait = (second.earliest - lead - first.latest).max(0);
        (first.earliest + lead <= second.latest).then_some(wait)
    }

    pub(super) fn overlaps_shift(&self, city: u32, limits: &Limits) -> bool {
        let ([start, end], stop) = (limits.shift, self.stops[city as usize]);
        start.earliest <= stop.latest && stop.earliest <= end.latest
    }

    /// The shift in which a route's duration can grow by the share `slack` at most, and stays
    /// within its longest length. It begins sooner than the route by the share `lead` of that time.
    pub fn shift_round(whole: DurationSegment, limits: &Limits, slack: f64, lead: f64) -> [i64; 2] {
        let [start, end] = limits.shift;
        let spare =
            (limits.max_length - whole.duration).min((slack * whole.duration as f64) as i64);
        let sooner = (lead * spare.max(0) as f64) as i64;
        let departure = start.earliest.max(whole.earliest - sooner);
        [
            departure,
            end.latest.min(departure + whole.duration + spare),
        ]
    }

    /// A shift for each part of a route that is cut at the cities with these indices. Parts that
    /// keep theirs join into a route within `departure` and `deadline`. The times of the cuts go
    /// from the earliest schedule to the latest, which spreads the slack.
    pub fn split(
        &self,
        path: Path<'_, impl Iterator<Item = (u32, u32)>>,
        cuts: &[usize],
        [departure, deadline]: [i64; 2],
    ) -> Vec<[DurationSegment; 2]> {
        let limits = path.limits;
        let [start, end] = limits.shift;
        let visits = path
            .visits
            .map(|(weight, city)| (weight, self.visit(city, limits)));
        let (weights, stays): (Vec<_>, Vec<_>) = visits.chain([(path.closing, end)]).unzip();
        let travel = |place: usize| limits.edge(weights[place]).duration;
        let (mut soonest, mut time) = (Vec::new(), departure);
        for (place, stay) in stays.iter().enumerate() {
            time = (time + travel(place)).max(stay.earliest) + stay.duration;
            soonest.push(time);
        }
        let mut latest = vec![deadline; stays.len()];
        for (place, stay) in stays.iter().enumerate().skip(1).rev() {
            latest[place - 1] = (latest[place] - stay.duration).min(stay.latest) - travel(place);
        }
        let mut shifts = Vec::new();
        let mut opening = DurationSegment::new(0, departure, start.latest);
        for (&cut, parts_before) in cuts.iter().zip(1i128..) {
            let slack = i128::from((latest[cut] - soonest[cut]).max(0));
            let time = soonest[cut] + (slack * parts_before / (cuts.len() as i128 + 1)) as i64;
            let mut closing = stays[cut];
            closing.latest = closing.latest.min(time - closing.duration);
            shifts.push([opening, closing]);
            opening = DurationSegment::new(0, time, time);
        }
        shifts.push([opening, DurationSegment::new(0, 0, deadline)]);
        shifts
    }
}

pub(super) fn fingerprint(model: &Model, out: &mut Fingerprint) {
    let windows = (0..model.ids.len()).flat_map(|node| model.rules.window(node));
    out.first.extend(windows);
    out.for_each_vehicle.push(|vehicle| vehicle.shift[0]);
    out.for_each_vehicle.push(|vehicle| vehicle.shift[1]);
    let departures = model.fleet.iter().map(|own| own.latest_departure);
    if departures.clone().any(f64::is_finite) {
        out.last.extend(departures);
    }
}
