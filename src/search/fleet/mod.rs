//! The default search under constraints. `docs/constraints.md` tells how it works and why.

mod build;
mod cost_evaluator;
mod exchange;
mod insertion;
mod map;
mod routes;
mod ruin_recreate;
mod schedule;
mod segments;
mod squeeze;
pub(super) mod tuning;
mod workspace;

use super::decompose::tuning::*;
use super::{Settings, own_stop_rule};
use crate::costs::Costs;
use crate::engine::{Clock, Mating, Search, Stage, StopRule};
use crate::model::Objective;
use crate::operators::selection::ranked::truncation;
use crate::population::{ChromosomeMut, Population, rank_of};
use crate::problem::Problem;
use crate::random::Random;
use crate::rules::Constraints;
use crate::search::anneal::multipliers::Multipliers;
use crate::search::anneal::squeeze::{SliceSchedule, squeeze_share};
use crate::search::decompose::{Splitter, Subproblem};
use crate::search::tour::schedule::fade;
use map::Map;
use rayon::prelude::*;
use schedule::{Budget, Round};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use tuning::*;
use workspace::{Aim, Annealing, Standing, improve};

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

pub(crate) struct Constrained {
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

impl Constrained {
    pub fn new(problem: &Problem, constraints: Arc<Constraints>, settings: Settings) -> Self {
        let cities = match &*problem.costs {
            Costs::Grid(grid) => grid.tree_of(problem.cities()).nodes().collect(),
            Costs::Matrix(_) => problem.cities().to_vec(),
        };
        let mut order = vec![0; problem.node_limit()];
        cities
            .iter()
            .zip(0..)
            .for_each(|(&city, place)| order[city as usize] = place);
        let is_small =
            cities.len() <= MOST_WHOLE_CITIES && problem.node_limit() <= 2 * MOST_WHOLE_CITIES;
        let terminals = problem.terminals().as_flattened().to_vec();
        let map = || {
            (is_small && problem.salesmen() <= MOST_WHOLE_CITIES)
                .then(|| Map::new(&constraints, cities, terminals, true))
        };
        let (whole, _) = rayon::join(map, || problem.bound_for(0));
        Self {
            problem: problem.clone(),
            budget: Budget::new(
                problem.cities().len(),
                StopRule::for_run(&settings.limits, own_stop_rule(problem)),
            ),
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

    fn is_balanced(&self) -> bool {
        self.problem.objective() == Objective::MinMax && self.problem.salesmen() > 1
    }

    /// The number of subproblems for a generation of so many sweeps. It is 1 only if the whole has
    /// a map.
    fn count_subproblems(&self, population: &Population, sweeps: f64) -> usize {
        let cities = self.problem.cities().len();
        let routes = population
            .get(0)
            .counts()
            .iter()
            .filter(|&&count| count > 0)
            .count();
        if self.whole.is_some() && (cities <= WHOLE_CITIES || routes < LEAST_ROUTES_TO_SHARE) {
            return 1;
        }
        let size = if sweeps < SWEEPS_FOR_LARGE_SUBPROBLEMS {
            SMALL_SUBPROBLEM_CITIES
        } else {
            SUBPROBLEM_CITIES
        };
        (cities + routes).div_ceil(size).next_multiple_of(2)
    }

    /// Shares so many children among the best few, and returns their number.
    fn choose_parents(&mut self, population: &Population, best: usize, children: usize) -> usize {
        let mut ranked = Vec::new();
        truncation(population, best, &mut ranked);
        self.parents = ranked.into_iter().cycle().take(children).collect();
        children
    }

    fn plan_squeeze(&mut self, population: &Population, round: &Round, clock: &Clock<'_>) -> usize {
        let lanes = self.budget.lanes;
        self.subproblems = 1;
        let time_slice = self.memory.slices.next(
            round.progress,
            round.sweeps / lanes as f64,
            round.seconds,
            clock,
        );
        self.annealing = Annealing {
            insists: true,
            aim: Aim::Squeeze(time_slice),
            ..Annealing::default()
        };
        self.choose_parents(population, lanes, lanes)
    }

    /// Anneals each subproblem of a solution, after it has taken in what it can of the
    /// `unassigned`.
    fn pass(
        &self,
        (routes, unassigned): (Vec<Vec<u32>>, Vec<u32>),
        count: usize,
        annealing: (Annealing, &[f32]),
        random: &mut Random,
        clock: &Clock<'_>,
    ) -> Vec<Vec<u32>> {
        let constraints = &*self.constraints;
        let is_growing = annealing.0.sweeps == 0.0 && matches!(annealing.0.aim, Aim::Anneal);
        let size = if count == 1 {
            MOST_WHOLE_CITIES
        } else {
            SUBPROBLEM_CITIES
        };
        let mut subproblems = Splitter {
            problem: &self.problem,
            constraints,
            count,
            size,
            is_growing,
        }
        .split(routes, unassigned, random);
        let key = random.bits();
        let work = |(index, subproblem): (usize, &mut Subproblem)| {
            if subproblem.sub_routes.is_empty() || (!is_growing && clock.has_run_out()) {
                return;
            }
            let own;
            let map = match self.whole.as_ref().filter(|_| count == 1) {
                Some(whole) => whole,
                None => {
                    let mut cities: Vec<u32> = subproblem.cities().collect();
                    cities.sort_unstable_by_key(|&city| self.order[city as usize]);
                    let terminals = subproblem
                        .sub_routes
                        .iter()
                        .flat_map(|route| route.terminals)
                        .collect();
                    own = Map::new(constraints, cities, terminals, !is_growing);
                    &own
                }
            };
            let smoothing = improve(
                map,
                subproblem,
                annealing,
                Random::new(key, 0, index as u64),
                clock,
            );
            self.smoothing
                .fetch_max(smoothing.to_bits(), Ordering::Relaxed);
        };
        subproblems
            .par_iter_mut()
            .with_max_len(1)
            .enumerate()
            .for_each(work);
        crate::search::decompose::join(subproblems, self.problem.salesmen())
    }

    fn standing_of(&self, population: &Population, member: usize) -> Standing {
        let score = population.score(member);
        let rank = rank_of(self.problem.objective(), score.longest(), score.total());
        score.unserved().map_or((usize::MAX, 0, rank), |unserved| {
            (0, unserved as usize, rank)
        })
    }
}

impl Search for Constrained {
    type Scratch = ();

    fn scratch(&self) {}

    fn own_stop_rule(&self) -> StopRule {
        own_stop_rule(&self.problem)
    }

    fn grain(&self, _words: usize, _children: usize) -> usize {
        1
    }

    fn most_children(&self) -> usize {
        self.settings.population.unwrap_or(if self.whole.is_some() {
            MOST_MEMBERS as usize
        } else {
            1
        })
    }

    fn plan(&mut self, population: &Population, stage: &Stage<'_>, _random: &mut Random) -> usize {
        self.planned_at = stage.clock.seconds();
        self.smoothing = AtomicU64::new(0);
        let is_balanced = self.is_balanced();

        if stage.generation == 0 {
            self.annealing = self.building_annealing();
            return if self.whole.is_some() {
                self.budget.lanes.max(2)
            } else {
                1
            };
        }
        let mut round = self.budget.round(stage, self.memory.speed);
        if stage.is_optimal {
            self.memory.tidy_generations += 1;
            round.progress = 1.0;
            round.slice = SWEEPS_PER_GENERATION;
        }
        let subproblems = self.count_subproblems(population, round.slice);
        self.subproblems = subproblems;
        if round.progress < SERVED_BY {
            self.memory.squeezes = self
                .memory
                .best
                .is_some_and(|best| (best.0, best.1) == (0, 0));
        }
        if self.whole.is_some() && self.memory.squeezes && !stage.is_optimal {
            let annealed = 1.0 - squeeze_share(&self.problem, round.sweeps);
            if round.progress > annealed {
                return self.plan_squeeze(population, &round, stage.clock);
            }
            round.progress /= annealed;
            round.sweeps *= annealed;
        }
        self.memory.slices = SliceSchedule::default();
        let [members, first] = match subproblems {
            1 => self.budget.members(&round, self.settings.population),
            _ => {
                [self.settings
                    .population
                    .unwrap_or((self.budget.lanes / subproblems).max(1)); 2]
            }
        };
        let each = 2.0 * round.sweeps / (first + self.budget.lanes.min(first)) as f64;
        let sweeps = round.slice / members as f64;
        let shelter = if self.settings.has_initial {
            SHELTERED_TEMPERATURE
        } else {
            self.settings.reheating.unwrap_or(1.0)
        } * if is_balanced {
            MIN_MAX_TEMPERATURE
        } else {
            1.0
        };
        let shares = [
            round.progress,
            (round.progress + round.slice / round.sweeps).min(1.0),
        ];
        let keeps_records = subproblems == 1
            && (round.progress >= RECORDS_FROM
                || self.problem.cities().len() <= EARLY_RECORD_CITIES);
        self.annealing = Annealing {
            sweeps,
            temperatures: shares
                .map(|share| Round::temperature(share, each) * fade([shelter, 1.0], share)),
            smoothing: is_balanced.then(|| {
                round.smoothing(self.problem.cities().len() as f64 / self.problem.salesmen() as f64)
            }),
            insists: !self.problem.model.rules.allows_unserved || round.progress < INSISTING_UNTIL,
            record: self
                .memory
                .best
                .filter(|_| keeps_records)
                .map(|best| (self.problem.objective(), best)),
            aim: Aim::Anneal,
        };
        let contenders = if round.progress >= THINNING {
            1
        } else {
            members
        };
        self.choose_parents(population, contenders, members)
    }

    fn breed(&self, mating: Mating<'_>, child: &mut ChromosomeMut<'_>, _: &mut ()) {
        let Mating {
            parents,
            incumbent,
            stage,
            index,
            random,
        } = mating;
        if let Some(routes) = self.problem.exact_routes() {
            return child.copy_solution(&self.problem, routes);
        }
        if stage.generation == 0 {
            return child.copy_solution(&self.problem, &self.build(None, random, stage.clock));
        }
        let parent = if stage.is_optimal {
            incumbent.get(0)
        } else {
            parents.get(self.parents[index])
        };
        let routes: Vec<Vec<u32>> = parent.routes().map(<[u32]>::to_vec).collect();
        let unassigned = parent.genes()[routes.iter().map(Vec::len).sum()..].to_vec();
        let multipliers = self.memory.multipliers.of(self.parents[index]);
        let mut pass = |solution, annealing: Annealing| {
            self.pass(
                solution,
                self.subproblems,
                (annealing, multipliers),
                random,
                stage.clock,
            )
        };
        let routes = match self.annealing.aim {
            Aim::Squeeze(time_slice) if time_slice.is_rest() || !unassigned.is_empty() => routes,
            Aim::Squeeze(_) => {
                let squeezed = pass((routes.clone(), unassigned), self.annealing);
                let tidy = Annealing {
                    sweeps: TIDY_SWEEPS,
                    temperatures: TIDY_TEMPERATURE,
                    aim: Aim::Tidy,
                    ..Annealing::default()
                };
                if squeezed == routes {
                    routes
                } else {
                    pass((squeezed, Vec::new()), tidy)
                }
            }
            _ => pass((routes, unassigned), self.annealing),
        };
        child.copy_solution(&self.problem, &routes);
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
            self.memory.speed = Some(
                self.memory
                    .speed
                    .map_or(speed, |before| 0.7 * before + 0.3 * speed),
            );
        }
        if self.is_balanced() && stage.generation > 0 {
            let smoothing = f64::from_bits(self.smoothing.load(Ordering::Relaxed)).max(1.0);
            let mut multipliers = Multipliers::default();
            for (child, &parent) in self.parents.iter().enumerate().take(children.len()) {
                multipliers.inherit(child, self.memory.multipliers.of(parent));
                if self.annealing.smoothing.is_some() {
                    multipliers.learn(child, children.score(child).lengths(), smoothing, LEARNING);
                }
            }
            self.memory.multipliers = multipliers;
        }
        std::mem::swap(population, children);
        let best = population
            .best()
            .map(|best| self.standing_of(population, best));
        self.memory.best = best.into_iter().chain(self.memory.best).min();
    }

    fn is_finished(&self, _population: &Population, is_optimal: bool) -> bool {
        self.problem.exact_routes().is_some()
            || (is_optimal
                && (!self.is_balanced()
                    || self.memory.tidy_generations
                        >= crate::search::tour::tuning::TIDY_GENERATIONS))
    }

    fn state(&self) -> serde_json::Value {
        serde_json::to_value(&self.memory).unwrap_or_default()
    }

    fn restore(&mut self, state: serde_json::Value) -> Option<()> {
        self.memory = serde_json::from_value(state).ok()?;
        self.memory
            .multipliers
            .is_valid(self.problem.salesmen())
            .then_some(())
    }
}
