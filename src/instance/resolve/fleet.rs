//! The salesmen: those that are listed, or a number of them at one depot.

use crate::error::{Result, bail, invalid};
use crate::instance::{Instance, Salesman, Settings};
use crate::model::Objective;
use crate::model::fleet::{CityBounds, MAX_SALESMEN};
use crate::model::profile::Profile;
use crate::model::rules::{Vehicle, lenient};
use std::collections::HashSet;

/// Checks the salesmen that the user listed, and numbers those who have no name.
pub(super) fn checked(
    mut fleet: Vec<Salesman>,
    instance: &Instance,
    wanted: &Settings,
) -> Result<Vec<Salesman>> {
    if let Some(salesmen) = wanted.count().filter(|&salesmen| salesmen != fleet.len()) {
        return Err(invalid!(
            "--salesmen is {salesmen}, but the fleet file lists {}",
            fleet.len()
        )
        .with_help("leave out --salesmen: the fleet file sets the number"));
    }
    if fleet.is_empty() {
        bail!("a fleet needs a salesman");
    }
    let mut names = HashSet::new();
    for (salesman, number) in fleet.iter_mut().zip(1usize..) {
        if salesman.name.is_empty() {
            salesman.name = number.to_string();
        }
        let repeated =
            || (!names.insert(salesman.name.clone())).then(|| "the name is used twice".to_owned());
        if let Some(cause) = salesman.error(instance.len()).or_else(repeated) {
            bail!("salesman {}: {cause}", salesman.name);
        }
    }
    Ok(fleet)
}

pub(super) fn ensure_reloads_at_depots(
    fleet: &[Salesman],
    instance: &Instance,
    is_city: &[bool],
) -> Result<()> {
    for Salesman { name, duty, .. } in fleet {
        if let Some(reload) = duty.reloads.iter().find(|own| is_city[own.depot]) {
            let id = &instance.ids[reload.depot];
            return Err(invalid!(
                "salesman {name} reloads at `{id}`, which is a stop and no depot"
            )
            .with_help("mark it in a column `depot`, or list it in --depots"));
        }
    }
    Ok(())
}

/// Leaves out those whose shift is too short for the way from their start to their end, unless that
/// is everyone. Returns a warning for each.
pub(super) fn drop_stranded(
    fleet: &mut Vec<Vehicle>,
    common: &Profile,
    profiles: &[Profile],
) -> Vec<String> {
    let is_stranded = |own: &Vehicle| {
        let profile = own.duty.profile.map_or(common, |index| &profiles[index]);
        own.start.zip(own.end).is_some_and(|(start, end)| {
            own.shift[0] + profile.duration(start, end) / own.speed_factor > lenient(own.shift[1])
        })
    };
    if fleet.iter().all(is_stranded) {
        return Vec::new();
    }
    let warning = |Vehicle { name, .. }| {
        format!(
            "vehicle {name} cannot get from its start to its end in its time, and stays at home"
        )
    };
    fleet
        .extract_if(.., |own| is_stranded(own))
        .map(warning)
        .collect()
}

pub(super) fn at_one_depot(instance: &Instance, wanted: &Settings) -> Result<Vec<Salesman>> {
    let depot = instance.defaults.depot.unwrap_or(0);
    let salesmen = match wanted.count().or(instance.defaults.salesmen) {
        _ if wanted.wants_fewest() => most_at_once(
            MAX_SALESMEN.min(instance.len() - 1),
            instance.len() - 1,
            wanted,
        ),
        Some(salesmen) => salesmen,
        None if wanted.vrp => as_many_as_help(instance, wanted)?,
        None => 1,
    };
    // Checked here too, so that an absurd number is refused before it is allocated.
    city_bounds(instance, instance.len() - 1, salesmen, wanted)?;
    Ok((1..=salesmen)
        .map(|number| Salesman::at(depot).named(number.to_string()))
        .collect())
}

/// Where the fewest are to be found, no more need be tried than can each have their fewest cities.
pub(super) fn most_at_once(salesmen: usize, cities: usize, wanted: &Settings) -> usize {
    match wanted.min_cities.filter(|_| wanted.wants_fewest()) {
        Some(fewest @ 1..) => salesmen.min((cities / fewest).max(1)),
        _ => salesmen,
    }
}

fn as_many_as_help(instance: &Instance, wanted: &Settings) -> Result<usize> {
    if wanted.min_cities.is_some_and(|fewest| fewest > 0) {
        return Err(
            invalid!("--min-cities needs a number of salesmen, and the file gives none")
                .with_help("give --salesmen"),
        );
    }
    let limits = [
        wanted.capacity,
        wanted.max_length,
        instance.defaults.latest_end,
    ];
    let one_will_do = limits.iter().all(Option::is_none)
        && instance.needs.windows.is_empty()
        && wanted.max_cities.is_none()
        && wanted.objective == Some(Objective::MinSum)
        && !wanted.open;
    Ok(if one_will_do {
        1
    } else {
        MAX_SALESMEN.min(instance.len() - 1)
    })
}

pub(super) fn city_bounds(
    instance: &Instance,
    cities: usize,
    salesmen: usize,
    wanted: &Settings,
) -> Result<CityBounds> {
    let (min, max) = (wanted.min_cities.unwrap_or(1), wanted.max_cities);
    let has_prizes = wanted.objective == Some(Objective::Cost)
        && instance.needs.tasks.iter().any(|own| own.prize > 0.0);
    CityBounds::new(
        cities,
        salesmen,
        min,
        max,
        wanted.allow_unserved || has_prizes,
    )
}
