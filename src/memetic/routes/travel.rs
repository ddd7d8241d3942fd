//! The cost of an arc less the service at its two cities.
//!
//! A city's service is paid on any route, so it says nothing of which edges are good. Without it
//! the neighbour lists, the gains of an exchange and the temperatures are those of the bare map.

use crate::costs::Costs;
use crate::costs::bend::Bend;
use crate::costs::grid::{Grid, GridRounding, Norm};
use crate::problem::Problem;
use rayon::prelude::*;
use std::sync::Arc;

/// Up to this many nodes, a matrix is copied in the network's order.
const MAX_TABLE_NODES: usize = 2048;

pub struct Travel {
    costs: Arc<Costs>,
    places: Vec<u32>,
    /// Half the service at each node. Empty if there is none; a terminal's counts as travel.
    halves: Vec<u32>,
    // At most one of these three is filled. The first two may leave out the terminals.
    plane: Vec<[i32; 2]>,
    space: Vec<[i32; 3]>,
    table: Vec<u32>,
    rounding: GridRounding,
    bend: Option<Bend>,
}

impl Travel {
    /// `places` has the place of each node, the cities first.
    pub fn new(problem: &Problem, places: Vec<u32>) -> Self {
        let cities = problem.cities().len();
        let mut travel = Self {
            costs: problem.costs.clone(),
            halves: half_services(problem, &places[..cities]),
            places,
            plane: Vec::new(),
            space: Vec::new(),
            table: Vec::new(),
            rounding: GridRounding::default(),
            bend: None,
        };
        if !travel.halves.is_empty() {
            travel.halves.resize(travel.len(), 0);
        }
        match &*problem.costs {
            Costs::Grid(grid) if grid.norm == Norm::Euclidean => travel.copy_points(grid, cities),
            Costs::Matrix(_) if travel.len() <= MAX_TABLE_NODES => {
                let nodes = || 0..travel.len() as u32;
                let arcs = nodes().flat_map(|from| nodes().map(move |to| (from, to)));
                travel.table = arcs
                    .map(|(from, to)| travel.looked_up(from, to) as u32)
                    .collect();
            }
            _ => {}
        }
        travel
    }

    fn copy_points(&mut self, grid: &Grid, cities: usize) {
        let is_plain = |&place: &u32| {
            grid.nodes
                .get(place as usize)
                .is_some_and(|node| node[3] == 0)
        };
        let copied = if self.places[cities..].iter().all(is_plain) {
            self.len()
        } else {
            cities
        };
        let points = self.places[..copied].iter().map(|&place| grid.point(place));
        if grid.bend.is_none() && grid.nodes.iter().all(|node| node[2] == 0) {
            self.plane = points.map(|[x, y, _]| [x, y]).collect();
        } else {
            self.space = points.collect();
        }
        self.rounding = grid.rounding;
        self.bend = grid.bend;
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn places(&self) -> &[u32] {
        &self.places
    }

    #[inline]
    pub fn place(&self, node: u32) -> u32 {
        self.places[node as usize]
    }

    /// Whether the travel between any two nodes is their distance in a plane.
    pub fn is_planar(&self) -> bool {
        self.plane.len() == self.len()
    }

    #[inline(always)]
    pub fn between(&self, from: u32, to: u32) -> i64 {
        match (self.plane.get(from as usize), self.plane.get(to as usize)) {
            (Some(&a), Some(&b)) => self.rounding.plane_cost(a, b).into(),
            _ => match self.table.get(from as usize * self.len() + to as usize) {
                Some(&travel) => travel.into(),
                None => self.in_space(from, to),
            },
        }
    }

    #[inline(never)]
    fn in_space(&self, from: u32, to: u32) -> i64 {
        let (Some(&a), Some(&b)) = (self.space.get(from as usize), self.space.get(to as usize))
        else {
            return self.looked_up(from, to);
        };
        let chord = self.rounding.space_cost(a, b);
        self.bend.map_or(chord, |bend| bend.arc_over(chord)).into()
    }

    fn looked_up(&self, from: u32, to: u32) -> i64 {
        let cost = self.costs.get(self.place(from), self.place(to));
        // Only a city's way to itself costs less than its service.
        (i64::from(cost) - self.halves(from, to)).max(0)
    }

    /// The service that an arc bears.
    #[inline(always)]
    pub fn halves(&self, from: u32, to: u32) -> i64 {
        match (self.halves.get(from as usize), self.halves.get(to as usize)) {
            (Some(&a), Some(&b)) => i64::from(a) + i64::from(b),
            _ => 0,
        }
    }

    #[inline(always)]
    pub fn service(&self, city: u32) -> i64 {
        self.halves(city, city)
    }
}

/// Empty if there is no service, or if a matrix's costs do not hold it as a plain sum.
fn half_services(problem: &Problem, cities: &[u32]) -> Vec<u32> {
    if problem.instance().service.is_none() {
        return Vec::new();
    }
    if let Costs::Grid(grid) = &*problem.costs {
        return cities
            .iter()
            .map(|&city| grid.nodes[city as usize][3] as u32)
            .collect();
    }
    let half = |place: u32| {
        let service = problem.lengths().service(place as usize) * problem.costs.scale();
        if problem.is_city(place) {
            (service / 2.0) as u32
        } else {
            0
        }
    };
    let places = || cities.iter().chain(problem.terminals().as_flattened());
    let is_borne = |&city: &u32| {
        places().filter(|&&other| other != city).all(|&other| {
            let cheaper = problem.cost(city, other).min(problem.cost(other, city));
            half(city).saturating_add(half(other)) <= cheaper
        })
    };
    if cities.par_iter().all(is_borne) {
        cities.iter().map(|&city| half(city)).collect()
    } else {
        Vec::new()
    }
}
