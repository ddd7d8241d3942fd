//! The input of VROOM: vehicles, jobs, and matrices or locations.

mod entry;
mod places;

use super::File;
use crate::error::Result;
use crate::error::counted;
use crate::instance::input::Input;
use crate::instance::needs::{Demand, LoadKind, Needs};
use crate::instance::resolve::loads::ensure_few;
use crate::instance::vroom::{TASKS, Vroom, VroomVehicle};
use crate::instance::{Instance, Salesman, number_repeated_names};
use crate::model::rules::{ALWAYS, Window};
use crate::model::units::Unit;
use entry::{Entry, UNLIMITED};
use places::{Location, Matrices};
use serde_json::Value;
use std::collections::HashSet;

const ROOT_KEYS: &[&str] = &["vehicles", "jobs", "matrices", "matrix", "options"];
const JOB_KEYS: &[&str] = &[
    "id",
    "description",
    "location",
    "location_index",
    "service",
    "delivery",
    "pickup",
    "amount",
    "skills",
    "time_windows",
];
const VEHICLE_KEYS: &[&str] = &[
    "id",
    "description",
    "type",
    "profile",
    "start",
    "start_index",
    "end",
    "end_index",
    "capacity",
    "skills",
    "time_window",
    "speed_factor",
    "max_tasks",
];
const USUAL_PROFILE: &str = "car";
const DAY: f64 = 86_400.0;

/// None for JSON of another kind.
pub(super) fn read(file: &File<'_>, document: &Value) -> Result<Option<Instance>> {
    let has = |key: &str| document.get(key).is_some();
    if !has("vehicles") || !(has("jobs") || has("shipments")) {
        return Ok(None);
    }
    let root = Entry::new(file.name.to_owned(), document, ROOT_KEYS)?;
    if has("options") {
        // `g` asks for the shapes of the roads, which come anyway.
        let place = format!("{}, `options`", file.name);
        Entry::new(place, root.raw("options"), &["g"])?;
    }
    let vehicles = root.list("vehicles", "vehicle", VEHICLE_KEYS)?;
    let jobs = root.list("jobs", "job", JOB_KEYS)?;
    let profile = one_profile(&vehicles)?;
    let matrices = Matrices::read(file.name, &root, &profile)?;
    matrices.ensure_times(&root, file.hints)?;

    let mut places = Vec::new();
    let salesman = |vehicle| salesman_of(vehicle, &matrices, &mut places);
    let mut fleet: Vec<Salesman> = vehicles.iter().map(salesman).collect::<Result<_>>()?;
    number_repeated_names(&mut fleet);
    let depots = places.len();
    let mut ids: Vec<String> = (1..=depots)
        .map(|number| format!("depot{number}"))
        .collect();
    let mut labels = vec![String::new(); depots];
    let mut service = vec![0.0; depots];
    let mut needs = Needs {
        windows: vec![ALWAYS; depots],
        skills: vec![Vec::new(); depots],
        ..Needs::default()
    };
    let mut seen = HashSet::new();
    for job in &jobs {
        if !seen.insert(job.id()?) {
            return Err(job.error("the `id` is used twice"));
        }
        ids.push(job.id()?);
        labels.push(job.text("description")?);
        let place = matrices.place(job, "location")?;
        places.push(place.ok_or_else(|| job.error("there is no `location` or `location_index`"))?);
        service.push(job.whole("service")?.unwrap_or(0) as f64);
        needs.skills.push(skills_of(job)?);
        let windows: Option<Vec<_>> = job.get("time_windows", "a list of pairs of seconds")?;
        needs.windows.push(match windows.unwrap_or_default()[..] {
            [] => ALWAYS,
            [only] => window_of(job, "time_windows", only)?,
            _ => return Err(job.unmodelled("time_windows", "several windows for one stop")),
        });
    }

    let work = service.iter().sum::<f64>() + matrices.nearest_neighbour_tour(&places);
    let stated = |(vehicle, salesman): (&Entry<'_>, &Salesman)| {
        let (id, description) = (vehicle.id()?, vehicle.text("description")?);
        Ok((salesman.name.clone(), VroomVehicle { id, description }))
    };
    let mut facts = Vroom {
        origin: start_the_clock(&mut needs.windows, &mut fleet, work),
        vehicles: vehicles
            .iter()
            .zip(&fleet)
            .map(stated)
            .collect::<Result<_>>()?,
        ..Vroom::default()
    };
    (needs.demands, facts.pickups) = loads(&vehicles, &jobs, depots, &mut fleet)?;
    let mut instance = matrices.into_instance(&file.source.stem(), ids, &places, &mut facts)?;
    let content = format!(
        "{} and {}",
        counted(jobs.len(), "job", "jobs"),
        counted(fleet.len(), "vehicle", "vehicles")
    );
    instance.input = Input::new(file.name, "the input of VROOM", content);
    instance.warnings = warnings(&fleet, &profile, file.hints.has_roads);
    let has_labels = labels.iter().any(|label| !label.is_empty());
    instance.labels = has_labels.then_some(labels);
    needs.service = service.iter().any(|&time| time > 0.0).then_some(service);
    needs.service_unit = Some(Unit::Seconds);
    instance.needs = needs;
    instance.fleet = Some(fleet);
    instance.defaults.may_stay_home = true;
    instance.defaults.sums_travel = true;
    instance.defaults.drops_stranded = true;
    instance.input.vroom = Some(facts.into());
    Ok(Some(instance))
}

