//! For each node, the cities that are cheapest to reach.

use super::kdtree::{Found, KdTree, quadrant_of};
use crate::random::scramble;
use crate::simd::filled_large;
use rayon::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Neighbour {
    pub cost: u32,
    pub city: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Candidates {
    Nearest,
    /// A place is kept for each quadrant, so that the lists on the rim of a cluster lead to the
    /// next one.
    Quadrant,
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

    /// For each of `nodes` in turn, the nearest of the tree's cities. Asking in the tree's own
    /// order keeps it in the cache.
    pub fn in_space(
        tree: &KdTree,
        nodes: &[u32],
        width: usize,
        candidates: Candidates,
        point: impl Fn(u32) -> [i32; 3] + Sync,
        cost: impl Fn(u32, u32) -> u32 + Sync,
    ) -> Self {
        let width = width.min(tree.len().saturating_sub(1));
        let mut lists = filled_large(Neighbour::default(), nodes.len() * width);
        let scratch = || (Found::new(), Found::new(), Vec::new());
        lists.par_chunks_mut(width.max(1)).zip(nodes).for_each_init(
            scratch,
            |(nearest, found, chosen), (list, &node)| {
                let centre = point(node);
                tree.nearest(centre, width + 1, nearest);
                chosen.clear();
                if candidates == Candidates::Quadrant {
                    let mut in_quadrant = [None; 4];
                    for &(_, city) in nearest.iter().rev() {
                        if let Some(quadrant) = quadrant_of(centre, point(city)) {
                            in_quadrant[quadrant] = Some(city);
                        }
                    }
                    chosen.extend((0..4).filter_map(|quadrant| {
                        in_quadrant[quadrant].or_else(|| {
                            tree.nearest_in_quadrant(centre, quadrant, 1, found);
                            found.first().map(|&(_, city)| city)
                        })
                    }));
                }
                let kept = chosen.len();
                for &(_, city) in nearest.iter() {
                    if city != node && !chosen[..kept].contains(&city) {
                        chosen.push(city);
                    }
                }
                for (slot, &city) in list.iter_mut().zip(chosen.iter()) {
                    *slot = Neighbour {
                        cost: cost(node, city),
                        city,
                    };
                }
                list.sort_unstable();
            },
        );
        Self { lists, width }
    }

    #[inline]
    pub fn of(&self, node: u32) -> &[Neighbour] {
        &self.lists[node as usize * self.width..][..self.width]
    }
}
