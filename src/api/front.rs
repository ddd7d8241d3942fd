//! Finds the trade-off. The default search finds its two ends, and then the least total under many
//! caps on the longest route, each from a neighbour that is known; or, with priorities, the best
//! under many weights. The genetic algorithm finds all points in one population.

use super::Solver;
use super::multi_run::{self, Attempt, MultiRun};
use crate::engine::Limits;
use crate::error::{Error, Result, bail, invalid};
use crate::evaluate::Decode;
use crate::front::{Archive, Axes, Front, SAME_LENGTH, scaled};
use crate::methods::Method;
use crate::model::plan::Plan;
use crate::model::rules::Rule;
use crate::model::{Objective, Solution};
use crate::options::Options;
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
/// The share of the budget for one search under other weights on the priorities.
const WEIGHED_SHARE: f64 = 0.025;
/// How often a search starts from the point above its cap, and the range of its temperature.
const FROM_ABOVE: f64 = 0.6;
const REHEATINGS: [f64; 2] = [0.5, 6.0];

impl Solver<'_> {
    /// Finds solutions that trade the longest route against the total, or against the cost if the
    /// salesmen have costs. With priorities on the arcs they trade distance against priority.
    pub fn front(self) -> Result<Front> {
        let (problem, options) = (self.problem, self.options);
        options.validate()?;
        options.check_parameters()?;
        check_options(options)?;
        if problem.model.wants_fewest {
            bail!("a front needs a number of salesmen, and not auto");
        }
        if options.chosen_method() == Method::Ga {
            return with_threads(options.threads, || self.evolve_front());
        }
        let mut runs = MultiRun::new(self, NAME)?;
        with_threads(options.threads, || match problem.lengths().priorities {
            Some(_) => by_weights(&mut runs, problem),
            None => find(&mut runs, problem),
        })
    }

    fn evolve_front(mut self) -> Result<Front> {
        let problem = self.problem;
        if Axes::of(problem) == Axes::Money {
            bail!("the method ga knows no costs, and so cannot trade them; use the default search");
        }
        if self.controls.checkpoint.is_some() || self.controls.keeps_history {
            bail!("a front has no one best value, and so takes no --checkpoint and no --history");
        }
        self.controls.front = Some(Vec::new());
        let outcome = self.run_checked()?;
        let mut archive = Archive::new(problem);
        let found = self.controls.front.take().into_iter().flatten();
        let valid = found.filter(|point| problem.model.violations(&point.city_lists()).is_empty());
        valid
            .chain([outcome.solution.clone()])
            .for_each(|point| archive.add(point));
        Ok(front_of(archive, &outcome))
    }
}

/// Refuses what only a search for one solution can honour.
pub(crate) fn check_options(options: &Options) -> Result<()> {
    let Limits {
        target,
        stall,
        min_gain,
        ..
    } = options.limits;
    match options.chosen_method() {
        Method::Memetic => multi_run::check_options(options, NAME),
        Method::Ga if target.is_some() || stall.is_some() || min_gain.is_some() => Err(invalid!(
            "a front has no one best value, and so takes no --target, --stall or --min-gain"
        )),
        Method::Ga if options.chosen_decode() == Decode::Split => Err(invalid!(
            "a split cuts every chromosome for one objective, so a front takes no --decode split"
        )),
        Method::Ga => Ok(()),
        other => Err(invalid!(
            "the method {other} has one objective, so a front takes no --method but memetic and ga"
        )),
    }
}

/// Each point gets the facts of `whole`.
fn front_of(Archive { axes, points }: Archive, whole: &Outcome) -> Front {
    let lower_bound = points
        .iter()
        .map(Solution::value)
        .fold(whole.lower_bound, f64::min);
    let point = |solution: Solution| Outcome {
        solution,
        lower_bound,
        convergence: Default::default(),
        ..whole.clone()
    };
    Front {
        axes,
        points: points.into_iter().map(point).collect(),
    }
}