fn one_profile(vehicles: &[Entry<'_>]) -> Result<String> {
    let profile = |vehicle: &Entry<'_>| -> Result<String> {
        let stated = Some(vehicle.text("profile")?).filter(|name| !name.is_empty());
        Ok(stated.unwrap_or_else(|| USUAL_PROFILE.to_owned()))
    };
    let first = profile(&vehicles[0])?;
    for vehicle in vehicles {
        if profile(vehicle)? != first {
            return Err(vehicle
                .unmodelled("profile", "several networks of roads")
                .with_help("give all one profile, and the slower ones a `speed_factor`"));
        }
    }
    Ok(first)
}

/// A bare number would be taken for the name of a vehicle.
fn skills_of(entry: &Entry<'_>) -> Result<Vec<String>> {
    let skills = entry.wholes("skills")?;
    Ok(skills.iter().map(|skill| format!("#{skill}")).collect())
}

/// In seconds.
fn window_of(entry: &Entry<'_>, key: &str, [earliest, latest]: [u64; 2]) -> Result<Window> {
    if latest < earliest {
        return Err(entry.error(format!(
            "`{key}` ends at {latest}, before it begins at {earliest}"
        )));
    }
    Ok(match latest as f64 {
        UNLIMITED => [earliest as f64, f64::INFINITY],
        latest => [earliest as f64, latest],
    })
}

/// Adds his start and his end to `depots`, unless they are there.
fn salesman_of(
    vehicle: &Entry<'_>,
    matrices: &Matrices,
    depots: &mut Vec<Location>,
) -> Result<Salesman> {
    let mut node_of = |place: Location| {
        let known = depots.iter().position(|known| *known == place);
        known.unwrap_or_else(|| {
            depots.push(place);
            depots.len() - 1
        })
    };
    let start = matrices.place(vehicle, "start")?.map(&mut node_of);
    let end = matrices.place(vehicle, "end")?.map(&mut node_of);
    if start.or(end).is_none() {
        return Err(vehicle.error("there is neither a `start` nor an `end`"));
    }
    let factor: f64 = vehicle.get("speed_factor", "a number")?.unwrap_or(1.0);
    if !(0.01..=5.0).contains(&factor) {
        return Err(vehicle.error("`speed_factor` is not a number from 0.01 to 5"));
    }
    let shift = vehicle.get("time_window", "a pair of seconds")?;
    Ok(Salesman {
        name: vehicle.id()?,
        // VROOM multiplies times by whole hundredths.
        speed_factor: 100.0 / (100.0 / factor).round(),
        shift: shift.map_or(Ok(ALWAYS), |shift| window_of(vehicle, "time_window", shift))?,
        skills: skills_of(vehicle)?,
        ..Salesman::between(start, end)
    })
}

