//! Prices and makes any exchange of edges in a [`Tour`], in time that depends on the number of
//! edges and not on the length of the routes. Edge exchange and edge assembly both build on it.

mod apply;
mod subtours;

use super::network::Network;
use super::tour::{Port, Position, Tour, node_of};
use crate::operators::routes::smooth_max::SmoothMax;

const UNSEEN: u32 = u32::MAX;
const UNCHANGED: Port = Port::MAX;

/// Orders all nodes: by their route, and then along it.
#[inline]
fn key_of(route: u32, rank: u32) -> u64 {
    u64::from(route) << 32 | u64::from(rank)
}

/// What the exchange says of a port.
#[derive(Clone, Copy)]
struct Overlay {
    mate: Port,
    /// If the port ends a piece: twice its index, plus 1 for the later end.
    piece_end: u32,
}

/// A removed edge.
#[derive(Clone, Copy)]
struct Cut {
    /// That of the earlier node.
    key: u64,
    /// In the order of the route, with the length up to each.
    ports: [Port; 2],
    sums: [i64; 2],
}

/// A stretch of a route between two cuts.
#[derive(Clone, Copy)]
struct Piece {
    /// The outer ports of its first and its last node, and their keys.
    ends: [Port; 2],
    keys: [u64; 2],
    length: i64,
    /// The salesman whose path it lies on. Subtours are numbered after the salesmen.
    group: u32,
}

#[derive(Clone, Copy)]
struct PieceEnd {
    port: Port,
    key: u64,
    /// The route's length up to here.
    sum: i64,
}

impl PieceEnd {
    fn new(port: Port, key: u64, sum: i64) -> Self {
        Self { port, key, sum }
    }
}

impl Piece {
    #[inline]
    fn nodes(&self) -> usize {
        (self.keys[1] - self.keys[0]) as usize + 1
    }

    #[inline]
    fn route(&self) -> u32 {
        (self.keys[0] >> 32) as u32
    }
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
    overlay: Vec<Overlay>,
    cuts: Vec<Cut>,
    pieces: Vec<Piece>,
    /// The port by which a path enters each of its pieces.
    entries: Vec<Port>,
    paths: Vec<Path>,
    /// Salesmen whose start has become the far end of another's path.
    displaced: Vec<u32>,
    subtours: Vec<Subtour>,
    stretches: Vec<[Port; 2]>,
}

impl Rewire {
    /// Forgets all joins.
    #[inline]
    pub fn clear(&mut self, network: &Network) {
        self.overlay.resize(
            2 * network.len(),
            Overlay {
                mate: UNCHANGED,
                piece_end: 0,
            },
        );
        for port in self.cuts.drain(..).flat_map(|cut| cut.ports) {
            self.overlay[port as usize].mate = UNCHANGED;
        }
    }

    /// Joins two ports. The ports that they leave must be joined anew too.
    #[inline]
    pub fn join(&mut self, network: &Network, tour: &Tour, a: Port, b: Port) {
        for (port, mate) in [(a, b), (b, a)] {
            if self.overlay[port as usize].mate == UNCHANGED {
                self.cut(network, tour, port);
            }
            self.overlay[port as usize].mate = mate;
        }
    }

    #[inline(always)]
    fn cut(&mut self, network: &Network, tour: &Tour, port: Port) {
        let joint = tour.joint(port);
        let Position {
            route,
            rank,
            sum,
            faces_end,
        } = tour.locate(port);
        let [tail, head] = if faces_end {
            [port, joint.mate]
        } else {
            [joint.mate, port]
        };
        let cost =
            i64::from(joint.travel) + network.travel.potentials(node_of(tail), node_of(head));
        self.overlay[joint.mate as usize].mate = port;
        self.cuts.push(match faces_end {
            true => Cut {
                key: key_of(route, rank),
                ports: [port, joint.mate],
                sums: [sum, sum + cost],
            },
            false => Cut {
                key: key_of(route, rank - 1),
                ports: [joint.mate, port],
                sums: [sum - cost, sum],
            },
        });
    }

    /// The port that this one is joined to now.
    #[inline]
    fn mate(&self, tour: &Tour, port: Port) -> Port {
        match self.overlay[port as usize].mate {
            UNCHANGED => tour.mate(port),
            mate => mate,
        }
    }

    /// The cut edges, as pairs of nodes.
    pub fn removed(&self) -> impl Iterator<Item = [u32; 2]> {
        self.cuts.iter().map(|cut| cut.ports.map(node_of))
    }

    /// The new edges, each in its direction if that matters.
    pub fn added(&self) -> impl Iterator<Item = [u32; 2]> {
        let ports = self.cuts.iter().flat_map(|cut| cut.ports);
        ports
            .map(|port| [port, self.overlay[port as usize].mate])
            .filter(|[port, mate]| port < mate)
            .map(|[a, b]| if a & 1 == 1 { [a, b] } else { [b, a] }.map(node_of))
    }

