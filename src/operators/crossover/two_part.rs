//! The two-part chromosome crossover of Yuan, Skinner, Huang and Liu.

use crate::operators::Scratch;
use crate::operators::counts::deal;
use crate::population::{Chromosome, ChromosomeMut, Gene};
use crate::problem::Problem;
use crate::random::Random;

/// [`crate::operators::two_part_crossover`] on genes of any width.
pub(crate) fn two_part_crossover<G: Gene>(
    problem: &Problem,
    base: Chromosome<'_, G>,
    second: Chromosome<'_, G>,
    child: &mut ChromosomeMut<'_, G>,
    scratch: &mut Scratch<G>,
    random: &mut Random,
) {
    let mut route_start = 0;
    let mut marked = 0;
    let (kept, _) = scratch.lookup.as_chunks_mut::<2>();
    for ((route, count), kept) in base
        .routes()
        .zip(child.counts.iter_mut())
        .zip(kept.iter_mut())
    {
        let length = random.between(route.len().min(1), route.len());
        let first = route_start + random.between(0, route.len() - length);
        *count = G::of(length);
        *kept = [first as u32, (first + length) as u32];
        route_start += route.len();
        marked += length;
    }
    let kept = kept[..child.counts.len()]
        .iter()
        .map(|ends| ends.map(|end| end as usize));
    scratch
        .taken
        .mark_stretches(base.genes, kept.clone(), marked);
    deal(problem, child.counts, random);
    let mut others = scratch.taken.others(second.genes, &mut scratch.buffer);
    let mut slots = &mut child.genes[..];
    for (count, [start, end]) in child.counts.iter().zip(kept) {
        let (own, dealt, new_route);
        own = &base.genes[start..end];
        (dealt, others) = others.split_at(count.index() - own.len());
        (new_route, slots) = slots.split_at_mut(count.index());
        new_route[..own.len()].copy_from_slice(own);
        new_route[own.len()..].copy_from_slice(dealt);
    }
}
