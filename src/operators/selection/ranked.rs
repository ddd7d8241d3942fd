//! Selection by rank.

use crate::population::{Gene, Population};
use crate::random::Random;
use rayon::prelude::*;

/// The index of the best of `size` chromosomes drawn at random.
pub fn tournament<G: Gene>(population: &Population<G>, size: usize, random: &mut Random) -> usize {
    (0..size)
        .map(|_| random.below(population.len()))
        .min_by_key(|&index| population.rank(index))
        .unwrap_or(0)
}

/// Leaves in `pool` the indices of the `count` best chromosomes, best first.
pub fn truncation<G: Gene>(population: &Population<G>, count: usize, pool: &mut Vec<usize>) {
    pool.clear();
    // Ranks that lie beside their indices sort much faster than ones that are looked up.
    let mut ranked: Vec<_> = (0..population.len())
        .map(|index| (population.rank(index), index))
        .collect();
    ranked.par_sort_unstable();
    pool.extend(ranked.iter().take(count).map(|entry| entry.1));
}
