//! Scores a chromosome under constraints. Its twin is `shaders/constrained.wgsl`.

use crate::population::Gene;
use crate::problem::Problem;
use crate::rules::{Constraints, Path, slot};

/// Writes the lengths, the longest, the total and the violations. `arcs` has the weight of the arc
/// into each gene from the one before it; those from the starts are written over them.
#[inline(always)]
pub(super) fn score<G: Gene, C: Gene>(
    problem: &Problem,
    constraints: &Constraints,
    (genes, counts): (&[G], &[C]),
    arcs: &mut [u32],
    out: &mut [u64],
) {
    let (travel, rules) = (&*constraints.travel, &*constraints.rules);
    let (lengths, violations) = out.split_at_mut(counts.len() + 2);
    violations.fill(0);
    let mut first = 0;
    for (salesman, count) in counts.iter().enumerate() {
        let cities = genes[first..][..count.index()]
            .iter()
            .map(|city| city.node());
        let [start, end] = problem.terminals()[salesman];
        if let Some(city) = cities.clone().next() {
            arcs[first] = travel.get(start, city);
        }
        let limits = &constraints.limits[salesman];
        let (totals, whole) = rules.summarise(&Path {
            closing: travel.get(cities.clone().next_back().unwrap_or(start), end),
            visits: arcs[first..][..count.index()].iter().copied().zip(cities),
            limits,
        });
        lengths[salesman] = rules.length(&totals, whole) as u64;
        rules.for_each_excess(&totals, whole, limits, |slot, excess| {
            violations[slot] += excess as u64
        });
        first += count.index();
    }
    violations[slot::UNSERVED] = (genes.len() - first) as u64;
    super::reference::write_score(lengths);
}
