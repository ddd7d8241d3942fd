//! The tables of routing servers: OSRM, openrouteservice, Valhalla and Google.

use super::File;
use crate::error::{Result, bail, counted, invalid};
use crate::instance::Instance;
use crate::instance::input::Input;
use crate::instance::{check_cost, numbered};
use crate::model::metric::{Metric, Point};
use crate::model::profile::{EdgeWeights, ensure_matrix_fits};
use crate::model::units::Unit;
use crate::read::source::excerpt;
use crate::read::values::units::unit_named;
use serde_json::Value;

/// A server gives a negative of up to this many metres or seconds for two points on one road.
pub(crate) const SMALL_NEGATIVE: f64 = 100.0;
/// A point that a server has moved by more metres than this is off its map.
pub(crate) const FAR_SNAP: f64 = 500.0;

/// One table of a reply, with null where there is no way.
struct Quantity {
    key: &'static str,
    unit: Unit,
    rows: Vec<Vec<Cell>>,
}

/// NaN for a cell that is no number.
type Cell = Option<f64>;

/// A reply, whichever server gave it.
struct Reply<'a> {
    server: &'static str,
    durations: Option<Quantity>,
    distances: Option<Quantity>,
    /// What the server says of the origins, and of the destinations.
    ends: [&'a [Value]; 2],
}

pub(super) fn read(file: &File<'_>, document: &Value) -> Result<Option<Instance>> {
    let invalid = |message: String| invalid!("{}: {message}", file.name);
    if let Some(refusal) = refusal(document) {
        return Err(invalid(refusal));
    }
    let reply = [valhalla, google_matrix, google_routes, osrm]
        .into_iter()
        .find_map(|read| read(document).transpose());
    reply
        .map(|reply| reply.map_err(invalid)?.into_instance(file))
        .transpose()
}

fn refusal(document: &Value) -> Option<String> {
    let code = document["code"].as_str().filter(|code| *code != "Ok");
    let status = document["status"]
        .as_str()
        .filter(|status| !status.eq_ignore_ascii_case("ok") && document.get("durations").is_none());
    let code = code
        .or(status)
        .or(document.get("error").map(|_| "with an error"))?;
    let error = &document["error"];
    let messages = [
        &document["message"],
        &document["error_message"],
        &error["message"],
        error,
    ];
    let cause = messages.into_iter().find_map(Value::as_str);
    let cause = cause.unwrap_or("no table");
    Some(format!("the server answered {}: {cause}", excerpt(code)))
}

type Found<'a> = std::result::Result<Option<Reply<'a>>, String>;

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn cell(value: &Value) -> Cell {
    (!value.is_null()).then(|| value.as_f64().unwrap_or(f64::NAN))
}

fn quantity(holder: &Value, key: &'static str, unit: Unit) -> Option<Quantity> {
    let rows = holder[key]
        .as_array()?
        .iter()
        .map(|row| list(row).iter().map(cell).collect());
    Some(Quantity {
        key,
        unit,
        rows: rows.collect(),
    })
}

fn distance_unit(stated: &Value, usual: Unit) -> std::result::Result<Unit, String> {
    let Some(word) = stated.as_str() else {
        return Ok(usual);
    };
    unit_named(&word.to_lowercase(), false)
        .ok_or_else(|| format!("the unit `{}` is not known", excerpt(word)))
}

fn osrm(document: &Value) -> Found<'_> {
    let query = &document["metadata"]["query"];
    let durations = quantity(document, "durations", Unit::Seconds);
    let unit = distance_unit(&query["units"], Unit::Metres)?;
    let distances = quantity(document, "distances", unit);
    let server = match () {
        () if query.is_object() => "a table of openrouteservice",
        () if document["code"].is_string() => "a table of OSRM",
        () => "a table in OSRM's form",
    };
    let ends = ["sources", "destinations"].map(|key| list(&document[key]));
    let has_table = durations.is_some() || distances.is_some();
    Ok(has_table.then_some(Reply {
        server,
        durations,
        distances,
        ends,
    }))
}

/// Elements that each name their own row and column. An index of 0 may be left out.
fn placed<'a>(
    elements: &[&'a Value],
    keys: [&str; 2],
) -> std::result::Result<Vec<Vec<&'a Value>>, String> {
    let size = elements.len().isqrt();
    let mut rows = vec![vec![&Value::Null; size]; size];
    for (number, &element) in elements.iter().enumerate() {
        let [from, to] = keys.map(|key| element[key].as_u64().unwrap_or(0) as usize);
        match rows.get_mut(from).and_then(|row| row.get_mut(to)) {
            Some(slot) if slot.is_null() => *slot = element,
            _ => {
                return Err(format!(
                    "element {} is repeated or lies outside the square of {size} by {size}",
                    number + 1
                ));
            }
        }
    }
    Ok(rows)
}

