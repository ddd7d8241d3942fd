//! One salesman, and what limits him.

use super::needs::LoadKind;
use super::stop::{amount_error, window_error};
use crate::model::duty::{Break, Duty, MAX_BREAKS, Rates, Reload};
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
    /// Its times are like those of the shift, and its rates for times are for a minute.
    pub(crate) duty: Duty,
    pub(crate) profile: Option<String>,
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
            duty: Duty::default(),
            profile: None,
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

    /// Adds a break of this length, which begins within these times wherever he is. It is due only
    /// if he works through all of them.
    pub fn break_within(mut self, duration: f64, earliest: f64, latest: f64) -> Self {
        let breaks = &mut self.duty.breaks;
        let place = breaks.partition_point(|own| own.span()[0] <= earliest);
        breaks.insert(place, Break::if_working(duration, [earliest, latest]));
        self
    }

    /// Adds a depot, by its index, where he may unload and load again as often as helps.
    pub fn reload_at(mut self, depot: usize) -> Self {
        if self.duty.reload_at(depot).is_none() {
            self.duty.reloads.push(Reload {
                depot,
                hours: ALWAYS,
            });
        }
        self
    }

    /// What each reload takes.
    pub fn reload_time(mut self, time: f64) -> Self {
        self.duty.reload_time = time;
        self
    }

    /// The most kilometres, or units of distance, that he may go.
    pub fn max_distance(mut self, distance: f64) -> Self {
        self.duty.max_distance = distance;
        self
    }

    /// The most that his travel may take, without service, waiting and breaks.
    pub fn max_travel_time(mut self, time: f64) -> Self {
        self.duty.max_travel_time = time;
        self
    }

    /// The most cities that he may serve.
    pub fn max_stops(mut self, stops: usize) -> Self {
        self.duty.max_stops = stops;
        self
    }

    /// What it costs that he leaves at all.
    pub fn fixed_cost(mut self, cost: f64) -> Self {
        self.rates().fixed = cost;
        self
    }

    /// What each kilometre, or unit of distance, costs.
    pub fn cost_per_km(mut self, cost: f64) -> Self {
        self.rates().per_km = cost;
        self
    }

    /// What each hour of his whole working time costs.
    pub fn cost_per_hour(mut self, cost: f64) -> Self {
        self.rates().per_duration = cost / 60.0;
        self
    }

    /// He travels by the costs of this name, which [`Instance::with_profile`](crate::Instance::with_profile) gives.
    pub fn profile(mut self, name: impl Into<String>) -> Self {
        self.profile = Some(name.into());
        self
    }

    pub(crate) fn rates(&mut self) -> &mut Rates {
        self.duty.rates.get_or_insert_default()
    }

    fn break_error(&self) -> Option<String> {
        if self.duty.breaks.len() > MAX_BREAKS {
            return Some(format!("there are more than {MAX_BREAKS} breaks"));
        }
        self.duty.breaks.iter().zip(1..).find_map(|(own, number)| {
            let fits = |window: &Window| window[1] >= self.shift[0] && window[0] <= self.shift[1];
            let cause = amount_error("length", own.duration)
                .or_else(|| own.windows.iter().copied().find_map(window_error))
                .or_else(|| {
                    (!own.windows.iter().any(fits)).then(|| "it lies outside the shift".to_owned())
                })?;
            Some(format!("break {number}: {cause}"))
        })
    }

    /// What is wrong with his figures, in an instance of so many nodes.
    pub(crate) fn error(&self, nodes: usize) -> Option<String> {
        if let Some(node) = self
            .start
            .into_iter()
            .chain(self.end)
            .chain(self.duty.reloads.iter().map(|own| own.depot))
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
            .chain([
                ("longest length", self.max_length),
                ("longest distance", self.duty.max_distance),
                ("longest travel time", self.duty.max_travel_time),
            ])
            .find(|(_, limit)| limit.is_nan() || *limit < 0.0)
            .map(|(what, limit)| format!("the {what} {limit} is not a number of 0 or more"))
            .or_else(|| window_error(self.shift))
            .or_else(|| amount_error("reload time", self.duty.reload_time))
            .or_else(|| {
                let mut costs = self.duty.rates.iter().flat_map(Rates::figures);
                costs.find_map(|cost| amount_error("cost", cost))
            })
            .or_else(|| self.break_error())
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
