//! What a user states: stops, salesmen, distances, units and an objective. And a solution, with its
//! measure and its validity in `f64`.

pub(crate) mod carried;
pub(crate) mod fleet;
pub(crate) mod input;
pub(crate) mod instance;
pub(crate) mod join;
pub(crate) mod lengths;
pub(crate) mod loads;
pub(crate) mod metric;
pub(crate) mod needs;
pub(crate) mod plan;
pub(crate) mod roads;
pub(crate) mod rules;
mod salesman;
pub(crate) mod server;
mod settings;
pub(crate) mod solution;
pub(crate) mod stop;
pub(crate) mod timetable;
pub(crate) mod units;
pub(crate) mod vroom;

pub use instance::Instance;
pub use salesman::Salesman;
pub(crate) use settings::{Headcount, Settings};
pub use settings::{Measure, Objective, Rounding};
pub use solution::{Route, Solution};
pub use stop::Stop;
pub use timetable::Visit;

use crate::error::{Error, Result, counted};
use fleet::CityBounds;
use instance::MAX_MAGNITUDE;
use lengths::{Lengths, Priorities};
use rules::Rules;
use std::sync::Arc;

/// An instance with its salesmen and objective. The bounds on cities can always be met.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub lengths: Arc<Lengths>,
    pub bounds: CityBounds,
    pub objective: Objective,
    pub fleet: Arc<[Salesman]>,
    /// Each salesman's start and end node. A free start and an open end are the node after the
    /// instance's last.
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
    pub warnings: Arc<[String]>,
}

impl Model {
    /// Without a fleet, all salesmen start and end at one depot.
    pub fn new(
        mut instance: Instance,
        wanted: &Settings,
        priorities: Option<Instance>,
    ) -> Result<Self> {
        if instance.len() < 2 {
            let nodes = counted(instance.len(), "node", "nodes");
            return Err(Error::input(format!(
                "{} has {nodes}, and a problem needs a depot and a city",
                instance.name
            )));
        }
        if !instance.is_placed {
            return Err(Error::input("the stops have no coordinates")
                .with_help("give the costs between them with --matrix"));
        }
        let wanted = &wanted.with_defaults_of(&instance);
        let has_fleet = instance.fleet.is_some();
        let mut fleet = match instance.fleet.take() {
            Some(fleet) => fleet::checked(fleet, &instance, wanted)?,
            None => fleet::at_one_depot(&instance, wanted)?,
        };
        let mut is_city = vec![true; instance.len() + 1];
        is_city[instance.len()] = false;
        for salesman in &mut fleet {
            salesman
                .start
                .into_iter()
                .chain(salesman.end)
                .for_each(|node| is_city[node] = false);
            salesman.end = salesman
                .end
                .filter(|_| !wanted.open && !instance.usual.is_open);
        }
        let cities: Vec<u32> = (0..instance.len() as u32)
            .filter(|&node| is_city[node as usize])
            .collect();
        if cities.is_empty() {
            return Err(Error::input(
                "every node is a start or an end of the fleet, so there is no city to visit",
            ));
        }
        let bounds = CityBounds::new(
            cities.len(),
            fleet::most_at_once(fleet.len(), cities.len(), wanted),
            wanted,
        )?;
        let (speed, haste) = rules::settle_speeds(&instance, &mut fleet, wanted.speed)?;
        let (pace, unit) = instance.settle_units(speed)?;
        let pace = if haste == 1.0 {
            pace
        } else {
            Some(pace.unwrap_or(1.0) / haste)
        };
        let rules = Rules::settle(&mut instance, &mut fleet, &is_city, wanted, unit)?;
        let omits_idle = wanted.vrp
            && !has_fleet
            && !rules.has_skills()
            && bounds.min == 0
            && wanted.salesmen.is_none()
            && (instance.salesmen.is_none() || instance.usual.may_use_fewer);
        let mut warnings = std::mem::take(&mut instance.warnings);
        if wanted.depot.is_none() && !has_fleet && instance.depot.is_none() {
            warnings.extend(doubt_depot(&instance));
        }
        for (node, service) in instance.service.iter_mut().flatten().enumerate() {
            if !is_city[node] && std::mem::take(service) > 0.0 {
                warnings.push(format!(
                    "the service time of depot `{}` is not counted",
                    instance.ids[node]
                ));
            }
        }
        let open_end = instance.len();
        let terminals: Arc<[[u32; 2]]> = fleet
            .iter()
            .map(|salesman| {
                [salesman.start, salesman.end].map(|node| node.unwrap_or(open_end) as u32)
            })
            .collect();
        let lengths = lengths_of(instance, wanted, (pace, unit), priorities)?;
        let model = Self {
            is_numbered: !has_fleet && !rules.has_skills(),
            rules: rules.into(),
            omits_idle,
            wants_fewest: wanted.wants_fewest(),
            lengths: lengths.into(),
            bounds,
            objective: wanted.objective.unwrap_or(Objective::MinMax),
            fleet: fleet.into(),
            terminals,
            cities: cities.into(),
            is_city: is_city.into(),
            warnings: warnings.into(),
        };
        if model.wants_fewest && !model.is_constrained() && wanted.max_cities.is_none() {
            return Err(
                Error::input("--salesmen auto needs something that limits a route")
                    .with_help("give --max-length"),
            );
        }
        if model.wants_fewest && wanted.allow_unserved {
            return Err(Error::input(
                "--salesmen auto finds the fewest who serve every stop, and so takes no --allow-unserved",
            ));
        }
        if model.lengths.priorities.is_some() && model.is_constrained() {
            return Err(Error::input("--priorities cannot be combined with constraints, speeds of their own or free starts")
                .with_help("leave out the priorities, or the other columns with --ignore"));
        }
        Ok(model)
    }

