//! Edge assembly crossover (Nagata and Kobayashi), with several salesmen.
//!
//! The edges in which two parents differ fall into cycles that take an edge of each in turn. A
//! child is one parent with some of these cycles exchanged, and any subtours merged.

use super::edge_counts::EdgeCounts;
use super::lone_sides;
use crate::operators::routes::network::Network;
use crate::operators::routes::rewire::Rewire;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::operators::routes::tour::{Port, Tour, node_of};
use crate::population::{Chromosome, Gene};
use crate::random::Random;
use crate::simd::{filled_large, reserve_large};

const NONE: u32 = u32::MAX;
const OWN: usize = 0;
const MATE: usize = 1;

/// An edge that only one parent has, from its earlier port to its later one.
#[derive(Clone, Copy)]
struct Edge {
    ends: [Port; 2],
    /// For each end, the next half-edge of the same parent at the same site.
    siblings: [u32; 2],
    is_used: bool,
}

#[derive(Default)]
pub struct EdgeAssembly {
    edges: Vec<Edge>,
    /// For each site and parent, its first half-edge: twice the edge's index, plus the end.
    heads: Vec<[u32; 2]>,
    /// The walk so far, as half-edges by which it leaves each site.
    walk: Vec<u32>,
    /// For each site, where the walk last left it by an edge of each parent.
    left_at: Vec<[u32; 2]>,
    /// The cycles, as the own edges in the direction in which the cycle runs through them.
    cycle_edges: Vec<[Port; 2]>,
    cycles: Vec<std::ops::Range<usize>>,
}

/// What decides whether a cycle is taken.
pub struct Selection<'a> {
    /// None puts no price on diversity.
    pub counts: Option<&'a EdgeCounts>,
    /// The cost of a unit of lost entropy.
    pub diversity_price: f64,
    /// How much longer a cycle may make the total, for the sake of balance.
    pub slack: f64,
}

impl Selection<'_> {
    #[inline]
    fn loss(
        &self,
        network: &Network,
        removed: impl Iterator<Item = [u32; 2]>,
        added: impl Iterator<Item = [u32; 2]>,
    ) -> f64 {
        let entropy = |counts: &EdgeCounts| counts.loss(network, removed, added);
        self.diversity_price * self.counts.map_or(0.0, entropy)
    }
}

impl EdgeAssembly {
    /// Finds the cycles between a tour that has just been loaded and `mate`, in a random order. It
    /// stops at `most`.
    pub fn decompose<G: Gene>(
        &mut self,
        network: &Network,
        tour: &Tour,
        mate: Chromosome<'_, G>,
        most: usize,
        random: &mut Random,
    ) {
        self.list_differences(network, tour, mate);
        self.cycle_edges.clear();
        self.cycles.clear();
        let count = self.edges.len();
        let offset = random.below(self.edges.len());
        for edge in (offset..count).chain(0..offset) {
            if self.cycles.len() >= most {
                break;
            }
            self.walk_from(
                network,
                site_of(network, self.edges[edge].ends[0]),
                most,
                random,
            );
        }
        for edge in &self.edges {
            edge.ends
                .iter()
                .for_each(|&end| self.heads[site_of(network, end) as usize] = [NONE; 2]);
        }
        random.shuffle(&mut self.cycles);
    }

    fn list_differences<G: Gene>(
        &mut self,
        network: &Network,
        tour: &Tour,
        mate: Chromosome<'_, G>,
    ) {
        if self.heads.is_empty() {
            self.heads = filled_large([NONE; 2], network.len());
            self.left_at = filled_large([NONE; 2], network.len());
            reserve_large(&mut self.edges, network.len() / 2);
        }
        self.edges.clear();
        for (salesman, places) in mate.routes().enumerate() {
            let start = network.start(salesman);
            let end = network.end(salesman);
            if tour.sizes[salesman] == 0 {
                self.add_edge(network, OWN, [2 * start + 1, 2 * end]);
            }
            let mut nodes = places.iter().map(|place| network.node_at(place.node()));
            let Some(mut city) = nodes.next() else {
                self.add_edge(network, MATE, [2 * start + 1, 2 * end]);
                continue;
            };
            let mut previous = start;
            for next in nodes.chain([end]) {
                self.compare_at(network, tour, city, [previous, next]);
                (previous, city) = (city, next);
            }
        }
    }

    /// Adds the edges at a city that only one parent has, each at the lower of its nodes.
    #[inline(always)]
    fn compare_at(&mut self, network: &Network, tour: &Tour, city: u32, in_mate: [u32; 2]) {
        let own = [tour.mate(2 * city), tour.mate(2 * city + 1)];
        let sites = [
            [site_of(network, own[0]), site_of(network, own[1])],
            [network.site(in_mate[0]), network.site(in_mate[1])],
        ];
        let Some(is_lone) = lone_sides(sites, network.is_symmetric) else {
            return;
        };
        for (parent, mates) in [(OWN, own), (MATE, [2 * in_mate[0] + 1, 2 * in_mate[1]])] {
            if is_lone[parent][0] && city < node_of(mates[0]) {
                self.add_edge(network, parent, [mates[0], 2 * city]);
            }
            if is_lone[parent][1] && city < node_of(mates[1]) {
                self.add_edge(network, parent, [2 * city + 1, mates[1]]);
            }
        }
    }

