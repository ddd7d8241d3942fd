//! The columns for a salesman's limits, costs, reloads, breaks and profile.

use super::depot_in;
use crate::error::{Error, Result};
use crate::instance::needs::DAY;
use crate::instance::{Instance, Salesman};
use crate::model::duty::Break;
use crate::model::rules::Window;
use crate::model::units::Unit;
use crate::read::mapping::Mapping;
use crate::read::mapping::roles::{Certainty, Role};
use crate::read::values::words::{self, yes_or_no};
use itertools::Itertools;

type Setter = fn(Salesman, f64) -> Salesman;

/// All but the breaks. The salesmen have their starts.
pub(super) fn read(mapping: &mut Mapping<'_>, fleet: &mut [Salesman], instance: &mut Instance) {
    let costs: [(Role, Setter); 3] = [
        (Role::FixedCost, Salesman::fixed_cost),
        (Role::CostPerKm, Salesman::cost_per_km),
        (Role::CostPerHour, Salesman::cost_per_hour),
    ];
    for (role, set) in costs {
        update(fleet, mapping.figures(role), set);
    }
    let times: [(Role, Setter); 2] = [
        (Role::MaxTravelTime, Salesman::max_travel_time),
        (Role::ReloadTime, Salesman::reload_time),
    ];
    for (role, set) in times {
        update(fleet, mapping.minutes(role, false), |own, times| {
            set(own, times[0])
        });
    }
    if let Some(index) = mapping.column(Role::MaxStops) {
        let check = |most: f64| {
            (most < 0.0 || most.fract() != 0.0).then(|| {
                Error::input(format!(
                    "the most stops, {most}, are not a whole number of 0 or more"
                ))
            })
        };
        update(fleet, mapping.amounts(index, check), |own, most| {
            own.max_stops(most as usize)
        });
    }
    if let Some(index) = mapping.column(Role::MaxDistance) {
        let distances = super::longest_lengths(mapping, index, instance.unit);
        update(fleet, distances, |mut own, (most, unit)| match unit {
            // Under `range` there may be hours.
            Some(time) if time.is_time() => {
                (own.max_length, own.length_unit) = (most, unit);
                own
            }
            _ => own.max_distance(unit.map_or(most, |unit| unit.convert(most, Unit::Km))),
        });
    }
    if let Some(index) = mapping.column(Role::Profile) {
        let names = mapping.read(index, String::clone, |_, row| {
            Ok(row.cell(index).to_owned())
        });
        update(fleet, names, Salesman::profile);
    }
    if let Some(index) = mapping.column(Role::Reload) {
        reloads(mapping, index, fleet, instance);
    }
}

/// Changes each salesman whose cell has a value.
fn update<T>(
    fleet: &mut [Salesman],
    values: Vec<Option<T>>,
    set: impl Fn(Salesman, T) -> Salesman,
) {
    for (salesman, value) in fleet.iter_mut().zip(values) {
        if let Some(value) = value {
            *salesman = set(salesman.clone(), value);
        }
    }
}

