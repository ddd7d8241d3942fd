//! How many members of a population use each edge, and what a change does to its entropy.

use super::network::Network;

#[derive(Default)]
pub(crate) struct EdgeCounts {
    /// For each node, the other ends of its edges with their counts.
    lists: Vec<Vec<(u32, u32)>>,
    /// `(c + 1)·ln(c + 1) - c·ln c`: what one more use of an edge with count `c` costs in entropy.
    losses: Vec<f64>,
}

impl EdgeCounts {
    pub fn reset(&mut self, network: &Network, members: usize) {
        self.lists.resize_with(network.problem.node_limit(), Vec::new);
        self.lists.iter_mut().for_each(Vec::clear);
        let spread = |count: usize| count as f64 * (count.max(1) as f64).ln();
        self.losses = (0..=members).map(|count| spread(count + 1) - spread(count)).collect();
    }

    #[inline]
    fn key(network: &Network, edge: [u32; 2]) -> (usize, u32) {
        let [from, to] = edge.map(|node| network.place(node));
        if network.is_symmetric { (from.max(to) as usize, from.min(to)) } else { (from as usize, to) }
    }

    pub fn add(&mut self, network: &Network, edge: [u32; 2], uses: i32) {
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
        self.lists[owner].iter().find(|entry| entry.0 == other).map_or(0, |entry| entry.1 as usize)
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
        lost - removed.map(|edge| at(self.count(network, edge).saturating_sub(1))).sum::<f64>()
    }

    /// The number of different edges.
    pub fn distinct(&self) -> usize {
        self.lists.iter().map(Vec::len).sum()
    }
}
