//! The two-part chromosome: a permutation of the cities, then a count for each salesman.

use super::{Gene, convert};
use crate::error::{Result, bail};
use crate::model::Solution;
use crate::problem::Problem;
use crate::random::Random;

/// One solution inside a [`Population`](super::Population).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Chromosome<'a, G = u32> {
    pub(crate) genes: &'a [G],
    pub(crate) counts: &'a [G],
}

impl<'a, G: Gene> Chromosome<'a, G> {
    #[inline]
    pub(crate) fn split(words: &'a [G], cities: usize) -> Self {
        let (genes, counts) = words.split_at(cities);
        Self { genes, counts }
    }

    /// The cities in visiting order, the first salesman's first.
    pub fn genes(self) -> &'a [G] {
        self.genes
    }

    /// How many of the genes each salesman takes. Under constraints they may add up to fewer, and
    /// the genes after them are unserved.
    pub fn counts(self) -> &'a [G] {
        self.counts
    }

    /// The cities of each salesman.
    #[inline]
    pub fn routes(self) -> impl Iterator<Item = &'a [G]> {
        let mut rest = self.genes;
        self.counts.iter().map(move |&count| {
            let route;
            (route, rest) = rest.split_at(rest.len().min(count.index()));
            route
        })
    }

    /// The routes with their exact lengths, or what is wrong with them.
    pub fn to_solution(self, problem: &Problem) -> Result<Solution> {
        let counted: u128 = self.counts.iter().map(|count| count.index() as u128).sum();
        if counted > self.genes.len() as u128
            || (counted < self.genes.len() as u128 && problem.constraints.is_none())
        {
            bail!(
                "the counts add up to {counted}, not to the {} cities",
                self.genes.len()
            );
        }
        let routes: Vec<Vec<usize>> = self
            .routes()
            .map(|route| route.iter().map(|city| city.index()).collect())
            .collect();
        Solution::new(problem, &routes)
    }

    pub(crate) fn measure(self, problem: &Problem) -> Solution {
        Solution::measure(
            &problem.model,
            self.routes()
                .map(|route| route.iter().map(|city| city.index())),
        )
    }
}

/// A chromosome that can be changed in place.
#[derive(Debug)]
pub struct ChromosomeMut<'a, G = u32> {
    pub(crate) genes: &'a mut [G],
    pub(crate) counts: &'a mut [G],
}

impl<'a, G: Gene> ChromosomeMut<'a, G> {
    #[inline]
    pub(crate) fn split(words: &'a mut [G], cities: usize) -> Self {
        let (genes, counts) = words.split_at_mut(cities);
        Self { genes, counts }
    }

    /// The cities in visiting order, the first salesman's first.
    pub fn genes(&mut self) -> &mut [G] {
        self.genes
    }

    /// How many of the genes each salesman takes.
    pub fn counts(&mut self) -> &mut [G] {
        self.counts
    }

    /// The same chromosome, to read.
    pub fn view(&self) -> Chromosome<'_, G> {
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
    pub fn copy_from(&mut self, other: Chromosome<'_, G>) {
        self.genes.copy_from_slice(other.genes);
        self.counts.copy_from_slice(other.counts);
    }

    pub(crate) fn convert_from<Other: Gene>(&mut self, other: Chromosome<'_, Other>) {
        convert(other.genes, self.genes);
        convert(other.counts, self.counts);
    }

    /// Takes the cities in a random order, with even counts.
    ///
    /// # Panics
    /// If `problem` has another number of cities.
    pub fn randomise(&mut self, problem: &Problem, random: &mut Random) {
        assert_eq!(self.genes.len(), problem.genes().len());
        convert(problem.genes(), self.genes);
        random.shuffle(self.genes);
        self.share_evenly();
    }

    /// Even counts meet any bounds that can be met.
    pub(crate) fn share_evenly(&mut self) {
        let each = self.genes.len() / self.counts.len();
        let left_over = self.genes.len() % self.counts.len();
        for (salesman, count) in self.counts.iter_mut().enumerate() {
            *count = G::of(each + usize::from(salesman < left_over));
        }
    }

    pub(crate) fn copy_routes<City: Gene>(&mut self, routes: &[Vec<City>]) {
        self.genes
            .iter_mut()
            .zip(routes.iter().flatten())
            .for_each(|(gene, &city)| *gene = G::of(city.index()));
        self.counts
            .iter_mut()
            .zip(routes)
            .for_each(|(count, route)| *count = G::of(route.len()));
    }

    /// For routes that may leave out cities, which come last, and salesmen, who get none.
    pub(crate) fn copy_solution<City: Gene>(
        &mut self,
        problem: &Problem,
        routes: &[impl AsRef<[City]>],
    ) {
        let mut left = vec![0u32; problem.node_limit()];
        problem
            .genes()
            .iter()
            .for_each(|&gene| left[gene as usize] += 1);
        let mut genes = self.genes.iter_mut();
        let mut take = |node: usize| {
            let slot = (left[node] > 0).then(|| genes.next()).flatten()?;
            left[node] -= 1;
            *slot = G::of(node);
            Some(())
        };
        self.counts.fill(G::default());
        for (count, route) in self.counts.iter_mut().zip(routes) {
            *count = G::of(
                route
                    .as_ref()
                    .iter()
                    .filter_map(|city| take(city.index()))
                    .count(),
            );
        }
        problem
            .genes()
            .iter()
            .for_each(|&gene| _ = take(gene as usize));
    }
}
