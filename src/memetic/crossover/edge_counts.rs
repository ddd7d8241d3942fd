//! How many members of a population use each edge, and what a change does to its entropy.

use crate::memetic::routes::network::Network;
use crate::population::{Chromosome, Population};
use rayon::prelude::*;

/// Edges, each with the change in its count.
type Changes = Vec<([u32; 2], i32)>;

pub struct EdgeCounts {
    /// For each node, the other ends of its edges with their counts.
    lists: Vec<Vec<(u32, u32)>>,
    /// `(c + 1)·ln(c + 1) - c·ln c`: what one more use of an edge with count `c` costs in entropy.
    losses: Vec<f64>,
    /// For each thread, its changes and a successor for each city.
    workspaces: Vec<(Changes, Vec<u32>)>,
}

impl EdgeCounts {
    pub fn of(network: &Network, population: &Population) -> Self {
        let spread = |count: usize| count as f64 * (count.max(1) as f64).ln();
        let nodes = network.problem.node_limit();
        let mut counts = Self {
            lists: vec![Vec::new(); nodes],
            losses: (0..=population.len())
                .map(|count| spread(count + 1) - spread(count))
                .collect(),
            workspaces: vec![(Vec::new(), vec![0; nodes]); rayon::current_num_threads()],
        };
        for member in (0..population.len()).map(|index| population.get(index)) {
            let inner = member
                .routes()
                .flat_map(|route| route.windows(2))
                .map(|arc| [arc[0], arc[1]]);
            inner
                .chain(outer_edges(network, member))
                .for_each(|edge| counts.add(network, edge, 1));
        }
        counts
    }

    /// Replaces the edges of each member by those of the child in its place.
    pub fn follow(&mut self, network: &Network, members: &Population, children: &Population) {
        let mut workspaces = std::mem::take(&mut self.workspaces);
        let threads = workspaces.len();
        workspaces
            .par_iter_mut()
            .enumerate()
            .for_each(|(first, (changes, successors))| {
                for index in (first..members.len()).step_by(threads) {
                    let old = members.get(index);
                    let new = children.get(index);
                    if old != new {
                        list_own_edges(network, (new, 1), old, successors, changes);
                        list_own_edges(network, (old, -1), new, successors, changes);
                    }
                }
            });
        for (changes, _) in &mut workspaces {
            changes
                .drain(..)
                .for_each(|(edge, uses)| self.add(network, edge, uses));
        }
        self.workspaces = workspaces;
    }

    #[inline]
    fn key(network: &Network, edge: [u32; 2]) -> (usize, u32) {
        let [from, to] = edge.map(|node| network.place(node));
        if network.is_symmetric {
            (from.max(to) as usize, from.min(to))
        } else {
            (from as usize, to)
        }
    }

    fn add(&mut self, network: &Network, edge: [u32; 2], uses: i32) {
        let (owner, other) = Self::key(network, edge);
        let list = &mut self.lists[owner];
        match list.iter().position(|entry| entry.0 == other) {
            Some(index) if list[index].1 as i32 + uses == 0 => drop(list.swap_remove(index)),
            Some(index) => list[index].1 = list[index].1.wrapping_add_signed(uses),
            None => list.push((other, uses as u32)),
        }
    }

    #[inline]
    fn count(&self, network: &Network, edge: [u32; 2]) -> usize {
        let (owner, other) = Self::key(network, edge);
        self.lists[owner]
            .iter()
            .find(|entry| entry.0 == other)
            .map_or(0, |entry| entry.1 as usize)
    }

    /// The entropy, times the size of the population, that one member's change would cost.
    #[inline]
    pub fn loss(
        &self,
        network: &Network,
        removed: impl Iterator<Item = [u32; 2]>,
        added: impl Iterator<Item = [u32; 2]>,
    ) -> f64 {
        let at = |count: usize| self.losses[count.min(self.losses.len() - 1)];
        let lost: f64 = added.map(|edge| at(self.count(network, edge))).sum();
        lost - removed
            .map(|edge| at(self.count(network, edge).saturating_sub(1)))
            .sum::<f64>()
    }
}

/// The edges at the starts and the ends.
fn outer_edges(network: &Network, member: Chromosome<'_>) -> impl Iterator<Item = [u32; 2]> {
    member
        .routes()
        .zip(network.problem.terminals())
        .flat_map(|(route, &[start, end])| {
            [[start, *route.first().unwrap_or(&end)]]
                .into_iter()
                .chain(route.last().map(|&last| [last, end]))
        })
}

/// Lists the member's edges between cities that `other` lacks, and all its outer edges.
fn list_own_edges(
    network: &Network,
    (member, uses): (Chromosome<'_>, i32),
    other: Chromosome<'_>,
    successors: &mut [u32],
    changes: &mut Changes,
) {
    for route in other.routes() {
        route
            .windows(2)
            .for_each(|arc| successors[arc[0] as usize] = arc[1]);
        route
            .last()
            .into_iter()
            .for_each(|&last| successors[last as usize] = last);
    }
    for arc in member.routes().flat_map(|route| route.windows(2)) {
        let is_shared = successors[arc[0] as usize] == arc[1]
            || (network.is_symmetric && successors[arc[1] as usize] == arc[0]);
        if !is_shared {
            changes.push(([arc[0], arc[1]], uses));
        }
    }
    changes.extend(outer_edges(network, member).map(|edge| (edge, uses)));
}
