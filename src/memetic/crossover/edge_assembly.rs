//! Edge assembly crossover (Nagata and Kobayashi), with several salesmen.
//!
//! The edges in which two parents differ fall into cycles that take an edge of each in turn. A
//! child is one parent with some of these cycles exchanged, and any subtours merged.

use super::edge_counts::EdgeCounts;
use crate::memetic::routes::balance::Balance;
use crate::memetic::routes::network::Network;
use crate::memetic::routes::rewire::{Port, Rewire, facing};
use crate::memetic::routes::tour::Tour;
use crate::population::Chromosome;
use crate::random::Random;

const NONE: u32 = u32::MAX;
const OWN: usize = 0;
const MATE: usize = 1;

/// An edge that only one parent has, with its ends in the order of that parent's route.
#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    /// For each end, the next half-edge of the same parent at the same place.
    siblings: [u32; 2],
    is_used: bool,
}

#[derive(Default)]
pub struct EdgeAssembly {
    /// The places before and after each city in the mate.
    mate_sides: Vec<[u32; 2]>,
    edges: Vec<Edge>,
    /// For each place and parent, its first half-edge: twice the edge's index, plus the end.
    heads: Vec<[u32; 2]>,
    /// The walk so far, as half-edges by which it leaves each place.
    walk: Vec<u32>,
    /// For each place, where the walk last left it by an edge of each parent.
    left_at: Vec<[u32; 2]>,
    /// The cycles, as the own edges in the direction in which the cycle runs through them.
    cycle_edges: Vec<[u32; 2]>,
    cycles: Vec<std::ops::Range<usize>>,
}

/// What decides whether a cycle is taken.
pub struct Selection<'a> {
    pub counts: &'a EdgeCounts,
    /// The cost of a unit of lost entropy.
    pub diversity_price: f64,
    /// How much longer a cycle may make the total, for the sake of balance.
    pub slack: f64,
}

impl EdgeAssembly {
    /// Finds the cycles between `tour` and `mate`, in a random order.
    pub fn decompose(
        &mut self,
        network: &Network,
        tour: &Tour,
        mate: Chromosome<'_>,
        random: &mut Random,
    ) {
        self.list_differences(network, tour, mate);
        self.cycle_edges.clear();
        self.cycles.clear();
        let count = self.edges.len();
        let offset = random.below(self.edges.len());
        for edge in (offset..count).chain(0..offset) {
            self.walk_from(network, network.place(self.edges[edge].ends[0]), random);
        }
        for edge in &self.edges {
            edge.ends
                .iter()
                .for_each(|&end| self.heads[network.place(end) as usize] = [NONE; 2]);
        }
        random.shuffle(&mut self.cycles);
    }

    fn list_differences(&mut self, network: &Network, tour: &Tour, mate: Chromosome<'_>) {
        self.mate_sides.resize(network.len(), [NONE; 2]);
        self.heads.resize(network.len(), [NONE; 2]);
        self.left_at.resize(network.len(), [NONE; 2]);
        self.edges.clear();
        for (cities, &[start, end]) in mate.routes().zip(network.problem.terminals()) {
            let mut previous = start;
            for (index, &city) in cities.iter().enumerate() {
                self.mate_sides[city as usize] =
                    [previous, cities.get(index + 1).copied().unwrap_or(end)];
                previous = city;
            }
        }
        // Each edge that both have is struck from `mate_sides`, so what stays is the mate's alone.
        for route in 0..network.salesmen() {
            let (first, last) = tour.span(network, route);
            for arc in tour.order[first..=last].windows(2) {
                let from = arc[0];
                let to = arc[1];
                let is_shared =
                    self.strike(network, from, to, 1) | self.strike(network, to, from, 0);
                if !is_shared {
                    self.add_edge(network, OWN, [from, to]);
                }
            }
        }
        for (salesman, cities) in mate.routes().enumerate() {
            let mut previous = network.start(salesman);
            let end = network.end(salesman);
            for &city in cities {
                if self.mate_sides[city as usize][0] != NONE {
                    self.add_edge(network, MATE, [previous, city]);
                }
                previous = city;
            }
            if cities.is_empty() || self.mate_sides[previous as usize][1] != NONE {
                self.add_edge(network, MATE, [previous, end]);
            }
        }
    }

    /// Strikes `other` from the side of `node` where it is expected or, if direction does not
    /// matter, from the other side.
    #[inline]
    fn strike(&mut self, network: &Network, node: u32, other: u32, side: usize) -> bool {
        let sides = &mut self.mate_sides[node as usize];
        let place = network.place(other);
        let side = if sides[side] != place && network.is_symmetric {
            1 - side
        } else {
            side
        };
        let is_there = sides[side] == place;
        sides[side] = if is_there { NONE } else { sides[side] };
        is_there
    }

