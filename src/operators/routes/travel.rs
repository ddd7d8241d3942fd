//! The cost of an arc less the potentials for leaving one city and entering the other.
//!
//! A city's potentials are paid on any route, so they say nothing of which edges are good. They are
//! half its service each, or with asymmetric costs the prices of the cheapest assignment. Without
//! them the neighbour lists, the gains of an exchange and the temperatures are those of the bare
//! map.

use super::assignment::dual_prices;
use crate::costs::Costs;
use crate::costs::bend::Bend;
use crate::costs::grid::{Grid, GridRounding, Norm};
use crate::costs::matrix::FORBIDDEN;
use crate::operators::tuning::MOST_ASSIGNED_NODES;
use crate::problem::Problem;
use rayon::prelude::*;
use std::sync::Arc;

/// Up to this many nodes, a matrix is copied in the network's order.
const MAX_TABLE_NODES: usize = 2048;

pub struct Travel {
    costs: Arc<Costs>,
    places: Vec<u32>,
    /// For leaving and for entering each node. Empty if there are none; a terminal's count as
    /// travel.
    potentials: Vec<[i32; 2]>,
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
            potentials: assigned_potentials(problem, &places)
                .or_else(|| half_services(problem, &places[..cities]))
                .unwrap_or_default(),
            places,
            plane: Vec::new(),
            space: Vec::new(),
            table: Vec::new(),
            rounding: GridRounding::default(),
            bend: None,
        };
        if !travel.potentials.is_empty() {
            travel.potentials.resize(travel.len(), [0; 2]);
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
        // Only an arc that no route can use, such as a city's way to itself, is out of range.
        (i64::from(cost) - self.potentials(from, to)).clamp(0, u32::MAX.into())
    }

    /// What an arc costs beside its travel.
    #[inline(always)]
    pub fn potentials(&self, from: u32, to: u32) -> i64 {
        match (
            self.potentials.get(from as usize),
            self.potentials.get(to as usize),
        ) {
            (Some(&[leaving, _]), Some(&[_, entering])) => i64::from(leaving) + i64::from(entering),
            _ => 0,
        }
    }

    /// Both potentials of a city. With asymmetric costs it may be negative.
    #[inline(always)]
    pub fn service(&self, city: u32) -> i64 {
        self.potentials(city, city)
    }

    #[inline(always)]
    pub fn services(&self, cities: &[u32]) -> i64 {
        cities.iter().map(|&city| self.service(city)).sum()
    }
}

/// None for symmetric costs, for too many nodes, and if some travel would be out of range.
fn assigned_potentials(problem: &Problem, places: &[u32]) -> Option<Vec<[i32; 2]>> {
    const BARRED: i64 = 1 << 40;
    if problem.costs.is_symmetric() || places.len() > MOST_ASSIGNED_NODES {
        return None;
    }
    let (cities, terminals) = places.split_at(problem.cities().len());
    let [tails, heads] = [0, 1].map(|side| {
        Vec::from_iter(
            cities
                .iter()
                .chain(terminals.iter().skip(side).step_by(2))
                .copied(),
        )
    });
    let (count, size) = (cities.len(), tails.len());
    let cost = |from: usize, to: usize| match from == to && from < count {
        true => BARRED,
        false if from.min(to) >= count && problem.min_cities() > 0 => BARRED,
        false => problem.cost(tails[from], heads[to]).into(),
    };
    let costs = Vec::from_iter((0..size * size).map(|at| cost(at / size, at % size)));
    let [rows, columns] = dual_prices(size, &costs);
    // Terminals have no potentials, so their prices are shared evenly and then count as travel.
    let shift = (columns[count] - rows[count]) / 2;
    let mut potentials = Vec::new();
    for city in 0..count {
        let leaving = (count..size)
            .map(|end| cost(city, end))
            .fold(rows[city] + shift, i64::min);
        let entering = (count..size)
            .map(|start| cost(start, city))
            .fold(columns[city] - shift, i64::min);
        potentials.push([leaving.try_into().ok()?, entering.try_into().ok()?]);
    }
    let least = |side: usize| {
        potentials
            .iter()
            .map(|potential: &[i32; 2]| i64::from(potential[side]))
            .fold(0, i64::min)
    };
    let dearest = costs.iter().copied().filter(|&cost| cost != BARRED).max()?;
    (dearest - least(0) - least(1) < i64::from(FORBIDDEN / 2)).then_some(potentials)
}

/// None if there is no service, or if a matrix's costs do not hold it as a plain sum.
fn half_services(problem: &Problem, cities: &[u32]) -> Option<Vec<[i32; 2]>> {
    problem.lengths().service_times.as_ref()?;
    if let Costs::Grid(grid) = &*problem.costs {
        return Some(
            cities
                .iter()
                .map(|&city| [grid.nodes[city as usize][3]; 2])
                .collect(),
        );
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
    let potential =
        |&city: &u32| Some([i32::try_from(half(city)).ok().filter(|_| is_borne(&city))?; 2]);
    cities.par_iter().map(potential).collect()
}
