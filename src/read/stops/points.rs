//! Where each stop is.

use crate::error::Result;
use crate::instance::check_coordinate;
use crate::model::metric::{Metric, Point};
use crate::read::PointOrder;
use crate::read::mapping::Mapping;
use crate::read::mapping::roles::{Certainty, Kind, Role};
use crate::read::source::excerpt;
use crate::read::table::Row;
use crate::read::values::degrees::{self, Axis};
use crate::read::values::numbers::{Style, looks_numeric, unreadable};
use crate::read::values::pairs::{self, Pair};
use crate::read::values::words::is_blank;

const PLANE: [Role; 2] = [Role::X, Role::Y];
const GLOBE: [Role; 2] = [Role::Latitude, Role::Longitude];
const CHOICE: &str = "choose with --x-column and --y-column, or --lat-column and --lon-column";

/// The columns that tell where a stop is.
pub(in crate::read) enum PointColumns {
    /// x, y and perhaps z.
    Plane(Vec<usize>),
    Globe([usize; 2]),
    /// Both coordinates in one cell.
    Cell(usize),
    /// A matrix gives the costs.
    Nowhere,
}

impl PointColumns {
    pub fn of(mapping: &Mapping<'_>) -> Self {
        let plane = mapping
            .pair(PLANE)
            .map(|axes| Self::Plane([&axes[..], &mapping.all_of(Role::Z)].concat()));
        let others = mapping
            .pair(GLOBE)
            .map(Self::Globe)
            .or(mapping.column(Role::Point).map(Self::Cell));
        plane.or(others).unwrap_or(Self::Nowhere)
    }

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
        let mut cells = self.columns().iter().map(|&column| row.cell(column));
        cells.all(|cell| match self {
            Self::Plane(_) => looks_numeric(cell),
            Self::Globe(_) => degrees::parse(cell).is_some(),
            Self::Cell(_) | Self::Nowhere => pairs::parse(cell).is_some(),
        })
    }
}

/// Settles on one way to place the stops: the surest. Returns whether there is one.
pub(super) fn assign(mapping: &mut Mapping<'_>) -> bool {
    let is_place = |role: Role| matches!(role.kind(), Kind::Coordinate | Kind::Point);
    let is_given = mapping.roles().any(is_place);
    if let Some(geometry) = mapping.table.geometry.filter(|_| !is_given) {
        let roles = if geometry.metric == Metric::Haversine {
            GLOBE
        } else {
            PLANE
        };
        (0..)
            .zip(roles)
            .for_each(|(index, role)| mapping.take(index, role, Certainty::Clear));
        return true;
    }
    mapping.assign([PLANE, GLOBE].concat());
    let certainty = |axes: [Role; 2]| {
        let [first, second] = [mapping.certainty(axes[0])?, mapping.certainty(axes[1])?];
        Some(if first.min(second) == Certainty::Given {
            Certainty::Given
        } else {
            first.max(second)
        })
    };
    let [plane, globe] = [PLANE, GLOBE]
        .map(|axes| certainty(axes).filter(|&own| !is_given || own == Certainty::Given));
    if let Some(header) = mapping.header.filter(|_| plane.is_some() && plane == globe) {
        let cause = "there are columns for x and y, and for latitude and longitude too";
        mapping.refuse(header.error(cause).with_help(CHOICE));
    }
    let kept = match (plane, globe) {
        (Some(plane), _) if globe.is_none_or(|globe| plane <= globe) => {
            &[Role::X, Role::Y, Role::Z][..]
        }
        (_, Some(_)) => &GLOBE,
        _ => &[Role::Point],
    };
    let lost = Vec::from_iter(
        mapping
            .roles()
            .filter(|role| is_place(*role) && !kept.contains(role)),
    );
    lost.into_iter().for_each(|role| mapping.release(role));
    if !is_given || kept != [Role::Point] {
        mapping.assign(kept.iter().copied());
    }
    for &role in kept {
        let is_twin = |&index: &usize| {
            let own = mapping.rank(index, role).map(|own| own.0);
            own.is_some() && own == mapping.certainty(role) && role != Role::Point
        };
        if let Some(((first, twin), header)) = mapping
            .column(role)
            .zip(mapping.free().into_iter().find(is_twin))
            .zip(mapping.header)
        {
            let (first, twin) = (mapping.title(first), mapping.title(twin));
            let cause = format!("the columns `{first}` and `{twin}` both name the same coordinate");
            mapping.refuse(
                header
                    .error(cause)
                    .with_help(format!("remove one, or {CHOICE}")),
            );
        }
    }
    // A cell such as `POINT (1 2)` needs no header to bear it out.
    let is_header = !is_given
        && !mapping.body.is_empty()
        && mapping
            .columns
            .iter()
            .all(|own| !looks_numeric(&own.title) && pairs::parse(&own.title).is_none());
    let holds_points = |&index: &usize| {
        mapping
            .body
            .iter()
            .take(3)
            .all(|row| pairs::is_surely_point(row.cell(index)))
    };
    if is_header
        && !mapping.roles().any(is_place)
        && let Some(index) = mapping.free().into_iter().find(holds_points)
    {
        mapping.take(index, Role::Point, Certainty::Vague);
    }
    mapping.roles().any(is_place)
}

