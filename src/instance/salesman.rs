//! One salesman, and what limits him.

use super::needs::LoadKind;
use crate::model::rules::{ALWAYS, Window};
use crate::model::units::Unit;
use itertools::Itertools;
use std::collections::HashMap;

/// A salesman, for [`Instance::with_fleet`](crate::Instance::with_fleet). What is not set is no
/// limit.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Salesman {
    pub(crate) name: String,
    /// Further names by which a stop can be tied to him.
    pub(crate) aliases: Vec<String>,
    /// None for a free start.
    pub(crate) start: Option<usize>,
    /// None for an open route.
    pub(crate) end: Option<usize>,
    pub(crate) capacities: Vec<(LoadKind, f64)>,
    pub(crate) speed: Option<f64>,
    pub(crate) speed_factor: f64,
    pub(crate) shift: Window,
    pub(crate) max_length: f64,
    /// The unit of `max_length`, where the input states one.
    pub(crate) length_unit: Option<Unit>,
    pub(crate) skills: Vec<String>,
}

impl Salesman {
    /// A salesman who starts and ends at the node with this index.
    pub fn at(depot: usize) -> Self {
        Self::between(Some(depot), Some(depot))
    }

    /// With no start he begins at his first city, and with no end he stops at his last.
    pub fn between(start: Option<usize>, end: Option<usize>) -> Self {
        Self {
            name: String::new(),
            aliases: Vec::new(),
            start,
            end,
            capacities: Vec::new(),
            speed: None,
            speed_factor: 1.0,
            shift: ALWAYS,
            max_length: f64::INFINITY,
            length_unit: None,
            skills: Vec::new(),
        }
    }

    /// His name counts as a skill. Without one he is known by his number, from 1.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// The most that the demands on his route may add up to.
    pub fn capacity(self, amount: f64) -> Self {
        self.capacity_of("", amount)
    }

    /// The same for one of several kinds of load.
    pub fn capacity_of(mut self, kind: &str, amount: f64) -> Self {
        self.capacities
            .retain(|(load_kind, _)| load_kind.name != kind);
        self.capacities.push((LoadKind::named(kind), amount));
        self
    }

    /// Kilometres or units an hour, where the costs are distances. Lengths become minutes.
    pub fn speed(mut self, speed: f64) -> Self {
        self.speed = Some(speed);
        self
    }

    /// Divides his travel, and never his service.
    pub fn speed_factor(mut self, factor: f64) -> Self {
        self.speed_factor = factor;
        self
    }

    /// He leaves no sooner, and is at his end no later. Times are minutes from midnight; or, if
    /// the lengths have no unit, numbers like them.
    pub fn shift(mut self, earliest: f64, latest: f64) -> Self {
        self.shift = [earliest, latest];
        self
    }

    /// The longest that his route may be.
    pub fn max_length(mut self, length: f64) -> Self {
        self.max_length = length;
        self
    }

    /// Adds a skill.
    pub fn skill(mut self, skill: impl Into<String>) -> Self {
        self.skills.push(skill.into());
        self
    }

    /// What is wrong with his figures, in an instance of so many nodes.
    pub(crate) fn error(&self, nodes: usize) -> Option<String> {
        if let Some(node) = self
            .start
            .into_iter()
            .chain(self.end)
            .find(|&node| node >= nodes)
        {
            return Some(format!("there is no node with index {node}"));
        }
        let speeds = self.speed.into_iter().chain([self.speed_factor]);
        if let Some(speed) = speeds
            .into_iter()
            .find(|speed| !speed.is_normal() || *speed < 0.0)
        {
            return Some(format!("the speed {speed} is not a number above 0"));
        }
        let capacities = self
            .capacities
            .iter()
            .map(|&(_, amount)| ("capacity", amount));
        capacities
            .chain([("longest length", self.max_length)])
            .find(|(_, limit)| limit.is_nan() || *limit < 0.0)
            .map(|(what, limit)| format!("the {what} {limit} is not a number of 0 or more"))
            .or_else(|| super::stop::window_error(self.shift))
    }
}

/// Those who share a name become `Kay (1)` and `Kay (2)`. A stop that is tied to `Kay` may go to
/// either.
pub(crate) fn number_repeated_names(fleet: &mut [Salesman]) {
    let counts = fleet.iter().map(|own| own.name.clone()).counts();
    let mut numbers: HashMap<String, usize> = HashMap::new();
    for salesman in fleet.iter_mut().filter(|own| counts[&own.name] > 1) {
        let shared = std::mem::take(&mut salesman.name);
        let number = numbers.entry(shared.clone()).or_default();
        while salesman.name.is_empty() || counts.contains_key(&salesman.name) {
            *number += 1;
            salesman.name = format!("{shared} ({number})");
        }
        salesman.aliases.push(shared);
    }
}
