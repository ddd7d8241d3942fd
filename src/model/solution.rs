//! Routes that are known to be valid, with their lengths in the user's unit.

use super::{Measure, Model, Objective};
use crate::error::{Result, invalid};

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
    pub(crate) fn measure(
        model: &Model,
        index: usize,
        cities: impl Iterator<Item = usize>,
    ) -> Self {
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
        let stops = self.routes.iter().flat_map(Route::stops);
        let mut nodes = stops.chain(&self.unserved);
        let are_known = nodes.all(|&node| node < model.ids.len());
        match model.takes_routes(self.routes.len()) && are_known {
            true => Ok(()),
            false => Err(invalid!("the solution belongs to another problem")),
        }
    }
}
