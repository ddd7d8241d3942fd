//! 2-opt for asymmetric costs, under which a reversed stretch has a cost of its own.

use crate::population::{ChromosomeMut, Gene};
use crate::problem::Problem;

/// Reverses stretches of each route while that shortens it. A pass takes the square of its length.
pub(crate) fn reverse_stretches<G: Gene>(
    problem: &Problem,
    child: &mut ChromosomeMut<'_, G>,
    may_go_on: impl Fn() -> bool,
) {
    let mut rest = &mut child.genes[..];
    for (count, &ends) in child.counts.iter().zip(problem.terminals()) {
        let route;
        (route, rest) = rest.split_at_mut(count.index());
        let mut has_gained = true;
        while has_gained && may_go_on() {
            has_gained = false;
            for first in 0..route.len() {
                if let Some(last) = best_end(problem, route, first, ends) {
                    route[first..=last].reverse();
                    has_gained = true;
                }
            }
        }
    }
}

/// Where the stretch from `first` ends whose reversal gains most, if any gains.
fn best_end<G: Gene>(
    problem: &Problem,
    route: &[G],
    first: usize,
    [start, end]: [u32; 2],
) -> Option<usize> {
    let cost = |from: u32, to: u32| i64::from(problem.cost(from, to));
    let before = first
        .checked_sub(1)
        .map_or(start, |place| route[place].node());
    let head = route[first].node();
    let mut inner = 0;
    let changes = (first + 1..route.len()).map(|last| {
        let (previous, tail) = (route[last - 1].node(), route[last].node());
        let after = route.get(last + 1).map_or(end, |next| next.node());
        inner += cost(tail, previous) - cost(previous, tail);
        let outer = cost(before, tail) + cost(head, after) - cost(before, head) - cost(tail, after);
        (inner + outer, last)
    });
    changes
        .min()
        .filter(|&(change, _)| change < 0)
        .map(|(_, last)| last)
}
