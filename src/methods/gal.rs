//! GAL, the genetic algorithm with local operators of Lo, Yi, Wong, Leung, Leung and Mak.

use super::{Crossover, Description, LocalOperators, Parameters};
use crate::engine::{Mating, Search, Stage, StopRule};
use crate::evaluate::reference::route_cost;
use crate::model::Objective;
use crate::operators::Scratch;
use crate::operators::crossover::edge_recombination::edge_recombination;
use crate::operators::diversity::Arcs;
use crate::operators::local_search::branch_and_bound::order_stretches;
use crate::operators::local_search::cross_elimination::CrossElimination;
use crate::operators::mutation::random as mutate;
use crate::operators::selection::ranked::{tournament, truncation};
use crate::operators::survival::PlusSelection;
use crate::population::{ChromosomeMut, Gene, Population, convert};
use crate::problem::Problem;
use crate::random::Random;
use std::sync::atomic::{AtomicU64, Ordering};

pub(super) const DESCRIPTION: Description = Description {
    objective: Objective::MinSum,
    parameters: &[
        "crossover_rate",
        "mutation_rate",
        "reversal_rate",
        "count_rate",
        "candidates",
        "local_operators",
        "local_interval",
        "ce_rounds",
        "ce_threshold",
        "bab_share",
        "bab_length",
        "bab_threshold",
    ],
    crossovers: &[Crossover::Erx],
    seconds: None,
    caveat,
    run: |engine, given| engine.evolve_compactly(Gal::new(engine.problem, given)),
};

/// The local operators work on the individuals ranked 1, 2 and 4.
const LOCAL_RANKS: [usize; 3] = [0, 1, 3];
const NEAREST_NEIGHBOUR_SHARE: f64 = 0.01;
/// Branch and Bound sits out this many turns after a gain under its threshold.
const PAUSE_TURNS: u64 = 10;
/// The paper leaves selection open. Truncation descends fast but sticks early, so after this many
/// generations with no gain, tournaments with one elite take over until the next gain.
const PATIENCE: u64 = 500;

fn caveat(problem: &Problem) -> Option<String> {
    let message =
        "the instance has no coordinates, so gal runs without the sweep and Cross Elimination";
    problem
        .instance()
        .positions()
        .is_none()
        .then(|| message.to_owned())
}

struct Gal {
    problem: Problem,
    size: usize,
    candidates: usize,
    /// Swap, reversal, edge recombination and moving a count. Each child comes from one.
    rates: [f64; 4],
    local_operators: LocalOperators,
    local_interval: u64,
    ce_rounds: usize,
    ce_threshold: f64,
    bab_share: f64,
    bab_length: usize,
    pause_threshold: f64,
    /// The generation from which Branch and Bound runs again. The best individual sets it.
    resumes_at: AtomicU64,
    runs_branch_and_bound: bool,
    map: Option<Vec<[f64; 2]>>,
    /// The cities clockwise round the depot.
    sweep: Vec<u32>,
    /// The individuals that the local operators work on in this generation.
    chosen: Vec<usize>,
    survival: PlusSelection,
    /// Generations since the best individual improved.
    stalled: u64,
}

impl Gal {
    fn new(problem: &Problem, given: &Parameters) -> Self {
        let size = given.population.unwrap_or(50);
        let map = problem.instance().map();
        let mut sweep = Vec::new();
        if let Some(map) = &map {
            let [x, y] = map[problem.fleet()[0].start.unwrap_or(0)];
            let mut angles: Vec<(f64, u32)> = problem
                .cities()
                .iter()
                .map(|&city| {
                    (
                        (map[city as usize][1] - y).atan2(map[city as usize][0] - x),
                        city,
                    )
                })
                .collect();
            angles.sort_by(|a, b| b.0.total_cmp(&a.0));
            sweep.extend(angles.iter().map(|&(_, city)| city));
        }
        // Built now, on all threads, and not by the first child that needs it.
        problem.nearest();
        Self {
            problem: problem.clone(),
            size,
            candidates: given.candidates.unwrap_or(3000).max(size),
            rates: [
                given.mutation_rate.unwrap_or(0.3),
                given.reversal_rate.unwrap_or(0.1),
                given.crossover_rate.unwrap_or(0.4),
                given.count_rate.unwrap_or(0.2),
            ],
            local_operators: given.local_operators.unwrap_or(LocalOperators::Both),
            local_interval: given.local_interval.unwrap_or(100) as u64,
            ce_rounds: given.ce_rounds.unwrap_or(5),
            ce_threshold: given.ce_threshold.unwrap_or(0.01),
            bab_share: given.bab_share.unwrap_or(0.1),
            bab_length: given.bab_length.unwrap_or(5),
            pause_threshold: given.bab_threshold.unwrap_or(0.0),
            resumes_at: 0.into(),
            runs_branch_and_bound: false,
            map,
            sweep,
            chosen: Vec::new(),
            survival: PlusSelection::default(),
            stalled: 0,
        }
    }

