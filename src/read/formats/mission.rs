//! A MAVLink mission plan in plain text, as Mission Planner saves it.

use super::features::{self, Feature, ON_GLOBE};
use super::{Content, File};
use crate::error::{Error, Result, counted};
use crate::read::table::{Kind, Table};

/// The commands that fly to a place: waypoint, the loiters, land, take off, spline and their kin.
const MOVES: &[&str] = &["16", "17", "18", "19", "21", "22", "31", "82", "84", "85"];
/// The frames whose coordinates are degrees.
const GLOBAL_FRAMES: &[&str] = &["0", "3", "5", "6", "10", "11"];

pub(super) fn read(file: &File<'_>) -> Result<Option<Content>> {
    if !file.text.trim_start().starts_with("QGC WPL") {
        return Ok(None);
    }
    let mut table = Table::new(file.name, "a mission plan", "line");
    table.geometry = Some(ON_GLOBE);
    let mut features = Vec::new();
    let mut others = Vec::new();
    let rows = (1..)
        .zip(file.text.lines())
        .filter(|(_, row)| !row.trim().is_empty() && !row.starts_with('#'));
    for (line, row) in rows.skip(1) {
        let item: Vec<&str> = row.split_whitespace().collect();
        if item.len() != 12 {
            let cause = "an item of a mission plan has 12 numbers";
            return Err(Error::at_line(file.name, line, cause));
        }
        let [index, frame, command] = [item[0], item[2], item[3]];
        let [latitude, longitude, altitude] = [item[8], item[9], item[10]];
        // At 0, 0 a command acts wherever the vehicle is.
        let has_place = [latitude, longitude]
            .iter()
            .any(|part| part.parse() != Ok(0.0));
        if MOVES.contains(&command) && GLOBAL_FRAMES.contains(&frame) && has_place {
            let properties = [("id", index), ("altitude", altitude)]
                .map(|(name, cell)| (name.to_owned(), cell.to_owned(), Kind::Number));
            features.push(Feature {
                origin: line,
                position: Some([latitude, longitude].map(String::from)),
                properties: properties.into(),
            });
        } else {
            others.push(line);
        }
    }
    if let Some(line) = others.first() {
        let left = counted(others.len(), "command", "commands");
        table.warnings.push(format!(
            "{}, line {line}: not taken as stops: {left} with no waypoint",
            file.name
        ));
    }
    features::into_table(table, &features).map(|table| Some(table.into()))
}
