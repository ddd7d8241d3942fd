//! The parts of the genetic algorithm, each on a whole population, for a loop of the user's own.

use super::child::{Child, Conditions, Partner, Workspace};
use super::context::Context;
use super::fitness::Fitness;
use super::pace::Pace;
use super::tuning::*;
use super::{Crossover, LocalSearch, Operator, OperatorSettings};
use crate::choice::parse;
use crate::engine::Clock;
use crate::error::{Result, bail};
use crate::evaluate::cpu::{self, CpuScorer};
use crate::evaluate::validity::ensure_whole;
use crate::population::{Chromosome, ChromosomeMut, Population};
use crate::problem::Problem;
use crate::random::{Random, scramble};
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// The operators of `--method ga` by their names, for whole populations and on all threads.
///
/// Each result follows from its seed alone, and is not yet scored.
///
/// ```
/// use mtsp::{Evaluator, Instance, Options, Problem, Toolbox};
///
/// let points = [[0.0, 0.0], [3.0, 4.0], [6.0, 8.0], [-5.0, 0.0], [-5.0, 1.0]];
/// let options = Options::new().salesmen(2);
/// let problem = Problem::new(Instance::from_points(&points)?, &options)?;
/// let toolbox = Toolbox::new(&problem, &options);
/// let parents = toolbox.construct("random", 10, 1)?;
/// let mut children = toolbox.cross("tcx", &parents, &[[0, 1], [2, 3]], 1)?;
/// toolbox.improve(&["2-opt", "inter-route"], &mut children, 1)?;
/// Evaluator::new(&problem, &options)?.score(&mut children)?;
/// assert_eq!(problem.length_of(children.score(0).longest()), 20.0);
/// # Ok::<(), mtsp::Error>(())
/// ```
pub struct Toolbox {
    context: Context,
    scorer: CpuScorer,
    tolerance: f64,
    /// Kept from one call to the next.
    idle: Mutex<Vec<Workspace<u32>>>,
}

/// One thread's memory, which goes back to the toolbox when the thread is done.
struct Worker<'a> {
    toolbox: &'a Toolbox,
    workspace: Option<Workspace<u32>>,
    scoring: cpu::Workspace,
    /// The score that was last asked for, as a population of one.
    scored: Population,
}

impl Toolbox {
    pub(crate) fn with_settings(
        problem: &Problem,
        settings: OperatorSettings,
        tolerance: f64,
    ) -> Self {
        Self {
            context: Context::new(problem, settings),
            scorer: CpuScorer::new(problem),
            tolerance,
            idle: Mutex::default(),
        }
    }

    /// So many chromosomes, by one of the names that `--construction` takes.
    pub fn construct(&self, name: &str, size: usize, seed: u64) -> Result<Population> {
        let construction = parse("construction", name)?;
        self.context.prepare_construction(construction);
        let mut population = self.population_of(size)?;
        self.for_each(
            &mut population,
            seed,
            |worker, index, chromosome, random| {
                worker.with_child(chromosome, None, random, |mut child| {
                    child.construct(construction, index)
                });
            },
        );
        Ok(population)
    }

    /// A child for each pair of a base parent and its mate, by one of the names that `--crossover`
    /// takes.
    pub fn cross(
        &self,
        name: &str,
        parents: &Population,
        pairs: &[[usize; 2]],
        seed: u64,
    ) -> Result<Population> {
        let crossover = parse("crossover", name)?;
        ensure_whole(&self.context.problem, parents)?;
        if let Some(index) = pairs
            .iter()
            .position(|pair| pair[0].max(pair[1]) >= parents.len())
        {
            bail!(
                "pair {index} is {:?}, and there are {} parents",
                pairs[index],
                parents.len()
            );
        }
        self.context.prepare(Operator::Cross(crossover));
        let mut children = self.population_of(pairs.len())?;
        self.for_each(&mut children, seed, |worker, index, chromosome, random| {
            let [base, mate] = pairs[index].map(|parent| parents.get(parent));
            let score = worker.score(base).score(0);
            let (lengths, figures) = (score.lengths().to_vec(), [score.longest(), score.total()]);
            let fitness = [Crossover::Eax, Crossover::EaxSingle]
                .contains(&crossover)
                .then(|| self.fitness_at(figures));
            let partner = Partner {
                mate,
                base_lengths: &lengths,
                key: scramble(random.bits()),
                sibling: 0,
                brood: 1,
            };
            worker.with_child(chromosome, fitness, random, |child| {
                let mut child = child.of(base, true);
                child.forget_cycles();
                child.cross(crossover, partner);
                child.write();
            });
        });
        Ok(children)
    }

