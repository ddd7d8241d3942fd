//! What a salesman does along his route, and what he carries.

use super::rules::Rule;
use super::task::{Goods, Handling};
use super::timetable::Course;
use super::units::{Unit, clock};
use super::{Model, Route};
use crate::choice::choice;
use crate::error::counted;
use itertools::Itertools;
use std::collections::HashMap;
use std::iter::zip;

choice! {
    /// What a salesman does in a [`Visit`].
    Activity {
        /// He is at a city, or at his start or his end
        Stop = "stop",
        /// He unloads and loads again at a depot
        Reload = "reload",
        /// He rests, after the node or on the way from it
        Break = "break",
    }
}

/// A salesman at one of his stops, or in a break. Times are in the unit of the lengths, and count
/// from midnight if the problem has windows, shifts or a start, and otherwise from his start.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Visit {
    /// The index of the node. For a break, that of the stop before it.
    pub node: usize,
    /// The way from the visit before.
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
    /// What he does.
    pub activity: Activity,
    /// The time before the service, apart from waiting.
    pub setup: f64,
    /// How long the service, the reload or the break takes.
    pub service: f64,
    /// For each kind of load, what he carries as he leaves.
    pub on_board: Vec<f64>,
}

impl Visit {
    pub(super) fn at(node: usize, activity: Activity) -> Self {
        Self {
            node,
            travel: 0.0,
            arrival: 0.0,
            wait: 0.0,
            start: 0.0,
            departure: 0.0,
            loads: Vec::new(),
            activity,
            setup: 0.0,
            service: 0.0,
            on_board: Vec::new(),
        }
    }

    pub(crate) fn is_break(&self) -> bool {
        self.activity == Activity::Break
    }
}

impl Model {
    /// The setup and the service at a node, for one who comes from `before`.
    pub fn handling(&self, vehicle_type: usize, before: Option<usize>, node: usize) -> Handling {
        let task = self.rules.task(node);
        let usual = Handling {
            setup: task.setup,
            service: self.lengths.stay(node),
        };
        let mut own = *task.by_type.get(vehicle_type).unwrap_or(&usual);
        if before.is_some_and(|before| self.rules.task(before).place == task.place) {
            own.setup = 0.0;
        }
        own
    }

    /// What he carries of each kind of load on the way to each stop, and after the last.
    pub fn on_board(&self, stops: &[usize]) -> Vec<Vec<f64>> {
        let loads = &self.rules.loads;
        let since = |(due, &node): (usize, &usize)| match self.rules.task(node).goods? {
            Goods::OnBoard { place, .. } => Some((place..due, node)),
            Goods::AtDepot => None,
        };
        let kept_on_board = Vec::from_iter(stops.iter().enumerate().filter_map(since));
        // For the trip that begins with the stop at this place.
        let loaded_for = |first: usize| {
            let trip = stops
                .iter()
                .enumerate()
                .skip(first)
                .take_while(|own| self.is_city[*own.1]);
            let own = trip.filter(|&own| since(own).is_none()).map(|own| *own.1);
            let kept = kept_on_board
                .iter()
                .filter(|own| own.0.contains(&first.saturating_sub(1)));
            let all = own.chain(kept.map(|own| own.1));
            let sum = |demands: &[f64]| all.clone().fold(0.0, |sum, node| sum + demands[node]);
            Vec::from_iter(loads.iter().map(|load| sum(&load.demands)))
        };
        let has_start = stops.first().is_some_and(|&first| !self.is_city[first]);
        let mut all = vec![if has_start {
            vec![0.0; loads.len()]
        } else {
            loaded_for(0)
        }];
        let mut senders: HashMap<usize, Vec<usize>> = HashMap::new();
        for (place, &node) in stops.iter().enumerate() {
            let mut now = all[place].clone();
            let received = senders.remove(&node).unwrap_or_default();
            for (amount, load) in now.iter_mut().zip(loads) {
                let dropped: f64 = received.iter().map(|&own| load.pickup(own)).sum();
                *amount = (*amount - load.demands[node] - dropped).max(0.0) + load.pickup(node);
            }
            if let Some(target) = self.rules.task(node).deliver_to {
                senders.entry(target).or_default().push(node);
            }
            if !self.is_city[node] && place + 1 < stops.len() {
                now = loaded_for(place + 1);
                for &sender in senders.values().flatten().sorted() {
                    zip(&mut now, loads).for_each(|(amount, load)| *amount += load.pickup(sender));
                }
            }
            all.push(now);
        }
        all
    }

    pub fn visits<'a>(&'a self, salesman: usize, route: &'a Route) -> impl Iterator<Item = Visit> {
        let mut loads = vec![0.0; self.rules.loads.len()];
        let on_board = match loads.is_empty() {
            true => Vec::new(),
            false => self.on_board(route.stops()),
        };
        let mut passed = 0;
        let course = Course::new(self, salesman, route.stops());
        course.visits(&route.timetable).map(move |visit| {
            if !visit.is_break() {
                passed += 1;
                for (sum, load) in loads.iter_mut().zip(&self.rules.loads) {
                    *sum += load.demands[visit.node];
                }
            }
            Visit {
                loads: loads.clone(),
                on_board: on_board.get(passed).cloned().unwrap_or_default(),
                ..visit
            }
        })
    }

    /// Whether anything can make a salesman wait on his way.
    pub fn may_wait(&self) -> bool {
        self.rules.has_windows() || (self.rules.is_timed && self.is_rich())
    }

    /// Whether the sum of the demands so far fails to tell how full he is.
    pub fn shows_on_board(&self) -> bool {
        self.has(Rule::Pickups) || self.has(Rule::Reloads)
    }

    /// For each kind of load, the figure to hold against his capacity.
    pub fn peak_loads(&self, route: &Route) -> Vec<f64> {
        let legs = self.on_board(route.stops());
        let peak = |kind: usize| legs.iter().map(|own| own[kind]).fold(0.0, f64::max);
        (0..self.rules.loads.len()).map(peak).collect()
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

    /// So many minutes in the unit of the lengths. With no unit they stay as they are.
    pub fn of_minutes(&self, minutes: f64) -> f64 {
        let unit = self.lengths.length_unit.filter(|unit| unit.is_time());
        unit.map_or(minutes, |unit| Unit::Minutes.convert(minutes, unit))
    }

    /// A stretch of time for a message, in minutes that are rounded up.
    pub fn span(&self, time: f64) -> String {
        match self.lengths.length_unit.filter(|unit| unit.is_time()) {
            Some(unit) => counted(
                (unit.convert(time, Unit::Minutes) - 1e-6).ceil() as usize,
                "minute",
                "minutes",
            ),
            None => figure(time),
        }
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