    /// Follows the joins, and tells whether they give routes with no subtour.
    pub fn trace(&mut self, network: &Network, tour: &Tour) -> bool {
        self.cut_into_pieces(network, tour);
        self.entries.clear();
        self.paths.clear();
        self.displaced.clear();
        let is_loose = |piece: &Piece, end: usize| {
            piece.group == UNSEEN && network.is_terminal(node_of(piece.ends[end]))
        };
        for index in 0..self.pieces.len() {
            let piece = &self.pieces[index];
            if piece.group == UNSEEN && piece.ends[0] == 2 * network.start(piece.route() as usize) {
                self.follow(network, tour, piece.ends[0], piece.route());
            }
        }
        // For each path from a start to a start there is one from an end to an end.
        while let Some(salesman) = self.displaced.pop() {
            let Some(piece) = self.pieces.iter().find(|piece| is_loose(piece, 1)) else {
                break;
            };
            self.follow(network, tour, piece.ends[1], salesman);
        }
        self.entries.len() == self.pieces.len()
    }

    fn cut_into_pieces(&mut self, network: &Network, tour: &Tour) {
        self.cuts.sort_unstable_by_key(|cut| cut.key);
        self.pieces.clear();
        for cuts in self.cuts.chunk_by(|a, b| a.key >> 32 == b.key >> 32) {
            let route = (cuts[0].key >> 32) as usize;
            let mut first = PieceEnd::new(2 * network.start(route), key_of(route as u32, 0), 0);
            let mut close = |last: PieceEnd, next: PieceEnd| {
                let index = self.pieces.len() as u32;
                self.overlay[first.port as usize].piece_end = 2 * index;
                self.overlay[last.port as usize].piece_end = 2 * index + 1;
                self.pieces.push(Piece {
                    ends: [first.port, last.port],
                    keys: [first.key, last.key],
                    length: last.sum - first.sum,
                    group: UNSEEN,
                });
                first = next;
            };
            for cut in cuts {
                close(
                    PieceEnd::new(cut.ports[0], cut.key, cut.sums[0]),
                    PieceEnd::new(cut.ports[1], cut.key + 1, cut.sums[1]),
                );
            }
            let key = key_of(route as u32, tour.sizes[route] as u32 + 1);
            let end = PieceEnd::new(2 * network.end(route) + 1, key, tour.lengths[route]);
            close(end, end);
        }
    }

    /// Marks the piece that `entry` leads into, and returns it with the port that leads out.
    #[inline]
    fn cross(&mut self, entry: Port, group: u32) -> (Piece, Port) {
        let end = self.overlay[entry as usize].piece_end as usize;
        let piece = &mut self.pieces[end / 2];
        piece.group = group;
        (*piece, piece.ends[!end & 1])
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
            length += piece.length;
            longest = longest.max((piece.length, piece.route()));
            nodes += piece.nodes();
            if nodes > 1 && network.is_terminal(node_of(exit)) {
                break exit;
            }
            entry = self.overlay[exit as usize].mate;
            length += network.cost(node_of(exit), node_of(entry));
        };
        if far & 1 == 0 {
            self.displaced.push(network.salesman_at(node_of(far)));
        }
        if !network.has_one_depot {
            // The path may run between other salesmen's terminals.
            let start = network.start(salesman as usize);
            let end = network.end(salesman as usize);
            let [first, last] = [outer, far].map(|port| node_of(self.mate(tour, port ^ 1)));
            length = match nodes {
                2 => network.cost(start, end),
                _ => {
                    length + network.cost(start, first) - network.cost(node_of(outer), first)
                        + network.cost(last, end)
                        - network.cost(last, node_of(far))
                }
            };
        }
        let (_, source) = longest;
        self.paths.push(Path {
            salesman,
            source,
            entries: first_entry..self.entries.len(),
            length,
            cities: nodes - 2,
        });
    }

    #[inline]
    pub fn keeps_bounds(&self, network: &Network) -> bool {
        let bounds = network.problem.bounds();
        self.paths.iter().all(|path| bounds.allows(path.cities))
    }

    /// After a `trace` with no subtour: the change in cost, if the routes meet the bounds on
    /// cities.
    pub fn price(&mut self, network: &Network, tour: &Tour, balance: &SmoothMax) -> Option<f64> {
        if !self.keeps_bounds(network) {
            return None;
        }
        if network.has_one_depot && self.paths.len() > 1 {
            self.keep_salesmen_on_their_ground();
        }
        let mut weight = 0.0;
        let mut extra = 0;
        for path in &self.paths {
            weight += balance.weight_at(path.salesman as usize, path.length)
                - balance.weight(path.salesman as usize);
            extra += path.length - tour.lengths[path.salesman as usize];
        }
        Some(balance.change(weight, extra))
    }

    /// A multiplier belongs to the ground that a route covers, so a swap of first cities must not
    /// move it.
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