    fn add_edge(&mut self, network: &Network, parent: usize, ends: [Port; 2]) {
        let mut siblings = [NONE; 2];
        for end in 0..2 {
            // With asymmetric costs the walk takes own arcs backwards and the mate's forwards.
            if network.is_symmetric || end != parent {
                let head = &mut self.heads[site_of(network, ends[end]) as usize][parent];
                siblings[end] = std::mem::replace(head, (2 * self.edges.len() + end) as u32);
            }
        }
        self.edges.push(Edge {
            ends,
            siblings,
            is_used: false,
        });
    }

    /// One of the unused half-edges of `parent` at `site`, each as likely.
    fn pick(&mut self, site: u32, parent: usize, random: &mut Random) -> Option<u32> {
        let mut half = self.heads[site as usize][parent];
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

    fn end_of(&self, half: u32) -> Port {
        self.edges[half as usize / 2].ends[half as usize & 1]
    }

    /// Walks on edges of each parent in turn, and splits off a cycle whenever one closes.
    fn walk_from(&mut self, network: &Network, mut site: u32, most: usize, random: &mut Random) {
        while let Some(half) = self.pick(site, self.walk.len() & 1, random) {
            self.left_at[site as usize][self.walk.len() & 1] = self.walk.len() as u32;
            self.walk.push(half);
            site = site_of(network, self.end_of(half ^ 1));
            let opened = self.left_at[site as usize][self.walk.len() & 1];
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
                if self.cycles.len() >= most {
                    break;
                }
            }
        }
        self.shorten_walk(network, 0);
    }

    fn shorten_walk(&mut self, network: &Network, length: usize) {
        for index in length..self.walk.len() {
            let site = site_of(network, self.end_of(self.walk[index]));
            self.left_at[site as usize][index & 1] = NONE;
        }
        self.walk.truncate(length);
    }

    /// Exchanges each cycle whose gain outweighs the diversity that it costs, and shows each
    /// exchange to `on_exchange`.
    pub fn assemble(
        &mut self,
        network: &Network,
        tour: &mut Tour,
        balance: &mut SmoothMax,
        rewire: &mut Rewire,
        selection: &Selection<'_>,
        mut on_exchange: impl FnMut(&Rewire),
    ) {
        for cycle in &self.cycles {
            let removed = &self.cycle_edges[cycle.clone()];
            let added = || {
                (0..removed.len()).map(|index| {
                    [removed[index][1], removed[(index + 1) % removed.len()][0]].map(node_of)
                })
            };
            let in_order = || {
                removed
                    .iter()
                    .map(|&[entered, left]| [left, entered].map(node_of))
            };
            let freed = removed
                .iter()
                .map(|edge| i64::from(tour.joint(edge[0]).travel));
            let spent = added().map(|[from, to]| network.travel.between(from, to));
            let gain = (freed.sum::<i64>() - spent.sum::<i64>()) as f64;
            if gain + selection.slack <= 0.0 {
                continue;
            }
            let loss = selection.loss(network, in_order(), added()).max(0.0);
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
            if change + selection.loss(network, rewire.removed(), rewire.added()) < 0.0 {
                on_exchange(rewire);
                rewire.apply(network, tour, balance);
            }
        }
    }

    /// Leaves one cycle's exchange in `rewire`, whatever it costs, and the tour as it is. False if
    /// there is no such cycle, or if it gives no routes within the bounds on cities.
    pub fn single(
        &self,
        cycle: usize,
        network: &Network,
        tour: &Tour,
        balance: &SmoothMax,
        rewire: &mut Rewire,
    ) -> bool {
        const ANY_COST: i64 = 1 << 48;
        self.cycles.get(cycle).is_some_and(|cycle| {
            join_cycle(network, tour, rewire, &self.cycle_edges[cycle.clone()])
                && (rewire.trace(network, tour)
                    || rewire.merge_subtours(network, tour, balance, ANY_COST))
                && rewire.keeps_bounds(network)
        })
    }
}

/// Sets up a cycle's joins. Fails when an earlier exchange has taken one of its edges.
fn join_cycle(network: &Network, tour: &Tour, rewire: &mut Rewire, removed: &[[Port; 2]]) -> bool {
    if removed
        .iter()
        .any(|&[entered, left]| tour.mate(entered) != left)
    {
        return false;
    }
    rewire.clear(network);
    let mut left = removed[removed.len() - 1][1];
    for edge in removed {
        rewire.join(network, tour, left, edge[0]);
        left = edge[1];
    }
    true
}

#[inline(always)]
fn site_of(network: &Network, port: Port) -> u32 {
    network.site(node_of(port))
}
