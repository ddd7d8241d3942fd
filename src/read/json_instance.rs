//! Instances in JSON: an OSRM table response, or GeoJSON points.

use super::stops::{SERVICE, Stop, to_instance};
use super::table::plain;
use crate::error::{Error, Result};
use crate::problem::Instance;
use crate::problem::instance::{Distances, check_cost, ensure_matrix_fits, numbered};
use crate::problem::metric::{Metric, Point};
use serde_json::Value;

pub(super) fn parse(file: &str, text: &str) -> Result<Value> {
    serde_json::from_str(text)
        .map_err(|error| Error::at_line(file, error.line(), format!("this is not valid JSON: {error}")))
}

pub(super) fn read(file: &str, name: &str, text: &str) -> Result<Instance> {
    let document = parse(file, text)?;
    let fault = |message: String| Error::input(format!("{file}: {message}"));
    match (&document["type"], &document["code"]) {
        (Value::String(_), _) => read_geojson(file, name, &document),
        (_, Value::String(code)) if code != "Ok" => {
            Err(fault(format!("OSRM answered {code}: {}", document["message"].as_str().unwrap_or("no table"))))
        }
        _ => read_osrm(name, &document).map_err(fault),
    }
}

/// GeoJSON and OSRM give the longitude first.
fn position(value: &Value) -> Option<Point> {
    Some([value[1].as_f64()?, value[0].as_f64()?, 0.0])
}

fn read_osrm(name: &str, document: &Value) -> std::result::Result<Instance, String> {
    let tables = [("durations", "seconds"), ("distances", "metres")];
    let (key, unit, rows) = tables
        .into_iter()
        .find_map(|(key, unit)| Some((key, unit, document[key].as_array()?)))
        .ok_or("expected GeoJSON, or an OSRM table with `durations` or `distances`")?;
    let size = rows.len();
    ensure_matrix_fits(size).map_err(|error| error.message().to_owned())?;
    let mut cells = Vec::new();
    for (from, row) in rows.iter().enumerate() {
        let row = row.as_array().filter(|row| row.len() == size);
        let row =
            row.ok_or(format!("row {} of `{key}` does not have {size} costs, so the table is not square", from + 1))?;
        for (to, cell) in row.iter().enumerate() {
            let cost = if from == to {
                Some(0.0)
            } else if cell.is_null() {
                Some(f64::INFINITY)
            } else {
                cell.as_f64()
            };
            let cost = cost.ok_or_else(|| "the cost is not a number".to_owned()).and_then(check_cost);
            cells.push(cost.map_err(|cause| format!("`{key}`, row {}, column {}: {cause}", from + 1, to + 1))?);
        }
    }
    let waypoints = |key: &str| document[key].as_array().filter(|waypoints| waypoints.len() == size);
    let places =
        |key: &str| waypoints(key)?.iter().map(|waypoint| position(&waypoint["location"])).collect::<Option<Vec<_>>>();
    if places("sources").zip(places("destinations")).is_some_and(|(sources, destinations)| sources != destinations) {
        return Err("the sources and the destinations are different places".to_owned());
    }
    let label = |waypoint: &Value| waypoint["name"].as_str().unwrap_or_default().to_owned();
    let is_on_globe =
        |points: &Vec<Point>| points.iter().all(|point| point[0].abs() <= 90.0 && point[1].abs() <= 360.0);
    Ok(Instance {
        labels: waypoints("sources").map(|waypoints| waypoints.iter().map(label).collect()),
        display: places("sources").filter(is_on_globe).map(|points| (Metric::Haversine, points)),
        unit: Some(unit),
        ..Instance::assemble(name, numbered(1, size), Distances::Matrix(cells.into()))
    })
}

fn read_geojson(file: &str, name: &str, document: &Value) -> Result<Instance> {
    let features = document["features"].as_array().map_or(std::slice::from_ref(document), Vec::as_slice);
    let mut stops = Vec::new();
    for (feature, origin) in features.iter().zip(1..) {
        let fault = |message: String| Error::input(format!("{file}, feature {origin}: {message}"));
        let property = |names: &[&str]| {
            let mut properties = feature["properties"].as_object()?.iter();
            properties
                .find(|(key, value)| !value.is_null() && names.contains(&plain(key).as_str()))
                .map(|(_, value)| value)
        };
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_owned());
        let geometry = feature.get("geometry").unwrap_or(feature);
        let positions = match (geometry["type"].as_str(), &geometry["coordinates"]) {
            (Some("Point"), position) => std::slice::from_ref(position),
            (Some("MultiPoint"), Value::Array(positions)) => positions,
            (kind, _) => return Err(fault(format!("the geometry is {}, not a Point", kind.unwrap_or("missing")))),
        };
        let label = property(&["name", "title", "label"]).map(text);
        let id = property(&["id"]).or(feature.get("id").filter(|id| !id.is_null())).map(text).or(label.clone());
        let service = property(SERVICE)
            .map(|value| text(value).parse().map_err(|_| fault(format!("the service time {value} is not a number"))));
        let service = service.transpose()?;
        for coordinates in positions {
            let point = position(coordinates).ok_or_else(|| fault("the coordinates are not two numbers".to_owned()))?;
            let id = id.clone().filter(|_| positions.len() == 1).unwrap_or_else(|| (stops.len() + 1).to_string());
            stops.push(Stop { origin, id, label: label.clone(), point, service });
        }
    }
    to_instance(file, name, "feature", Metric::Haversine, stops)
}
