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
    let mut rest = permutation;
    for count in child.counts.iter_mut() {
        let length = route_length(rest, G::of(first_separator as usize));
        child.genes[written..][..length].copy_from_slice(&rest[..length]);
        *count = G::of(length);
        written += length;
        rest = rest.get(length + 1..).unwrap_or_default();
    }
}

/// Looks at whole blocks first, which the compiler can vectorise.
fn route_length<G: Gene>(genes: &[G], first_separator: G) -> usize {
    const BLOCK: usize = 32;
    let is_clear = |block: &&[G; BLOCK]| {
        block
            .iter()
            .fold(true, |all, &gene| all & (gene < first_separator))
    };
    let skipped = BLOCK * genes.as_chunks().0.iter().take_while(is_clear).count();
    skipped
        + genes[skipped..]
            .iter()
            .take_while(|&&gene| gene < first_separator)
            .count()
}

/// The separators of a permutation whose routes have these counts.
pub(crate) fn between<G: Gene>(permutation: &[G], counts: &[G]) -> impl Iterator<Item = u32> {
    counts.iter().scan(0, |passed, count| {
        *passed += count.index() + 1;
        permutation.get(*passed - 1).map(|gene| gene.node())
    })
}
