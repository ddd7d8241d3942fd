//! A table with a row for each stop.

use super::table::{Row, Table, parse_number, plain};
use crate::error::{Error, Result};
use crate::options::ColumnOptions;
use crate::problem::Instance;
use crate::problem::instance::{Distances, MAX_MAGNITUDE, check_coordinate, ensure_points_fit};
use crate::problem::metric::{Metric, Point};
use std::collections::HashMap;

const ID: &[&str] =
    &["id", "stopid", "nodeid", "cityid", "customerid", "locationid", "node", "no", "nr", "number", "code"];
const NAME: &[&str] =
    &["name", "stopname", "label", "stop", "city", "place", "location", "customer", "site", "title", "address"];
const X: &[&str] = &["x", "xcoord", "xcoordinate", "coordx", "xpos", "posx", "easting"];
const Y: &[&str] = &["y", "ycoord", "ycoordinate", "coordy", "ypos", "posy", "northing"];
const Z: &[&str] = &["z", "zcoord", "zcoordinate", "coordz", "zpos", "posz"];
const LATITUDE: &[&str] = &["lat", "latitude", "stoplat", "latdeg", "latitudedeg"];
const LONGITUDE: &[&str] = &["lon", "lng", "long", "longitude", "stoplon", "londeg", "longitudedeg"];
pub(super) const SERVICE: &[&str] =
    &["service", "servicetime", "serviceminutes", "servicemin", "servicemins", "serviceduration"];
/// A title or notes may take this many rows above the header.
const MAX_TITLE_ROWS: usize = 30;

/// One stop, before the checks that all formats share.
pub(super) struct Stop {
    /// The line or the feature that it comes from.
    pub origin: usize,
    pub id: String,
    pub label: Option<String>,
    pub point: Point,
    pub service: Option<f64>,
}

/// Checks the stops. `origin_word` is what their `origin` counts.
pub(super) fn to_instance(
    file: &str,
    name: &str,
    origin_word: &str,
    metric: Metric,
    stops: Vec<Stop>,
) -> Result<Instance> {
    ensure_points_fit(stops.len()).map_err(|error| error.within(file))?;
    if stops.is_empty() {
        return Err(Error::input(format!("{file} has no stops")));
    }
    let mut origins = HashMap::with_capacity(stops.len());
    for stop in &stops {
        let fault = |message: String| Error::input(format!("{file}, {origin_word} {}: {message}", stop.origin));
        if stop.id.is_empty() {
            return Err(fault("the id is missing".to_owned()));
        }
        if let Some(first) = origins.insert(&stop.id, stop.origin) {
            return Err(fault(format!("the id `{}` is used on {origin_word} {first} too", stop.id))
                .with_help("give each stop an id of its own"));
        }
        stop.point.iter().try_for_each(|&part| check_coordinate(part).map(drop)).map_err(fault)?;
        let [latitude, longitude, _] = stop.point;
        if metric == Metric::Haversine && latitude.abs() > 90.0 {
            return Err(fault(format!("latitude {latitude} is outside -90..90"))
                .with_help("are latitude and longitude swapped?"));
        }
        if metric == Metric::Haversine && !(-180.0..=360.0).contains(&longitude) {
            return Err(fault(format!("longitude {longitude} is outside -180..360")));
        }
        if let Some(service) = stop.service.filter(|service| !(0.0..=MAX_MAGNITUDE).contains(service)) {
            return Err(fault(format!("the service time {service} is not a number of 0 or more")));
        }
    }
    let service = stops
        .iter()
        .any(|stop| stop.service.is_some())
        .then(|| stops.iter().map(|stop| stop.service.unwrap_or(0.0)).collect());
    let labels = stops
        .iter()
        .any(|stop| stop.label.is_some())
        .then(|| stops.iter().map(|stop| stop.label.clone().unwrap_or_default()).collect());
    let (ids, points) = stops.into_iter().map(|stop| (stop.id, stop.point)).unzip();
    Ok(Instance { labels, service, ..Instance::assemble(name, ids, Distances::Points(metric, points)) })
}

struct Layout {
    id: Option<usize>,
    label: Option<usize>,
    metric: Metric,
    axes: Vec<usize>,
    service: Option<usize>,
    width: usize,
}

/// The stops under a header, if some row is one.
pub(super) fn read_with_header(table: &Table, name: &str, columns: &ColumnOptions) -> Result<Option<Instance>> {
    for (index, row) in table.rows.iter().enumerate().take(MAX_TITLE_ROWS) {
        if let Some(layout) = layout_of(table, row, columns)? {
            let looks_like_a_stop =
                |above: &&Row| layout.axes.iter().all(|&axis| parse_number(above.cell(axis)).is_some());
            if let Some(above) = table.rows[..index].iter().find(looks_like_a_stop) {
                return Err(table.fault(
                    above,
                    format!("this looks like a stop, but the header comes later, on line {}", row.line),
                ));
            }
            return read_rows(table, name, &table.rows[index + 1..], &layout).map(Some);
        }
    }
    Ok(None)
}

