//! How one chromosome lies in the device's buffers.

use crate::population::fits_16_bits;
use crate::problem::Problem;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub cities: usize,
    pub salesmen: usize,
    /// Whether two genes share a word.
    pub is_narrow: bool,
}

impl Layout {
    pub fn of(problem: &Problem) -> Self {
        Self {
            cities: problem.cities().len(),
            salesmen: problem.salesmen(),
            is_narrow: fits_16_bits(problem),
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

    pub fn score_bytes(self) -> usize {
        8 * (self.salesmen + 2)
    }

    /// What a chromosome takes of the buffer that fills first.
    pub fn most_bytes(self) -> usize {
        self.row_bytes().max(self.score_bytes())
    }
}
