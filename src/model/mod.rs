//! What a user states, as plain data in one set of units: stops, vehicles, travel, rules and an
//! objective. And a solution, with its measure and its check in `f64`.

pub(crate) mod check;
pub(crate) mod duty;
pub(crate) mod fleet;
pub(crate) mod lengths;
pub(crate) mod metric;
mod objective;
pub(crate) mod plan;
pub(crate) mod profile;
mod reason;
pub(crate) mod replan;
pub(crate) mod rules;
pub(crate) mod solution;
pub(crate) mod task;
mod timetable;
pub(crate) mod units;
pub(crate) mod visit;

pub use objective::{Measure, Objective, Rounding};
pub use reason::Reason;
pub use replan::Change;
pub use solution::{Route, Solution};
pub use task::Position;
pub use visit::{Activity, Visit};

use fleet::CityBounds;
use lengths::Lengths;
use profile::Profile;
use rules::{Rules, Vehicle};
use std::sync::Arc;

/// Clones share their data. The bounds on cities can always be met.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// What each node is called in a message.
    pub ids: Arc<Vec<String>>,
    /// With several profiles or types of vehicle, these are the least of all.
    pub lengths: Arc<Lengths>,
    /// Empty, unless the salesmen travel by tables of their own.
    pub profiles: Arc<[Profile]>,
    pub bounds: CityBounds,
    pub objective: Objective,
    pub fleet: Arc<[Vehicle]>,
    /// Each salesman's start and end node. A free start and an open end are the node after the
    /// last.
    pub terminals: Arc<[[u32; 2]]>,
    /// The nodes to visit, ascending.
    pub cities: Arc<[u32]>,
    /// For each node and the open end.
    pub is_city: Arc<[bool]>,
    pub rules: Arc<Rules>,
    /// Whether the salesmen are all alike and those who stay at home are left out of a solution.
    pub omits_idle: bool,
    /// Whether the fleet is only those to choose the fewest from.
    pub wants_fewest: bool,
    /// Whether the salesmen are all alike, and known by their numbers alone.
    pub is_numbered: bool,
}

/// The ids of the first few of these nodes, for a message.
pub(crate) fn listed(ids: &[String], nodes: &[usize]) -> String {
    const MOST: usize = 12;
    let first = nodes.iter().take(MOST);
    let named = Vec::from_iter(first.map(|&node| format!("`{}`", ids[node]))).join(", ");
    match nodes.len().saturating_sub(MOST) {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}
