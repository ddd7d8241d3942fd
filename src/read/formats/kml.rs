//! KML: the placemarks that are points, with their extended data as columns.

use super::File;
use super::features::{self, Feature, ON_GLOBE};
use super::xml::{Item, Leaf};
use crate::error::{Error, Result, counted};
use crate::read::source::excerpt;
use crate::read::table::Table;

pub(super) fn read(file: &File<'_>, placemarks: &[Item]) -> Result<Table> {
    let mut table = Table::new(file.name, "KML", "line");
    table.geometry = Some(ON_GLOBE);
    let mut features = Vec::new();
    let mut others = Vec::new();
    for placemark in placemarks {
        let points: Vec<&Leaf> = placemark
            .leaves
            .iter()
            .filter(|leaf| leaf.parent == "Point" && leaf.name == "coordinates")
            .collect();
        others.extend(points.is_empty().then_some(placemark.line));
        let properties: Vec<_> = placemark
            .leaves
            .iter()
            .filter_map(
                |leaf| match (leaf.parent.as_str(), leaf.name.as_str(), &leaf.label) {
                    ("Placemark", "name" | "address" | "description", _) => {
                        Some(leaf.to_property(&leaf.name))
                    }
                    ("Data", "value", Some(label)) | (_, "SimpleData", Some(label)) => {
                        Some(leaf.to_property(label))
                    }
                    _ => None,
                },
            )
            .collect();
        if points.len() * properties.len() > file.text.len() {
            return Err(Error::at_line(
                file.name,
                placemark.line,
                "the placemark has too many points to repeat its data for each",
            ));
        }
        for point in points {
            let parts: Vec<&str> = point.text.split(',').map(str::trim).collect();
            let ([longitude, latitude] | [longitude, latitude, _]) = parts[..] else {
                let cause = format!(
                    "`{}` is not a longitude and a latitude",
                    excerpt(&point.text)
                );
                return Err(Error::at_line(file.name, placemark.line, cause));
            };
            let position = Some([latitude, longitude].map(String::from));
            features.push(Feature {
                origin: placemark.line,
                position,
                properties: properties.clone(),
            });
        }
    }
    if let Some(line) = others.first() {
        let cause = format!(
            "not taken as stops: {} with no point",
            counted(others.len(), "placemark", "placemarks")
        );
        if features.is_empty() {
            return Err(Error::at_line(file.name, *line, cause)
                .with_help("each stop needs a Point; an address is not looked up"));
        }
        table
            .warnings
            .push(format!("{}, line {line}: {cause}", file.name));
    }
    features::into_table(table, &features)
}
