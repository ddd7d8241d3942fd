//! The third step for a table with a row for each stop: from its layout to an instance.

use super::meaning::columns::FRAME_INDEX;
use super::meaning::degrees::{self, Axis};
use super::meaning::headers::{plain, split_unit};
use super::meaning::layout::{Layout, Place};
use super::meaning::numbers::{Style, unreadable};
use super::meaning::{pairs, totals};
use super::source::excerpt;
use super::table::{Row, Table};
use super::{Hints, doubts};
use crate::error::{Error, Result, counted};
use crate::model::Instance;
use crate::model::instance::{Distances, check_coordinate, ensure_points_fit, numbered};
use crate::model::metric::{Metric, Point};
use crate::model::units::Unit;
use crate::read::{DecimalMark, PointOrder};
use std::collections::HashMap;

/// A speed in km/h is under this, and one in metres an hour above it.
const LEAST_METRES_AN_HOUR: f64 = 1000.0;

struct Reader<'a> {
    table: &'a Table,
    layout: &'a Layout<'a>,
    hints: &'a Hints,
    rows: Vec<Row<'a>>,
    warnings: Vec<String>,
}

pub(super) fn read(
    table: &Table,
    name: &str,
    layout: &Layout<'_>,
    hints: &Hints,
) -> Result<Instance> {
    let mut reader = Reader {
        table,
        layout,
        hints,
        rows: Vec::with_capacity(layout.body.len()),
        warnings: Vec::new(),
    };
    reader.gather_rows()?;
    let style = reader.style()?;
    let (metric, points) = reader.points(style)?;
    let (ids, labels) = reader.ids()?;
    let mut instance = Instance::assemble(name, ids, Distances::Points(metric, points));
    instance.labels = labels;
    instance.input = table.input(counted(reader.rows.len(), "stop", "stops"));
    if let Some(geometry) = table.geometry.filter(|_| !hints.names_coordinates()) {
        instance.unit = instance.unit.or(geometry.unit);
    }
    instance.former_ids = table
        .former_ids
        .clone()
        .filter(|ids| ids.len() == instance.len());
    match &layout.columns {
        Some(columns) => {
            columns.account(&reader.rows, &mut instance.input, &mut reader.warnings);
            if let Some(service) = layout.service {
                service.read_into(&mut instance, columns.header, &reader.rows, style, hints)?;
            }
            if layout
                .id
                .is_some_and(|id| columns.header.cell(id) == FRAME_INDEX)
            {
                instance.former_ids = Some(numbered(1, instance.len()));
            }
            reader.doubt_headers(columns.header, instance.unit);
        }
        None => {
            let roles = layout.id.map(|_| "id").into_iter().chain(["x", "y", "z"]);
            instance.input.columns.extend(
                roles
                    .zip(1..=layout.width)
                    .map(|(role, number)| (role, format!("column {number}"))),
            );
        }
    }
    if layout.id.is_none() {
        instance.input.content += ", numbered from 1";
    }
    let is_surely_plane =
        hints.names_coordinates() || hints.point_order.is_some() || table.geometry.is_some();
    reader.warnings.extend(doubts::of_points(
        &instance,
        &reader.rows,
        &table.name(),
        is_surely_plane,
    ));
    instance.warnings.splice(0..0, reader.warnings);
    Ok(instance)
}

