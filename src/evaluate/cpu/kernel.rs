//! The sets of instructions that can cost a chromosome's arcs, and the choice among them.

use super::portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use crate::costs::Costs;
use crate::costs::grid::Norm;
use crate::population::Gene;
use crate::problem::Problem;
use crate::random::Random;
use crate::simd::Prefetcher;
use std::sync::OnceLock;
use std::time::Instant;

/// A buffer of arcs is a multiple of this long, so that no kernel writes part of a vector.
pub(super) const WIDEST_VECTOR: usize = 16;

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
            Self::Avx512 => is_x86_feature_detected!("avx512f") && Self::Avx2.is_supported(),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
        }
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

/// A kernel that this processor supports.
#[derive(Clone, Copy, Debug)]
pub(super) struct Supported(Kernel);

impl Supported {
    pub fn new(kernel: Kernel) -> Option<Self> {
        kernel.is_supported().then_some(Self(kernel))
    }

    pub fn kernel(self) -> Kernel {
        self.0
    }

    /// The kernels differ most in the plane, where gathers are fast on some processors and slow on
    /// others. The first such problem of a process times them, in about 50 microseconds.
    pub fn fastest(problem: &Problem) -> Self {
        static IN_THE_PLANE: OnceLock<Supported> = OnceLock::new();
        let usual = Self::new(Kernel::Avx2).unwrap_or(Self(Kernel::Portable));
        if !matches!(problem.scored_costs(), Costs::Grid(grid) if !grid.plane.is_empty()) {
            return usual;
        }
        *IN_THE_PLANE.get_or_init(|| {
            [Kernel::Portable, Kernel::Avx2, Kernel::Avx512]
                .into_iter()
                .filter_map(Self::new)
                .filter_map(|kernel| Some((kernel.nanoseconds(problem)?, kernel)))
                .min_by_key(|timed| timed.0)
                .map_or(usual, |timed| timed.1)
        })
    }

    /// The best of a few turns on a sample. None if a cost is wrong.
    fn nanoseconds(self, problem: &Problem) -> Option<u128> {
        const GENES: usize = 1024;
        const TURNS: usize = 8;
        let cities = &problem.cities()[..problem.cities().len().min(GENES)];
        let random = &mut Random::new(0, 0, 0);
        let genes = [(); GENES].map(|()| cities[random.below(cities.len())]);
        let mut arcs = [0; GENES];
        let turns = (0..TURNS).map(|_| {
            let start = Instant::now();
            let (arcs, upcoming) = (std::hint::black_box(&mut arcs), &mut Prefetcher::of(&genes));
            self.arcs::<u32, false>(problem, &genes, arcs, &mut [], upcoming);
            start.elapsed().as_nanos()
        });
        let best = turns.min();
        best.filter(|_| {
            (1..GENES).all(|place| {
                arcs[place] == problem.scored_costs().get(genes[place - 1], genes[place])
            })
        })
    }

    /// Runs work that the compiler may vectorise for this kernel.
    #[inline(always)]
    pub fn vectorised<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if matches!(self.0, Kernel::Avx2 | Kernel::Avx512) {
            // SAFETY: both kernels are supported only where AVX2 and FMA were detected.
            return unsafe { avx2::compiled(work) };
        }
        work()
    }

    /// Writes the cost of the arc into each gene but the first, and with `MARKS` sets each gene's
    /// entry of `visited`. False if a gene is no node. The next chromosome may be fetched meanwhile.
    #[inline(always)]
    pub fn arcs<G: Gene, const MARKS: bool>(
        self,
        problem: &Problem,
        genes: &[G],
        arcs: &mut [u32],
        visited: &mut [bool],
        upcoming: &mut Prefetcher,
    ) -> bool {
        let nodes = problem.instance().len();
        let highest = genes
            .iter()
            .fold(G::default(), |highest, &gene| highest.max(gene));
        if highest.index() >= nodes || (MARKS && visited.len() < nodes) {
            return false;
        }
        match (problem.scored_costs(), self.0) {
            (Costs::Matrix(matrix), _) => portable::matrix_arcs(matrix, genes, arcs, upcoming),
            #[cfg(target_arch = "x86_64")]
            (Costs::Grid(grid), Kernel::Avx512) if !grid.plane.is_empty() => {
                // SAFETY: the instructions were detected.
                unsafe { avx512::plane_arcs(grid, genes, arcs) }
            }
            #[cfg(target_arch = "x86_64")]
            (Costs::Grid(grid), Kernel::Avx2 | Kernel::Avx512) if grid.nodes.len() == nodes => {
                // SAFETY: the instructions were detected, and the genes checked above.
                unsafe { avx2::arcs::<G, MARKS>(grid, genes, arcs, visited, upcoming) };
                return true;
            }
            (Costs::Grid(grid), _) if !grid.plane.is_empty() => {
                portable::plane_arcs(grid, genes, arcs)
            }
            (Costs::Grid(grid), _) if grid.norm == Norm::Euclidean => {
                portable::space_arcs(grid, genes, arcs)
            }
            (Costs::Grid(grid), _) => {
                for (pair, arc) in genes.windows(2).zip(&mut arcs[1..]) {
                    *arc = grid.cost(pair[0].index(), pair[1].index());
                }
            }
        }
        if MARKS {
            genes.iter().for_each(|gene| visited[gene.index()] = true);
        }
        true
    }
}
