//! The genetic algorithm of Chen, Jia and Houghton, on one permutation with virtual depots.
//!
//! The population holds the two-part form, for the evaluator. Which separator stands where
//! matters to the crossovers, so it is kept beside the population.

use super::{Crossover, Description, Parameters};
use crate::engine::{Mating, Search, Stage, StopRule};
use crate::model::Objective;
use crate::operators::counts::randomise_both_parts;
use crate::operators::crossover::{
    cycle::cycle_crossover, order::order_crossover, partially_mapped::partially_mapped_crossover,
};
use crate::operators::mutation::random as mutate;
use crate::operators::{Roulette, Scratch, separators};
use crate::population::{ChromosomeMut, Gene, Population};
use crate::problem::Problem;
use crate::random::Random;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinMax,
    parameters: &["crossover_rate", "mutation_rate", "beta"],
    crossovers: &[Crossover::Pmx, Crossover::Ox, Crossover::Cx],
    seconds: None,
    caveat: |_| None,
    run: |engine, given| engine.evolve_compactly(VirtualDepot::new(engine.problem, given)),
};

/// β is this, over the standard deviation of Z. With no elite, less falls short of the paper.
const PRESSURE: f64 = 50.0;

struct VirtualDepot {
    problem: Problem,
    size: usize,
    crossover: Crossover,
    crossover_rate: f64,
    mutation_rate: f64,
    beta: Option<f64>,
    /// For each parent its separators in order, and then 1 if it is feasible. An infeasible
    /// child costs infinity, so it has no fitness; a copy of its parent holds its place.
    notes: Vec<u32>,
    child_notes: Vec<AtomicU32>,
    wheel: Roulette,
    parents: Vec<usize>,
    is_crossed: Vec<bool>,
}

impl VirtualDepot {
    fn new(problem: &Problem, given: &Parameters) -> Self {
        Self {
            problem: problem.clone(),
            size: given.population.unwrap_or(100),
            crossover: given.crossover.unwrap_or(Crossover::Pmx),
            crossover_rate: given.crossover_rate.unwrap_or(0.55),
            mutation_rate: given.mutation_rate.unwrap_or(0.25),
            beta: given.beta,
            notes: Vec::new(),
            child_notes: Vec::new(),
            wheel: Roulette::default(),
            parents: Vec::new(),
            is_crossed: Vec::new(),
        }
    }

    fn first_separator(&self) -> u32 {
        self.problem.node_limit() as u32
    }

    fn all_separators(&self) -> std::ops::Range<u32> {
        self.first_separator()..self.first_separator() + self.problem.salesmen() as u32 - 1
    }

    fn separators_of(&self, index: usize) -> impl Iterator<Item = u32> {
        self.notes[index * self.problem.salesmen()..][..self.problem.salesmen() - 1]
            .iter()
            .copied()
    }

    fn is_feasible(&self, index: usize) -> bool {
        self.notes[(index + 1) * self.problem.salesmen() - 1] == 1
    }

    fn note(&self, index: usize, separators: impl Iterator<Item = u32>, is_feasible: bool) {
        let notes = separators.chain([u32::from(is_feasible)]);
        self.child_notes[index * self.problem.salesmen()..]
            .iter()
            .zip(notes)
            .for_each(|(slot, note)| slot.store(note, Relaxed));
    }

    /// The fitness is exp(-β·(Z - best Z)). α cancels out of a roulette.
    fn load_wheel<G: Gene>(&mut self, parents: &Population<G>) {
        let mut wheel = std::mem::take(&mut self.wheel);
        let z = |index: usize| self.problem.length_of(parents.fitness(index));
        let feasible = || {
            (0..parents.len())
                .filter(|&index| self.is_feasible(index))
                .map(z)
        };
        let count = feasible().count() as f64;
        let best = feasible().fold(f64::INFINITY, f64::min);
        let mean = feasible().sum::<f64>() / count;
        let deviation = (feasible().map(|z| (z - mean).powi(2)).sum::<f64>() / count).sqrt();
        let beta = self.beta.unwrap_or(if deviation > 0.0 {
            PRESSURE / deviation
        } else {
            0.0
        });
        wheel.load((0..parents.len()).map(|index| {
            if self.is_feasible(index) {
                (-beta * (z(index) - best)).exp()
            } else {
                0.0
            }
        }));
        self.wheel = wheel;
    }

