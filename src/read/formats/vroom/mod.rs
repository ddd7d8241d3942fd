//! The input of VROOM: vehicles, jobs and shipments, and matrices or locations.

mod entry;
pub(crate) mod foreign;
mod places;
mod tasks;
mod vehicles;

use super::File;
use crate::error::{Result, counted};
use crate::instance::input::Input;
use crate::instance::needs::{Demand, LoadKind, Needs};
use crate::instance::resolve::loads::ensure_few;
use crate::instance::vroom::{USUAL_PROFILE, Vroom};
use crate::instance::{Instance, Salesman, number_repeated_names};
use crate::model::rules::{ALWAYS, TASKS};
use crate::model::task::Task;
use crate::model::units::Unit;
use crate::read::Hints;
use entry::Entry;
use itertools::{Itertools, chain, repeat_n};
use places::Matrices;
use serde_json::Value;
use tasks::Stop;

const ROOT_KEYS: &[&str] = &[
    "vehicles",
    "jobs",
    "shipments",
    "matrices",
    "matrix",
    "options",
];
const DAY: f64 = 86_400.0;

pub(crate) fn is_request(document: &Value) -> bool {
    let has = |key: &str| document.get(key).is_some();
    has("vehicles") && (has("jobs") || has("shipments"))
}

/// None for JSON of another kind.
pub(super) fn read(file: &File<'_>, document: &Value) -> Result<Option<Instance>> {
    let read = || of_request([file.name, &file.source.stem()], document, file.hints);
    is_request(document).then(read).transpose()
}

/// `file` is what messages call it.
pub(crate) fn of_request(
    [file, name]: [&str; 2],
    document: &Value,
    hints: &Hints,
) -> Result<Instance> {
    let root = Entry::new(file.to_owned(), document, ROOT_KEYS)?;
    // `g` asks for the shapes of the roads, which come anyway.
    root.part("options", &["g"])?;
    let vehicles = root.list("vehicles", "vehicle", vehicles::KEYS)?;
    let Some(first) = vehicles.first() else {
        return Err(root.error("`vehicles` is not a list with a vehicle in it"));
    };
    let dimensions = first.wholes("capacity")?.len();
    ensure_few(dimensions)?;
    let profiles: Vec<String> = vehicles.iter().map(vehicles::profile_of).try_collect()?;
    let matrices = Matrices::read(file, &root, profiles.iter().unique())?;
    matrices.ensure_times(&root, hints)?;

    let (mut places, mut fleet, mut types) = (Vec::new(), Vec::new(), Vec::new());
    for vehicle in &vehicles {
        let mut salesman = vehicles::salesman_of(vehicle, &matrices, dimensions, &mut places)?;
        let name = vehicle.text("type")?;
        salesman.duty.vehicle_type = types
            .iter()
            .position(|own| *own == name)
            .unwrap_or(types.len());
        types.extend((salesman.duty.vehicle_type == types.len()).then_some(name));
        fleet.push(salesman);
    }
    number_repeated_names(&mut fleet);
    let depots = places.len();
    let reader = tasks::Reader {
        matrices: &matrices,
        types: &types,
        dimensions,
        first_node: depots,
    };
    let stops = reader.read(&root)?;
    if stops.iter().all(|stop| stop.task.by_type.is_empty()) {
        fleet.iter_mut().for_each(|own| own.duty.vehicle_type = 0);
    }
    places.extend(stops.iter().map(|stop| stop.place));
    let mut needs = needs_of(&stops, depots);
    let work = stops
        .iter()
        .map(|stop| stop.service + stop.task.setup)
        .sum::<f64>()
        + matrices.nearest_neighbour_tour(&places);
    let mut nodes = stops
        .iter()
        .map(|stop| (stop.key.0.to_owned(), stop.key.1))
        .zip(depots..)
        .collect();
    let stated = |(vehicle, salesman): (&Entry<'_>, &Salesman)| {
        Ok((
            salesman.name.clone(),
            vehicles::facts_of(vehicle, &mut nodes)?,
        ))
    };
    let mut facts = Vroom {
        origin: start_the_clock(&mut needs, &mut fleet, work),
        tasks: chain(repeat_n(("", 0), depots), stops.iter().map(|stop| stop.key)).collect(),
        vehicles: vehicles
            .iter()
            .zip(&fleet)
            .map(stated)
            .collect::<Result<_>>()?,
        ..Vroom::default()
    };
    (needs.demands, facts.pickups) = loads(&vehicles, &stops, depots, &mut fleet)?;
    let ids = chain(
        (1..=depots).map(|number| format!("depot{number}")),
        tasks::ids(&stops),
    );
    let has_own_costs = profiles.iter().any(|own| matrices.has_costs(own));
    let mut instance = matrices.into_instance(name, ids.collect(), &places, &mut facts)?;
    instance.input = Input::new(file, "the input of VROOM", content(&stops, fleet.len()));
    instance.warnings = warnings(&fleet, &profiles, hints.has_roads);
    let labels = chain(
        repeat_n(String::new(), depots),
        stops.iter().map(|stop| stop.description.clone()),
    );
    instance.labels =
        Some(labels.collect_vec()).filter(|all| all.iter().any(|label| !label.is_empty()));
    instance.needs = needs;
    instance.fleet = Some(fleet);
    instance.defaults.may_stay_home = true;
    instance.defaults.sums_travel = true;
    instance.defaults.drops_stranded = true;
    instance.defaults.is_setup_in_window = true;
    instance.defaults.has_usual_costs =
        !has_own_costs && vehicles.iter().all(|own| own.raw("costs").is_null());
    instance.input.vroom = Some(facts.into());
    Ok(instance)
}

