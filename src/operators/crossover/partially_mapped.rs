//! Partially mapped crossover.

use crate::operators::Scratch;
use crate::random::Random;
use std::ops::Range;

/// PMX: puts a random stretch of `first` into `second`, and moves each gene that it displaces to
/// where the newcomer was.
pub fn partially_mapped_crossover(
    first: &[u32],
    second: &[u32],
    child: &mut [u32],
    scratch: &mut Scratch,
    random: &mut Random,
) {
    map_stretch(first, second, random.stretch(first.len()), child, scratch);
}

pub(crate) fn map_stretch(
    first: &[u32],
    second: &[u32],
    kept: Range<usize>,
    child: &mut [u32],
    scratch: &mut Scratch,
) {
    child.copy_from_slice(second);
    second
        .iter()
        .zip(0..)
        .for_each(|(&gene, place)| scratch.lookup[gene as usize] = place);
    for place in kept {
        let vacated = scratch.lookup[first[place] as usize];
        scratch.lookup[child[place] as usize] = vacated;
        child.swap(place, vacated as usize);
    }
}
