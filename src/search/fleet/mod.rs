//! The default search under constraints. `docs/constraints.md` tells how it works and why.

mod build;
mod cost_evaluator;
mod exchange;
mod insertion;
mod map;
mod plan;
mod recount;
mod routes;
mod ruin_recreate;
mod segments;
mod squeeze;
#[cfg(test)]
mod tests;
mod tuning;
mod workspace;

pub(crate) use build::complete;

use super::Settings;
use super::anneal::multipliers::Multipliers;
use super::anneal::schedule::{Budget, own_stop_rule};
use super::anneal::squeeze::SliceSchedule;
use super::decompose::tuning::MOST_WHOLE_CITIES;
use super::decompose::{Assignment, Decomposition, Subproblem};
use crate::costs::Costs;
use crate::engine::{Clock, Mating, Search, Stage, StopRule};
use crate::population::{ChromosomeMut, Population, rank_of};
use crate::problem::Problem;
use crate::random::Random;
use crate::rules::Constraints;
use map::Map;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use tuning::*;
use workspace::{Aim, Annealing, Standing, Workspace};

/// What a checkpoint keeps.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Memory {
    /// Steps a second, in a run by time.
    speed: Option<f64>,
    best: Option<Standing>,
    tidy_generations: u32,
    /// Whether this round ends with a squeeze.
    squeezes: bool,
    #[serde(rename = "roster")]
    slices: SliceSchedule,
    #[serde(rename = "biases")]
    multipliers: Multipliers,
}

pub(super) struct FleetSearch {
    problem: Problem,
    constraints: Arc<Constraints>,
    settings: Settings,
    budget: Budget,
    /// For each node a number that is close for those that are close in space.
    order: Vec<u32>,
    /// The map of the whole problem, if that is small enough to be one subproblem.
    whole: Option<Map>,
    memory: Memory,
    // The plan of this generation.
    annealing: Annealing,
    subproblems: usize,
    parents: Vec<usize>,
    planned_at: f64,
    /// The greatest smoothing of a subproblem in ticks, as bits.
    smoothing: AtomicU64,
}

impl FleetSearch {
    pub fn new(problem: &Problem, constraints: Arc<Constraints>, settings: Settings) -> Self {
        let cities = match &*problem.costs {
            Costs::Grid(grid) => grid.tree_of(problem.cities()).nodes().collect(),
            Costs::Matrix(_) => problem.cities().to_vec(),
        };
        let mut order = vec![0; problem.node_limit()];
        for (&city, place) in cities.iter().zip(0..) {
            order[city as usize] = place;
        }
        let is_small = cities.len().max(problem.salesmen()) <= MOST_WHOLE_CITIES
            && problem.node_limit() <= 2 * MOST_WHOLE_CITIES;
        let terminals = problem.terminals().as_flattened().to_vec();
        let map = || is_small.then(|| Map::new(&constraints, cities, terminals, true));
        let (whole, _) = rayon::join(map, || problem.bound_for(0));
        let mut rule = StopRule::for_run(&settings.limits, own_stop_rule(problem));
        // A run by count must repeat, and one by time would measure its speed.
        rule.seconds = rule.seconds.filter(|_| !rule.is_by_count());
        Self {
            problem: problem.clone(),
            budget: Budget::new(Kind::Fleet, problem.cities().len(), rule, settings),
            constraints,
            settings,
            order,
            whole,
            memory: Memory::default(),
            annealing: Annealing::default(),
            subproblems: 1,
            parents: Vec::new(),
            planned_at: 0.0,
            smoothing: AtomicU64::new(0),
        }
    }

    /// Anneals a solution in so many subproblems, after each has taken in what it can of the
    /// unassigned.
    fn improve(
        &self,
        solution: Assignment,
        count: usize,
        annealing: Annealing,
        multipliers: &[f32],
        random: &mut Random,
        clock: &Clock<'_>,
    ) -> Vec<Vec<u32>> {
        let is_growing = annealing.sweeps == 0.0 && matches!(annealing.aim, Aim::Anneal);
        let decomposition = Decomposition {
            problem: &self.problem,
            constraints: &self.constraints,
            count,
            is_growing,
        };
        decomposition.improve(solution, random, |subproblem, random| {
            if !is_growing && clock.has_run_out() {
                return None;
            }
            let map = match self.whole.as_ref().filter(|_| count == 1) {
                Some(whole) => whole,
                None => &self.map_of(subproblem, !is_growing),
            };
            let mut workspace = Workspace::new(map, subproblem, annealing, multipliers, random);
            let smoothing = workspace.smoothing.to_bits();
            self.smoothing.fetch_max(smoothing, Ordering::Relaxed);
            Some(workspace.improve(clock))
        })
    }

