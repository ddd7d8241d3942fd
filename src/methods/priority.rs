//! Al-Dallal's genetic algorithm. The priorities themselves belong to the problem.

use super::{Crossover, Description, Parameters, Selection};
use crate::engine::{Mating, Search, Stage, StopRule};
use crate::model::Objective;
use crate::operators::Scratch;
use crate::operators::crossover::order::one_point_crossover;
use crate::operators::mutation::random as mutate;
use crate::operators::selection::ranked::{tournament, truncation};
use crate::population::{ChromosomeMut, Gene, Population};
use crate::problem::Problem;
use crate::random::Random;

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinSum,
    parameters: &[
        "crossover_rate",
        "mutation_rate",
        "selection",
        "truncation",
        "tournament",
    ],
    crossovers: &[Crossover::OnePoint],
    seconds: None,
    caveat: |_| None,
    run: |engine, given| engine.evolve_compactly(Priority::new(engine.problem, given)),
};

struct Priority {
    problem: Problem,
    size: usize,
    crossover_rate: f64,
    mutation_rate: f64,
    selection: Selection,
    truncation: f64,
    tournament: usize,
    pool: Vec<usize>,
    /// Two parents for each two children.
    parents: Vec<usize>,
}

impl Priority {
    fn new(problem: &Problem, given: &Parameters) -> Self {
        Self {
            problem: problem.clone(),
            size: given.population.unwrap_or(50),
            crossover_rate: given.crossover_rate.unwrap_or(1.0),
            mutation_rate: given.mutation_rate.unwrap_or(0.1),
            selection: given.selection.unwrap_or(if given.tournament.is_some() {
                Selection::Tournament
            } else {
                Selection::Truncation
            }),
            truncation: given.truncation.unwrap_or(2.0 / 3.0),
            tournament: given.tournament.unwrap_or(5),
            pool: Vec::new(),
            parents: Vec::new(),
        }
    }
}

impl<G: Gene> Search<G> for Priority {
    type Scratch = Scratch<G>;

    fn scratch(&self) -> Scratch<G> {
        Scratch::sized_for(&self.problem)
    }

    fn own_stop_rule(&self) -> StopRule {
        StopRule {
            generations: Some(20),
            ..StopRule::default()
        }
    }

    fn most_children(&self) -> usize {
        self.size
    }

    fn plan(&mut self, parents: &Population<G>, stage: &Stage<'_>, random: &mut Random) -> usize {
        if stage.generation > 0 {
            truncation(
                parents,
                ((self.truncation * self.size as f64).round() as usize).max(2),
                &mut self.pool,
            );
            self.parents.clear();
            for _ in 0..self.size.div_ceil(2) {
                self.parents.extend(match self.selection {
                    Selection::Truncation => {
                        <[usize; 2]>::from(random.distinct_pair(self.pool.len()))
                            .map(|place| self.pool[place])
                    }
                    Selection::Tournament => {
                        [(); 2].map(|()| tournament(parents, self.tournament, random))
                    }
                });
            }
        }
        self.size
    }

    fn foresee(&self, index: usize, parents: &Population<G>, scratch: &mut Scratch<G>) {
        scratch.fetch(parents, self.parents[index]);
    }

    fn breed(
        &self,
        mating: Mating<'_, G>,
        child: &mut ChromosomeMut<'_, G>,
        scratch: &mut Scratch<G>,
    ) {
        let Mating {
            parents,
            stage,
            index,
            random,
            ..
        } = mating;
        if stage.generation == 0 {
            return child.randomise(&self.problem, random);
        }
        let first = parents.get(self.parents[index]);
        let second = parents.get(self.parents[index ^ 1]);
        child.copy_from(first);
        if random.chance(self.crossover_rate) {
            one_point_crossover(first.genes, second.genes, child.genes, scratch, random);
        }
        if random.chance(self.mutation_rate) {
            mutate::swap(child.genes, random);
        }
    }

    fn survive(
        &mut self,
        population: &mut Population<G>,
        children: &mut Population<G>,
        _stage: &Stage<'_>,
    ) {
        std::mem::swap(population, children);
    }
}
