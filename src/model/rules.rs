//! The rules that a problem can have, and what the stops and the vehicles state for them.

use super::duty::Duty;
use super::replan::Replanned;
use super::task::{NO_TASK, Task};
use super::{Model, Objective};
use crate::choice::{Choice, choice};

/// A limit may be passed by this share of itself, for the rounding of sums.
const TOLERANCE: f64 = 1e-11;

/// The shader keeps a sum for each.
pub(crate) const MAX_LOADS: usize = 16;

/// The name of the load that stands for VROOM's `max_tasks`.
pub(crate) const TASKS: &str = "tasks";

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
        SeveralWindows = "several windows at a stop",
        Breaks = "breaks",
        Setups = "setup times",
        Releases = "release times",
        Positions = "stops that come first or last",
        Pickups = "pickups",
        Pairs = "pairs of a pickup and its delivery",
        Reloads = "reloads",
        Priorities = "priorities of stops",
        Prizes = "prizes",
        Costs = "--objective cost",
        TravelLimits = "limits on distance, time or stops",
        Profiles = "profiles",
    }
}

/// What the stops ask for, in the unit of the lengths.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub loads: Vec<Load>,
    /// These three are empty, or for each node.
    pub windows: Vec<Window>,
    pub skills: Vec<Vec<String>>,
    pub tasks: Vec<Task>,
    /// The rules that some task asks for.
    pub of_tasks: Vec<Rule>,
    /// Whether a window holds the beginning of the setup, and not that of the service.
    pub is_setup_in_window: bool,
    pub allows_unserved: bool,
    /// Whether any window, shift, break or release time is set.
    pub is_timed: bool,
    /// When the routes begin, if that is given and binds nothing.
    pub start: Option<f64>,
    /// How the day stood when it was planned again.
    pub replanned: Option<Replanned>,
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
    /// Empty, or for each node.
    pub pickups: Vec<f64>,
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
    pub duty: Duty,
}

impl Rule {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().map(|&(rule, ..)| rule)
    }

    /// Whether it is part of the plain problem, where a route's length is a sum of common arcs.
    pub fn is_plain(self) -> bool {
        matches!(self, Self::RouteSize | Self::ForbiddenArcs)
    }

    /// Whether it makes a rich problem, whose routes are walked stop by stop. The others are summed up
    /// in segments.
    pub fn is_rich(self) -> bool {
        use Rule::*;
        match self {
            RouteSize | ForbiddenArcs | OptionalStops | Skills | TimeWindows | Speeds
            | Capacity | MaxLength | FreeStart => false,
            SeveralWindows | Breaks | Setups | Releases | Positions | Pickups | Pairs | Reloads
            | Priorities | Prizes | Costs | TravelLimits | Profiles => true,
        }
    }

    /// The pattern names every field, so that a new one must be given its rule.
    pub fn of_task(task: &Task) -> impl Iterator<Item = Self> {
        let Task {
            windows,
            deliver_to,
            release,
            by_type,
            priority,
            prize,
            position,
            senders: _,
            setup: _,
            place: _,
            goods: _,
        } = task;
        let asked = [
            (Self::SeveralWindows, !windows.is_empty()),
            (Self::Pairs, deliver_to.is_some()),
            (Self::Releases, *release > 0.0),
            (Self::Setups, task.has_setup()),
            (Self::Profiles, !by_type.is_empty()),
            (Self::Priorities, *priority > 0.0),
            (Self::Prizes, *prize > 0.0),
            (Self::Positions, position.is_some()),
        ];
        asked.into_iter().filter(|own| own.1).map(|own| own.0)
    }

    /// So do these.
    fn binds(self, model: &Model, vehicle: &Vehicle) -> bool {
        let Rules {
            loads,
            skills,
            of_tasks,
            allows_unserved,
            is_timed,
            windows: _,
            tasks: _,
            is_setup_in_window: _,
            start: _,
            replanned: _,
        } = &*model.rules;
        let Vehicle {
            start,
            speed_factor,
            max_length,
            duty,
            name: _,
            end: _,
            shift: _,
            latest_departure: _,
            capacities: _,
            skills: _,
        } = vehicle;
        let is_asked = || of_tasks.contains(&self);
        match self {
            Self::RouteSize | Self::ForbiddenArcs => true,
            Self::Skills => !skills.is_empty(),
            Self::TimeWindows => *is_timed,
            Self::Capacity => !loads.is_empty(),
            Self::MaxLength => max_length.is_finite(),
            Self::Speeds => *speed_factor != 1.0,
            Self::FreeStart => start.is_none(),
            Self::OptionalStops => *allows_unserved,
            Self::SeveralWindows | Self::Setups | Self::Releases => is_asked(),
            Self::Positions | Self::Pairs => is_asked(),
            Self::Breaks => !duty.breaks.is_empty(),
            Self::Pickups => loads.iter().any(|load| !load.pickups.is_empty()),
            Self::Reloads => !duty.reloads.is_empty(),
            Self::Priorities => *allows_unserved && is_asked(),
            Self::Prizes => model.objective == Objective::Cost && is_asked(),
            Self::Costs => model.objective == Objective::Cost,
            Self::TravelLimits => duty.has_limits(),
            Self::Profiles => duty.profile.is_some() || is_asked(),
        }
    }
}