/// Solves for each figure nearly alone, and then with the weights under which two neighbours on the
/// curve are equally good.
fn by_weights(runs: &mut MultiRun<'_>, problem: &Problem) -> Result<Front> {
    let mut archive = Archive::new(problem);
    let attempt = |weights: [f64; 2]| problem.reweighted(weights).map(Attempt::on);
    let keep = |archive: &mut Archive, outcome: &Outcome| {
        archive.add(outcome.solution.as_one_of(&problem.model));
    };
    let start = runs.solver.plan.clone();
    let mut whole = runs.run(
        &Attempt {
            start,
            ..Attempt::on(problem.clone())
        },
        WEIGHED_SHARE,
    )?;
    keep(&mut archive, &whole);
    for weights in [[1.0, 0.0], [0.0, 1.0]] {
        keep(&mut archive, &runs.run(&attempt(weights)?, WEIGHED_SHARE)?);
    }
    let routes = if problem.is_balanced() {
        problem.salesmen() as f64
    } else {
        1.0
    };
    while archive.points.len() > 1 && runs.spent() + WEIGHED_SHARE / 2.0 < 1.0 {
        let [below, above] =
            neighbours(&archive, &mut runs.random).map(|point| archive.axes.figures(point));
        let slope = routes * (above[0] - below[0]) / (below[1] - above[1]);
        // A curve with a dent gives the same two points again, unless the slope varies.
        let weights = [1.0, slope * 2f64.powf(2.0 * runs.random.unit() - 1.0)];
        let outcome = runs.run(&attempt(weights)?, WEIGHED_SHARE)?;
        keep(&mut archive, &outcome);
        // An exact solution is charged nothing, and the budget must still end.
        if problem.exact_routes().is_some() {
            runs.charge_in_full(WEIGHED_SHARE);
        }
    }
    runs.solver.controls.warn(&whole.warnings);
    whole.run = runs.sum_up(whole.run);
    Ok(front_of(archive, &whole))
}

fn find(runs: &mut MultiRun<'_>, problem: &Problem) -> Result<Front> {
    let mut archive = Archive::new(problem);
    let mut start = runs.solver.plan.clone();
    let mut end = |objective: Objective, share: f64| -> Result<Outcome> {
        let outcome = runs.run(
            &Attempt {
                start: start.take(),
                ..Attempt::on(problem.with_objective(objective)?)
            },
            share,
        )?;
        // Under constraints it may be hard to find any solution again.
        start = problem
            .constraints
            .as_ref()
            .map(|_| Plan::new(outcome.solution.city_lists()));
        archive.add(outcome.solution.as_one_of(&problem.model));
        Ok(outcome)
    };
    let cheapest = Axes::of(problem).cheapest();
    let fairest = end(Objective::MinMax, END_SHARES[0]);
    // Stops with prizes need not all fit.
    if !problem.model.has(Rule::Prizes) {
        fairest.as_ref().map_err(Error::clone)?;
    }
    let least = end(cheapest, END_SHARES[1])?;
    let ends = [fairest.unwrap_or_else(|_| least.clone()), least];
    let exact = (cheapest == Objective::MinSum).then(|| problem.exact_solver());
    match exact.flatten() {
        Some(exact) => {
            let mut cap = f64::MAX;
            while let Some(routes) = exact.least_total(cap).filter(|_| !runs.is_interrupted()) {
                let solution = Solution::of_nodes(&problem.model, &routes);
                cap = (solution.longest() * (1.0 - SAME_LENGTH)).next_down();
                if solution.shortage > ends[0].solution.shortage {
                    break;
                }
                archive.add(solution);
            }
        }
        None => fill(runs, problem, &mut archive)?,
    }

    let own = &ends[usize::from(problem.objective() != Objective::MinMax)];
    let best = archive
        .points
        .iter()
        .map(Solution::value)
        .fold(f64::INFINITY, f64::min);
    let lower_bound = match archive.points[0].shortage {
        shortage if shortage.cities == 0 && !own.is_optimal() => problem.raised_bound(
            runs.effort(BOUND_SHARE),
            best,
            runs.solver.controls.interrupt,
        ),
        shortage if shortage == own.solution.shortage => own.lower_bound,
        _ => 0.0,
    };
    runs.solver.controls.warn(&own.warnings);
    let whole = Outcome {
        lower_bound,
        run: runs.sum_up(own.run.clone()),
        ..own.clone()
    };
    Ok(front_of(archive, &whole))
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
    let capped = problem
        .with_objective(archive.axes.cheapest())?
        .ready_for_caps()?;
    while archive.points.len() > 1 && runs.spent() + share / 2.0 < 1.0 - BOUND_SHARE {
        let attempts = (0..lanes)
            .map(|_| between_points(&capped, archive, &mut runs.random))
            .collect();
        for outcome in runs.run_all(attempts, share, archive.points[0].longest())? {
            archive.add(outcome.solution.as_one_of(&problem.model));
        }
    }
    Ok(())
}

/// The two points at a random place along the curve.
fn neighbours<'a>(Archive { axes, points }: &'a Archive, random: &mut Random) -> [&'a Solution; 2] {
    let curve = scaled(*axes, points.iter());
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
    [&points[gap], &points[gap + 1]]
}

/// A search under a cap at a random place along the curve.
fn between_points(problem: &Problem, archive: &Archive, random: &mut Random) -> Attempt {
    let [below, above] = neighbours(archive, random);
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
