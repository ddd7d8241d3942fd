//! Brings speeds, service and times of day into the one unit of the lengths.

use crate::error::{Error, Result, bail, invalid};
use crate::instance::{Instance, Salesman};
use crate::model::Rounding;
use crate::model::profile::{Distances, Profile};
use crate::model::rules::{ALWAYS, Window};
use crate::model::units::{TimeOfDay, Unit};

/// Keeps the slowest salesman's times within the integers.
const MAX_SPEED_RATIO: f64 = 1000.0;

/// The travel of the fleet, and the unit of the lengths.
pub(super) fn profile(
    instance: &mut Instance,
    fleet: &mut [Salesman],
    speed: Option<f64>,
    rounding: Rounding,
) -> Result<(Profile, Option<Unit>)> {
    let (speed, top_factor) = settle_speeds(instance, fleet, speed)?;
    let unit = instance.unit;
    let holds_durations = unit.is_some_and(Unit::is_time);
    if speed.is_some() && holds_durations {
        return Err(invalid!(
            "--speed turns distances into times, and this table holds durations already"
        )
        .with_help("leave out --speed"));
    }
    if let (Some(speed), Some(unit @ (Unit::Metres | Unit::Miles | Unit::Feet))) = (speed, unit)
        && (unit == Unit::Miles || speed >= 1000.0)
    {
        let warning = format!("the distances are {unit}, and --speed {speed} is taken as km/h");
        instance.warnings.push(warning);
    }
    let quantity = match holds_durations {
        true => "durations",
        false => "distances",
    };
    instance.input.note_unit(quantity, unit);
    let minutes = match (speed, unit) {
        (Some(speed), _) => Some(unit.map_or(60.0, |unit| unit.convert(60.0, Unit::Km)) / speed),
        (None, Some(time)) if instance.is_joined && holds_durations && time != Unit::Minutes => {
            Some(time.convert(1.0, Unit::Minutes))
        }
        _ => None,
    };
    let profile = Profile {
        nodes: instance.len(),
        weights: instance.weights.clone(),
        rounding,
        pace: match top_factor {
            1.0 => minutes,
            _ => Some(minutes.unwrap_or(1.0) / top_factor),
        },
        distances: match (&instance.metres, unit.filter(|_| !holds_durations)) {
            (Some(metres), _) => Distances::Matrix(metres.clone()),
            (None, Some(unit)) => Distances::Proportional(unit.convert(1.0, Unit::Metres)),
            // With no unit, a cost for a kilometre is one for a unit.
            (None, None) if unit.is_none() => Distances::Proportional(1000.0),
            (None, None) => Distances::Unknown,
        },
        tolls: None,
    };
    Ok((profile, minutes.map(|_| Unit::Minutes).or(unit)))
}

/// Makes each salesman's factor a share of the fastest one's. Returns the speed that the lengths
/// are computed with, and how many times faster than that the fastest goes.
fn settle_speeds(
    instance: &Instance,
    fleet: &mut [Salesman],
    for_all: Option<f64>,
) -> Result<(Option<f64>, f64)> {
    let own = fleet
        .iter()
        .filter_map(|salesman| salesman.speed)
        .reduce(f64::max);
    if own.is_some() && instance.unit.is_some_and(Unit::is_time) {
        return Err(invalid!(
            "a salesman's speed turns distances into times, and the costs are times already"
        )
        .with_help("give him a speed_factor, such as 0.5 for half as fast"));
    }
    for salesman in fleet.iter_mut().filter(|_| own.is_some()) {
        let (speed, top) = salesman.speed.or(for_all).zip(own).ok_or_else(|| {
            invalid!(
                "salesman {} has no speed, and others have one",
                salesman.name
            )
            .with_help("give him one, or give --speed for those who have none")
        })?;
        salesman.speed_factor *= speed / top;
    }
    let fastest = fleet
        .iter()
        .map(|salesman| salesman.speed_factor)
        .fold(0.0, f64::max);
    for salesman in fleet {
        salesman.speed_factor /= fastest;
        if !(1.0 / MAX_SPEED_RATIO..=1.0).contains(&salesman.speed_factor) {
            bail!(
                "salesman {} is over {MAX_SPEED_RATIO} times slower than the fastest",
                salesman.name
            );
        }
    }
    Ok((own.or(for_all), fastest))
}

