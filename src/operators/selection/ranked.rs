//! Selection by rank, among the indices below `members`.

use crate::population::Rank;
use crate::random::Random;
use rayon::prelude::*;

/// The best of `size` that are drawn at random.
#[inline]
pub(crate) fn tournament(
    members: usize,
    rank: impl Fn(usize) -> Rank,
    size: usize,
    random: &mut Random,
) -> usize {
    let drawn = (0..size).map(|_| random.below(members));
    drawn.min_by_key(|&index| rank(index)).unwrap_or(0)
}

/// The indices in the order of their ranks, best first.
pub(crate) fn best_first(members: usize, rank: impl Fn(usize) -> Rank) -> Vec<usize> {
    // Ranks that lie beside their indices sort much faster than ones that are looked up.
    let mut ranked = Vec::from_iter((0..members).map(|index| (rank(index), index)));
    ranked.par_sort_unstable();
    ranked.into_iter().map(|(_, index)| index).collect()
}
