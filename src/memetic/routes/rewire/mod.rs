//! Prices and makes any exchange of edges in a [`Tour`], in time that depends on the number of
//! edges and not on the length of the routes. Edge exchange and edge assembly both build on it.
//!
//! Position `p` has a left port `2p` and a right port `2p + 1`. An edge joins two ports.

mod apply;
mod subtours;

use super::balance::Balance;
use super::network::Network;
use super::tour::Tour;

pub type Port = u32;

/// The port that this one is joined to in the unchanged tour.
#[inline]
pub fn facing(port: Port) -> Port {
    if port & 1 == 1 { port + 1 } else { port - 1 }
}

/// The position that the unchanged edge at this port leaves.
#[inline]
pub fn edge_at(port: Port) -> usize {
    (port as usize - 1) / 2
}

#[inline]
pub fn node_at(tour: &Tour, port: Port) -> u32 {
    tour.order[port as usize / 2]
}

const UNSEEN: u32 = u32::MAX;

/// A stretch of positions between two cuts.
#[derive(Clone, Copy)]
struct Piece {
    first: u32,
    last: u32,
    /// The salesman whose path it lies on. Subtours are numbered after the salesmen.
    group: u32,
}

/// A new route: some of `entries`.
#[derive(Clone)]
struct Path {
    salesman: u32,
    /// The route that its longest piece comes from.
    source: u32,
    entries: std::ops::Range<usize>,
    length: i64,
    cities: usize,
}

#[derive(Clone, Copy)]
struct Subtour {
    group: u32,
    cities: usize,
    length: i64,
}

#[derive(Default)]
pub struct Rewire {
    /// The port that each port is joined to now.
    mates: Vec<Port>,
    is_cut: Vec<bool>,
    cuts: Vec<u32>,
    pieces: Vec<Piece>,
    /// For the first and the last position of each piece, its index.
    piece_at: Vec<u32>,
    /// The port by which a path enters each of its pieces.
    entries: Vec<Port>,
    paths: Vec<Path>,
    /// Salesmen whose start has become the far end of another's path.
    displaced: Vec<u32>,
    subtours: Vec<Subtour>,
    new_order: Vec<u32>,
    new_sums: Vec<i64>,
}

impl Rewire {
    /// Forgets all joins.
    #[inline]
    pub fn clear(&mut self, tour: &Tour) {
        if self.piece_at.len() != tour.order.len() {
            self.mates = (0..2 * tour.order.len() as Port)
                .map(|port| facing(port.max(1)))
                .collect();
            self.is_cut = vec![false; tour.order.len()];
            self.piece_at = vec![0; tour.order.len()];
        }
        for cut in self.cuts.drain(..) {
            self.is_cut[cut as usize] = false;
            self.mates[2 * cut as usize + 1] = 2 * cut + 2;
            self.mates[2 * cut as usize + 2] = 2 * cut + 1;
        }
    }

    /// Joins two ports. The ports that they leave must be joined anew too.
    #[inline]
    pub fn join(&mut self, a: Port, b: Port) {
        for (port, mate) in [(a, b), (b, a)] {
            self.mates[port as usize] = mate;
            if !std::mem::replace(&mut self.is_cut[edge_at(port)], true) {
                self.cuts.push(edge_at(port) as u32);
            }
        }
    }

