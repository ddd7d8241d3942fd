//! Whether a user's chromosome is valid.

use crate::population::Gene;
use crate::problem::Problem;

/// As many genes as cities, and every city among them, make a permutation.
pub(super) fn is_permutation<G: Gene>(
    problem: &Problem,
    genes: &[G],
    visited: &mut Vec<bool>,
) -> bool {
    visited.clear();
    visited.resize(problem.node_limit(), false);
    let spare = visited.len() - 1;
    genes
        .iter()
        .for_each(|gene| visited[spare.min(gene.index())] = true);
    covers_cities(problem, visited)
}

#[inline(always)]
pub(super) fn covers_cities(problem: &Problem, visited: &[bool]) -> bool {
    let mut missed = 0;
    for (&is_city, &is_visited) in problem.city_mask().iter().zip(visited) {
        missed |= u8::from(is_city) ^ u8::from(is_visited);
    }
    missed == 0
}

pub(super) fn counts_fit<C: Gene>(problem: &Problem, counts: &[C]) -> bool {
    if problem.constraints.is_some() {
        // The rest is scored as violations.
        let served = counts
            .iter()
            .map(|count| count.index())
            .fold(0, usize::saturating_add);
        return served <= problem.cities().len();
    }
    counts
        .iter()
        .all(|count| problem.bounds().allows(count.index()))
        && counts.iter().map(|count| count.index()).sum::<usize>() == problem.cities().len()
}