impl Reader<'_> {
    /// Leaves out a header that comes again, and rows that sum up the others.
    fn gather_rows(&mut self) -> Result<()> {
        let Layout {
            body,
            width,
            place,
            columns,
            ..
        } = self.layout;
        for (index, &row) in body.iter().enumerate() {
            if row.filled_len() > *width {
                return Err(row
                    .fault(format!(
                        "the row has {} cells, and the table has {width} columns",
                        row.filled_len()
                    ))
                    .with_help("put quotes round a name or a number that holds the delimiter"));
            }
            let is_near_end = index + 3 >= body.len();
            let is_suspect = is_near_end
                || !row
                    .cell(place.columns()[0])
                    .starts_with(|first: char| first.is_ascii_digit() || first == '-');
            if is_suspect && self.table.geometry.is_none() {
                if columns
                    .as_ref()
                    .is_some_and(|columns| row.cells().eq(columns.header.cells()))
                {
                    continue;
                }
                if self.is_total(row, is_near_end) {
                    self.warnings.push(format!(
                        "{}: this row is a total, and not a stop",
                        row.place()
                    ));
                    continue;
                }
            }
            self.rows.push(row);
        }
        ensure_points_fit(self.rows.len()).map_err(|error| error.within(self.table.name()))?;
        if self.rows.is_empty() {
            return Err(Error::input(format!("{} has no stops", self.table.name())));
        }
        Ok(())
    }

    /// A filling station may be called Total too, so the coordinates must bear the label out.
    fn is_total(&self, row: Row<'_>, is_near_end: bool) -> bool {
        let axes = || self.layout.place.columns().iter().copied();
        let has_label = row.cells().any(totals::is_label);
        let is_nameless =
            || self.layout.id.is_some_and(|id| row.cell(id).is_empty()) && self.rows.len() > 2;
        match self.layout.place.is_in(row) {
            true => {
                is_near_end
                    && (has_label || is_nameless())
                    && totals::sums_up(row, &self.rows, axes())
            }
            false if has_label => totals::sums_up(row, &[], axes()),
            false => {
                is_near_end
                    && is_nameless()
                    && axes().all(|axis| row.cell(axis).is_empty())
                    && totals::sums_up(row, &self.rows, 0..row.filled_len())
            }
        }
    }

    fn style(&mut self) -> Result<Style> {
        let mut numeric: Vec<usize> = self
            .layout
            .service
            .iter()
            .map(|service| service.column)
            .collect();
        let mut known = None;
        match &self.layout.place {
            Place::Plane(axes) => numeric.extend(axes),
            Place::Globe([latitude, _]) if !numeric.is_empty() => {
                let mark = self.rows.iter().find_map(|row| {
                    row.cell(*latitude)
                        .bytes()
                        .find(|byte| b".,".contains(byte))
                });
                known = mark.map(|mark| {
                    if mark == b'.' {
                        DecimalMark::Point
                    } else {
                        DecimalMark::Comma
                    }
                });
            }
            _ => {}
        }
        let cells = self
            .rows
            .iter()
            .flat_map(|&row| numeric.iter().map(move |&column| (row, column)));
        Style::decide(
            self.table,
            cells,
            self.hints.decimal_mark,
            known,
            &mut self.warnings,
        )
    }

    fn points(&mut self, style: Style) -> Result<(Metric, Vec<Point>)> {
        let each_row = |read: &dyn Fn(Row<'_>) -> Result<Point>| {
            self.rows
                .iter()
                .map(|&row| read(row))
                .collect::<Result<Vec<_>>>()
        };
        let (metric, points) = match &self.layout.place {
            Place::Plane(axes) => (
                Metric::Euclidean,
                each_row(&|row| in_plane(row, axes, style))?,
            ),
            Place::Globe(axes) => (Metric::Haversine, each_row(&|row| on_globe(row, *axes))?),
            Place::Cell(column) => self.points_in_cells(*column)?,
        };
        for (point, row) in points.iter().zip(&self.rows) {
            point
                .iter()
                .try_for_each(|&part| check_coordinate(part).map(drop))
                .map_err(|cause| row.fault(cause))?;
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

    /// The ids and the names. A name that serves as an id gets a number where it repeats.
    fn ids(&mut self) -> Result<(Vec<String>, Option<Vec<String>>)> {
        let Layout {
            id,
            label,
            has_loose_ids,
            ..
        } = *self.layout;
        let cells = |column: usize| {
            self.rows
                .iter()
                .map(|row| row.cell(column).to_owned())
                .collect::<Vec<_>>()
        };
        let mut labels = label.map(cells);
        let Some(column) = id else {
            return Ok((numbered(1, self.rows.len()), labels));
        };
        let mut ids = cells(column);
        let mut firsts: HashMap<&str, usize> = HashMap::with_capacity(ids.len());
        let mut repeated = vec![false; ids.len()];
        let mut first_fault = None;
        for (index, &row) in self.rows.iter().enumerate() {
            let id = row.cell(column);
            let first = *firsts.entry(id).or_insert(index);
            if id.is_empty() || first != index {
                repeated[first] = true;
                repeated[index] = true;
                first_fault.get_or_insert_with(|| match id {
                    "" => row.fault("the id is missing"),
                    _ => row.fault(format!(
                        "the id `{}` is used on {} {} too",
                        excerpt(id),
                        self.table.row_word,
                        self.rows[first].line
                    )),
                });
            }
        }
        let Some(fault) = first_fault else {
            return Ok((ids, labels));
        };
        if !has_loose_ids {
            let title = self.layout.columns.as_ref().map(|columns| {
                format!(
                    ", or leave the column out with --ignore '{}'",
                    columns.title(column)
                )
            });
            return Err(fault.with_help(format!(
                "give each stop an id of its own{}",
                title.unwrap_or_default()
            )));
        }
        labels.get_or_insert_with(|| ids.clone());
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for (index, row) in self
            .rows
            .iter()
            .enumerate()
            .filter(|(index, _)| repeated[*index])
        {
            let name = row.cell(column);
            let count = counts.entry(name).or_default();
            let mut candidates = (0..).map(|attempt| {
                *count += 1;
                if name.is_empty() && attempt == 0 {
                    (index + 1).to_string()
                } else {
                    format!("{name} ({count})").trim_start().to_owned()
                }
            });
            ids[index] = candidates
                .find(|id| !firsts.contains_key(id.as_str()))
                .unwrap_or_default();
        }
        let example = repeated
            .iter()
            .rposition(|&is_repeated| is_repeated)
            .map_or("", |index| &ids[index]);
        self.warnings.push(format!(
            "{}; each row is still a stop of its own, under an id such as `{}`",
            fault.message(),
            excerpt(example)
        ));
        Ok((ids, labels))
    }

    /// Warns where the headers suggest another reading than the one that is documented.
    fn doubt_headers(&mut self, header: Row<'_>, unit: Option<Unit>) {
        let place = header.place();
        if self.table.delimiter.is_none()
            && self.table.format.ends_with("spaces")
            && self.rows.iter().all(|row| row.len() < header.len())
        {
            self.warnings.push(format!(
                "{place}: the header has more words than any row has cells, so its \
                 columns may be out of step"
            ));
        }
        if let (Place::Plane(axes), Some(speed), None) =
            (&self.layout.place, self.hints.speed, unit)
        {
            let title = header.cell(axes[0]);
            if speed < LEAST_METRES_AN_HOUR
                && (split_unit(title, false).1 == Some(Unit::Metres) || plain(title) == "easting")
            {
                let metres = speed * 1000.0;
                self.warnings.push(format!(
                    "{place}: `{title}` seems to be in metres, and --speed counts \
                    its units an hour; for km/h give --speed {metres}"
                ));
            }
        }
        let Some(columns) = self
            .layout
            .columns
            .as_ref()
            .filter(|_| self.layout.id.is_none())
        else {
            return;
        };
        let numbers = |column: usize| {
            self.rows
                .iter()
                .map(|row| row.cell(column).parse().ok())
                .collect::<Option<Vec<u64>>>()
        };
        let is_own_numbering = |&column: &usize| {
            let name = plain(header.cell(column));
            let is_like_id = column == 0
                || ["index", "idx", "id", "no", "nr", "number", "seq"]
                    .iter()
                    .any(|ending| name.ends_with(ending));
            is_like_id
                && numbers(column).is_some_and(|mut numbers| {
                    let is_ours = numbers.iter().copied().eq(1..=numbers.len() as u64);
                    numbers.sort_unstable();
                    !is_ours && numbers.windows(2).all(|pair| pair[0] < pair[1])
                })
        };
        if let Some(title) = columns
            .free()
            .find(is_own_numbering)
            .map(|column| columns.title(column))
        {
            self.warnings.push(format!(
                "{place}: the stops are numbered from 1, and not as in `{title}`; \
                --id-column '{title}' takes those numbers"
            ));
        }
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
            .fault(format!("{what} is `{}`", excerpt(row.cell(column))))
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
            .fault(format!("latitude {latitude} is outside -90..90"))
            .with_help(match latitude.abs() > 360.0 {
                true => {
                    "these are not degrees; projected points need --x-column and \
                    --y-column, or in GeoJSON a `crs`"
                }
                false => "are latitude and longitude swapped?",
            }));
    }
    if !(-180.0..=360.0).contains(&longitude) {
        return Err(row.fault(format!("longitude {longitude} is outside -180..360")));
    }
    Ok(())
}
