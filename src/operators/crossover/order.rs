//! Order crossovers: keep a stretch of one parent, and take the other genes in the other's order.

use crate::operators::Scratch;
use crate::population::Gene;
use crate::random::Random;
use std::ops::Range;

/// [`crate::operators::order_crossover`] on genes of any width.
pub(crate) fn order_crossover<G: Gene>(
    first: &[G],
    second: &[G],
    child: &mut [G],
    scratch: &mut Scratch<G>,
    random: &mut Random,
) {
    keep_stretch(first, second, random.stretch(first.len()), child, scratch);
}

/// [`crate::operators::one_point_crossover`] on genes of any width.
pub(crate) fn one_point_crossover<G: Gene>(
    first: &[G],
    second: &[G],
    child: &mut [G],
    scratch: &mut Scratch<G>,
    random: &mut Random,
) {
    let point = random.between(1, first.len().max(2) - 1).min(first.len());
    keep_stretch(first, second, 0..point, child, scratch);
}

pub(crate) fn keep_stretch<G: Gene>(
    first: &[G],
    second: &[G],
    kept: Range<usize>,
    child: &mut [G],
    scratch: &mut Scratch<G>,
) {
    scratch
        .taken
        .mark_stretches(first, [[kept.start, kept.end]].into_iter(), kept.len());
    let (before, after) = scratch
        .taken
        .others(second, &mut scratch.buffer)
        .split_at(kept.start);
    child[..kept.start].copy_from_slice(before);
    child[kept.end..].copy_from_slice(after);
    child[kept.clone()].copy_from_slice(&first[kept]);
}
