//! Typed stops, and the instance that they make.

use super::input::Input;
use super::needs::{Demand, LoadKind, Needs};
use super::{Instance, MAX_MAGNITUDE, Salesman, check_coordinate, ensure_points_fit};
use crate::error::{Result, bail, counted};
use crate::model::metric::{Metric, Point};
use crate::model::profile::EdgeWeights;
use crate::model::rules::Window;
use crate::model::task::{Position, Task};
use std::collections::HashMap;

/// A city or a depot, for [`Instance::from_stops`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Stop {
    id: String,
    /// None while it has no place.
    metric: Option<Metric>,
    point: Point,
    service: f64,
    demands: Vec<(String, f64)>,
    pickups: Vec<(String, f64)>,
    windows: Vec<Window>,
    deliver_to: Option<String>,
    task: Task,
    skills: Vec<String>,
}

impl Stop {
    /// A stop with no place yet. Without one, [`Instance::with_matrix`] must give the costs.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            metric: None,
            point: [0.0; 3],
            service: 0.0,
            demands: Vec::new(),
            pickups: Vec::new(),
            windows: Vec::new(),
            deliver_to: None,
            task: Task::default(),
            skills: Vec::new(),
        }
    }

    /// Places it in a plane.
    pub fn at(mut self, x: f64, y: f64) -> Self {
        (self.metric, self.point) = (Some(Metric::Euclidean), [x, y, 0.0]);
        self
    }

    /// Places it in space.
    pub fn in_space(mut self, x: f64, y: f64, z: f64) -> Self {
        (self.metric, self.point) = (Some(Metric::Euclidean), [x, y, z]);
        self
    }

    /// Places it on the globe, by degrees.
    pub fn on_globe(mut self, latitude: f64, longitude: f64) -> Self {
        (self.metric, self.point) = (Some(Metric::Haversine), [latitude, longitude, 0.0]);
        self
    }

    /// The time spent there, in the unit of the lengths.
    pub fn service(mut self, time: f64) -> Self {
        self.service = time;
        self
    }

    /// What it takes of a salesman's capacity.
    pub fn demand(self, amount: f64) -> Self {
        self.demand_of("", amount)
    }

    /// The same for one of several kinds of load.
    pub fn demand_of(mut self, kind: &str, amount: f64) -> Self {
        self.demands.retain(|(name, _)| name != kind);
        self.demands.push((kind.to_owned(), amount));
        self
    }

    /// Service begins within these times, which are like those of [`Salesman::shift`].
    pub fn window(mut self, earliest: f64, latest: f64) -> Self {
        self.windows = vec![[earliest, latest]];
        self
    }

    /// Adds another window. Service begins within one of them.
    pub fn or_window(mut self, earliest: f64, latest: f64) -> Self {
        self.windows.push([earliest, latest]);
        self
    }

    /// What is taken on board here. It shares the capacity with the demands, and stays to the next
    /// depot or to the stop of [`Stop::deliver_to`].
    pub fn pickup(self, amount: f64) -> Self {
        self.pickup_of("", amount)
    }

    /// The same for one of several kinds of load.
    pub fn pickup_of(mut self, kind: &str, amount: f64) -> Self {
        self.pickups.retain(|(name, _)| name != kind);
        self.pickups.push((kind.to_owned(), amount));
        self
    }

    /// The stop with this id gets the pickup, later on the same trip. Both are served, or neither.
    pub fn deliver_to(mut self, id: impl Into<String>) -> Self {
        self.deliver_to = Some(id.into());
        self
    }

    /// The trip that serves it leaves the depot no sooner.
    pub fn release(mut self, time: f64) -> Self {
        self.task.release = time;
        self
    }

    /// The time before the service, unless the stop before is at the same place.
    pub fn setup(mut self, time: f64) -> Self {
        self.task.setup = time;
        self
    }

    /// Where not all can be served, the greatest sum of priorities comes first.
    pub fn priority(mut self, priority: f64) -> Self {
        self.task.priority = priority;
        self
    }

    /// Under [`Objective::Cost`](crate::Objective::Cost) it may be left out at this price, if that
    /// is above 0.
    pub fn prize(mut self, prize: f64) -> Self {
        self.task.prize = prize;
        self
    }

    /// It comes first or last on its route.
    pub fn position(mut self, position: Position) -> Self {
        self.task.position = Some(position);
        self
    }

    /// Adds a skill that its salesman must have. A salesman's name pins the stop to him.
    pub fn requires(mut self, skill: impl Into<String>) -> Self {
        self.skills.push(skill.into());
        self
    }

    fn error(&self, metric: Option<Metric>) -> Option<String> {
        if self.metric != metric {
            return Some("it is not placed in the same way as the first stop".to_owned());
        }
        let point @ [north, east, _] = self.point;
        let is_off_globe = north.abs() > 90.0 || !(-180.0..=360.0).contains(&east);
        if metric == Some(Metric::Haversine) && is_off_globe {
            return Some(format!("{north}, {east} is not a latitude and a longitude"));
        }
        let demands = self.demands.iter().map(|&(_, amount)| ("demand", amount));
        demands
            .chain(self.pickups.iter().map(|&(_, amount)| ("pickup", amount)))
            .chain([
                ("service time", self.service),
                ("release time", self.task.release),
                ("setup time", self.task.setup),
                ("priority", self.task.priority),
                ("prize", self.task.prize),
            ])
            .find_map(|(what, amount)| amount_error(what, amount))
            .or_else(|| point.iter().find_map(|&part| check_coordinate(part).err()))
            .or_else(|| self.windows.iter().copied().find_map(window_error))
    }
}

