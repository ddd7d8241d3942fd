//! The widths in which a gene or a count can be stored.

use crate::problem::Problem;
use std::fmt::Debug;
use std::hash::Hash;

/// A whole number that holds a gene or a count. The public types use `u32`, and the engine uses
/// `u16` where that is enough.
pub trait Gene: bytemuck::Pod + Default + Ord + Hash + Debug + Send + Sync {
    /// Keeps the low bits.
    fn of(number: usize) -> Self;

    /// A value too large for a `usize` stays too large.
    fn index(self) -> usize;

    /// The node that a valid gene stands for.
    #[inline]
    fn node(self) -> u32 {
        self.index() as u32
    }
}

macro_rules! genes {
    ($($width:ty),+) => {$(
        impl Gene for $width {
            #[inline]
            fn of(number: usize) -> Self {
                number as Self
            }

            #[inline]
            fn index(self) -> usize {
                usize::try_from(self).unwrap_or(usize::MAX)
            }
        }
    )+};
}

genes!(u16, u32, u64, usize);

/// Whether every node, separator and count of the problem fits in 16 bits.
pub(crate) fn fits_16_bits(problem: &Problem) -> bool {
    problem.node_limit().max(problem.genes().len()) + problem.salesmen() <= 1 << 16
}

/// Copies genes into another width.
#[inline]
pub(crate) fn convert<A: Gene, B: Gene>(source: &[A], target: &mut [B]) {
    for (slot, gene) in target.iter_mut().zip(source) {
        *slot = B::of(gene.index());
    }
}
