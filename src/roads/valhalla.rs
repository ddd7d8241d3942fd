//! The same tables and shapes from a Valhalla server, whose one map serves every kind of vehicle.

use super::client::{Client, Failure};
use super::reply::{Reply, Waypoint};
use crate::instance::roads::{Coordinate, coordinate_of};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// Each costing, with the names that OSRM, VROOM and openrouteservice have for it.
const COSTINGS: [(&str, &str); 8] = [
    ("auto", "car driving driving-car van"),
    ("truck", "hgv driving-hgv lorry"),
    ("bicycle", "bike cycling cycling-regular"),
    ("pedestrian", "foot walking foot-walking"),
    ("motor_scooter", "scooter"),
    ("motorcycle", ""),
    ("bus", ""),
    ("taxi", ""),
];
/// The decimals of its encoded lines.
const PRECISION: u32 = 6;
const UNKNOWN_COSTING: u32 = 125;
const TOO_MANY_PLACES: u32 = 150;
const TOO_FAR: u32 = 154;
/// The places lie in unconnected regions, or near no road, or no path joins them.
const NO_WAY: [u32; 3] = [170, 171, 442];

#[derive(Deserialize)]
pub(super) struct Refusal {
    error_code: u32,
    error: String,
}

#[derive(Deserialize)]
struct Matrix {
    sources_to_targets: Vec<Vec<Cell>>,
    sources: Vec<Place>,
    targets: Vec<Place>,
}

#[derive(Deserialize)]
struct Cell {
    time: Option<f64>,
    /// In kilometres.
    distance: Option<f32>,
}

#[derive(Deserialize)]
struct Place {
    lon: f64,
    lat: f64,
}

pub(super) fn costing_of(name: &str) -> Option<&'static str> {
    let name = name.to_lowercase();
    let is_meant =
        |own: &&(&str, &str)| own.0 == name || own.1.split_whitespace().any(|other| other == name);
    COSTINGS.iter().find(is_meant).map(|own| own.0)
}

/// By the salesmen's profile, or else by `--roads-profile`. A name that is not known goes as it is.
pub(super) fn costing<'a>(client: &'a Client<'_>) -> &'a str {
    let serves = client.server.serves.as_deref();
    let given = client
        .server
        .profile
        .as_deref()
        .or(serves)
        .unwrap_or(&client.profile);
    serves
        .and_then(costing_of)
        .or(costing_of(given))
        .unwrap_or(given)
}

pub(super) fn is_there(client: &Client<'_>) -> bool {
    let status = client.post("status", "{}").ok();
    let status = status.and_then(|(_, body)| serde_json::from_slice::<Value>(&body).ok());
    status.is_some_and(|own| own.get("tileset_last_modified").is_some())
}

fn degrees(place: &Coordinate) -> [f64; 2] {
    place.map(|millionths| f64::from(millionths) / 1e6)
}

fn locations(places: &[Coordinate]) -> Value {
    Value::from_iter(
        places
            .iter()
            .map(degrees)
            .map(|[lon, lat]| json!({"lon": lon, "lat": lat})),
    )
}

/// None if no way joins the places.
fn ask<T: DeserializeOwned>(
    client: &Client<'_>,
    action: &str,
    mut request: Value,
) -> Result<Option<T>, Failure> {
    request["costing"] = json!(costing(client));
    let (status, body) = client.post(action, &request.to_string())?;
    let Ok(Refusal { error_code, error }) = serde_json::from_slice(&body) else {
        let reply = serde_json::from_slice(&body).ok().filter(|_| status == 200);
        return reply
            .map(Some)
            .ok_or_else(|| client.misfit("its reply lacks what was asked for").into());
    };
    // A server may quote the URL.
    let quoted = if client.address.has_secret() {
        ""
    } else {
        &error
    };
    let refusal = client.error(
        format!("answered with error {error_code}: {quoted:.200}").trim_end_matches([':', ' ']),
    );
    Err(match error_code {
        code if NO_WAY.contains(&code) => return Ok(None),
        TOO_MANY_PLACES => Failure::TooBig,
        TOO_FAR if action == "route" && request["locations"].get(2).is_some() => Failure::TooBig,
        TOO_FAR => refusal.with_help("are latitude and longitude the right way round? Its `service_limits` set how far it goes").into(),
        UNKNOWN_COSTING => refusal.with_help("name the profile auto, truck, bicycle or pedestrian").into(),
        _ => refusal.into(),
    })
}

