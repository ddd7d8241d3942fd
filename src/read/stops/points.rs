//! Where each stop is.

use super::Reader;
use crate::error::Result;
use crate::instance::check_coordinate;
use crate::model::metric::{Metric, Point};
use crate::read::PointOrder;
use crate::read::meaning::degrees::{self, Axis};
use crate::read::meaning::layout::PointColumns;
use crate::read::meaning::numbers::{Style, unreadable};
use crate::read::meaning::pairs;
use crate::read::source::excerpt;
use crate::read::table::Row;

impl Reader<'_> {
    pub(super) fn points(&mut self, style: Style) -> Result<(Metric, Vec<Point>)> {
        let each_row = |read: &dyn Fn(Row<'_>) -> Result<Point>| {
            self.rows
                .iter()
                .map(|&row| read(row))
                .collect::<Result<Vec<_>>>()
        };
        let (metric, points) = match &self.layout.place {
            PointColumns::Plane(axes) => (
                Metric::Euclidean,
                each_row(&|row| in_plane(row, axes, style))?,
            ),
            PointColumns::Globe(axes) => {
                (Metric::Haversine, each_row(&|row| on_globe(row, *axes))?)
            }
            PointColumns::Cell(column) => self.points_in_cells(*column)?,
            PointColumns::Nowhere => (Metric::Euclidean, vec![[0.0; 3]; self.rows.len()]),
        };
        for (point, row) in points.iter().zip(&self.rows) {
            point
                .iter()
                .try_for_each(|&part| check_coordinate(part).map(drop))
                .map_err(|cause| row.error(cause))?;
            if metric == Metric::Haversine {
                ensure_on_globe(*row, *point)?;
            }
        }
        Ok((metric, points))
    }

    fn points_in_cells(&mut self, column: usize) -> Result<(Metric, Vec<Point>)> {
        let read = |&row: &Row<'_>| {
            pairs::parse(row.cell(column))
                .ok_or_else(|| unreadable(row, column, "the point", "a pair of coordinates"))
        };
        let pairs = self.rows.iter().map(read).collect::<Result<Vec<_>>>()?;
        let fit = |latitude: usize| {
            pairs.iter().all(|pair| {
                pair.values[latitude].abs() <= 90.0 && pair.values[1 - latitude].abs() <= 360.0
            })
        };
        let header = self
            .layout
            .columns
            .as_ref()
            .map_or("", |columns| columns.header.cell(column));
        let told = self.hints.point_order.or(pairs::order_in(header));
        let is_projected = pairs
            .iter()
            .all(|pair| pair.values.iter().any(|value| value.abs() > 360.0));
        let order = told.unwrap_or(match (fit(0), fit(1)) {
            _ if is_projected => PointOrder::Xy,
            (false, true) => PointOrder::LonLat,
            _ => PointOrder::LatLon,
        });
        let first = self.rows[0];
        let are_whole = pairs
            .iter()
            .all(|pair| pair.values.iter().all(|value| value.fract() == 0.0));
        let is_unusual = order != PointOrder::LatLon || first.cell(column).starts_with('[');
        if told.is_none() && (are_whole || is_projected || (is_unusual && pairs[0].order.is_none()))
        {
            let reading = match pairs[0].order.filter(|_| !is_projected).unwrap_or(order) {
                PointOrder::LatLon => "latitude and longitude",
                PointOrder::LonLat => "longitude and latitude",
                PointOrder::Xy => "x and y in a plane",
            };
            let cell = excerpt(first.cell(column));
            self.warnings.push(format!(
                "{}: `{cell}` is read as {reading}; --point-order lat-lon, lon-lat or \
                 x-y settles that",
                first.place()
            ));
        }
        let point = |pair: &pairs::Pair| match (order, pair.order.unwrap_or(order), pair.values) {
            (PointOrder::LatLon | PointOrder::LonLat, PointOrder::LonLat, [east, north]) => {
                [north, east, 0.0]
            }
            (_, _, [first, second]) => [first, second, 0.0],
        };
        Ok((
            if order == PointOrder::Xy {
                Metric::Euclidean
            } else {
                Metric::Haversine
            },
            pairs.iter().map(point).collect(),
        ))
    }
}

fn in_plane(row: Row<'_>, axes: &[usize], style: Style) -> Result<Point> {
    let mut point = [0.0; 3];
    for ((part, &column), what) in point.iter_mut().zip(axes).zip(["x", "y", "z"]) {
        *part = style.number(row, column, what).map_err(|error| {
            match degrees::parse(row.cell(column)) {
                Some(_) if error.help().is_none() => error
                    .with_help("for degrees, name the columns with --lat-column and --lon-column"),
                _ => error,
            }
        })?;
    }
    Ok(point)
}

fn on_globe(row: Row<'_>, [latitude, longitude]: [usize; 2]) -> Result<Point> {
    let angle = |column: usize, axis: Axis, what: &str| match degrees::parse(row.cell(column)) {
        Some((_, Some(told))) if told != axis => Err(row
            .error(format!("{what} is `{}`", excerpt(row.cell(column))))
            .with_help("are latitude and longitude swapped?")),
        Some((degrees, _)) => Ok(degrees),
        None => Err(unreadable(row, column, what, "a number of degrees")),
    };
    Ok([
        angle(latitude, Axis::Latitude, "the latitude")?,
        angle(longitude, Axis::Longitude, "the longitude")?,
        0.0,
    ])
}

fn ensure_on_globe(row: Row<'_>, [latitude, longitude, _]: Point) -> Result<()> {
    if latitude.abs() > 90.0 {
        return Err(row
            .error(format!("latitude {latitude} is outside -90..90"))
            .with_help(match latitude.abs() > 360.0 {
                true => {
                    "these are not degrees; projected points need --x-column and \
                    --y-column, or in GeoJSON a `crs`"
                }
                false => "are latitude and longitude swapped?",
            }));
    }
    if !(-180.0..=360.0).contains(&longitude) {
        return Err(row.error(format!("longitude {longitude} is outside -180..360")));
    }
    Ok(())
}
