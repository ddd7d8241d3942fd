//! Travel times, distances and shapes from an OSRM or a Valhalla server.

mod cache;
mod client;
mod reply;
mod samples;
mod shapes;
mod table;
mod valhalla;

use crate::error::{Result, counted, invalid};
use crate::instance::Instance;
use crate::instance::input::Input;
use crate::instance::roads::{Coordinate, Roads, coordinate_of};
use crate::instance::server::Server;
use crate::model::Solution;
use crate::model::profile::{EdgeWeights, ensure_matrix_fits};
use crate::model::rules::Vehicle;
use crate::model::units::Unit;
use crate::read::formats::routing::FAR_SNAP;
use cache::Cache;
use client::{Client, Failure};
use itertools::{Itertools, iproduct};
use reply::OFF_THE_MAP;
use std::sync::Arc;
use table::Table;

const SWAPPED: &str =
    "does the server have the right map, and are latitude and longitude the right way round?";

/// Puts the server's costs in the place of the straight lines. With `has_speed` they are its
/// distances.
pub(crate) fn join(instance: &mut Instance, server: &Server, has_speed: bool) -> Result<()> {
    let client = Client::new(server)?;
    let places = places_of(instance)?;
    ensure_matrix_fits(places.len())
        .map_err(|error| error.with_help("plan without --roads, or in parts"))?;
    let cache = Cache::new(server, &client.identity())?;
    let (mut table, is_checked) = recall(&places, &client, &cache);
    let rows: Vec<usize> = places.iter().map(|place| table.index[place]).collect();
    let nodes_at = |is_it: &dyn Fn(usize) -> bool| -> Vec<usize> {
        (0..rows.len()).filter(|&node| is_it(rows[node])).collect()
    };

    let all = table.index.len() * table.index.len().saturating_sub(1);
    let cached = all - table.missing();
    let explain = |failure| match failure {
        Failure::TooBig | Failure::Valhalla => {
            client.error("refuses even one pair of places as too big")
        }
        Failure::OffRoad(row) => {
            let stop = match &nodes_at(&|other| other == row)[..] {
                [] => "a stop".to_owned(),
                nodes => instance.listed(nodes),
            };
            let address = &client.address;
            invalid!("the server at {address} finds no road near {stop}").with_help(SWAPPED)
        }
        Failure::Other(error) => error,
    };
    table.complete(server, &client, &cache).map_err(explain)?;

    let snap = |row: usize| table.waypoints[row].map_or(0.0, |waypoint| waypoint.distance);
    let lost = nodes_at(&|row| snap(row) > OFF_THE_MAP);
    if table.missing() > 0 || 2 * lost.len() > rows.len() {
        return Err(invalid!(
            "the server at {} snapped {} to roads over {} km away",
            client.address,
            instance.listed(&lost),
            OFF_THE_MAP / 1000.0
        )
        .with_help(SWAPPED));
    }
    let mut warnings = Vec::from_iter(table.warning.clone());
    let far = nodes_at(&|row| snap(row) > FAR_SNAP);
    if let Some(metres) = far.iter().map(|&node| snap(rows[node])).reduce(f64::max) {
        warnings.push(format!(
            "the server snapped {} to a road far from its place, by up to {metres:.0} m; \
             that way is not counted",
            instance.listed(&far)
        ));
    }
    let cut_off = nodes_at(&|row| is_cut_off(&table, row));
    if !cut_off.is_empty() {
        warnings.push(format!(
            "{} unreachable: the server knows no road there from most stops, or none back",
            instance.listed(&cut_off) + if cut_off.len() == 1 { " is" } else { " are" }
        ));
    }
    if has_speed {
        warnings.push(
            "a speed takes the place of the server's travel times, so its distances are used; \
             a `speed_factor` in the fleet scales its times"
                .to_owned(),
        );
    }
    instance.warnings.append(&mut warnings);

    let cells = || iproduct!(&rows, &rows).map(|(&from, &to)| table.cell(from, to));
    let metres: Vec<f64> = cells().map(|cell| table.metres[cell].into()).collect();
    let metres = Arc::new(metres);
    if has_speed {
        instance.take_costs(metres, Some(Unit::Metres));
    } else {
        let seconds = cells().map(|cell| table.seconds[cell]).collect();
        instance.take_costs(Arc::new(seconds), Some(Unit::Seconds));
        instance.metres = Some(metres);
    }
    let content = format!(
        "the roads between {}, {}% from the cache and the rest in {}",
        counted(table.index.len(), "place", "places"),
        100 * cached / all.max(1),
        counted(table.requests, "request", "requests")
    );
    let mut content = content.replace(" and the rest in 0 requests", "");
    if !is_checked {
        content += "; the server does not answer, so the cache is of whichever profile it last had";
    }
    let profile = if client.is_valhalla() {
        format!("Valhalla, costing {}", valhalla::costing(&client))
    } else if client.address.has_secret() && server.profile.is_none() {
        "OSRM".to_owned()
    } else {
        format!("OSRM, profile {}", client.profile)
    };
    instance.input.roads = Some(Input::new(&client.address.to_string(), &profile, content).into());
    instance.roads = Some(Arc::new(Roads::new(server.clone(), places)));
    Ok(())
}

