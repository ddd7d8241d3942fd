//! When a salesman is where, and what he carries.

use super::units::{Unit, clock};
use super::{Model, Route};

/// A salesman at one of his stops. Times are in the unit of the lengths, and count from midnight
/// if the problem has windows, shifts or a start, and otherwise from his start.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Visit {
    /// The index of the node.
    pub node: usize,
    /// The way from the stop before.
    pub travel: f64,
    /// When he gets there. At his start, when he leaves.
    pub arrival: f64,
    /// How long he waits for the window to open.
    pub wait: f64,
    /// When the service begins.
    pub start: f64,
    /// When it ends.
    pub departure: f64,
    /// For each kind of load, the sum of the demands up to and including this stop's.
    pub loads: Vec<f64>,
}

impl Model {
    /// The time for which he puts off leaving, and the time that he then still waits. No later
    /// departure makes the route shorter.
    pub(super) fn delay_and_wait(&self, salesman: usize, stops: &[usize]) -> (f64, f64) {
        if !self.rules.is_timed {
            return (0.0, 0.0);
        }
        let [earliest, latest] = self.fleet[salesman].shift;
        let mut waited = 0.0;
        let mut may_delay = self.fleet[salesman].latest_departure - earliest;
        let mut end = earliest;
        for visit in self.walk(salesman, stops, earliest) {
            waited += visit.wait;
            may_delay = may_delay.min(waited + self.rules.window(visit.node)[1] - visit.start);
            end = visit.departure;
        }
        let delay = may_delay.min(waited + latest - end).min(waited).max(0.0);
        (delay, waited - delay)
    }

    /// The visits without their loads.
    fn walk(
        &self,
        salesman: usize,
        stops: &[usize],
        departure: f64,
    ) -> impl Iterator<Item = Visit> {
        let factor = self.fleet[salesman].speed_factor;
        let mut time = departure;
        stops.iter().enumerate().map(move |(place, &node)| {
            let travel = self.lengths.travel(stops[place.saturating_sub(1)], node) / factor;
            let arrival = time + travel;
            let start = arrival.max(self.rules.window(node)[0]);
            time = start + self.lengths.stay(node);
            Visit {
                node,
                travel,
                arrival,
                wait: (start - arrival).max(0.0),
                start,
                departure: time,
                loads: Vec::new(),
            }
        })
    }

    pub fn visits(&self, salesman: usize, route: &Route) -> impl Iterator<Item = Visit> {
        let mut loads = vec![0.0; self.rules.loads.len()];
        self.walk(salesman, route.stops(), route.departure)
            .map(move |visit| {
                for (sum, load) in loads.iter_mut().zip(&self.rules.loads) {
                    *sum += load.demands[visit.node];
                }
                Visit {
                    loads: loads.clone(),
                    ..visit
                }
            })
    }

    /// Whether times count from midnight.
    pub fn has_times_of_day(&self) -> bool {
        self.rules.is_timed || self.rules.start.is_some()
    }

    /// Whether a result tells of each visit.
    pub fn has_schedule(&self) -> bool {
        self.is_constrained() || self.has_times_of_day()
    }

    /// The unit of the times, if they are times of day.
    pub fn clock_unit(&self) -> Option<Unit> {
        self.lengths
            .length_unit
            .filter(|unit| unit.is_time() && self.has_times_of_day())
    }

    /// A moment, for a message.
    pub fn moment(&self, time: f64) -> String {
        match self.clock_unit() {
            Some(unit) if time.is_finite() => clock(unit.convert(time, Unit::Seconds), true),
            _ => figure(time),
        }
    }
}

/// A number for a message, with at most seven digits.
pub(crate) fn figure(value: f64) -> String {
    format!("{value:.6e}").parse().unwrap_or(value).to_string()
}
