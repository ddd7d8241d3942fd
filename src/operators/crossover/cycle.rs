//! Cycle crossover.

use crate::operators::Scratch;
use crate::population::Gene;

/// [`crate::operators::cycle_crossover`] on genes of any width.
pub(crate) fn cycle_crossover<G: Gene>(
    first: &[G],
    second: &[G],
    child: &mut [G],
    scratch: &mut Scratch<G>,
) {
    first
        .iter()
        .zip(0..)
        .for_each(|(&gene, place)| scratch.lookup[gene.index()] = place);
    child.copy_from_slice(second);
    let mut place = 0;
    for _ in 0..first.len() {
        child[place] = first[place];
        place = scratch.lookup[second[place].index()] as usize;
        if place == 0 {
            break;
        }
    }
}
