//! Merges the subtours that an exchange of edges has left.

use super::{Piece, Rewire, Subtour, UNSEEN, key_of};
use crate::operators::routes::network::Network;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::operators::routes::tour::{Port, Tour, node_of};
use crate::operators::tuning::{MERGE_NEIGHBOURS, MERGE_REACH, MERGE_SLACK};

impl Rewire {
    /// After a `trace` that found subtours: joins each to its cheapest neighbour by exchanging two
    /// edges, the smallest first, and traces again. Gives up once that costs more than `allowance`.
    pub fn merge_subtours(
        &mut self,
        network: &Network,
        tour: &Tour,
        balance: &SmoothMax,
        mut allowance: i64,
    ) -> bool {
        self.list_subtours(network);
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
            let host = self.group_at(key_at(tour, node_of(other)));
            let own_mate = self.mate(tour, own);
            let other_mate = self.mate(tour, other);
            self.join(network, tour, own, other);
            self.join(network, tour, own_mate, other_mate);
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
            if let Some((_, cities, length)) =
                paths.chain(subtours).find(|&(group, ..)| group == host)
            {
                *cities += subtour.cities;
                *length += subtour.length + extra;
            }
        }
        self.trace(network, tour)
    }

    fn list_subtours(&mut self, network: &Network) {
        self.subtours.clear();
        for index in 0..self.pieces.len() {
            if self.pieces[index].group == UNSEEN {
                let mut subtour = Subtour {
                    group: (network.salesmen() + self.subtours.len()) as u32,
                    cities: 0,
                    length: 0,
                };
                let outset = self.pieces[index].ends[0];
                let mut entry = outset;
                while subtour.cities == 0 || entry != outset {
                    let (piece, exit) = self.cross(entry, subtour.group);
                    entry = self.overlay[exit as usize].mate;
                    subtour.cities += piece.nodes();
                    subtour.length += piece.length + network.cost(node_of(exit), node_of(entry));
                }
                self.subtours.push(subtour);
            }
        }
    }

    #[inline]
    fn group_at(&self, key: u64) -> u32 {
        let piece = self
            .pieces
            .get(self.pieces.partition_point(|piece| piece.keys[1] < key));
        piece
            .filter(|piece| piece.keys[0] <= key)
            .map_or((key >> 32) as u32, |piece| piece.group)
    }

    /// What it costs in balance when a salesman takes on a subtour. Infinite if he may not.
    fn burden(
        &self,
        network: &Network,
        tour: &Tour,
        balance: &SmoothMax,
        salesman: u32,
        subtour: Subtour,
    ) -> f64 {
        let (cities, length) = match self.paths.iter().find(|path| path.salesman == salesman) {
            Some(path) => (path.cities, path.length),
            None => (
                tour.sizes[salesman as usize],
                tour.lengths[salesman as usize],
            ),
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
        balance: &SmoothMax,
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
        let (mut last_host, mut penalty) = (UNSEEN, 0);
        let sides = u32::from(network.is_symmetric);
        let slack = (network.unit * MERGE_SLACK) as i64;
        let pieces = self
            .pieces
            .iter()
            .filter(|piece| piece.group == subtour.group);
        for (piece, city) in
            pieces.flat_map(|piece| near_the_ends(tour, piece).map(move |city| (piece, city)))
        {
            // With asymmetric costs the new arc leaves this city, and enters the other.
            let owns = [2 * city + 1, 2 * city + 1 - sides]
                .map(|own| (own, self.joint(network, tour, own)));
            let [one, other] = owns.map(|(_, (_, freed))| freed);
            let most_freed = one.max(other);
            for neighbour in network.after(city).iter().take(MERGE_NEIGHBOURS) {
                if i64::from(neighbour.cost) - most_freed >= cheapest.max(0) + slack {
                    break;
                }
                let key = key_at(tour, neighbour.city);
                if (piece.keys[0]..=piece.keys[1]).contains(&key) {
                    continue;
                }
                let host = self.group_at(key);
                if host == subtour.group {
                    continue;
                }
                if host != last_host {
                    let is_salesman = (host as usize) < network.salesmen();
                    let extra_burden = if is_salesman {
                        burden(host) - least_burden
                    } else {
                        0.0
                    };
                    (last_host, penalty) = (host, extra_burden.clamp(0.0, 1e15) as i64);
                }
                if penalty >= 4 * allowance {
                    continue;
                }
                for other in 2 * neighbour.city..=2 * neighbour.city + sides {
                    let (also_left, also_freed) = self.joint(network, tour, other);
                    for (own, (left, freed)) in owns {
                        let extra = i64::from(neighbour.cost)
                            + network.travel.between(also_left, left)
                            - freed
                            - also_freed;
                        if extra + penalty < cheapest {
                            cheapest = extra + penalty;
                            found = Some((extra, own, other));
                        }
                    }
                }
            }
        }
        found
    }

    /// The node that a port is joined to now, and the travel on that arc.
    #[inline(always)]
    fn joint(&self, network: &Network, tour: &Tour, port: Port) -> (u32, i64) {
        let joint = tour.joint(port);
        let mate = self.mate(tour, port);
        let travel = match port & 1 {
            _ if mate == joint.mate => joint.travel.into(),
            0 => network.travel.between(node_of(mate), node_of(port)),
            _ => network.travel.between(node_of(port), node_of(mate)),
        };
        (node_of(mate), travel)
    }
}

#[inline(always)]
fn key_at(tour: &Tour, node: u32) -> u64 {
    let position = tour.locate(2 * node);
    key_of(position.route, position.rank)
}

/// The cities of a piece, or of a long one those near its ends, lest one merge look at them all.
fn near_the_ends(tour: &Tour, piece: &Piece) -> impl Iterator<Item = u32> {
    let inward = |end: Port, count: usize| {
        let ports = std::iter::successors(Some(end), |&port| Some(tour.mate(port ^ 1)));
        ports.take(count.min(MERGE_REACH)).map(node_of)
    };
    let half = piece.nodes() / 2;
    inward(piece.ends[0], piece.nodes() - half).chain(inward(piece.ends[1], half))
}