fn gathered(
    rows: &[Vec<&Value>],
    key: &'static str,
    unit: Unit,
    read: impl Fn(&Value) -> Cell,
) -> Option<Quantity> {
    let is_given = rows.iter().flatten().any(|cell| cell.get(key).is_some());
    let read_row = |row: &Vec<&Value>| row.iter().map(|element| read(element)).collect();
    is_given.then(|| Quantity {
        key,
        unit,
        rows: rows.iter().map(read_row).collect(),
    })
}

fn valhalla(document: &Value) -> Found<'_> {
    let Some(table) = document.get("sources_to_targets") else {
        return Ok(None);
    };
    let unit = distance_unit(&document["units"], Unit::Km)?;
    let rows = match list(table) {
        flat if flat.iter().all(Value::is_object) => {
            placed(&flat.iter().collect::<Vec<_>>(), ["from_index", "to_index"])?
        }
        nested => nested
            .iter()
            .map(|row| list(row).iter().collect())
            .collect(),
    };
    let verbose =
        |key: &'static str, unit: Unit| gathered(&rows, key, unit, |element| cell(&element[key]));
    // Older versions wrap the locations in a second list.
    let locations = |key: &str| match &document[key][0] {
        Value::Array(inner) => inner,
        _ => list(&document[key]),
    };
    Ok(Some(Reply {
        server: "a table of Valhalla",
        durations: quantity(table, "durations", Unit::Seconds)
            .or_else(|| verbose("time", Unit::Seconds)),
        distances: quantity(table, "distances", unit).or_else(|| verbose("distance", unit)),
        ends: ["sources", "targets"].map(locations),
    }))
}

fn google_matrix(document: &Value) -> Found<'_> {
    if !document["rows"][0]["elements"].is_array() {
        return Ok(None);
    }
    let rows: Vec<Vec<&Value>> = list(&document["rows"])
        .iter()
        .map(|row| list(&row["elements"]).iter().collect())
        .collect();
    let with_traffic = |element: &Value| {
        cell(&element["duration_in_traffic"]["value"]).or(cell(&element["duration"]["value"]))
    };
    Ok(Some(Reply {
        server: "a table of Google's Distance Matrix",
        durations: gathered(&rows, "duration_in_traffic", Unit::Seconds, with_traffic)
            .or_else(|| gathered(&rows, "duration", Unit::Seconds, with_traffic)),
        distances: gathered(&rows, "distance", Unit::Metres, |element| {
            cell(&element["distance"]["value"])
        }),
        ends: ["origin_addresses", "destination_addresses"].map(|key| list(&document[key])),
    }))
}

fn google_routes(document: &Value) -> Found<'_> {
    const KEYS: [&str; 2] = ["originIndex", "destinationIndex"];
    let elements: Vec<&Value> = list(document).iter().collect();
    let is_indexed = |element: &&Value| KEYS.iter().any(|key| element.get(key).is_some());
    if !elements.iter().any(is_indexed) {
        return Ok(None);
    }
    let rows = placed(&elements, KEYS)?;
    let exists = |element: &Value| {
        element["condition"] != "ROUTE_NOT_FOUND"
            && element["status"]["code"].as_u64().unwrap_or(0) == 0
    };
    let seconds = |element: &Value| {
        let text = element["duration"].as_str().filter(|_| exists(element))?;
        Some(text.trim_end_matches('s').parse().unwrap_or(f64::NAN))
    };
    // A distance of 0 is left out.
    let metres =
        |element: &Value| exists(element).then(|| cell(&element["distanceMeters"]).unwrap_or(0.0));
    Ok(Some(Reply {
        server: "a table of Google's Routes",
        durations: gathered(&rows, "duration", Unit::Seconds, seconds),
        distances: gathered(&rows, "distanceMeters", Unit::Metres, metres),
        ends: [&[], &[]],
    }))
}

impl Quantity {
    fn has_any_way(&self) -> bool {
        let leaves = |(from, row): (usize, &Vec<Cell>)| {
            row.iter()
                .enumerate()
                .any(|(to, cell)| from != to && cell.is_some())
        };
        self.rows.iter().enumerate().any(leaves)
    }

    fn cells(&self, file: &str, warnings: &mut Vec<String>) -> Result<Vec<f64>> {
        let size = self.rows.len();
        let key = self.key;
        ensure_matrix_fits(size).map_err(|error| error.within(file))?;
        if let Some(row) = self.rows.iter().position(|row| row.len() != size) {
            bail!(
                "{file}: row {} of `{key}` does not have {size} costs, so the table is not square",
                row + 1
            );
        }
        let least = -if self.unit.is_time() {
            SMALL_NEGATIVE
        } else {
            Unit::Metres.convert(SMALL_NEGATIVE, self.unit)
        };
        let mut cells = Vec::with_capacity(size * size);
        let mut negatives = Vec::new();
        for (index, cell) in self.rows.iter().flatten().enumerate() {
            let (row, column) = (index / size + 1, index % size + 1);
            let place = || format!("{file}: `{key}`, row {row}, column {column}");
            cells.push(match *cell {
                _ if row == column => 0.0,
                None => f64::INFINITY,
                Some(cost) if cost.is_nan() => {
                    bail!("{}: the cost is not a number", place());
                }
                Some(cost) if (least..0.0).contains(&cost) => {
                    negatives.push(negatives.is_empty().then(place));
                    0.0
                }
                Some(cost) => check_cost(cost).map_err(|cause| invalid!("{}: {cause}", place()))?,
            });
        }
        if let Some(Some(first)) = negatives.first() {
            let (one, many) = ("small negative cost is", "small negative costs are");
            let subject = counted(negatives.len(), one, many);
            warnings.push(format!("{first}: {subject} taken as 0"));
        }
        Ok(cells)
    }
}

