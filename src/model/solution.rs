//! Routes that are known to be valid, with their lengths in the user's unit.

use super::duty::Duty;
use super::rules::Vehicle;
use super::timetable::{Course, Timetable};
use super::{Activity, Measure, Model, Objective};
use crate::error::{Result, invalid};

/// One salesman's way.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    stops: Vec<usize>,
    has_start: bool,
    is_open: bool,
    /// The cities among them.
    size: usize,
    pub(crate) timetable: Timetable,
    pub(crate) times: Times,
    cost: f64,
    length: f64,
    distance: f64,
    priority: f64,
}

/// What a route's time is spent on. Only the travel is summed where no limit or cost needs more.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Times {
    pub travel: f64,
    /// The setup and the service of the cities.
    pub handling: f64,
    pub duration: f64,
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
        let course = Course::new(model, index, &stops);
        let (timetable, wait) = match model.rules.is_timed {
            true => course.timetable(),
            false => (Timetable::from(model.rules.start.unwrap_or(0.0)), 0.0),
        };
        let mut times = Times::default();
        let (mut distance, mut priority);
        if model.rules.tasks.is_empty() && salesman.duty == Duty::default() {
            priority = 0.0;
            distance = stops.first().map_or(0.0, |&first| lengths.service(first));
            for arc in stops.windows(2) {
                let travel = model.travel(salesman, arc[0], arc[1]);
                distance = distance + travel + lengths.service(arc[1]);
                times.travel += travel;
                priority += lengths.priority(arc[0], arc[1]);
            }
            distance += f64::from(lengths.measure == Measure::Duration) * wait;
        } else {
            for visit in course.visits(&timetable) {
                let stay = visit.setup + visit.service;
                times.travel += visit.travel;
                times.handling += f64::from(visit.activity == Activity::Stop) * stay;
                times.duration += visit.travel + stay;
            }
            times.duration += wait;
            distance = match lengths.measure {
                Measure::Duration => times.duration,
                Measure::Travel => times.travel,
            };
            priority = stops
                .windows(2)
                .fold(0.0, |sum, arc| sum + lengths.priority(arc[0], arc[1]));
        }
        let size = stops.iter().filter(|&&node| model.is_city[node]).count();
        Self {
            cost: if size > 0 {
                cost_of(model, salesman, &stops, times)
            } else {
                0.0
            },
            stops,
            has_start: salesman.start.is_some(),
            is_open: salesman.end.is_none(),
            size,
            timetable,
            times,
            length: lengths.weigh(distance, priority),
            distance,
            priority,
        }
    }

    /// The same stops at VROOM's times. The breaks may be given: the first of them, and their legs.
    pub(crate) fn ending_soonest(
        &self,
        model: &Model,
        salesman: usize,
        breaks: Option<(usize, Vec<usize>)>,
    ) -> Self {
        Self {
            timetable: Course::new(model, salesman, &self.stops).ending_soonest(breaks),
            ..self.clone()
        }
    }

    /// The indices of the nodes in order, with the start and the end where he has them.
    pub fn stops(&self) -> &[usize] {
        &self.stops
    }

    /// The number of cities on it.
    pub fn size(&self) -> usize {
        self.size
    }

    /// What its salesman costs. With no cost stated, that is his travel.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The stops without the start and the end. A reload is its depot among them.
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

fn cost_of(model: &Model, vehicle: &Vehicle, stops: &[usize], times: Times) -> f64 {
    let Some(rates) = &vehicle.duty.rates else {
        return times.travel;
    };
    let km = model.metres(vehicle, stops).unwrap_or(0.0) / 1000.0;
    let profile = model.profile(vehicle);
    let tolls = stops.windows(2).map(|arc| profile.toll(arc[0], arc[1]));
    let parts = [
        (rates.per_travel, times.travel),
        (rates.per_km, km),
        (rates.per_duration, times.duration),
        (rates.per_handling, times.handling),
    ];
    let paid = parts.into_iter().filter(|&(rate, _)| rate > 0.0);
    let paid = paid.map(|(rate, amount)| rate * amount);
    paid.chain(tolls).fold(rates.fixed, |sum, part| sum + part)
}

/// What is left out, in the order in which it counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Shortage {
    pub priority: f64,
    /// Those that have no prize.
    pub cities: usize,
}

/// A route for each salesman, which together visit each city once, but for those that are
/// left unserved on request.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    routes: Vec<Route>,
    unserved: Vec<usize>,
    pub(crate) shortage: Shortage,
    /// Those of the unserved.
    prizes: f64,
    pub(crate) objective: Objective,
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
        if routes.iter().map(Route::size).sum::<usize>() != model.cities.len() {
            let mut is_left = model.is_city.to_vec();
            routes
                .iter()
                .flat_map(Route::cities)
                .for_each(|&city| is_left[city] = false);
            unserved.extend((0..is_left.len()).filter(|&node| is_left[node]));
        }
        let sum = |part: fn(&Model, usize) -> f64| {
            unserved
                .iter()
                .fold(0.0, |sum, &city| sum + part(model, city))
        };
        let missed = unserved.iter().filter(|&&city| !model.is_optional(city));
        Self {
            routes,
            shortage: Shortage {
                priority: sum(Model::priority),
                cities: missed.count(),
            },
            prizes: sum(Model::prize),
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

    /// The same routes, measured in a model with the same stops and salesmen.
    pub(crate) fn as_one_of(&self, model: &Model) -> Self {
        Self::measure(
            model,
            self.routes
                .iter()
                .map(|route| route.cities().iter().copied()),
        )
    }

    /// What is left out comes before the objective.
    pub(crate) fn beats(&self, other: &Self) -> bool {
        (self.shortage, self.value()) < (other.shortage, other.value())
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

    /// The salesmen's costs, and the prizes of the cities that are left out.
    pub fn cost(&self) -> f64 {
        self.routes
            .iter()
            .fold(self.prizes, |sum, route| sum + route.cost)
    }

    /// The longest route for min-max, the total for min-sum, or the cost.
    pub fn value(&self) -> f64 {
        match self.objective {
            Objective::MinMax => self.longest(),
            Objective::MinSum => self.total(),
            Objective::Cost => self.cost(),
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
