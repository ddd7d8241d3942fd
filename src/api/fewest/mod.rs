//! `--salesmen auto`: finds some team that will do, makes it smaller while it can, chooses among the
//! teams of that size, and gives the rest of the budget to its routes.

mod choice;
mod teams;

use super::multi_run::{Attempt, MultiRun};
use super::{Solver, initial};
use crate::bounds::ensure_solvable;
use crate::engine::StoppedBy;
use crate::error::Result;
use crate::model::Objective;
use crate::model::plan::Plan;
use crate::outcome::{Fewest, Outcome};
use crate::problem::Problem;
use teams::FleetMix;

pub(crate) const NAME: &str = "--salesmen auto";
/// Shares of the budget: that of a first try with one team, which doubles while all fail; that of
/// a proof; where the tries end; and where the last search ends.
const TRY_SHARE: f64 = 0.04;
const PROOF_SHARE: f64 = 0.03;
const TRIES_END: f64 = 0.6;
const SEARCH_END: f64 = 0.97;
const LEAST_SEARCH_SHARE: f64 = 0.01;

struct FleetMinimiser<'a> {
    runs: MultiRun<'a>,
    problem: &'a Problem,
    mix: FleetMix<'a>,
}

/// A solution, as the cities of each row of the fleet.
type Routes = Vec<Vec<usize>>;

fn busy(routes: &Routes) -> Vec<usize> {
    (0..routes.len())
        .filter(|&row| !routes[row].is_empty())
        .collect()
}

pub(super) fn find(solver: Solver<'_>) -> Result<Outcome> {
    let (problem, earlier) = (solver.problem, solver.plan.clone());
    let mut minimiser = FleetMinimiser {
        runs: MultiRun::new(solver, NAME)?,
        problem,
        mix: FleetMix::new(&problem.model),
    };
    let (mut routes, too_few) = minimiser.any_team(earlier.as_ref())?;
    let is_proved = minimiser.shrink(&mut routes, too_few);
    let size = busy(&routes).len();
    let bounds = minimiser.choose_team(&mut routes);

    // The last search may leave one more at home, and is then finished without him.
    let (mut team, mut reheating) = (busy(&routes), Some(1.0));
    let (chosen, mut outcome) = loop {
        let start = Some(Plan::new(routes.clone()).narrowed(&team));
        let attempt = Attempt {
            start,
            reheating,
            ..Attempt::on(problem.narrowed(&team)?)
        };
        let outcome = minimiser.runs.run(
            &attempt,
            (SEARCH_END - minimiser.runs.spent()).max(LEAST_SEARCH_SHARE),
        )?;
        routes = minimiser.by_rows(&team, outcome.solution.city_lists());
        if busy(&routes) == team {
            break (attempt.problem, outcome);
        }
        (team, reheating) = (busy(&routes), None);
    };
    outcome.run = minimiser.runs.sum_up(outcome.run);
    minimiser.runs.solver.controls.warn(&outcome.warnings);
    minimiser.runs.solver.prove(&chosen, &mut outcome);
    // The bound must hold for every team of this size, and those of the race may have been larger.
    let rivals = bounds
        .iter()
        .filter(|own| !minimiser.mix.are_alike(&own.0, &team));
    let rivals = rivals.map(|own| own.1);
    let is_unraced = team.len() < size && !bounds.is_empty();
    let rivals = rivals.chain(is_unraced.then(|| minimiser.bound_of_fleet()));
    outcome.lower_bound = rivals.fold(outcome.lower_bound, f64::min);
    if outcome.run.stopped_by == StoppedBy::Optimal && !outcome.is_optimal() {
        outcome.run.stopped_by = StoppedBy::Converged;
    }
    if let Some(plan) = earlier {
        let numbered = Vec::from_iter(0..team.len());
        initial::hand_over(
            &plan.narrowed(if problem.model.is_numbered {
                &numbered
            } else {
                &team
            }),
            &chosen.model,
            &mut outcome,
        );
    }
    outcome.fewest = Some(Fewest {
        problem: chosen,
        is_proved: is_proved || team.len() == 1,
    });
    Ok(outcome)
}