/// OSRM gives the longitude first, and Valhalla names the two.
fn position(waypoint: &Value) -> Option<Point> {
    let number = |at: usize, key| waypoint["location"][at].as_f64().or(waypoint[key].as_f64());
    let (latitude, longitude) = (number(1, "lat")?, number(0, "lon")?);
    (latitude.abs() <= 90.0 && longitude.abs() <= 360.0).then_some([latitude, longitude, 0.0])
}

impl Reply<'_> {
    /// The durations, unless only the distances are of use.
    fn choose(&self, file: &File<'_>, warnings: &mut Vec<String>) -> Result<&Quantity> {
        let is_wanted = |table: &&Quantity| !file.hints.ignores(table.key);
        let durations = self.durations.as_ref().filter(is_wanted);
        let distances = self.distances.as_ref().filter(is_wanted);
        let (table, cause) = match (durations, distances) {
            (Some(durations), Some(distances))
                if distances.has_any_way() && !durations.has_any_way() =>
            {
                (distances, "the durations are all null")
            }
            (Some(_), Some(distances)) if distances.has_any_way() && file.hints.speed.is_some() => {
                (distances, "--speed takes the place of the durations")
            }
            (Some(table), _) | (None, Some(table)) => return Ok(table),
            (None, None) => {
                bail!("{}: there are neither durations nor distances", file.name);
            }
        };
        warnings.push(format!("{}: {cause}, so the distances are used", file.name));
        Ok(table)
    }

    fn into_instance(self, file: &File<'_>) -> Result<Instance> {
        let mut warnings = Vec::new();
        let table = self.choose(file, &mut warnings)?;
        let cells = table.cells(file.name, &mut warnings)?;
        let size = table.rows.len();
        let [sources, destinations] = self
            .ends
            .map(|ends| if ends.len() == size { ends } else { &[] });
        let differ =
            |(a, b): (&Value, &Value)| position(a) != position(b) || a.as_str() != b.as_str();
        if let Some(index) = sources.iter().zip(destinations).position(differ) {
            return Err(invalid!(
                "{}: source {} and destination {0} are different places",
                file.name,
                index + 1
            )
            .with_help("ask for the table with the same places on both sides, in the same order"));
        }
        let snap = |waypoint: &Value| {
            waypoint["distance"]
                .as_f64()
                .or(waypoint["snapped_distance"].as_f64())
        };
        let snaps = sources.iter().zip(1..).filter_map(|(waypoint, id)| {
            Some((id, snap(waypoint).filter(|&metres| metres > FAR_SNAP)?))
        });
        let snaps: Vec<(usize, f64)> = snaps.collect();
        if let Some((id, metres)) = snaps.first() {
            let others = match snaps.len() - 1 {
                0 => String::new(),
                more => format!(", and {more} more by over {FAR_SNAP} m"),
            };
            warnings.push(format!(
                "{}: the server snapped point {id} to a road {metres:.0} m \
                 away{others}; is it off the map, or are latitude and longitude swapped?",
                file.name
            ));
        }
        let content = format!("a matrix of {}", counted(size, "node", "nodes"));
        let mut input = Input::new(file.name, self.server, content);
        input.columns.push(("cost", table.key.to_owned()));
        let tables = self.durations.iter().chain(&self.distances);
        let others = tables
            .map(|other| other.key)
            .filter(|&key| key != table.key);
        input.left.extend(others.map(String::from));
        let label = |waypoint: &Value| {
            let name = waypoint["name"].as_str().or(waypoint.as_str());
            name.unwrap_or_default().to_owned()
        };
        let points: Option<Vec<Point>> = sources.iter().map(position).collect();
        let weights = EdgeWeights::Matrix(cells.into());
        let distances = self.distances.as_ref().filter(|own| {
            table.unit.is_time()
                && own.rows.len() == size
                && own.has_any_way()
                && !file.hints.ignores(own.key)
        });
        let metres = distances.and_then(|own| {
            let cells = own.cells(file.name, &mut Vec::new()).ok()?.into_iter();
            Some(Vec::from_iter(cells.map(|cell| own.unit.convert(cell, Unit::Metres))).into())
        });
        let has_sources = !sources.is_empty();
        Ok(Instance {
            labels: has_sources.then(|| sources.iter().map(label).collect()),
            display: points
                .filter(|_| has_sources)
                .map(|points| (Metric::Haversine, points.into())),
            unit: Some(table.unit),
            metres,
            has_own_ids: false,
            input,
            warnings,
            ..Instance::assemble(&file.source.stem(), numbered(1, size), weights)
        })
    }
}
