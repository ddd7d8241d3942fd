//! The solution that a run starts from, which may be that of yesterday's problem.

use crate::error::{Result, invalid};
use crate::instance::Instance;
use crate::model::plan::Plan;
use crate::model::rules::Vehicle;
use crate::model::{Model, Solution};
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::read::saved::Saved;
use crate::search;
use std::path::Path;

pub(super) fn read(problem: &Problem, path: &Path) -> Result<Plan> {
    let saved = Saved::read(path)?;
    let by_position = saved
        .to_solution(problem)
        .map(|solution| Plan::new(solution.city_lists()));
    match (
        saved.to_plan(&problem.model, problem.instance()),
        by_position,
    ) {
        // Only names tell which salesman is which, once the fleet has changed.
        (Ok(Some(plan)), Err(_)) => Ok(plan),
        (Ok(Some(plan)), Ok(_)) if problem.model.violations(&plan.routes).is_empty() => Ok(plan),
        (Err(error), Err(_)) => Err(error),
        (_, by_position) => by_position,
    }
}

/// The routes that a request of VROOM's begins with, if it has any.
pub(super) fn of_steps(problem: &Problem) -> Option<Plan> {
    let vehicles = &problem.instance().input.vroom.as_ref()?.vehicles;
    let steps = |own: &Vehicle| {
        vehicles
            .get(&own.name)
            .map_or(Vec::new(), |own| own.steps.clone())
    };
    let routes = Vec::from_iter(problem.fleet().iter().map(steps));
    routes
        .iter()
        .any(|own| !own.is_empty())
        .then(|| Plan::new(routes))
}

pub(super) fn pin(model: &mut Model, instance: &Instance, path: &Path) -> Result<()> {
    let refusal = |cause: &str| invalid!("--keep-salesmen {cause}");
    if model.lengths.priorities.is_some() {
        return Err(refusal("cannot be combined with --priorities"));
    }
    let plan = Saved::read(path)?
        .to_plan(model, instance)?
        .ok_or_else(|| {
            refusal(&format!(
                "needs ids and names, and {} has only numbers",
                path.display()
            ))
            .with_help("give a .json, .csv or .xlsx result")
        })?;
    if plan.routes.iter().all(Vec::is_empty) {
        return Err(refusal(&format!(
            "finds none of today's salesmen in {}",
            path.display()
        ))
        .with_help("they are matched by name"));
    }
    model.pin(&plan);
    Ok(())
}

/// The plan as it is, if it is a solution; or else with what it lacks put in. Where `may_lack`
/// holds, cities that did not fit may still be out.
pub(super) fn completed(
    problem: &Problem,
    plan: &Plan,
    may_lack: bool,
) -> Result<Option<Solution>> {
    let model = &problem.model;
    let measure = |routes: &[Vec<usize>]| {
        Solution::measure(model, routes.iter().map(|route| route.iter().copied()))
    };
    if model.violations(&plan.routes).is_empty() {
        return Ok(Some(measure(&plan.routes)));
    }
    let routes = search::complete(problem, &plan.mended(model))?;
    Ok((may_lack || model.violations(&routes).is_empty()).then(|| measure(&routes)))
}

/// Deals the routes so that many salesmen keep their cities, and counts those that they do not.
pub(super) fn hand_over(plan: &Plan, model: &Model, outcome: &mut Outcome) {
    let dealt = plan.deal(model, &outcome.solution);
    // The total is summed in another order, and must not seem to leave its bound.
    outcome.lower_bound = if outcome.is_optimal() {
        dealt.value()
    } else {
        outcome.lower_bound.min(dealt.value())
    };
    outcome.changed_hands = Some(plan.changed_hands(model, &dealt));
    outcome.solution = dealt;
}
