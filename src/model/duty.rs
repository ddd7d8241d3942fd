//! A salesman's working day beside his shift: his breaks, reloads, limits and costs.

use super::replan::Past;
use super::rules::Window;
use super::task::span_of;

/// The shader keeps a time for each number of breaks taken.
pub(crate) const MAX_BREAKS: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Duty {
    /// In the order in which they are taken.
    pub breaks: Vec<Break>,
    pub reloads: Vec<Reload>,
    pub reload_time: f64,
    /// He starts on the road, so a reload may come before his first stop.
    pub is_on_trip: bool,
    /// In kilometres.
    pub max_distance: f64,
    pub max_travel_time: f64,
    /// From leaving to being done, whatever a length counts.
    pub max_duration: f64,
    pub max_stops: usize,
    /// None if no cost is stated for him.
    pub rates: Option<Rates>,
    /// Its place among the profiles. With none, he travels by the common one.
    pub profile: Option<usize>,
    /// Its place in `Task::by_type`.
    pub vehicle_type: usize,
    /// No search sees one: it plans [the rest](super::replan::Rest) of such a day.
    pub past: Option<Past>,
}

/// It may be taken anywhere, in the middle of a leg too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Break {
    pub duration: f64,
    /// It begins within one. They ascend and lie apart.
    pub windows: Vec<Window>,
    /// It is not due if he leaves at the first time or later, or is done by the second.
    pub excused: [f64; 2],
    /// Empty, or the most that may be on board of each kind of load.
    pub max_loads: Vec<f64>,
}

/// A depot where he may unload and load again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reload {
    pub depot: usize,
    pub hours: Window,
}

/// What a salesman costs, if he leaves. A rate for a time is for a unit of the lengths.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rates {
    pub fixed: f64,
    pub per_km: f64,
    /// For his whole working time, for his travel alone, and for setup and service alone.
    pub per_duration: f64,
    pub per_travel: f64,
    pub per_handling: f64,
}

impl Default for Duty {
    fn default() -> Self {
        Self {
            breaks: Vec::new(),
            reloads: Vec::new(),
            reload_time: 0.0,
            is_on_trip: false,
            max_distance: f64::INFINITY,
            max_travel_time: f64::INFINITY,
            max_duration: f64::INFINITY,
            max_stops: usize::MAX,
            rates: None,
            profile: None,
            vehicle_type: 0,
            past: None,
        }
    }
}

impl Duty {
    pub fn reload_at(&self, node: usize) -> Option<&Reload> {
        self.reloads.iter().find(|own| own.depot == node)
    }

    /// How many of his breaks he has skipped by leaving late, has taken, or has missed at his depot.
    pub fn breaks_behind(&self, departure: f64, taken: usize, now: f64) -> usize {
        let skipped = self
            .breaks
            .partition_point(|own| own.excused[0] <= departure);
        let missed = self
            .breaks
            .iter()
            .take_while(|own| own.span()[1] < now)
            .count();
        (skipped + taken).max(missed).min(self.breaks.len())
    }

    pub fn heeds_distance(&self) -> bool {
        self.max_distance.is_finite() || self.rates.is_some_and(|own| own.per_km > 0.0)
    }

    pub fn has_limits(&self) -> bool {
        let limits = [self.max_distance, self.max_travel_time, self.max_duration];
        limits.into_iter().any(f64::is_finite) || self.max_stops < usize::MAX
    }

    /// All that it states. Those with the same figures are alike.
    pub fn figures(&self) -> Vec<f64> {
        let Self {
            breaks,
            reloads,
            reload_time,
            is_on_trip,
            max_distance,
            max_travel_time,
            max_duration,
            max_stops,
            rates,
            profile,
            vehicle_type,
            past: _,
        } = self;
        let mut figures = vec![*reload_time, *max_distance, *max_travel_time, *max_duration];
        let profile = profile.map_or(0, |own| own + 1);
        let counts = [
            *max_stops,
            profile,
            *vehicle_type,
            breaks.len(),
            reloads.len(),
            usize::from(*is_on_trip),
        ];
        figures.extend(counts.map(|count| count as f64));
        for own in breaks {
            figures.extend([own.duration, own.windows.len() as f64]);
            figures.extend(own.windows.iter().chain([&own.excused]).flatten());
            figures.extend(&own.max_loads);
        }
        for Reload { depot, hours } in reloads {
            figures.extend([*depot as f64, hours[0], hours[1]]);
        }
        figures.extend(rates.iter().flat_map(Rates::figures));
        figures
    }
}

impl Break {
    /// One that is due whenever he leaves at all.
    pub fn new(duration: f64, windows: Vec<Window>) -> Self {
        Self {
            duration,
            windows,
            excused: [f64::INFINITY, f64::NEG_INFINITY],
            max_loads: Vec::new(),
        }
    }

    /// One that is due only if he works through its whole window, in minutes. He must miss that by
    /// a second, so that a plan on the clock shows why there is none.
    pub fn if_working(duration: f64, window: Window) -> Self {
        const SECOND: f64 = 1.0 / 60.0;
        Self {
            excused: [window[0] + SECOND, window[1] - SECOND],
            ..Self::new(duration, vec![window])
        }
    }

    pub fn span(&self) -> Window {
        span_of(&self.windows)
    }
}

impl Rates {
    /// Where no cost is stated at all.
    pub const OF_TRAVEL: Self = Self {
        fixed: 0.0,
        per_km: 0.0,
        per_duration: 0.0,
        per_travel: 1.0,
        per_handling: 0.0,
    };

    pub fn figures(&self) -> [f64; 5] {
        [
            self.fixed,
            self.per_km,
            self.per_duration,
            self.per_travel,
            self.per_handling,
        ]
    }
}
