//! Prices and makes any exchange of edges in a [`Tour`], in time that depends on the number of
//! edges and not on the length of the routes. Edge exchange and edge assembly both build on it.
//!
//! Position `p` has a left port `2p` and a right port `2p + 1`. An edge joins two ports.

use super::balance::Balance;
use super::network::Network;
use super::tour::Tour;
use crate::memetic::tuning::{MERGE_NEIGHBOURS, MERGE_SLACK};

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

    /// After a `trace` that found subtours: joins each to its cheapest neighbour by exchanging two
    /// edges, the smallest first, and traces again. Gives up once that costs more than `allowance`.
    pub fn merge_subtours(
        &mut self,
        network: &Network,
        tour: &Tour,
        balance: &Balance,
        mut allowance: i64,
    ) -> bool {
        self.list_subtours(network, tour);
        while let Some(smallest) =
            (0..self.subtours.len()).min_by_key(|&index| self.subtours[index].cities)
        {
            let subtour = self.subtours.swap_remove(smallest);
            let Some((extra, own, other)) =
                self.cheapest_merge(network, tour, balance, subtour, allowance)
            else {
                return false;
            };
            allowance -= extra;
            let host = self.group_at(tour, other / 2);
            let own_mate = self.mates[own as usize];
            let other_mate = self.mates[other as usize];
            self.join(own, other);
            self.join(own_mate, other_mate);
            self.pieces
                .iter_mut()
                .filter(|piece| piece.group == subtour.group)
                .for_each(|piece| piece.group = host);
            let paths = self
                .paths
                .iter_mut()
                .map(|path| (path.salesman, &mut path.cities, &mut path.length));
            let subtours = self
                .subtours
                .iter_mut()
                .map(|other| (other.group, &mut other.cities, &mut other.length));
            if let Some((_, cities, length)) = paths.chain(subtours).find(|grown| grown.0 == host) {
                *cities += subtour.cities;
                *length += subtour.length + extra;
            }
        }
        self.trace(network, tour)
    }

    fn list_subtours(&mut self, network: &Network, tour: &Tour) {
        self.subtours.clear();
        for index in 0..self.pieces.len() {
            if self.pieces[index].group == UNSEEN {
                let mut subtour = Subtour {
                    group: (network.salesmen() + self.subtours.len()) as u32,
                    cities: 0,
                    length: 0,
                };
                let outset = 2 * self.pieces[index].first;
                let mut entry = outset;
                while subtour.cities == 0 || entry != outset {
                    let (piece, exit) = self.cross(entry, subtour.group);
                    entry = self.mates[exit as usize];
                    subtour.cities += (piece.last - piece.first + 1) as usize;
                    subtour.length +=
                        tour.sums[piece.last as usize] - tour.sums[piece.first as usize];
                    subtour.length += network.cost(node_at(tour, exit), node_at(tour, entry));
                }
                self.subtours.push(subtour);
            }
        }
    }

    #[inline]
    fn group_at(&self, tour: &Tour, position: u32) -> u32 {
        let piece = self
            .pieces
            .get(self.pieces.partition_point(|piece| piece.last < position));
        piece.filter(|piece| piece.first <= position).map_or_else(
            || tour.route[tour.order[position as usize] as usize],
            |piece| piece.group,
        )
    }

    /// What it costs in balance when a salesman takes on a subtour. Infinite if he may not.
    fn burden(
        &self,
        network: &Network,
        tour: &Tour,
        balance: &Balance,
        salesman: u32,
        subtour: Subtour,
    ) -> f64 {
        let (cities, length) = match self.paths.iter().find(|path| path.salesman == salesman) {
            Some(path) => (path.cities, path.length),
            None => {
                let (start, end) = tour.span(network, salesman as usize);
                (end - start - 1, tour.lengths[salesman as usize])
            }
        };
        if cities + subtour.cities > network.problem.bounds().max {
            return f64::INFINITY;
        }
        let weight_at = |length: i64| balance.weight_at(salesman as usize, length);
        balance.change(weight_at(length + subtour.length) - weight_at(length), 0)
    }

    /// The extra length, a port in the subtour, and the port outside to join it to.
    fn cheapest_merge(
        &self,
        network: &Network,
        tour: &Tour,
        balance: &Balance,
        subtour: Subtour,
        allowance: i64,
    ) -> Option<(i64, Port, Port)> {
        let burden = |salesman: u32| self.burden(network, tour, balance, salesman, subtour);
        let least_burden = self
            .paths
            .iter()
            .map(|path| burden(path.salesman))
            .fold(f64::MAX, f64::min);
        let mut cheapest = allowance;
        let mut found = None;
        let mut known = (UNSEEN, 0);
        let (own_sides, other_sides) = if network.is_symmetric {
            (0..2, 0..2)
        } else {
            (1..2, 0..1)
        };
        for piece in self
            .pieces
            .iter()
            .filter(|piece| piece.group == subtour.group)
        {
            for position in piece.first..=piece.last {
                let city = tour.order[position as usize];
                for own in own_sides.clone().map(|side| 2 * position + side) {
                    let mate = self.mates[own as usize];
                    let left = node_at(tour, mate);
                    let freed = if mate == facing(own) {
                        tour.step(edge_at(own))
                    } else {
                        network.cost(city, left)
                    };
                    for neighbour in network.after(city).iter().take(MERGE_NEIGHBOURS) {
                        let opened = i64::from(neighbour.cost) - freed;
                        if opened >= cheapest.max(0) + (network.unit * MERGE_SLACK) as i64 {
                            break;
                        }
                        let there = tour.position[neighbour.city as usize];
                        if (piece.first..=piece.last).contains(&there) {
                            continue;
                        }
                        let host = self.group_at(tour, there);
                        if host == subtour.group {
                            continue;
                        }
                        if host != known.0 {
                            let is_salesman = (host as usize) < network.salesmen();
                            known = (
                                host,
                                if is_salesman {
                                    (burden(host) - least_burden).clamp(0.0, 1e15) as i64
                                } else {
                                    0
                                },
                            );
                        }
                        for other in other_sides
                            .clone()
                            .map(|side| 2 * there + side)
                            .filter(|_| known.1 < 4 * allowance)
                        {
                            let also_left = node_at(tour, self.mates[other as usize]);
                            let extra = opened + network.cost(also_left, left)
                                - network.cost(also_left, neighbour.city);
                            if extra + known.1 < cheapest {
                                cheapest = extra + known.1;
                                found = Some((extra, own, other));
                            }
                        }
                    }
                }
            }
        }
        found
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

    /// After a `trace` with no subtour: makes the change.
    pub fn apply(&mut self, network: &Network, tour: &mut Tour, balance: &mut Balance) {
        self.paths.sort_unstable_by_key(|path| path.salesman);
        let lowest = self.paths[0].salesman as usize;
        let highest = self.paths[self.paths.len() - 1].salesman as usize;
        self.new_order.clear();
        self.new_sums.clear();
        let first = if lowest == highest {
            // Within one route, only what lies between the outermost cuts moves.
            let first = self.cuts[0] as usize;
            self.append(network, tour, first..first + 1, false);
            (1..self.entries.len() - 1).for_each(|entry| self.append_piece(network, tour, entry));
            let last = self.cuts[self.cuts.len() - 1] as usize + 1;
            self.append(network, tour, last..last + 1, false);
            first
        } else {
            self.append_routes(network, tour, lowest..=highest);
            tour.span(network, lowest).0
        };
        let range = first..first + self.new_order.len();
        let base = tour.sums[first];
        let old_end = tour.sums[range.end - 1];
        tour.order[range.clone()].copy_from_slice(&self.new_order);
        tour.sums[range.clone()]
            .iter_mut()
            .zip(&self.new_sums)
            .for_each(|(sum, new)| *sum = base + new);
        let shift = tour.sums[range.end - 1] - old_end;
        tour.sums[range.end..]
            .iter_mut()
            .for_each(|sum| *sum += shift);
        tour.index_range(network, range, lowest);
        self.paths
            .iter()
            .for_each(|path| tour.measure(network, path.salesman as usize));
        debug_assert!(
            self.paths
                .iter()
                .all(|path| path.length == tour.lengths[path.salesman as usize])
        );
        balance.update(
            self.paths.iter().map(|path| path.salesman as usize),
            &tour.lengths,
        );
    }

    fn append_routes(
        &mut self,
        network: &Network,
        tour: &Tour,
        routes: std::ops::RangeInclusive<usize>,
    ) {
        let mut next_path = 0;
        for route in routes {
            self.new_sums
                .push(self.new_sums.last().copied().unwrap_or(0));
            self.new_order.push(network.start(route));
            if self.paths[next_path].salesman as usize == route {
                self.paths[next_path]
                    .entries
                    .clone()
                    .for_each(|entry| self.append_piece(network, tour, entry));
                next_path += 1;
            } else {
                let (start, end) = tour.span(network, route);
                self.append(network, tour, start + 1..end, false);
            }
            let end = tour.position_of(network.end(route));
            self.append(network, tour, end..end + 1, false);
        }
    }

    /// Appends a piece's cities, without its terminal.
    fn append_piece(&mut self, network: &Network, tour: &Tour, entry: usize) {
        let port = self.entries[entry];
        let Piece { first, last, .. } = self.pieces[self.piece_at[port as usize / 2] as usize];
        let skip = |position: u32| usize::from(network.is_terminal(tour.order[position as usize]));
        self.append(
            network,
            tour,
            first as usize + skip(first)..last as usize + 1 - skip(last),
            port & 1 == 1,
        );
    }

    fn append(
        &mut self,
        network: &Network,
        tour: &Tour,
        range: std::ops::Range<usize>,
        is_reversed: bool,
    ) {
        if range.is_empty() {
            return;
        }
        let head = if is_reversed {
            range.end - 1
        } else {
            range.start
        };
        let tail = self.new_order.last().zip(self.new_sums.last());
        let base = tail.map_or(0, |(&node, sum)| sum + network.cost(node, tour.order[head]));
        let nodes = &tour.order[range.clone()];
        let sums = &tour.sums[range];
        let origin = tour.sums[head];
        if is_reversed {
            self.new_order.extend(nodes.iter().rev());
            self.new_sums
                .extend(sums.iter().rev().map(|sum| base + origin - sum));
        } else {
            self.new_order.extend_from_slice(nodes);
            self.new_sums
                .extend(sums.iter().map(|sum| base + sum - origin));
        }
    }
}
