//! Lets an evaluator ask for chromosomes block by block, so that it can score or upload one
//! block while it is still in the cache and others are being bred.

use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// Writes whole chromosomes, given the worker's number and the index of the first.
pub(crate) type Fill<'a> = dyn Fn(usize, usize, &mut [u32]) + Sync + 'a;

pub(crate) struct Breeder<'a> {
    /// Chromosomes in one block.
    pub grain: usize,
    pub fill: &'a Fill<'a>,
    /// Asked before each block but the first.
    pub may_go_on: &'a (dyn Fn() -> bool + Sync),
}

impl Breeder<'_> {
    /// For chromosomes that are there already.
    pub fn idle(grain: usize) -> Self {
        Self {
            grain,
            fill: &|_, _, _| (),
            may_go_on: &|| true,
        }
    }

    /// Fills the chromosomes from index `first` on, and calls `then` on each block and its scores.
    /// Blocks are handed out in order, so those that are done form a prefix. Returns its length.
    pub fn run(
        &self,
        first: usize,
        (words, stride): (&mut [u32], usize),
        (scores, score_stride): (&mut [u64], usize),
        then: impl Fn(&mut [u32], &mut [u64]) + Sync,
    ) -> usize {
        let blocks = words
            .chunks_mut(self.grain * stride)
            .zip(scores.chunks_mut(self.grain * score_stride));
        let workers = rayon::current_num_threads().min(blocks.len());
        let queue = Mutex::new((blocks, first));
        let take = || {
            let (blocks, next) = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
            let (words, scores) = (*next == 0 || (self.may_go_on)()).then(|| blocks.next())??;
            Some((
                std::mem::replace(next, *next + words.len() / stride),
                words,
                scores,
            ))
        };
        (0..workers)
            .into_par_iter()
            .with_max_len(1)
            .for_each(|worker| {
                while let Some((index, words, scores)) = take() {
                    (self.fill)(worker, index, words);
                    then(words, scores);
                }
            });
        queue.into_inner().unwrap_or_else(PoisonError::into_inner).1 - first
    }
}
