//! The dual prices of the cheapest way to give each node a successor, with subtours allowed.
//!
//! Good routes under asymmetric costs are nearly such an assignment. So what an arc costs above the
//! prices of its two nodes tells far better than its cost whether good routes use it.

/// For each row and each column a price, such that no cost is under the sum of its two, and the
/// cheapest assignment pays exactly them. By shortest augmenting paths, in at most cubic time.
pub fn dual_prices(size: usize, costs: &[i64]) -> [Vec<i64>; 2] {
    let (mut rows, mut columns) = (vec![0; size], vec![0; size]);
    let mut owners: Vec<Option<usize>> = vec![None; size];
    for first in 0..size {
        let mut distances = vec![i64::MAX; size];
        let mut reached_from: Vec<Option<usize>> = vec![None; size];
        let mut open = Vec::from_iter(0..size);
        let mut settled: Vec<(usize, usize)> = Vec::new();
        let (mut row, mut via, mut far) = (first, None, 0);
        let mut column = loop {
            let line = &costs[row * size..][..size];
            // Among equals a free column comes first, since it ends the search.
            let mut nearest = (i64::MAX, true, 0);
            for (slot, &column) in open.iter().enumerate() {
                let distance = far + line[column] - rows[row] - columns[column];
                if distance < distances[column] {
                    (distances[column], reached_from[column]) = (distance, via);
                }
                nearest = nearest.min((distances[column], owners[column].is_some(), slot));
            }
            let (distance, _, slot) = nearest;
            let column = open.swap_remove(slot);
            far = distance;
            let Some(owner) = owners[column] else {
                break column;
            };
            settled.push((owner, column));
            (row, via) = (owner, Some(column));
        };
        rows[first] += far;
        for (row, column) in settled {
            rows[row] += far - distances[column];
            columns[column] -= far - distances[column];
        }
        while let Some(earlier) = reached_from[column] {
            owners[column] = owners[earlier];
            column = earlier;
        }
        owners[column] = Some(first);
    }
    [rows, columns]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    fn cheapest(costs: &[i64], size: usize, taken: u32) -> i64 {
        let row = taken.count_ones() as usize;
        (0..size)
            .filter(|column| taken & 1 << column == 0)
            .map(|column| costs[row * size + column] + cheapest(costs, size, taken | 1 << column))
            .min()
            .unwrap_or(0)
    }

    #[test]
    fn the_prices_are_under_every_cost_and_add_up_to_the_cheapest_assignment() {
        for seed in 0..200 {
            let random = &mut Random::new(seed, 0, 0);
            let (size, spread) = (1 + random.below(7), 2 + random.below(50));
            let costs = Vec::from_iter((0..size * size).map(|_| random.below(spread) as i64));
            let [rows, columns] = dual_prices(size, &costs);
            assert!((0..size * size).all(|at| rows[at / size] + columns[at % size] <= costs[at]));
            let total: i64 = rows.iter().chain(&columns).sum();
            assert_eq!(total, cheapest(&costs, size, 0));
        }
    }
}
