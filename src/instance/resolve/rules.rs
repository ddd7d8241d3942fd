//! What binds the stops and the salesmen, from what the instance and the settings each say.

use super::{duties, loads, tasks, units};
use crate::error::{Result, bail};
use crate::instance::{Instance, Salesman, Settings};
use crate::model::rules::{ALWAYS, Rule, Rules, Vehicle, Window};
use crate::model::units::Unit;

/// Takes the needs out of the instance. `unit` is that of the lengths.
pub(super) fn resolve(
    instance: &mut Instance,
    mut fleet: Vec<Salesman>,
    is_city: &[bool],
    wanted: &Settings,
    unit: Option<Unit>,
) -> Result<(Rules, Vec<Vehicle>)> {
    let (mut loads, capacities) = loads::resolve(instance, &fleet, wanted.capacity)?;
    let mut windows = units::windows(instance, &mut fleet, unit)?;
    let (tasks, of_tasks) = tasks::resolve(instance, is_city, wanted, unit)?;
    let mut skills = required_skills(instance, &mut fleet);
    let has_own_start = Vec::from_iter(fleet.iter().map(|salesman| salesman.shift[0] > 0.0));
    let longest = wanted.max_length.unwrap_or(f64::INFINITY);
    let last_opening = windows.iter().map(|own| own[0]).fold(0.0, f64::max);
    let has_task_times = [Rule::SeveralWindows, Rule::Releases]
        .iter()
        .any(|rule| of_tasks.contains(rule));
    let mut vehicles = Vec::new();
    let closings = Vec::from_iter(fleet.iter().map(|own| hours(&windows, own.start)[1]));
    for ((mut salesman, capacities), &closes) in fleet.into_iter().zip(capacities).zip(&closings) {
        let shift = within_depot_hours(&salesman, &windows, instance.defaults.latest_end)?;
        let mut duty = duties::in_unit(&mut salesman, unit)?;
        for reload in &mut duty.reloads {
            reload.hours = hours(&windows, Some(reload.depot));
        }
        let may_wait = has_task_times || !duty.breaks.is_empty() || closes < last_opening;
        vehicles.push(Vehicle {
            max_length: units::max_length(&salesman, unit)?.min(longest),
            shift,
            latest_departure: match may_wait && closes < shift[1] {
                true => closes,
                false => f64::INFINITY,
            },
            name: salesman.name,
            start: salesman.start,
            end: salesman.end,
            speed_factor: salesman.speed_factor,
            capacities,
            skills: [salesman.skills, salesman.aliases].concat(),
            duty,
        });
    }
    for depot in (0..instance.len()).filter(|&node| !is_city[node]) {
        if let Some(window) = windows.get_mut(depot) {
            *window = ALWAYS;
        }
        let required = skills.get_mut(depot).map(std::mem::take);
        let mut is_needy = required.is_some_and(|required| !required.is_empty());
        for load in &mut loads {
            is_needy |= std::mem::take(&mut load.demands[depot]) > 0.0;
            is_needy |= load.pickups.get_mut(depot).map(std::mem::take) > Some(0.0);
        }
        if is_needy {
            let id = &instance.ids[depot];
            let warning = format!("the demands and skills of depot `{id}` are not counted");
            instance.warnings.push(warning);
        }
    }
    if windows.iter().all(|window| *window == ALWAYS) {
        windows = Vec::new();
    }
    if skills.iter().all(Vec::is_empty) {
        skills = Vec::new();
    }
    let has_times = |Vehicle { shift, duty, .. }: &Vehicle| {
        *shift != ALWAYS
            || !duty.breaks.is_empty()
            || duty.reloads.iter().any(|own| own.hours != ALWAYS)
    };
    let is_timed = has_task_times || !windows.is_empty() || vehicles.iter().any(has_times);
    let start = wanted.start.map(|start| units::start(start, unit));
    let start = start.transpose()?;
    if start.is_some() && !has_own_start.contains(&false) {
        let warning = "--start has no effect, since each salesman has a shift of his own";
        instance.warnings.push(warning.to_owned());
    }
    for ((vehicle, has_own_start), closes) in vehicles.iter_mut().zip(has_own_start).zip(closings) {
        let Vehicle { name, shift, .. } = vehicle;
        if is_timed && !has_own_start {
            shift[0] = shift[0].max(start.unwrap_or(0.0));
        }
        if shift[0] > shift[1] {
            bail!("--start is after the end of the shift of salesman {name}");
        }
        if shift[0] > closes {
            bail!("--start is after the depot of salesman {name} closes");
        }
    }
    let rules = Rules {
        loads,
        windows,
        skills,
        tasks,
        of_tasks,
        is_setup_in_window: instance.defaults.is_setup_in_window,
        allows_unserved: wanted.allow_unserved,
        is_timed,
        start: start.filter(|_| !is_timed),
        replanned: None,
    };
    Ok((rules, vehicles))
}

/// The skills of each stop, and the name of the salesman that it is tied to. Where the fleet has
/// numbers as skills, they get a `#`, so that no salesman has one by his own number.
fn required_skills(instance: &mut Instance, fleet: &mut [Salesman]) -> Vec<Vec<String>> {
    let mut required = std::mem::take(&mut instance.needs.skills);
    let is_number = |skill: &str| skill.parse::<u64>().is_ok();
    let held = || fleet.iter().flat_map(|own| &own.skills);
    if held().any(|own| is_number(own)) && fleet.iter().any(|own| is_number(&own.name)) {
        let lists = fleet
            .iter_mut()
            .map(|own| &mut own.skills)
            .chain(&mut required);
        lists
            .flatten()
            .filter(|own| is_number(own))
            .for_each(|own| own.insert(0, '#'));
    }
    let salesmen = std::mem::take(&mut instance.needs.salesmen);
    required.resize(required.len().max(salesmen.len()), Vec::new());
    required
        .iter_mut()
        .zip(salesmen)
        .for_each(|(own, name)| own.extend(name));
    required
}

fn hours(windows: &[Window], node: Option<usize>) -> Window {
    *node.and_then(|node| windows.get(node)).unwrap_or(&ALWAYS)
}

fn within_depot_hours(
    salesman: &Salesman,
    windows: &[Window],
    latest_end: Option<f64>,
) -> Result<Window> {
    let [opens, closes] = hours(windows, salesman.start);
    let earliest = salesman.shift[0].max(opens);
    let latest = salesman.shift[1].min(hours(windows, salesman.end)[1]);
    let latest = latest.min(latest_end.unwrap_or(f64::INFINITY));
    if earliest > latest.min(closes) {
        bail!(
            "the shift of salesman {} lies outside the hours of his depot",
            salesman.name
        );
    }
    Ok([earliest, latest])
}
