//! The plain split that the others are compared with. Its twin is shaders/split.wgsl.

use super::{Split, band};
use crate::model::Objective;
use crate::population::Gene;
use crate::problem::Problem;
use std::collections::VecDeque;

struct Order<'a, G> {
    problem: &'a Problem,
    genes: &'a [G],
    sums: Vec<i64>,
}

pub(in crate::evaluate) fn cut<G: Gene, C: Gene>(
    split: Split,
    problem: &Problem,
    genes: &[G],
    counts: &mut [C],
) {
    let mut sums = vec![0; genes.len()];
    for place in 1..genes.len() {
        let arc = problem.cost(genes[place - 1].node(), genes[place].node());
        sums[place] = sums[place - 1] + i64::from(arc) + i64::from(split.allowance);
    }
    let order = Order {
        problem,
        genes,
        sums,
    };
    let cuts = match split.objective {
        Objective::MinMax => order.cuts_for_longest(),
        Objective::MinSum | Objective::Cost => order.cuts_for_total(),
    };
    for (count, ends) in counts.iter_mut().zip(cuts.windows(2)) {
        *count = C::of(ends[1] - ends[0]);
    }
}

impl<G: Gene> Order<'_, G> {
    fn opening(&self, salesman: usize, first: usize) -> i64 {
        let start = self.problem.terminals()[salesman][0];
        i64::from(self.problem.cost(start, self.genes[first].node())) - self.sums[first]
    }

    fn closing(&self, salesman: usize, end: usize) -> i64 {
        let goal = self.problem.terminals()[salesman][1];
        self.sums[end - 1] + i64::from(self.problem.cost(self.genes[end - 1].node(), goal))
    }

    fn cuts_for_longest(&self) -> Vec<usize> {
        let mut low = 0;
        let mut high = self.sums[self.genes.len() - 1] + 2 * i64::from(u32::MAX);
        while low < high {
            let limit = (low + high) / 2;
            match self.latest_cuts(limit) {
                Some(_) => high = limit,
                None => low = limit + 1,
            }
        }
        self.latest_cuts(high).unwrap_or_default()
    }

    /// Cuts move back, for the limit and for the bounds in turn, until all hold.
    fn latest_cuts(&self, limit: i64) -> Option<Vec<usize>> {
        let bounds = self.problem.bounds();
        let salesmen = self.problem.salesmen();
        let mut cuts = vec![self.genes.len(); salesmen + 1];
        cuts[0] = 0;
        loop {
            let before = cuts.clone();
            for salesman in (0..salesmen).rev() {
                cuts[salesman] = cuts[salesman].min(cuts[salesman + 1].checked_sub(bounds.min)?);
            }
            for salesman in 0..salesmen {
                let first = cuts[salesman];
                let ends = first + 1..=cuts[salesman + 1].min(first + bounds.max);
                let fitting = ends.take_while(|&end| {
                    self.opening(salesman, first) + self.closing(salesman, end) <= limit
                });
                cuts[salesman + 1] = first + fitting.count();
            }
            if cuts[salesmen] < self.genes.len() {
                return None;
            }
            if cuts == before {
                return Some(cuts);
            }
        }
    }

    /// Dynamic programming over salesmen and cuts, with a sliding minimum for the bounds.
    fn cuts_for_total(&self) -> Vec<usize> {
        let bounds = self.problem.bounds();
        // For each salesman, the lowest of his ends, and for each end the total and his first gene.
        let mut table = vec![(0, vec![(0, 0)])];
        for (salesman, &[start, goal]) in self.problem.terminals().iter().enumerate() {
            let (low, row) = &table[salesman];
            let before = |first: usize| row.get(first - low).map(|cell: &(i64, usize)| cell.0);
            let mut window: VecDeque<(i64, usize)> = VecDeque::new();
            let mut entered = *low;
            let ends = band(self.problem, salesman + 1);
            let cells = ends.clone().map(|end| {
                while let Some(total) =
                    before(entered).filter(|_| entered + bounds.min.max(1) <= end)
                {
                    let opened = total + self.opening(salesman, entered);
                    window.truncate(window.partition_point(|entry| entry.0 <= opened));
                    window.push_back((opened, entered));
                    entered += 1;
                }
                while window
                    .front()
                    .is_some_and(|entry| entry.1 + bounds.max < end)
                {
                    window.pop_front();
                }
                let served = window
                    .front()
                    .map(|&(opened, first)| (opened + self.closing(salesman, end), first));
                let idle = before(end)
                    .filter(|_| bounds.min == 0)
                    .map(|total| (total + i64::from(self.problem.cost(start, goal)), end));
                served.into_iter().chain(idle).min().unwrap_or_default()
            });
            table.push((*ends.start(), cells.collect()));
        }
        let mut cuts = vec![self.genes.len(); table.len()];
        for (salesman, (low, row)) in table.iter().enumerate().skip(1).rev() {
            cuts[salesman - 1] = row[cuts[salesman] - low].1;
        }
        cuts
    }
}
