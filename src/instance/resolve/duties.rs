//! Brings the salesmen's breaks, reloads, limits and costs into the model's units.

use super::units::{self, of_minutes};
use crate::error::{Result, invalid};
use crate::instance::{Instance, Salesman};
use crate::model::duty::{Duty, Rates};
use crate::model::profile::Distances;
use crate::model::units::Unit;
use crate::model::{Model, Objective};

/// A limit on distance is one on the length where that is all a length counts, and the other way
/// round where the lengths are times.
pub(super) fn settle_limits(
    instance: &Instance,
    fleet: &mut [Salesman],
    unit: Option<Unit>,
    has_pace: bool,
) {
    let is_distance = match unit {
        Some(unit) => !unit.is_time(),
        None => {
            instance.needs.service.is_none()
                && instance.needs.windows.iter().all(|own| own[0] == 0.0)
        }
    };
    let is_distance = is_distance && !has_pace && instance.needs.tasks.is_empty();
    for salesman in fleet {
        let duty = &mut salesman.duty;
        match salesman.length_unit {
            Some(given) if !given.is_time() && unit.is_some_and(Unit::is_time) => {
                let km = given.convert(salesman.max_length, Unit::Km);
                duty.max_distance = duty.max_distance.min(km);
                (salesman.max_length, salesman.length_unit) = (f64::INFINITY, None);
            }
            None if is_distance
                && salesman.speed_factor == 1.0
                && duty.breaks.is_empty()
                && duty.reload_time == 0.0 =>
            {
                let km = std::mem::replace(&mut duty.max_distance, f64::INFINITY);
                let limit = unit.map_or(km, |unit| Unit::Km.convert(km, unit));
                salesman.max_length = salesman.max_length.min(limit);
            }
            _ => {}
        }
    }
}

/// `unit` is that of the lengths.
pub(super) fn in_unit(salesman: &mut Salesman, unit: Option<Unit>) -> Result<Duty> {
    let mut duty = std::mem::take(&mut salesman.duty);
    let convert = |time: &mut f64, what: &str| {
        let converted = of_minutes(*time, unit, what);
        converted
            .map(|own| *time = own)
            .map_err(|error| error.within(format!("salesman {}", salesman.name)))
    };
    for own in &mut duty.breaks {
        let times = own.windows.iter_mut().chain([&mut own.excused]).flatten();
        times
            .chain([&mut own.duration])
            .try_for_each(|time| convert(time, "breaks"))?;
    }
    convert(&mut duty.reload_time, "reload times")?;
    convert(&mut duty.max_travel_time, "limits on travel time")?;
    convert(&mut duty.max_duration, "limits on working time")?;
    if let Some(rates) = &mut duty.rates {
        if rates.per_duration > 0.0 {
            convert(&mut 1.0, "the hours that are paid")?;
        }
        let minute = units::of_minutes(1.0, unit, "").unwrap_or(1.0);
        for rate in [
            &mut rates.per_duration,
            &mut rates.per_travel,
            &mut rates.per_handling,
        ] {
            *rate /= minute;
        }
    }
    Ok(duty)
}

/// Once some cost is stated, one that is not stated is nothing. A cost that cannot be reckoned is
/// left out with a warning, unless it is the objective.
pub(super) fn settle_rates(
    instance: &mut Instance,
    fleet: &mut [Salesman],
    objective: Option<Objective>,
    unit: Option<Unit>,
) {
    if fleet.iter().all(|own| own.duty.rates.is_none()) {
        return;
    }
    fleet.iter_mut().for_each(|own| _ = own.rates());
    if objective == Some(Objective::Cost) {
        return;
    }
    let has_distances = |own: &Salesman| {
        let metres = own
            .duty
            .profile
            .map_or(&instance.metres, |own| &instance.profiles[own].metres);
        metres.is_some() || !instance.unit.is_some_and(Unit::is_time)
    };
    let has_times = unit.is_none_or(Unit::is_time);
    let is_unknown = |own: &Salesman| {
        let Rates {
            per_km,
            per_duration,
            ..
        } = own.duty.rates.unwrap_or_default();
        (per_km > 0.0 && !has_distances(own)) || (per_duration > 0.0 && !has_times)
    };
    let is_left = fleet.iter().any(is_unknown);
    if is_left || instance.defaults.has_usual_costs {
        fleet.iter_mut().for_each(|own| own.duty.rates = None);
    }
    if is_left {
        let warning = "the salesmen's costs are left out, since the distances or the times that they need are not known";
        instance.warnings.push(warning.to_owned());
    }
}

/// Fails if a salesman has a limit or a cost for distances that are not known.
pub(super) fn ensure_distances(model: &Model) -> Result<()> {
    for vehicle in model.fleet.iter() {
        let what = match vehicle.duty.rates {
            _ if !matches!(model.profile(vehicle).distances, Distances::Unknown) => continue,
            _ if vehicle.duty.max_distance.is_finite() => "a limit on his distance",
            Some(rates) if rates.per_km > 0.0 => "a cost for each km",
            _ => continue,
        };
        return Err(invalid!(
            "salesman {} has {what}, and the costs are times alone",
            vehicle.name
        )
        .with_help("give --roads, a matrix with distances too, or distances and a speed"));
    }
    Ok(())
}
