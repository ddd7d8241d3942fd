//! The shortest day of a route with several windows, breaks and release times. No segment of a fixed
//! size sums those up, so the route is walked. Its twin is in `shaders/rich.wgsl`.
//!
//! From one departure, a label for each number of breaks taken finds the soonest end. That label also
//! tells how much later he could leave in the same windows, and the next walk begins just after.

use super::breaks::Break;
use super::several_windows::{Span, window_at};
use crate::costs::ticks::FOREVER;
use crate::model::duty::MAX_BREAKS;

/// The departures that are tried. Past this many, a day may come out longer than it could be.
pub(crate) const MOST_DEPARTURES: usize = 32;

/// A leg, and what happens at its end.
#[derive(Clone, Copy)]
pub(super) struct Stay<'a> {
    pub travel: i64,
    /// The times before the window counts, and after it.
    pub lead: i64,
    pub duration: i64,
    pub windows: &'a [Span],
    /// It begins no sooner, whatever its window.
    pub release: i64,
    /// A bit for each break that he carries too much for on this leg.
    pub barred_breaks: u32,
}

#[derive(Clone, Copy, Default)]
struct Label {
    time_warp: i64,
    time: i64,
    /// All but the waiting.
    busy: i64,
    /// The last departure that keeps these windows.
    latest: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Day {
    pub time_warp: i64,
    pub duration: i64,
}

pub(super) struct Schedule<'a> {
    pub stays: &'a [Stay<'a>],
    pub breaks: &'a [Break],
    /// When he may leave.
    pub departures: Span,
    /// Whether a later departure can meet other windows, and anyone asks for the duration.
    pub tries_later: bool,
}

impl Label {
    #[inline(always)]
    fn pass(&mut self, ticks: i64) {
        self.time += ticks;
        self.busy += ticks;
    }

    /// Returns by how much he is set back.
    #[inline(always)]
    fn enter(&mut self, [opens, closes]: Span) -> i64 {
        self.latest = self.latest.min(closes - self.busy);
        let time_warp = (self.time.max(opens) - closes).max(0);
        self.time = self.time.max(opens) - time_warp;
        self.time_warp += time_warp;
        time_warp
    }

    /// From the arrival to the departure.
    #[inline(always)]
    fn stayed(mut self, stay: &Stay<'_>) -> Self {
        self.pass(stay.lead);
        let [opens, closes] = window_at(stay.windows, self.time);
        self.enter([opens.max(stay.release), closes]);
        self.pass(stay.duration);
        self
    }

    #[inline(always)]
    fn beats(&self, other: &Self) -> bool {
        (self.time_warp, self.time, other.latest) < (other.time_warp, other.time, self.latest)
    }
}

impl Schedule<'_> {
    /// `due` is the first break that he has not skipped.
    fn soonest_end(&self, mut first: Label, due: usize) -> Label {
        let breaks = self.breaks;
        if due == breaks.len() {
            for stay in self.stays {
                first.pass(stay.travel);
                first = first.stayed(stay);
            }
            return first;
        }
        let has_max_loads = breaks.iter().any(|own| !own.max_loads.is_empty());
        let mut labels = [first; MAX_BREAKS + 1];
        let (mut fewest, mut most) = (due, due);
        for (place, stay) in self.stays.iter().enumerate() {
            let may_put_off = place + 1 < self.stays.len() && !has_max_loads;
            for taken in (fewest..most + 1).rev() {
                // A break begins by the clock with no travel, which he can do after it.
                let (mut resting, mut arriving) = (labels[taken], labels[taken]);
                arriving.pass(stay.travel);
                let mut leaving = arriving.stayed(stay);
                labels[taken] = leaving;
                for (index, pause) in breaks.iter().enumerate().skip(taken) {
                    if may_put_off && leaving.time <= pause.windows[0][0] {
                        break;
                    }
                    let window = window_at(&pause.windows, resting.time);
                    let time_warp = resting.enter(window);
                    resting.time_warp += i64::from(stay.barred_breaks >> index & 1);
                    resting.pass(pause.duration);
                    arriving = Label {
                        time: (arriving.time - time_warp).max(window[0]) + pause.duration,
                        busy: resting.busy + stay.travel,
                        ..resting
                    };
                    leaving = arriving.stayed(stay);
                    if index == most || leaving.beats(&labels[index + 1]) {
                        labels[index + 1] = leaving;
                        most = most.max(index + 1);
                    }
                }
            }
            let is_hopeless = |taken: usize| {
                let closes = window_at(&breaks[taken].windows, FOREVER)[1];
                labels[taken].time > closes || labels[taken].time_warp > labels[taken + 1].time_warp
            };
            while fewest < most && is_hopeless(fewest) {
                fewest += 1;
            }
        }
        let mut best = labels[most];
        for taken in fewest..most {
            if labels[taken].time <= breaks[taken].needless_until && labels[taken].beats(&best) {
                best = labels[taken];
            }
        }
        best
    }

    /// A break that he would skip by leaving late counts all the same when he chooses his departure.
    pub fn shortest_day(&self) -> Day {
        let [earliest, latest] = self.departures;
        let mut from = earliest.min(latest);
        let mut best = ((FOREVER, 0, 0), 0);
        for _ in 0..MOST_DEPARTURES {
            let skipped = self
                .breaks
                .iter()
                .take_while(|own| own.skipped_from <= from);
            let (due, saved) =
                skipped.fold((0, 0), |(count, sum), own| (count + 1, sum + own.duration));
            let start = Label {
                time_warp: (earliest - latest).max(0),
                time: from,
                busy: 0,
                latest,
            };
            let end = self.soonest_end(start, due);
            let (is_in_time, unhurried) = (end.time_warp == 0, end.time - end.busy);
            let departure = if is_in_time {
                end.latest.min(unhurried)
            } else {
                from
            };
            let duration = end.time + end.time_warp - departure;
            let key = (end.time_warp, duration + saved, end.time);
            if key <= best.0 {
                best = (key, duration);
            }
            from = self.breaks.get(due).map_or(FOREVER, |own| own.skipped_from);
            if self.tries_later && is_in_time && departure < unhurried {
                from = from.min(departure + 1);
            }
            if from > latest || from == FOREVER {
                break;
            }
        }
        let ((time_warp, ..), duration) = best;
        Day {
            time_warp,
            duration,
        }
    }
}