    fn add_edge(&mut self, network: &Network, parent: usize, ends: [u32; 2]) {
        let mut siblings = [NONE; 2];
        for end in 0..2 {
            // With asymmetric costs the walk takes own arcs backwards and the mate's forwards.
            if network.is_symmetric || end != parent {
                let head = &mut self.heads[network.place(ends[end]) as usize][parent];
                siblings[end] = std::mem::replace(head, (2 * self.edges.len() + end) as u32);
            }
        }
        self.edges.push(Edge {
            ends,
            siblings,
            is_used: false,
        });
    }

    /// One of the unused half-edges of `parent` at `place`, each as likely.
    fn pick(&mut self, place: u32, parent: usize, random: &mut Random) -> Option<u32> {
        let mut half = self.heads[place as usize][parent];
        let mut seen = 0;
        let mut picked = None;
        while half != NONE {
            let edge = &self.edges[half as usize / 2];
            if !edge.is_used {
                seen += 1;
                picked = if seen == 1 || random.below(seen) == 0 {
                    Some(half)
                } else {
                    picked
                };
            }
            half = edge.siblings[half as usize & 1];
        }
        picked.inspect(|&half| self.edges[half as usize / 2].is_used = true)
    }

    fn end_of(&self, half: u32) -> u32 {
        self.edges[half as usize / 2].ends[half as usize & 1]
    }

    /// Walks on edges of each parent in turn, and splits off a cycle whenever one closes.
    fn walk_from(&mut self, network: &Network, mut place: u32, random: &mut Random) {
        while let Some(half) = self.pick(place, self.walk.len() & 1, random) {
            self.left_at[place as usize][self.walk.len() & 1] = self.walk.len() as u32;
            self.walk.push(half);
            place = network.place(self.end_of(half ^ 1));
            let opened = self.left_at[place as usize][self.walk.len() & 1];
            if opened != NONE {
                let first = self.cycle_edges.len();
                for index in (opened as usize..self.walk.len()).filter(|index| index & 1 == OWN) {
                    self.cycle_edges.push([
                        self.end_of(self.walk[index]),
                        self.end_of(self.walk[index] ^ 1),
                    ]);
                }
                if self.cycle_edges.len() - first > 1 {
                    self.cycles.push(first..self.cycle_edges.len());
                }
                self.shorten_walk(network, opened as usize);
            }
        }
        self.shorten_walk(network, 0);
    }

    fn shorten_walk(&mut self, network: &Network, length: usize) {
        for index in length..self.walk.len() {
            let place = network.place(self.end_of(self.walk[index]));
            self.left_at[place as usize][index & 1] = NONE;
        }
        self.walk.truncate(length);
    }

    /// Exchanges each cycle whose gain outweighs the diversity that it costs.
    pub fn assemble(
        &mut self,
        network: &Network,
        tour: &mut Tour,
        balance: &mut Balance,
        rewire: &mut Rewire,
        selection: &Selection<'_>,
    ) {
        for cycle in &self.cycles {
            let removed = &self.cycle_edges[cycle.clone()];
            let added = || {
                (0..removed.len())
                    .map(|index| [removed[index][1], removed[(index + 1) % removed.len()][0]])
            };
            let in_order = || removed.iter().map(|&[entered, left]| [left, entered]);
            let cost_of = |[from, to]: [u32; 2]| network.cost(from, to);
            let gain =
                (in_order().map(cost_of).sum::<i64>() - added().map(cost_of).sum::<i64>()) as f64;
            if gain + selection.slack <= 0.0 {
                continue;
            }
            let loss = selection.diversity_price
                * selection.counts.loss(network, in_order(), added()).max(0.0);
            let allowance = gain + selection.slack - loss;
            if allowance <= 0.0 || !join_cycle(network, tour, rewire, removed) {
                continue;
            }
            if !rewire.trace(network, tour)
                && !rewire.merge_subtours(network, tour, balance, allowance as i64)
            {
                continue;
            }
            let Some(change) = rewire
                .price(network, tour, balance)
                .filter(|&change| change < -1e-6)
            else {
                continue;
            };
            let (removed, added) = rewire.edges(tour);
            if change + selection.diversity_price * selection.counts.loss(network, removed, added)
                < 0.0
            {
                rewire.apply(network, tour, balance);
            }
        }
    }
}

/// Sets up a cycle's joins. Fails when an earlier exchange has taken one of its edges.
fn join_cycle(network: &Network, tour: &Tour, rewire: &mut Rewire, removed: &[[u32; 2]]) -> bool {
    let entry_port = |&[entered, left]: &[u32; 2]| -> Option<Port> {
        let here = tour.position[entered as usize];
        let there = tour.position[left as usize];
        let is_edge =
            here.abs_diff(there) == 1 && tour.route[entered as usize] == tour.route[left as usize];
        (is_edge && (network.is_symmetric || there < here))
            .then_some(2 * here + Port::from(there > here))
    };
    rewire.clear(tour);
    let Some(mut previous) = entry_port(&removed[removed.len() - 1]) else {
        return false;
    };
    for edge in removed {
        let Some(port) = entry_port(edge) else {
            return false;
        };
        rewire.join(facing(previous), port);
        previous = port;
    }
    true
}
