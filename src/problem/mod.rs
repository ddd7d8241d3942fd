//! A model with its integer costs: all that a search may know.

mod variants;

use crate::costs::Costs;
use crate::costs::neighbours::{Candidates, Neighbours};
use crate::error::{Error, Result};
use crate::instance::Instance;
use crate::model::fleet::CityBounds;
use crate::model::lengths::Lengths;
use crate::model::rules::Vehicle;
use crate::model::{Model, Objective, Solution, Visit};
use crate::rules::Constraints;
use std::sync::{Arc, OnceLock};

const NEAREST: usize = 8;

/// An instance with its salesmen and objective. The bounds on cities can always be met.
///
/// Clones share their data.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) model: Model,
    /// Where the model came from, for messages and outputs.
    instance: Arc<Instance>,
    /// Under constraints these are the fastest salesman's, and serve the bounds and the operators.
    pub(crate) costs: Arc<Costs>,
    pub(crate) constraints: Option<Arc<Constraints>>,
    nearest: Arc<OnceLock<Neighbours>>,
    /// Where `bounds` keeps what it has proved.
    pub(crate) proofs: Arc<Proofs>,
}

#[derive(Debug, Default)]
pub(crate) struct Proofs {
    pub skips_exact: bool,
    pub lower_bound: OnceLock<f64>,
    pub exact_routes: OnceLock<Option<Option<Vec<Vec<u32>>>>>,
}

impl Problem {
    pub(crate) fn of(model: Model, instance: Instance) -> Result<Self> {
        let costs = Costs::new(&model)?;
        let constraints = model
            .is_constrained()
            .then(|| Constraints::new(&model, &costs))
            .transpose()?;
        Ok(Self {
            costs: costs.into(),
            constraints: constraints.map(Arc::new),
            model,
            instance: instance.into(),
            nearest: Arc::default(),
            proofs: Arc::default(),
        })
    }

    #[inline]
    pub(crate) fn lengths(&self) -> &Lengths {
        &self.model.lengths
    }

    #[inline]
    pub(crate) fn bounds(&self) -> CityBounds {
        self.model.bounds
    }

    /// The nodes and their distances.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// What is to be minimised.
    pub fn objective(&self) -> Objective {
        self.model.objective
    }

    /// Whether the routes are weighed against each other, and not only added up.
    pub(crate) fn is_balanced(&self) -> bool {
        self.objective() == Objective::MinMax && self.salesmen() > 1
    }

    /// The number of salesmen.
    pub fn salesmen(&self) -> usize {
        self.model.fleet.len()
    }

    /// The indices of the nodes to visit, ascending. A chromosome's genes are a permutation of
    /// these.
    pub fn cities(&self) -> &[u32] {
        &self.model.cities
    }

    /// The fewest cities on a route.
    pub fn min_cities(&self) -> usize {
        self.model.bounds.min
    }

    /// The most cities on a route.
    pub fn max_cities(&self) -> usize {
        self.model.bounds.max
    }

    /// How the input was read: for each file, its format, and the columns and units that were used.
    pub fn readings(&self) -> Vec<String> {
        self.instance().input.lines()
    }

    /// What is doubtful in the input, or is not honoured.
    pub fn warnings(&self) -> &[String] {
        &self.instance.warnings
    }

    /// The way along these nodes, if it is known by road.
    pub(crate) fn kilometres(&self, stops: &[usize]) -> Option<f64> {
        self.instance.roads.as_ref()?;
        let mut metres = 0.0;
        for arc in stops.windows(2) {
            metres += self.lengths().profile.distance(arc[0], arc[1])?;
        }
        Some(f64::round(metres) / 1000.0)
    }

    /// The length that an integer score stands for, to within the rounding of each arc.
    /// [`Solution`] has the exact figure.
    pub fn length_of(&self, score: u64) -> f64 {
        score as f64
            / self
                .constraints
                .as_ref()
                .map_or(self.costs.scale(), |constraints| constraints.scale)
    }

