//! Random counts within the bounds on cities.

use crate::population::{ChromosomeMut, Gene};
use crate::problem::Problem;
use crate::random::Random;

/// Raises each count in turn by a uniform draw from all that leaves the later ones a way to meet
/// the bounds, until the counts add up to the number of cities.
pub(crate) fn deal<G: Gene>(problem: &Problem, counts: &mut [G], random: &mut Random) {
    let bounds = problem.bounds();
    let mut left = problem.cities().len();
    let mut reserved: usize = counts
        .iter()
        .map(|&count| bounds.min.max(count.index()))
        .sum();
    for (others, count) in (0..counts.len()).rev().zip(counts) {
        let least = bounds.min.max(count.index());
        reserved -= least;
        let dealt = random.between(
            least.max(left.saturating_sub(others * bounds.max)),
            bounds.max.min(left - reserved),
        );
        *count = G::of(dealt);
        left -= dealt;
    }
}

/// A random order with random counts.
pub(crate) fn randomise_both_parts<G: Gene>(
    problem: &Problem,
    child: &mut ChromosomeMut<'_, G>,
    random: &mut Random,
) {
    child.randomise(problem, random);
    child.counts.fill(G::of(0));
    deal(problem, child.counts, random);
}
