//! GPX: the waypoints, or else the points of its routes, or else those of its tracks.

use super::File;
use super::features::{self, Feature, ON_GLOBE};
use super::xml::Item;
use crate::error::{Error, Result, counted};
use crate::read::table::Table;

pub(super) const POINTS: &[&str] = &["wpt", "rtept", "trkpt"];
const WORDS: [&str; 3] = ["waypoint", "route point", "track point"];
/// What a receiver notes with each point.
const READINGS: &[&str] = &[
    "ele",
    "time",
    "sat",
    "hdop",
    "vdop",
    "pdop",
    "fix",
    "magvar",
    "geoidheight",
];

pub(super) fn read(file: &File<'_>, items: &[Item]) -> Result<Table> {
    let mut table = Table::new(file.name, "GPX", "line");
    table.geometry = Some(ON_GLOBE);
    let mut features = Vec::new();
    for (name, word) in POINTS.iter().zip(WORDS) {
        let points: Vec<&Item> = items.iter().filter(|item| item.name == *name).collect();
        if points.is_empty() {
            continue;
        }
        if features.is_empty() {
            table.format = format!("GPX {word}s");
            features = points
                .into_iter()
                .map(|item| feature_of(file, item))
                .collect::<Result<_>>()?;
        } else {
            let left = counted(points.len(), word, &format!("{word}s"));
            table.warnings.push(format!(
                "{}, line {}: not taken as stops: {left}",
                file.name, points[0].line
            ));
        }
    }
    features::into_table(table, &features)
}

fn feature_of(file: &File<'_>, item: &Item) -> Result<Feature> {
    let attribute = |name: &str| {
        let value = item
            .attributes
            .iter()
            .find(|pair| pair.0 == name)
            .map(|pair| pair.1.clone());
        value.ok_or_else(|| {
            Error::at_line(file.name, item.line, format!("the point has no `{name}`"))
        })
    };
    let told = item
        .leaves
        .iter()
        .filter(|leaf| !READINGS.contains(&leaf.name.as_str()));
    Ok(Feature {
        origin: item.line,
        position: Some([attribute("lat")?, attribute("lon")?]),
        properties: told.map(|leaf| leaf.to_property(&leaf.name)).collect(),
    })
}
