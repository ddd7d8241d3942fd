//! The greedy mutation of Shaturia and others.

use crate::operators::Scratch;
use crate::population::{ChromosomeMut, Gene};
use crate::problem::Problem;

/// Of all swaps of two genes, makes the one that shortens the total most, if any does.
/// When `may_go_on` fails, it makes the best so far.
pub(crate) fn best_swap<G: Gene>(
    problem: &Problem,
    child: &mut ChromosomeMut<'_, G>,
    scratch: &mut Scratch<G>,
    may_go_on: impl Fn() -> bool,
) {
    let cost = |from: u32, to: u32| i64::from(problem.cost(from, to));
    // For each place, the nodes before and after it, and the costs of the two arcs.
    let sides = &mut scratch.sides;
    sides.clear();
    for (route, &[start, end]) in child.view().routes().zip(problem.terminals()) {
        sides.extend(route.iter().enumerate().map(|(place, city)| {
            let city = city.node();
            let before = if place > 0 {
                route[place - 1].node()
            } else {
                start
            };
            let after = route.get(place + 1).map_or(end, |next| next.node());
            [
                before,
                after,
                problem.cost(before, city),
                problem.cost(city, after),
            ]
        }));
    }
    let genes = &mut *child.genes;
    let mut best = (0, 0, 0);
    for left in (0..genes.len()).take_while(|left| left % 64 != 63 || may_go_on()) {
        let a = genes[left].node();
        let [before_a, after_a, into_a, out_of_a] = sides[left];
        for right in left + 1..genes.len() {
            let b = genes[right].node();
            let [before_b, after_b, into_b, out_of_b] = sides[right];
            let middle = match after_a == b {
                true => cost(b, a) - i64::from(out_of_a),
                false => {
                    cost(b, after_a) + cost(before_b, a) - i64::from(out_of_a) - i64::from(into_b)
                }
            };
            let outer =
                cost(before_a, b) + cost(a, after_b) - i64::from(into_a) - i64::from(out_of_b);
            best = best.min((middle + outer, left, right));
        }
    }
    let (_, left, right) = best;
    genes.swap(left, right);
}
