//! From a file to an instance: which kind of table it is, and on which sheet.

use super::formats::{self, Content};
use super::hints::is_among;
use super::matrix::frame::Frame;
use super::matrix::pairs::Pairs;
use super::matrix::square;
use super::meaning::columns::Columns;
use super::meaning::layout::Layout;
use super::meaning::numbers::looks_numeric;
use super::source::Source;
use super::table::{Row, Table};
use super::{Hints, stops, warnings};
use crate::error::{Error, ErrorCode, Result, bail, invalid};
use crate::instance::Instance;
use crate::instance::join::reordered;
use crate::instance::numbered;
use crate::model::profile::EdgeWeights;
use itertools::Itertools;
use std::path::Path;
use std::sync::Arc;

const MAX_NOTES: usize = 8;

impl Instance {
    /// Reads stops, costs or a benchmark instance, in any format that `mtsp solve` takes. The file
    /// may be gzipped, and `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        parse_instance(&Source::read(path.as_ref())?, &Hints::default())
    }
}

/// Tells of the hints that had no effect.
pub(crate) fn warn_of_idle_hints(instance: &mut Instance, hints: &Hints) {
    if hints.service_unit.is_some() && instance.needs.service.is_none() {
        instance.warnings.push(
            "--service-unit has no effect, since no column gives service times; \
             --service-column names one"
                .to_owned(),
        );
    }
    let input = &instance.input;
    let fleet = input.fleet.iter().flat_map(|fleet| &fleet.left);
    let left: Vec<&String> = input.left.iter().chain(fleet).collect();
    let is_unknown = |given: &&str| {
        !left.iter().any(|header| {
            is_among(header, given) || header.split(',').any(|part| is_among(part, given))
        })
    };
    let ignored = hints.ignore.iter().flat_map(|given| given.split(','));
    for given in ignored.filter(is_unknown) {
        instance.warnings.push(format!(
            "--ignore has no effect on `{given}`, since no such column could be left out"
        ));
    }
}

pub(crate) fn parse_instance(source: &Source, hints: &Hints) -> Result<Instance> {
    let mut instance = match formats::open(source, hints)? {
        Content::Tables(tables) => from_tables(&tables, &source.stem(), hints)?,
        Content::Instance(instance) => match hints.column_flags().first() {
            Some((flag, _)) => {
                bail!("{flag} names a column, and {} is not a table", source.name);
            }
            None => *instance,
        },
    };
    instance
        .warnings
        .extend(warnings::of_matrix(&instance, &source.name));
    Ok(instance)
}

