//! The cuts that make the longest route shortest, by a search on its limit.

use super::{Order, band};
use crate::population::Gene;

/// Ends that are compared at once, with no branch.
const WINDOW: usize = 8;

#[derive(Default)]
pub(super) struct Workspace {
    trial: Vec<usize>,
    /// Each route's count in the last trial, from which the next one looks.
    counts: Vec<usize>,
    /// `Order::closing` for each end, if the salesmen share it, and a window of padding.
    closings: Vec<i64>,
}

/// How a limit has fared.
struct Trial {
    fits: bool,
    /// The longest route if it fits. Otherwise the next limit at which anything would go
    /// differently.
    bound: i64,
}

#[inline(always)]
pub(super) fn cut<G: Gene>(order: &Order<'_, G>, cuts: &mut Vec<usize>, workspace: &mut Workspace) {
    let cities = order.genes.len();
    let salesmen = order.problem.salesmen();
    let Workspace {
        counts, closings, ..
    } = workspace;
    let shared = &order.depot_arcs.shared[..];
    if !shared.is_empty() {
        closings.resize(1 + cities + WINDOW, i64::MAX);
        for ((closing, sum), gene) in closings[1..].iter_mut().zip(order.sums).zip(order.genes) {
            *closing = sum + i64::from(shared[gene.index()][1]);
        }
    }
    // Even counts give a first answer, and their mean lies near the best limit.
    let each = cities / salesmen;
    let left_over = cities % salesmen;
    counts.clear();
    counts.extend((0..salesmen).map(|salesman| each + usize::from(salesman < left_over)));
    cuts.clear();
    cuts.extend((0..=salesmen).map(|before| before * each + before.min(left_over)));
    let mut limit = 0;
    let mut high = 1;
    for salesman in 0..salesmen.min(cities) {
        let length =
            order.opening(salesman, cuts[salesman]) + order.closing(salesman, cuts[salesman + 1]);
        limit += length;
        high = high.max(length + 1);
    }
    limit /= salesmen as i64;
    let mut stride = order.sums[cities - 1] / (4 * cities) as i64 + 1;
    let mut low = 0;
    let mut has_fitted = false;
    while low < high {
        // The latest cuts only move back as the limit falls.
        workspace.trial.clear();
        match has_fitted {
            true => workspace.trial.extend_from_slice(cuts),
            false => workspace
                .trial
                .extend((0..=salesmen).map(|before| *band(order.problem, before).end())),
        }
        let Trial { fits, bound } = latest_cuts(order, limit, workspace);
        if fits {
            std::mem::swap(cuts, &mut workspace.trial);
            has_fitted = true;
            high = bound.min(limit);
            limit = (high - stride).max((low + high) / 2);
        } else {
            low = bound.max(limit + 1).min(high);
            limit = (low + stride).min((low + high) / 2);
        }
        stride = stride.saturating_mul(2).min(high);
    }
}

/// Moves the trial's cuts back until every route is within the limit and the bounds.
#[inline(always)]
fn latest_cuts<G: Gene>(order: &Order<'_, G>, limit: i64, workspace: &mut Workspace) -> Trial {
    let Workspace {
        trial,
        counts,
        closings,
    } = workspace;
    let bounds = order.problem.bounds();
    let cities = order.genes.len();
    let mut next = i64::MAX;
    loop {
        let mut is_short = false;
        let mut longest = 0;
        let mut first = 0;
        for (salesman, (count, cut)) in counts.iter_mut().zip(&mut trial[1..]).enumerate() {
            let latest = (first + bounds.max).min(*cut);
            let mut end = first;
            if latest > first {
                let opening = order.opening(salesman, first);
                let closing = |end: usize| {
                    closings
                        .get(end)
                        .copied()
                        .unwrap_or_else(|| order.closing(salesman, end))
                };
                let guess = (first + *count).clamp(first + 1, latest);
                end = in_window(closings, first, guess, limit - opening).map_or_else(
                    || last_fitting(first, latest, guess, |end| opening + closing(end) <= limit),
                    |end| end.min(latest),
                );
                if end > first {
                    longest = longest.max(opening + closing(end));
                }
                if end < latest {
                    next = next.min(opening + closing(end + 1));
                }
            }
            *count = end - first;
            *cut = end;
            is_short |= *count < bounds.min;
            first = end;
        }
        if first < cities || !is_short {
            let fits = first == cities;
            return Trial {
                fits,
                bound: if fits { longest } else { next },
            };
        }
        for salesman in (0..counts.len()).rev() {
            let Some(latest) = trial[salesman + 1].checked_sub(bounds.min) else {
                return Trial {
                    fits: false,
                    bound: next,
                };
            };
            trial[salesman] = trial[salesman].min(latest);
        }
    }
}

/// The last end after `first` whose closing is within the `room`, if it lies close to the guess.
#[inline(always)]
fn in_window(closings: &[i64], first: usize, guess: usize, room: i64) -> Option<usize> {
    let start = guess.saturating_sub(WINDOW / 2 - 1).max(first + 1);
    let window: &[i64; WINDOW] = closings.get(start..)?.first_chunk()?;
    let fitting: usize = window
        .iter()
        .map(|&closing| usize::from(closing <= room))
        .sum();
    (1..WINDOW).contains(&fitting).then(|| start + fitting - 1)
}

/// The last end up to `high` that fits, looked for outwards from a guess. `low` always fits.
#[inline]
fn last_fitting(
    mut low: usize,
    mut high: usize,
    guess: usize,
    fits: impl Fn(usize) -> bool,
) -> usize {
    let mut probe = guess;
    let mut stride = WINDOW / 2;
    while low < high {
        if fits(probe) {
            low = probe;
            probe = (low + stride).min((low + high).div_ceil(2));
        } else {
            high = probe - 1;
            probe = probe.saturating_sub(stride).max((low + high).div_ceil(2));
        }
        stride = (2 * stride).min(high + 1);
    }
    low
}
