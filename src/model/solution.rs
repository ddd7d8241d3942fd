//! Routes that are known to be valid, with their lengths in the user's unit.

use super::{Measure, Model, Objective};
use crate::error::{Error, Result, counted};

/// One salesman's way.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    stops: Vec<usize>,
    has_start: bool,
    is_open: bool,
    pub(super) departure: f64,
    length: f64,
    distance: f64,
    priority: f64,
}

impl Route {
    fn measure(model: &Model, index: usize, cities: impl Iterator<Item = usize>) -> Self {
        let lengths = &model.lengths;
        let salesman = &model.fleet[index];
        let stops: Vec<usize> = salesman
            .start
            .into_iter()
            .chain(cities)
            .chain(salesman.end)
            .collect();
        let (delay, wait) = model.delay_and_wait(index, &stops);
        let mut distance = stops.first().map_or(0.0, |&first| lengths.service(first));
        let mut priority = 0.0;
        for arc in stops.windows(2) {
            distance = distance
                + lengths.travel(arc[0], arc[1]) / salesman.speed_factor
                + lengths.service(arc[1]);
            priority += lengths.priority(arc[0], arc[1]);
        }
        if lengths.measure == Measure::Duration {
            distance += wait;
        }
        Self {
            stops,
            has_start: salesman.start.is_some(),
            is_open: salesman.end.is_none(),
            departure: model.rules.start.unwrap_or(salesman.shift[0] + delay),
            length: lengths.weigh(distance, priority),
            distance,
            priority,
        }
    }

    /// The indices of the nodes in order, with the start and the end where he has them.
    pub fn stops(&self) -> &[usize] {
        &self.stops
    }

    /// The stops without the start and the end.
    pub fn cities(&self) -> &[usize] {
        &self.stops[usize::from(self.has_start)..self.stops.len() - usize::from(!self.is_open)]
    }

    /// The length that the objective counts, with service, waiting and weighted priorities.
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

/// A route for each salesman, which together visit each city once, but for those that are
/// left unserved on request.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    routes: Vec<Route>,
    unserved: Vec<usize>,
    objective: Objective,
}

impl Solution {
    /// Measures routes without checking them. A forbidden arc makes its route infinitely long.
    pub(crate) fn measure(
        model: &Model,
        routes: impl Iterator<Item = impl Iterator<Item = usize>>,
    ) -> Self {
        let mut routes: Vec<Route> = routes
            .take(model.fleet.len())
            .enumerate()
            .map(|(salesman, cities)| Route::measure(model, salesman, cities))
            .collect();
        if model.omits_idle {
            routes.retain(|route| !route.cities().is_empty());
        }
        let mut unserved = Vec::new();
        if routes
            .iter()
            .map(|route| route.cities().len())
            .sum::<usize>()
            != model.cities.len()
        {
            let mut is_left = model.is_city.to_vec();
            routes
                .iter()
                .flat_map(Route::cities)
                .for_each(|&city| is_left[city] = false);
            unserved.extend((0..is_left.len()).filter(|&node| is_left[node]));
        }
        Self {
            routes,
            unserved,
            objective: model.objective,
        }
    }

    pub(crate) fn of_nodes(model: &Model, routes: &[Vec<u32>]) -> Self {
        Self::measure(
            model,
            routes
                .iter()
                .map(|route| route.iter().map(|&city| city as usize)),
        )
    }

    /// The indices of the cities that no route visits, ascending.
    pub fn unserved(&self) -> &[usize] {
        &self.unserved
    }

    /// The cities of each route.
    pub(crate) fn city_lists(&self) -> Vec<Vec<usize>> {
        self.routes
            .iter()
            .map(|route| route.cities().to_vec())
            .collect()
    }

    pub(crate) fn judged_by(&self, objective: Objective) -> Self {
        Self {
            objective,
            ..self.clone()
        }
    }

    /// Fewer unserved cities come before the objective.
    pub(crate) fn beats(&self, other: &Self) -> bool {
        (self.unserved.len(), self.value()) < (other.unserved.len(), other.value())
    }

    /// The routes in the fleet's order. Where a VRPLIB file leaves their number open, the salesmen
    /// who stay at home have none.
    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    /// The length of the longest route.
    pub fn longest(&self) -> f64 {
        self.routes.iter().map(Route::length).fold(0.0, f64::max)
    }

    /// The sum of the routes' lengths.
    pub fn total(&self) -> f64 {
        self.routes
            .iter()
            .map(Route::length)
            .fold(0.0, |sum, length| sum + length)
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
        let are_known = self.routes.iter().all(is_known)
            && self
                .unserved
                .iter()
                .all(|&node| node < model.instance().len());
        match model.takes_routes(self.routes.len()) && are_known {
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

impl Model {
    /// Whether the salesman may visit these cities in this order, though they be too few.
    pub fn allows(&self, salesman: usize, cities: &[usize]) -> bool {
        let route = Route::measure(self, salesman, cities.iter().copied());
        cities.len() <= self.bounds.max
            && route.length.is_finite()
            && self.broken_rules(salesman, &route).is_empty()
    }

    /// Whether a solution can have so many routes.
    pub fn takes_routes(&self, routes: usize) -> bool {
        routes == self.fleet.len() || (self.omits_idle && routes < self.fleet.len())
    }
}

/// Everything that keeps these lists of cities from being a solution.
pub(crate) fn faults(model: &Model, routes: &[Vec<usize>]) -> Vec<String> {
    if !model.takes_routes(routes.len()) {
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
            (true, 0) if model.rules.allows_unserved => {}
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
    if model.is_constrained() {
        for (index, cities) in routes.iter().enumerate() {
            let route = Route::measure(model, index, cities.iter().copied());
            if route.length.is_finite() {
                faults.extend(model.broken_rules(index, &route));
            }
        }
    }
    faults
}
