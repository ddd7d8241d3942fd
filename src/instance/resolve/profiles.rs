//! Gives each salesman the costs of the profile that he names.

use crate::error::{Error, Result, bail, invalid};
use crate::instance::profiles::NamedProfile;
use crate::instance::vroom::USUAL_PROFILE;
use crate::instance::{Instance, Salesman};
use crate::model::profile::{Distances, EdgeWeights, Profile};
use crate::model::units::Unit;
use itertools::Itertools;
use std::sync::Arc;

/// Leaves in the instance the profiles that are in use, and makes the least of them its own costs.
/// Where all share one, that alone becomes its costs.
pub(super) fn choose(instance: &mut Instance, fleet: &mut [Salesman]) -> Result<()> {
    let mut all = std::mem::take(&mut instance.profiles);
    let names = || {
        fleet
            .iter()
            .map(|own| own.profile.as_ref().map(|name| name.to_lowercase()))
    };
    let is_sole = names().all_equal() && (instance.is_joined || instance.input.vroom.is_some());
    if all.is_empty() && (is_sole || names().all(|name| name.is_none())) {
        return Ok(());
    }
    if !instance.has_only_profiles {
        all.extend(instance.as_profile(""));
    }
    let mut used: Vec<usize> = Vec::new();
    for salesman in fleet.iter_mut() {
        let name = salesman.profile.as_deref().unwrap_or_default();
        let known = all
            .iter()
            .position(|own| own.name.to_lowercase() == name.to_lowercase());
        // A vehicle of VROOM's that names no profile is a car.
        let usual = all.iter().position(|own| own.name.is_empty());
        let Some(index) =
            known.or(usual.filter(|_| name == USUAL_PROFILE && instance.input.vroom.is_some()))
        else {
            if name.is_empty() && all.is_empty() {
                continue;
            }
            return Err(unknown(salesman, &all));
        };
        let place = used.iter().position(|&own| own == index);
        salesman.duty.profile = Some(place.unwrap_or(used.len()));
        used.extend(place.is_none().then_some(index));
    }
    let idle = all.iter().enumerate().filter(|own| !used.contains(&own.0));
    for (_, NamedProfile { name, .. }) in idle.filter(|_| instance.input.vroom.is_none()) {
        instance.warnings.push(match &name[..] {
            "" => "each salesman has a profile, so the costs with no name are not used".to_owned(),
            _ => format!("no salesman has the profile `{name}`, so its costs are not used"),
        });
    }
    let mut chosen = Vec::from_iter(used.into_iter().map(|index| all[index].clone()));
    let unit = chosen[0].unit;
    chosen.iter_mut().try_for_each(|own| convert(own, unit))?;
    let mut least = chosen[0].cells.clone();
    for own in &chosen[1..] {
        let cells = Arc::make_mut(&mut least).iter_mut().zip(own.cells.iter());
        cells.for_each(|(least, &own)| *least = least.min(own));
    }
    let is_joined = instance.is_joined || instance.has_only_profiles;
    instance.take_costs(least, unit);
    instance.is_joined = is_joined;
    instance.roads = chosen.iter().find_map(|own| own.roads.clone());
    instance.metres = None;
    match &chosen[..] {
        [only] if only.tolls.is_none() => {
            instance.metres.clone_from(&only.metres);
            fleet.iter_mut().for_each(|own| own.duty.profile = None);
        }
        _ => instance.profiles = chosen,
    }
    Ok(())
}

fn unknown(salesman: &Salesman, all: &[NamedProfile]) -> Error {
    let names = all.iter().filter(|own| !own.name.is_empty());
    let names = names.map(|own| format!("`{}`", own.name)).join(", ");
    let Some(profile) = &salesman.profile else {
        return invalid!(
            "salesman {} has no profile, and all costs have a name",
            salesman.name
        )
        .with_help(format!("give him one of {names} under `profile`"));
    };
    let known = if names.is_empty() {
        names
    } else {
        format!("; there are {names}")
    };
    invalid!("salesman {} has the profile `{profile}`, which has no matrix{known}", salesman.name)
        .with_help(format!(
            "give --matrix {profile}=FILE or --roads {profile}=URL, or leave the column out with --ignore"
        ))
}

fn convert(profile: &mut NamedProfile, into: Option<Unit>) -> Result<()> {
    match (profile.unit, into) {
        (from, into) if from == into => {}
        (Some(from), Some(into)) if from.is_time() == into.is_time() => {
            let cells = Arc::make_mut(&mut profile.cells).iter_mut();
            cells.for_each(|cell| *cell = from.convert(*cell, into));
        }
        (from, into) => {
            let [from, into] = [from, into].map(|unit| unit.map_or("no unit", Unit::name));
            bail!(
                "the costs of the profile `{}` have {from}, and others have {into}",
                profile.name
            );
        }
    }
    Ok(())
}

/// The model's profiles, which go at the pace of the common one.
pub(super) fn resolve(instance: &Instance, common: &Profile) -> Arc<[Profile]> {
    let own = |named: &NamedProfile| Profile {
        weights: EdgeWeights::Matrix(named.cells.clone()),
        distances: named
            .metres
            .clone()
            .map_or(common.distances.clone(), Distances::Matrix),
        tolls: named.tolls.clone(),
        ..common.clone()
    };
    instance.profiles.iter().map(own).collect()
}
