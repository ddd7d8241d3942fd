//! Under reloads or costs, the bounds of a simpler problem carry over.

use crate::model::duty::{Duty, Rates};
use crate::model::lengths::Lengths;
use crate::model::profile::Distances;
use crate::model::rules::{Rule, Rules, Vehicle};
use crate::model::{Measure, Model, Objective};
use crate::problem::{Problem, StandIn, computed_once};
use std::sync::Arc;

impl StandIn {
    pub(super) fn value_of(&self, own: f64) -> f64 {
        (self.fixed + self.rate * own) * (1.0 - 1e-12)
    }
}

impl Problem {
    pub(super) fn stand_in(&self) -> Option<&StandIn> {
        computed_once(&self.proofs.stand_in, || stand_in(self)).as_ref()
    }
}

fn stand_in(problem: &Problem) -> Option<StandIn> {
    let model = &problem.model;
    let (has_reloads, is_paid) = (model.has(Rule::Reloads), model.objective == Objective::Cost);
    // A route without its reloads is no longer only if no detour is.
    let may_skip_depots = model.lengths.obeys_triangle_inequality();
    let is_free_if_idle = |own: &Vehicle| {
        own.start
            .zip(own.end)
            .is_none_or(|(start, end)| start == end)
    };
    if model.has(Rule::Prizes)
        || (has_reloads && !may_skip_depots)
        || (is_paid && !model.fleet.iter().all(is_free_if_idle))
    {
        return None;
    }
    let mut rules = Rules {
        tasks: Vec::new(),
        of_tasks: Vec::new(),
        ..(*model.rules).clone()
    };
    rules.loads.retain(|_| !has_reloads);
    rules.loads.iter_mut().for_each(|load| load.pickups.clear());
    let bare = |own: &Vehicle| Vehicle {
        duty: Duty::default(),
        capacities: own.capacities[..rules.loads.len()].to_vec(),
        ..own.clone()
    };
    let mut simpler = Model {
        fleet: model.fleet.iter().map(bare).collect(),
        profiles: Arc::default(),
        rules: rules.into(),
        ..model.clone()
    };
    let (mut rate, mut fixed) = (1.0, 0.0);
    if is_paid {
        rate = least(model, |own, rates| {
            rates.per_travel + rates.per_duration + rates.per_km * km_per_travel(model, own)
        });
        let service: f64 = model
            .cities
            .iter()
            .map(|&city| model.lengths.stay(city as usize))
            .sum();
        fixed = least_fixed(model)
            + service * least(model, |_, rates| rates.per_duration + rates.per_handling);
        simpler.objective = Objective::MinSum;
        if model.lengths.measure != Measure::Travel {
            simpler.lengths = Lengths {
                measure: Measure::Travel,
                ..(*model.lengths).clone()
            }
            .into();
        }
    }
    let problem = problem.remodelled(simpler).ok().filter(|_| rate > 0.0)?;
    Some(StandIn {
        problem,
        rate,
        fixed,
    })
}

/// Of all salesmen.
fn least(model: &Model, figure: impl Fn(&Vehicle, Rates) -> f64) -> f64 {
    let figures = model
        .fleet
        .iter()
        .map(|own| figure(own, own.duty.rates.unwrap_or(Rates::OF_TRAVEL)));
    figures.fold(f64::INFINITY, f64::min)
}

/// Nothing, unless the one follows from the other.
fn km_per_travel(model: &Model, vehicle: &Vehicle) -> f64 {
    let profile = model.profile(vehicle);
    match profile.distances {
        Distances::Proportional(metres) => {
            metres / 1000.0 / profile.pace.unwrap_or(1.0) * vehicle.speed_factor
        }
        Distances::Unknown | Distances::Matrix(_) => 0.0,
    }
}

/// Somebody leaves, and those who do have room for all the demands.
pub(super) fn least_fixed(model: &Model) -> f64 {
    if model.required_cities().next().is_none() {
        return 0.0;
    }
    let loads = model
        .rules
        .loads
        .iter()
        .enumerate()
        .filter(|_| !model.has(Rule::Reloads));
    let for_room = loads.map(|(kind, load)| {
        let demand: f64 = model.required_cities().map(|city| load.demands[city]).sum();
        demand
            * least(model, |own, rates| {
                rates.fixed / own.capacities[kind].max(f64::MIN_POSITIVE)
            })
    });
    for_room
        .filter(|own| own.is_finite())
        .fold(least(model, |_, rates| rates.fixed), f64::max)
}
