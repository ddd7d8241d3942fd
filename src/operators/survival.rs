//! Parents and children compete for the places of the next generation.

use crate::population::{Gene, Population, Rank};

#[derive(Default)]
pub(crate) struct PlusSelection {
    /// Children are numbered after the parents, so that a parent wins a tie.
    entries: Vec<(Rank, u32)>,
    has_survived: Vec<bool>,
}

impl PlusSelection {
    /// Keeps the best. The surviving parents stay where they are.
    pub fn keep_best<G: Gene>(
        &mut self,
        population: &mut Population<G>,
        children: &mut Population<G>,
    ) {
        self.enter(population, children);
        if self.entries.len() > population.len() {
            self.entries.select_nth_unstable(population.len());
        }
        self.fill(population, children);
    }

    /// Leaves out the children that are no better than the worst parent.
    fn enter<G: Gene>(&mut self, population: &Population<G>, children: &Population<G>) {
        let parents = population.len();
        self.entries.clear();
        self.entries
            .extend((0..parents).map(|index| (population.rank(index), index as u32)));
        let worst = self
            .entries
            .iter()
            .map(|entry| entry.0)
            .max()
            .unwrap_or_default();
        self.entries.extend(
            (0..children.len())
                .map(|index| (children.rank(index), (parents + index) as u32))
                .filter(|entry| entry.0 < worst),
        );
    }

    fn fill<G: Gene>(&mut self, population: &mut Population<G>, children: &mut Population<G>) {
        let parents = population.len();
        self.has_survived.clear();
        self.has_survived.resize(parents + children.len(), false);
        self.entries[..parents]
            .iter()
            .for_each(|entry| self.has_survived[entry.1 as usize] = true);
        let (old, new) = self.has_survived.split_at(parents);
        let vacancies = (0..old.len()).filter(|&parent| !old[parent]);
        for (vacancy, child) in vacancies.zip((0..new.len()).filter(|&child| new[child])) {
            population.exchange(vacancy, children, child);
        }
    }
}
