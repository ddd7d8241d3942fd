//! The default search under constraints. `docs/constraints.md` tells how it works and why.

pub(super) mod annealing;
mod build;
mod cost_evaluator;
mod exchange;
mod insertion;
mod map;
mod penalties;
mod plan;
mod recount;
mod relaxation;
mod repack;
mod routes;
mod ruin_recreate;
mod segments;
mod split;
mod squeeze;
#[cfg(test)]
mod tests;
pub(super) mod tuning;
mod workspace;

pub(crate) use build::complete;

use super::Settings;
use super::anneal::multipliers::Multipliers;
use super::anneal::schedule::{Budget, own_stop_rule};
use super::anneal::squeeze::SliceSchedule;
use super::decompose::tuning::MOST_WHOLE_CITIES;
use super::decompose::{Assignment, Decomposition, Subproblem};
use super::rich;
use super::tour::Memetic;
use crate::costs::Costs;
use crate::engine::{Clock, Mating, Search, Stage, StopRule};
use crate::population::{ChromosomeMut, Population};
use crate::problem::Problem;
use crate::random::Random;
use crate::rules::Constraints;
use annealing::{Aim, Annealing, Standing};
use build::is_far_overdue;
use map::Map;
use relaxation::Relaxation;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use tuning::*;
use workspace::Workspace;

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
    /// The generation that gave the first solution, and its seconds, unless that was the first.
    solved_late: Option<(u64, f64)>,
    origin: Option<Origin>,
    /// That of the plain search, while it serves.
    relaxation: Option<relaxation::Memory>,
}

/// Where in the run the first cooling began.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Origin {
    round: u32,
    progress: f64,
}

