//! Holds every route under the longest, and looks for room for the cities that this pushes out.
//!
//! A smooth maximum is drawn to routes with a short total, and the best under the true one often
//! has a longer total. Here the total hardly counts, and a city weighs more for each step that it
//! stays out, so no state can hold the search for long.

use super::tuning::{
    SQUEEZE_SHARE, SQUEEZED_ROUTE_CITIES, SWEEPS_FOR_FULL_SQUEEZE, TIME_SLICE_SWEEPS,
};
use super::{BATCH, Temperature};
use crate::engine::Clock;
use crate::problem::Problem;
use serde::{Deserialize, Serialize};

/// Routes under a limit on their length.
pub trait Squeezed {
    /// Whether every city has a place.
    fn is_complete(&mut self) -> bool;

    /// Keeps these routes, and puts the limit just under the longest. False if that is hopeless.
    fn tighten(&mut self) -> bool;

    fn step(&mut self, temperature: Temperature, opens_batch: bool);
}

/// The share of a round. It falls as the routes grow, since a long one can be trimmed finely to any
/// length.
pub fn squeeze_share(problem: &Problem, sweeps: f64) -> f64 {
    if !problem.is_balanced() {
        return 0.0;
    }
    let [short, long] = SQUEEZED_ROUTE_CITIES;
    let route = problem.cities().len() as f64 / problem.salesmen() as f64;
    let by_size = ((long / route).ln() / (long / short).ln()).clamp(0.0, 1.0);
    SQUEEZE_SHARE * by_size * (sweeps / SWEEPS_FOR_FULL_SQUEEZE).min(1.0)
}

/// What each child of one generation may spend on the squeeze.
#[derive(Clone, Copy, Default)]
pub struct TimeSlice {
    /// Sweeps in a run by generations, and seconds in one by time.
    length: f64,
    /// When a time slice by time began.
    began: Option<f64>,
}

impl TimeSlice {
    pub fn is_rest(self) -> bool {
        self.length <= 0.0
    }

    /// Lowers the limit whenever all cities have a place, until the slice is over.
    pub fn squeeze(
        self,
        routes: &mut impl Squeezed,
        cities: usize,
        temperature: Temperature,
        clock: &Clock<'_>,
    ) {
        for step in 0.. {
            if routes.is_complete() && !routes.tighten() {
                return;
            }
            let opens_batch = step % BATCH == 0;
            if opens_batch && self.is_over(step as f64 / cities as f64, clock) {
                return;
            }
            routes.step(temperature, opens_batch);
        }
    }

    fn is_over(self, sweeps: f64, clock: &Clock<'_>) -> bool {
        let used = self.began.map_or(sweeps, |began| clock.seconds() - began);
        used >= self.length || clock.has_run_out()
    }
}

/// The prices that a squeeze learns end with its time slice, so that must be long. A run by
/// generations does the work of many in one, and rests in the others.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SliceSchedule {
    /// The share of the round up to which the work is done.
    done_to: f64,
}

impl SliceSchedule {
    /// `sweeps` and `seconds` are what each child has in a whole round; the latter only by time.
    pub fn next(
        &mut self,
        progress: f64,
        sweeps: f64,
        seconds: Option<f64>,
        clock: &Clock<'_>,
    ) -> TimeSlice {
        let left = 1.0 - progress;
        let share = left / (left * sweeps / TIME_SLICE_SWEEPS).round().max(1.0);
        let length = match seconds {
            Some(seconds) => share * seconds,
            None if progress < self.done_to => 0.0,
            None => {
                self.done_to = progress + share;
                share * sweeps
            }
        };
        TimeSlice {
            length,
            began: seconds.map(|_| clock.seconds()),
        }
    }
}
