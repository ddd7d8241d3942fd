//! The plain scorer that the others are compared with.

use crate::population::Gene;
use crate::problem::Problem;

/// Writes each salesman's length, the longest, the total and the violations.
pub(crate) fn score<G: Gene, C: Gene>(
    problem: &Problem,
    genes: &[G],
    counts: &[C],
    out: &mut [u64],
) {
    if let Some(constraints) = &problem.constraints {
        if let Some(rich) = &constraints.rich {
            return super::rich::score(problem, rich, &constraints.limits, (genes, counts), out);
        }
        let weight = |arc: &[G]| constraints.travel.get(arc[0].node(), arc[1].node());
        let arcs = &mut Vec::from_iter([0].into_iter().chain(genes.windows(2).map(weight)));
        return super::constrained::score(problem, constraints, (genes, counts), arcs, out);
    }
    let mut rest = genes;
    for ((count, &ends), length) in counts.iter().zip(problem.terminals()).zip(&mut *out) {
        let route;
        (route, rest) = rest.split_at(count.index());
        *length = route_cost(problem, route, ends);
    }
    write_score(out);
}

pub(crate) fn route_cost<G: Gene>(problem: &Problem, cities: &[G], [start, end]: [u32; 2]) -> u64 {
    let mut length = 0;
    let mut here = start;
    for next in cities.iter().map(|city| city.node()).chain([end]) {
        length += u64::from(problem.cost(here, next));
        here = next;
    }
    length
}

/// Writes the longest and the total after the lengths.
#[inline]
pub(super) fn write_score(out: &mut [u64]) {
    let (lengths, figures) = out.split_at_mut(out.len() - 2);
    figures[0] = lengths.iter().copied().max().unwrap_or(0);
    figures[1] = lengths.iter().sum();
}
