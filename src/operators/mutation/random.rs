//! Mutations that take no notice of costs.

use crate::problem::Problem;
use crate::random::Random;

/// Swaps two random genes, or two random counts.
pub fn swap_two(part: &mut [u32], random: &mut Random) {
    if part.len() > 1 {
        let (a, b) = random.distinct_pair(part.len());
        part.swap(a, b);
    }
}

/// Reverses a random stretch of the genes.
pub fn reverse_stretch(genes: &mut [u32], random: &mut Random) {
    let stretch = random.stretch(genes.len());
    genes[stretch].reverse();
}

/// Moves one count from a random salesman to another, if both stay within the bounds.
pub fn move_count(problem: &Problem, counts: &mut [u32], random: &mut Random) {
    let (giver, taker) = random.distinct_pair(counts.len());
    if giver != taker
        && counts[giver] as usize > problem.min_cities()
        && (counts[taker] as usize) < problem.max_cities()
    {
        counts[giver] -= 1;
        counts[taker] += 1;
    }
}
