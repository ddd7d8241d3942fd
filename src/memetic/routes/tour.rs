//! All routes in one array, each between its start and its end, with running sums of the costs.
//! The length of any stretch is one subtraction.

use super::network::Network;
use crate::population::{Chromosome, ChromosomeMut};

#[derive(Clone, Default)]
pub struct Tour {
    /// The node at each position.
    pub order: Vec<u32>,
    /// The cost from position 0 to each position. From an end to the next start is free.
    pub sums: Vec<i64>,
    /// The position and the route of each node.
    pub position: Vec<u32>,
    pub route: Vec<u32>,
    pub lengths: Vec<i64>,
}

impl Tour {
    pub fn load(&mut self, network: &Network, chromosome: Chromosome<'_>) {
        self.order.clear();
        self.sums.clear();
        let mut sum = 0;
        for (salesman, cities) in chromosome.routes().enumerate() {
            let first = self.order.len();
            self.order.push(network.start(salesman));
            self.order.extend_from_slice(cities);
            self.order.push(network.end(salesman));
            self.sums.push(sum);
            self.sums.extend(self.order[first..].windows(2).map(|arc| {
                sum += network.cost(arc[0], arc[1]);
                sum
            }));
        }
        self.index(network);
    }

    /// Derives everything else from `order` and `sums`.
    pub fn index(&mut self, network: &Network) {
        self.position.resize(network.len(), 0);
        self.route.resize(network.len(), 0);
        self.lengths.resize(network.salesmen(), 0);
        self.index_range(network, 0..self.order.len(), 0);
        (0..network.salesmen()).for_each(|route| self.measure(network, route));
    }

    /// `route` is that of the range's first position.
    pub fn index_range(
        &mut self,
        network: &Network,
        range: std::ops::Range<usize>,
        mut route: usize,
    ) {
        let mut end = network.end(route);
        for (&node, position) in self.order[range.clone()].iter().zip(range) {
            self.position[node as usize] = position as u32;
            self.route[node as usize] = route as u32;
            if node == end {
                route += 1;
                end += 2;
            }
        }
    }

    pub fn measure(&mut self, network: &Network, route: usize) {
        let (first, last) = self.span(network, route);
        self.lengths[route] = self.sums[last] - self.sums[first];
    }

    pub fn store(&self, network: &Network, child: &mut ChromosomeMut<'_>) {
        debug_assert!(self.is_consistent(network));
        let mut written = 0;
        for (route, count) in child.counts.iter_mut().enumerate() {
            let (first, last) = self.span(network, route);
            let cities = &self.order[first + 1..last];
            child.genes[written..][..cities.len()].copy_from_slice(cities);
            *count = cities.len() as u32;
            written += cities.len();
        }
    }

    /// The positions of a route's start and end.
    #[inline]
    pub fn span(&self, network: &Network, route: usize) -> (usize, usize) {
        (
            self.position_of(network.start(route)),
            self.position_of(network.end(route)),
        )
    }

    #[inline]
    pub fn position_of(&self, node: u32) -> usize {
        self.position[node as usize] as usize
    }

    /// The cost of the arc that leaves a position.
    #[inline]
    pub fn step(&self, position: usize) -> i64 {
        self.sums[position + 1] - self.sums[position]
    }

    fn is_consistent(&self, network: &Network) -> bool {
        (0..network.salesmen()).all(|route| {
            let (first, last) = self.span(network, route);
            let recount: i64 = self.order[first..=last]
                .windows(2)
                .map(|arc| network.cost(arc[0], arc[1]))
                .sum();
            recount == self.lengths[route] && network.problem.bounds().allows(last - first - 1)
        })
    }
}
