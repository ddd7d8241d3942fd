//! The problem as the local operators see it. Each salesman gets a start and an end node of his
//! own, numbered after the problem's nodes, so that every node lies on one route.

use crate::costs::Costs;
use crate::costs::grid::GridRounding;
use crate::costs::matrix::FORBIDDEN;
use crate::costs::neighbours::{Neighbour, Neighbours, Outlook};
use crate::memetic::tuning::{ASYMMETRIC_UNIT_RANK, NEIGHBOURS, REACH_RANK, UNIT_RANK};
use crate::model::Objective;
use crate::problem::Problem;

pub struct Network {
    pub problem: Problem,
    pub is_symmetric: bool,
    /// Whether all starts and ends are one place, so that any salesman can take any route.
    pub has_one_depot: bool,
    /// How much arcs round a city typically differ in cost. Temperatures are multiples of it.
    pub unit: f64,
    /// The weight of the total beside the smooth maximum, for min-max.
    pub total_weight: f64,
    first_terminal: u32,
    /// The problem's node for each of ours.
    places: Vec<u32>,
    /// The coordinates of each of our nodes, when costs follow from them alone.
    plane: Vec<[i32; 2]>,
    rounding: GridRounding,
    outgoing: Neighbours,
    incoming: Option<Neighbours>,
    /// An arc that costs more than this passes nodes whose lists hold neither of its ends.
    reach: Vec<u32>,
}

impl Network {
    pub fn new(problem: &Problem) -> Self {
        let nodes = problem.instance().len();
        let cities = problem.cities();
        let is_symmetric = problem.costs.is_symmetric();
        let terminals = problem.terminals().as_flattened();
        let places: Vec<u32> = (0..nodes as u32).chain(terminals.iter().copied()).collect();
        let outgoing = match &*problem.costs {
            Costs::Grid(grid) => Neighbours::in_space(
                &grid.tree_of(cities),
                &places[..nodes],
                NEIGHBOURS,
                Outlook::AllRound,
                |node| grid.point(node),
                |from, to| problem.cost(from, to),
            ),
            Costs::Matrix(_) => {
                Neighbours::by_cost(nodes, cities, NEIGHBOURS, |from, to| problem.cost(from, to))
            }
        };
        let incoming = (!is_symmetric).then(|| {
            Neighbours::by_cost(nodes, cities, NEIGHBOURS, |to, from| problem.cost(from, to))
        });
        let (plane, rounding) = match &*problem.costs {
            Costs::Grid(grid) => {
                let points = places
                    .iter()
                    .map(|&place| grid.plane.get(place as usize).copied());
                (
                    points.collect::<Option<_>>().unwrap_or_default(),
                    grid.rounding,
                )
            }
            Costs::Matrix(_) => Default::default(),
        };
        let nth_cost = |node: u32, n: usize| {
            let usable = outgoing
                .of(node)
                .iter()
                .take(n)
                .rfind(|other| other.cost < FORBIDDEN / 2);
            usable.map_or(0, |other| other.cost)
        };
        let rank = if is_symmetric {
            UNIT_RANK
        } else {
            ASYMMETRIC_UNIT_RANK
        };
        let spread: f64 = cities
            .iter()
            .map(|&city| f64::from(nth_cost(city, rank) - nth_cost(city, 1)))
            .sum();
        let reach = (0..places.len())
            .map(|node| {
                if node < nodes {
                    nth_cost(node as u32, REACH_RANK)
                } else {
                    0
                }
            })
            .collect();
        Self {
            problem: problem.clone(),
            is_symmetric,
            has_one_depot: terminals.iter().all(|&place| place == terminals[0]),
            unit: (spread / cities.len() as f64).max(0.25),
            total_weight: 0.0,
            first_terminal: nodes as u32,
            places,
            plane,
            rounding,
            outgoing,
            incoming,
            reach,
        }
    }

    /// The length of a table that any node can index.
    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn salesmen(&self) -> usize {
        self.problem.salesmen()
    }

    /// Whether the routes are weighed against each other, and not only added up.
    pub fn is_balanced(&self) -> bool {
        self.problem.objective() == Objective::MinMax && self.salesmen() > 1
    }

    #[inline]
    pub fn start(&self, salesman: usize) -> u32 {
        self.first_terminal + 2 * salesman as u32
    }

    #[inline]
    pub fn end(&self, salesman: usize) -> u32 {
        self.start(salesman) + 1
    }

    #[inline]
    pub fn is_terminal(&self, node: u32) -> bool {
        node >= self.first_terminal
    }

    /// The problem's own node.
    #[inline]
    pub fn place(&self, node: u32) -> u32 {
        self.places[node as usize]
    }

    #[inline(always)]
    pub fn cost(&self, from: u32, to: u32) -> i64 {
        i64::from(
            match (self.plane.get(from as usize), self.plane.get(to as usize)) {
                (Some(&a), Some(&b)) => self.rounding.plane_cost(a, b),
                _ => self.problem.cost(self.place(from), self.place(to)),
            },
        )
    }

    /// Whether costs are distances between the nodes' `point`s.
    #[inline]
    pub fn is_planar(&self) -> bool {
        !self.plane.is_empty()
    }

    #[inline]
    pub fn point(&self, node: u32) -> [f32; 2] {
        let scale = 1.0 / (1u32 << self.rounding.shift) as f32;
        self.plane
            .get(node as usize)
            .map_or([0.0; 2], |point| point.map(|part| part as f32 * scale))
    }

    /// The cities that are cheapest to go to.
    #[inline]
    pub fn after(&self, node: u32) -> &[Neighbour] {
        self.listed(&self.outgoing, node)
    }

    /// The cities that are cheapest to come from.
    #[inline]
    pub fn before(&self, node: u32) -> &[Neighbour] {
        self.listed(self.incoming.as_ref().unwrap_or(&self.outgoing), node)
    }

    #[inline]
    fn listed<'a>(&self, lists: &'a Neighbours, node: u32) -> &'a [Neighbour] {
        match self.place(node) {
            place if place < self.first_terminal => lists.of(place),
            _ => &[],
        }
    }

    /// Whether the neighbour lists can miss this arc. Those at a start or an end always count.
    #[inline]
    pub fn is_long(&self, from: u32, to: u32, cost: i64) -> bool {
        cost >= i64::from(self.reach[from as usize].min(self.reach[to as usize]))
    }
}
