//! JSON: tells its kinds apart, and reads plain lists of rows or of records.

use super::features::{self, Feature, Property};
use super::{Content, File, foreign, geojson, routing, vroom};
use crate::error::{Error, Result, invalid};
use crate::read::mapping::headers::plain;
use crate::read::source::excerpt;
use crate::read::table::{Kind, Table};
use itertools::Itertools;
use serde::Deserialize;
use serde_json::Value;

/// Keys under which an object may hold its one list.
const LISTS: &[&str] = &[
    "distancematrix",
    "timematrix",
    "durationmatrix",
    "costmatrix",
    "matrix",
    "costs",
    "stops",
    "points",
    "locations",
];

/// Two keys that tell a format which we do not read, its name, and what to do.
const FOREIGN: &[([&str; 2], &str, &str)] = &[
    (
        ["fileType", "mission"],
        "a mission plan of QGroundControl",
        "export it as KML",
    ),
    (["arcs", "objects"], "TopoJSON", "convert it to GeoJSON"),
    (
        ["geometryType", "features"],
        "Esri JSON",
        "convert it to GeoJSON",
    ),
    (
        ["format_version", "routes"],
        "a result",
        "give the instance; `mtsp check` and `mtsp plot` take a result",
    ),
    (
        ["summary", "routes"],
        "the output of VROOM",
        "give its input; `mtsp check` and `--initial` take its output",
    ),
    (
        ["code", "routes"],
        "the reply of OSRM's route service",
        "ask its table service",
    ),
    (
        ["code", "trips"],
        "the reply of OSRM's trip service",
        "ask its table service",
    ),
];

/// serde_json refuses this many levels.
pub(crate) const MAX_NESTING: i64 = 128;

pub(crate) fn parse(file: &str, text: &str) -> Result<Value> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let document = Value::deserialize(&mut reader).map_err(|error| {
        let cause = match is_too_deep(text) {
            true => format!("the JSON is nested past the limit of {MAX_NESTING} levels"),
            false => format!("this is not valid JSON: {error}"),
        };
        Error::at_line(file, error.line(), cause)
    })?;
    reader.end().map_err(|error| {
        let cause = "a second JSON value begins here, and JSON Lines are not read";
        Error::at_line(file, error.line(), cause)
            .with_help("put the values into one list, or export them as CSV")
    })?;
    Ok(document)
}

fn is_too_deep(text: &str) -> bool {
    let mut depth = 0;
    text.bytes().any(|sign| {
        depth += i64::from(b"[{".contains(&sign)) - i64::from(b"]}".contains(&sign));
        depth >= MAX_NESTING
    })
}

pub(super) fn read(file: &File<'_>) -> Result<Option<Content>> {
    let text = file.text.trim_start();
    let is_list = text
        .strip_prefix('[')
        .is_some_and(|rest| rest.trim_start().starts_with(['[', '{', ']']));
    if !(text.starts_with('{') || is_list) || text.starts_with("[[job]]") {
        return Ok(None);
    }
    let document = parse(file.name, file.text)?;
    let has_all = |keys: &[&str]| keys.iter().all(|key| document.get(key).is_some());
    if let Some((_, format, help)) = FOREIGN.iter().find(|(keys, ..)| has_all(keys)) {
        return Err(foreign::unread(file.name, format, help));
    }
    if document["type"].is_string() || document[0]["type"] == "Feature" {
        return geojson::read(file, &document).map(|table| Some(table.into()));
    }
    if let Some(instance) = vroom::read(file, &document)? {
        return Ok(Some(instance.into()));
    }
    if let Some(instance) = routing::read(file, &document)? {
        return Ok(Some(instance.into()));
    }
    let Value::Object(members) = &document else {
        return read_list(file, document.as_array().map_or(&[], Vec::as_slice))
            .map(|table| Some(table.into()));
    };
    let listed = |keys: Vec<&String>| {
        let quoted = |key: &&String| format!("`{}`", excerpt(key));
        keys.iter().take(12).map(quoted).join(", ")
    };
    let list = |name: &&str| {
        members
            .iter()
            .find_map(|(key, value)| Some((key, value.as_array().filter(|_| plain(key) == *name)?)))
    };
    let Some((key, items)) = LISTS.iter().find_map(list) else {
        let format = format!("JSON with the keys {}", listed(members.keys().collect()));
        let help = "give GeoJSON, a routing server's table, a list of rows or a list of stops";
        return Err(foreign::unread(file.name, &format, help));
    };
    let mut table = read_list(file, items)?;
    if members.len() > 1 {
        let others = listed(members.keys().filter(|other| *other != key).collect());
        let warning = format!("{}: only `{key}` is read, and not {others}", file.name);
        table.warnings.push(warning);
    }
    Ok(Some(table.into()))
}

fn read_list(file: &File<'_>, items: &[Value]) -> Result<Table> {
    let mut table = Table::new(file.name, "a JSON list", "item");
    if items.iter().all(Value::is_object) {
        let records = items.iter().zip(1..).map(|(item, origin)| Feature {
            origin,
            position: None,
            properties: properties(item),
        });
        return features::into_table(table, &records.collect::<Vec<_>>());
    }
    for (item, number) in items.iter().zip(1..) {
        let row = item
            .as_array()
            .ok_or_else(|| invalid!("{}, item {number}: this is not a list", file.name))?;
        for value in row {
            let (cell, kind) = match value {
                Value::Null => ("null".to_owned(), Kind::Text),
                _ => cell_of(value),
            };
            table.push(&cell, kind);
        }
        table.end_row(number);
    }
    Ok(table)
}

pub(super) fn cell_of(value: &Value) -> (String, Kind) {
    match value {
        Value::Null => (String::new(), Kind::Text),
        Value::String(text) => (text.clone(), Kind::Text),
        Value::Number(number) => (number.to_string(), Kind::Number),
        other => (other.to_string(), Kind::Text),
    }
}

pub(super) fn properties(object: &Value) -> Vec<Property> {
    let property = |(name, value): (&String, &Value)| {
        let (cell, kind) = cell_of(value);
        (name.clone(), cell, kind)
    };
    let members = object.as_object().into_iter().flatten();
    members.map(property).collect()
}