fn reloads(
    mapping: &mut Mapping<'_>,
    index: usize,
    fleet: &mut [Salesman],
    instance: &mut Instance,
) {
    let terminals = fleet
        .iter()
        .flat_map(|own| [own.start, own.end])
        .flatten()
        .collect_vec();
    let mut starts = mapping
        .rows
        .iter()
        .map(|row| row.line)
        .zip(fleet.iter().map(|own| own.start))
        .collect::<std::collections::HashMap<_, _>>();
    let depots = mapping.read(
        index,
        |own: &Vec<(usize, String)>| own.iter().map(|own| &own.1).join("; "),
        |mapping, row| {
            let cell = row.cell(index);
            let whole = depot_in(cell, "reload", instance, mapping.hints).map(|only| vec![only]);
            let nodes = match (whole, yes_or_no(cell)) {
                (Ok(only), _) => Ok(only),
                (_, Some(is_yes)) if cell.parse::<f64>().is_err() => Ok(Vec::from_iter(
                    starts.remove(&row.line).flatten().filter(|_| is_yes),
                )),
                _ => words::list(cell)
                    .iter()
                    .map(|name| instance.depot_named(name))
                    .collect::<Result<Vec<_>>>(),
            };
            let nodes = nodes.map_err(|error| {
                error.within(format!("{}: `reload` names no depot", row.place_of(index)))
            })?;
            let is_depot = |node: &&usize| {
                terminals.contains(node)
                    || instance.depots.contains(node)
                    || instance.defaults.depot == Some(**node)
            };
            match nodes.iter().find(|node| !is_depot(node)) {
                Some(&node) => Err(row
                    .error_at(
                        index,
                        format!(
                            "a reload needs a depot, and `{}` is a stop",
                            instance.ids[node]
                        ),
                    )
                    .with_help("mark it in a column `depot` of the stops, or list it in --depots")),
                None => Ok(nodes
                    .into_iter()
                    .map(|node| (node, instance.ids[node].clone()))
                    .collect()),
            }
        },
    );
    update(fleet, depots, |own, depots| {
        depots
            .into_iter()
            .map(|own| own.0)
            .fold(own, Salesman::reload_at)
    });
}

/// For each row and each of its shifts, the breaks that fall within it. Each window is one break.
pub(super) fn breaks(
    mapping: &mut Mapping<'_>,
    shifts: &[Vec<Window>],
    windows: Vec<Vec<Window>>,
) -> Vec<Vec<Vec<Break>>> {
    if mapping.column(Role::BreakWindow).is_none()
        && mapping.certainty(Role::Break) != Some(Certainty::Given)
    {
        if let Some(index) = mapping.column(Role::Break) {
            let title = mapping.title(index).to_owned();
            mapping.warnings.push(format!("`{title}` plays no part, since a break needs a `break_window` too, such as 11:30-13:30"));
        }
        mapping.release(Role::Break);
    }
    let mut lengths = mapping.minutes(Role::Break, true).into_iter();
    let index = mapping
        .column(Role::BreakWindow)
        .or(mapping.column(Role::Break))
        .unwrap_or(0);
    let mut all = Vec::new();
    for (place, (shifts, windows)) in shifts.iter().zip(windows).enumerate() {
        let (row, lengths) = (mapping.rows[place], lengths.next().flatten());
        let mut own = vec![Vec::new(); shifts.len()];
        let mut cause = match (lengths.as_deref(), windows.len()) {
            (Some([0.0]), _) | (None, 0) | (Some([_]), 1..) => None,
            (None, _) => Some("the break has a window, and no length under `break`"),
            (Some(_), 0) => Some("the break needs a `break_window`, such as 11:30-13:30"),
            (Some(lengths), count) => {
                (lengths.len() != count).then_some("each break needs one length and one window")
            }
        };
        let pauses = windows
            .into_iter()
            .zip(lengths.unwrap_or_default().into_iter().cycle());
        for (window, length) in pauses
            .filter(|own| own.1 > 0.0)
            .sorted_by(|a, b| a.0[0].total_cmp(&b.0[0]))
        {
            let mut is_within = shifts.is_empty();
            for (shift, own) in shifts.iter().zip(&mut own) {
                // In a night shift, it may be that of the next morning.
                let mut days = [window, window.map(|time| time + DAY)].into_iter();
                let fitting = days.find(|own| {
                    own[1] >= shift[0]
                        && own[0] <= shift[1]
                        && (*own == window || shift[1].is_finite())
                });
                own.extend(fitting.map(|window| Break::if_working(length, window)));
                own.sort_by(|a, b| a.span()[0].total_cmp(&b.span()[0]));
                is_within |= fitting.is_some();
            }
            cause = cause.or((!is_within).then_some("the break lies outside the shift"));
        }
        if let Some(cause) = cause {
            mapping.fault(row, index, || row.error_at(index, cause));
        }
        all.push(own);
    }
    all
}
