//! The steady-state genetic algorithm of Shaturia and others.

use super::{Crossover, Description, Parameters};
use crate::engine::{Mating, Search, Stage, StopRule};
use crate::model::Objective;
use crate::operators::counts::randomise_both_parts;
use crate::operators::crossover::greedy::greedy_crossover;
use crate::operators::mutation::best_swap::best_swap;
use crate::operators::{Scratch, swap_two};
use crate::population::{ChromosomeMut, Population};
use crate::problem::Problem;
use crate::random::Random;
use std::collections::HashSet;

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinMax,
    parameters: &["mutation_rate", "steps"],
    crossovers: &[Crossover::Greedy],
    seconds: None,
    caveat: |_| None,
    run: |engine, given| engine.evolve(SteadyState::new(engine.problem, given)),
};

struct SteadyState {
    problem: Problem,
    size: usize,
    steps: usize,
    random_swap_rate: f64,
}

impl SteadyState {
    fn new(problem: &Problem, given: &Parameters) -> Self {
        let size = given.population.unwrap_or(200);
        Self {
            problem: problem.clone(),
            size,
            steps: given.steps.unwrap_or(1),
            random_swap_rate: given.mutation_rate.unwrap_or(0.3),
        }
    }
}

impl Search for SteadyState {
    type Scratch = Scratch;

    fn scratch(&self) -> Scratch {
        Scratch::new(&self.problem)
    }

    fn own_stop_rule(&self) -> StopRule {
        StopRule {
            generations: Some(1000),
            ..StopRule::default()
        }
    }

    fn grain(&self, _words: usize, _children: usize) -> usize {
        1
    }

    fn most_children(&self) -> usize {
        self.size.max(self.steps)
    }

    fn plan(&mut self, _parents: &Population, stage: &Stage<'_>, _random: &mut Random) -> usize {
        if stage.generation == 0 {
            self.size
        } else {
            self.steps
        }
    }

    fn breed(&self, mating: Mating<'_>, child: &mut ChromosomeMut<'_>, scratch: &mut Scratch) {
        let Mating {
            parents,
            stage,
            random,
            ..
        } = mating;
        if stage.generation == 0 {
            return randomise_both_parts(&self.problem, child, random);
        }
        let (first, second) = random.distinct_pair(parents.len());
        let base = parents.get(first);
        let lengths = parents.score(first).lengths();
        let shortest = (0..lengths.len())
            .min_by_key(|&salesman| (base.counts[salesman] == 0, lengths[salesman]))
            .unwrap_or(0);
        let may_go_on = || !stage.clock.has_run_out();
        if !greedy_crossover(
            &self.problem,
            (base, shortest),
            parents.get(second),
            child,
            scratch,
            may_go_on,
        ) {
            return child.copy_from(base);
        }
        match random.chance(self.random_swap_rate) {
            true => swap_two(child.genes, random),
            false => best_swap(&self.problem, child, scratch, may_go_on),
        }
    }

    fn survive(
        &mut self,
        population: &mut Population,
        children: &mut Population,
        stage: &Stage<'_>,
    ) {
        if stage.generation == 0 {
            let mut seen = HashSet::new();
            let distinct: Vec<usize> = (0..children.len())
                .filter(|&index| seen.insert(children.get(index)))
                .collect();
            population.resize(distinct.len());
            return distinct
                .into_iter()
                .enumerate()
                .for_each(|(index, source)| population.replace(index, children, source));
        }
        for child in 0..children.len() {
            let worst = (0..population.len())
                .max_by_key(|&index| population.rank(index))
                .unwrap_or(0);
            population.replace(worst, children, child);
        }
    }
}