    /// The least that a solution with this score can really measure.
    pub(crate) fn least_length_of(&self, score: u64) -> f64 {
        let arcs = (self.cities().len() + self.salesmen()) as f64;
        let costs = self.scored_costs();
        let rounding = costs.slack() * arcs / costs.scale();
        match self.constraints {
            // Speeds and times are rounded too, and a slow salesman's arcs count many times.
            Some(_) => 0.999 * self.length_of(score) - 4.0 * rounding,
            None => self.length_of(score) - rounding,
        }
    }

    /// The costs that the evaluators add up.
    #[inline]
    pub(crate) fn scored_costs(&self) -> &Costs {
        self.constraints
            .as_ref()
            .map_or(&self.costs, |constraints| &constraints.travel)
    }

    #[inline]
    pub(crate) fn cost(&self, from: u32, to: u32) -> u32 {
        self.costs.get(from, to)
    }

    pub(crate) fn fleet(&self) -> &[Vehicle] {
        &self.model.fleet
    }

    /// Each salesman's start and end node. An open route ends at `open_end`.
    #[inline]
    pub(crate) fn terminals(&self) -> &[[u32; 2]] {
        &self.model.terminals
    }

    /// The node after the instance's last, which takes no travel to reach.
    pub(crate) fn open_end(&self) -> u32 {
        self.instance().len() as u32
    }

    /// The length of a table that any node can index, the open end included.
    pub(crate) fn node_limit(&self) -> usize {
        self.model.is_city.len()
    }

    #[inline]
    pub(crate) fn is_city(&self, node: u32) -> bool {
        self.model.is_city.get(node as usize) == Some(&true)
    }

    /// For each node and the open end, whether it is a city.
    pub(crate) fn city_mask(&self) -> &[bool] {
        &self.model.is_city
    }

    /// The few cities that are cheapest to go to from each node.
    pub(crate) fn nearest(&self) -> &Neighbours {
        computed_once(&self.nearest, || match &*self.costs {
            Costs::Grid(grid) => {
                let nodes: Vec<u32> = (0..self.open_end()).collect();
                Neighbours::in_space(
                    &grid.tree_of(self.cities()),
                    &nodes,
                    NEAREST,
                    Candidates::Nearest,
                    |node| grid.point(node),
                    |a, b| self.cost(a, b),
                )
            }
            Costs::Matrix(_) => Neighbours::by_cost(
                self.instance().len(),
                &self.model.cities,
                NEAREST,
                |a, b| self.cost(a, b),
            ),
        })
    }
}

impl Solution {
    /// Checks and measures the cities of each salesman, given as node indices in visiting order
    /// without the start and the end.
    pub fn new(problem: &Problem, cities: &[Vec<usize>]) -> Result<Self> {
        match problem.model.violations(cities).into_iter().next() {
            Some(violation) => Err(Error::input(violation)),
            None => Ok(Self::measure(
                &problem.model,
                cities.iter().map(|route| route.iter().copied()),
            )),
        }
    }

    /// The way of all routes, if it is known by road.
    pub(crate) fn kilometres(&self, problem: &Problem) -> Option<f64> {
        let mut sum = problem.kilometres(&[])?;
        for route in self.routes() {
            sum += problem.kilometres(route.stops())?;
        }
        Some((sum * 1000.0).round() / 1000.0)
    }

    /// The times and the loads at each stop of each route.
    pub fn visits(&self, problem: &Problem) -> Result<Vec<Vec<Visit>>> {
        self.ensure_fits(&problem.model)?;
        let routes = self.routes().iter().enumerate();
        Ok(routes
            .map(|(salesman, route)| problem.model.visits(salesman, route).collect())
            .collect())
    }
}

/// Computes outside the lock: a rayon worker that waits inside it could steal a task that asks
/// for the same value, and never wake.
pub(crate) fn computed_once<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = compute();
        cell.get_or_init(|| value)
    })
}
