//! The ranking of NSGA-II (Deb, Pratap, Agarwal and Meyarivan), for two objectives.

use crate::population::Rank;

/// For each pair of figures, the number of its non-dominated front, and then a number that is lower
/// where that front is less crowded. A repeated pair counts as dominated by its first.
pub(crate) fn ranks(figures: &[[u64; 2]]) -> Vec<Rank> {
    let mut order = Vec::from_iter(0..figures.len());
    order.sort_unstable_by_key(|&index| (figures[index], index));
    // In this order the last member of a front has its least second figure.
    let mut fronts: Vec<Vec<usize>> = Vec::new();
    for index in order {
        let dominates =
            |front: &Vec<usize>| figures[front[front.len() - 1]][1] <= figures[index][1];
        let number = fronts.partition_point(dominates);
        fronts.resize_with(fronts.len().max(number + 1), Vec::new);
        fronts[number].push(index);
    }
    let mut ranks = vec![(0, 0); figures.len()];
    for (front, number) in fronts.iter().zip(0..) {
        let gap = |one: usize, other: usize, axis: usize| {
            figures[one][axis].abs_diff(figures[other][axis]) as f64
        };
        let spans = [0, 1].map(|axis| gap(front[0], front[front.len() - 1], axis));
        front.iter().for_each(|&index| ranks[index] = (number, 0));
        for three in front.windows(3) {
            let sides = [0, 1].map(|axis| gap(three[0], three[2], axis) / spans[axis]);
            let distance: f64 = sides.iter().sum();
            // The bits of a positive float rise with it.
            ranks[three[1]] = (number, u64::MAX - distance.to_bits());
        }
    }
    ranks
}
