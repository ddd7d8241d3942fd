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
use crate::rules::{Constraints, Rich, reloads};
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
    genes: Arc<[u32]>,
    shows_kilometres: bool,
    nearest: Arc<OnceLock<Neighbours>>,
    /// Where `bounds` keeps what it has proved.
    pub(crate) proofs: Arc<Proofs>,
}

#[derive(Debug, Default)]
pub(crate) struct Proofs {
    pub skips_exact: bool,
    pub lower_bound: OnceLock<f64>,
    pub stand_in: OnceLock<Option<StandIn>>,
    pub exact_routes: OnceLock<Option<Option<Vec<Vec<u32>>>>>,
}

/// A simpler problem. Each solution's value is at least a multiple of a value there, and a fixed amount.
#[derive(Debug)]
pub(crate) struct StandIn {
    pub problem: Problem,
    pub rate: f64,
    pub fixed: f64,
}

impl Problem {
    pub(crate) fn of(model: Model, instance: Instance) -> Result<Self> {
        let costs = Costs::new(&model)?;
        let constraints = model
            .is_constrained()
            .then(|| Constraints::new(&model, &costs))
            .transpose()?;
        Ok(Self {
            genes: genes_of(&model),
            shows_kilometres: instance.roads.is_some()
                || (instance.unit.is_some()
                    && model.fleet.iter().any(|own| own.duty.heeds_distance())),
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

    /// The indices of the nodes to visit, ascending.
    pub fn cities(&self) -> &[u32] {
        &self.model.cities
    }

    /// What a chromosome's genes are a permutation of: the cities, and then each depot where somebody
    /// may reload, once for each reload that could be needed. Those that no route takes are left over.
    #[inline]
    pub fn genes(&self) -> &[u32] {
        &self.genes
    }

    #[inline]
    pub(crate) fn rich(&self) -> Option<&Rich> {
        self.constraints.as_ref()?.rich.as_deref()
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

    /// His way along these nodes, if it is known by road, or has a limit or a price.
    pub(crate) fn kilometres(&self, salesman: usize, stops: &[usize]) -> Option<f64> {
        let vehicle = self
            .fleet()
            .get(salesman)
            .filter(|_| self.has_kilometres())?;
        Some(self.model.metres(vehicle, stops)?.round() / 1000.0)
    }

    /// Whether results tell of distances beside their lengths.
    pub(crate) fn has_kilometres(&self) -> bool {
        self.shows_kilometres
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

    /// The money that [`Score::cost`](crate::Score::cost) stands for, to within the same rounding.
    pub fn cost_of(&self, score: u64) -> f64 {
        self.rich()
            .map_or(0.0, |rich| score as f64 / rich.money_scale)
    }

    /// One of the two, by the objective.
    pub(crate) fn value_of(&self, score: u64) -> f64 {
        match self.objective() {
            Objective::Cost => self.cost_of(score),
            _ => self.length_of(score),
        }
    }

    /// The least that a solution with this score can really measure.
    pub(crate) fn least_value_of(&self, score: u64) -> f64 {
        if self.objective() == Objective::Cost {
            return 0.99 * self.cost_of(score);
        }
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
        computed_once(&self.nearest, || self.neighbours(NEAREST))
    }

    /// So many cities that are cheapest to go to from each node.
    pub(crate) fn neighbours(&self, width: usize) -> Neighbours {
        let cost = |a, b| self.cost(a, b);
        match &*self.costs {
            Costs::Grid(grid) => {
                let (tree, nodes) = (
                    grid.tree_of(self.cities()),
                    Vec::from_iter(0..self.open_end()),
                );
                Neighbours::in_space(
                    &tree,
                    &nodes,
                    width,
                    Candidates::Nearest,
                    |node| grid.point(node),
                    cost,
                )
            }
            Costs::Matrix(_) => {
                Neighbours::by_cost(self.instance().len(), self.cities(), width, cost)
            }
        }
    }
}

impl Solution {
    /// Checks and measures the cities of each salesman, given as node indices in visiting order
    /// without the start and the end. A depot among them is a reload.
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
        let mut sum = problem.kilometres(0, &[])?;
        for (salesman, route) in self.routes().iter().enumerate() {
            sum += problem.kilometres(salesman, route.stops())?;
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

fn genes_of(model: &Model) -> Arc<[u32]> {
    let mut reloads = reloads::genes(model).peekable();
    match reloads.peek() {
        None => model.cities.clone(),
        Some(_) => model.cities.iter().copied().chain(reloads).collect(),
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