    /// Each cut edge, and each port's new mate once, as pairs of nodes: (removed, added).
    pub fn edges<'a>(
        &'a self,
        tour: &'a Tour,
    ) -> (
        impl Iterator<Item = [u32; 2]>,
        impl Iterator<Item = [u32; 2]>,
    ) {
        let removed = self
            .cuts
            .iter()
            .map(|&cut| [tour.order[cut as usize], tour.order[cut as usize + 1]]);
        let ports = self.cuts.iter().flat_map(|&cut| [2 * cut + 1, 2 * cut + 2]);
        let joins = ports
            .map(|port| [port, self.mates[port as usize]])
            .filter(|[port, mate]| port < mate);
        // An arc runs from a right port to a left one.
        let added = joins
            .map(|[a, b]| if a & 1 == 1 { [a, b] } else { [b, a] }.map(|port| node_at(tour, port)));
        (removed, added)
    }

    /// Follows the joins, and tells whether they give routes with no subtour.
    pub fn trace(&mut self, network: &Network, tour: &Tour) -> bool {
        self.cut_into_pieces(network, tour);
        self.entries.clear();
        self.paths.clear();
        self.displaced.clear();
        for index in 0..self.pieces.len() {
            let Piece { first, group, .. } = self.pieces[index];
            let node = tour.order[first as usize];
            if group == UNSEEN && node == network.start(tour.route[node as usize] as usize) {
                self.follow(network, tour, 2 * first, tour.route[node as usize]);
            }
        }
        // For each path from a start to a start there is one from an end to an end.
        while let Some(salesman) = self.displaced.pop() {
            let is_loose_end = |piece: &&Piece| {
                piece.group == UNSEEN && network.is_terminal(tour.order[piece.last as usize])
            };
            let Some(&Piece { last, .. }) = self.pieces.iter().find(is_loose_end) else {
                break;
            };
            self.follow(network, tour, 2 * last + 1, salesman);
        }
        self.entries.len() == self.pieces.len()
    }

    fn cut_into_pieces(&mut self, network: &Network, tour: &Tour) {
        self.cuts.sort_unstable();
        self.pieces.clear();
        let mut cuts = self.cuts.iter().copied().peekable();
        while let Some(&cut) = cuts.peek() {
            let (start, end) = tour.span(
                network,
                tour.route[tour.order[cut as usize] as usize] as usize,
            );
            let mut first = start as u32;
            while first <= end as u32 {
                let last = cuts.next_if(|&cut| cut < end as u32).unwrap_or(end as u32);
                self.piece_at[first as usize] = self.pieces.len() as u32;
                self.piece_at[last as usize] = self.pieces.len() as u32;
                self.pieces.push(Piece {
                    first,
                    last,
                    group: UNSEEN,
                });
                first = last + 1;
            }
        }
    }

    /// Marks the piece that `entry` leads into, and returns it with the port that leads out.
    #[inline]
    fn cross(&mut self, entry: Port, group: u32) -> (Piece, Port) {
        let piece = &mut self.pieces[self.piece_at[entry as usize / 2] as usize];
        piece.group = group;
        (
            *piece,
            if entry & 1 == 0 {
                2 * piece.last + 1
            } else {
                2 * piece.first
            },
        )
    }

    /// Walks from a terminal's outer port to the next terminal, and gives the path to `salesman`.
    fn follow(&mut self, network: &Network, tour: &Tour, outer: Port, salesman: u32) {
        let first_entry = self.entries.len();
        let mut entry = outer;
        let mut length = 0;
        let mut nodes = 0;
        let mut longest = (-1, 0);
        let far = loop {
            self.entries.push(entry);
            let (piece, exit) = self.cross(entry, salesman);
            let stretch = tour.sums[piece.last as usize] - tour.sums[piece.first as usize];
            length += stretch;
            longest = longest.max((stretch, piece.first));
            nodes += (piece.last - piece.first + 1) as usize;
            if nodes > 1 && network.is_terminal(node_at(tour, exit)) {
                break exit;
            }
            entry = self.mates[exit as usize];
            length += network.cost(node_at(tour, exit), node_at(tour, entry));
        };
        if far & 1 == 0 {
            self.displaced.push(tour.route[node_at(tour, far) as usize]);
        }
        if !network.has_one_depot {
            // The path may run between other salesmen's terminals.
            let start = network.start(salesman as usize);
            let end = network.end(salesman as usize);
            let [first, last] =
                [outer, far].map(|port| node_at(tour, self.mates[port as usize ^ 1]));
            length = match nodes {
                2 => network.cost(start, end),
                _ => {
                    length + network.cost(start, first) - network.cost(node_at(tour, outer), first)
                        + network.cost(last, end)
                        - network.cost(last, node_at(tour, far))
                }
            };
        }
        let source = tour.route[tour.order[longest.1 as usize] as usize];
        self.paths.push(Path {
            salesman,
            source,
            entries: first_entry..self.entries.len(),
            length,
            cities: nodes - 2,
        });
    }

    /// After a `trace` with no subtour: the change in cost, if the routes meet the bounds on
    /// cities.
    pub fn price(&mut self, network: &Network, tour: &Tour, balance: &Balance) -> Option<f64> {
        if network.has_one_depot && self.paths.len() > 1 {
            self.keep_salesmen_on_their_ground();
        }
        let mut weight = 0.0;
        let mut extra = 0;
        for path in &self.paths {
            if !network.problem.bounds().allows(path.cities) {
                return None;
            }
            weight += balance.weight_at(path.salesman as usize, path.length)
                - balance.weight(path.salesman as usize);
            extra += path.length - tour.lengths[path.salesman as usize];
        }
        Some(balance.change(weight, extra))
    }

    /// A bias belongs to the ground that a route covers, so a swap of first cities must not move
    /// it.
    fn keep_salesmen_on_their_ground(&mut self) {
        let is_first = |(index, path): (usize, &Path)| {
            self.paths[..index]
                .iter()
                .all(|other| other.source != path.source)
        };
        if self.paths.iter().enumerate().all(is_first) {
            self.paths
                .iter_mut()
                .for_each(|path| path.salesman = path.source);
        }
    }
}