impl Model {
    /// Whether the rule binds some salesman.
    pub fn has(&self, rule: Rule) -> bool {
        self.fleet.iter().any(|own| rule.binds(self, own))
    }

    pub fn binding_rules(&self) -> impl Iterator<Item = Rule> {
        Rule::all().filter(|&rule| self.has(rule))
    }

    pub fn is_constrained(&self) -> bool {
        !self.binding_rules().all(Rule::is_plain)
    }

    pub fn is_rich(&self) -> bool {
        self.binding_rules().any(Rule::is_rich)
    }

    /// What it counts to leave the city out, before all else.
    pub fn priority(&self, node: usize) -> f64 {
        f64::from(self.rules.allows_unserved) * self.rules.task(node).priority
    }

    /// What it costs to leave the city out.
    pub fn prize(&self, node: usize) -> f64 {
        f64::from(self.objective == Objective::Cost) * self.rules.task(node).prize
    }

    /// Whether its prize alone decides if the city is served.
    pub fn is_optional(&self, node: usize) -> bool {
        self.prize(node) > 0.0 && self.priority(node) == 0.0
    }

    /// The cities that no prize lets a plan leave out.
    pub fn required_cities(&self) -> impl Iterator<Item = usize> {
        let cities = self.cities.iter().map(|&city| city as usize);
        cities.filter(|&city| !self.is_optional(city))
    }
}

/// The limit with its tolerance.
pub(crate) fn lenient(limit: f64) -> f64 {
    limit * (1.0 + TOLERANCE)
}

/// The first window that is not over, or else the last.
pub(crate) fn window_at(windows: &[Window], time: f64) -> Window {
    let open = windows.iter().find(|own| time <= lenient(own[1]));
    *open.or(windows.last()).unwrap_or(&ALWAYS)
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

    /// At least one.
    pub fn windows_of(&self, node: usize) -> &[Window] {
        match &self.task(node).windows[..] {
            [] => std::slice::from_ref(self.windows.get(node).unwrap_or(&ALWAYS)),
            several => several,
        }
    }

    pub fn task(&self, node: usize) -> &Task {
        self.tasks.get(node).unwrap_or(&NO_TASK)
    }

    /// The city with the other stops of its pairs, each pickup before its delivery.
    pub fn job(&self, city: usize) -> Vec<usize> {
        let last = std::iter::successors(Some(city), |&own| self.task(own).deliver_to).last();
        let (mut job, mut done) = (Vec::from_iter(last), 0);
        while let Some(&next) = job.get(done) {
            job.extend(&self.task(next).senders);
            done += 1;
        }
        job.reverse();
        job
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
    pub fn pickup(&self, node: usize) -> f64 {
        self.pickups.get(node).copied().unwrap_or(0.0)
    }

    /// Such as "load" or "load_weight".
    pub fn key(&self) -> String {
        self.key_for("load")
    }

    /// The same with another word.
    pub fn key_for(&self, word: &str) -> String {
        match &self.name[..] {
            "" => word.to_owned(),
            name => format!("{word}_{name}"),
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
