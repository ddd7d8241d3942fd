//! Decoding by optimal split: the best cuts of one order of all cities.
//!
//! Among equally good cuts, min-max takes the latest and min-sum the earliest. That makes the
//! answer unique, so the reference, the tuned code and the shader can search in their own ways.

mod min_max;
mod min_sum;
pub(super) mod reference;

use super::depot_arcs::DepotArcs;
use crate::choice::choice;
use crate::costs::Costs;
use crate::costs::matrix::CostMatrix;
use crate::error::{Error, ErrorCode, Result};
use crate::model::Objective;
use crate::population::{ChromosomeMut, Gene};
use crate::problem::Problem;
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// The most cells in the table of the min-sum split, which each thread holds.
const MAX_TABLE: usize = 1 << 25;

choice! {
    /// Where a chromosome's routes begin and end.
    Decode {
        /// As its own counts say
        Counts = "counts",
        /// At the cuts that are best for the objective
        Split = "split",
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub(super) objective: Objective,
    /// Added to each arc while min-max looks for its cuts, so that the rounding of the costs cannot
    /// make a route shorter by a city more.
    pub(super) allowance: u32,
}

/// One thread's memory for splitting.
#[derive(Default)]
pub(super) struct Workspace {
    /// The length of the order up to each gene.
    sums: Vec<i64>,
    /// Where each route begins, and then where the last one ends.
    cuts: Vec<usize>,
    min_max: min_max::Workspace,
    min_sum: min_sum::Workspace,
}

/// An order of the cities, as the tuned code sees it.
struct Order<'a, G> {
    problem: &'a Problem,
    depot_arcs: &'a DepotArcs,
    genes: &'a [G],
    sums: &'a [i64],
}

impl<G: Gene> Order<'_, G> {
    /// The part of a route's length that depends on its first gene.
    #[inline]
    fn opening(&self, salesman: usize, first: usize) -> i64 {
        i64::from(self.depot_arcs.opening(salesman, self.genes[first].node())) - self.sums[first]
    }

    /// The part that depends on where it ends.
    #[inline]
    fn closing(&self, salesman: usize, end: usize) -> i64 {
        self.sums[end - 1]
            + i64::from(
                self.depot_arcs
                    .closing(salesman, self.genes[end - 1].node()),
            )
    }
}

impl Split {
    /// The split for a problem, where it is exact.
    pub fn new(problem: &Problem) -> Result<Self> {
        let objective = problem.objective();
        let refusal = |cause: &str, help: &str| {
            Error::new(
                ErrorCode::Unsupported,
                format!("--decode split is not offered here: {cause}"),
            )
            .with_help(help)
        };
        if problem.constraints.is_some() {
            return Err(refusal(
                "the cuts would not heed the constraints",
                "use --decode counts",
            ));
        }
        if objective == Objective::MinSum {
            return match table_cells(problem) <= MAX_TABLE {
                true => Ok(Self {
                    objective,
                    allowance: 0,
                }),
                false => Err(refusal(
                    "min-sum would need a table of over 33 million cuts",
                    "give --max-cities, or use --decode counts",
                )),
            };
        }
        let allowance = match &*problem.costs {
            Costs::Grid(grid) if grid.rounding.nudge > 0 => None,
            Costs::Grid(grid) => Some(grid.bend.map_or(0, |bend| 3 * bend.error as u32 + 8)),
            // Three arcs that are each rounded by a half.
            Costs::Matrix(matrix) => Some(best_shortcut(problem, matrix))
                .filter(|&saved| f64::from(saved) <= 4.0 * matrix.slack),
        };
        allowance
            .map(|allowance| Self {
                objective,
                allowance,
            })
            .ok_or_else(|| {
                refusal(
                    "min-max needs the triangle inequality at the depots, \
                 and with these costs a detour can be shorter",
                    "use --decode counts or --objective minsum, or leave out --rounding tsplib",
                )
            })
    }

