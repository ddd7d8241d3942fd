//! The plain scorer that the others are compared with.

use crate::population::Chromosome;
use crate::problem::Problem;

/// Writes each salesman's length, then the longest and the total.
pub(crate) fn score(problem: &Problem, chromosome: Chromosome<'_>, out: &mut [u64]) {
    let routes = chromosome.routes().zip(problem.terminals());
    write_score(
        routes.map(|(cities, &ends)| route_cost(problem, cities, ends)),
        out,
    );
}

pub(crate) fn route_cost(problem: &Problem, cities: &[u32], [start, end]: [u32; 2]) -> u64 {
    let mut length = 0;
    let mut here = start;
    for &next in cities.iter().chain([&end]) {
        length += u64::from(problem.cost(here, next));
        here = next;
    }
    length
}

#[inline]
pub(super) fn write_score(lengths: impl Iterator<Item = u64>, out: &mut [u64]) {
    let mut longest = 0;
    let mut total = 0;
    for (length, slot) in lengths.zip(out.iter_mut()) {
        *slot = length;
        longest = longest.max(length);
        total += length;
    }
    let salesmen = out.len() - 2;
    out[salesmen..].copy_from_slice(&[longest, total]);
}
