//! Working memory that the operators share.

use crate::population::{Gene, Population};
use crate::problem::Problem;
use crate::simd::{self, Prefetcher};
use std::marker::PhantomData;

/// With an entry for every 16-bit gene, no lookup of one needs a check.
const NARROW_GENES: usize = 1 << 16;

/// Working memory for the operators. Keep one for each thread.
#[derive(Clone, Debug)]
pub struct Scratch<G = u32> {
    pub(super) taken: Marks<G>,
    /// A place for each gene, or two for each salesman.
    pub(super) lookup: Vec<u32>,
    /// Room for every gene, and one more.
    pub(super) buffer: Vec<G>,
    /// Where each city stands in two parents.
    pub(super) places: Vec<[u32; 2]>,
    pub(super) sides: Vec<[u32; 4]>,
    pub(super) routes: Vec<Vec<u32>>,
    pub(super) lengths: Vec<u64>,
}

impl Scratch {
    /// Working memory for chromosomes of this problem.
    pub fn new(problem: &Problem) -> Self {
        Self::sized_for(problem)
    }
}

impl<G: Gene> Scratch<G> {
    pub(crate) fn sized_for(problem: &Problem) -> Self {
        // Separators are genes too, numbered after the nodes.
        let genes = problem.node_limit() + problem.salesmen();
        let entries = if Marks::<G>::IS_NARROW {
            NARROW_GENES
        } else {
            genes
        };
        Self {
            taken: Marks {
                is_free: vec![0; entries],
                genes,
                upcoming: Prefetcher::default(),
                width: PhantomData,
            },
            lookup: vec![0; genes + problem.salesmen()],
            buffer: vec![G::default(); genes],
            places: Vec::new(),
            sides: Vec::new(),
            routes: Vec::new(),
            lengths: Vec::new(),
        }
    }

    /// Brings a chromosome into the cache during the next crossover, or else at the next call.
    #[inline]
    pub(crate) fn fetch(&mut self, population: &Population<G>, index: usize) {
        let chromosome = population.get(index);
        simd::prefetch(chromosome.counts.as_ptr());
        simd::prefetch_all(population.score(index).lengths());
        self.taken.upcoming.replace(chromosome.genes);
    }
}

/// A set of genes.
#[derive(Clone, Debug)]
pub(super) struct Marks<G> {
    is_free: Vec<u8>,
    genes: usize,
    upcoming: Prefetcher,
    width: PhantomData<G>,
}

impl<G: Gene> Marks<G> {
    const IS_NARROW: bool = size_of::<G>() == 2;

    #[inline]
    fn entries(&mut self) -> &mut [u8] {
        if Self::IS_NARROW {
            &mut self.is_free[..NARROW_GENES]
        } else {
            &mut self.is_free
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.is_free[..self.genes].fill(1);
    }

    #[inline]
    fn set(&mut self, genes: &[G], is_free: u8) {
        let entries = self.entries();
        let (eights, rest) = genes.as_chunks::<8>();
        for eight in eights {
            eight
                .iter()
                .for_each(|gene| entries[gene.index()] = is_free);
        }
        rest.iter().for_each(|gene| entries[gene.index()] = is_free);
    }

    #[inline]
    pub fn mark_all(&mut self, genes: &[G]) {
        self.set(genes, 0);
    }

    /// Becomes the set of the genes in these stretches of a permutation. They are ascending, and
    /// hold `marked` genes in all. It takes the time of the smaller side.
    #[inline]
    pub fn mark_stretches(
        &mut self,
        permutation: &[G],
        stretches: impl Iterator<Item = [usize; 2]>,
        marked: usize,
    ) {
        if 2 * marked <= permutation.len() {
            self.clear();
            return stretches.for_each(|[start, end]| self.set(&permutation[start..end], 0));
        }
        self.is_free[..self.genes].fill(0);
        let mut gap = 0;
        for [start, end] in stretches.chain([[permutation.len(); 2]]) {
            self.set(&permutation[gap..start], 1);
            gap = end;
        }
    }

    /// Adds a gene, and tells whether it is new.
    #[inline]
    pub fn mark(&mut self, gene: G) -> bool {
        std::mem::take(&mut self.is_free[gene.index()]) == 1
    }

    /// Adds genes up to the first that is in the set already, and returns how many.
    #[inline]
    pub fn mark_until_marked(&mut self, genes: &[G]) -> usize {
        let entries = self.entries();
        genes
            .iter()
            .take_while(|gene| std::mem::take(&mut entries[gene.index()]) == 1)
            .count()
    }

    #[inline]
    pub fn has(&self, gene: G) -> bool {
        self.is_free[gene.index()] == 0
    }

    /// The genes that are not in the set, in their order. The loop has no branch to mispredict.
    #[inline]
    pub fn others<'a>(&mut self, genes: &[G], buffer: &'a mut [G]) -> &'a [G] {
        let entries = &self.is_free[..];
        let mut length = 0;
        if let Some(entries) = entries.first_chunk().filter(|_| Self::IS_NARROW) {
            length = simd::filter(
                bytemuck::cast_slice(genes),
                (entries, self.genes),
                bytemuck::cast_slice_mut(buffer),
                &mut self.upcoming,
            );
        } else {
            for &gene in genes {
                buffer[length] = gene;
                length += usize::from(entries[gene.index()]);
            }
        }
        &buffer[..length]
    }
}
