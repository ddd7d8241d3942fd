//! How much chromosomes differ, by the arcs that they do not share.

use crate::population::{Chromosome, Gene, Population};
use crate::problem::Problem;

/// Chromosomes that `mean_diversity` compares with the best.
const SAMPLE: usize = 64;
/// Stands after the last city of a route.
const END: u32 = u32::MAX;

/// One chromosome's arcs, for others to be compared with.
pub(crate) struct Arcs {
    successors: Vec<u32>,
    is_symmetric: bool,
}

impl Arcs {
    pub fn of<G: Gene>(problem: &Problem, chromosome: Chromosome<'_, G>) -> Self {
        let mut successors = vec![END; problem.node_limit()];
        chromosome
            .routes()
            .flat_map(|route| route.windows(2))
            .for_each(|arc| successors[arc[0].index()] = arc[1].node());
        Self {
            successors,
            is_symmetric: problem.costs.is_symmetric(),
        }
    }

    /// The share of the other's arcs between cities that this one lacks.
    pub fn distance_to<G: Gene>(&self, other: Chromosome<'_, G>) -> f64 {
        let follows = |from: G, to: G| self.successors[from.index()] == to.node();
        let mut arcs = 0u32;
        let mut foreign = 0;
        for arc in other.routes().flat_map(|route| route.windows(2)) {
            arcs += 1;
            foreign += u32::from(
                !(follows(arc[0], arc[1]) || (self.is_symmetric && follows(arc[1], arc[0]))),
            );
        }
        f64::from(foreign) / f64::from(arcs.max(1))
    }
}

/// The mean distance from the best chromosome, over an even sample: 0 when all are alike.
pub(crate) fn mean_diversity<G: Gene>(problem: &Problem, population: &Population<G>) -> f64 {
    let Some(best) = population.best() else {
        return 0.0;
    };
    let arcs = Arcs::of(problem, population.get(best));
    let sample = (0..population.len()).step_by(population.len().div_ceil(SAMPLE));
    sample
        .clone()
        .map(|index| arcs.distance_to(population.get(index)))
        .sum::<f64>()
        / sample.len() as f64
}

/// A chromosome's edges in 1,024 bits, of which each edge flips one. Where two chromosomes differ
/// in few edges, their fingerprints differ in about as many bits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fingerprint([u64; 16]);

impl Fingerprint {
    /// Of the order alone, whatever its counts and its direction.
    pub fn of<G: Gene>(genes: &[G]) -> Self {
        let bit = |edge: &[G]| {
            let (low, high) = (edge[0].min(edge[1]).node(), edge[0].max(edge[1]).node());
            let key = low.wrapping_mul(65_599).wrapping_add(high);
            (key.wrapping_mul(0x9e37_79b1) >> 22) as usize
        };
        let mut words = [0; 16];
        genes
            .windows(2)
            .map(bit)
            .for_each(|bit| words[bit / 64] ^= 1 << (bit % 64));
        Self(words)
    }

    /// Whether they differ in more than so many bits.
    #[inline]
    pub fn is_beyond(&self, other: &Self, radius: u32) -> bool {
        let mut distance = 0;
        self.0.iter().zip(&other.0).any(|(one, other)| {
            distance += (one ^ other).count_ones();
            distance > radius
        })
    }
}
