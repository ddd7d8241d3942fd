//! Selection by rank.

use crate::population::{Gene, Population};
use crate::random::Random;
use rayon::prelude::*;

/// [`crate::operators::tournament`] on genes of any width.
pub(crate) fn tournament<G: Gene>(
    population: &Population<G>,
    size: usize,
    random: &mut Random,
) -> usize {
    (0..size)
        .map(|_| random.below(population.len()))
        .min_by_key(|&index| population.rank(index))
        .unwrap_or(0)
}

/// [`crate::operators::truncation`] on genes of any width.
pub(crate) fn truncation<G: Gene>(population: &Population<G>, count: usize, pool: &mut Vec<usize>) {
    pool.clear();
    // Ranks that lie beside their indices sort much faster than ones that are looked up.
    let mut ranked: Vec<_> = (0..population.len())
        .map(|index| (population.rank(index), index))
        .collect();
    ranked.par_sort_unstable();
    pool.extend(ranked.iter().take(count).map(|entry| entry.1));
}
