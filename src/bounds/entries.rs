//! A bound that holds under every rule: each city is entered once, or its prize is paid.

use super::stand_in::least_fixed;
use crate::model::duty::Rates;
use crate::model::rules::Vehicle;
use crate::model::{Measure, Model, Objective};
use crate::problem::Problem;
use itertools::Itertools;
use rayon::prelude::*;

/// Past this many arcs the ways in count as free.
const MAX_ARCS: usize = 20_000_000;

pub(super) fn bound(problem: &Problem) -> f64 {
    let model = &problem.model;
    let traits = |own: &&Vehicle| {
        let [_, rates @ ..] = rates_of(model, own).figures();
        (
            rates.map(f64::to_bits),
            own.duty.profile,
            own.speed_factor.to_bits(),
        )
    };
    let kinds = Vec::from_iter(model.fleet.iter().unique_by(traits));
    let nodes = model.is_city.len();
    let has_time = kinds.len() * nodes * nodes <= MAX_ARCS;
    let has_free_start = model.fleet.iter().any(|own| own.start.is_none());
    let least_of = |&city: &u32| {
        let city = city as usize;
        let by = |vehicle: &&Vehicle| {
            let (rates, profile) = (rates_of(model, vehicle), model.profile(vehicle));
            let arc = |from: usize| {
                let km = profile
                    .distance(from, city)
                    .filter(|_| rates.per_km > 0.0)
                    .unwrap_or(0.0)
                    / 1000.0;
                (rates.per_travel + rates.per_duration) * model.travel(vehicle, from, city)
                    + rates.per_km * km
            };
            let origins = (0..nodes - 1).filter(|&from| from != city);
            let way = (has_time && !has_free_start)
                .then(|| origins.map(arc).fold(f64::INFINITY, f64::min));
            way.unwrap_or(0.0)
                + (rates.per_duration + rates.per_handling) * model.lengths.stay(city)
        };
        let served = kinds.iter().map(by).fold(f64::INFINITY, f64::min);
        if model.is_optional(city) {
            served.min(model.prize(city))
        } else {
            served
        }
    };
    // Summed in order, so that the bound does not depend on the threads.
    let entries: Vec<f64> = model.cities.par_iter().map(least_of).collect();
    let sum = entries.iter().sum::<f64>() * (1.0 - 1e-12);
    match model.objective {
        Objective::MinMax => sum / model.fleet.len() as f64,
        Objective::MinSum => sum,
        Objective::Cost => sum + least_fixed(model) * (1.0 - 1e-12),
    }
}

/// What he adds to the objective, as rates.
fn rates_of(model: &Model, vehicle: &Vehicle) -> Rates {
    match (model.objective, model.lengths.measure) {
        (Objective::Cost, _) => vehicle.duty.rates.unwrap_or(Rates::OF_TRAVEL),
        (_, Measure::Travel) => Rates::OF_TRAVEL,
        (_, Measure::Duration) => Rates {
            per_duration: 1.0,
            ..Rates::default()
        },
    }
}
