//! The tuned CPU scorer. One pass costs all arcs of a chromosome, and each route sums its own.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod kernel;
mod portable;

pub use kernel::Kernel;

use super::constrained;
use super::depot_arcs::DepotArcs;
use super::reference::{self, write_score};
use super::split::{self, Split};
use super::validity::{counts_fit, covers_cities, is_permutation};
use crate::population::{Gene, Row};
use crate::problem::Problem;
use crate::simd::Prefetcher;
use kernel::{Supported, WIDEST_VECTOR};

#[derive(Clone, Debug)]
pub(crate) struct CpuScorer {
    problem: Problem,
    kernel: Supported,
    depot_arcs: DepotArcs,
    pub split: Option<Split>,
}

/// One thread's memory for scoring.
#[derive(Default)]
pub(crate) struct Workspace {
    /// The cost of the arc into each gene.
    arcs: Vec<u32>,
    visited: Vec<bool>,
    split: split::Workspace,
    /// The genes that are scored next.
    pub upcoming: Prefetcher,
}

impl CpuScorer {
    pub fn new(problem: &Problem) -> Self {
        Self::on(problem, Supported::fastest(problem))
    }

    pub fn with_kernel(problem: &Problem, kernel: Kernel) -> Option<Self> {
        Supported::new(kernel).map(|kernel| Self::on(problem, kernel))
    }

    fn on(problem: &Problem, kernel: Supported) -> Self {
        Self {
            problem: problem.clone(),
            kernel,
            depot_arcs: DepotArcs::new(problem),
            split: None,
        }
    }

    pub fn kernel(&self) -> Kernel {
        self.kernel.kernel()
    }

    /// Scores chromosomes that are valid. A split sets their counts.
    pub fn score<G: Gene>(&self, rows: &mut [Row<G>], scores: &mut [u64]) {
        let cities = self.problem.genes().len();
        let workspace = &mut Workspace::default();
        for (index, out) in scores
            .chunks_exact_mut(self.problem.score_stride())
            .enumerate()
        {
            let next = &rows[(index + 1).min(rows.len() - 1)];
            workspace.upcoming = Prefetcher::of(next);
            let (genes, counts) = rows[index].split_at_mut(cities);
            self.score_one::<G, G, false>(genes, counts, out, workspace);
        }
    }

    /// With `CHECKS`, false for a chromosome that is invalid.
    pub fn score_one<G: Gene, C: Gene, const CHECKS: bool>(
        &self,
        genes: &[G],
        counts: &mut [C],
        out: &mut [u64],
        workspace: &mut Workspace,
    ) -> bool {
        let problem = &self.problem;
        if CHECKS && self.split.is_none() && !counts_fit(problem, counts) {
            return false;
        }
        // A rich route is walked, and its arcs are the least of that work.
        if self.kernel() == Kernel::Reference || problem.rich().is_some() {
            let is_valid = !CHECKS || is_permutation(problem, genes, &mut workspace.visited);
            if is_valid {
                self.score_plainly(genes, counts, out);
            }
            return is_valid;
        }
        let Workspace {
            arcs,
            visited,
            upcoming,
            ..
        } = workspace;
        arcs.resize(genes.len().next_multiple_of(WIDEST_VECTOR), 0);
        if CHECKS {
            visited.clear();
            visited.resize(problem.node_limit(), false);
        }
        self.kernel.vectorised(
            #[inline(always)]
            || {
                let is_valid = self
                    .kernel
                    .arcs::<G, CHECKS>(problem, genes, arcs, visited, upcoming)
                    && (!CHECKS || covers_cities(problem, visited));
                if is_valid {
                    if let Some(split) = self.split {
                        split.cut(
                            problem,
                            &self.depot_arcs,
                            (genes, arcs),
                            counts,
                            &mut workspace.split,
                        );
                    }
                    match &problem.constraints {
                        Some(constraints) => {
                            constrained::score(problem, constraints, (genes, counts), arcs, out)
                        }
                        None => self.sum_routes(genes, counts, arcs, out),
                    }
                }
                is_valid
            },
        )
    }

    /// The reference's answer for a valid chromosome.
    pub fn score_plainly<G: Gene, C: Gene>(&self, genes: &[G], counts: &mut [C], out: &mut [u64]) {
        if let Some(split) = self.split {
            split::reference::cut(split, &self.problem, genes, counts);
        }
        reference::score(&self.problem, genes, counts, out);
    }

    #[inline(always)]
    fn sum_routes<G: Gene, C: Gene>(
        &self,
        genes: &[G],
        counts: &[C],
        arcs: &[u32],
        out: &mut [u64],
    ) {
        let mut first = 0;
        for (salesman, count) in counts.iter().enumerate() {
            let end = first + count.index();
            out[salesman] = if first == end {
                u64::from(self.depot_arcs.idle(salesman))
            } else {
                let mut length = u64::from(self.depot_arcs.opening(salesman, genes[first].node()));
                for &arc in &arcs[first + 1..end] {
                    length += u64::from(arc);
                }
                length + u64::from(self.depot_arcs.closing(salesman, genes[end - 1].node()))
            };
            first = end;
        }
        write_score(out);
    }
}
