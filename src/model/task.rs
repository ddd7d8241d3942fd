//! What a stop asks for beside a demand, one window and skills.

use super::rules::Window;
use crate::choice::choice;

choice! {
    /// Where on its route a stop must be.
    Position {
        /// Before all other stops
        First = "first",
        /// After all other stops
        Last = "last",
    }
}

/// The times at a stop, for one type of vehicle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Handling {
    pub setup: f64,
    pub service: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Task {
    /// Empty, unless it has several. They ascend and lie apart, and its one window spans them all.
    pub windows: Vec<Window>,
    /// The stop that gets its pickup.
    pub deliver_to: Option<usize>,
    /// The stops whose pickups it gets.
    pub senders: Vec<usize>,
    pub release: f64,
    pub setup: f64,
    /// Empty, or its times for each type of vehicle, in place of the usual ones.
    pub by_type: Vec<Handling>,
    /// Nodes at the same place have the same number, if some stop has a setup time.
    pub place: usize,
    pub priority: f64,
    /// With none it must be served.
    pub prize: f64,
    pub position: Option<Position>,
    /// Known only in a day that has begun, for the stops that are still to come.
    pub goods: Option<Goods>,
}

/// Where a stop's demand is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goods {
    AtDepot,
    /// Since the stop at this place on his route.
    OnBoard {
        salesman: usize,
        place: usize,
    },
}

pub(crate) static NO_TASK: Task = Task {
    windows: Vec::new(),
    deliver_to: None,
    senders: Vec::new(),
    release: 0.0,
    setup: 0.0,
    by_type: Vec::new(),
    place: 0,
    priority: 0.0,
    prize: 0.0,
    position: None,
    goods: None,
};

impl Task {
    /// Takes windows in any order, and joins those that overlap. Returns the one that spans them.
    pub fn set_windows(&mut self, windows: Vec<Window>) -> Window {
        self.windows = disjoint(windows);
        let span = span_of(&self.windows);
        if self.windows.len() == 1 {
            self.windows.clear();
        }
        span
    }

    pub fn has_setup(&self) -> bool {
        self.setup > 0.0 || self.by_type.iter().any(|own| own.setup > 0.0)
    }

    /// All that it states, for a checkpoint's fingerprint.
    pub fn figures(&self) -> Vec<f64> {
        let Self {
            windows,
            deliver_to,
            release,
            setup,
            by_type,
            place,
            priority,
            prize,
            position,
            senders: _,
            goods: _,
        } = self;
        let mut figures = vec![*release, *setup, *place as f64, *priority, *prize];
        figures.push(deliver_to.map_or(-1.0, |node| node as f64));
        figures.push(position.map_or(-1.0, |own| f64::from(own as u8)));
        figures.push(windows.len() as f64);
        figures.extend(windows.as_flattened());
        figures.extend(by_type.iter().flat_map(|own| [own.setup, own.service]));
        figures
    }
}

/// The same times as windows that ascend and lie apart.
pub(crate) fn disjoint(mut windows: Vec<Window>) -> Vec<Window> {
    windows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    windows.dedup_by(|later, earlier| {
        let overlaps = later[0] <= earlier[1];
        if overlaps {
            earlier[1] = earlier[1].max(later[1]);
        }
        overlaps
    });
    windows
}

/// From the first opening to the last closing of windows that ascend. With none, any time.
pub(crate) fn span_of(windows: &[Window]) -> Window {
    let ends = windows.first().zip(windows.last());
    ends.map_or(super::rules::ALWAYS, |(first, last)| [first[0], last[1]])
}