/// Whether it is Valhalla, and the profile that it is to serve names one of its costings.
pub(crate) fn has_costing(server: &Server) -> bool {
    let is_known = server
        .serves
        .as_deref()
        .and_then(valhalla::costing_of)
        .is_some();
    is_known && Client::new(server).is_ok_and(|client| valhalla::is_there(&client.impatient()))
}

/// What the cache has and the server bears out, and whether the server could be asked.
fn recall(places: &[Coordinate], client: &Client<'_>, cache: &Cache) -> (Table, bool) {
    let mut stale = Vec::new();
    loop {
        let mut table = Table::new(places);
        let found = samples::stale(&table.recall(cache, &stale), client);
        let Some(found) = found.as_ref().filter(|found| !found.is_empty()) else {
            return (table, found.is_some());
        };
        found
            .iter()
            .for_each(|question| cache.forget(reply::SERVICE, question));
        shapes::forget(cache);
        stale.extend_from_slice(found);
    }
}

fn places_of(instance: &Instance) -> Result<Vec<Coordinate>> {
    if matches!(instance.weights, EdgeWeights::Matrix(_)) {
        return Err(invalid!(
            "{} has costs of its own, and --roads would replace them",
            instance.name
        )
        .with_help("leave out one of the two"));
    }
    let places: Option<Vec<Coordinate>> = (0..instance.len())
        .map(|node| instance.degrees(node).map(coordinate_of))
        .collect();
    places.ok_or_else(|| {
        invalid!(
            "--roads needs latitudes and longitudes, and {} has none",
            instance.name
        )
        .with_help("name them with --lat-column and --lon-column")
    })
}

fn is_cut_off(table: &Table, row: usize) -> bool {
    let size = table.index.len();
    let is_blocked = |&cell: &usize| table.seconds[cell].is_infinite();
    let is_mostly_blocked =
        |cell: &dyn Fn(usize) -> usize| 2 * (0..size).map(cell).filter(is_blocked).count() >= size;
    is_mostly_blocked(&|other| table.cell(row, other))
        || is_mostly_blocked(&|other| table.cell(other, row))
}

/// Gets the shapes of the solution's legs, if the costs came from a server. Returns a warning.
pub(crate) fn trace(instance: &Instance, fleet: &[Vehicle], solution: &Solution) -> Option<String> {
    let by_profile = fleet
        .iter()
        .zip(solution.routes())
        .into_group_map_by(|own| own.0.duty.profile);
    let warnings = by_profile
        .into_iter()
        .sorted_by_key(|own| own.0)
        .filter_map(|(_, own)| {
            shapes::trace(instance.roads_of(own[0].0)?, own.iter().map(|own| own.1))
        });
    warnings.reduce(|all, own| format!("{all}; {own}"))
}