    fn start<G: Gene>(&self, index: usize, child: &mut ChromosomeMut<'_, G>, random: &mut Random) {
        if self.sweep.is_empty() || index % 2 == 1 {
            return child.randomise(&self.problem, random);
        }
        child.share_evenly();
        convert(&self.sweep, child.genes);
        child.genes.rotate_left(random.below(self.sweep.len()));
        let length = (NEAREST_NEIGHBOUR_SHARE * self.sweep.len() as f64).ceil() as usize;
        let stretch = &mut child.genes[random.between(0, self.sweep.len() - length)..][..length];
        stretch.swap(0, random.below(length));
        for place in 1..length {
            let nearest = (place..length).min_by_key(|&other| {
                self.problem
                    .cost(stretch[place - 1].node(), stretch[other].node())
            });
            stretch.swap(place, nearest.unwrap_or(place));
        }
    }

    /// Half are kept for fitness, and half for their distance from the best.
    fn keep_first_population<G: Gene>(
        &mut self,
        population: &mut Population<G>,
        candidates: &Population<G>,
    ) {
        truncation(candidates, candidates.len(), &mut self.chosen);
        let best = Arcs::of(&self.problem, candidates.get(self.chosen[0]));
        let foreignness = |index: usize| (best.distance_to(candidates.get(index)) * 100.0) as u32;
        self.chosen[self.size.div_ceil(2)..]
            .sort_by_cached_key(|&index| std::cmp::Reverse(foreignness(index)));
        population.resize(self.size);
        (0..self.size).for_each(|index| population.replace(index, candidates, self.chosen[index]));
    }

    fn vary<G: Gene>(
        &self,
        parents: &Population<G>,
        child: &mut ChromosomeMut<'_, G>,
        scratch: &mut Scratch<G>,
        random: &mut Random,
    ) {
        let (first, second) = match self.stalled < PATIENCE {
            true => random.distinct_pair(parents.len()),
            false => (
                tournament(parents, 2, random),
                tournament(parents, 2, random),
            ),
        };
        child.copy_from(parents.get(first));
        let mut draw = random.unit() * self.rates.iter().sum::<f64>().max(1.0);
        let operator = self.rates.iter().position(|rate| {
            draw -= rate;
            draw < 0.0
        });
        match operator {
            Some(0) => mutate::swap(child.genes, random),
            Some(1) => mutate::reverse(child.genes, random),
            Some(2) => edge_recombination(
                &self.problem,
                parents.get(first).genes,
                parents.get(second).genes,
                child.genes,
                scratch,
                random,
            ),
            Some(_) => mutate::shift_count(&self.problem, child.counts, random),
            None => {}
        }
    }

