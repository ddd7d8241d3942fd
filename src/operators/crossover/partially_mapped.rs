//! Partially mapped crossover.

use crate::operators::Scratch;
use crate::population::Gene;
use crate::random::Random;
use std::ops::Range;

/// [`crate::operators::partially_mapped_crossover`] on genes of any width.
pub(crate) fn partially_mapped_crossover<G: Gene>(
    first: &[G],
    second: &[G],
    child: &mut [G],
    scratch: &mut Scratch<G>,
    random: &mut Random,
) {
    map_stretch(first, second, random.stretch(first.len()), child, scratch);
}

pub(crate) fn map_stretch<G: Gene>(
    first: &[G],
    second: &[G],
    kept: Range<usize>,
    child: &mut [G],
    scratch: &mut Scratch<G>,
) {
    child.copy_from_slice(second);
    second
        .iter()
        .zip(0..)
        .for_each(|(&gene, place)| scratch.lookup[gene.index()] = place);
    for place in kept {
        let vacated = scratch.lookup[first[place].index()];
        scratch.lookup[child[place].index()] = vacated;
        child.swap(place, vacated as usize);
    }
}
