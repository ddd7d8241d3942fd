//! What the stops of a table ask for: a day, a window, room, skills and a salesman.

use crate::error::{Error, Result, bail, invalid};
use crate::instance::needs::{Calendar, DAY, Demand, Needs, days_between};
use crate::instance::stop::amount_error;
use crate::model::task::Task;
use crate::model::units::Unit;
use crate::read::mapping::Mapping;
use crate::read::mapping::roles::{Certainty, Kind, Role};
use crate::read::mapping::schedule::Schedule;
use itertools::Itertools;

/// Keeps the rows of the day that is planned, and counts their times from its midnight. A round may
/// run on into the next day.
pub(super) fn of_one_day(
    mapping: &mut Mapping<'_>,
    calendar: &mut Calendar,
    is_timed: bool,
) -> Result<Vec<Schedule>> {
    let mut schedules = mapping.schedules(calendar, is_timed).unwrap_or_default();
    let days = Schedule::days(&schedules);
    let (Some(&first), Some(&last), name) = (days.first(), days.last(), mapping.table.name())
    else {
        return Ok(schedules);
    };
    calendar.day = mapping.hints.day.or(Some(first));
    if let Some(day) = mapping.hints.day {
        if !days.contains(&day) {
            bail!("{name} has no stop on {day}; its days run from {first} to {last}");
        }
        let is_kept = |own: &Schedule| own.day.is_none_or(|own| own == day);
        let rows = std::mem::take(&mut mapping.rows).into_iter().zip(schedules);
        (mapping.rows, schedules) = rows.filter(|own| is_kept(&own.1)).unzip();
        return Ok(schedules);
    }
    let offset = |own: &Schedule| own.day.map(|day| DAY * days_between(first, day));
    let openings = schedules
        .iter()
        .filter_map(|own| Some(offset(own)? + own.windows[0][0]));
    let (soonest, latest) = openings.minmax().into_option().unwrap_or_default();
    let Some(row) = schedules
        .iter()
        .position(|own| own.day == Some(last) && last > first)
    else {
        return Ok(schedules);
    };
    let (row, is_one_round) = (mapping.rows[row], latest - soonest < DAY);
    let cause = format!("this stop is on {last}, and others are on another day, {first}");
    let help = format!("--day {first} plans one day");
    if is_one_round {
        mapping.warnings.push(format!(
            "{}: {cause}, so one round runs through the night; {help}",
            row.place()
        ));
        for schedule in &mut schedules {
            let later = offset(schedule).unwrap_or(0.0);
            schedule
                .windows
                .iter_mut()
                .flatten()
                .chain([&mut schedule.latest_end])
                .chain(Some(&mut schedule.release).filter(|own| **own > 0.0))
                .for_each(|time| *time += later);
        }
    } else if mapping.certainty(Role::Date) > Some(Certainty::Given) {
        mapping.warnings.push(format!(
            "{}: {cause}, and all are planned as one day; {help}",
            row.place()
        ));
        calendar.day = None;
    } else {
        mapping.refuse(row.error(cause).with_help(format!(
            "{help}; for one long round, write the next day's times as 32:30"
        )));
    }
    Ok(schedules)
}

pub(super) fn read(mapping: &mut Mapping<'_>, schedules: Vec<Schedule>, needs: &mut Needs) {
    windows(mapping, schedules, needs);
    needs.skills = mapping.skills(Role::Requires);
    if let Some(index) = mapping.column(Role::Salesman) {
        needs.salesmen = mapping.read(index, String::clone, |_, row| {
            Ok(row.cell(index).to_owned())
        });
        if mapping.certainty(Role::Salesman) > Some(Certainty::Clear) {
            needs.guessed.push("salesman");
        }
    }
    for index in mapping.all_of(Role::Demand) {
        let check = |amount: f64| {
            let error = Error::input(amount_error("demand", amount)?);
            Some(if amount < 0.0 {
                error.with_help("write what is taken on board in a column `pickup`")
            } else {
                error
            })
        };
        let before = mapping.warnings.len();
        let amounts = mapping.tentatively(|mapping| mapping.amounts(index, check));
        let amounts = amounts.map(|all| all.into_iter().map(Option::unwrap_or_default).collect());
        let mut load_kind = mapping.load_kind(index);
        if needs
            .demands
            .iter()
            .any(|other| other.load_kind.name == load_kind.name)
        {
            load_kind.name = format!("{}_{}", load_kind.name, index + 1)
                .trim_start_matches('_')
                .to_owned();
        }
        let warnings = mapping.warnings.split_off(before);
        needs.demands.push(Demand {
            load_kind,
            amounts,
            pickups: Vec::new(),
            warnings,
        });
    }
    pickups(mapping, needs);
    // A demand's faults count only if a capacity limits it, but a run that fails anyway tells them.
    if mapping.has_faults() {
        let errors = needs
            .demands
            .iter()
            .filter_map(|demand| demand.amounts.clone().err());
        errors.for_each(|error| mapping.refuse(error));
    }
}