fn layout_of(table: &Table, header: &Row, columns: &ColumnOptions) -> Result<Option<Layout>> {
    let find = |given: &Option<String>, names: &[&str]| match given {
        Some(given) => header
            .cells()
            .position(|cell| cell == given.trim())
            .or_else(|| header.column(&[&plain(given)]).filter(|_| !plain(given).is_empty())),
        None => header.column(names),
    };
    let plane = find(&columns.x_column, X).zip(find(&columns.y_column, Y));
    let globe = find(&columns.lat_column, LATITUDE).zip(find(&columns.lon_column, LONGITUDE));
    let wants_plane = columns.x_column.is_some() || columns.y_column.is_some();
    let wants_globe = columns.lat_column.is_some() || columns.lon_column.is_some();
    let required = |given: &Option<String>, names: &[&str]| match (find(given, names), given) {
        (None, Some(given)) => Err(table
            .fault(header, format!("there is no column `{given}`"))
            .with_help(format!("the columns are {}", listed(header)))),
        (found, _) => Ok(found),
    };
    let (metric, axes) = match (plane.filter(|_| !wants_globe), globe.filter(|_| !wants_plane)) {
        (Some(_), Some(_)) => {
            return Err(table
                .fault(header, "there are columns for x and y, and for latitude and longitude too")
                .with_help("choose with --x-column and --y-column, or --lat-column and --lon-column"));
        }
        (Some((x, y)), None) => {
            (Metric::Euclidean, [x, y].into_iter().chain(required(&columns.z_column, Z)?).collect())
        }
        (None, Some((latitude, longitude))) => (Metric::Haversine, vec![latitude, longitude]),
        (None, None) => return Ok(None),
    };
    let is_guessed = !wants_plane && !wants_globe;
    for (&axis, names) in axes.iter().zip(if metric == Metric::Haversine { [LATITUDE, LONGITUDE] } else { [X, Y] }) {
        if let Some(twin) = (0..header.len())
            .find(|&other| is_guessed && other != axis && names.contains(&plain(header.cell(other)).as_str()))
        {
            return Err(table
                .fault(
                    header,
                    format!(
                        "the columns `{}` and `{}` both name the same coordinate",
                        header.cell(axis),
                        header.cell(twin)
                    ),
                )
                .with_help("remove one, or choose with --x-column, --y-column, --lat-column or --lon-column"));
        }
    }
    let (id, label) = (required(&columns.id_column, ID)?, header.column(NAME));
    let (id, label) = if id.is_some() { (id, label.filter(|&label| Some(label) != id)) } else { (label, None) };
    Ok(Some(Layout {
        id,
        label,
        metric,
        axes,
        service: required(&columns.service_column, SERVICE)?,
        width: header.len(),
    }))
}

pub(super) fn listed(header: &Row) -> String {
    header.cells().take(12).map(|cell| format!("`{}`", super::source::excerpt(cell))).collect::<Vec<_>>().join(", ")
}

/// Rows with no header: `x y`, `id x y`, `x y z` or `id x y z`.
pub(super) fn read_bare(table: &Table, name: &str, rows: &[Row]) -> Result<Option<Instance>> {
    let width = rows.first().map_or(0, Row::filled_len);
    let number = |row: &Row| parse_number(row.cell(0));
    let counts_up = |first: f64| rows.iter().zip(0..).all(|(row, index)| number(row) == Some(first + f64::from(index)));
    let is_whole = || rows.iter().all(|row| row.cell(0).bytes().all(|digit| digit.is_ascii_digit()));
    let has_ids = match width {
        2 => false,
        3 | 4 if rows.iter().any(|row| number(row).is_none()) || counts_up(0.0) || counts_up(1.0) => true,
        3 if is_whole() => {
            return Err(table
                .fault(&rows[0], "three numbers in a row could be id, x, y or x, y, z")
                .with_help("add a header line that says which"));
        }
        3 => false,
        _ => return Ok(None),
    };
    let axes: Vec<usize> = (usize::from(has_ids)..width).collect();
    let layout =
        Layout { id: has_ids.then_some(0), label: None, metric: Metric::Euclidean, axes, service: None, width };
    read_rows(table, name, rows, &layout).map(Some)
}

fn read_rows(table: &Table, name: &str, rows: &[Row], layout: &Layout) -> Result<Instance> {
    let axis_names =
        if layout.metric == Metric::Haversine { ["the latitude", "the longitude", ""] } else { ["x", "y", "z"] };
    let numeric = layout.axes.iter().chain(&layout.service);
    table.ensure_one_decimal_mark(
        rows.iter().flat_map(|row| numeric.clone().map(move |&column| (row, row.cell(column)))),
    )?;
    let mut stops = Vec::with_capacity(rows.len());
    for (row, number) in rows.iter().zip(1usize..) {
        if row.filled_len() > layout.width {
            return Err(table
                .fault(
                    row,
                    format!("the row has {} cells, and the table has {} columns", row.filled_len(), layout.width),
                )
                .with_help("put quotes round a name or a number that holds the delimiter"));
        }
        let mut point = [0.0; 3];
        for ((part, &column), what) in point.iter_mut().zip(&layout.axes).zip(axis_names) {
            *part = table.number(row, column, what)?;
        }
        let service = layout.service.filter(|&column| !row.cell(column).is_empty());
        stops.push(Stop {
            origin: row.line,
            id: layout.id.map_or_else(|| number.to_string(), |column| row.cell(column).to_owned()),
            label: layout.label.map(|column| row.cell(column).to_owned()),
            point,
            service: service.map(|column| table.number(row, column, "the service time")).transpose()?,
        });
    }
    to_instance(&table.file, name, "line", layout.metric, stops)
}
