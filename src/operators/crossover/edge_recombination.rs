//! Edge recombination as Lo and others give it for GAL.

use crate::operators::scratch::{Marks, Scratch};
use crate::population::Gene;
use crate::problem::Problem;
use crate::random::Random;

const NEAREST: usize = 5;

/// [`crate::operators::edge_recombination`] on genes of any width.
pub(crate) fn edge_recombination<G: Gene>(
    problem: &Problem,
    first: &[G],
    second: &[G],
    child: &mut [G],
    scratch: &mut Scratch<G>,
    random: &mut Random,
) {
    let Scratch {
        taken,
        buffer,
        places,
        ..
    } = scratch;
    let length = first.len();
    let copied = (first.len() / 3).max(1);
    // Related parents begin alike, and there the child can only follow them.
    let mut filled = copied.max(alike(first, second));
    child[..filled].copy_from_slice(&first[..filled]);
    if filled == length {
        return;
    }
    places.resize(problem.node_limit(), [0; 2]);
    let skipped = if filled > copied { filled - 1 } else { 0 };
    (filled - 1..length).for_each(|place| places[first[place].index()][0] = place as u32);
    (skipped..length).for_each(|place| places[second[place].index()][1] = place as u32);
    taken.clear();
    taken.mark_all(&first[..filled]);
    // Holds every free city. Those taken since are dropped as the draws meet them.
    let mut pool = &mut buffer[..length - filled];
    pool.copy_from_slice(&first[filled..]);

    while filled < length {
        let here = child[filled - 1];
        let [in_first, in_second] = places[here.index()].map(|place| place as usize);
        // At an end the city stands in for its missing neighbour, and is taken by then.
        let sides = |parent: &[G], place: usize| {
            [
                parent[place.saturating_sub(1)],
                parent[(place + 1).min(length - 1)],
            ]
        };
        let [a, b] = sides(first, in_first);
        let [c, d] = sides(second, in_second);
        // Where one side is taken and the other is an edge of both, the child follows the parents
        // for as long as they run alike, in whichever direction each has the stretch.
        let slots = &mut child[filled..];
        let [ahead, behind] = [&first[in_first + 1..], &first[..in_first]];
        let [other_ahead, other_behind] = [&second[in_second + 1..], &second[..in_second]];
        let followed = match (taken.has(a), taken.has(b)) {
            (true, false) if b == d => {
                let run = &ahead[..taken.mark_until_marked(&ahead[..alike(ahead, other_ahead)])];
                slots[..run.len()].copy_from_slice(run);
                run.len()
            }
            (true, false) if b == c => {
                follow(ahead.iter(), other_behind.iter().rev(), taken, slots)
            }
            (false, true) if a == c => {
                follow(behind.iter().rev(), other_behind.iter().rev(), taken, slots)
            }
            (false, true) if a == d => {
                follow(behind.iter().rev(), other_ahead.iter(), taken, slots)
            }
            _ => 0,
        };
        if followed > 0 {
            filled += followed;
            continue;
        }
        let mut options = [here; 5];
        let mut count = 0;
        for city in [a, b] {
            options[count] = city;
            count += usize::from((city == c || city == d) & !taken.has(city));
        }
        if count == 0 {
            for city in [a, b, c, d] {
                options[count] = city;
                count += usize::from(!taken.has(city));
            }
        }
        let by_edge = (count > 0).then(|| options[if count > 1 { random.below(count) } else { 0 }]);
        let nearby = || {
            problem
                .nearest()
                .of(here.node())
                .iter()
                .take(NEAREST)
                .map(|other| G::of(other.city as usize))
                .find(|&city| !taken.has(city))
        };
        child[filled] = by_edge.or_else(nearby).unwrap_or_else(|| {
            loop {
                pool.swap(0, random.below(pool.len()));
                let drawn = pool[0];
                pool = &mut std::mem::take(&mut pool)[1..];
                if !taken.has(drawn) {
                    break drawn;
                }
            }
        });
        taken.mark_all(&child[filled..=filled]);
        filled += 1;
    }
}

/// Copies genes while the two agree and the gene is free, and returns how many.
#[inline]
fn follow<'a, G: Gene>(
    first: impl Iterator<Item = &'a G>,
    second: impl Iterator<Item = &'a G>,
    taken: &mut Marks<G>,
    slots: &mut [G],
) -> usize {
    let shared = first
        .zip(second)
        .take_while(|&(a, b)| a == b && taken.mark(*a));
    shared
        .zip(slots)
        .map(|((&gene, _), slot)| *slot = gene)
        .count()
}

/// How many genes the two have in common at their beginning.
#[inline]
fn alike<G: Gene>(first: &[G], second: &[G]) -> usize {
    const BLOCK: usize = 8;
    let blocks = first
        .as_chunks::<BLOCK>()
        .0
        .iter()
        .zip(second.as_chunks::<BLOCK>().0);
    let skipped = BLOCK * blocks.take_while(|(a, b)| a == b).count();
    skipped
        + first[skipped..]
            .iter()
            .zip(&second[skipped..])
            .take_while(|(a, b)| a == b)
            .count()
}
