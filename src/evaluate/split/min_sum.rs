//! The cuts that make the total least.

use super::{Order, band};
use crate::evaluate::depot_arcs::DepotArcs;
use crate::population::Gene;
use crate::problem::Problem;
use wide::i32x4;

const UNREACHED: i64 = i64::MAX / 2;

#[derive(Default)]
pub(super) struct Workspace {
    /// For each cut roughly what it adds, and the least of that in each of a few groups.
    rough: Vec<i32>,
    least: Vec<i32>,
    /// For the cuts that may be wanted what each adds, above the bits of its place.
    shortlist: Vec<i64>,
    /// For each salesman in turn, the least total of those before him, by where he begins.
    totals: Vec<i64>,
    /// The least of his openings from the start of a block, and to its end.
    rising: Vec<i64>,
    falling: Vec<i64>,
}

/// Whether a cut adds the same wherever the others lie.
pub(super) fn are_cuts_independent(problem: &Problem, depot_arcs: &DepotArcs) -> bool {
    let bounds = problem.bounds();
    !depot_arcs.shared.is_empty()
        && bounds.min <= 1
        && bounds.max + (problem.salesmen() - 1) * bounds.min >= problem.cities().len()
}

#[inline(always)]
pub(super) fn cheapest_cuts<G: Gene>(
    problem: &Problem,
    depot_arcs: &DepotArcs,
    (genes, arcs): (&[G], &[u32]),
    cuts: &mut Vec<usize>,
    workspace: &mut Workspace,
) {
    const PLACE_BITS: u32 = 24;
    let wanted = problem.salesmen() - 1;
    let shared = &depot_arcs.shared[..];
    let legs_at = |place: usize| shared[genes[place].index()].map(i64::from);
    // A salesman who stays at home is a cut before the first city.
    let dearest = match problem.min_cities() {
        0 => i64::from(depot_arcs.idle(0)),
        _ => i64::MAX,
    };
    let threshold = rough_threshold(shared, (genes, arcs), wanted, workspace);
    let Workspace {
        rough, shortlist, ..
    } = workspace;
    shortlist.clear();
    for (word, block) in rough.as_chunks::<64>().0.iter().enumerate() {
        let mut chosen = at_most(block, threshold);
        while chosen != 0 {
            let place = 64 * word + chosen.trailing_zeros() as usize + 1;
            chosen &= chosen - 1;
            let added = legs_at(place - 1)[1] + legs_at(place)[0] - i64::from(arcs[place]);
            if added < dearest {
                shortlist.push(added << PLACE_BITS | place as i64);
            }
        }
    }
    if shortlist.len() > wanted {
        shortlist.select_nth_unstable(wanted);
    }
    let place_of = |key: &i64| *key as usize & ((1 << PLACE_BITS) - 1);
    cuts.clear();
    cuts.extend(shortlist.iter().take(wanted).map(place_of));
    cuts.resize(wanted + 1, 0);
    cuts.push(genes.len());
    cuts.sort_unstable();
}

/// Prices every cut in 32 bits, and returns a rough price that none of the `wanted` cheapest
/// exceeds. The least prices of a few groups give one, and leave few cuts to price exactly.
#[inline(always)]
fn rough_threshold<G: Gene>(
    shared: &[[u32; 2]],
    (genes, arcs): (&[G], &[u32]),
    wanted: usize,
    Workspace { rough, least, .. }: &mut Workspace,
) -> i32 {
    /// Eighths of three costs fit in 32 bits, and two such sums err by less than this.
    const ROUNDING: i32 = 3;

    rough.resize(genes.len().next_multiple_of(64), i32::MAX);
    let mut closing = shared[genes[0].index()][1];
    for (price, gene) in rough.iter_mut().zip(&genes[1..]) {
        let [opening, next_closing] = shared[gene.index()];
        *price = ((u64::from(closing) + u64::from(opening)) / 8) as i32;
        closing = next_closing;
    }
    for (price, &arc) in rough.iter_mut().zip(&arcs[1..]) {
        *price -= (arc / 8) as i32;
    }
    let groups = (2 * wanted).next_multiple_of(32).max(32);
    least.clear();
    least.resize(groups, i32::MAX);
    for row in rough.chunks(groups) {
        for (least, &price) in least.iter_mut().zip(row) {
            *least = price.min(*least);
        }
    }
    let threshold = *least.select_nth_unstable(wanted.saturating_sub(1)).1;
    // The padding stays above it.
    threshold.saturating_add(ROUNDING).min(i32::MAX - 1)
}

/// A bit for each price that is at most the threshold.
#[inline(always)]
fn at_most(prices: &[i32; 64], threshold: i32) -> u64 {
    let beyond = i32x4::splat(threshold + 1);
    let fours = prices.as_chunks::<4>().0.iter().rev();
    fours.fold(0, |bits, &four| {
        bits << 4 | u64::from(i32x4::from(four).simd_lt(beyond).to_bitmask())
    })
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
            total = total.min(totals[row + end - low] + i64::from(order.depot_arcs.idle(salesman)));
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
