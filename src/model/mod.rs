//! What a user states: stops, salesmen, distances, units and an objective. And a solution, with its
//! measure and its validity in `f64`.

pub(crate) mod fleet;
pub(crate) mod input;
pub(crate) mod instance;
pub(crate) mod lengths;
pub(crate) mod metric;
mod settings;
pub(crate) mod solution;
pub(crate) mod units;

pub use instance::Instance;
pub(crate) use settings::Settings;
pub use settings::{Objective, Rounding};
pub use solution::{Route, Solution};

use crate::error::{Error, Result, counted};
use fleet::{CityBounds, Salesman};
use instance::MAX_MAGNITUDE;
use lengths::{Lengths, Priorities};
use std::sync::Arc;

/// An instance with its salesmen and objective. The bounds on cities can always be met.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub lengths: Arc<Lengths>,
    pub bounds: CityBounds,
    pub objective: Objective,
    pub fleet: Arc<[Salesman]>,
    /// Each salesman's start and end node. An open route ends at the node after the instance's
    /// last.
    pub terminals: Arc<[[u32; 2]]>,
    /// The nodes to visit, ascending.
    pub cities: Arc<[u32]>,
    /// For each node and the open end.
    pub is_city: Arc<[bool]>,
    pub warnings: Arc<[String]>,
}

impl Model {
    /// Without a fleet, all salesmen start and end at one depot.
    pub fn new(
        mut instance: Instance,
        wanted: &Settings,
        fleet: Option<Vec<Salesman>>,
        priorities: Option<Instance>,
    ) -> Result<Self> {
        if instance.len() < 2 {
            let nodes = counted(instance.len(), "node", "nodes");
            return Err(Error::input(format!(
                "{} has {nodes}, and a problem needs a depot and a city",
                instance.name
            )));
        }
        let has_fleet = fleet.is_some();
        let mut fleet = match fleet {
            Some(fleet) => agree_on_size(fleet, wanted.salesmen)?,
            None => fleet_at_one_depot(&instance, wanted)?,
        };
        let mut is_city = vec![true; instance.len() + 1];
        is_city[instance.len()] = false;
        for salesman in &mut fleet {
            [salesman.start]
                .into_iter()
                .chain(salesman.end)
                .for_each(|node| is_city[node] = false);
            salesman.end = salesman.end.filter(|_| !wanted.open);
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
            fleet.len(),
            wanted.min_cities,
            wanted.max_cities,
        )?;

        let pace = instance.settle_units(wanted.speed)?;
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
                [
                    salesman.start as u32,
                    salesman.end.unwrap_or(open_end) as u32,
                ]
            })
            .collect();
        let lengths = lengths_of(instance, wanted, pace, priorities)?;
        Ok(Self {
            lengths: lengths.into(),
            bounds,
            objective: wanted.objective.unwrap_or(Objective::MinMax),
            fleet: fleet.into(),
            terminals,
            cities: cities.into(),
            is_city: is_city.into(),
            warnings: warnings.into(),
        })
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

fn agree_on_size(fleet: Vec<Salesman>, salesmen: Option<usize>) -> Result<Vec<Salesman>> {
    match salesmen {
        Some(salesmen) if salesmen != fleet.len() => Err(Error::input(format!(
            "--salesmen is {salesmen}, but the fleet file lists {}",
            fleet.len()
        ))
        .with_help("leave out --salesmen: the fleet file sets the number")),
        _ => Ok(fleet),
    }
}

fn fleet_at_one_depot(instance: &Instance, wanted: &Settings) -> Result<Vec<Salesman>> {
    let depot = match &wanted.depot {
        Some(id) => instance.find(id).map_err(|error| error.within("--depot"))?,
        None => instance.depot.unwrap_or(0),
    };
    let salesmen = wanted.salesmen.or(instance.salesmen).unwrap_or(1);
    // Checked here too, so that an absurd number is refused before it is allocated.
    CityBounds::new(
        instance.len() - 1,
        salesmen,
        wanted.min_cities,
        wanted.max_cities,
    )?;
    Ok((1..=salesmen)
        .map(|number| Salesman {
            name: number.to_string(),
            start: depot,
            end: Some(depot),
        })
        .collect())
}

fn lengths_of(
    instance: Instance,
    wanted: &Settings,
    pace: Option<f64>,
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

    Ok(Lengths {
        instance,
        rounding: wanted.rounding.unwrap_or(Rounding::None),
        pace,
        priorities: priorities.map(|matrix| Priorities { matrix, weights }),
    })
}