/// A row without coordinates is a fault, and is named.
pub(super) fn read(
    mapping: &mut Mapping<'_>,
    place: &PointColumns,
    style: Style,
) -> (Metric, Vec<Point>) {
    let name = mapping.column(Role::Name).or(mapping.column(Role::Id));
    for place_of_row in 0..mapping.rows.len() {
        let row = mapping.rows[place_of_row];
        if let Some(&index) = place.columns().iter().find(|&&own| is_blank(row.cell(own))) {
            let axis = mapping.role(index).map_or("", Role::name);
            mapping.fault(row, index, || {
                let name = name.map_or("the stop".to_owned(), |own| {
                    format!("`{}`", excerpt(row.cell(own)))
                });
                row.error_at(
                    index,
                    format!(
                        "{name} has no coordinates: {}{axis} is missing",
                        if axis.len() > 1 { "the " } else { "" }
                    ),
                )
                .with_help(
                    "addresses are not looked up; fill in the coordinates, or take the row out",
                )
            });
        }
    }
    let (metric, points) = points(mapping, place, style);
    (
        metric,
        points.into_iter().map(Option::unwrap_or_default).collect(),
    )
}

/// None for a row whose cells are all blank.
pub(in crate::read) fn points(
    mapping: &mut Mapping<'_>,
    place: &PointColumns,
    style: Style,
) -> (Metric, Vec<Option<Point>>) {
    let mut points = vec![None; mapping.rows.len()];
    let metric = match place {
        PointColumns::Cell(index) => return in_cells(mapping, *index),
        PointColumns::Globe(_) => Metric::Haversine,
        PointColumns::Plane(_) | PointColumns::Nowhere => Metric::Euclidean,
    };
    for (axis, &index) in place.columns().iter().enumerate() {
        let parts = mapping.read(index, f64::to_string, |_, row| {
            let part = match metric {
                Metric::Haversine => angle(row, index, axis),
                _ => in_plane(row, index, axis, style),
            };
            checked(row, index, (metric, axis), part?)
        });
        for (point, part) in points.iter_mut().zip(parts) {
            part.into_iter()
                .for_each(|part| point.get_or_insert([0.0; 3])[axis] = part);
        }
    }
    (metric, points)
}