/// Turns seconds, which may be Unix times, into minutes from a midnight. Returns that midnight.
/// Who may leave at any time gets enough days before the first given time for all the `work`.
fn start_the_clock(windows: &mut [Window], fleet: &mut [Salesman], work: f64) -> f64 {
    let may_leave_early = fleet.iter().any(|salesman| salesman.shift[0] == 0.0);
    let shifts = fleet.iter_mut().map(|salesman| &mut salesman.shift);
    let mut times: Vec<&mut f64> = windows.iter_mut().chain(shifts).flatten().collect();
    times.retain(|time| **time > 0.0 && time.is_finite());
    let first = times.iter().map(|time| **time).reduce(f64::min);
    let day = (first.unwrap_or(0.0) / DAY).floor();
    let lead = f64::from(may_leave_early) * (1.0 + (work / DAY).floor());
    let origin = DAY * (day - lead).max(0.0);
    for time in times {
        *time = (*time - origin) / 60.0;
    }
    origin
}

/// Gives the fleet its capacities. Returns the demands, and for each dimension whether it is picked
/// up.
fn loads(
    vehicles: &[Entry<'_>],
    jobs: &[Entry<'_>],
    depots: usize,
    fleet: &mut [Salesman],
) -> Result<(Vec<Demand>, Vec<bool>)> {
    let size = vehicles[0].wholes("capacity")?.len();
    ensure_few(size)?;
    let amounts = |entry: &Entry<'_>, key: &str, may_lack: bool| match entry.wholes(key)? {
        own if own.len() == size || (may_lack && own.is_empty()) => Ok(own),
        own => Err(entry.error(format!(
            "`{key}` has {}, and the first vehicle's `capacity` has {size}",
            counted(own.len(), "number", "numbers")
        ))),
    };
    let load_kind = |kind: usize| match size {
        1 => LoadKind::named(""),
        _ => LoadKind::named(&(kind + 1).to_string()),
    };
    let mut demands = vec![vec![0.0; depots + jobs.len()]; size];
    let mut pickups = vec![None; size];
    for (job, node) in jobs.iter().zip(depots..) {
        // `amount` is the older word for `delivery`, and counts only alone.
        let is_old = job.raw("delivery").is_null() && job.raw("pickup").is_null();
        let keys: &[&str] = match is_old {
            true => &["amount"],
            false => &["delivery", "pickup"],
        };
        for key in keys {
            let amounts = amounts(job, key, true)?.into_iter().enumerate();
            for (kind, amount) in amounts.filter(|&(_, amount)| amount > 0) {
                if *pickups[kind].get_or_insert(*key == "pickup") != (*key == "pickup") {
                    return Err(job.unmodelled(key, "pickups and deliveries of one kind of load"));
                }
                demands[kind][node] = amount as f64;
            }
        }
    }
    let demand = |(kind, amounts)| Demand::new(load_kind(kind), amounts);
    let mut demands: Vec<Demand> = demands.into_iter().enumerate().map(demand).collect();
    for (vehicle, Salesman { capacities, .. }) in vehicles.iter().zip(fleet) {
        let own = amounts(vehicle, "capacity", false)?.into_iter().enumerate();
        capacities.extend(own.map(|(kind, amount)| (load_kind(kind), amount as f64)));
        if let Some(most) = vehicle.whole("max_tasks")?
            && most < jobs.len() as u64
        {
            capacities.push((LoadKind::named(TASKS), most as f64));
            if demands.len() == size {
                let ones = [vec![0.0; depots], vec![1.0; jobs.len()]].concat();
                demands.push(Demand::new(LoadKind::named(TASKS), ones));
            }
        }
    }
    let pickups = pickups.into_iter().map(Option::unwrap_or_default);
    Ok((demands, pickups.collect()))
}

fn warnings(fleet: &[Salesman], profile: &str, has_roads: bool) -> Vec<String> {
    let moves = |salesman: &&Salesman| {
        salesman.start.and(salesman.end).is_some() && salesman.start != salesman.end
    };
    let idle = fleet.iter().find(moves).map(|salesman| {
        format!(
            "vehicle {} goes from its start to its end even with no job, \
             and in VROOM it would then count for nothing",
            salesman.name
        )
    });
    let other = (has_roads && profile != USUAL_PROFILE).then(|| {
        format!("the `profile` is `{profile}`, and the server of --roads must be one for that")
    });
    idle.into_iter().chain(other).collect()
}
