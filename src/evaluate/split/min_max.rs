//! The cuts that make the longest route shortest, by a search on its limit.

use super::{Order, band};
use crate::population::Gene;

#[derive(Default)]
pub(super) struct Workspace {
    trial: Vec<usize>,
    /// Each route's count in the last trial, from which the next one looks.
    counts: Vec<usize>,
}

pub(super) fn cut<G: Gene>(order: &Order<'_, G>, cuts: &mut Vec<usize>, workspace: &mut Workspace) {
    let cities = order.genes.len();
    let salesmen = order.problem.salesmen();
    cuts.clear();
    cuts.extend((0..=salesmen).map(|salesman| salesman * cities / salesmen));
    workspace.counts.clear();
    workspace
        .counts
        .extend(cuts.windows(2).map(|ends| ends[1] - ends[0]));

    // Even counts give a first answer, and their mean lies near the best limit.
    let mut limit = lengths(order, cuts).sum::<i64>() / salesmen as i64;
    let mut stride = order.sums[cities - 1] / (2 * cities) as i64 + 1;
    let mut low = 0;
    let mut high = lengths(order, cuts).max().unwrap_or(0) + 1;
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
        match latest_cuts(order, limit, workspace) {
            Ok(()) => {
                std::mem::swap(cuts, &mut workspace.trial);
                has_fitted = true;
                high = lengths(order, cuts).max().unwrap_or(0).min(limit);
                limit = (high - stride).max((low + high) / 2);
            }
            Err(next) => {
                low = next.max(limit + 1).min(high);
                limit = (low + stride).min((low + high) / 2);
            }
        }
        stride = stride.saturating_mul(2).min(high);
    }
}

fn lengths<G: Gene>(order: &Order<'_, G>, cuts: &[usize]) -> impl Iterator<Item = i64> {
    let served = cuts
        .windows(2)
        .enumerate()
        .filter(|(_, ends)| ends[0] < ends[1]);
    served
        .map(|(salesman, ends)| order.opening(salesman, ends[0]) + order.closing(salesman, ends[1]))
}

/// Moves the trial's cuts back until every route is within the limit and the bounds. If they cannot
/// be, returns the next limit at which anything would go differently.
fn latest_cuts<G: Gene>(
    order: &Order<'_, G>,
    limit: i64,
    workspace: &mut Workspace,
) -> Result<(), i64> {
    let Workspace { trial, counts } = workspace;
    let bounds = order.problem.bounds();
    let cities = order.genes.len();
    let mut next = i64::MAX;
    loop {
        let mut is_short = false;
        for (salesman, count) in counts.iter_mut().enumerate() {
            let first = trial[salesman];
            let most = (trial[salesman + 1] - first).min(bounds.max);
            if most > 0 {
                let opening = order.opening(salesman, first);
                *count = last_fitting(most, *count, |count| {
                    let length = opening + order.closing(salesman, first + count);
                    next = if length > limit {
                        next.min(length)
                    } else {
                        next
                    };
                    length <= limit
                });
            } else {
                *count = 0;
            }
            trial[salesman + 1] = first + *count;
            is_short |= *count < bounds.min;
        }
        if trial[counts.len()] < cities {
            return Err(next);
        }
        if !is_short {
            return Ok(());
        }
        for salesman in (0..counts.len()).rev() {
            let latest = trial[salesman + 1].checked_sub(bounds.min).ok_or(next)?;
            trial[salesman] = trial[salesman].min(latest);
        }
    }
}

/// The greatest count up to `most` that fits, looked for outwards from a guess. 0 always fits.
#[inline]
fn last_fitting(most: usize, guess: usize, mut fits: impl FnMut(usize) -> bool) -> usize {
    let mut low = 0;
    let mut high = most;
    let mut probe = guess.clamp(1, most);
    let mut stride = 1;
    while low < high {
        if fits(probe) {
            low = probe;
            probe = (low + stride).min((low + high).div_ceil(2));
        } else {
            high = probe - 1;
            probe = probe.saturating_sub(stride).max((low + high).div_ceil(2));
        }
        stride = (2 * stride).min(most);
    }
    low
}
