//! Quantiles, ranks, the tests of Wilcoxon and Friedman, Holm's correction, and effect sizes.

/// Values that differ by less than this share are sums of the same arcs in another order.
const TIE: f64 = 1e-9;
/// With more pairs the normal curve stands for the exact distribution, as in SciPy.
const MOST_EXACT_PAIRS: usize = 50;

/// Their difference as a share of their mean, which is 0 for a tie.
pub(super) fn difference(one: f64, other: f64) -> f64 {
    Some(2.0 * (one - other) / (one + other))
        .filter(|share| share.abs() > TIE)
        .unwrap_or(0.0)
}

/// The first quartile, the median and the third quartile, each between its two nearest values.
pub(super) fn quartiles(values: impl Iterator<Item = f64>) -> Option<[f64; 3]> {
    let mut values = Vec::from_iter(values);
    values.sort_unstable_by(f64::total_cmp);
    let last = values.len().checked_sub(1)? as f64;
    Some([0.25, 0.5, 0.75].map(|share| {
        let place = share * last;
        let [low, high] = [place.floor(), place.ceil()].map(|place| values[place as usize]);
        low + place.fract() * (high - low)
    }))
}

/// From 1 for the least. Those that tie share their mean rank.
pub(super) fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut before) = (vec![0.0; values.len()], 0);
    for tie in order.chunk_by(|&a, &b| difference(values[a], values[b]) == 0.0) {
        tie.iter()
            .for_each(|&index| ranks[index] = before as f64 + (tie.len() + 1) as f64 / 2.0);
        before += tie.len();
    }
    ranks
}

/// The two-sided p-value that the differences lie evenly round 0. Zeros are left out.
pub(super) fn wilcoxon(differences: &[f64]) -> f64 {
    let kept: Vec<f64> = differences
        .iter()
        .copied()
        .filter(|&difference| difference != 0.0)
        .collect();
    let ranks = ranks(&Vec::from_iter(
        kept.iter().map(|difference| difference.abs()),
    ));
    let all: f64 = ranks.iter().sum();
    let positive = (0..kept.len()).filter(|&index| kept[index] > 0.0);
    let above: f64 = positive.map(|index| ranks[index]).sum();
    let lesser = above.min(all - above);
    if ranks.len() > MOST_EXACT_PAIRS {
        let variance = ranks.iter().map(|rank| rank * rank).sum::<f64>() / 4.0;
        return libm::erfc((all / 2.0 - lesser) / (2.0 * variance).sqrt());
    }
    // The chance of each sum of ranks up to the lesser one, in halves.
    let mut chances = vec![0.0; (2.0 * lesser) as usize + 1];
    chances[0] = 1.0;
    for halves in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        for sum in (0..chances.len()).rev() {
            chances[sum] =
                (chances[sum] + sum.checked_sub(halves).map_or(0.0, |rest| chances[rest])) / 2.0;
        }
    }
    (2.0 * chances.iter().sum::<f64>()).min(1.0)
}

/// The p-values, corrected for being so many.
pub(super) fn holm(values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut corrected, mut highest) = (values.to_vec(), 0.0);
    for (place, index) in order.into_iter().enumerate() {
        highest = (values[index] * (values.len() - place) as f64).clamp(highest, 1.0);
        corrected[index] = highest;
    }
    corrected
}

/// The least p-value that Wilcoxon's test can give on so many pairs.
pub(super) fn least_p(pairs: usize) -> f64 {
    wilcoxon(&Vec::from_iter((1..=pairs).map(|rank| rank as f64)))
}

/// Kerby's rank-biserial correlation: from -1, where every difference is above 0, to 1.
pub(super) fn rank_biserial(differences: &[f64]) -> f64 {
    let kept = Vec::from_iter(differences.iter().filter(|&&own| own != 0.0));
    let ranks = ranks(&Vec::from_iter(kept.iter().map(|own| own.abs())));
    let signed: f64 = ranks
        .iter()
        .zip(kept)
        .map(|(rank, own)| -rank * own.signum())
        .sum();
    signed / ranks.iter().sum::<f64>().max(1.0) + 0.0
}

/// Vargha and Delaney's A12: the chance that a value of `ones` is under one of `others`, where a
/// tie counts half.
pub(super) fn a12(ones: &[f64], others: &[f64]) -> f64 {
    let above: f64 = ranks(&[others, ones].concat())[..others.len()].iter().sum();
    let (ones, others) = (ones.len() as f64, others.len() as f64);
    (above - others * (others + 1.0) / 2.0) / (ones * others)
}

/// Friedman's statistic with its correction for ties, and its p-value by the chi-squared curve.
/// Each block has a value for each method.
pub(super) fn friedman(blocks: &[Vec<f64>]) -> [f64; 2] {
    let methods = blocks[0].len();
    let middle = (methods + 1) as f64 / 2.0;
    let ranked = Vec::from_iter(blocks.iter().map(|block| ranks(block)));
    let sum_of = |method: usize| {
        ranked
            .iter()
            .map(|ranks| ranks[method] - middle)
            .sum::<f64>()
    };
    let between: f64 = (0..methods).map(|method| sum_of(method).powi(2)).sum();
    let within: f64 = ranked
        .iter()
        .flatten()
        .map(|rank| (rank - middle).powi(2))
        .sum();
    if between == 0.0 {
        return [0.0, 1.0];
    }
    let statistic = (methods - 1) as f64 * between / within;
    [statistic, chi_squared_tail(statistic, methods - 1)]
}

/// For whole degrees of freedom it is a finite sum.
fn chi_squared_tail(value: f64, degrees: usize) -> f64 {
    let (half, is_odd) = (value / 2.0, degrees % 2 == 1);
    let term = |index: usize| {
        let power = index as f64 + if is_odd { 0.5 } else { 0.0 };
        (power * half.ln() - half - libm::lgamma(power + 1.0)).exp()
    };
    let first = if is_odd { libm::erfc(half.sqrt()) } else { 0.0 };
    (first + (0..degrees / 2).map(term).sum::<f64>()).min(1.0)
}
