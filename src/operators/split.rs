//! Cuts one order of all cities into a route for each salesman.

use crate::model::Objective;
use crate::population::ChromosomeMut;
use crate::problem::Problem;
use std::collections::VecDeque;

/// The most cells in the table of the min-sum split.
const MAX_TABLE: usize = 1 << 23;

/// Sets the counts that suit the genes best. For min-max they are optimal when costs obey the
/// triangle inequality and the salesmen share their terminals.
pub(crate) fn split(problem: &Problem, child: &mut ChromosomeMut<'_>) {
    let mut sum = 0;
    let steps = child.genes.windows(2).map(|arc| {
        sum += i64::from(problem.cost(arc[0], arc[1]));
        sum
    });
    let order = Order {
        problem,
        sums: [0].into_iter().chain(steps).collect(),
        genes: child.genes,
    };
    if problem.objective() == Objective::MinSum
        && child.counts.len() * order.genes.len() <= MAX_TABLE
    {
        return order.split_for_total(child.counts);
    }
    let mut low = 0;
    let mut high = sum + 2 * i64::from(u32::MAX);
    while low < high {
        let limit = low + (high - low) / 2;
        if order.fill_up_to(limit, child.counts) {
            high = limit
        } else {
            low = limit + 1
        }
    }
    order.fill_up_to(high, child.counts);
}

struct Order<'a> {
    problem: &'a Problem,
    genes: &'a [u32],
    sums: Vec<i64>,
}

impl Order<'_> {
    /// The part of a route's length that depends on its first gene.
    fn opening(&self, salesman: usize, first: usize) -> i64 {
        i64::from(
            self.problem
                .cost(self.problem.terminals()[salesman][0], self.genes[first]),
        ) - self.sums[first]
    }

    fn closing(&self, salesman: usize, last: usize) -> i64 {
        self.sums[last]
            + i64::from(
                self.problem
                    .cost(self.genes[last], self.problem.terminals()[salesman][1]),
            )
    }

    /// Gives each salesman as many cities as fit in `limit`. The counts always meet the bounds.
    fn fill_up_to(&self, limit: i64, counts: &mut [u32]) -> bool {
        let bounds = self.problem.bounds();
        let salesmen = counts.len();
        let mut first = 0;
        let mut fits = true;
        for (salesman, count) in counts.iter_mut().enumerate() {
            let left = self.genes.len() - first;
            let others = salesmen - 1 - salesman;
            let mut low = bounds.min.max(left.saturating_sub(others * bounds.max));
            let mut high = bounds.max.min(left - others * bounds.min);
            let is_within = |count: usize| {
                count == 0
                    || self.opening(salesman, first) + self.closing(salesman, first + count - 1)
                        <= limit
            };
            while low < high {
                let middle = (low + high).div_ceil(2);
                if is_within(middle) {
                    low = middle
                } else {
                    high = middle - 1
                }
            }
            fits &= is_within(low);
            *count = low as u32;
            first += low;
        }
        fits
    }

    /// Dynamic programming over salesmen and cuts, with a sliding minimum for the bounds.
    fn split_for_total(&self, counts: &mut [u32]) {
        const UNREACHED: i64 = i64::MAX / 2;
        let cities = self.genes.len();
        let bounds = self.problem.bounds();
        let mut totals = vec![UNREACHED; cities + 1];
        totals[0] = 0;
        let mut firsts = vec![0u32; counts.len() * (cities + 1)];
        let mut window: VecDeque<(i64, usize)> = VecDeque::new();
        for (salesman, firsts) in firsts.chunks_mut(cities + 1).enumerate() {
            let before = std::mem::replace(&mut totals, vec![UNREACHED; cities + 1]);
            let [start, end] = self.problem.terminals()[salesman];
            window.clear();
            for cut in 0..=cities {
                if let Some(first) = cut
                    .checked_sub(bounds.min.max(1))
                    .filter(|&first| before[first] < UNREACHED)
                {
                    let opened = before[first] + self.opening(salesman, first);
                    window.truncate(window.partition_point(|entry| entry.0 < opened));
                    window.push_back((opened, first));
                }
                if window
                    .front()
                    .is_some_and(|entry| entry.1 + bounds.max < cut)
                {
                    window.pop_front();
                }
                let served = window
                    .front()
                    .map(|&(opened, first)| (opened + self.closing(salesman, cut - 1), first));
                let idle = (bounds.min == 0 && before[cut] < UNREACHED)
                    .then(|| (before[cut] + i64::from(self.problem.cost(start, end)), cut));
                if let Some((total, first)) = served.into_iter().chain(idle).min() {
                    totals[cut] = total;
                    firsts[cut] = first as u32;
                }
            }
        }
        let mut cut = cities as u32;
        for (count, firsts) in counts.iter_mut().zip(firsts.chunks(cities + 1)).rev() {
            *count = cut - firsts[cut as usize];
            cut -= *count;
        }
    }
}
