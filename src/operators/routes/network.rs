//! The problem as the local operators see it.
//!
//! The cities come first, numbered so that those close in space are close in memory. Then each
//! salesman gets a start and an end of his own, so that every node lies on one route. The problem's
//! own nodes are called places here.

use super::projection::Projection;
use super::travel::Travel;
use crate::costs::Costs;
use crate::costs::matrix::FORBIDDEN;
use crate::costs::neighbours::{Candidates, Neighbour, Neighbours};

use crate::operators::tuning::{
    ASYMMETRIC_UNIT_RANK, FEW_NEIGHBOURS, MANY_CITIES, NEIGHBOURS, REACH_RANK, SYMMETRIC_UNIT_RANK,
};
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
    pub travel: Travel,
    pub projection: Projection,
    first_terminal: u32,
    /// For each place, the first node there.
    sites: Vec<u32>,
    outgoing: Neighbours,
    incoming: Option<Neighbours>,
    /// An arc that costs more than this passes nodes whose lists hold neither of its ends.
    reach: Vec<u32>,
}

impl Network {
    pub fn new(problem: &Problem) -> Self {
        let cities = problem.cities().len();
        let is_symmetric = problem.costs.is_symmetric();
        let terminals = problem.terminals().as_flattened();
        let (travel, outgoing) = lay_out(problem);
        let incoming =
            (!is_symmetric).then(|| by_cost(&travel, cities, |to, from| travel.between(from, to)));
        let mut sites = vec![0; problem.node_limit()];
        for node in (0..travel.len() as u32).rev() {
            sites[travel.place(node) as usize] = node;
        }
        let nth_cost = |node: u32, n: usize| {
            let usable = outgoing
                .of(node)
                .iter()
                .take(n)
                .rfind(|other| other.cost < FORBIDDEN / 2);
            usable.map_or(0, |other| other.cost)
        };
        let rank = if is_symmetric {
            SYMMETRIC_UNIT_RANK
        } else {
            ASYMMETRIC_UNIT_RANK
        };
        let spread: f64 = (0..cities as u32)
            .map(|city| f64::from(nth_cost(city, rank) - nth_cost(city, 1)))
            .sum();
        let mut reach: Vec<u32> = (0..cities as u32)
            .map(|city| nth_cost(city, REACH_RANK))
            .collect();
        reach.resize(travel.len(), 0);
        Self {
            problem: problem.clone(),
            is_symmetric,
            has_one_depot: terminals.iter().all(|&place| place == terminals[0]),
            unit: (spread / cities as f64).max(0.25),
            total_weight: 0.0,
            projection: Projection::new(problem, &travel, &outgoing),
            travel,
            first_terminal: cities as u32,
            sites,
            outgoing,
            incoming,
            reach,
        }
    }

    /// The length of a table that any node can index.
    #[inline]
    pub fn len(&self) -> usize {
        self.travel.len()
    }

    /// The number of cities, which are the nodes below it.
    #[inline]
    pub fn cities(&self) -> usize {
        self.first_terminal as usize
    }

    pub fn salesmen(&self) -> usize {
        self.problem.salesmen()
    }

    /// None where the cost is the total alone.
    pub fn total_weight(&self) -> Option<f64> {
        self.problem.is_balanced().then_some(self.total_weight)
    }

    /// The share of the longest route that lies above the lower bound.
    pub fn gap_share(&self, longest: u64) -> f64 {
        1.0 - self.problem.lower_bound() / self.problem.length_of(longest)
    }

    /// The same as a cost, and at least a unit.
    pub fn gap(&self, longest: u64) -> f64 {
        (self.gap_share(longest) * longest as f64).max(self.unit)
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

    #[inline]
    pub fn salesman_at(&self, terminal: u32) -> u32 {
        (terminal - self.first_terminal) / 2
    }

    #[inline]
    pub fn place(&self, node: u32) -> u32 {
        self.travel.place(node)
    }

    /// The first node at a place. For a city it is the only one.
    #[inline]
    pub fn node_at(&self, place: u32) -> u32 {
        self.sites[place as usize]
    }

    /// The first node at this one's place. Two edges are the same if they join the same sites.
    #[inline]
    pub fn site(&self, node: u32) -> u32 {
        if self.is_terminal(node) {
            self.node_at(self.place(node))
        } else {
            node
        }
    }

    /// What an arc adds to a route's length: the travel and the potentials.
    #[inline(always)]
    pub fn cost(&self, from: u32, to: u32) -> i64 {
        self.travel.between(from, to) + self.travel.potentials(from, to)
    }

    /// The cities that are quickest to go to.
    #[inline]
    pub fn after(&self, node: u32) -> &[Neighbour] {
        self.listed(&self.outgoing, node)
    }

    /// The cities that are quickest to come from.
    #[inline]
    pub fn before(&self, node: u32) -> &[Neighbour] {
        self.listed(self.incoming.as_ref().unwrap_or(&self.outgoing), node)
    }

    #[inline]
    fn listed<'a>(&self, lists: &'a Neighbours, node: u32) -> &'a [Neighbour] {
        if self.is_terminal(node) && self.place(node) == self.problem.open_end() {
            &[]
        } else {
            lists.of(node)
        }
    }

    /// Whether the neighbour lists can miss this arc. Those at a start or an end always count.
    #[inline]
    pub fn is_long(&self, from: u32, to: u32, travel: i64) -> bool {
        travel >= i64::from(self.reach[from as usize].min(self.reach[to as usize]))
    }
}

/// Numbers the nodes, and lists the cities that are quickest to go to from each.
fn lay_out(problem: &Problem) -> (Travel, Neighbours) {
    let cities = problem.cities();
    let terminals = problem.terminals().as_flattened().iter().copied();
    let Costs::Grid(grid) = &*problem.costs else {
        let travel = Travel::new(problem, cities.iter().copied().chain(terminals).collect());
        let lists = by_cost(&travel, cities.len(), |from, to| travel.between(from, to));
        return (travel, lists);
    };
    let mut tree = grid.tree_of(cities);
    let travel = Travel::new(problem, tree.nodes().chain(terminals).collect());
    tree.renumber();
    // The open end is nowhere, and its list is never read.
    let point = |&place: &u32| {
        if place == problem.open_end() {
            [0; 3]
        } else {
            grid.point(place)
        }
    };
    let points: Vec<[i32; 3]> = travel.places().iter().map(point).collect();
    let lists = Neighbours::in_space(
        &tree,
        &Vec::from_iter(0..travel.len() as u32),
        if cities.len() < MANY_CITIES {
            NEIGHBOURS
        } else {
            FEW_NEIGHBOURS
        },
        Candidates::Quadrant,
        |node| points[node as usize],
        |from, to| travel.between(from, to) as u32,
    );
    (travel, lists)
}

fn by_cost(travel: &Travel, cities: usize, cost: impl Fn(u32, u32) -> i64 + Sync) -> Neighbours {
    let cities = Vec::from_iter(0..cities as u32);
    Neighbours::by_cost(travel.len(), &cities, NEIGHBOURS, |a, b| cost(a, b) as u32)
}
