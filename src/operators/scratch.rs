//! Working memory that the operators share.

use crate::problem::Problem;

/// Working memory for the operators. Keep one for each thread.
#[derive(Clone, Debug)]
pub struct Scratch {
    pub(super) taken: Marks,
    /// A place for each gene, or two for each salesman.
    pub(super) lookup: Vec<u32>,
    /// Room for every gene, and one more.
    pub(super) buffer: Vec<u32>,
    /// Where each city stands in two parents.
    pub(super) places: Vec<[u32; 2]>,
    pub(super) sides: Vec<[u32; 4]>,
    pub(super) routes: Vec<Vec<u32>>,
    pub(super) lengths: Vec<u64>,
}

impl Scratch {
    /// Working memory for chromosomes of this problem.
    pub fn new(problem: &Problem) -> Self {
        // Separators are genes too, numbered after the nodes.
        let genes = problem.node_limit() + problem.salesmen();
        Self {
            taken: Marks(vec![0; genes]),
            lookup: vec![0; genes + problem.salesmen()],
            buffer: vec![0; genes],
            places: Vec::new(),
            sides: Vec::new(),
            routes: Vec::new(),
            lengths: Vec::new(),
        }
    }
}

/// A set of genes.
#[derive(Clone, Debug)]
pub(super) struct Marks(Vec<u8>);

impl Marks {
    #[inline]
    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    #[inline]
    pub fn mark_all(&mut self, genes: &[u32]) {
        let marks = &mut self.0[..];
        genes.iter().for_each(|&gene| marks[gene as usize] = 1);
    }

    /// Adds a gene, and tells whether it is new.
    #[inline]
    pub fn mark(&mut self, gene: u32) -> bool {
        std::mem::replace(&mut self.0[gene as usize], 1) == 0
    }

    /// Adds genes up to the first that is in the set already, and returns how many.
    #[inline]
    pub fn mark_until_marked(&mut self, genes: &[u32]) -> usize {
        let marks = &mut self.0[..];
        genes
            .iter()
            .take_while(|&&gene| std::mem::replace(&mut marks[gene as usize], 1) == 0)
            .count()
    }

    #[inline]
    pub fn has(&self, gene: u32) -> bool {
        self.0[gene as usize] != 0
    }

    /// The genes that are not in the set, in their order. The loop has no branch to mispredict.
    #[inline]
    pub fn others<'a>(&self, genes: &[u32], buffer: &'a mut [u32]) -> &'a [u32] {
        let marks = &self.0[..];
        let mut length = 0;
        for &gene in genes {
            buffer[length] = gene;
            length += usize::from(marks[gene as usize] ^ 1);
        }
        &buffer[..length]
    }
}
