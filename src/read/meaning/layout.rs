//! Which columns of a table of stops hold the id, the name, the place and the service time.

use super::columns::{Columns, FRAME_INDEX};
use super::headers::plain;
use super::needs::NeedColumns;
use super::numbers::{looks_numeric, parse_loosely};
use super::service::ServiceColumn;
use super::{degrees, pairs};
use crate::error::{ErrorCode, Result};
use crate::model::metric::Metric;
use crate::read::Hints;
use crate::read::table::{Row, Table};

const ID: &[&str] = &[
    "id",
    "stopid",
    "nodeid",
    "cityid",
    "customerid",
    "locationid",
    "node",
    "no",
    "nr",
    "number",
    "code",
];
const NAME: &[&str] = &[
    "name", "stopname", "label", "stop", "city", "place", "location", "customer", "site", "title",
    "address",
];
/// These give a stop its name, and never its id: stored solutions know such rows by their numbers.
const OTHER_NAME: &[&str] = &[
    "customername",
    "sitename",
    "locationname",
    "placename",
    "cityname",
    "client",
    "company",
    "store",
    "nom",
    "naam",
    "nombre",
    "nome",
    "kunde",
];
const Z: &[&str] = &["z", "zcoord", "zcoordinate", "coordz", "zpos", "posz"];

/// The headers of x and y, and of latitude and longitude. The second set counts where the first
/// finds none.
const AXES: [[[&[&str]; 2]; 2]; 2] = [
    [
        [
            &[
                "x",
                "xcoord",
                "xcoordinate",
                "coordx",
                "xpos",
                "posx",
                "easting",
            ],
            &[
                "y",
                "ycoord",
                "ycoordinate",
                "coordy",
                "ypos",
                "posy",
                "northing",
            ],
        ],
        [
            &["lat", "latitude", "stoplat", "latdeg", "latitudedeg"],
            &[
                "lon",
                "lng",
                "long",
                "longitude",
                "stoplon",
                "londeg",
                "longitudedeg",
            ],
        ],
    ],
    [
        [
            &["pointx", "xm", "xkm", "rechtswert"],
            &["pointy", "ym", "ykm", "hochwert"],
        ],
        [
            &[
                "gpslat",
                "gpslatitude",
                "latdd",
                "latdms",
                "geolat",
                "decimallatitude",
                "latitud",
                "latitudine",
                "breitengrad",
                "breedtegraad",
            ],
            &[
                "gpslon",
                "gpslng",
                "gpslong",
                "gpslongitude",
                "londd",
                "longdd",
                "londms",
                "geolon",
                "decimallongitude",
                "longitud",
                "longitudine",
                "längengrad",
                "lengtegraad",
            ],
        ],
    ],
];
const POINT: &[&str] = &[
    "coordinates",
    "coordinate",
    "coords",
    "coord",
    "latlon",
    "latlng",
    "latlong",
    "latitudelongitude",
    "lonlat",
    "lnglat",
    "longlat",
    "longitudelatitude",
    "xy",
    "gps",
    "position",
    "location",
    "geolocation",
    "geopoint",
    "point",
    "geometry",
    "geom",
    "thegeom",
    "wkt",
];
/// A title or notes may take this many rows above the header.
const MAX_TITLE_ROWS: usize = 30;

/// The columns that tell where a stop is.
#[derive(Clone)]
pub(crate) enum PointColumns {
    /// x, y and perhaps z.
    Plane(Vec<usize>),
    Globe([usize; 2]),
    /// Both coordinates in one cell.
    Cell(usize),
    /// A matrix gives the costs.
    Nowhere,
}

impl PointColumns {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Plane(axes) => axes,
            Self::Globe(axes) => axes,
            Self::Cell(column) => std::slice::from_ref(column),
            Self::Nowhere => &[],
        }
    }

    /// Whether each of the row's cells is of the right kind.
    pub fn is_in(&self, row: Row<'_>) -> bool {
        self.columns()
            .iter()
            .map(|&column| row.cell(column))
            .all(|cell| match self {
                Self::Plane(_) => looks_numeric(cell),
                Self::Globe(_) => degrees::parse(cell).is_some(),
                Self::Cell(_) | Self::Nowhere => pairs::parse(cell).is_some(),
            })
    }
}