fn in_cells(mapping: &mut Mapping<'_>, index: usize) -> (Metric, Vec<Option<Point>>) {
    let pairs = mapping.read(
        index,
        |_| String::new(),
        |mapping, row| {
            pairs::parse(row.cell(index)).ok_or_else(|| mapping.misfit(row, index, Kind::Point))
        },
    );
    let all =
        |test: &dyn Fn([f64; 2]) -> bool| pairs.iter().flatten().all(|pair| test(pair.values));
    let fit =
        |north: usize| all(&|pair| pair[north].abs() <= 90.0 && pair[1 - north].abs() <= 360.0);
    let told = mapping
        .hints
        .point_order
        .or(pairs::order_in(mapping.title(index)));
    let is_projected = all(&|pair| pair.iter().any(|value| value.abs() > 360.0));
    let order = told.unwrap_or(match (fit(0), fit(1)) {
        _ if is_projected => PointOrder::Xy,
        (false, true) => PointOrder::LonLat,
        _ => PointOrder::LatLon,
    });
    if let (None, Some(first)) = (told, pairs[0]) {
        let is_unusual =
            order != PointOrder::LatLon || mapping.rows[0].cell(index).starts_with('[');
        if is_projected
            || (is_unusual && first.order.is_none())
            || all(&|pair| pair.iter().all(|value| value.fract() == 0.0))
        {
            let reading = match first.order.filter(|_| !is_projected).unwrap_or(order) {
                PointOrder::LatLon => "latitude and longitude",
                PointOrder::LonLat => "longitude and latitude",
                PointOrder::Xy => "x and y in a plane",
            };
            let reading = format!("{reading}; --point-order lat-lon, lon-lat or x-y settles that");
            mapping
                .warnings
                .push(mapping.doubt(mapping.rows[0], index, &reading));
        }
    }
    let metric = if order == PointOrder::Xy {
        Metric::Euclidean
    } else {
        Metric::Haversine
    };
    let mut points = Vec::new();
    for (pair, row) in pairs.into_iter().zip(mapping.rows.clone()) {
        let point = pair.map(|pair| point_of(pair, order));
        for (axis, part) in point.into_iter().flatten().enumerate() {
            let fault = checked(row, index, (metric, axis), part).err();
            fault
                .into_iter()
                .for_each(|error| mapping.fault(row, index, || error));
        }
        points.push(point);
    }
    mapping.show(
        index,
        points
            .iter()
            .flatten()
            .map(|point| format!("{} {}", point[0], point[1])),
    );
    (metric, points)
}

pub(in crate::read) fn point_of(pair: Pair, order: PointOrder) -> Point {
    match (order, pair.order.unwrap_or(order), pair.values) {
        (PointOrder::LatLon | PointOrder::LonLat, PointOrder::LonLat, [east, north]) => {
            [north, east, 0.0]
        }
        (_, _, [first, second]) => [first, second, 0.0],
    }
}

fn in_plane(row: Row<'_>, index: usize, axis: usize, style: Style) -> Result<f64> {
    style.parse(row, index).ok_or_else(|| {
        let error = unreadable(row, index, ["x", "y", "z"][axis], "a number");
        match degrees::parse(row.cell(index)) {
            Some(_) if error.help().is_none() => {
                error.with_help("for degrees, name the columns with --lat-column and --lon-column")
            }
            _ => error,
        }
    })
}

fn angle(row: Row<'_>, index: usize, axis: usize) -> Result<f64> {
    let what = ["the latitude", "the longitude"][axis];
    match degrees::parse(row.cell(index)) {
        Some((_, Some(told))) if told != [Axis::Latitude, Axis::Longitude][axis] => Err(row
            .error_at(index, format!("{what} is `{}`", excerpt(row.cell(index))))
            .with_help(SWAPPED)),
        Some((degrees, _)) => Ok(degrees),
        None => Err(unreadable(row, index, what, "a number of degrees")),
    }
}

const SWAPPED: &str = "are latitude and longitude swapped?";

fn checked(row: Row<'_>, index: usize, (metric, axis): (Metric, usize), part: f64) -> Result<f64> {
    let error = |cause: String| row.error_at(index, cause);
    match (metric, axis, check_coordinate(part).map_err(error)?) {
        (Metric::Haversine, 0, north) if north.abs() > 90.0 => {
            Err(error(format!("latitude {north} is outside -90..90")).with_help(match north.abs() > 360.0 {
                true => "these are not degrees; projected points need --x-column and --y-column, or in GeoJSON a `crs`",
                false => SWAPPED,
            }))
        }
        (Metric::Haversine, 1, east) if !(-180.0..=360.0).contains(&east) => {
            Err(error(format!("longitude {east} is outside -180..360")))
        }
        _ => Ok(part),
    }
}