    /// A uniformly random permutation, drawn again while it breaks the bounds on cities.
    fn start<G: Gene>(
        &self,
        child: &mut ChromosomeMut<'_, G>,
        permutation: &mut Vec<G>,
        random: &mut Random,
    ) {
        const DRAWS: usize = 20;
        permutation.clear();
        permutation.extend(
            self.problem
                .cities()
                .iter()
                .copied()
                .chain(self.all_separators())
                .map(|node| G::of(node as usize)),
        );
        for _ in 0..DRAWS {
            random.shuffle(permutation);
            separators::split(permutation, self.first_separator(), child);
            if child
                .counts
                .iter()
                .all(|&count| self.problem.bounds().allows(count.index()))
            {
                return;
            }
        }
        randomise_both_parts(&self.problem, child, random);
    }
}

impl<G: Gene> Search<G> for VirtualDepot {
    type Scratch = (Scratch<G>, [Vec<G>; 3]);

    fn scratch(&self) -> Self::Scratch {
        (Scratch::sized_for(&self.problem), Default::default())
    }

    fn own_stop_rule(&self) -> StopRule {
        StopRule {
            generations: Some(500),
            ..StopRule::default()
        }
    }

    fn most_children(&self) -> usize {
        self.size
    }

    fn plan(&mut self, parents: &Population<G>, stage: &Stage<'_>, random: &mut Random) -> usize {
        if self.child_notes.is_empty() {
            // A child that --initial replaces keeps these.
            let notes = self.all_separators().chain([1]).cycle();
            self.child_notes = notes
                .take(self.size * self.problem.salesmen())
                .map(AtomicU32::new)
                .collect();
        }
        if stage.generation > 0 {
            self.load_wheel(parents);
            self.parents.clear();
            self.parents
                .extend((0..self.size.next_multiple_of(2)).map(|_| self.wheel.spin(random)));
            self.is_crossed.clear();
            self.is_crossed
                .extend((0..self.size.div_ceil(2)).map(|_| random.chance(self.crossover_rate)));
        }
        self.size
    }

    fn foresee(&self, index: usize, parents: &Population<G>, (scratch, _): &mut Self::Scratch) {
        scratch.fetch(parents, self.parents[index]);
    }

    fn breed(
        &self,
        mating: Mating<'_, G>,
        child: &mut ChromosomeMut<'_, G>,
        (scratch, [first, second, mixed]): &mut Self::Scratch,
    ) {
        let Mating {
            parents,
            stage,
            index,
            random,
            ..
        } = mating;
        if stage.generation == 0 {
            mixed.clear();
            mixed.extend(self.all_separators().map(|node| G::of(node as usize)));
            random.shuffle(mixed);
            self.note(index, mixed.iter().map(|gene| gene.node()), true);
            return self.start(child, first, random);
        }
        let base = self.parents[index];
        let other = self.parents[index ^ 1];
        separators::join(parents.get(base), self.separators_of(base), first);
        mixed.clone_from(first);
        if self.is_crossed[index / 2] {
            separators::join(parents.get(other), self.separators_of(other), second);
            match self.crossover {
                Crossover::Cx => cycle_crossover(first, second, mixed, scratch),
                Crossover::Ox => order_crossover(first, second, mixed, scratch, random),
                _ => partially_mapped_crossover(first, second, mixed, scratch, random),
            }
        }
        if random.chance(self.mutation_rate) {
            mutate::swap(mixed, random);
        }
        separators::split(mixed, self.first_separator(), child);
        if child
            .counts
            .iter()
            .all(|&count| self.problem.bounds().allows(count.index()))
        {
            self.note(index, separators::between(mixed, child.counts), true);
        } else {
            child.copy_from(parents.get(base));
            self.note(index, self.separators_of(base), false);
        }
    }

    fn survive(
        &mut self,
        population: &mut Population<G>,
        children: &mut Population<G>,
        _stage: &Stage<'_>,
    ) {
        std::mem::swap(population, children);
        self.notes.clear();
        self.notes
            .extend(self.child_notes.iter().map(|note| note.load(Relaxed)));
    }

    fn state(&self) -> serde_json::Value {
        self.notes.clone().into()
    }

    fn restore(&mut self, state: serde_json::Value) -> Option<()> {
        self.notes = serde_json::from_value(state).ok()?;
        (self.notes.len() == self.size * self.problem.salesmen()).then_some(())
    }
}