/// A pickup shares the capacity with the demand of its name, or with the only one if it has no name.
fn pickups(mapping: &mut Mapping<'_>, needs: &mut Needs) {
    for index in mapping.all_of(Role::Pickup) {
        let amounts = mapping.amounts(index, |amount| {
            amount_error("pickup", amount).map(Error::input)
        });
        let (own, demands) = (mapping.load_kind(index), &mut needs.demands);
        let is_alike = |other: &Demand| {
            let other = &other.load_kind;
            own.name.is_empty()
                || other.name.is_empty()
                || (own.quantity().is_some() && own.quantity() == other.quantity())
        };
        let named = demands
            .iter()
            .position(|other| other.load_kind.name == own.name);
        let is_alone = mapping.all_of(Role::Pickup).len() == 1
            || !own.name.is_empty() && own.quantity().is_some();
        let alike = demands
            .iter()
            .positions(is_alike)
            .exactly_one()
            .ok()
            .filter(|_| is_alone);
        let title = mapping.title(index).to_owned();
        if named.or(alike).is_none() && own.name.is_empty() && !demands.is_empty() {
            let error = invalid!(
                "{}: it is not clear which demand `{title}` shares its capacity with",
                mapping.table.name()
            );
            mapping.refuse(error.with_help("call the columns demand_NAME and pickup_NAME"));
        }
        let kind = named.or(alike).unwrap_or(demands.len());
        if kind == demands.len() {
            demands.push(Demand::new(own.clone(), vec![0.0; amounts.len()]));
        }
        let units = own.unit.zip(demands[kind].load_kind.unit);
        match units
            .map_or(Some(1.0), |(from, into)| from.convert(1.0, into))
            .filter(|_| demands[kind].pickups.is_empty())
        {
            Some(factor) => {
                demands[kind].pickups = amounts
                    .into_iter()
                    .map(|own| factor * own.unwrap_or(0.0))
                    .collect()
            }
            None => {
                let error = invalid!(
                    "{}: `{title}` does not go with `{}`",
                    mapping.table.name(),
                    demands[kind].load_kind.title
                );
                mapping.refuse(error.with_help("give each demand one pickup, in the same unit"));
            }
        }
    }
}

fn windows(mapping: &mut Mapping<'_>, schedules: Vec<Schedule>, needs: &mut Needs) {
    let is_time =
        |index: &usize| matches!(mapping.role(*index).map(Role::kind), Some(Kind::Time(_)));
    let indices = (0..mapping.columns.len()).filter(is_time).collect_vec();
    let Some(&first) = indices.first() else {
        return;
    };
    if indices.iter().all(|&own| {
        mapping.columns[own]
            .role
            .is_some_and(|role| role.1 > Certainty::Clear)
    }) {
        needs.guessed.push("window");
    }
    for (node, schedule) in schedules.into_iter().enumerate() {
        let service = needs.service.as_ref().map_or(0.0, |times| times[node]);
        let service = needs
            .service_unit
            .map_or(service, |unit| unit.convert(service, Unit::Minutes));
        let in_time = |&[earliest, latest]: &[f64; 2]| {
            Some([earliest, latest.min(schedule.latest_end - service)])
                .filter(|own| own[0] <= own[1])
        };
        let (row, windows) = (
            mapping.rows[node],
            Vec::from_iter(schedule.windows.iter().filter_map(in_time)),
        );
        if windows.is_empty() {
            mapping.fault(row, first, || {
                row.error_at(first, "the service does not fit before its latest end")
            });
        }
        let mut task = Task {
            release: schedule.release,
            ..Task::default()
        };
        needs.windows.push(task.set_windows(windows));
        if task != Task::default() {
            needs.tasks.resize(mapping.rows.len(), Task::default());
            needs.tasks[node] = task;
        }
    }
}