    /// Whether anything but the bounds on cities and forbidden arcs limits a route, or a salesman's
    /// length is more than a sum of the common arcs.
    pub fn is_constrained(&self) -> bool {
        self.rules.bind(&self.fleet)
            || self
                .fleet
                .iter()
                .any(|salesman| salesman.max_length.is_finite())
    }

    pub fn instance(&self) -> &Instance {
        &self.lengths.instance
    }
}

/// The first node is the depot, which is unlikely to be meant if another one is called so.
fn doubt_depot(instance: &Instance) -> Option<String> {
    let is_called_depot = |&node: &usize| {
        ["depot", "warehouse"]
            .iter()
            .any(|word| instance.label(node).eq_ignore_ascii_case(word))
    };
    let node = (0..instance.len())
        .find(is_called_depot)
        .filter(|&node| node > 0)?;
    Some(format!(
        "the depot is the first node, `{}`, and not `{}`; --depot names it",
        instance.label(0),
        instance.label(node)
    ))
}

fn lengths_of(
    instance: Instance,
    wanted: &Settings,
    (pace, length_unit): (Option<f64>, Option<units::Unit>),
    priorities: Option<Instance>,
) -> Result<Lengths> {
    let weights = wanted.weights.unwrap_or([0.5, 0.5]);

    if weights == [0.0, 0.0] {
        return Err(Error::input("--weights 0,0 makes every route free")
            .with_help("give one of them a weight above 0"));
    }
    if weights
        .into_iter()
        .chain(pace)
        .any(|factor| factor > MAX_MAGNITUDE.sqrt())
    {
        return Err(Error::input(
            "--speed is too small or --weights too large to compute with",
        ));
    }

    let usual_measure = if wanted.vrp {
        Measure::Travel
    } else {
        Measure::Duration
    };
    Ok(Lengths {
        instance: instance.into(),
        length_unit,
        measure: wanted.measure.unwrap_or(usual_measure),
        rounding: wanted.rounding.unwrap_or(Rounding::None),
        pace,
        priorities: priorities.map(|matrix| Priorities { matrix, weights }),
    })
}
