//! Lets an evaluator ask for chromosomes block by block, so that it can score or upload one
//! block while it is still in the cache and others are being bred.

use crate::population::{Gene, Population, Row};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// Words in a block that one thread scores at a time.
pub(super) const BLOCK_WORDS: usize = 1 << 15;

/// Writes whole chromosomes, given the worker's number and the index of the first.
pub(crate) type Fill<'a, G> = dyn Fn(usize, usize, &mut [Row<G>]) + Sync + 'a;

pub(crate) struct Breeder<'a, G> {
    /// Chromosomes in one block.
    pub grain: usize,
    pub fill: &'a Fill<'a, G>,
    /// Asked before each block but the first.
    pub may_go_on: &'a (dyn Fn() -> bool + Sync),
}

impl<G: Gene> Breeder<'_, G> {
    /// For chromosomes that are there already.
    pub fn idle(population: &Population<G>) -> Self {
        Self {
            grain: BLOCK_WORDS.div_ceil(population.stride()),
            fill: &|_, _, _| (),
            may_go_on: &|| true,
        }
    }

    /// The threads that so many chromosomes keep busy.
    pub fn workers(&self, chromosomes: usize) -> usize {
        rayon::current_num_threads().min(chromosomes.div_ceil(self.grain))
    }

    /// Fills a part of the population, and calls `then` with each block's first index, rows and
    /// scores. Blocks are handed out in order, so those that are done form a prefix. Returns its
    /// length.
    pub fn run(
        &self,
        population: &mut Population<G>,
        part: Range<usize>,
        then: impl Fn(usize, &mut [Row<G>], &mut [u64]) + Sync,
    ) -> usize {
        let score_stride = population.score_stride();
        let rows = &mut population.rows.used[part.clone()];
        let scores = &mut population.scores[part.start * score_stride..part.end * score_stride];
        let blocks = rows
            .chunks_mut(self.grain)
            .zip(scores.chunks_mut(self.grain * score_stride));
        let workers = self.workers(part.len());
        let queue = Mutex::new((blocks, part.start));
        let take = || {
            let (blocks, next) = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
            let (rows, scores) = (*next == 0 || (self.may_go_on)()).then(|| blocks.next())??;
            Some((std::mem::replace(next, *next + rows.len()), rows, scores))
        };
        (0..workers)
            .into_par_iter()
            .with_max_len(1)
            .for_each(|worker| {
                while let Some((index, rows, scores)) = take() {
                    (self.fill)(worker, index, rows);
                    then(index, rows, scores);
                }
            });
        queue.into_inner().unwrap_or_else(PoisonError::into_inner).1 - part.start
    }
}