    /// Sets the counts, given the cost of the arc into each gene.
    #[inline(always)]
    pub(super) fn cut<G: Gene, C: Gene>(
        self,
        problem: &Problem,
        depot_arcs: &DepotArcs,
        (genes, arcs): (&[G], &[u32]),
        counts: &mut [C],
        workspace: &mut Workspace,
    ) {
        let Workspace { sums, cuts, .. } = workspace;
        let arcs = &arcs[..genes.len()];
        if self.objective == Objective::MinSum && min_sum::are_cuts_independent(problem, depot_arcs)
        {
            min_sum::cheapest_cuts(
                problem,
                depot_arcs,
                (genes, arcs),
                cuts,
                &mut workspace.min_sum,
            );
        } else {
            sums.resize(genes.len(), 0);
            let mut sum = 0;
            for (slot, &arc) in sums[1..].iter_mut().zip(&arcs[1..]) {
                sum += i64::from(arc) + i64::from(self.allowance);
                *slot = sum;
            }
            let order = Order {
                problem,
                depot_arcs,
                genes,
                sums,
            };
            match self.objective {
                Objective::MinMax => min_max::cut(&order, cuts, &mut workspace.min_max),
                Objective::MinSum | Objective::Cost => {
                    min_sum::cut(&order, cuts, &mut workspace.min_sum)
                }
            }
        }
        for (count, ends) in counts.iter_mut().zip(cuts.windows(2)) {
            *count = C::of(ends[1] - ends[0]);
        }
    }
}

/// Sets counts that suit the genes, on any problem. They are the best where [`Split`] is offered.
pub(crate) fn split_anyhow(problem: &Problem, child: &mut ChromosomeMut<'_>) {
    let depot_arcs = DepotArcs::new(problem);
    let can_sum = min_sum::are_cuts_independent(problem, &depot_arcs)
        || table_cells(problem) <= MAX_TABLE / 4;
    let objective = if can_sum {
        problem.objective()
    } else {
        Objective::MinMax
    };
    let costs = child
        .genes
        .windows(2)
        .map(|arc| problem.cost(arc[0], arc[1]));
    let arcs: Vec<u32> = [0].into_iter().chain(costs).collect();
    Split {
        objective,
        allowance: 0,
    }
    .cut(
        problem,
        &depot_arcs,
        (child.genes, &arcs),
        child.counts,
        &mut Workspace::default(),
    );
}

/// How many cities the first `salesmen` can have between them.
#[inline]
fn band(problem: &Problem, salesmen: usize) -> RangeInclusive<usize> {
    let bounds = problem.bounds();
    let cities = problem.cities().len();
    let others = problem.salesmen() - salesmen;
    let fewest =
        (salesmen * bounds.min).max(cities.saturating_sub(others.saturating_mul(bounds.max)));
    fewest
        ..=salesmen
            .saturating_mul(bounds.max)
            .min(cities - others * bounds.min)
}

fn table_cells(problem: &Problem) -> usize {
    (0..problem.salesmen())
        .map(|salesmen| band(problem, salesmen).count())
        .sum()
}

/// The most that a route saves by one more city at either of its ends.
fn best_shortcut(problem: &Problem, matrix: &CostMatrix) -> u32 {
    let cost = |from: u32, to: u32| matrix.cost(from as usize, to as usize);
    let distinct = |side: usize| {
        let mut nodes: Vec<u32> = problem.terminals().iter().map(|ends| ends[side]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    };
    let starts = distinct(0);
    let ends = distinct(1);
    let saved = |from: u32, via: u32, to: u32| {
        cost(from, to).saturating_sub(cost(from, via).saturating_add(cost(via, to)))
    };
    let by_way_of = |&via: &u32| {
        let mut most = 0;
        for &other in problem.cities() {
            starts
                .iter()
                .for_each(|&start| most = most.max(saved(start, via, other)));
            ends.iter()
                .for_each(|&end| most = most.max(saved(other, via, end)));
        }
        problem
            .terminals()
            .iter()
            .fold(most, |most, &[start, end]| most.max(saved(start, via, end)))
    };
    problem
        .cities()
        .par_iter()
        .map(by_way_of)
        .max()
        .unwrap_or(0)
}