    fn improve<G: Gene>(
        &self,
        child: &mut ChromosomeMut<'_>,
        uncross: &mut CrossElimination,
        mating: Mating<'_, G>,
    ) {
        let problem = &self.problem;
        let stage = mating.stage;
        if let (Some(map), LocalOperators::Both | LocalOperators::CrossElimination) =
            (&self.map, self.local_operators)
        {
            uncross.run(
                problem,
                map,
                child,
                (self.ce_rounds, self.ce_threshold),
                || !stage.clock.has_run_out(),
            );
        }
        if self.runs_branch_and_bound {
            let total = |child: &ChromosomeMut<'_>| {
                child
                    .view()
                    .routes()
                    .zip(problem.terminals())
                    .map(|(route, &ends)| route_cost(problem, route, ends))
                    .sum::<u64>() as f64
            };
            let before = total(child);
            order_stretches(
                problem,
                child,
                self.bab_share,
                self.bab_length,
                mating.random,
            );
            if mating.index == self.size && before - total(child) < self.pause_threshold * before {
                let resumes_at = stage
                    .generation
                    .saturating_add(self.local_interval.saturating_mul(PAUSE_TURNS + 1));
                self.resumes_at.store(resumes_at, Ordering::Relaxed);
            }
        }
    }
}

impl<G: Gene> Search<G> for Gal {
    type Scratch = (Scratch<G>, CrossElimination);

    fn scratch(&self) -> Self::Scratch {
        (
            Scratch::sized_for(&self.problem),
            CrossElimination::default(),
        )
    }

    fn own_stop_rule(&self) -> StopRule {
        StopRule {
            stall: Some(10_000),
            ..StopRule::default()
        }
    }

    fn most_children(&self) -> usize {
        self.candidates
    }

    fn plan(&mut self, parents: &Population<G>, stage: &Stage<'_>, _random: &mut Random) -> usize {
        self.chosen.clear();
        if stage.generation == 0 {
            return self.candidates;
        }
        if stage.generation.is_multiple_of(self.local_interval)
            && self.local_operators != LocalOperators::None
        {
            truncation(parents, 4, &mut self.chosen);
            self.chosen = LOCAL_RANKS
                .iter()
                .filter_map(|&rank| self.chosen.get(rank).copied())
                .collect();
            self.runs_branch_and_bound = self.local_operators != LocalOperators::CrossElimination
                && stage.generation >= *self.resumes_at.get_mut();
        }
        self.size + self.chosen.len()
    }

    fn breed(
        &self,
        mating: Mating<'_, G>,
        child: &mut ChromosomeMut<'_, G>,
        (scratch, uncross): &mut Self::Scratch,
    ) {
        match mating.index.checked_sub(self.size) {
            _ if mating.stage.generation == 0 => self.start(mating.index, child, mating.random),
            None => self.vary(mating.parents, child, scratch, mating.random),
            Some(turn) => {
                // The local operators run seldom, and know one width alone.
                let mut words = vec![0; mating.parents.stride()];
                let mut wide = ChromosomeMut::split(&mut words, child.genes.len());
                wide.convert_from(mating.parents.get(self.chosen[turn]));
                self.improve(&mut wide, uncross, mating);
                child.convert_from(wide.view());
            }
        }
    }

    fn survive(
        &mut self,
        population: &mut Population<G>,
        children: &mut Population<G>,
        stage: &Stage<'_>,
    ) {
        if stage.generation == 0 {
            return self.keep_first_population(population, children);
        }
        let best_of =
            |population: &Population<G>| population.best().map(|best| population.fitness(best));
        let before = best_of(population);
        self.chosen
            .iter()
            .zip(self.size..)
            .for_each(|(&index, improved)| population.replace(index, children, improved));
        children.resize(self.size);
        if self.stalled < PATIENCE {
            self.survival.keep_best(population, children);
        } else {
            let worst = (0..children.len())
                .max_by_key(|&index| children.rank(index))
                .unwrap_or(0);
            children.replace(worst, population, population.best().unwrap_or(0));
            std::mem::swap(population, children);
        }
        self.stalled = if best_of(population) < before {
            0
        } else {
            self.stalled + 1
        };
    }

    fn state(&self) -> serde_json::Value {
        serde_json::json!({
            "resumes_at": self.resumes_at.load(Ordering::Relaxed),
            "stalled": self.stalled,
        })
    }

    fn restore(&mut self, state: serde_json::Value) -> Option<()> {
        self.resumes_at = state["resumes_at"].as_u64()?.into();
        self.stalled = state["stalled"].as_u64()?;
        Some(())
    }
}
