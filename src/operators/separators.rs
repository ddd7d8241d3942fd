//! One permutation of the cities and m - 1 separators, and its two-part form.

use crate::population::{Chromosome, ChromosomeMut, Gene};

/// Writes the routes with `separators` between them.
pub(crate) fn join<G: Gene>(
    chromosome: Chromosome<'_, G>,
    separators: impl IntoIterator<Item = u32>,
    permutation: &mut Vec<G>,
) {
    let mut separators = separators.into_iter();
    permutation.clear();
    for route in chromosome.routes() {
        permutation.extend_from_slice(route);
        permutation.extend(separators.next().map(|node| G::of(node as usize)));
    }
}

/// Genes from `first_separator` up are separators. A route may come out empty.
pub(crate) fn split<G: Gene>(
    permutation: &[G],
    first_separator: u32,
    child: &mut ChromosomeMut<'_, G>,
) {
    let mut written = 0;
    for (route, count) in permutation
        .split(|gene| gene.node() >= first_separator)
        .zip(child.counts.iter_mut())
    {
        child.genes[written..][..route.len()].copy_from_slice(route);
        *count = G::of(route.len());
        written += route.len();
    }
}
