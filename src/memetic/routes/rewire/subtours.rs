//! Merges the subtours that an exchange of edges has left.

use super::{Port, Rewire, Subtour, UNSEEN, edge_at, facing, node_at};
use crate::memetic::routes::balance::Balance;
use crate::memetic::routes::network::Network;
use crate::memetic::routes::tour::Tour;
use crate::memetic::tuning::{MERGE_NEIGHBOURS, MERGE_SLACK};

impl Rewire {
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
}
