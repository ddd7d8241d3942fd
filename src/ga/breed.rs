//! Takes one child through the recipe's steps.

use super::child::{Child, Conditions, Partner, Workspace};
use super::trade_off::SUMS;
use super::{Ga, LocalSearch, Mutation, Operator};
use crate::engine::{Mating, Stage};
use crate::population::{Chromosome, ChromosomeMut, Gene};
use crate::random::{Random, scramble};
use std::sync::atomic::Ordering;

/// Branch and Bound sits out this many turns after a gain under its threshold.
const PAUSE_TURNS: u64 = 10;

type Scratch<G> = (Workspace<G>, [Vec<G>; 3]);

impl Ga {
    /// For a child of the member `parent`, or for that member of the first population.
    fn conditions<'a>(&'a self, stage: &'a Stage<'a>, parent: usize) -> Conditions<'a> {
        let [first, last] = self.recipe.tolerance;
        let (context, fitness) = match &self.trade_off {
            None => (&self.context, self.fitness),
            Some(trade_off) => {
                let sum = self
                    .leanings
                    .get(parent)
                    .copied()
                    .unwrap_or(parent * SUMS / self.recipe.size);
                let (context, fitness) =
                    trade_off.conditions(sum, self.recipe.smoothing, self.progress);
                (context, Some(fitness))
            }
        };
        Conditions {
            context,
            fitness,
            tolerance: first + self.progress * (last - first),
            clock: stage.clock,
            pace: self.pace,
        }
    }

    /// The local searches that every child gets.
    fn for_each_child(&self) -> &[LocalSearch] {
        match self.recipe.local_interval {
            None => &self.recipe.local_search,
            Some(_) => &[],
        }
    }

    pub(super) fn construct<G: Gene>(
        &self,
        mating: Mating<'_, G>,
        chromosome: &mut ChromosomeMut<'_, G>,
        (workspace, [permutation, last_built, _]): &mut Scratch<G>,
    ) {
        let Mating {
            stage,
            index,
            random,
            ..
        } = mating;
        if let Some(depots) = &self.virtual_depots {
            return depots.construct(index, chromosome, permutation, random);
        }
        // With too little time for all, most are variants of the last that this thread has built.
        let is_new = last_built.is_empty() || self.pace.may_construct(index, stage.clock);
        let cities = chromosome.genes.len();
        let mut child = Child::new(self.conditions(stage, index), chromosome, workspace, random);
        if is_new {
            child.construct(self.recipe.construction, index);
        } else {
            child = child.of(Chromosome::split(last_built, cities), true);
            child.mutate(Mutation::Displacement);
        }
        child.improve(self.for_each_child());
        child.write();
        if is_new && self.recipe.is_paced {
            *last_built = [&*chromosome.genes, chromosome.counts].concat();
        }
    }

    pub(super) fn mate<G: Gene>(
        &self,
        mating: Mating<'_, G>,
        chromosome: &mut ChromosomeMut<'_, G>,
        (workspace, permutations): &mut Scratch<G>,
    ) {
        let Mating {
            parents: members,
            stage,
            index,
            random,
            ..
        } = mating;
        let (turn, sibling) = (index / self.recipe.brood, index % self.recipe.brood);
        let pair = self.pairs[turn];
        // The first step is drawn once for a pair of parents, as the papers cross them.
        let couple = if self.selector.has_twins() {
            turn / 2
        } else {
            turn
        };
        let mut shared_draw = Some(Random::first_unit(self.key ^ couple as u64));
        let mut vary = |[base, mate]: [Chromosome<'_, G>; 2],
                        chromosome: &mut ChromosomeMut<'_, G>| {
            let partner = Partner {
                mate,
                base_lengths: members.score(pair[0]).lengths(),
                key: scramble(!self.key ^ turn as u64),
                sibling,
                brood: self.recipe.brood,
            };
            let child = Child::new(
                self.conditions(stage, pair[0]),
                chromosome,
                workspace,
                random,
            );
            let mut child = child.of(base, stage.generation > 1 || !self.has_given_members);
            for step in &self.recipe.variation {
                match Operator::drawn(step, shared_draw.take().unwrap_or_else(|| child.draw())) {
                    Some(Operator::Cross(crossover)) => child.cross(crossover, partner),
                    Some(Operator::Mutate(mutation)) => child.mutate(mutation),
                    None => {}
                }
            }
            if self.recipe.local_rate == 1.0 || child.draw() < self.recipe.local_rate {
                child.improve(self.for_each_child());
            }
            child.write();
        };
        match &self.virtual_depots {
            Some(depots) => depots.breed((members, pair), (index, chromosome), permutations, vary),
            None => vary(pair.map(|parent| members.get(parent)), chromosome),
        }
    }

    pub(super) fn improve_chosen<G: Gene>(
        &self,
        turn: usize,
        mating: Mating<'_, G>,
        chromosome: &mut ChromosomeMut<'_, G>,
        workspace: &mut Workspace<G>,
    ) {
        let Mating {
            parents: members,
            stage,
            random,
            ..
        } = mating;
        let child = Child::new(
            self.conditions(stage, self.chosen[turn]),
            chromosome,
            workspace,
            random,
        );
        let mut child = child.of(members.get(self.chosen[turn]), false);
        let is_other = |search: &LocalSearch| *search != LocalSearch::BranchAndBound;
        for group in self
            .recipe
            .local_search
            .chunk_by(|one, next| is_other(one) && is_other(next))
        {
            if is_other(&group[0]) {
                child.improve(group);
            } else if self.runs_branch_and_bound {
                let before = child.total() as f64;
                child.improve(group);
                if turn == 0 && before - (child.total() as f64) < self.recipe.bab_threshold * before
                {
                    let interval = self.recipe.local_interval.unwrap_or(1);
                    let pause = interval.saturating_mul(PAUSE_TURNS + 1);
                    self.resumes_at
                        .store(stage.generation.saturating_add(pause), Ordering::Relaxed);
                }
            }
        }
        child.write();
    }
}
