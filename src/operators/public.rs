//! The operators as users call them, on genes of 32 bits. The methods use the same ones on genes of
//! any width; but with a type parameter here, callers' literals would lose their type.

use super::Scratch;
use super::crossover::{cycle, edge_recombination as erx, order, partially_mapped, two_part};
use super::mutation::random as mutate;
use super::selection::ranked;
use crate::population::{Chromosome, ChromosomeMut, Population};
use crate::problem::Problem;
use crate::random::Random;

/// CX: takes from `first` the cycle of places that begins at the first place, and the rest from
/// `second`, so that every gene stands where one of the parents has it.
pub fn cycle_crossover(first: &[u32], second: &[u32], child: &mut [u32], scratch: &mut Scratch) {
    cycle::cycle_crossover(first, second, child, scratch);
}

/// ERX: copies the first third of `first`. From each city it then goes by an edge of both
/// parents, or else of either, or else to the nearest free one of 5 neighbours, or else to any.
pub fn edge_recombination(
    problem: &Problem,
    first: &[u32],
    second: &[u32],
    child: &mut [u32],
    scratch: &mut Scratch,
    random: &mut Random,
) {
    erx::edge_recombination(problem, first, second, child, scratch, random);
}

/// OX: keeps a random stretch of `first` in place, and fills the other places from left to right
/// in the order of `second`.
pub fn order_crossover(
    first: &[u32],
    second: &[u32],
    child: &mut [u32],
    scratch: &mut Scratch,
    random: &mut Random,
) {
    order::order_crossover(first, second, child, scratch, random);
}

/// Keeps `first` up to a random point, and goes on in the order of `second`.
pub fn one_point_crossover(
    first: &[u32],
    second: &[u32],
    child: &mut [u32],
    scratch: &mut Scratch,
    random: &mut Random,
) {
    order::one_point_crossover(first, second, child, scratch, random);
}

/// PMX: puts a random stretch of `first` into `second`, and moves each gene that it displaces to
/// where the newcomer was.
pub fn partially_mapped_crossover(
    first: &[u32],
    second: &[u32],
    child: &mut [u32],
    scratch: &mut Scratch,
    random: &mut Random,
) {
    partially_mapped::partially_mapped_crossover(first, second, child, scratch, random);
}

/// TCX: keeps a random stretch of each route of `base`, orders the other cities as `second` does,
/// and deals them out to the routes in stretches of random length.
pub fn two_part_crossover(
    problem: &Problem,
    base: Chromosome<'_>,
    second: Chromosome<'_>,
    child: &mut ChromosomeMut<'_>,
    scratch: &mut Scratch,
    random: &mut Random,
) {
    two_part::two_part_crossover(problem, base, second, child, scratch, random);
}

/// The index of the best of `size` chromosomes drawn at random.
pub fn tournament(population: &Population, size: usize, random: &mut Random) -> usize {
    ranked::tournament(
        population.len(),
        |index| population.rank(index),
        size,
        random,
    )
}

/// Leaves in `pool` the indices of the `count` best chromosomes, best first.
pub fn truncation(population: &Population, count: usize, pool: &mut Vec<usize>) {
    *pool = ranked::best_first(population.len(), |index| population.rank(index));
    pool.truncate(count);
}

/// Swaps two random genes, or two random counts.
pub fn swap_two(part: &mut [u32], random: &mut Random) {
    mutate::swap(part, random);
}

/// Reverses a random stretch of the genes.
pub fn reverse_stretch(genes: &mut [u32], random: &mut Random) {
    mutate::reverse(genes, random);
}

/// Moves one count from a random salesman to another, if both stay within the bounds.
pub fn move_count(problem: &Problem, counts: &mut [u32], random: &mut Random) {
    mutate::shift_count(problem, counts, random);
}
