//! Mutations that take no notice of costs.

use crate::population::Gene;
use crate::problem::Problem;
use crate::random::Random;

pub(crate) fn swap<G: Gene>(part: &mut [G], random: &mut Random) {
    if part.len() > 1 {
        let (a, b) = random.distinct_pair(part.len());
        part.swap(a, b);
    }
}

pub(crate) fn reverse<G: Gene>(genes: &mut [G], random: &mut Random) {
    let stretch = random.stretch(genes.len());
    genes[stretch].reverse();
}

pub(crate) fn shift_count<G: Gene>(problem: &Problem, counts: &mut [G], random: &mut Random) {
    let (giver, taker) = random.distinct_pair(counts.len());
    if giver != taker
        && counts[giver].index() > problem.min_cities()
        && counts[taker].index() < problem.max_cities()
    {
        counts[giver] = G::of(counts[giver].index() - 1);
        counts[taker] = G::of(counts[taker].index() + 1);
    }
}
