//! All routes, in a form that tells in constant time where a node lies and how long any stretch is.
//!
//! Each node has two ports, `2·node` and `2·node + 1`, and an edge joins two ports. The nodes also
//! have slots in an array with running sums, which an exchange of edges leaves as it is: it only
//! cuts the array into segments, and tells each where on the routes it now lies. Once that has cost
//! as much as writing the array anew, the array is written anew. So an exchange takes time in
//! proportion to the root of the number of nodes.

mod segments;

use super::network::Network;
use crate::population::{Chromosome, ChromosomeMut, Gene};
use crate::simd::reserve_large;
use segments::Segment;

/// A start's even port and an end's odd port are joined to themselves. With asymmetric costs
/// nothing is ever reversed, so each arc runs from an odd port to an even one.
pub type Port = u32;

#[inline(always)]
pub fn node_of(port: Port) -> u32 {
    port / 2
}

/// The edge at a port.
#[derive(Clone, Copy, Default)]
pub struct Joint {
    pub mate: Port,
    pub travel: u32,
}

/// Where a port lies.
#[derive(Clone, Copy)]
pub struct Position {
    pub route: u32,
    /// The nodes before it on the route, and the length up to it.
    pub rank: u32,
    pub sum: i64,
    pub faces_end: bool,
}

#[derive(Default)]
pub struct Tour {
    pub lengths: Vec<i64>,
    /// The cities on each route.
    pub sizes: Vec<usize>,
    joints: Vec<Joint>,
    /// For each slot: the port that faces the slot before, the running sum, and the segment.
    order: Vec<Port>,
    sums: Vec<i64>,
    segment_of: Vec<u32>,
    /// For each node, twice its slot plus the side that faces the slot before.
    slots: Vec<u32>,
    segments: Vec<Segment>,
    /// The work that went into the segments since the array was written.
    wear: usize,
    spare_order: Vec<Port>,
}

impl Tour {
    pub fn load<G: Gene>(&mut self, network: &Network, chromosome: Chromosome<'_, G>) {
        self.clear(network);
        for (salesman, places) in chromosome.routes().enumerate() {
            let mut previous = network.start(salesman);
            self.push_start(previous);
            let cities = places.iter().map(|place| network.node_at(place.node()));
            for node in cities.chain([network.end(salesman)]) {
                self.push(
                    previous,
                    node,
                    network.travel.between(previous, node) as u32,
                );
                previous = node;
            }
        }
        self.index(network);
    }

    /// Builds the routes from each node's successor and the travel to it.
    pub fn trace(&mut self, network: &Network, next: impl Fn(u32) -> (u32, u32)) {
        self.clear(network);
        for salesman in 0..network.salesmen() {
            let mut previous = network.start(salesman);
            self.push_start(previous);
            while previous != network.end(salesman) {
                let (node, travel) = next(previous);
                debug_assert_eq!(travel, network.travel.between(previous, node) as u32);
                self.push(previous, node, travel);
                previous = node;
            }
        }
        self.index(network);
    }

    fn clear(&mut self, network: &Network) {
        self.order.clear();
        reserve_large(&mut self.order, network.len());
        reserve_large(&mut self.joints, 2 * network.len());
        self.joints.resize(2 * network.len(), Joint::default());
    }

    fn push_start(&mut self, start: u32) {
        self.order.push(2 * start);
        self.connect(2 * start, 2 * start, 0);
        self.connect(2 * start + 3, 2 * start + 3, 0);
    }

    #[inline(always)]
    fn push(&mut self, previous: u32, node: u32, travel: u32) {
        self.order.push(2 * node);
        self.connect(2 * previous + 1, 2 * node, travel);
    }

    #[inline(always)]
    fn connect(&mut self, a: Port, b: Port, travel: u32) {
        self.joints[a as usize] = Joint { mate: b, travel };
        self.joints[b as usize] = Joint { mate: a, travel };
    }

    pub fn store<G: Gene>(&self, network: &Network, child: &mut ChromosomeMut<'_, G>) {
        let mut genes = &mut child.genes[..];
        for (route, count) in child.counts.iter_mut().enumerate() {
            *count = G::of(self.sizes[route]);
            self.for_each_run(network, route, |run, is_reversed| {
                if network.is_terminal(node_of(run[0])) {
                    return;
                }
                let written;
                (written, genes) = std::mem::take(&mut genes).split_at_mut(run.len());
                for (gene, &port) in written.iter_mut().zip(run) {
                    *gene = G::of(network.place(node_of(port)) as usize);
                }
                if is_reversed {
                    written.reverse();
                }
            });
        }
        debug_assert!(self.agrees_with(network, child.view()));
    }

    #[inline(always)]
    pub fn joint(&self, port: Port) -> Joint {
        self.joints[port as usize]
    }

    #[inline(always)]
    pub fn mate(&self, port: Port) -> Port {
        self.joint(port).mate
    }

    #[inline(always)]
    pub fn route_of(&self, node: u32) -> usize {
        self.locate(2 * node).route as usize
    }

    fn agrees_with<G: Gene>(&self, network: &Network, chromosome: Chromosome<'_, G>) -> bool {
        let routes = chromosome.routes().zip(network.problem.terminals());
        routes.enumerate().all(|(route, (cities, &[start, end]))| {
            let stops = || {
                [start]
                    .into_iter()
                    .chain(cities.iter().map(|city| city.node()))
                    .chain([end])
            };
            let costs = stops()
                .zip(stops().skip(1))
                .map(|(from, to)| network.problem.cost(from, to));
            costs.map(i64::from).sum::<i64>() == self.lengths[route]
                && network.problem.bounds().allows(cities.len())
        })
    }
}
