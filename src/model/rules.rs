//! The rules that a problem can have, and what the stops and the vehicles state for them.

use super::Model;
use crate::choice::{Choice, choice};

/// A limit may be passed by this share of itself, for the rounding of sums.
const TOLERANCE: f64 = 1e-11;

/// The shader keeps a sum for each.
pub(crate) const MAX_LOADS: usize = 16;

/// The earliest and the latest time.
pub(crate) type Window = [f64; 2];
pub(crate) const ALWAYS: Window = [0.0, f64::INFINITY];

choice! {
    /// Each part of the solver matches on this with no wildcard, so none can overlook a new one.
    /// That goes last, since checkpoints depend on the order.
    Rule {
        RouteSize = "bounds on cities",
        ForbiddenArcs = "forbidden arcs",
        OptionalStops = "unserved stops",
        Skills = "skills",
        TimeWindows = "windows and shifts",
        Speeds = "speeds of their own",
        Capacity = "capacities",
        MaxLength = "longest lengths",
        FreeStart = "free starts",
    }
}

/// What the stops ask for, in the unit of the lengths.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub loads: Vec<Load>,
    /// These two are empty, or for each node.
    pub windows: Vec<Window>,
    pub skills: Vec<Vec<String>>,
    pub allows_unserved: bool,
    /// Whether any window or shift is set.
    pub is_timed: bool,
    /// When the routes begin, if that is given and binds nothing.
    pub start: Option<f64>,
}

/// One kind of load.
#[derive(Clone, Debug)]
pub(crate) struct Load {
    /// Empty for a bare demand.
    pub name: String,
    /// What the user calls its demands.
    pub header: String,
    /// For each node.
    pub demands: Vec<f64>,
}

/// What one salesman can do, in the unit of the lengths.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Vehicle {
    pub name: String,
    /// None for a free start.
    pub start: Option<usize>,
    /// None for an open route.
    pub end: Option<usize>,
    /// His share of the fastest salesman's speed.
    pub speed_factor: f64,
    pub shift: Window,
    /// When the depot that he starts from closes, if that can make him wait on the way.
    pub latest_departure: f64,
    pub max_length: f64,
    /// For each kind of load.
    pub capacities: Vec<f64>,
    pub skills: Vec<String>,
}

impl Rule {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().map(|&(rule, ..)| rule)
    }

    /// Whether it is part of the plain problem, where a route's length is a sum of common arcs.
    pub fn is_plain(self) -> bool {
        use Rule::*;
        match self {
            RouteSize | ForbiddenArcs => true,
            Skills | TimeWindows | Capacity | MaxLength | Speeds | FreeStart | OptionalStops => {
                false
            }
        }
    }

    /// The patterns name every field, so that a new one must be given its rule.
    fn binds(self, rules: &Rules, vehicle: &Vehicle) -> bool {
        let Rules {
            loads,
            skills,
            allows_unserved,
            is_timed,
            windows: _,
            start: _,
        } = rules;
        let Vehicle {
            start,
            speed_factor,
            max_length,
            name: _,
            end: _,
            shift: _,
            latest_departure: _,
            capacities: _,
            skills: _,
        } = vehicle;
        match self {
            Self::RouteSize | Self::ForbiddenArcs => true,
            Self::Skills => !skills.is_empty(),
            Self::TimeWindows => *is_timed,
            Self::Capacity => !loads.is_empty(),
            Self::MaxLength => max_length.is_finite(),
            Self::Speeds => *speed_factor != 1.0,
            Self::FreeStart => start.is_none(),
            Self::OptionalStops => *allows_unserved,
        }
    }
}

impl Model {
    /// The rules that bind some salesman.
    pub fn binding_rules(&self) -> impl Iterator<Item = Rule> {
        Rule::all().filter(|rule| self.fleet.iter().any(|own| rule.binds(&self.rules, own)))
    }

    pub fn is_constrained(&self) -> bool {
        !self.binding_rules().all(Rule::is_plain)
    }
}

/// The limit with its tolerance.
pub(crate) fn lenient(limit: f64) -> f64 {
    limit * (1.0 + TOLERANCE)
}

impl Rules {
    pub fn has_windows(&self) -> bool {
        !self.windows.is_empty()
    }

    pub fn has_skills(&self) -> bool {
        !self.skills.is_empty()
    }

    pub fn window(&self, node: usize) -> Window {
        self.windows.get(node).copied().unwrap_or(ALWAYS)
    }

    pub fn skills(&self, node: usize) -> &[String] {
        self.skills.get(node).map_or(&[], Vec::as_slice)
    }

    /// The first skill that the node requires and the salesman lacks.
    pub fn lacking(&self, vehicle: &Vehicle, node: usize) -> Option<&String> {
        let mut required = self.skills(node).iter();
        required.find(|skill| !vehicle.has_skill(skill))
    }
}

impl Load {
    /// Such as "load" or "load_weight".
    pub fn key(&self) -> String {
        match &self.name[..] {
            "" => "load".to_owned(),
            name => format!("load_{name}"),
        }
    }

    /// Such as "demand" or "demand of weight".
    pub fn title(&self) -> String {
        match &self.name[..] {
            "" => "demand".to_owned(),
            name => format!("demand of {name}"),
        }
    }
}

/// A skill without its case, which does not matter.
pub(crate) fn folded(skill: &str) -> impl Iterator<Item = char> {
    skill.chars().flat_map(char::to_lowercase)
}

impl Vehicle {
    /// His name is one of them.
    pub fn has_skill(&self, skill: &str) -> bool {
        let mut own = [&self.name].into_iter().chain(&self.skills);
        own.any(|own| own == skill || folded(own).eq(folded(skill)))
    }

    /// The same with no limit on time, length or load.
    pub fn unlimited(&self) -> Self {
        Self {
            shift: ALWAYS,
            latest_departure: f64::INFINITY,
            max_length: f64::INFINITY,
            capacities: Vec::new(),
            ..self.clone()
        }
    }

    /// Whether the two differ in their names alone.
    pub fn is_like(&self, other: &Self) -> bool {
        let mut renamed = other.clone();
        renamed.name.clone_from(&self.name);
        *self == renamed
    }
}