fn content(stops: &[Stop], vehicles: usize) -> String {
    let count = |kind: &str| stops.iter().filter(|stop| stop.key.0 == kind).count();
    let shipments = match count("pickup") {
        0 => String::new(),
        count => format!(", {}", counted(count, "shipment", "shipments")),
    };
    format!(
        "{}{shipments} and {}",
        counted(count("job"), "job", "jobs"),
        counted(vehicles, "vehicle", "vehicles")
    )
}

/// All but the demands. The windows are still seconds.
fn needs_of(stops: &[Stop], depots: usize) -> Needs {
    let mut tasks = chain(
        repeat_n(Task::default(), depots),
        stops.iter().map(|stop| stop.task.clone()),
    )
    .collect_vec();
    for task in &mut tasks {
        let by_type = task
            .by_type
            .iter_mut()
            .flat_map(|own| [&mut own.setup, &mut own.service]);
        by_type
            .chain([&mut task.setup])
            .for_each(|time| *time /= 60.0);
    }
    let service = chain(repeat_n(0.0, depots), stops.iter().map(|stop| stop.service)).collect_vec();
    Needs {
        service: service.iter().any(|&time| time > 0.0).then_some(service),
        service_unit: Some(Unit::Seconds),
        windows: chain(
            repeat_n(ALWAYS, depots),
            stops.iter().map(|stop| stop.window),
        )
        .collect(),
        skills: chain(
            repeat_n(Vec::new(), depots),
            stops.iter().map(|stop| stop.skills.clone()),
        )
        .collect(),
        tasks,
        ..Needs::default()
    }
}

/// Turns seconds, which may be Unix times, into minutes from a midnight. Returns that midnight.
/// Who may leave at any time gets enough days before the first given time for all the `work`.
fn start_the_clock(needs: &mut Needs, fleet: &mut [Salesman], work: f64) -> f64 {
    let may_leave_early = fleet.iter().any(|salesman| salesman.shift[0] == 0.0);
    let of_fleet = fleet.iter_mut().flat_map(|Salesman { shift, duty, .. }| {
        chain(
            [shift],
            duty.breaks.iter_mut().flat_map(|own| &mut own.windows),
        )
    });
    let mut times: Vec<&mut f64> = needs.all_windows().chain(of_fleet).flatten().collect();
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

/// Gives the fleet its capacities. Returns the demands, and for each dimension whether they stand
/// for pickups. They do where nothing of it is ever dropped, since a sum is quicker to search.
fn loads(
    vehicles: &[Entry<'_>],
    stops: &[Stop],
    depots: usize,
    fleet: &mut [Salesman],
) -> Result<(Vec<Demand>, Vec<bool>)> {
    let size = vehicles[0].wholes("capacity")?.len();
    let load_kind = |kind: usize| match size {
        1 => LoadKind::named(""),
        _ => LoadKind::named(&(kind + 1).to_string()),
    };
    let mut breaks = fleet.iter().flat_map(|own| &own.duty.breaks);
    let heeds_order = breaks.any(|own| !own.max_loads.is_empty())
        || stops.iter().any(|own| own.task.deliver_to.is_some());
    let (mut demands, mut are_pickups) = (Vec::new(), Vec::new());
    for kind in 0..size {
        let column = |of: fn(&Stop) -> &[f64]| {
            let amounts = stops
                .iter()
                .map(|stop| of(stop).get(kind).copied().unwrap_or(0.0));
            chain(repeat_n(0.0, depots), amounts).collect_vec()
        };
        let (deliveries, pickups) = (column(|stop| &stop.delivery), column(|stop| &stop.pickup));
        let [has_deliveries, has_pickups] =
            [&deliveries, &pickups].map(|all| all.iter().any(|&own| own > 0.0));
        are_pickups.push(has_pickups && !has_deliveries && !heeds_order);
        demands.push(match are_pickups[kind] {
            true => Demand::new(load_kind(kind), pickups),
            false => Demand {
                pickups,
                ..Demand::new(load_kind(kind), deliveries)
            },
        });
    }
    for (vehicle, Salesman { capacities, .. }) in vehicles.iter().zip(fleet) {
        let own = vehicle
            .amounts("capacity", size, false)?
            .into_iter()
            .enumerate();
        capacities.extend(own.map(|(kind, amount)| (load_kind(kind), amount)));
        if let Some(most) = vehicle.whole("max_tasks")?
            && most < stops.len() as u64
        {
            capacities.push((LoadKind::named(TASKS), most as f64));
            if demands.len() == size {
                let ones = [vec![0.0; depots], vec![1.0; stops.len()]].concat();
                demands.push(Demand::new(LoadKind::named(TASKS), ones));
            }
        }
    }
    Ok((demands, are_pickups))
}

fn warnings(fleet: &[Salesman], profiles: &[String], has_roads: bool) -> Vec<String> {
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
    let sole = profiles.iter().all_equal_value().ok();
    let other = sole
        .filter(|own| has_roads && *own != USUAL_PROFILE)
        .map(|profile| {
            format!("the `profile` is `{profile}`, and the server of --roads must be one for that")
        });
    idle.into_iter().chain(other).collect()
}
