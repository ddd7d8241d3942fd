//! A valid problem: costs, fleet, objective, neighbour lists and lower bounds; and its solution.

mod bound;
pub(crate) mod costs;
mod exact;
pub(crate) mod fleet;
pub(crate) mod grid;
pub(crate) mod input;
pub(crate) mod instance;
pub(crate) mod kdtree;
pub(crate) mod lengths;
pub(crate) mod matrix;
pub(crate) mod metric;
pub(crate) mod neighbours;
pub(crate) mod reach;
mod settings;
pub(crate) mod solution;
pub(crate) mod tree;
pub(crate) mod units;
mod witness;

pub use instance::Instance;
pub(crate) use settings::Settings;
pub use settings::{Objective, Rounding};
pub use solution::{Route, Solution};

use crate::error::{Error, Result, counted};
use costs::Costs;
use fleet::{CityBounds, Salesman, Task};
use instance::MAX_MAGNITUDE;
use lengths::{Lengths, Priorities};
use neighbours::Neighbours;
use std::sync::{Arc, OnceLock};

const NEAREST: usize = 8;

/// An instance with its salesmen and objective. The bounds on cities can always be met.
///
/// Clones share their data.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) lengths: Arc<Lengths>,
    pub(crate) costs: Arc<Costs>,
    pub(crate) bounds: CityBounds,
    objective: Objective,
    fleet: Arc<[Salesman]>,
    terminals: Arc<[[u32; 2]]>,
    cities: Arc<[u32]>,
    is_city: Arc<[bool]>,
    warnings: Arc<[String]>,
    nearest: Arc<OnceLock<Neighbours>>,
    lower_bound: Arc<OnceLock<f64>>,
    exact_routes: Arc<OnceLock<Option<Vec<Vec<u32>>>>>,
}

impl Problem {
    /// Without a fleet, all salesmen start and end at one depot.
    pub(crate) fn build(
        mut instance: Instance,
        wanted: &Settings,
        fleet: Option<Vec<Salesman>>,
        priorities: Option<Instance>,
    ) -> Result<Self> {
        if instance.len() < 2 {
            let nodes = counted(instance.len(), "node", "nodes");
            return Err(Error::input(format!("{} has {nodes}, and a problem needs a depot and a city", instance.name)));
        }
        let has_fleet = fleet.is_some();
        let mut fleet = match fleet {
            Some(fleet) => agree_on_size(fleet, wanted.salesmen)?,
            None => fleet_at_one_depot(&instance, wanted)?,
        };
        let mut is_city = vec![true; instance.len() + 1];
        is_city[instance.len()] = false;
        for salesman in &mut fleet {
            [salesman.start].into_iter().chain(salesman.end).for_each(|node| is_city[node] = false);
            salesman.end = salesman.end.filter(|_| !wanted.open);
        }
        let cities: Vec<u32> = (0..instance.len() as u32).filter(|&node| is_city[node as usize]).collect();
        if cities.is_empty() {
            return Err(Error::input("every node is a start or an end of the fleet, so there is no city to visit"));
        }
        let bounds = CityBounds::new(cities.len(), fleet.len(), wanted.min_cities, wanted.max_cities)?;

        let pace = instance.settle_units(wanted.speed)?;
        let mut warnings = std::mem::take(&mut instance.warnings);
        if wanted.depot.is_none() && !has_fleet && instance.depot.is_none() {
            warnings.extend(doubt_depot(&instance));
        }
        for (node, service) in instance.service.iter_mut().flatten().enumerate() {
            if !is_city[node] && std::mem::take(service) > 0.0 {
                warnings.push(format!("the service time of depot `{}` is not counted", instance.ids[node]));
            }
        }
        let open_end = instance.len();
        let terminals: Arc<[[u32; 2]]> =
            fleet.iter().map(|salesman| [salesman.start as u32, salesman.end.unwrap_or(open_end) as u32]).collect();
        let lengths = lengths_of(instance, wanted, pace, priorities)?;
        let costs = Costs::new(&lengths, Task { cities: &cities, terminals: &terminals, bounds })?;
        Ok(Self {
            lengths: lengths.into(),
            costs: costs.into(),
            bounds,
            objective: wanted.objective.unwrap_or(Objective::MinMax),
            fleet: fleet.into(),
            terminals,
            cities: cities.into(),
            is_city: is_city.into(),
            warnings: warnings.into(),
            nearest: Arc::default(),
            lower_bound: Arc::default(),
            exact_routes: Arc::default(),
        })
    }

    /// The nodes and their distances.
    pub fn instance(&self) -> &Instance {
        &self.lengths.instance
    }

    /// What is to be minimised.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The number of salesmen.
    pub fn salesmen(&self) -> usize {
        self.fleet.len()
    }

    /// The indices of the nodes to visit, ascending. A chromosome's genes are a permutation of these.
    pub fn cities(&self) -> &[u32] {
        &self.cities
    }

