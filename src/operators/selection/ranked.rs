//! Selection by rank.

use crate::population::Population;
use crate::random::Random;

/// The index of the best of `size` chromosomes drawn at random.
pub fn tournament(population: &Population, size: usize, random: &mut Random) -> usize {
    (0..size)
        .map(|_| random.below(population.len()))
        .min_by_key(|&index| population.rank(index))
        .unwrap_or(0)
}

/// Leaves in `pool` the indices of the `count` best chromosomes, best first.
pub fn truncation(population: &Population, count: usize, pool: &mut Vec<usize>) {
    pool.clear();
    pool.extend(0..population.len());
    pool.sort_unstable_by_key(|&index| (population.rank(index), index));
    pool.truncate(count);
}
