//! The routes of a subproblem, and where each city is. Changes can be undone.

use super::Tables;
use super::route::{Route, Vehicle};
use crate::rules::Rich;
use crate::rules::rich::Scratch;
use crate::search::decompose::Subproblem;

/// In place of a route: the city is on none, or belongs to another subproblem.
const OUT: u32 = u32::MAX - 1;
const ELSEWHERE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Whereabouts {
    route: u32,
    place: u32,
}

pub(super) struct Plan<'a> {
    pub rich: &'a Rich,
    pub vehicles: Vec<Vehicle<'a>>,
    pub routes: Vec<Route>,
    /// For each route, the kind of its salesman.
    pub kinds: Vec<usize>,
    /// The routes that have changed in this step.
    pub touched: Vec<usize>,
    /// As they were before it, in the same order.
    pub former: Vec<Route>,
    /// An idle route of each kind that has one.
    pub spares: Vec<usize>,
    pub scratch: Scratch<'a>,
    is_touched: Vec<bool>,
    is_idle: Vec<bool>,
    /// All routes, with those of a kind together.
    by_kind: Vec<usize>,
    cities: Vec<Whereabouts>,
}

impl<'a> Plan<'a> {
    pub fn new(tables: &'a Tables, subproblem: &'a Subproblem) -> Self {
        let (rich, parts) = (&*tables.rich, &subproblem.sub_routes);
        let kinds = Vec::from_iter(parts.iter().map(|part| tables.kinds[part.salesman]));
        let mut by_kind = Vec::from_iter(0..parts.len());
        by_kind.sort_by_key(|&route| kinds[route]);
        let elsewhere = Whereabouts {
            route: ELSEWHERE,
            place: 0,
        };
        let mut plan = Self {
            rich,
            vehicles: parts.iter().map(|part| Vehicle::new(rich, part)).collect(),
            routes: vec![Route::default(); parts.len()],
            kinds,
            touched: Vec::new(),
            former: Vec::new(),
            spares: Vec::new(),
            scratch: Scratch::default(),
            is_touched: vec![false; parts.len()],
            is_idle: vec![true; parts.len()],
            by_kind,
            cities: vec![elsewhere; rich.is_city.len()],
        };
        for &city in subproblem
            .unassigned
            .iter()
            .flat_map(|&own| rich.pairs.job(own))
        {
            plan.cities[city as usize].route = OUT;
        }
        for (index, (route, part)) in plan.routes.iter_mut().zip(parts).enumerate() {
            let [start, end] = part.terminals;
            route.nodes = [&[start], &part.cities[..], &[end]].concat();
            plan.is_idle[index] = part.cities.is_empty();
        }
        (0..parts.len()).for_each(|route| plan.settle(route));
        plan.list_spares();
        plan
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.routes.len()
    }

    #[inline(always)]
    pub fn route_of(&self, city: u32) -> Option<usize> {
        Some(self.cities[city as usize].route as usize).filter(|&route| route < self.len())
    }

    /// Its index among the nodes of its route.
    #[inline(always)]
    pub fn place_of(&self, city: u32) -> usize {
        self.cities[city as usize].place as usize
    }

    /// Whether it is this subproblem's, and on no route.
    #[inline(always)]
    pub fn is_out(&self, city: u32) -> bool {
        self.cities[city as usize].route == OUT
    }

    #[inline(always)]
    pub fn is_touched(&self, route: usize) -> bool {
        self.is_touched[route]
    }

    /// The cities that a route lacks.
    #[inline(always)]
    pub fn shortfall(&self, route: usize) -> usize {
        let fewest = self.vehicles[route].limits.min_cities;
        fewest.saturating_sub(self.routes[route].usage.cities)
    }

    /// The nodes of a route, to change. It must be settled after that.
    #[inline]
    pub fn edit(&mut self, route: usize) -> &mut Vec<u32> {
        if !std::mem::replace(&mut self.is_touched[route], true) {
            if self.former.len() == self.touched.len() {
                self.former.push(Route::default());
            }
            self.former[self.touched.len()].copy_from(&self.routes[route]);
            self.touched.push(route);
        }
        &mut self.routes[route].nodes
    }

    /// Puts these in the place of all between a route's start and its end.
    pub fn replace(&mut self, route: usize, inner: &[u32]) {
        let nodes = self.edit(route);
        nodes.splice(1..nodes.len() - 1, inner.iter().copied());
    }

    /// Takes a city off its route, which must be settled after that.
    #[inline]
    pub fn take_out(&mut self, city: u32) {
        if let Some(route) = self.route_of(city) {
            let place = self.place_of(city);
            self.edit(route).remove(place);
            self.cities[city as usize].route = OUT;
            self.locate(route, place);
        }
    }

    /// Notes where the nodes are, from this place on. What it notes of a depot is never asked for.
    #[inline(always)]
    fn locate(&mut self, route: usize, first: usize) {
        let nodes = &self.routes[route].nodes;
        for (&node, place) in nodes[first..nodes.len() - 1].iter().zip(first as u32..) {
            let route = route as u32;
            self.cities[node as usize] = Whereabouts { route, place };
        }
    }

    pub fn settle(&mut self, route: usize) {
        let (own, vehicle) = (&mut self.routes[route], &self.vehicles[route]);
        own.drop_empty_trips(vehicle);
        own.settle(vehicle, &mut self.scratch);
        self.locate(route, 1);
        self.note_idleness(route);
    }

    #[inline(always)]
    fn note_idleness(&mut self, route: usize) {
        let is_idle = self.routes[route].usage.cities == 0;
        if std::mem::replace(&mut self.is_idle[route], is_idle) != is_idle {
            self.list_spares();
        }
    }

    fn list_spares(&mut self) {
        self.spares.clear();
        self.spares
            .extend(self.by_kind.iter().filter(|&&route| self.is_idle[route]));
        self.spares.dedup_by_key(|route| self.kinds[*route]);
    }

    pub fn keep(&mut self) {
        for route in self.touched.drain(..) {
            self.is_touched[route] = false;
        }
    }

    /// The touched routes stay listed until `keep`.
    pub fn undo(&mut self) {
        for &route in &self.touched {
            for &node in self.routes[route].inner() {
                self.cities[node as usize].route = OUT;
            }
        }
        for index in 0..self.touched.len() {
            let route = self.touched[index];
            std::mem::swap(&mut self.routes[route], &mut self.former[index]);
            self.locate(route, 1);
            self.note_idleness(route);
        }
    }

    /// Panics unless each route is what the rules' own score makes of it.
    pub fn recount(&mut self) {
        for (index, (route, vehicle)) in self.routes.iter().zip(&self.vehicles).enumerate() {
            let scored = vehicle.score(route.inner(), &mut self.scratch, |_| true);
            assert_eq!(scored.1, route.is_sound, "{:?}", route.nodes);
            assert!(scored.0 == route.usage || !route.is_sound || route.inner().is_empty());
            let mut cities = (1..)
                .zip(route.inner())
                .filter(|own| vehicle.is_city(*own.1));
            assert!(
                cities.all(|(place, &city)| (self.route_of(city), self.place_of(city))
                    == (Some(index), place))
            );
        }
    }
}
