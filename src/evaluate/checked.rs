//! Scores chromosomes that come from outside, and refuses those that are invalid.

use super::Evaluator;
use super::breeder::{BLOCK_WORDS, Breeder};
use super::cpu::Workspace;
use super::validity::{counts_fit, is_permutation};
use crate::error::{Error, Result, bail, invalid};
use crate::population::{Chromosome, ChromosomeMut, Gene, Population, Row, convert};
use crate::problem::Problem;
use crate::random::Random;
use crate::simd::Prefetcher;
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

impl Evaluator {
    /// Scores every chromosome, after checking that each is a permutation with valid counts.
    /// It fails as [`Evaluator::fill_and_score`] does.
    pub fn score(&mut self, population: &mut Population) -> Result<()> {
        self.check_and_score(population, |_, _| ())
    }

    /// Has `fill` write each chromosome, given its index, and checks and scores it while it is
    /// still in the cache. `fill` runs on all threads, and after a GPU's failure it runs again.
    ///
    /// The error names the first invalid chromosome. Those that are invalid get a random order.
    pub fn fill_and_score(
        &mut self,
        population: &mut Population,
        fill: impl Fn(usize, &mut ChromosomeMut<'_>) + Sync,
    ) -> Result<()> {
        self.check_and_score(population, fill)
    }

    /// Checks and scores chromosomes where they lie. Row after row, `genes` has their cities, as
    /// `u16`, `u32` or `u64`, and `counts` has their counts, which a split overwrites.
    ///
    /// Returns for each its lengths, the longest and the total, in integer costs.
    pub fn score_rows<G: Gene>(&mut self, genes: &[G], counts: &mut [u64]) -> Result<Vec<u64>> {
        let scores = self.score_rows_in_full(genes, counts)?;
        Ok(self.shortened(scores, 0))
    }

    /// Each row with so many numbers after its total.
    fn shortened(&self, scores: Vec<u64>, kept: usize) -> Vec<u64> {
        let (width, stride) = (
            self.problem.salesmen() + 2 + kept,
            self.problem.score_stride(),
        );
        match width == stride {
            true => scores,
            false => scores
                .chunks(stride)
                .flat_map(|row| &row[..width])
                .copied()
                .collect(),
        }
    }

    /// As [`Evaluator::score_rows`], with each row's [violations](Problem::violation_names) after
    /// its total.
    pub fn score_rows_with_violations<G: Gene>(
        &mut self,
        genes: &[G],
        counts: &mut [u64],
    ) -> Result<Vec<u64>> {
        let scores = self.score_rows_in_full(genes, counts)?;
        Ok(self.shortened(scores, self.problem.violation_count()))
    }

    /// As [`Evaluator::score_rows_with_violations`], with each row's [cost](crate::Score::cost) last.
    pub fn score_rows_with_cost<G: Gene>(
        &mut self,
        genes: &[G],
        counts: &mut [u64],
    ) -> Result<Vec<u64>> {
        let (scores, problem) = (self.score_rows_in_full(genes, counts)?, &self.problem);
        let (width, stride) = (
            problem.salesmen() + 2 + problem.violation_count(),
            problem.score_stride(),
        );
        let cost = |row: &[u64]| row[width..].last().copied().unwrap_or(0);
        let rows = scores.chunks(stride);
        Ok(rows
            .flat_map(|row| row[..width].iter().copied().chain([cost(row)]))
            .collect())
    }

    fn score_rows_in_full<G: Gene>(&mut self, genes: &[G], counts: &mut [u64]) -> Result<Vec<u64>> {
        let cities = self.problem.genes().len();
        let salesmen = self.problem.salesmen();
        let size = genes.len() / cities;
        if genes.len() != size * cities || counts.len() != size * salesmen {
            bail!(
                "{} genes and {} counts are not rows of {cities} and {salesmen}",
                genes.len(),
                counts.len()
            );
        }
        self.leave_gpu_if_forked();
        if self.gpu.is_some() {
            return self.score_copy_of_rows(genes, counts);
        }
        let start = Instant::now();
        let mut scores = vec![0; size * self.problem.score_stride()];
        let cpu = &self.cpu;
        let first_error = genes
            .par_chunks(cities)
            .zip(counts.par_chunks_mut(salesmen))
            .zip(scores.par_chunks_mut(self.problem.score_stride()))
            .with_min_len(BLOCK_WORDS.div_ceil(cities))
            .map_init(Workspace::default, |workspace, ((genes, counts), out)| {
                workspace.upcoming = Prefetcher::after(genes);
                cpu.score_one::<G, u64, true>(genes, counts, out, workspace)
            })
            .position_first(|is_valid| !is_valid);
        if let Some(row) = first_error {
            let mut genes: Vec<u64> = genes[row * cities..][..cities]
                .iter()
                .map(|gene| gene.index() as u64)
                .collect();
            let mut invalid = ChromosomeMut {
                genes: &mut genes,
                counts: &mut counts[row * salesmen..][..salesmen],
            };
            if cpu.split.is_some() {
                invalid.share_evenly();
            }
            return Err(error_of(&self.problem, row, invalid.view()));
        }
        self.advance_trial(genes.len(), start);
        Ok(scores)
    }

    fn score_copy_of_rows<G: Gene>(&mut self, genes: &[G], counts: &mut [u64]) -> Result<Vec<u64>> {
        let mut copy = self
            .copy_of_rows
            .take()
            .unwrap_or_else(|| Population::empty(&self.problem));
        copy.set_size(counts.len() / self.problem.salesmen())?;
        self.check_and_score(&mut copy, |row, chromosome| {
            narrow_row(genes, row, chromosome.genes);
            narrow_row(counts, row, chromosome.counts);
        })?;
        for (row, counts) in counts.chunks_mut(self.problem.salesmen()).enumerate() {
            convert(copy.get(row).counts, counts);
        }
        let scores = copy.scores.clone();
        self.copy_of_rows = Some(copy);
        Ok(scores)
    }

    pub(crate) fn check_and_score<G: Gene>(
        &mut self,
        population: &mut Population<G>,
        fill: impl Fn(usize, &mut ChromosomeMut<'_, G>) + Sync,
    ) -> Result<()> {
        let problem = &self.problem.clone();
        let cities = problem.genes().len();
        let stride = population.stride();
        let splits = self.cpu.split.is_some();
        if (stride, population.score_stride())
            != (cities + problem.salesmen(), problem.score_stride())
        {
            bail!("the population belongs to a problem of another size");
        }
        let first_error: Mutex<Option<(usize, Error)>> = Mutex::new(None);
        let fill_block = |_: usize, first: usize, rows: &mut [Row<G>]| {
            let mut visited = Vec::new();
            for (words, index) in rows.iter_mut().zip(first..) {
                let mut chromosome = ChromosomeMut::split(words, cities);
                fill(index, &mut chromosome);
                if splits {
                    chromosome.share_evenly();
                }
                if !(is_permutation(problem, chromosome.genes, &mut visited)
                    && counts_fit(problem, chromosome.counts))
                {
                    let mut error = first_error.lock().unwrap_or_else(PoisonError::into_inner);
                    if error.as_ref().is_none_or(|earlier| index < earlier.0) {
                        *error = Some((index, error_of(problem, index, chromosome.view())));
                    }
                    chromosome.randomise(problem, &mut Random::new(0, 0, index as u64));
                }
            }
        };
        let breeder = Breeder {
            fill: &fill_block,
            ..Breeder::idle(population)
        };
        self.breed_and_score(population, &breeder);
        let first_error = first_error
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        first_error.map_or(Ok(()), |(_, error)| Err(error))
    }
}

fn error_of<G: Gene>(problem: &Problem, index: usize, chromosome: Chromosome<'_, G>) -> Error {
    let error = chromosome.to_solution(problem).err();
    error
        .unwrap_or_else(|| invalid!("it is invalid"))
        .within(format!("chromosome {index}"))
}

/// A number past 32 bits stays invalid, and never wraps round to a valid one.
fn narrow_row<G: Gene>(rows: &[G], row: usize, target: &mut [u32]) {
    for (number, slot) in rows[row * target.len()..].iter().zip(target) {
        *slot = u32::try_from(number.index()).unwrap_or(u32::MAX);
    }
}