pub(super) struct FleetSearch {
    problem: Problem,
    constraints: Arc<Constraints>,
    settings: Settings,
    budget: Budget,
    /// For each node a number that is close for those that are close in space.
    order: Vec<u32>,
    /// Whether the problem is small enough to be one subproblem, and then its map.
    is_small: bool,
    whole: Option<Map>,
    /// A rich problem has these in place of maps.
    rich: Option<rich::Tables>,
    relaxation: Option<Relaxation>,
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
        let is_small = cities.len() <= MOST_WHOLE_CITIES
            && (problem.salesmen() <= MOST_WHOLE_CITIES || constraints.rich.is_some())
            && problem.node_limit() <= 2 * MOST_WHOLE_CITIES;
        let terminals = problem.terminals().as_flattened().to_vec();
        let tables = || match constraints.rich.clone() {
            Some(rich) => (None, Some(rich::Tables::new(problem, &constraints, rich))),
            None => (
                is_small.then(|| Map::new(&constraints, cities, terminals, true)),
                None,
            ),
        };
        let ((whole, rich), _) = rayon::join(tables, || problem.bound_for(0));
        let mut rule = StopRule::for_run(&settings.limits, own_stop_rule(problem));
        // A run by count must repeat, and one by time would measure its speed.
        rule.seconds = rule.seconds.filter(|_| !rule.is_by_count());
        Self {
            problem: problem.clone(),
            budget: Budget::new(Kind::Fleet, problem.cities().len(), rule, settings),
            constraints,
            settings,
            order,
            is_small,
            whole,
            rich,
            relaxation: None,
            memory: Memory::default(),
            annealing: Annealing::default(),
            subproblems: 1,
            parents: Vec::new(),
            planned_at: 0.0,
            smoothing: AtomicU64::new(0),
        }
    }

    /// Begins with the plain search, if the rules may turn out not to bind.
    pub fn relaxing(mut self) -> Self {
        self.relaxation = Relaxation::of(&self.problem, self.settings);
        self
    }

    /// Anneals a solution in so many subproblems, after each has taken in what it can of the
    /// unassigned. The multipliers and the lengths are those of its routes, if they are known.
    fn improve(
        &self,
        solution: Assignment,
        count: usize,
        annealing: Annealing,
        (multipliers, lengths): (&[f32], &[u64]),
        random: &mut Random,
        clock: &Clock<'_>,
    ) -> Vec<Vec<u32>> {
        let is_growing = annealing.sweeps == 0.0 && matches!(annealing.aim, Aim::Anneal);
        let decomposition = Decomposition {
            problem: &self.problem,
            constraints: &self.constraints,
            count,
            is_growing,
            kinds: self.rich.as_ref().map(|own| &own.kinds[..]),
        };
        let may_skip = annealing.smoothing.is_some() && count >= MANY_SUBPROBLEMS;
        let longest = lengths
            .iter()
            .max()
            .filter(|_| may_skip && solution.unassigned.is_empty());
        decomposition.improve(solution, random, |subproblem, mut random| {
            if let Some(&longest) = longest {
                let own = subproblem
                    .sub_routes
                    .iter()
                    .map(|own| lengths[own.salesman]);
                let slack = 1.0 - own.max().unwrap_or(0) as f64 / longest.max(1) as f64;
                if !random.chance((-slack / SLACK_TO_SKIP).exp().max(LEAST_ODDS)) {
                    return None;
                }
            }
            if clock.has_run_out() && (!is_growing || is_far_overdue(clock)) {
                return None;
            }
            if let Some(tables) = &self.rich {
                let objective = self.problem.objective();
                let mut workspace = rich::Workspace::new(
                    tables,
                    subproblem,
                    objective,
                    annealing,
                    multipliers,
                    random,
                );
                self.smoothing
                    .fetch_max(workspace.smoothing.to_bits(), Ordering::Relaxed);
                return Some(workspace.improve(clock));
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
        let member = self.parents[mating.index];
        let mut solution = Assignment::of(match stage.is_optimal {
            true => mating.incumbent.get(0),
            false => mating.parents.get(member),
        });
        // The other genes that no route takes are spare reloads.
        solution
            .unassigned
            .retain(|&node| self.problem.model.is_city[node as usize]);
        let lengths = mating.parents.score(member).lengths();
        let (count, of_member) = (
            self.subproblems,
            (self.memory.multipliers.of(member), lengths),
        );
        let mut improve = |solution, annealing| {
            self.improve(solution, count, annealing, of_member, random, stage.clock)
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

    fn note_best(&mut self, population: &Population, stage: &Stage<'_>) {
        let best = population
            .best()
            .map(|best| self.standing_of(population, best));
        let [before, now] =
            [self.memory.best, best].map(|own| own.map(|own| self.is_solution(own)));
        if (before, now) == (Some(false), Some(true)) {
            self.memory.solved_late = Some((stage.generation, stage.clock.seconds()));
            // The search's own rule grants a whole cooling from here on.
            if StopRule::given(&self.settings.limits).is_none() {
                self.memory.origin = None;
            }
        }
        self.memory.best = best.into_iter().chain(self.memory.best).min();
    }

    fn is_solution(&self, standing: Standing) -> bool {
        standing.violations == 0
            && (standing.unassigned == 0 || self.problem.model.rules.allows_unserved)
    }

    fn standing_of(&self, population: &Population, member: usize) -> Standing {
        let score = population.score(member);
        Standing {
            violations: score.unserved().map_or(usize::MAX, |_| 0),
            unassigned: score.shortage().unwrap_or(0) as usize,
            rank: score.rank(self.problem.objective()),
        }
    }
}

impl Search for FleetSearch {
    type Scratch = <Memetic as Search>::Scratch;

    fn scratch(&self) -> Self::Scratch {
        Self::Scratch::default()
    }

    /// It counts from the first solution.
    fn own_stop_rule(&self) -> StopRule {
        let usual = own_stop_rule(&self.problem);
        let lacks_solution = self
            .memory
            .best
            .map_or(!self.is_small, |best| !self.is_solution(best));
        let (generations, seconds) = self.memory.solved_late.unwrap_or_default();
        match lacks_solution {
            true => StopRule {
                seconds: Some(PATIENT_SECONDS),
                ..StopRule::default()
            },
            false => StopRule {
                seconds: usual.seconds.map(|usual| usual + seconds),
                generations: usual
                    .generations
                    .map(|usual| usual.saturating_add(generations)),
                ..usual
            },
        }
    }

    fn grain(&self, _words: usize, _children: usize) -> usize {
        1
    }

    fn most_children(&self) -> usize {
        let own = if self.is_small { MOST_MEMBERS } else { 1 };
        let plain = self
            .relaxation
            .as_ref()
            .map_or(0, Relaxation::most_children);
        self.settings.population.unwrap_or(own).max(plain)
    }

    fn plan(&mut self, population: &Population, stage: &Stage<'_>, random: &mut Random) -> usize {
        self.planned_at = stage.clock.seconds();
        self.smoothing = AtomicU64::new(0);
        if let Some(relaxation) = &mut self.relaxation {
            return relaxation.plan(population, stage, random);
        }
        if stage.generation == 0 {
            return if self.is_small {
                self.budget.lanes.max(2)
            } else {
                1
            };
        }
        self.plan_round(population, stage);
        self.parents.len()
    }

    fn breed(
        &self,
        mating: Mating<'_>,
        child: &mut ChromosomeMut<'_>,
        scratch: &mut Self::Scratch,
    ) {
        if let Some(routes) = self.problem.exact_routes() {
            return child.copy_solution(&self.problem, routes);
        }
        let Mating { stage, index, .. } = mating;
        let routes = match &self.relaxation {
            Some(relaxation) => {
                let random = &mut Random::new(mating.random.bits(), 0, 0);
                relaxation.breed(mating, child, scratch);
                if stage.generation > 0 || !relaxation.rejects(child.view()) {
                    return;
                }
                let start = relaxation.start_within_rules(&self.constraints, child, index, random);
                self.build(start, random, stage.clock)
            }
            None if stage.generation == 0 => self.build(None, mating.random, stage.clock),
            None => self.offspring(mating),
        };
        child.copy_solution(&self.problem, &routes);
    }

    fn survive(
        &mut self,
        population: &mut Population,
        children: &mut Population,
        stage: &Stage<'_>,
    ) {
        if let Some(relaxation) = &mut self.relaxation {
            if !relaxation.survive(population, children, stage) {
                self.relaxation = None;
                // What the plain search has cooled is not heated again.
                self.memory.origin = (stage.generation > 0).then(Origin::default);
            }
            return self.note_best(population, stage);
        }
        let steps = self.annealing.sweeps * (children.len() * self.problem.cities().len()) as f64;
        let may_end_early = matches!(self.annealing.aim, Aim::Complete);
        if self.budget.is_by_time && steps > 0.0 && !may_end_early {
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
        self.note_best(population, stage);
    }

    fn is_finished(&self, population: &Population, is_optimal: bool) -> bool {
        if let Some(relaxation) = &self.relaxation {
            return relaxation.search.is_finished(population, is_optimal);
        }
        let is_tidy =
            !self.problem.is_balanced() || self.memory.tidy_generations >= TIDY_GENERATIONS;
        self.problem.exact_routes().is_some() || (is_optimal && is_tidy)
    }

    fn state(&self) -> serde_json::Value {
        let memory = Memory {
            relaxation: self.relaxation.as_ref().map(Relaxation::memory),
            ..self.memory.clone()
        };
        serde_json::to_value(memory).unwrap_or_default()
    }

    fn restore(&mut self, state: serde_json::Value) -> Option<()> {
        self.memory = serde_json::from_value(state).ok()?;
        self.relaxation = match (self.relaxation.take(), self.memory.relaxation.take()) {
            (Some(relaxation), Some(memory)) => Some(relaxation.restored(memory)?),
            _ => None,
        };
        self.memory.multipliers.check(self.problem.salesmen())
    }
}
