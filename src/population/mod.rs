//! All chromosomes of a generation, and their scores.

mod chromosome;
mod gene;
mod rows;
pub(crate) mod violations;

pub use chromosome::{Chromosome, ChromosomeMut};
pub(crate) use gene::{Gene, convert, fits_16_bits};
pub(crate) use rows::Row;

use crate::error::Result;
use crate::memory;
use crate::model::Objective;
use crate::problem::Problem;
use crate::random::Random;
use crate::rules::shortage;
use rayon::prelude::*;
use rows::Rows;
use violations::Ranking;

/// The numbers that a rich problem's score has after its violations.
pub(crate) const RICH_FIGURES: usize = 2;

/// The objective's value, then the figure that breaks ties. Lower is better.
pub(crate) type Rank = (u64, u64);

/// The lengths of one chromosome, in integer costs. [`Problem::length_of`] converts them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Score<'a> {
    words: &'a [u64],
    salesmen: usize,
    /// Of a rich problem: the priorities that are left out, and the cost.
    figures: Option<[u64; RICH_FIGURES]>,
}

impl<'a> Score<'a> {
    /// The length of each salesman's route.
    pub fn lengths(self) -> &'a [u64] {
        &self.words[..self.salesmen]
    }

    /// The length of the longest route.
    pub fn longest(self) -> u64 {
        self.words[self.salesmen]
    }

    /// The sum of the lengths.
    pub fn total(self) -> u64 {
        self.words[self.salesmen + 1]
    }

    /// By how much each rule is broken. [`Problem::violation_names`] tells which is which.
    pub fn violations(self) -> &'a [u64] {
        &self.words[self.salesmen + 2..]
    }

    /// The salesmen's costs and the prizes of the cities left out, if that is the objective, and else 0.
    /// [`Problem::cost_of`] converts it.
    pub fn cost(self) -> u64 {
        self.figures.map_or(0, |[_, cost]| cost)
    }

    /// The priorities and the number of the unserved cities as one figure, if no other rule is broken.
    pub(crate) fn shortage(self) -> Option<u64> {
        Some(shortage(
            self.figures.map_or(0, |[priority, _]| priority),
            self.unserved()?,
        ))
    }

    #[inline]
    pub(crate) fn rank(self, objective: Objective) -> Rank {
        rank_of(objective, self.longest(), self.total(), self.cost())
    }

    /// The number of unserved cities, if no other rule is broken.
    pub(crate) fn unserved(self) -> Option<u64> {
        match self.violations() {
            [] => Some(0),
            [unserved, others @ ..] => others
                .iter()
                .all(|&amount| amount == 0)
                .then_some(*unserved),
        }
    }
}

#[inline]
pub(crate) fn rank_of(objective: Objective, longest: u64, total: u64, cost: u64) -> Rank {
    match objective {
        Objective::MinMax => (longest, total),
        Objective::MinSum => (total, longest),
        Objective::Cost => (cost, total),
    }
}

/// Chromosomes of one problem, with the scores that an [`Evaluator`](crate::Evaluator) last gave
/// them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Population<G = u32> {
    pub(crate) rows: Rows<G>,
    /// For each chromosome its lengths, the longest, the total and its violations.
    pub(crate) scores: Vec<u64>,
    cities: usize,
    salesmen: usize,
    objective: Objective,
    ranking: Ranking,
}

impl Population {
    /// `size` chromosomes with random orders and even counts, not yet scored.
    pub fn random(problem: &Problem, size: usize, seed: u64) -> Result<Self> {
        Self::shuffled(problem, size, seed)
    }
}

impl<G: Gene> Population<G> {
    pub(crate) fn shuffled(problem: &Problem, size: usize, seed: u64) -> Result<Self> {
        let mut population = Self::empty(problem);
        population.ensure_room(size, 1)?;
        population.resize(size);
        let cities = population.cities;
        population
            .rows
            .used
            .par_iter_mut()
            .enumerate()
            .for_each(|(index, words)| {
                ChromosomeMut::split(words, cities)
                    .randomise(problem, &mut Random::new(seed, 0, index as u64));
            });
        Ok(population)
    }

    /// A copy with genes of another width.
    pub(crate) fn converted<Other: Gene>(&self, problem: &Problem) -> Population<Other> {
        let mut copy = Population::empty(problem);
        copy.resize(self.len());
        let rows = copy.rows.used.par_iter_mut().zip(&self.rows.used);
        rows.for_each(|(target, source)| convert(source, target));
        copy.scores.clone_from(&self.scores);
        copy
    }

    /// Keeps the first `size` chromosomes and the memory. Those that are added are invalid until
    /// they are written.
    pub fn set_size(&mut self, size: usize) -> Result<()> {
        self.ensure_room(size.saturating_sub(self.len()), 1)
            .map(|()| self.resize(size))
    }

    pub(crate) fn empty(problem: &Problem) -> Self {
        let cities = problem.genes().len();
        let salesmen = problem.salesmen();
        Self {
            rows: Rows::of_length(cities + salesmen),
            scores: Vec::new(),
            cities,
            salesmen,
            objective: problem.objective(),
            ranking: Ranking::of(problem),
        }
    }