impl FleetMinimiser<'_> {
    fn by_rows(&self, team: &[usize], lists: Routes) -> Routes {
        let mut routes = vec![Vec::new(); self.problem.salesmen()];
        team.iter()
            .zip(lists)
            .for_each(|(&row, cities)| routes[row] = cities);
        routes
    }

    /// The team's problem, with the objective that finds a solution soonest. It fails if a short
    /// argument shows that there is none.
    fn task_of(&self, team: &[usize]) -> Result<Problem> {
        let task = self
            .problem
            .narrowed(team)?
            .with_objective(Objective::MinMax)?;
        ensure_solvable(&task)?;
        match task.sole_limit() {
            Some(_) => Ok(task),
            None => task.with_objective(Objective::MinSum),
        }
    }

    /// A search that ends at the first solution.
    fn try_team(&mut self, team: &[usize], start: Option<&Plan>, share: f64) -> Result<Routes> {
        let task = self.task_of(team)?;
        let target = Some(task.sole_limit().unwrap_or(f64::MAX).min(f64::MAX / 2.0));
        let start = start
            .filter(|_| task.sole_limit().is_none())
            .map(|plan| plan.narrowed(team));
        let outcome = self.runs.run(
            &Attempt {
                start,
                target,
                ..Attempt::on(task)
            },
            share,
        )?;
        Ok(self.by_rows(team, outcome.solution.city_lists()))
    }

    /// Whether the lower bound shows that the team has too little time.
    fn refutes(&self, team: &[usize]) -> bool {
        self.task_of(team).map_or(true, |task| {
            [Objective::MinMax, Objective::MinSum]
                .into_iter()
                .filter_map(|objective| task.with_objective(objective).ok())
                .any(|task| {
                    let objective = task.objective();
                    let most = task.model.most_allowed(objective);
                    let is_implied = objective == Objective::MinSum && task.sole_limit().is_some();
                    let (effort, interrupt) = (
                        self.runs.effort(PROOF_SHARE),
                        self.runs.solver.controls.interrupt,
                    );
                    most.is_finite()
                        && !is_implied
                        && task.raised_bound(effort, most.next_up(), interrupt) > most
                })
        })
    }

    /// A solution by the strongest salesmen, and the greatest size of them that failed.
    fn any_team(&mut self, start: Option<&Plan>) -> Result<(Routes, usize)> {
        let most = self.mix.most();
        let (mut too_few, mut size) = (0, 1);
        let is_hopeless = |size: usize| self.task_of(&self.mix.strongest(size)).is_err();
        while size < most && is_hopeless(size) {
            (too_few, size) = (size, most.min(2 * size));
        }
        while size - too_few > 1 {
            let middle = too_few.midpoint(size);
            *if is_hopeless(middle) {
                &mut too_few
            } else {
                &mut size
            } = middle;
        }
        // Where only the length binds, the bound is close.
        let mut step = size
            / if self.problem.sole_limit().is_some() {
                10
            } else {
                2
            };
        loop {
            let share = if size == most {
                (SEARCH_END - self.runs.spent()).max(TRY_SHARE)
            } else {
                TRY_SHARE
            };
            match self.try_team(&self.mix.strongest(size), start, share) {
                Ok(routes) => return Ok((routes, too_few)),
                Err(error) if size == most || error.is_interruption => return Err(error),
                Err(_) => {
                    (too_few, size, step) = (size, most.min(size + step.max(1)), 2 * step.max(1))
                }
            }
        }
    }

    /// Takes salesmen out while that works, and tells whether one fewer is proved impossible.
    fn shrink(&mut self, routes: &mut Routes, mut too_few: usize) -> bool {
        'smaller: loop {
            let count = busy(routes).len();
            let size = too_few.midpoint(count).min(count - 1);
            let is_last = size == count - 1;
            if is_last && (size == 0 || self.mix.lacks_room(size)) {
                return true;
            }
            let (mut teams, are_all) = self
                .mix
                .teams(size, &Vec::from_iter(routes.iter().map(Vec::len)));
            let start = Plan::new(routes.clone());
            for round in 0.. {
                let mut open = Vec::new();
                for team in teams.into_iter().take(if is_last { usize::MAX } else { 1 }) {
                    let left = TRIES_END - self.runs.spent();
                    if left <= 0.0 && (!open.is_empty() || self.runs.spent() > SEARCH_END) {
                        return false;
                    }
                    if is_last && round == 0 && self.refutes(&team) {
                        continue;
                    }
                    let share = left.min(TRY_SHARE * 2f64.powi(round));
                    match (share > 0.0).then(|| self.try_team(&team, Some(&start), share)) {
                        Some(Ok(found)) => {
                            *routes = found;
                            continue 'smaller;
                        }
                        _ => open.push(team),
                    }
                }
                if !is_last {
                    too_few = size;
                    continue 'smaller;
                } else if open.is_empty() || self.runs.spent() >= TRIES_END {
                    return open.is_empty() && are_all;
                }
                teams = open;
            }
        }
    }
}