pub(crate) struct Layout<'a> {
    /// None for rows with no header.
    pub columns: Option<Columns<'a>>,
    pub body: &'a [Row<'a>],
    pub width: usize,
    pub id: Option<usize>,
    /// Whether the ids are only names, which may repeat or be missing.
    pub has_loose_ids: bool,
    pub label: Option<usize>,
    pub place: PointColumns,
    pub service: Option<ServiceColumn>,
    pub needs: Option<NeedColumns>,
}

impl<'a> Layout<'a> {
    /// The stops under a header, if some row is one.
    pub fn under_header(table: &Table, rows: &'a [Row<'a>], hints: &Hints) -> Result<Option<Self>> {
        if let Some(geometry) = table.geometry.filter(|_| !hints.names_coordinates()) {
            let place = if geometry.metric == Metric::Haversine {
                PointColumns::Globe([0, 1])
            } else {
                PointColumns::Plane(vec![0, 1])
            };
            return Self::new(
                table,
                Columns::new(rows[0], hints),
                &rows[1..],
                place,
                hints,
            )
            .map(Some);
        }
        for in_one_cell in [false, true] {
            for (index, &row) in rows.iter().enumerate().take(MAX_TITLE_ROWS) {
                let columns = Columns::new(row, hints);
                let body = &rows[index + 1..];
                let place = if in_one_cell {
                    cell_of(&columns, body, hints)
                } else {
                    axes_of(&columns, hints)?
                };
                let Some(place) = place else { continue };
                if let Some(above) = rows[..index].iter().find(|&&above| place.is_in(above)) {
                    let line = row.line;
                    let cause = format!(
                        "this looks like a stop, but the header comes later, on line {line}"
                    );
                    return Err(above.error(cause).with_code(ErrorCode::NoCoordinates));
                }
                return Self::new(table, columns, body, place, hints).map(Some);
            }
        }
        Ok(None)
    }

    fn new(
        table: &Table,
        mut columns: Columns<'a>,
        body: &'a [Row<'a>],
        place: PointColumns,
        hints: &Hints,
    ) -> Result<Self> {
        let roles: &[&str] = match place {
            PointColumns::Plane(_) => &["x", "y", "z"],
            PointColumns::Globe(_) => &["latitude", "longitude"],
            PointColumns::Cell(_) => &["point"],
            PointColumns::Nowhere => &[],
        };
        roles
            .iter()
            .zip(place.columns())
            .for_each(|(role, &column)| _ = columns.take(role, Some(column)));
        let id = columns.choose(&hints.id_column, ID)?;
        let name = columns.find(NAME);
        let index = columns.header.cells().position(|cell| cell == FRAME_INDEX);
        let has_loose_ids = id
            .is_none_or(|id| NAME.contains(&plain(columns.header.cell(id)).as_str()))
            || table.geometry.is_some();
        let id = columns.take("id", id.or(name).or(index));
        let label = columns.take(
            "name",
            name.filter(|&name| Some(name) != id)
                .or(columns.find(OTHER_NAME).filter(|_| name.is_none())),
        );
        let service = ServiceColumn::find(&mut columns, body, hints)?;
        Ok(Self {
            needs: Some(NeedColumns::find(&mut columns, body, hints)?),
            width: columns.header.len(),
            columns: Some(columns),
            body,
            id,
            has_loose_ids,
            label,
            place,
            service,
        })
    }

    /// Stops that a matrix joins, under the first row that has a known header.
    pub fn without_place(
        table: &Table,
        rows: &'a [Row<'a>],
        hints: &Hints,
    ) -> Result<Option<Self>> {
        for (index, &row) in rows.iter().enumerate().take(MAX_TITLE_ROWS) {
            let layout = Self::new(
                table,
                Columns::new(row, hints),
                &rows[index + 1..],
                PointColumns::Nowhere,
                hints,
            );
            match layout {
                Ok(layout) if layout.columns.as_ref().is_some_and(Columns::has_roles) => {
                    return Ok(Some(layout));
                }
                Err(error) if row.filled_len() > 1 => return Err(error),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Rows with no header: `x y`, `id x y`, `x y z` or `id x y z`.
    pub fn bare(rows: &'a [Row<'a>]) -> Result<Option<Self>> {
        let width = rows[0].filled_len();
        let number = |row: &Row<'_>| parse_loosely(row.cell(0));
        let counts_up = |first: f64| {
            rows.iter()
                .zip(0..)
                .all(|(row, index)| number(row) == Some(first + f64::from(index)))
        };
        let is_whole = || {
            rows.iter()
                .all(|row| row.cell(0).bytes().all(|digit| digit.is_ascii_digit()))
        };
        let has_names = || rows.iter().any(|row| number(row).is_none());
        let has_ids = match width {
            2 => false,
            3 | 4 if counts_up(1.0) || counts_up(0.0) || has_names() => true,
            3 if is_whole() => {
                return Err(rows[0]
                    .error("three numbers in a row could be id, x, y or x, y, z")
                    .with_help("add a header line that says which"));
            }
            3 => false,
            _ => return Ok(None),
        };
        Ok(Some(Self {
            columns: None,
            body: rows,
            width,
            id: has_ids.then_some(0),
            has_loose_ids: has_ids && has_names(),
            label: None,
            place: PointColumns::Plane((usize::from(has_ids)..width).collect()),
            service: None,
            needs: None,
        }))
    }
}

fn axes_of(columns: &Columns<'_>, hints: &Hints) -> Result<Option<PointColumns>> {
    let pair = |given: [&Option<String>; 2], names: [&[&str]; 2]| {
        let [first, second] = [0, 1].map(|axis| {
            given[axis]
                .as_ref()
                .map_or_else(|| columns.find(names[axis]), |given| columns.named(given))
        });
        first.zip(second).map(<[usize; 2]>::from)
    };
    for [plane_names, globe_names] in AXES.into_iter().filter(|_| hints.point_column.is_none()) {
        let plane =
            pair([&hints.x_column, &hints.y_column], plane_names).filter(|_| !hints.names_globe());
        let globe = pair([&hints.lat_column, &hints.lon_column], globe_names)
            .filter(|_| !hints.names_plane());
        let (place, names) = match (plane, globe) {
            (Some(_), Some(_)) => {
                return Err(columns
                    .header
                    .error("there are columns for x and y, and for latitude and longitude too")
                    .with_help(
                        "choose with --x-column and --y-column, or --lat-column and --lon-column",
                    ));
            }
            (Some(axes), None) => (
                PointColumns::Plane(
                    axes.into_iter()
                        .chain(columns.choose(&hints.z_column, Z)?)
                        .collect(),
                ),
                plane_names,
            ),
            (None, Some([latitude, longitude])) if latitude == longitude => {
                (PointColumns::Cell(latitude), globe_names)
            }
            (None, Some(axes)) => (PointColumns::Globe(axes), globe_names),
            (None, None) => continue,
        };
        for names in names.into_iter().filter(|_| !hints.names_coordinates()) {
            if let [first, twin, ..] = columns.all_of(names)[..] {
                let cause = format!(
                    "the columns `{}` and `{}` both name the same coordinate",
                    columns.title(first),
                    columns.title(twin)
                );
                return Err(columns.header.error(cause).with_help(
                    "remove one, or choose with --x-column, --y-column, --lat-column \
                        or --lon-column",
                ));
            }
        }
        return Ok(Some(place));
    }
    Ok(None)
}

fn cell_of(columns: &Columns<'_>, body: &[Row<'_>], hints: &Hints) -> Option<PointColumns> {
    if hints.names_coordinates() {
        return columns
            .named(hints.point_column.as_ref()?)
            .map(PointColumns::Cell);
    }
    let first_rows = || body.iter().take(3);
    let by_header = columns
        .all_of(POINT)
        .into_iter()
        .find(|&column| first_rows().any(|row| pairs::parse(row.cell(column)).is_some()));
    let by_content = || {
        let is_header = |column: usize| {
            pairs::parse(columns.header.cell(column)).is_none()
                && columns.header.cells().all(|cell| !looks_numeric(cell))
        };
        columns.free().find(|&column| {
            !body.is_empty()
                && first_rows().all(|row| pairs::is_surely_point(row.cell(column)))
                && is_header(column)
        })
    };
    by_header.or_else(by_content).map(PointColumns::Cell)
}