pub(super) fn table(
    client: &Client<'_>,
    from: &[Coordinate],
    to: &[Coordinate],
) -> Result<Reply, Failure> {
    if let Some(reply) = matrix(client, from, to)? {
        return Ok(reply);
    }
    let all = [from, to].concat();
    let found: Option<Vec<Value>> = ask(client, "locate", json!({"locations": locations(&all)}))?;
    let is_lost = |own: &Value| own["edges"].as_array().is_none_or(Vec::is_empty);
    match found.and_then(|own| own.iter().position(is_lost)) {
        Some(index) => Err(Failure::OffRoad(index)),
        None => in_halves(client, from, to),
    }
}

fn matrix(
    client: &Client<'_>,
    from: &[Coordinate],
    to: &[Coordinate],
) -> Result<Option<Reply>, Failure> {
    let request = json!({"sources": locations(from), "targets": locations(to), "verbose": true});
    let snapped = |given: &[Coordinate], found: &[Place]| {
        Vec::from_iter(
            given
                .iter()
                .zip(found)
                .map(|(given, own)| Waypoint::of(degrees(given), [own.lon, own.lat])),
        )
    };
    Ok(
        ask(client, "sources_to_targets", request)?.map(|matrix: Matrix| {
            let rows = || matrix.sources_to_targets.iter();
            Reply {
                durations: rows()
                    .map(|row| row.iter().map(|own| own.time).collect())
                    .collect(),
                distances: rows()
                    .map(|row| row.iter().map(|own| Some(1000.0 * own.distance?)).collect())
                    .collect(),
                sources: snapped(from, &matrix.sources),
                destinations: snapped(to, &matrix.targets),
            }
        }),
    )
}

/// Valhalla refuses a whole table for one pair that no way joins, so the table is cut until that stands alone.
fn in_halves(
    client: &Client<'_>,
    from: &[Coordinate],
    to: &[Coordinate],
) -> Result<Reply, Failure> {
    let part = |from, to| matrix(client, from, to)?.map_or_else(|| in_halves(client, from, to), Ok);
    if let ([source], [target]) = (from, to) {
        let [sources, destinations] =
            [source, target].map(|own| vec![Waypoint::of(degrees(own), degrees(own))]);
        return Ok(Reply {
            durations: vec![vec![None]],
            distances: vec![vec![None]],
            sources,
            destinations,
        });
    } else if from.len() >= to.len() {
        let (upper, lower) = from.split_at(from.len() / 2);
        let (mut reply, rest) = (part(upper, to)?, part(lower, to)?);
        reply.durations.extend(rest.durations);
        reply.distances.extend(rest.distances);
        reply.sources.extend(rest.sources);
        return Ok(reply);
    }
    let (left, right) = to.split_at(to.len() / 2);
    let (mut reply, rest) = (part(from, left)?, part(from, right)?);
    reply
        .durations
        .iter_mut()
        .zip(rest.durations)
        .for_each(|(row, more)| row.extend(more));
    reply
        .distances
        .iter_mut()
        .zip(rest.distances)
        .for_each(|(row, more)| row.extend(more));
    reply.destinations.extend(rest.destinations);
    Ok(reply)
}

/// That of each leg.
pub(super) fn shapes(
    client: &Client<'_>,
    places: &[Coordinate],
) -> Result<Vec<Vec<Coordinate>>, Failure> {
    let request = json!({"locations": locations(places), "directions_type": "none"});
    let reply: Value =
        ask(client, "route", request)?.ok_or_else(|| client.error("finds no way for a route"))?;
    let shape = |leg: &Value| {
        let line = polyline::decode_polyline(leg["shape"].as_str()?, PRECISION).ok()?;
        Some(
            line.0
                .iter()
                .map(|point| coordinate_of([point.y, point.x]))
                .collect(),
        )
    };
    let legs = reply["trip"]["legs"].as_array().into_iter().flatten();
    Option::from_iter(legs.map(shape)).ok_or_else(|| client.misfit("a leg has no shape").into())
}
