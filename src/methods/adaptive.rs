//! Iqbal's adaptive genetic algorithm: TCX for a parent whose routes are unbalanced, OX otherwise.

use super::{Crossover, Description, Parameters};
use crate::engine::{Limits, Mating, Search, Stage, StopRule};
use crate::model::Objective;
use crate::operators::counts::randomise_both_parts;
use crate::operators::crossover::{order::order_crossover, two_part::two_part_crossover};
use crate::operators::mutation::random as mutate;
use crate::operators::survival::PlusSelection;
use crate::operators::{Roulette, Scratch};
use crate::population::{ChromosomeMut, Gene, Population, Score};
use crate::problem::Problem;
use crate::random::Random;
use rayon::prelude::*;

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinMax,
    parameters: &["crossover_rate", "mutation_rate", "tolerance"],
    crossovers: &[Crossover::Adaptive, Crossover::Tcx, Crossover::Ox],
    seconds: None,
    caveat: |_| None,
    run: |engine, given| {
        engine.evolve_compactly(Adaptive::new(engine.problem, given, &engine.limits))
    },
};

const GENERATIONS: u64 = 1000;
const PAIRS_PER_TASK: usize = 4096;

struct Adaptive {
    problem: Problem,
    size: usize,
    crossover: Crossover,
    crossover_rate: f64,
    mutation_rate: f64,
    tolerances: [f64; 2],
    stops_without_diversity: bool,
    tolerance: f64,
    wheel: Roulette,
    pool: Vec<usize>,
    /// For each two children their parents, and whether those are crossed.
    couples: Vec<([u32; 2], bool)>,
    survival: PlusSelection,
}

impl Adaptive {
    fn new(problem: &Problem, given: &Parameters, limits: &Limits) -> Self {
        Self {
            problem: problem.clone(),
            size: given.population.unwrap_or(1000),
            crossover: given.crossover.unwrap_or(Crossover::Adaptive),
            crossover_rate: given.crossover_rate.unwrap_or(0.85),
            mutation_rate: given.mutation_rate.unwrap_or(0.2),
            tolerances: given.tolerance.unwrap_or([0.05, 0.2]),
            stops_without_diversity: StopRule::given(limits).is_none(),
            tolerance: 0.0,
            wheel: Roulette::default(),
            pool: Vec::new(),
            couples: Vec::new(),
            survival: PlusSelection::default(),
        }
    }

    fn pair_up(&mut self, key: u64) {
        let couple = |pair: usize| {
            let mut random = Random::new(key, 0, pair as u64);
            let (first, second) = random.distinct_pair(self.pool.len());
            let parents = [self.pool[first] as u32, self.pool[second] as u32];
            (parents, random.chance(self.crossover_rate))
        };
        let pairs = (0..self.size.div_ceil(2)).into_par_iter();
        pairs
            .with_min_len(PAIRS_PER_TASK)
            .map(couple)
            .collect_into_vec(&mut self.couples);
    }

    /// A child's base, and its other parent.
    fn parents_of(&self, index: usize) -> [usize; 2] {
        let (parents, _) = self.couples[index / 2];
        [parents[index % 2] as usize, parents[1 - index % 2] as usize]
    }

    fn uses_tcx(&self, base: Score<'_>) -> bool {
        let mean = base.total() as f64 / base.lengths().len() as f64;
        match self.crossover {
            Crossover::Adaptive => base.longest() as f64 - mean > self.tolerance * mean,
            crossover => crossover == Crossover::Tcx,
        }
    }
}

impl<G: Gene> Search<G> for Adaptive {
    type Scratch = Scratch<G>;

    fn scratch(&self) -> Scratch<G> {
        Scratch::sized_for(&self.problem)
    }

    fn own_stop_rule(&self) -> StopRule {
        StopRule {
            generations: Some(GENERATIONS),
            ..StopRule::default()
        }
    }

    fn most_children(&self) -> usize {
        self.size
    }

    fn plan(&mut self, parents: &Population<G>, stage: &Stage<'_>, random: &mut Random) -> usize {
        if stage.generation > 0 {
            let progress = stage
                .progress
                .unwrap_or((stage.generation as f64 / GENERATIONS as f64).min(1.0));
            self.tolerance =
                self.tolerances[0] + progress * (self.tolerances[1] - self.tolerances[0]);
            // Dividing by the range would scale the fitness to 0..1, and leave the shares as they
            // are.
            let values = (0..parents.len()).map(|index| parents.fitness(index));
            let worst = values.clone().max().unwrap_or(0);
            self.wheel
                .load(values.map(|value| (worst - value) as i64 as f64));
            self.wheel
                .stochastic_remainder(self.size, &mut self.pool, random);
            self.pair_up(random.bits());
        }
        self.size
    }

    fn foresee(&self, index: usize, parents: &Population<G>, scratch: &mut Scratch<G>) {
        scratch.fetch(parents, self.parents_of(index)[0]);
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
            return randomise_both_parts(&self.problem, child, random);
        }
        let [base, other] = self.parents_of(index);
        let (_, is_crossed) = self.couples[index / 2];
        if !is_crossed {
            child.copy_from(parents.get(base));
        } else if self.uses_tcx(parents.score(base)) {
            two_part_crossover(
                &self.problem,
                parents.get(base),
                parents.get(other),
                child,
                scratch,
                random,
            );
        } else {
            order_crossover(
                parents.get(base).genes,
                parents.get(other).genes,
                child.genes,
                scratch,
                random,
            );
            child.counts.copy_from_slice(parents.get(base).counts);
            let (left, right) = child
                .counts
                .split_at_mut(random.between(1, self.problem.salesmen().max(2) - 1));
            left.reverse();
            right.reverse();
        }
        for part in [&mut *child.genes, child.counts] {
            if random.chance(self.mutation_rate) {
                mutate::swap(part, random);
            }
        }
    }

    fn survive(
        &mut self,
        population: &mut Population<G>,
        children: &mut Population<G>,
        stage: &Stage<'_>,
    ) {
        match stage.generation {
            0 => std::mem::swap(population, children),
            _ => self.survival.keep_best(population, children),
        }
    }

    fn is_finished(&self, population: &Population<G>, is_optimal: bool) -> bool {
        is_optimal
            || (self.stops_without_diversity
                && (1..population.len()).all(|index| population.get(index) == population.get(0)))
    }
}
