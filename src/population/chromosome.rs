//! The two-part chromosome: a permutation of the cities, then a count for each salesman.

use crate::error::{Error, Result};
use crate::model::Solution;
use crate::problem::Problem;
use crate::random::Random;

/// One solution inside a [`Population`](super::Population).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Chromosome<'a> {
    pub(crate) genes: &'a [u32],
    pub(crate) counts: &'a [u32],
}

impl<'a> Chromosome<'a> {
    #[inline]
    pub(crate) fn split(words: &'a [u32], cities: usize) -> Self {
        let (genes, counts) = words.split_at(cities);
        Self { genes, counts }
    }

    /// The cities in visiting order, the first salesman's first.
    pub fn genes(self) -> &'a [u32] {
        self.genes
    }

    /// How many of the genes each salesman takes.
    pub fn counts(self) -> &'a [u32] {
        self.counts
    }

    /// The cities of each salesman.
    #[inline]
    pub fn routes(self) -> impl Iterator<Item = &'a [u32]> {
        let mut rest = self.genes;
        self.counts.iter().map(move |&count| {
            let route;
            (route, rest) = rest.split_at(rest.len().min(count as usize));
            route
        })
    }

    /// The routes with their exact lengths, or what is wrong with them.
    pub fn to_solution(self, problem: &Problem) -> Result<Solution> {
        let counted: u64 = self.counts.iter().map(|&count| u64::from(count)).sum();
        if counted != self.genes.len() as u64 {
            return Err(Error::input(format!(
                "the counts add up to {counted}, not to the {} cities",
                self.genes.len()
            )));
        }
        let routes: Vec<Vec<usize>> = self
            .routes()
            .map(|route| route.iter().map(|&city| city as usize).collect())
            .collect();
        Solution::new(problem, &routes)
    }

    pub(crate) fn measure(self, problem: &Problem) -> Solution {
        Solution::measure(
            &problem.model,
            self.routes()
                .map(|route| route.iter().map(|&city| city as usize)),
        )
    }
}

/// A chromosome that can be changed in place.
#[derive(Debug)]
pub struct ChromosomeMut<'a> {
    pub(crate) genes: &'a mut [u32],
    pub(crate) counts: &'a mut [u32],
}

impl<'a> ChromosomeMut<'a> {
    #[inline]
    pub(crate) fn split(words: &'a mut [u32], cities: usize) -> Self {
        let (genes, counts) = words.split_at_mut(cities);
        Self { genes, counts }
    }

    /// The cities in visiting order, the first salesman's first.
    pub fn genes(&mut self) -> &mut [u32] {
        self.genes
    }

    /// How many of the genes each salesman takes.
    pub fn counts(&mut self) -> &mut [u32] {
        self.counts
    }

    /// The same chromosome, to read.
    pub fn view(&self) -> Chromosome<'_> {
        Chromosome {
            genes: self.genes,
            counts: self.counts,
        }
    }

    /// Becomes a copy of `other`.
    ///
    /// # Panics
    /// If `other` belongs to a problem of another size.
    #[inline]
    pub fn copy_from(&mut self, other: Chromosome<'_>) {
        self.genes.copy_from_slice(other.genes);
        self.counts.copy_from_slice(other.counts);
    }

    /// Takes the cities in a random order, with even counts.
    ///
    /// # Panics
    /// If `problem` has another number of cities.
    pub fn randomise(&mut self, problem: &Problem, random: &mut Random) {
        self.genes.copy_from_slice(problem.cities());
        random.shuffle(self.genes);
        self.share_evenly();
    }

    /// Even counts meet any bounds that can be met.
    pub(crate) fn share_evenly(&mut self) {
        let each = self.genes.len() / self.counts.len();
        let left_over = self.genes.len() % self.counts.len();
        for (salesman, count) in self.counts.iter_mut().enumerate() {
            *count = (each + usize::from(salesman < left_over)) as u32;
        }
    }

    pub(crate) fn copy_routes(&mut self, routes: &[Vec<u32>]) {
        self.genes
            .iter_mut()
            .zip(routes.iter().flatten())
            .for_each(|(gene, &city)| *gene = city);
        self.counts
            .iter_mut()
            .zip(routes)
            .for_each(|(count, route)| *count = route.len() as u32);
    }

    pub(crate) fn copy_solution(&mut self, solution: &Solution) {
        let cities = solution.routes().iter().flat_map(|route| route.cities());
        self.genes
            .iter_mut()
            .zip(cities)
            .for_each(|(gene, &city)| *gene = city as u32);
        self.counts
            .iter_mut()
            .zip(solution.routes())
            .for_each(|(count, route)| *count = route.cities().len() as u32);
    }
}