    fn map_of(&self, subproblem: &Subproblem, has_neighbours: bool) -> Map {
        let mut cities: Vec<u32> = subproblem.cities().collect();
        cities.sort_unstable_by_key(|&city| self.order[city as usize]);
        let ends = subproblem.sub_routes.iter().flat_map(|own| own.terminals);
        Map::new(&self.constraints, cities, ends.collect(), has_neighbours)
    }

    fn offspring(&self, mating: Mating<'_>) -> Vec<Vec<u32>> {
        let (stage, random) = (mating.stage, mating.random);
        if stage.generation == 0 {
            return self.build(None, random, stage.clock);
        }
        let member = self.parents[mating.index];
        let solution = Assignment::of(match stage.is_optimal {
            true => mating.incumbent.get(0),
            false => mating.parents.get(member),
        });
        let (count, multipliers) = (self.subproblems, self.memory.multipliers.of(member));
        let mut improve = |solution, annealing| {
            self.improve(solution, count, annealing, multipliers, random, stage.clock)
        };
        let Aim::Squeeze(time_slice) = self.annealing.aim else {
            return improve(solution, self.annealing);
        };
        if time_slice.is_rest() || !solution.unassigned.is_empty() {
            return solution.routes;
        }
        let routes = improve(solution.clone(), self.annealing);
        if routes == solution.routes {
            return routes;
        }
        let tidy = Annealing {
            sweeps: TIDY_SWEEPS.fleet as f64,
            temperatures: TIDY_TEMPERATURE.fleet,
            aim: Aim::Tidy,
            ..Annealing::default()
        };
        improve(Assignment { routes, ..solution }, tidy)
    }

    fn standing_of(&self, population: &Population, member: usize) -> Standing {
        let score = population.score(member);
        Standing {
            violations: score.unserved().map_or(usize::MAX, |_| 0),
            unassigned: score.unserved().unwrap_or(0) as usize,
            rank: rank_of(self.problem.objective(), score.longest(), score.total()),
        }
    }
}

impl Search for FleetSearch {
    type Scratch = ();

    fn scratch(&self) {}

    fn own_stop_rule(&self) -> StopRule {
        own_stop_rule(&self.problem)
    }

    fn grain(&self, _words: usize, _children: usize) -> usize {
        1
    }

    fn most_children(&self) -> usize {
        let own = self.whole.as_ref().map_or(1, |_| MOST_MEMBERS);
        self.settings.population.unwrap_or(own)
    }

    fn plan(&mut self, population: &Population, stage: &Stage<'_>, _random: &mut Random) -> usize {
        self.planned_at = stage.clock.seconds();
        self.smoothing = AtomicU64::new(0);
        if stage.generation == 0 {
            return self.whole.as_ref().map_or(1, |_| self.budget.lanes.max(2));
        }
        self.plan_round(population, stage);
        self.parents.len()
    }

    fn breed(&self, mating: Mating<'_>, child: &mut ChromosomeMut<'_>, _: &mut ()) {
        match self.problem.exact_routes() {
            Some(routes) => child.copy_solution(&self.problem, routes),
            None => child.copy_solution(&self.problem, &self.offspring(mating)),
        }
    }

    fn survive(
        &mut self,
        population: &mut Population,
        children: &mut Population,
        stage: &Stage<'_>,
    ) {
        let steps = self.annealing.sweeps * (children.len() * self.problem.cities().len()) as f64;
        if self.budget.is_by_time && steps > 0.0 {
            let speed = steps / (stage.clock.seconds() - self.planned_at).max(1e-6);
            let before = self.memory.speed.unwrap_or(speed);
            self.memory.speed = Some(0.7 * before + 0.3 * speed);
        }
        if self.problem.is_balanced() && stage.generation > 0 {
            let smoothing = f64::from_bits(self.smoothing.load(Ordering::Relaxed)).max(1.0);
            let inherited = |child: usize| self.memory.multipliers.of(self.parents[child]);
            let rate = self.annealing.smoothing.map(|_| LEARNING);
            self.memory.multipliers =
                Multipliers::of_children(children, inherited, smoothing, rate);
        }
        std::mem::swap(population, children);
        let best = population
            .best()
            .map(|best| self.standing_of(population, best));
        self.memory.best = best.into_iter().chain(self.memory.best).min();
    }

    fn is_finished(&self, _population: &Population, is_optimal: bool) -> bool {
        let is_tidy =
            !self.problem.is_balanced() || self.memory.tidy_generations >= TIDY_GENERATIONS;
        self.problem.exact_routes().is_some() || (is_optimal && is_tidy)
    }

    fn state(&self) -> serde_json::Value {
        serde_json::to_value(&self.memory).unwrap_or_default()
    }

    fn restore(&mut self, state: serde_json::Value) -> Option<()> {
        self.memory = serde_json::from_value(state).ok()?;
        self.memory.multipliers.check(self.problem.salesmen())
    }
}
