//! Proofs that the constraints leave no solution.

use super::alone::Reach;
use crate::error::{Error, ErrorCode, Result, counted};
use crate::model::listed;
use crate::model::rules::{Rule, lenient};
use crate::model::visit::figure;
use crate::model::{Model, Position};
use crate::problem::Problem;

const LEAVE_SOME: &str = "change that, or give --allow-unserved to serve as many stops as can be";
const STAY_HOME: &str = "--min-cities 0 lets him stay at home";

/// Fails with the reason, where a short argument shows that no routes keep the constraints.
pub(super) fn ensure_possible(problem: &Problem) -> Result<()> {
    let model = &problem.model;
    let refusal = |cause: String, help: &str| {
        Error::new(
            ErrorCode::Infeasible,
            format!("there is no solution: {cause}"),
        )
        .with_help(help)
    };
    if problem.constraints.is_none() {
        return Ok(());
    }
    let reach = Reach::of(model);
    if let Some(cause) = reach.as_ref().and_then(Reach::stranded_salesman) {
        return Err(refusal(
            cause,
            "change his shift or his longest length, or take him out of the fleet",
        ));
    }
    let must_serve_all = !model.rules.allows_unserved;
    if let Some(cause) = must_serve_all
        .then(|| {
            reach
                .as_ref()
                .and_then(Reach::hopeless_stops)
                .or_else(|| overload(model))
                .or_else(|| reach.as_ref().and_then(Reach::hopeless_pair))
                .or_else(|| crowded_position(model))
                .or_else(|| too_many_stops(model))
        })
        .flatten()
    {
        return Err(refusal(cause, LEAVE_SOME));
    }
    if let Some(cause) = reach
        .as_ref()
        .filter(|_| model.bounds.min > 0)
        .and_then(Reach::useless_salesman)
    {
        return Err(refusal(cause, STAY_HOME));
    }
    if problem.exact_verdict() == Some(None) {
        let help = match (must_serve_all, model.bounds.min) {
            (true, 0) => LEAVE_SOME,
            (true, _) => {
                "give --allow-unserved to see what is left over, \
                 or --min-cities 0 to let a salesman stay at home"
            }
            (false, _) => "--min-cities 0 lets a salesman stay at home",
        };
        return Err(refusal(
            "every way to share and order the stops breaks a rule".to_owned(),
            help,
        ));
    }
    match must_serve_all.then(|| overtime(problem)).flatten() {
        Some(cause) => Err(refusal(cause, LEAVE_SOME)),
        None => Ok(()),
    }
}

/// The cities that have no prize to stand in for them.
fn crowded_position(model: &Model) -> Option<String> {
    [Position::First, Position::Last]
        .into_iter()
        .find_map(|position| {
            let cities = Vec::from_iter(
                model
                    .required_cities()
                    .filter(|&city| model.rules.task(city).position == Some(position)),
            );
            (cities.len() > model.fleet.len()).then(|| {
                let routes = counted(model.fleet.len(), "route", "routes");
                format!(
                    "{} stops must come {position}, on {routes}: {}",
                    cities.len(),
                    listed(&model.ids, &cities)
                )
            })
        })
}

fn too_many_stops(model: &Model) -> Option<String> {
    let most = model
        .fleet
        .iter()
        .map(|own| own.duty.max_stops)
        .fold(0, usize::saturating_add);
    let stops = model.required_cities().count();
    (stops > most)
        .then(|| format!("there are {stops} stops, and the salesmen's most stops add up to {most}"))
}

fn overload(model: &Model) -> Option<String> {
    let loads = model
        .rules
        .loads
        .iter()
        .enumerate()
        .filter(|_| !model.has(Rule::Reloads));
    let mut amounts = loads.flat_map(|(kind, load)| {
        let returned = model
            .required_cities()
            .filter(|&city| model.rules.task(city).deliver_to.is_none());
        let demand: f64 = model.required_cities().map(|city| load.demands[city]).sum();
        let pickup: f64 = returned.map(|city| load.pickup(city)).sum();
        [
            (kind, load.title(), demand),
            (kind, load.title().replacen("demand", "pickup", 1), pickup),
        ]
    });
    amounts.find_map(|(kind, title, demand)| {
        let capacity: f64 = model.capacities(kind).sum();
        (demand > lenient(lenient(capacity))).then(|| {
            let share = (100.0 * demand / capacity).ceil();
            format!(
                "the {title} is {share}% of the fleet's capacity: {} against {}",
                figure(demand),
                figure(capacity)
            )
        })
    })
}

/// Holds the lower bound against the most that the salesmen may do.
fn overtime(problem: &Problem) -> Option<String> {
    let model = &problem.model;
    let most = model.most_allowed(model.objective);
    let what = if model.objective == crate::model::Objective::MinMax {
        "some route is"
    } else {
        "the routes together are"
    };
    let least = most.is_finite().then(|| problem.bound_for(0))?;
    (least > most * (1.0 + 1e-9)).then(|| {
        format!(
            "{what} at least {} long, and the shifts and longest lengths allow {}",
            figure(least),
            figure(most)
        )
    })
}
