//! Shares the cities among the salesmen, given each one's length for each subset.

use rayon::prelude::*;
use std::collections::HashMap;

/// The subsets that differ only in their lowest cities are joined in one piece.
const BLOCK: usize = 8;

/// The best value of each subset, for some groups of salesmen. A group is the list of their kinds,
/// so that groups which are alike are solved once.
struct Tables<F> {
    known: HashMap<Vec<usize>, Vec<f64>>,
    combine: F,
}

/// All subsets of a set.
fn parts_of(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), move |&part| {
        part.checked_sub(1).map(|less| less & set)
    })
}

fn halves(group: &[usize]) -> [&[usize]; 2] {
    group.split_at(group.len() / 2).into()
}

impl<F: Fn(f64, f64) -> f64 + Sync> Tables<F> {
    fn fill(&mut self, group: &[usize]) {
        if self.known.contains_key(group) {
            return;
        }
        halves(group).into_iter().for_each(|half| self.fill(half));
        let [one, other] = halves(group).map(|half| self.known[half].as_chunks::<BLOCK>().0);
        let join = |set: usize| {
            let mut best = [f64::INFINITY; BLOCK];
            for (one, other) in parts_of(set).map(|part| (&one[part], &other[set ^ part])) {
                for (low, best) in best.iter_mut().enumerate() {
                    for part in (0..BLOCK).filter(|part| part & low == *part) {
                        let value = (self.combine)(one[part], other[low ^ part]);
                        *best = if value < *best { value } else { *best };
                    }
                }
            }
            best
        };
        let table: Vec<[f64; BLOCK]> = (0..one.len())
            .into_par_iter()
            .with_min_len(128)
            .with_max_len(256)
            .map(join)
            .collect();
        self.known.insert(group.to_vec(), table.into_flattened());
    }

    /// The best value of a set, after it has added each salesman's part of it to `shares`.
    fn share(&mut self, group: &[usize], set: usize, shares: &mut Vec<usize>) -> f64 {
        if let [_] = group {
            shares.push(set);
            return self.known[group][set];
        }
        let [first, second] = halves(group);
        [first, second].into_iter().for_each(|half| self.fill(half));
        let (one, other) = (&self.known[first], &self.known[second]);
        let values = parts_of(set).map(|part| ((self.combine)(one[part], other[set ^ part]), part));
        let (value, part) = values
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default();
        self.share(first, part, shares);
        self.share(second, set ^ part, shares);
        value
    }
}

/// The least combined length, and each salesman's subset. `lengths` has a table for each kind of
/// salesman. Where cities may be left, `standing` ranks each set that can be served, by its value.
pub(super) fn share_out(
    lengths: Vec<Vec<f64>>,
    kinds: &[usize],
    standing: Option<&dyn Fn(usize, f64) -> Option<[f64; 3]>>,
    combine: impl Fn(f64, f64) -> f64 + Sync,
) -> Option<(f64, Vec<usize>)> {
    let mut served = lengths[0].len() - 1;
    let padded = |(kind, mut table): (usize, Vec<f64>)| {
        table.resize(table.len().max(BLOCK), f64::INFINITY);
        (vec![kind], table)
    };
    let mut tables = Tables {
        known: lengths.into_iter().enumerate().map(padded).collect(),
        combine,
    };
    if let Some(standing) = standing {
        tables.fill(kinds);
        let values = &tables.known[kinds];
        let possible = (0..=served).filter(|&set| values[set].is_finite());
        let ranked = possible.filter_map(|set| Some((standing(set, values[set])?, set)));
        (_, served) = ranked.reduce(|best, own| if own.0 < best.0 { own } else { best })?;
    }
    let mut shares = Vec::new();
    let value = tables.share(kinds, served, &mut shares);
    value.is_finite().then_some((value, shares))
}
