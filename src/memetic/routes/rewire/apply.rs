//! Writes an exchange of edges into the tour.

use super::{Piece, Rewire};
use crate::memetic::routes::balance::Balance;
use crate::memetic::routes::network::Network;
use crate::memetic::routes::tour::Tour;

impl Rewire {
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
