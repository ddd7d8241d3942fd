//! Order crossovers: keep a stretch of one parent, and take the other genes in the other's order.

use crate::operators::Scratch;
use crate::population::Gene;
use crate::random::Random;
use std::ops::Range;

/// OX: keeps a random stretch of `first` in place, and fills the other places from left to right
/// in the order of `second`.
pub fn order_crossover<G: Gene>(
    first: &[G],
    second: &[G],
    child: &mut [G],
    scratch: &mut Scratch<G>,
    random: &mut Random,
) {
    keep_stretch(first, second, random.stretch(first.len()), child, scratch);
}

/// Keeps `first` up to a random point, and goes on in the order of `second`.
pub fn one_point_crossover<G: Gene>(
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