    /// The fewest cities on a route.
    pub fn min_cities(&self) -> usize {
        self.bounds.min
    }

    /// The most cities on a route.
    pub fn max_cities(&self) -> usize {
        self.bounds.max
    }

    /// How the input was read: for each file, its format, and the columns and units that were used.
    pub fn readings(&self) -> Vec<String> {
        self.instance().input.lines()
    }

    /// What is doubtful in the input, or is not honoured.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A value that no solution can beat.
    pub fn lower_bound(&self) -> f64 {
        computed_once(&self.lower_bound, || bound::lower_bound(self)).to_owned()
    }

    /// The cities of each salesman in an optimal solution, if the problem is tiny.
    pub(crate) fn exact_routes(&self) -> Option<&[Vec<u32>]> {
        computed_once(&self.exact_routes, || exact::exact_routes(self)).as_deref()
    }

    /// The length that an integer score stands for, to within the rounding of each arc.
    /// [`Solution`] has the exact figure.
    pub fn length_of(&self, score: u64) -> f64 {
        score as f64 / self.costs.scale()
    }

    #[inline]
    pub(crate) fn cost(&self, from: u32, to: u32) -> u32 {
        self.costs.get(from, to)
    }

    pub(crate) fn fleet(&self) -> &[Salesman] {
        &self.fleet
    }

    /// Each salesman's start and end node. An open route ends at `open_end`.
    #[inline]
    pub(crate) fn terminals(&self) -> &[[u32; 2]] {
        &self.terminals
    }

    /// The node after the instance's last, which takes no travel to reach.
    pub(crate) fn open_end(&self) -> u32 {
        self.instance().len() as u32
    }

    /// The length of a table that any node can index, the open end included.
    pub(crate) fn node_limit(&self) -> usize {
        self.is_city.len()
    }

    #[inline]
    pub(crate) fn is_city(&self, node: u32) -> bool {
        self.is_city.get(node as usize) == Some(&true)
    }

    /// For each node and the open end, whether it is a city.
    pub(crate) fn city_mask(&self) -> &[bool] {
        &self.is_city
    }

    /// The few cities that are cheapest to go to from each node.
    pub(crate) fn nearest(&self) -> &Neighbours {
        computed_once(&self.nearest, || match &*self.costs {
            Costs::Grid(grid) => Neighbours::in_space(grid, &self.costs, &self.cities, NEAREST, 0),
            Costs::Matrix(_) => {
                Neighbours::by_cost(self.instance().len(), &self.cities, NEAREST, |a, b| self.cost(a, b))
            }
        })
    }
}

/// Computes outside the lock: a rayon worker that waits inside it could steal a task that asks
/// for the same value, and never wake.
fn computed_once<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = compute();
        cell.get_or_init(|| value)
    })
}

/// The first node is the depot, which is unlikely to be meant if another one is called so.
fn doubt_depot(instance: &Instance) -> Option<String> {
    let is_called_depot =
        |&node: &usize| ["depot", "warehouse"].iter().any(|word| instance.label(node).eq_ignore_ascii_case(word));
    let node = (0..instance.len()).find(is_called_depot).filter(|&node| node > 0)?;
    Some(format!(
        "the depot is the first node, `{}`, and not `{}`; --depot names it",
        instance.label(0),
        instance.label(node)
    ))
}

fn agree_on_size(fleet: Vec<Salesman>, salesmen: Option<usize>) -> Result<Vec<Salesman>> {
    match salesmen {
        Some(salesmen) if salesmen != fleet.len() => {
            Err(Error::input(format!("--salesmen is {salesmen}, but the fleet file lists {}", fleet.len()))
                .with_help("leave out --salesmen: the fleet file sets the number"))
        }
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
    CityBounds::new(instance.len() - 1, salesmen, wanted.min_cities, wanted.max_cities)?;
    Ok((1..=salesmen).map(|number| Salesman { name: number.to_string(), start: depot, end: Some(depot) }).collect())
}

fn lengths_of(
    instance: Instance,
    wanted: &Settings,
    pace: Option<f64>,
    priorities: Option<Instance>,
) -> Result<Lengths> {
    let weights = wanted.weights.unwrap_or([0.5, 0.5]);

    if weights == [0.0, 0.0] {
        return Err(Error::input("--weights 0,0 makes every route free").with_help("give one of them a weight above 0"));
    }
    if weights.into_iter().chain(pace).any(|factor| factor > MAX_MAGNITUDE.sqrt()) {
        return Err(Error::input("--speed is too small or --weights too large to compute with"));
    }

    Ok(Lengths {
        instance,
        rounding: wanted.rounding.unwrap_or(Rounding::None),
        pace,
        priorities: priorities.map(|matrix| Priorities { matrix, weights }),
    })
}
