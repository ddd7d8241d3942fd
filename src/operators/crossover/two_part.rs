//! The two-part chromosome crossover of Yuan, Skinner, Huang and Liu.

use crate::operators::Scratch;
use crate::operators::counts::deal;
use crate::population::{Chromosome, ChromosomeMut};
use crate::problem::Problem;
use crate::random::Random;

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
    scratch.taken.clear();
    let (kept, _) = scratch.lookup.as_chunks_mut::<2>();
    for ((route, count), kept) in base
        .routes()
        .zip(child.counts.iter_mut())
        .zip(kept.iter_mut())
    {
        let length = random.between(route.len().min(1), route.len());
        let first = random.between(0, route.len() - length);
        let stretch = first..first + length;
        *count = stretch.len() as u32;
        *kept = [stretch.start as u32, stretch.end as u32];
        scratch.taken.mark_all(&route[stretch]);
    }
    deal(problem, child.counts, random);
    let mut others = scratch.taken.others(second.genes, &mut scratch.buffer);
    let mut slots = &mut child.genes[..];
    for ((route, &count), &mut [start, end]) in base.routes().zip(child.counts.iter()).zip(kept) {
        let (own, dealt, new_route);
        own = &route[start as usize..end as usize];
        (dealt, others) = others.split_at(count as usize - own.len());
        (new_route, slots) = slots.split_at_mut(count as usize);
        new_route[..own.len()].copy_from_slice(own);
        new_route[own.len()..].copy_from_slice(dealt);
    }
}
