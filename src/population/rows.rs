//! The memory of a population. Each chromosome owns a part of one large buffer, so a survivor
//! changes populations without being copied.

use super::Gene;
use crate::simd;
use bytes::{Buf, BytesMut};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// Suits a gene of any width.
const ALIGNMENT: usize = 8;

/// One chromosome's genes, and then its counts.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Row<G>(BytesMut, PhantomData<G>);

impl<G> Row<G> {
    /// Rows of so many words that follow one another in memory.
    pub(super) fn allocate(count: usize, words: usize) -> impl Iterator<Item = Self> {
        let bytes = words * size_of::<G>();
        // Zeroed pages come from the system untouched, so the breeding threads share the faults.
        let mut buffer = BytesMut::zeroed(count * bytes + ALIGNMENT);
        simd::prefer_huge_pages(&mut buffer);
        buffer.advance(buffer.as_ptr().addr().wrapping_neg() % ALIGNMENT);
        (0..count).map(move |_| Self(buffer.split_to(bytes), PhantomData))
    }
}

impl<G: Gene> Deref for Row<G> {
    type Target = [G];

    #[inline]
    fn deref(&self) -> &[G] {
        bytemuck::cast_slice(&self.0)
    }
}

impl<G: Gene> DerefMut for Row<G> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [G] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

#[derive(Debug)]
pub(crate) struct Rows<G> {
    pub used: Vec<Row<G>>,
    spare: Vec<Row<G>>,
    words: usize,
}

impl<G> Rows<G> {
    pub(super) fn of_length(words: usize) -> Self {
        Self {
            used: Vec::new(),
            spare: Vec::new(),
            words,
        }
    }

    /// Keeps the first rows, and the memory of the others.
    pub(super) fn resize(&mut self, size: usize) {
        let kept = size.min(self.used.len());
        self.spare.extend(self.used.drain(kept..).rev());
        let unneeded = self.spare.len().saturating_sub(size - kept);
        self.used.extend(self.spare.drain(unneeded..).rev());
        if self.used.len() < size {
            let missing = size - self.used.len();
            self.used.extend(Row::allocate(missing, self.words));
        }
    }
}

impl<G> Clone for Rows<G> {
    fn clone(&self) -> Self {
        let mut copy = Self::of_length(self.words);
        copy.resize(self.used.len());
        for (target, source) in copy.used.iter_mut().zip(&self.used) {
            target.0.copy_from_slice(&source.0);
        }
        copy
    }
}

impl<G: PartialEq> PartialEq for Rows<G> {
    fn eq(&self, other: &Self) -> bool {
        self.used == other.used
    }
}

impl<G: Eq> Eq for Rows<G> {}
