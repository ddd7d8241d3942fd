//! Whether a user's chromosome is valid.

use crate::error::{Result, bail, invalid};
use crate::population::{Gene, Population};
use crate::problem::Problem;
use itertools::Itertools;
use rayon::prelude::*;

/// As many genes as cities, and every city among them, make a permutation.
pub(super) fn is_permutation<G: Gene>(
    problem: &Problem,
    genes: &[G],
    visited: &mut Vec<bool>,
) -> bool {
    if problem.genes().len() > problem.cities().len() {
        let own = genes.iter().map(|gene| gene.index()).sorted_unstable();
        return own.eq(problem
            .genes()
            .iter()
            .map(|gene| gene.index())
            .sorted_unstable());
    }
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
        return served <= problem.genes().len();
    }
    counts
        .iter()
        .all(|count| problem.bounds().allows(count.index()))
        && counts.iter().map(|count| count.index()).sum::<usize>() == problem.cities().len()
}

/// Refuses what the operators cannot take: all that is invalid, and under constraints too a
/// chromosome that leaves cities unserved or breaks the bounds on them.
pub(crate) fn ensure_whole(problem: &Problem, population: &Population) -> Result<()> {
    let (cities, bounds) = (problem.genes().len(), problem.bounds());
    if cities > problem.cities().len() {
        bail!("the operators cannot take reloads");
    }
    if (population.stride(), population.score_stride())
        != (cities + problem.salesmen(), problem.score_stride())
    {
        bail!("the population belongs to a problem of another size");
    }
    let is_whole = |visited: &mut Vec<bool>, index: usize| {
        let chromosome = population.get(index);
        let counts = || chromosome.counts.iter().map(|count| count.index());
        is_permutation(problem, chromosome.genes, visited)
            && counts().all(|count| bounds.allows(count))
            && counts().sum::<usize>() == cities
    };
    let verdicts = (0..population.len())
        .into_par_iter()
        .map_init(Vec::new, is_whole);
    match verdicts.position_first(|is_whole| !is_whole) {
        None => Ok(()),
        Some(index) => {
            let cause = population.get(index).to_solution(problem).err();
            let cause =
                cause.unwrap_or_else(|| invalid!("the operators need every city on a route"));
            Err(cause.within(format!("chromosome {index}")))
        }
    }
}
