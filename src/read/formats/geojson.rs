//! GeoJSON points, with their properties as columns.

use super::File;
use super::features::{self, Feature, ON_GLOBE, Property};
use super::json::{cell_of, properties};
use crate::error::{Result, invalid};
use crate::model::metric::Metric;
use crate::model::units::Unit;
use crate::read::mapping::headers::plain;
use crate::read::source::excerpt;
use crate::read::table::{Geometry, Table};
use serde_json::Value;
use std::ops::RangeInclusive;

/// EPSG codes of grids in metres: the UTM zones of WGS 84, ETRS89, NAD83, SIRGAS and Australia,
/// Germany's Gauss-Krüger zones, and other national grids.
const METRIC_ZONES: [RangeInclusive<u32>; 8] = [
    32601..=32660,
    32701..=32760,
    25828..=25838,
    26901..=26923,
    31965..=31985,
    28348..=28358,
    7846..=7859,
    31466..=31469,
];
const METRIC_GRIDS: &[u32] = &[
    2056, 2100, 2154, 2157, 2180, 2193, 3006, 3035, 3067, 3414, 3763, 5070, 5514, 21781, 27700,
    28992, 31287, 31370,
];
const MERCATOR: &[u32] = &[3395, 3785, 3857, 102_100, 900_913];

pub(super) fn read(file: &File<'_>, document: &Value) -> Result<Table> {
    let listed = document["features"].as_array().or(document.as_array());
    let mut stops: Vec<(usize, [f64; 2], Vec<Property>)> = Vec::new();
    let mut former_ids = Vec::new();
    for (feature, origin) in listed
        .map_or(std::slice::from_ref(document), Vec::as_slice)
        .iter()
        .zip(1..)
    {
        let invalid = |message: String| invalid!("{}, feature {origin}: {message}", file.name);
        let geometry = feature.get("geometry").unwrap_or(feature);
        let positions = match (geometry["type"].as_str(), &geometry["coordinates"]) {
            (Some("Point"), position) => std::slice::from_ref(position),
            (Some("MultiPoint"), Value::Array(positions)) => positions,
            (kind, _) => {
                return Err(invalid(format!(
                    "the geometry is {}, not a Point",
                    excerpt(kind.unwrap_or("missing"))
                )));
            }
        };
        let mut properties = properties(&feature["properties"]);
        let value_of = |names: &[&str]| {
            let found = properties
                .iter()
                .find(|(name, cell, _)| !cell.is_empty() && names.contains(&plain(name).as_str()));
            found.map(|(_, cell, _)| cell.trim().to_owned())
        };
        let own_id = feature
            .get("id")
            .filter(|id| !id.is_null() && value_of(&["id"]).is_none())
            .map(cell_of);
        let former_id = value_of(&["id"])
            .or(own_id.clone().map(|id| id.0))
            .or(value_of(&["name", "title", "label"]));
        if let Some((cell, kind)) = own_id {
            properties.insert(0, ("id".to_owned(), cell, kind));
        }
        if positions.len() * properties.len() > file.text.len() {
            return Err(invalid(
                "the MultiPoint has too many points to repeat its properties for each".to_owned(),
            ));
        }
        for position in positions {
            let point = position[0].as_f64().zip(position[1].as_f64());
            let (east, north) =
                point.ok_or_else(|| invalid("the coordinates are not two numbers".to_owned()))?;
            stops.push((origin, [east, north], properties.clone()));
            former_ids.push(
                former_id
                    .clone()
                    .filter(|_| positions.len() == 1)
                    .unwrap_or_else(|| stops.len().to_string()),
            );
        }
    }
    let mut table = Table::new(file.name, "GeoJSON", "feature");
    let are_degrees = stops
        .iter()
        .all(|(_, [east, north], _)| east.abs() <= 360.0 && north.abs() <= 90.0);
    let geometry = geometry_of(file, &document["crs"], are_degrees, &mut table);
    table.geometry = Some(geometry);
    table.former_ids = Some(former_ids);
    let features = stops
        .into_iter()
        .map(|(origin, [east, north], properties)| {
            let position = if geometry.metric == Metric::Haversine {
                [north, east]
            } else {
                [east, north]
            };
            Feature {
                origin,
                position: Some(position.map(|part| part.to_string())),
                properties,
            }
        });
    features::into_table(table, &features.collect::<Vec<_>>())
}

/// Degrees, unless the file names a projection.
fn geometry_of(file: &File<'_>, crs: &Value, are_degrees: bool, table: &mut Table) -> Geometry {
    let named = [&crs["properties"]["name"], &crs["properties"]["code"], crs]
        .into_iter()
        .find(|name| name.is_string() || name.is_number());
    let Some((name, _)) = named.map(cell_of) else {
        return ON_GLOBE;
    };
    let code = name
        .rsplit(|letter: char| !letter.is_ascii_digit())
        .next()
        .and_then(|code| code.parse().ok())
        .unwrap_or(0);
    let is_mercator = MERCATOR.contains(&code);
    let is_metric = is_mercator
        || METRIC_GRIDS.contains(&code)
        || METRIC_ZONES.iter().any(|zones| zones.contains(&code));
    let is_geographic = name.contains("CRS84") || (4000..5000).contains(&code) && code != 4647;
    if is_geographic || (are_degrees && !is_metric) {
        return ON_GLOBE;
    }
    let name = excerpt(&name);
    table.format = format!("GeoJSON in the plane of {name}");
    if is_mercator {
        table.warnings.push(format!(
            "{}: {name} is a Mercator projection, which stretches lengths, by half at \
             48° of latitude; export as EPSG:4326 for true ones",
            file.name
        ));
    } else if !is_metric {
        table.warnings.push(format!(
            "{}: the unit of {name} is not known here, so lengths are in that unit, \
             and --speed in it for each hour",
            file.name
        ));
    }
    Geometry {
        metric: Metric::Euclidean,
        unit: is_metric.then_some(Unit::Metres),
    }
}