    /// Fails unless `copies` populations of `size` fit in the free memory.
    pub(crate) fn ensure_room(&self, size: usize, copies: usize) -> Result<()> {
        const BOOKKEEPING: usize = 80;
        let each = size_of::<G>() * self.stride() + 8 * self.score_stride() + BOOKKEEPING;
        memory::ensure_free(each as f64 * size as f64 * copies as f64, || {
            format!("a population of {size}")
        })
        .map_err(|error| error.with_help("use a smaller --population"))
    }

    /// Keeps the first chromosomes. Those that are added hold anything, and must be written.
    pub(crate) fn resize(&mut self, size: usize) {
        self.rows.resize(size);
        self.scores.resize(size * self.score_stride(), 0);
    }

    /// The number of chromosomes.
    pub fn len(&self) -> usize {
        self.rows.used.len()
    }

    /// Whether there is no chromosome.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub(crate) fn stride(&self) -> usize {
        self.cities + self.salesmen
    }

    #[inline]
    pub(crate) fn score_stride(&self) -> usize {
        self.salesmen + 2 + self.ranking.units.len() + self.ranking.figures
    }

    /// The chromosome at `index`.
    ///
    /// # Panics
    /// If `index` is out of range, as do the other methods that take one.
    #[inline]
    pub fn get(&self, index: usize) -> Chromosome<'_, G> {
        Chromosome::split(&self.rows.used[index], self.cities)
    }

    /// The chromosome at `index`, to change. Its score is stale until the next evaluation.
    #[inline]
    pub fn get_mut(&mut self, index: usize) -> ChromosomeMut<'_, G> {
        ChromosomeMut::split(&mut self.rows.used[index], self.cities)
    }

    /// The score of the chromosome at `index`.
    #[inline]
    pub fn score(&self, index: usize) -> Score<'_> {
        let row = &self.scores[index * self.score_stride()..][..self.score_stride()];
        let (words, figures) = row.split_at(row.len() - self.ranking.figures);
        Score {
            words,
            figures: figures.try_into().ok(),
            salesmen: self.salesmen,
        }
    }

    /// The objective's value and then the figure that breaks ties, for sorting. Lower is better.
    /// A chromosome that breaks a rule comes after all that do not, and its first figure is no
    /// length.
    #[inline]
    pub fn rank(&self, index: usize) -> (u64, u64) {
        let score = self.score(index);
        let rank = score.rank(self.objective);
        match score.violations() {
            [] => rank,
            _ => self.ranking.rank(rank, score),
        }
    }

    /// By how many usual cities' worth it breaks the rules.
    pub(crate) fn violation_in_cities(&self, index: usize) -> f64 {
        self.ranking.size(self.score(index).violations())
    }

    /// The first figure of the rank.
    pub(crate) fn fitness(&self, index: usize) -> u64 {
        let (fitness, _) = self.rank(index);
        fitness
    }

    /// The objective's value, whatever rules are broken.
    pub(crate) fn value(&self, index: usize) -> u64 {
        let (value, _) = self.score(index).rank(self.objective);
        value
    }

    /// The index of the best chromosome; the first of them, if several tie.
    pub fn best(&self) -> Option<usize> {
        (0..self.len()).min_by_key(|&index| self.rank(index))
    }

    /// Overwrites the chromosome at `index`, and its score, with one from `other`.
    pub(crate) fn replace(&mut self, index: usize, other: &Self, source: usize) {
        self.get_mut(index).copy_from(other.get(source));
        let stride = self.score_stride();
        self.scores[index * stride..][..stride]
            .copy_from_slice(&other.scores[source * stride..][..stride]);
    }

    /// Exchanges the chromosome at `index`, and its score, for one of `other`. No gene is copied.
    #[inline]
    pub(crate) fn exchange(&mut self, index: usize, other: &mut Self, source: usize) {
        std::mem::swap(&mut self.rows.used[index], &mut other.rows.used[source]);
        let stride = self.score_stride();
        self.scores[index * stride..][..stride]
            .swap_with_slice(&mut other.scores[source * stride..][..stride]);
    }

    /// Overwrites the chromosome at `target`, and its score, with the one at `source`.
    pub(crate) fn copy_within(&mut self, source: usize, target: usize) {
        if let Ok([from, to]) = self.rows.used.get_disjoint_mut([source, target]) {
            to.copy_from_slice(from);
        }
        let stride = self.score_stride();
        self.scores
            .copy_within(source * stride..(source + 1) * stride, target * stride);
    }

    /// Starts to fetch where a chromosome lies, so that its genes can be asked for with no wait.
    #[inline]
    pub(crate) fn foresee(&self, index: usize) {
        crate::simd::prefetch(self.rows.used.as_ptr().wrapping_add(index));
    }

    /// The genes and the counts of all chromosomes.
    pub(crate) fn words(&self) -> usize {
        self.len() * self.stride()
    }
}
