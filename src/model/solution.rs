//! Routes that are known to be valid, with their lengths in the user's unit.

use super::{Model, Objective};
use crate::error::{Error, Result, counted};

/// One salesman's way.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    stops: Vec<usize>,
    is_open: bool,
    length: f64,
    distance: f64,
    priority: f64,
}

impl Route {
    /// The indices of the nodes in order, with the start and, unless the route is open, the end.
    pub fn stops(&self) -> &[usize] {
        &self.stops
    }

    /// The stops without the start and the end.
    pub fn cities(&self) -> &[usize] {
        &self.stops[1..self.stops.len() - usize::from(!self.is_open)]
    }

    /// The length that the objective counts, with service times and weighted priorities.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The length without priorities and weights.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The sum of the arcs' priority costs, unweighted.
    pub fn priority(&self) -> f64 {
        self.priority
    }
}

/// A route for each salesman, which together visit each city once.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    routes: Vec<Route>,
    objective: Objective,
}

impl Solution {
    /// Measures routes without checking them. A forbidden arc makes its route infinitely long.
    pub(crate) fn measure(
        model: &Model,
        routes: impl Iterator<Item = impl Iterator<Item = usize>>,
    ) -> Self {
        let lengths = &model.lengths;
        let measured = routes.zip(model.fleet.iter()).map(|(cities, salesman)| {
            let stops: Vec<usize> = std::iter::once(salesman.start)
                .chain(cities)
                .chain(salesman.end)
                .collect();
            let (distance, priority) =
                stops
                    .windows(2)
                    .fold((0.0, 0.0), |(distance, priority), arc| {
                        (
                            distance + lengths.travel(arc[0], arc[1]) + lengths.service(arc[1]),
                            priority + lengths.priority(arc[0], arc[1]),
                        )
                    });
            Route {
                stops,
                is_open: salesman.end.is_none(),
                length: lengths.weigh(distance, priority),
                distance,
                priority,
            }
        });
        Self {
            routes: measured.collect(),
            objective: model.objective,
        }
    }

    /// The routes in the fleet's order.
    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    /// The length of the longest route.
    pub fn longest(&self) -> f64 {
        self.routes.iter().map(Route::length).fold(0.0, f64::max)
    }

    /// The sum of the routes' lengths.
    pub fn total(&self) -> f64 {
        self.routes.iter().map(Route::length).sum()
    }

    /// The longest route for min-max, the total for min-sum.
    pub fn value(&self) -> f64 {
        match self.objective {
            Objective::MinMax => self.longest(),
            Objective::MinSum => self.total(),
        }
    }

    /// Fails if this is a solution of some other problem, whose nodes could not be looked up.
    pub(crate) fn ensure_fits(&self, model: &Model) -> Result<()> {
        let is_known = |route: &Route| {
            route
                .stops
                .iter()
                .all(|&node| node < model.instance().len())
        };
        match self.routes.len() == model.fleet.len() && self.routes.iter().all(is_known) {
            true => Ok(()),
            false => Err(Error::input("the solution belongs to another problem")),
        }
    }

    /// Each forbidden arc in use, as "`a` to `b`".
    pub(crate) fn forbidden_arcs(&self, model: &Model) -> Vec<String> {
        let ids = model.instance().ids();
        let arcs = self
            .routes
            .iter()
            .filter(|route| route.length.is_infinite())
            .flat_map(|route| route.stops.windows(2));
        let forbidden = arcs.filter(|arc| model.lengths.arc(arc[0], arc[1]).is_infinite());
        forbidden
            .map(|arc| format!("`{}` to `{}`", ids[arc[0]], ids[arc[1]]))
            .collect()
    }
}

/// Everything that keeps these lists of cities from being a solution.
pub(crate) fn faults(model: &Model, routes: &[Vec<usize>]) -> Vec<String> {
    if routes.len() != model.fleet.len() {
        let routes = counted(routes.len(), "route", "routes");
        let team = counted(model.fleet.len(), "salesman", "salesmen");
        return vec![format!("the solution has {routes} for {team}")];
    }
    let ids = model.instance().ids();
    if let Some(node) = routes.iter().flatten().find(|&&node| node >= ids.len()) {
        return vec![format!("there is no node with index {node}")];
    }
    let mut faults = Vec::new();
    let mut visits = vec![0u32; ids.len()];
    for (route, salesman) in routes.iter().zip(model.fleet.iter()) {
        if !model.bounds.allows(route.len()) {
            let name = &salesman.name;
            let size = counted(route.len(), "city", "cities");
            faults.push(match route.len() < model.bounds.min {
                true => format!(
                    "salesman {name} visits {size}, and the fewest allowed is {}",
                    model.bounds.min
                ),
                false => format!(
                    "salesman {name} visits {size}, and the most allowed is {}",
                    model.bounds.max
                ),
            });
        }
        route.iter().for_each(|&node| visits[node] += 1);
    }
    for (node, (&visits, id)) in visits.iter().zip(ids).enumerate() {
        match (model.is_city[node], visits) {
            (true, 1) | (false, 0) => {}
            (true, 0) => faults.push(format!("city `{id}` is not visited")),
            (true, _) => faults.push(format!("city `{id}` is visited {visits} times")),
            (false, _) => faults.push(format!("`{id}` is a depot, and is visited as a city")),
        }
    }
    let measured = Solution::measure(model, routes.iter().map(|route| route.iter().copied()));
    faults.extend(
        measured
            .forbidden_arcs(model)
            .into_iter()
            .map(|arc| format!("the arc from {arc} is forbidden")),
    );
    faults
}
