//! The tuned CPU scorer. It picks its vector code at run time.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use super::reference::{route_cost, write_score};
use crate::costs::Costs;
use crate::population::Chromosome;
use crate::problem::Problem;

/// A set of CPU instructions to score with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// One arc at a time: the yardstick for the others.
    Reference,
    /// Code that the compiler vectorises for any processor.
    Portable,
    /// 8 arcs at a time.
    Avx2,
    /// 16 arcs at a time.
    Avx512,
}

impl Kernel {
    /// Whether this processor can run the kernel.
    pub fn is_supported(self) -> bool {
        match self {
            Self::Reference | Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => is_x86_feature_detected!("avx512f"),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
        }
    }

    pub(crate) fn fastest() -> Self {
        [Self::Avx512, Self::Avx2]
            .into_iter()
            .find(|kernel| kernel.is_supported())
            .unwrap_or(Self::Portable)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::Portable => "portable",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
        }
    }
}

/// Holds only a kernel that this processor supports.
#[derive(Clone, Debug)]
pub(crate) struct CpuScorer {
    problem: Problem,
    kernel: Kernel,
}

impl CpuScorer {
    pub fn new(problem: &Problem) -> Self {
        Self {
            problem: problem.clone(),
            kernel: Kernel::fastest(),
        }
    }

    pub fn with_kernel(problem: &Problem, kernel: Kernel) -> Option<Self> {
        kernel.is_supported().then(|| Self {
            problem: problem.clone(),
            kernel,
        })
    }

    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Scores consecutive chromosomes.
    pub fn score(&self, words: &[u32], scores: &mut [u64]) {
        let grid = match (&*self.problem.costs, self.kernel) {
            (Costs::Grid(grid), kernel)
                if kernel != Kernel::Reference && !grid.plane.is_empty() =>
            {
                grid
            }
            // A matrix is bound by its loads, which gathers do not speed up.
            (Costs::Matrix(matrix), kernel) if kernel != Kernel::Reference => {
                return self.score_by(words, scores, |cities, [start, end]| {
                    portable::matrix_route(matrix, cities, start, end)
                });
            }
            _ => {
                return self.score_by(words, scores, |cities, ends| {
                    route_cost(&self.problem, cities, ends)
                });
            }
        };
        #[cfg(target_arch = "x86_64")]
        let mut points = avx2::NO_POINTS;
        self.score_by(words, scores, |cities, [start, end]| {
            // An open route ends where it is.
            let end = if (end as usize) < grid.plane.len() {
                end
            } else {
                cities.last().copied().unwrap_or(start)
            };
            match self.kernel {
                // SAFETY: the constructors keep only a kernel whose instructions were detected.
                #[cfg(target_arch = "x86_64")]
                Kernel::Avx512 => unsafe { avx512::plane_route(grid, cities, start, end) },
                // SAFETY: as above.
                #[cfg(target_arch = "x86_64")]
                Kernel::Avx2 => unsafe {
                    avx2::plane_route(grid, cities, [start, end], &mut points)
                },
                _ => portable::plane_route(grid, cities, start, end),
            }
        });
    }

    #[inline]
    fn score_by(
        &self,
        words: &[u32],
        scores: &mut [u64],
        mut length: impl FnMut(&[u32], [u32; 2]) -> u64,
    ) {
        let cities = self.problem.cities().len();
        let salesmen = self.problem.salesmen();
        for (words, out) in words
            .chunks_exact(cities + salesmen)
            .zip(scores.chunks_exact_mut(salesmen + 2))
        {
            let routes = Chromosome::split(words, cities)
                .routes()
                .zip(self.problem.terminals());
            write_score(routes.map(|(cities, &ends)| length(cities, ends)), out);
        }
    }
}
