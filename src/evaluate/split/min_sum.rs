//! The cuts that make the total least.

use super::{Order, band};
use crate::evaluate::legs::Legs;
use crate::population::Gene;
use crate::problem::Problem;

const UNREACHED: i64 = i64::MAX / 2;

#[derive(Default)]
pub(super) struct Workspace {
    /// For each cut what it adds, above the bits of its place.
    keys: Vec<i64>,
    shortlist: Vec<i64>,
    /// For each salesman in turn, the least total of those before him, by where he begins.
    totals: Vec<i64>,
    /// The least of his openings from the start of a block, and to its end.
    rising: Vec<i64>,
    falling: Vec<i64>,
}

/// Whether a cut adds the same wherever the others lie.
pub(super) fn are_cuts_independent(problem: &Problem, legs: &Legs) -> bool {
    let bounds = problem.bounds();
    !legs.shared.is_empty()
        && bounds.min <= 1
        && bounds.max + (problem.salesmen() - 1) * bounds.min >= problem.cities().len()
}

#[inline(always)]
pub(super) fn cheapest_cuts<G: Gene>(
    problem: &Problem,
    legs: &Legs,
    (genes, arcs): (&[G], &[u32]),
    cuts: &mut Vec<usize>,
    workspace: &mut Workspace,
) {
    const PLACE_BITS: u32 = 24;
    let Workspace {
        keys, shortlist, ..
    } = workspace;
    let wanted = problem.salesmen() - 1;
    let shared = &legs.shared[..];
    keys.resize(genes.len() - 1, 0);
    let mut closing = shared[genes[0].index()][1];
    for (place, ((key, gene), &arc)) in keys.iter_mut().zip(&genes[1..]).zip(&arcs[1..]).enumerate()
    {
        let [opening, next_closing] = shared[gene.index()];
        *key = (i64::from(closing) + i64::from(opening) - i64::from(arc)) << PLACE_BITS
            | (place as i64 + 1);
        closing = next_closing;
    }
    // The least keys of a few groups bound the ones that are wanted, and leave few to sort.
    let groups = (2 * wanted).next_multiple_of(16).max(16);
    shortlist.clear();
    shortlist.resize(groups, i64::MAX);
    for row in keys.chunks(groups) {
        for (least, &key) in shortlist.iter_mut().zip(row) {
            *least = key.min(*least);
        }
    }
    let mut dearest = *shortlist.select_nth_unstable(wanted.saturating_sub(1)).1;
    if problem.min_cities() == 0 {
        // A salesman who stays at home is a cut before the first city.
        dearest = dearest.min(i64::from(legs.idle(0)) << PLACE_BITS);
    }
    let mut listed = 0;
    shortlist.resize(keys.len() + 1, 0);
    for &key in keys.iter() {
        shortlist[listed] = key;
        listed += usize::from(key <= dearest);
    }
    if listed > wanted {
        shortlist[..listed].select_nth_unstable(wanted);
    }
    cuts.clear();
    cuts.extend(
        shortlist[..listed.min(wanted)]
            .iter()
            .map(|key| *key as usize & ((1 << PLACE_BITS) - 1)),
    );
    cuts.resize(wanted + 1, 0);
    cuts.push(genes.len());
    cuts.sort_unstable();
}

/// Dynamic programming over the salesmen and the places where each can begin.
pub(super) fn cut<G: Gene>(order: &Order<'_, G>, cuts: &mut Vec<usize>, workspace: &mut Workspace) {
    let salesmen = order.problem.salesmen();
    workspace.totals.clear();
    workspace.totals.push(0);
    for salesman in 0..salesmen {
        add_salesman(order, salesman, workspace);
    }
    let totals = &mut workspace.totals;
    let bounds = order.problem.bounds();
    let mut end = order.genes.len();
    let mut total = totals.pop().unwrap_or(0);
    cuts.resize(salesmen + 1, 0);
    for salesman in (0..salesmen).rev() {
        cuts[salesman + 1] = end;
        let firsts = band(order.problem, salesman);
        let row = totals.len() - firsts.clone().count();
        let before = |first: usize| totals[row + first - firsts.start()];
        let earliest = end.saturating_sub(bounds.max).max(*firsts.start());
        if earliest < end {
            let wanted = total - order.closing(salesman, end);
            let latest = (end - bounds.min.max(1)).min(*firsts.end());
            end = (earliest..=latest)
                .find(|&first| before(first) + order.opening(salesman, first) == wanted)
                .unwrap_or(end);
        }
        total = before(end);
        totals.truncate(row);
    }
    cuts[0] = 0;
}

/// Appends the totals after one more salesman. In blocks as long as the choice of his first city
/// is wide, any such choice is the end of one block and the start of the next.
fn add_salesman<G: Gene>(order: &Order<'_, G>, salesman: usize, workspace: &mut Workspace) {
    let Workspace {
        totals,
        rising,
        falling,
        ..
    } = workspace;
    let bounds = order.problem.bounds();
    let fewest = bounds.min.max(1);
    let width = (bounds.max - fewest + 1).min(order.genes.len());
    let (low, high) = band(order.problem, salesman).into_inner();
    let row = totals.len() - (high - low + 1);
    let firsts = low..order.genes.len().min(high + 1);
    rising.clear();
    rising.extend(
        firsts
            .zip(&totals[row..])
            .map(|(first, before)| before + order.opening(salesman, first)),
    );
    falling.clone_from(rising);
    for (rising, falling) in rising.chunks_mut(width).zip(falling.chunks_mut(width)) {
        keep_least(rising.iter_mut());
        keep_least(falling.iter_mut().rev());
    }
    let last = rising.len().saturating_sub(1);
    let last_block = last / width * width;
    for end in band(order.problem, salesman + 1) {
        let mut total = UNREACHED;
        let left = end.saturating_sub(bounds.max).saturating_sub(low);
        if end >= low + fewest && left < rising.len() {
            let right = (end - fewest - low).min(last);
            let opened = match left {
                0 => rising[right],
                _ if left >= last_block => falling[left],
                _ => falling[left].min(rising[right]),
            };
            total = opened + order.closing(salesman, end);
        }
        if bounds.min == 0 && end <= high {
            total = total.min(totals[row + end - low] + i64::from(order.legs.idle(salesman)));
        }
        totals.push(total);
    }
}

#[inline]
fn keep_least<'a>(values: impl Iterator<Item = &'a mut i64>) {
    let mut least = UNREACHED;
    for value in values {
        least = least.min(*value);
        *value = least;
    }
}
