//! How one chromosome lies in the device's buffers.

use crate::evaluate::split::Split;
use crate::model::Objective;
use crate::population::fits_16_bits;
use crate::problem::Problem;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub cities: usize,
    pub salesmen: usize,
    /// Whether two genes share a word.
    pub is_narrow: bool,
    pub split: Option<Split>,
    /// The numbers after the total.
    pub violations: usize,
    pub is_rich: bool,
}

impl Layout {
    pub fn of(problem: &Problem, split: Option<Split>) -> Self {
        Self {
            cities: problem.genes().len(),
            salesmen: problem.salesmen(),
            is_narrow: fits_16_bits(problem),
            split,
            is_rich: problem.rich().is_some(),
            violations: problem.score_stride() - problem.salesmen() - 2,
        }
    }

    pub fn stride(self) -> usize {
        self.cities + self.salesmen
    }

    /// The bytes of the genes and the counts, padded so that a mapped range can begin at any row.
    pub fn row_bytes(self) -> usize {
        let gene_bytes = if self.is_narrow { 2 } else { 4 };
        (gene_bytes * self.stride()).next_multiple_of(wgpu::MAP_ALIGNMENT as usize)
    }

    /// Narrow groups waste fewer lanes on the reduction; wide ones keep the loops short.
    pub fn lanes(self) -> usize {
        if self.cities <= 4096 || self.violations > 0 {
            64
        } else {
            256
        }
    }

    /// The lengths, the longest and the total; and the violations, or after a split the counts.
    pub fn score_bytes(self) -> usize {
        8 * (self.salesmen + 2 + self.violations + self.split.map_or(0, |_| self.salesmen))
    }

    /// What shaders/split.wgsl lays out for a chromosome.
    pub fn scratch_bytes(self) -> usize {
        let places = self.cities + 1;
        4 * match self.split.map(|split| split.objective) {
            None => 0,
            Some(Objective::MinMax) => {
                self.salesmen + 2 * places + self.lanes() * (self.salesmen + 1)
            }
            Some(Objective::MinSum | Objective::Cost) => {
                self.salesmen + (10 + self.salesmen) * places
            }
        }
    }

    /// About how many steps all lanes take for one chromosome, where costing an arc is one.
    pub fn work(self) -> usize {
        /// The search for the least limit has this many bits to find, or a few more.
        const LIMIT_BITS: usize = 36;
        let (halvings, lanes) = (self.cities.ilog2() as usize + 2, self.lanes());
        self.stride()
            + match self.split.map(|split| split.objective) {
                // A route is walked once for each departure, with a label for each break.
                None if self.is_rich => 64 * self.cities,
                None => 0,
                Some(Objective::MinMax) => {
                    let digits = LIMIT_BITS.div_ceil(lanes.ilog2() as usize);
                    2 * self.cities + digits * lanes * self.salesmen.saturating_mul(halvings)
                }
                Some(Objective::MinSum | Objective::Cost) => {
                    self.cities.saturating_mul(self.salesmen * halvings)
                }
            }
    }

    /// What a chromosome takes of the buffer that fills first.
    pub fn most_bytes(self) -> usize {
        self.row_bytes()
            .max(self.score_bytes())
            .max(self.scratch_bytes())
    }
}
