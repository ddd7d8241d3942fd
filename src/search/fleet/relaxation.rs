//! Rules that seldom bind are left to the plain search, which is far quicker on long routes. A child
//! of it that breaks one is rejected, and once that is usual the search with rules takes over.

use super::split;
use super::tuning::*;
use crate::engine::{Mating, Search, Stage};
use crate::evaluate::cpu::CpuScorer;
use crate::population::{Chromosome, ChromosomeMut, Population};
use crate::problem::Problem;
use crate::random::Random;
use crate::rules::Constraints;
use crate::search::Settings;
use crate::search::tour::Memetic;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering};

pub(super) struct Relaxation {
    pub search: Memetic,
    problem: Problem,
    plain: Problem,
    /// Those of the engine, with the scores of the plain problem.
    population: Population,
    /// The generations in a row in which most children were rejected.
    strikes: u32,
    /// Whether some first child came close to keeping the rules.
    is_promising: AtomicBool,
}

/// What a checkpoint keeps.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Memory {
    search: serde_json::Value,
    strikes: u32,
}

impl Relaxation {
    /// None if the plain problem would measure the routes in another way.
    pub fn of(problem: &Problem, settings: Settings) -> Option<Self> {
        let plain = problem
            .relaxed()
            .filter(|_| problem.exact_routes().is_none())?;
        Some(Self {
            search: Memetic::new(&plain, settings),
            problem: problem.clone(),
            population: Population::empty(&plain),
            plain,
            strikes: 0,
            is_promising: AtomicBool::new(false),
        })
    }

    pub fn most_children(&self) -> usize {
        self.search.most_children().max(2)
    }

    fn scored(&self, population: &Population) -> Population {
        let mut copy = Population::empty(&self.plain);
        copy.resize(population.len());
        (0..copy.len()).for_each(|member| copy.get_mut(member).copy_from(population.get(member)));
        CpuScorer::new(&self.plain).score(&mut copy.rows.used, &mut copy.scores);
        copy
    }

    pub fn plan(
        &mut self,
        population: &Population,
        stage: &Stage<'_>,
        random: &mut Random,
    ) -> usize {
        if self.population.is_empty() {
            self.population = self.scored(population);
        }
        let children = self.search.plan(&self.population, stage, random);
        // One for each way to start within the rules.
        children.max(2 * usize::from(stage.generation == 0))
    }

    pub fn breed(
        &self,
        mating: Mating<'_>,
        child: &mut ChromosomeMut<'_>,
        scratch: &mut <Memetic as Search>::Scratch,
    ) {
        let mating = Mating {
            parents: &self.population,
            incumbent: mating.incumbent,
            stage: mating.stage,
            index: mating.index,
            random: mating.random,
        };
        self.search.breed(mating, child, scratch);
    }

    /// Whether a first child breaks a rule. It also notes whether it comes close.
    pub fn rejects(&self, child: Chromosome<'_>) -> bool {
        let mut alone = Population::empty(&self.problem);
        alone.resize(1);
        alone.get_mut(0).copy_from(child);
        CpuScorer::new(&self.problem).score(&mut alone.rows.used, &mut alone.scores);
        let is_close = alone.violation_in_cities(0) <= CLOSE_SHARE * child.genes().len() as f64;
        self.is_promising.fetch_or(is_close, Ordering::Relaxed);
        alone.score(0).unserved().is_none()
    }

    /// Routes that keep the rules, made of a rejected child or by a sweep. None leaves the start to
    /// cheapest insertion, which suits windows and several depots better.
    pub fn start_within_rules(
        &self,
        constraints: &Constraints,
        child: &mut ChromosomeMut<'_>,
        index: usize,
        random: &mut Random,
    ) -> Option<Vec<Vec<u32>>> {
        let problem = &self.problem;
        let has_one_depot = problem
            .terminals()
            .iter()
            .all(|ends| *ends == problem.terminals()[0]);
        let has_long_routes = problem.cities().len() > LONG_SPLIT_ROUTE * problem.salesmen();
        let admitted = |salesman: usize, cities: &mut dyn Iterator<Item = u32>| {
            split::admitted(constraints, salesman, cities)
        };
        match index % 2 {
            1 if constraints.rules.heeds_order() || !has_one_depot => None,
            1 if !has_long_routes && self.search.sweep(&admitted, random, child) => {
                Some(split::trimmed(problem, constraints, child.view()))
            }
            _ => Some(split::split(problem, constraints, child.genes)),
        }
    }

    /// False once the rules are in the way.
    pub fn survive(
        &mut self,
        population: &mut Population,
        children: &mut Population,
        stage: &Stage<'_>,
    ) -> bool {
        let is_sound =
            |members: &Population, index: usize| members.score(index).unserved() == Some(0);
        let rejected =
            Vec::from_iter((0..children.len()).filter(|&child| !is_sound(children, child)));
        if stage.generation == 0 && !(rejected.is_empty() && *self.is_promising.get_mut()) {
            std::mem::swap(population, children);
            return false;
        }
        for &child in &rejected {
            children.replace(child, population, child % population.len());
        }
        self.strikes = if 2 * rejected.len() >= children.len() {
            self.strikes + 1
        } else {
            0
        };
        let mut scored = self.scored(children);
        self.search
            .survive(&mut self.population, &mut scored, stage);
        std::mem::swap(population, children);
        self.strikes < MOST_STRIKES
    }

    pub fn memory(&self) -> Memory {
        Memory {
            search: self.search.state(),
            strikes: self.strikes,
        }
    }

    pub fn restored(mut self, memory: Memory) -> Option<Self> {
        self.strikes = memory.strikes.min(MOST_STRIKES);
        self.search.restore(memory.search).map(|()| self)
    }
}