/// Why service times cannot be added to lengths in this unit of distance.
pub(crate) fn service_mismatch(instance: &Instance, distance: Unit) -> Error {
    let time = instance.needs.service_unit.unwrap_or(Unit::Minutes);
    let cause =
        format!("service times are {time} and distances are {distance}, so they cannot be added");
    Error::input(cause).with_help(
        "give --speed in km/h, such as --speed 40, or leave the column out with --ignore",
    )
}

/// The same for windows and shifts.
pub(crate) fn window_mismatch(distance: Unit) -> Error {
    let cause = format!("windows and shifts are times, and the distances are {distance}");
    Error::input(cause).with_help(
        "give --speed in km/h, such as --speed 40, or leave the columns out with --ignore",
    )
}

pub(super) fn service_times(
    instance: &mut Instance,
    unit: Option<Unit>,
) -> Result<Option<Vec<f64>>> {
    let Some(mut times) = instance.needs.service.clone() else {
        return Ok(None);
    };
    let given = instance.needs.service_unit.or(unit);
    match (given, unit) {
        (_, Some(distance)) if !distance.is_time() => {
            return Err(service_mismatch(instance, distance));
        }
        (Some(given), Some(unit)) => times
            .iter_mut()
            .for_each(|time| *time = given.convert(*time, unit)),
        (Some(given), None) => instance.warnings.push(format!(
            "service times in {given} are added as they are to distances with no \
             unit; --speed or --matrix-unit makes both times"
        )),
        (None, _) => {}
    }
    instance.input.note_unit("service", given);
    Ok(Some(times))
}

/// Converts the shifts, and returns the stops' windows.
pub(super) fn windows(
    instance: &mut Instance,
    fleet: &mut [Salesman],
    unit: Option<Unit>,
) -> Result<Vec<Window>> {
    let mut windows = std::mem::take(&mut instance.needs.windows);
    let shifts = fleet.iter().map(|salesman| &salesman.shift);
    if windows.iter().chain(shifts).all(|window| *window == ALWAYS) {
        return Ok(Vec::new());
    }
    match unit {
        Some(unit) if unit.is_time() => {
            instance
                .warnings
                .append(&mut instance.needs.calendar.warnings);
            let shifts = fleet.iter_mut().map(|salesman| &mut salesman.shift);
            for time in windows.iter_mut().chain(shifts).flatten() {
                *time = Unit::Minutes.convert(*time, unit);
            }
        }
        Some(distance) => return Err(window_mismatch(distance)),
        None if instance.needs.calendar.has_clock_times => instance.warnings.push(
            "clock times are set against distances with no unit, as if those were minutes; \
             --speed or --matrix-unit makes both times"
                .to_owned(),
        ),
        None => {}
    }
    Ok(windows)
}

/// A time in the unit of the lengths. With no unit it stays as it is. `what` names such times.
pub(super) fn of_minutes(time: f64, unit: Option<Unit>, what: &str) -> Result<f64> {
    match unit {
        Some(unit) if unit.is_time() => Ok(Unit::Minutes.convert(time, unit)),
        Some(distance) if time.is_normal() => Err(invalid!(
            "{what} are times, and the distances are {distance}"
        )
        .with_help(
            "give --speed in km/h, such as --speed 40, or leave the column out with --ignore",
        )),
        _ => Ok(time),
    }
}

pub(super) fn start(TimeOfDay(minutes): TimeOfDay, unit: Option<Unit>) -> Result<f64> {
    match unit.filter(|unit| unit.is_time()) {
        Some(unit) => Ok(Unit::Minutes.convert(minutes, unit)),
        None => Err(
            invalid!("--start is a time of day, and the lengths are not times")
                .with_help("give --speed, --roads or --matrix-unit"),
        ),
    }
}

pub(super) fn max_length(salesman: &Salesman, unit: Option<Unit>) -> Result<f64> {
    match (salesman.length_unit, unit) {
        (None, _) => Ok(salesman.max_length),
        (Some(given), Some(unit)) if given.is_time() == unit.is_time() => {
            Ok(given.convert(salesman.max_length, unit))
        }
        (Some(given), _) => Err(invalid!(
            "the longest length of salesman {} is in {given}, and lengths are in {}",
            salesman.name,
            unit.map_or("units", Unit::name)
        )
        .with_help("a route has one length, which --speed turns from a distance into a time")),
    }
}