pub(crate) fn amount_error(what: &str, amount: f64) -> Option<String> {
    (!(0.0..=MAX_MAGNITUDE).contains(&amount))
        .then(|| format!("the {what} {amount} is not a number of 0 or more"))
}

pub(crate) fn window_error([earliest, latest]: Window) -> Option<String> {
    amount_error("earliest time", earliest).or_else(|| {
        (latest.is_nan() || latest < earliest)
            .then(|| format!("the latest time, {latest}, is before the earliest, {earliest}"))
    })
}

impl Instance {
    /// Stops in a plane, on the globe or with no place. A node's index is its place in the list.
    pub fn from_stops(stops: &[Stop]) -> Result<Self> {
        ensure_points_fit(stops.len())?;
        let metric = stops.first().and_then(|stop| stop.metric);
        let mut nodes = HashMap::new();
        let mut demands: Vec<Demand> = Vec::new();
        for (node, stop) in stops.iter().enumerate() {
            let repeated = || {
                nodes
                    .insert(&stop.id, node)
                    .map(|_| "the id is used twice".to_owned())
            };
            if let Some(cause) = stop.error(metric).or_else(repeated) {
                bail!("stop `{}`: {cause}", stop.id);
            }
            let amounts = stop.demands.iter().map(|own| (own, false));
            for ((name, amount), is_pickup) in
                amounts.chain(stop.pickups.iter().map(|own| (own, true)))
            {
                let kind = demands.iter().position(|own| own.load_kind.name == *name);
                let kind = kind.unwrap_or(demands.len());
                if kind == demands.len() {
                    super::resolve::loads::ensure_few(kind + 1)?;
                    demands.push(Demand::new(LoadKind::named(name), vec![0.0; stops.len()]));
                }
                let Demand {
                    amounts, pickups, ..
                } = &mut demands[kind];
                if is_pickup {
                    pickups.resize(stops.len(), 0.0);
                    pickups[node] = *amount;
                } else if let Ok(amounts) = amounts {
                    amounts[node] = *amount;
                }
            }
        }
        let (mut windows, mut tasks) = (Vec::new(), Vec::new());
        for (node, stop) in stops.iter().enumerate() {
            let mut task = stop.task.clone();
            windows.push(task.set_windows(stop.windows.clone()));
            if let Some(id) = &stop.deliver_to {
                let Some(&target) = nodes.get(id) else {
                    bail!(
                        "stop `{}`: it delivers to `{id}`, and there is no such stop",
                        stop.id
                    );
                };
                task.deliver_to = Some(target);
            }
            if task != Task::default() {
                tasks.resize(stops.len(), Task::default());
                tasks[node] = task;
            }
        }
        let points = Vec::from_iter(stops.iter().map(|stop| stop.point));
        let distances = EdgeWeights::Points(metric.unwrap_or(Metric::Euclidean), points.into());
        let ids = Vec::from_iter(stops.iter().map(|stop| stop.id.clone()));
        let has_service = stops.iter().any(|stop| stop.service > 0.0);
        Ok(Self {
            input: Input::new("", "a list", counted(stops.len(), "stop", "stops")),
            needs: Needs {
                service: has_service.then(|| stops.iter().map(|stop| stop.service).collect()),
                demands,
                windows,
                tasks,
                skills: stops.iter().map(|stop| stop.skills.clone()).collect(),
                ..Needs::default()
            },
            is_placed: metric.is_some(),
            has_own_ids: ids != super::numbered(0, ids.len()),
            ..Self::assemble("stops", ids, distances)
        })
    }

    /// Gives it salesmen of their own, in place of a number of them at one depot.
    #[must_use]
    pub fn with_fleet(mut self, fleet: impl IntoIterator<Item = Salesman>) -> Self {
        self.fleet = Some(fleet.into_iter().collect());
        self
    }
}
