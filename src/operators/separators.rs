//! One permutation of the cities and m - 1 separators, and its two-part form.

use crate::population::{Chromosome, ChromosomeMut};

/// Writes the routes with `separators` between them.
pub(crate) fn join(
    chromosome: Chromosome<'_>,
    separators: impl IntoIterator<Item = u32>,
    permutation: &mut Vec<u32>,
) {
    let mut separators = separators.into_iter();
    permutation.clear();
    for route in chromosome.routes() {
        permutation.extend_from_slice(route);
        permutation.extend(separators.next());
    }
}

/// Genes from `first_separator` up are separators. A route may come out empty.
pub(crate) fn split(permutation: &[u32], first_separator: u32, child: &mut ChromosomeMut<'_>) {
    let mut written = 0;
    for (route, count) in permutation
        .split(|&gene| gene >= first_separator)
        .zip(child.counts.iter_mut())
    {
        child.genes[written..][..route.len()].copy_from_slice(route);
        *count = route.len() as u32;
        written += route.len();
    }
}
