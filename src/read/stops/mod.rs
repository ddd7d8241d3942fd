//! The third step for a table with a row for each stop: from its layout to an instance.

mod ids;
mod points;

use super::meaning::columns::{Columns, FRAME_INDEX};
use super::meaning::headers::{plain, split_unit};
use super::meaning::layout::{Layout, PointColumns};
use super::meaning::numbers::Style;
use super::meaning::totals;
use super::table::{Row, Table};
use super::{Hints, warnings};
use crate::error::{Result, bail, counted};
use crate::instance::Instance;
use crate::instance::carried::Carried;
use crate::instance::{ensure_points_fit, numbered};
use crate::model::profile::EdgeWeights;
use crate::model::units::Unit;
use crate::read::DecimalMark;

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
    let mut instance = Instance::assemble(name, ids, EdgeWeights::Points(metric, points.into()));
    instance.labels = labels;
    instance.is_placed = !matches!(layout.place, PointColumns::Nowhere);
    instance.has_own_ids = layout
        .id
        .zip(layout.columns.as_ref())
        .is_some_and(|(id, columns)| columns.header.cell(id) != FRAME_INDEX)
        || (layout.id.is_some() && layout.columns.is_none());
    instance.input = table.input(counted(reader.rows.len(), "stop", "stops"));
    if let Some(geometry) = table.geometry.filter(|_| !hints.names_coordinates()) {
        instance.unit = instance.unit.or(geometry.unit);
    }
    instance.input.former_ids = table
        .former_ids
        .clone()
        .filter(|ids| ids.len() == instance.len());
    match &layout.columns {
        Some(columns) => {
            columns.account(&reader.rows, &mut instance.input, &mut reader.warnings);
            instance.columns = reader.other_columns(columns);
            if let Some(service) = layout.service {
                service.read_into(&mut instance, columns.header, &reader.rows, style, hints)?;
            }
            if let Some(needs) = &layout.needs {
                needs.read_into(
                    &mut instance,
                    (table, columns.header),
                    &reader.rows,
                    hints,
                    reader.mark_of_coordinates(),
                )?;
            }
            if layout
                .id
                .is_some_and(|id| columns.header.cell(id) == FRAME_INDEX)
            {
                instance.input.former_ids = Some(numbered(1, instance.len()));
            }
            reader.warn_of_headers(columns.header, instance.unit);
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
    if !hints.has_matrix {
        reader.warnings.extend(warnings::of_points(
            &instance,
            &reader.rows,
            &table.name(),
            is_surely_plane,
        ));
    }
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
                    .error(format!(
                        "the row has {} cells, and the table has {width} columns",
                        row.filled_len()
                    ))
                    .with_help("put quotes round a name or a number that holds the delimiter"));
            }
            let is_near_end = index + 3 >= body.len();
            let is_suspect = is_near_end
                || !row
                    .cell(place.columns().first().copied().unwrap_or(usize::MAX))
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
            bail!("{} has no stops", self.table.name());
        }
        Ok(())
    }

    /// A filling station may be called Total too, so the coordinates must bear the label out.
    fn is_total(&self, row: Row<'_>, is_near_end: bool) -> bool {
        let axes = || self.layout.place.columns().iter().copied();
        let has_label = row.cells().any(totals::is_label);
        let is_nameless =
            || self.layout.id.is_some_and(|id| row.cell(id).is_empty()) && self.rows.len() > 2;
        if matches!(self.layout.place, PointColumns::Nowhere) {
            return is_near_end
                && row
                    .cells()
                    .next()
                    .is_some_and(|cell| plain(cell) == "total");
        }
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

    fn other_columns(&self, columns: &Columns<'_>) -> Vec<Carried> {
        let Layout {
            id,
            label,
            place,
            width,
            ..
        } = self.layout;
        let is_other = |column: &usize| {
            ![*id, *label].contains(&Some(*column))
                && !place.columns().contains(column)
                && self.rows.iter().any(|row| !row.cell(*column).is_empty())
        };
        let carried = |column: usize| {
            let cells = self.rows.iter().map(|row| row.shown(column));
            Carried::new(columns.title(column), cells)
        };
        (0..*width).filter(is_other).map(carried).collect()
    }

    /// Degrees hold no thousands, so their mark is the decimal one.
    fn mark_of_coordinates(&self) -> Option<DecimalMark> {
        let PointColumns::Globe([latitude, _]) = self.layout.place else {
            return None;
        };
        let mark = self
            .rows
            .iter()
            .find_map(|row| row.cell(latitude).bytes().find(|byte| b".,".contains(byte)))?;
        Some(if mark == b'.' {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        })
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
            PointColumns::Plane(axes) => numeric.extend(axes),
            PointColumns::Globe(_) if !numeric.is_empty() => known = self.mark_of_coordinates(),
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

    /// Warns where the headers suggest another reading than the one that is documented.
    fn warn_of_headers(&mut self, header: Row<'_>, unit: Option<Unit>) {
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
        if let (PointColumns::Plane(axes), Some(speed), None) =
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
