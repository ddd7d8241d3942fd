//! Points with properties, as a table with a column for each property.

use crate::error::{Result, bail};
use crate::model::metric::Metric;
use crate::read::table::{Geometry, Kind, Table};
use std::collections::HashMap;

pub(super) const ON_GLOBE: Geometry = Geometry {
    metric: Metric::Haversine,
    unit: None,
};

/// A name, and its cell.
pub(super) type Property = (String, String, Kind);

pub(super) struct Feature {
    /// The line or the number that it has in its file.
    pub origin: usize,
    /// Latitude and longitude, or x and y. None for a record that has only properties.
    pub position: Option<[String; 2]>,
    pub properties: Vec<Property>,
}

pub(super) fn into_table(mut table: Table, features: &[Feature]) -> Result<Table> {
    if features.is_empty() {
        bail!("{} has no stops", table.file);
    }
    let mut columns: HashMap<&str, usize> = HashMap::new();
    if table.geometry.is_some() {
        table.push("geometry", Kind::Text);
        table.push("geometry", Kind::Text);
    }
    for (name, ..) in features.iter().flat_map(|feature| &feature.properties) {
        if !columns.contains_key(name.as_str()) {
            columns.insert(name, table.pushed());
            table.push(name, Kind::Text);
        }
    }
    table.least_width = table.pushed();
    table.end_row(features[0].origin);
    for feature in features {
        feature
            .position
            .iter()
            .flatten()
            .for_each(|part| table.push(part, Kind::Number));
        let mut properties: Vec<&Property> = feature.properties.iter().collect();
        properties.sort_by_key(|property| columns[property.0.as_str()]);
        properties.dedup_by_key(|property| &property.0);
        for (name, cell, kind) in properties {
            while table.pushed() < columns[name.as_str()] {
                table.push("", Kind::Text);
            }
            table.push(cell, *kind);
        }
        table.end_row(feature.origin);
        table.ensure_modest(&[])?;
    }
    Ok(table)
}