/// What a table holds.
enum Shape<'a> {
    Stops(Layout<'a>),
    Square(Frame<'a>),
    Pairs(Pairs<'a>),
}

/// The rows above the table proper: each has one cell of text.
fn titles(rows: &[Row<'_>]) -> usize {
    let last = rows[rows.len() - 1];
    let is_title = |row: &&Row<'_>| {
        row.filled_len() == 1 && row.len() <= last.len().max(2) && !looks_numeric(row.cell(0))
    };
    rows[..rows.len() - 1].iter().take_while(is_title).count()
}

impl<'a> Shape<'a> {
    fn of(table: &Table, all_rows: &'a [Row<'a>], hints: &Hints) -> Result<Option<Self>> {
        let (titles, rows) = all_rows.split_at(titles(all_rows));
        let may_be_matrix = table.geometry.is_none()
            && !hints.names_coordinates()
            && hints.id_column.is_none()
            && !hints.has_matrix;
        // Notes of several cells may stand above a header too.
        let is_note = |row: &&Row<'_>| !row.cells().any(looks_numeric);
        let notes = rows.iter().take(MAX_NOTES).take_while(is_note).count();
        let from_each_header = || (0..notes.max(1)).map(|skipped| &rows[skipped..]);
        if may_be_matrix && let Some(frame) = from_each_header().find_map(Frame::labelled) {
            return Ok(Some(Self::Square(frame)));
        }
        if let Some(layout) = Layout::under_header(table, all_rows, hints)? {
            return Ok(Some(Self::Stops(layout)));
        }
        if hints.has_matrix
            && !hints.names_coordinates()
            && let Some(layout) = Layout::without_place(table, all_rows, hints)?
        {
            return Ok(Some(Self::Stops(layout)));
        }
        if !hints.column_flags().is_empty() {
            return Ok(None);
        }
        if let Some(pairs) = from_each_header().find_map(|rows| Pairs::find(rows, hints)) {
            return Ok(Some(Self::Pairs(pairs)));
        }
        if let Some(frame) = Frame::in_order(titles.last().copied(), rows)? {
            return Ok(Some(Self::Square(frame)));
        }
        let is_header = rows[0].cells().skip(1).all(|cell| !looks_numeric(cell));
        Ok(if is_header {
            None
        } else {
            Layout::bare(rows)?.map(Self::Stops)
        })
    }

    /// Whether no header bears it out, so that the table may be something else altogether.
    fn is_guessed(&self) -> bool {
        matches!(
            self,
            Self::Stops(Layout { columns: None, .. }) | Self::Square(Frame { header: None, .. })
        )
    }

    fn read(&self, table: &Table, name: &str, hints: &Hints) -> Result<Instance> {
        match self {
            Self::Stops(layout) => stops::read(table, name, layout, hints),
            Self::Square(frame) => square::read(table, name, frame, hints),
            Self::Pairs(pairs) => pairs.read(table, name, hints),
        }
    }
}

/// Reads the first table that holds an instance, and names the others that might.
fn from_tables(tables: &[Table], name: &str, hints: &Hints) -> Result<Instance> {
    let mut first_error = None;
    for (index, table) in tables.iter().enumerate() {
        let rows = table.rows();
        let is_last_chance = tables[index + 1..].iter().all(|later| later.is_hidden);
        let read = match Shape::of(table, &rows, hints) {
            Ok(Some(shape)) if is_last_chance || !shape.is_guessed() => {
                Ok(shape.read(table, name, hints)?)
            }
            Ok(Some(shape)) => shape.read(table, name, hints),
            Ok(None) => Err(no_coordinates(&rows, hints)),
            Err(error) => Err(error),
        };
        match read {
            Ok(mut instance) => {
                let others = other_sheets(tables, index, hints);
                let warnings = table.warnings.iter().cloned().chain(others);
                instance.warnings.splice(0..0, warnings);
                return Ok(instance);
            }
            Err(error) => _ = first_error.get_or_insert(error),
        }
        // A hidden sheet stands in for no visible one.
        if is_last_chance && !table.is_hidden {
            break;
        }
    }
    let error = first_error.unwrap_or_else(|| invalid!("there is no table"));
    let sheets: Vec<String> = tables.iter().filter_map(sheet_title).collect();
    Err(match (sheets.len(), error.help()) {
        (0 | 1, _) => error,
        (_, help) => {
            let own = help.map_or(String::new(), |help| format!("{help}; "));
            error.with_help(format!("{own}--sheet picks one of {}", sheets.join(", ")))
        }
    })
}

fn sheet_title(table: &Table) -> Option<String> {
    let hidden = if table.is_hidden { " (hidden)" } else { "" };
    Some(format!("`{}`{hidden}", table.sheet.as_ref()?))
}

fn other_sheets(tables: &[Table], chosen: usize, hints: &Hints) -> Option<String> {
    let table = &tables[chosen];
    // An earlier sheet that could not be read may still have been the one that was meant.
    let may_be_meant = |&(index, other): &(usize, &Table)| {
        index != chosen && !matches!(Shape::of(other, &other.rows(), hints), Ok(None))
    };
    let others = tables.iter().enumerate().filter(may_be_meant);
    let others = others
        .filter_map(|(_, other)| sheet_title(other))
        .join(", ");
    let others = match &others[..] {
        "" if table.is_hidden && hints.sheet.is_none() => others,
        "" => return None,
        _ => format!(", and not {others}"),
    };
    let (file, sheet) = (&table.file, sheet_title(table)?);
    Some(format!(
        "{file}: the sheet {sheet} is read{others}; --sheet picks one"
    ))
}

fn no_coordinates(rows: &[Row<'_>], hints: &Hints) -> Error {
    let header = rows[titles(rows)];
    let flags = hints.column_flags();
    let mut named = flags.iter().map(|(_, header)| format!("`{header}`"));
    let wanted = match flags[..] {
        [] => "x and y, or latitude and longitude".to_owned(),
        _ => named.join(" and "),
    };
    let columns = Columns::new(header, hints).listed();
    let cause = format!("found no coordinates under {wanted}; the columns are {columns}");
    header
        .error(cause)
        .with_code(ErrorCode::NoCoordinates)
        .with_help(
            "name them with --x-column and --y-column, --lat-column and --lon-column, or \
            --point-column",
        )
}

/// A matrix over the instance's nodes: by label if it has labels, or else in their order.
pub(crate) fn read_priorities(path: &Path, instance: &mut Instance) -> Result<Arc<Vec<f64>>> {
    let mut matrix = Instance::read(path)?;
    let file = path.display();
    instance.warnings.append(&mut matrix.warnings);
    instance.input.priorities = Some(std::mem::take(&mut matrix.input).into());
    let EdgeWeights::Matrix(cells) = &matrix.weights else {
        bail!("{file} holds coordinates, and --priorities needs a matrix");
    };
    let size = instance.len();
    if matrix.len() != size {
        bail!(
            "{file} has {} rows, and the instance has {size} nodes",
            matrix.len()
        );
    }
    let rows = matrix.index_by_id();
    let row_of = |id: &String| rows.get(id.as_str()).copied().ok_or_else(|| id.clone());
    match std::result::Result::<Vec<usize>, String>::from_iter(instance.ids.iter().map(row_of)) {
        Ok(order) => Ok(reordered(cells, &order, false)),
        Err(_) if *matrix.ids == numbered(1, size) => Ok(cells.clone()),
        Err(id) => Err(invalid!("{file} has no row for the node `{id}`")),
    }
}

/// Reads the costs that `--matrix` joins to the stops.
pub(crate) fn parse_matrix(source: &Source, hints: &Hints) -> Result<Instance> {
    let own = Hints {
        matrix_unit: hints.matrix_unit,
        decimal_mark: hints.decimal_mark,
        speed: hints.speed,
        ..Hints::default()
    };
    parse_instance(source, &own)
}
