//! Scores a chromosome of a rich problem. Its twin is `shaders/rich.wgsl`.

use crate::population::Gene;
use crate::problem::Problem;
use crate::rules::rich::Scratch;
use crate::rules::{Limits, Rich, slot};

/// Writes the lengths, the longest, the total, the violations, the priorities left out and the cost.
pub(super) fn score<G: Gene, C: Gene>(
    problem: &Problem,
    rich: &Rich,
    limits: &[Limits],
    (genes, counts): (&[G], &[C]),
    out: &mut [u64],
) {
    let (lengths, violations) = out.split_at_mut(counts.len() + 2);
    violations.fill(0);
    let (mut scratch, mut route) = (Scratch::default(), Vec::new());
    let (mut genes, mut cost) = (genes.iter().map(|gene| gene.node()), 0i64);
    for (salesman, (count, limits)) in counts.iter().zip(limits).enumerate() {
        route.clear();
        route.extend(genes.by_ref().take(count.index()));
        let report = |slot: usize, excess: i64| violations[slot] += excess as u64;
        let usage = rich.score(
            problem.terminals()[salesman],
            &route,
            limits,
            &mut scratch,
            report,
        );
        lengths[salesman] = rich.length(&usage) as u64;
        cost = cost.wrapping_add(rich.cost(&usage, limits));
    }
    let mut priority = 0;
    for node in genes.map(|node| node as usize) {
        violations[slot::UNSERVED] += u64::from(rich.prizes.is_required[node]);
        priority += rich.priorities.amounts[node];
        cost = cost.wrapping_add(rich.prizes.amounts[node]);
    }
    violations[problem.violation_count()..].copy_from_slice(&[priority as u64, cost as u64]);
    super::reference::write_score(lengths);
}