    /// Changes each chromosome with the probability `rate`, by one of the names that `--mutation`
    /// takes.
    pub fn mutate(
        &self,
        name: &str,
        population: &mut Population,
        rate: f64,
        seed: u64,
    ) -> Result<()> {
        let mutation = parse("mutation", name)?;
        if !(0.0..=1.0).contains(&rate) {
            bail!("the rate is {rate}, and must be from 0 to 1");
        }
        ensure_whole(&self.context.problem, population)?;
        self.context.prepare(Operator::Mutate(mutation));
        self.for_each(population, seed, |worker, _, chromosome, random| {
            if random.chance(rate) {
                worker.with_child(chromosome, None, random, |mut child| {
                    child.mutate(mutation);
                    child.write();
                });
            }
        });
        Ok(())
    }

    /// Improves each chromosome by the searches that `--local-search` names, in a row. None ends
    /// with a worse [rank](Population::rank) than it had.
    pub fn improve(
        &self,
        names: &[impl AsRef<str>],
        population: &mut Population,
        seed: u64,
    ) -> Result<()> {
        let searches = names
            .iter()
            .map(|name| parse("local search", name.as_ref()));
        let searches: Vec<LocalSearch> = searches.collect::<Result<_>>()?;
        ensure_whole(&self.context.problem, population)?;
        self.context.prepare_local_search(&searches);
        let may_trade = self.context.problem.is_balanced()
            && searches
                .iter()
                .any(|search| matches!(search, LocalSearch::InterRoute | LocalSearch::ThreeOpt));
        self.for_each(population, seed, |worker, _, chromosome, random| {
            let before = worker.score(chromosome.view()).clone();
            let figures = [before.score(0).longest(), before.score(0).total()];
            // A smooth maximum finds more, but may lengthen the longest route.
            let smooth = may_trade.then(|| Some(self.fitness_at(figures)));
            for fitness in smooth.into_iter().chain([None]) {
                worker.with_child(chromosome, fitness, random, |mut child| {
                    child.improve(&searches);
                    child.write();
                });
                if worker.score(chromosome.view()).rank(0) <= before.rank(0) {
                    break;
                }
                chromosome.copy_from(before.get(0));
            }
        });
        Ok(())
    }

    fn fitness_at(&self, figures: [u64; 2]) -> Fitness {
        Fitness::smoothed(
            self.context.network(),
            figures,
            DEFAULT_SMOOTHING,
            TOOLBOX_PROGRESS,
        )
    }

    fn population_of(&self, size: usize) -> Result<Population> {
        let mut population = Population::empty(&self.context.problem);
        population.set_size(size).map(|()| population)
    }

    fn for_each(
        &self,
        population: &mut Population,
        seed: u64,
        work: impl Fn(&mut Worker<'_>, usize, &mut ChromosomeMut<'_>, &mut Random) + Sync,
    ) {
        let problem = &self.context.problem;
        let worker = || Worker {
            toolbox: self,
            workspace: self
                .idle
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .pop(),
            scoring: cpu::Workspace::default(),
            scored: Population::empty(problem),
        };
        let rows = population.rows.used.par_iter_mut().enumerate();
        rows.for_each_init(worker, |worker, (index, row)| {
            let chromosome = &mut ChromosomeMut::split(row, problem.cities().len());
            work(
                worker,
                index,
                chromosome,
                &mut Random::new(seed, 0, index as u64),
            );
        });
    }
}

impl Worker<'_> {
    fn score(&mut self, chromosome: Chromosome<'_>) -> &Population {
        self.scored.resize(1);
        self.scored.get_mut(0).copy_from(chromosome);
        let (genes, counts) = self.scored.rows.used[0].split_at_mut(chromosome.genes.len());
        let scorer = &self.toolbox.scorer;
        scorer.score_one::<u32, u32, false>(
            genes,
            counts,
            &mut self.scored.scores,
            &mut self.scoring,
        );
        &self.scored
    }

    fn with_child<'c>(
        &mut self,
        chromosome: &mut ChromosomeMut<'c>,
        fitness: Option<Fitness>,
        random: &mut Random,
        work: impl FnOnce(Child<'_, 'c, u32>),
    ) {
        let context = &self.toolbox.context;
        let conditions = Conditions {
            context,
            fitness,
            tolerance: self.toolbox.tolerance,
            clock: &Clock::endless(),
            pace: Pace::FREE,
        };
        let workspace = self
            .workspace
            .get_or_insert_with(|| Workspace::new(&context.problem));
        work(Child::new(conditions, chromosome, workspace, random));
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        let mut idle = self
            .toolbox
            .idle
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        idle.extend(self.workspace.take());
    }
}
