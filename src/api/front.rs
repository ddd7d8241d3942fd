//! Finds the trade-off: its two ends, and then the least total under many caps on the longest
//! route, each from a neighbour that is known.

use super::Solver;
use super::multi_run::{Attempt, MultiRun};
use crate::error::{Result, bail};
use crate::front::{Archive, Front, SAME_LENGTH, scaled};
use crate::model::plan::Plan;
use crate::model::{Objective, Solution};
use crate::outcome::Outcome;
use crate::pool::with_threads;
use crate::problem::Problem;
use crate::random::Random;

const NAME: &str = "a front";
/// The shares of the budget for the fairest end, the cheapest end, and the lower bound.
const END_SHARES: [f64; 2] = [0.2, 0.07];
const BOUND_SHARE: f64 = 0.015;
/// What a search under a cap takes, and its least and its greatest share of the budget.
const SECONDS_PER_CITY: f64 = 2e-4;
const STEP_SHARES: [f64; 2] = [0.001, 0.08];
/// A run by generations must not depend on the clock or the threads.
const FIXED_STEP_SHARE: f64 = 0.03;
const FIXED_LANES: usize = 2;
/// How often a search starts from the point above its cap, and the range of its temperature.
const FROM_ABOVE: f64 = 0.6;
const REHEATINGS: [f64; 2] = [0.5, 6.0];

impl Solver<'_> {
    /// Finds solutions that trade the longest route against the total.
    pub fn front(self) -> Result<Front> {
        let (problem, options) = (self.problem, self.options);
        options.validate()?;
        options.check_parameters()?;
        if problem.model.wants_fewest {
            bail!("a front needs a number of salesmen, and not auto");
        }
        if problem.lengths().priorities.is_some() {
            bail!("a front puts caps on the routes, and so cannot be combined with --priorities");
        }
        let mut runs = MultiRun::new(self, NAME)?;
        with_threads(options.threads, || find(&mut runs, problem))
    }
}

fn find(runs: &mut MultiRun<'_>, problem: &Problem) -> Result<Front> {
    let mut archive = Archive::default();
    let mut start = runs.solver.plan.clone();
    let mut end = |objective: Objective, share: f64| -> Result<Outcome> {
        let outcome = runs.run(
            &Attempt {
                start: start.take(),
                ..Attempt::on(problem.with_objective(objective))
            },
            share,
        )?;
        // Under constraints it may be hard to find any solution again.
        start = problem
            .constraints
            .as_ref()
            .map(|_| Plan::new(outcome.solution.city_lists()));
        archive.add(outcome.solution.judged_by(problem.objective()));
        Ok(outcome)
    };
    let ends = [
        end(Objective::MinMax, END_SHARES[0])?,
        end(Objective::MinSum, END_SHARES[1])?,
    ];
    match problem.exact_solver() {
        Some(exact) => {
            let mut cap = f64::MAX;
            while let Some(routes) = exact.least_total(cap).filter(|_| !runs.is_interrupted()) {
                let solution = Solution::of_nodes(&problem.model, &routes);
                cap = (solution.longest() * (1.0 - SAME_LENGTH)).next_down();
                if solution.unserved().len() > ends[0].solution.unserved().len() {
                    break;
                }
                archive.add(solution);
            }
        }
        None => fill(runs, problem, &mut archive)?,
    }

    let own = &ends[usize::from(problem.objective() == Objective::MinSum)];
    let best = archive
        .points
        .iter()
        .map(Solution::value)
        .fold(f64::INFINITY, f64::min);
    let lower_bound = match archive.points[0].unserved().len() {
        0 if !own.is_optimal() => problem.raised_bound(
            runs.effort(BOUND_SHARE),
            best,
            runs.solver.controls.interrupt,
        ),
        unserved if unserved == own.solution.unserved().len() => own.lower_bound,
        _ => 0.0,
    };
    runs.solver.controls.warn(&own.warnings);
    let run = runs.sum_up(own.run.clone());
    let point = |solution: Solution| Outcome {
        solution,
        lower_bound: lower_bound.min(best),
        run: run.clone(),
        convergence: Default::default(),
        ..own.clone()
    };
    Ok(Front {
        points: archive.points.into_iter().map(point).collect(),
    })
}

fn fill(runs: &mut MultiRun<'_>, problem: &Problem, archive: &mut Archive) -> Result<()> {
    let (lanes, share) = match runs.is_by_time() {
        true => (
            rayon::current_num_threads(),
            (SECONDS_PER_CITY * problem.cities().len() as f64 / runs.seconds())
                .clamp(STEP_SHARES[0], STEP_SHARES[1]),
        ),
        false => (FIXED_LANES, FIXED_STEP_SHARE),
    };
    let capped = problem.with_objective(Objective::MinSum).ready_for_caps()?;
    while archive.points.len() > 1 && runs.spent() + share / 2.0 < 1.0 - BOUND_SHARE {
        let attempts = (0..lanes)
            .map(|_| between_points(&capped, archive, &mut runs.random))
            .collect();
        for outcome in runs.run_all(attempts, share, archive.points[0].longest())? {
            archive.add(outcome.solution.judged_by(problem.objective()));
        }
    }
    Ok(())
}

/// A search under a cap at a random place along the curve.
fn between_points(problem: &Problem, Archive { points }: &Archive, random: &mut Random) -> Attempt {
    let curve = scaled(points.iter());
    let lengths: Vec<f64> = curve
        .windows(2)
        .map(|pair| (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]))
        .collect();
    let mut way = random.unit() * lengths.iter().sum::<f64>();
    let gap = lengths
        .iter()
        .position(|length| {
            way -= length;
            way < 0.0
        })
        .unwrap_or(0);
    let (below, above) = (&points[gap], &points[gap + 1]);
    let cap = below.longest() + random.unit() * (above.longest() - below.longest());
    let start = if random.chance(FROM_ABOVE) {
        above
    } else {
        below
    };
    Attempt {
        start: Some(Plan::new(start.city_lists())),
        reheating: Some(REHEATINGS[0] * (REHEATINGS[1] / REHEATINGS[0]).powf(random.unit())),
        ..Attempt::on(problem.capped(cap))
    }
}
