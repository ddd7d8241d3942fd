//! For each node, the cities that are cheapest to reach.

use super::grid::Grid;
use super::kdtree::{Found, KdTree};
use crate::costs::Costs;
use crate::random::scramble;
use rayon::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Neighbour {
    pub cost: u32,
    pub city: u32,
}

/// Lists of equal length, cheapest first. A node is not in its own list.
#[derive(Clone, Debug)]
pub(crate) struct Neighbours {
    lists: Vec<Neighbour>,
    width: usize,
}

impl Neighbours {
    /// The nearest cities by `cost`, looking at every pair.
    pub fn by_cost(
        nodes: usize,
        cities: &[u32],
        width: usize,
        cost: impl Fn(u32, u32) -> u32 + Sync,
    ) -> Self {
        let width = width.min(cities.len().saturating_sub(1));
        let mut lists = vec![Neighbour::default(); nodes * width];
        lists
            .par_chunks_mut(width.max(1))
            .enumerate()
            .for_each_init(Vec::new, |row, (node, list)| {
                row.clear();
                let others = cities.iter().filter(|&&city| city as usize != node);
                // Ties are broken differently for each node, or all would list the same few cities.
                let tie_break = |city: u32| scramble((node as u64) << 32 | u64::from(city)) as u32;
                row.extend(others.map(|&city| (cost(node as u32, city), tie_break(city), city)));
                row.select_nth_unstable(width - 1);
                row[..width].sort_unstable();
                list.iter_mut()
                    .zip(row.iter())
                    .for_each(|(slot, &(cost, _, city))| *slot = Neighbour { cost, city });
            });
        Self { lists, width }
    }

    /// The nearest cities in space, with `per_quadrant` places kept for each direction, so that
    /// the lists on the rim of a cluster lead to the next one.
    pub fn in_space(
        grid: &Grid,
        costs: &Costs,
        cities: &[u32],
        width: usize,
        per_quadrant: usize,
    ) -> Self {
        let width = width.min(cities.len().saturating_sub(1));
        if width == 0 {
            return Self {
                lists: Vec::new(),
                width,
            };
        }
        let point = |node: u32| std::array::from_fn(|axis| grid.nodes[node as usize][axis]);
        let tree = KdTree::new(cities.iter().map(|&city| (city, point(city))));
        // Asking in the tree's own order keeps it in the cache.
        let mut order: Vec<u32> = tree.nodes().collect();
        order.extend(
            (0..grid.nodes.len() as u32).filter(|node| cities.binary_search(node).is_err()),
        );
        let mut in_order = vec![Neighbour::default(); order.len() * width];
        let scratch = || (Found::new(), Found::new(), Vec::new());
        in_order.par_chunks_mut(width).zip(&order).for_each_init(
            scratch,
            |(nearest, found, chosen), (list, &node)| {
                chosen.clear();
                for quadrant in 0..if per_quadrant > 0 { 4 } else { 0 } {
                    tree.nearest_in_quadrant(point(node), quadrant, per_quadrant, found);
                    chosen.extend(found.iter().map(|&(_, city)| city));
                }
                tree.nearest(point(node), width + 1, nearest);
                for &(_, city) in nearest.iter() {
                    if city != node && !chosen.contains(&city) {
                        chosen.push(city);
                    }
                }
                for (slot, &city) in list.iter_mut().zip(chosen.iter()) {
                    *slot = Neighbour {
                        cost: costs.get(node, city),
                        city,
                    };
                }
                list.sort_unstable();
            },
        );
        let mut lists = vec![Neighbour::default(); in_order.len()];
        for (list, &node) in in_order.chunks(width).zip(&order) {
            lists[node as usize * width..][..width].copy_from_slice(list);
        }
        Self { lists, width }
    }

    #[inline]
    pub fn of(&self, node: u32) -> &[Neighbour] {
        &self.lists[node as usize * self.width..][..self.width]
    }
}
