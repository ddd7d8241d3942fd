//! From a file to an instance: which kind of table it is, and on which sheet.

use super::formats::{self, Content};
use super::mapping::Mapping;
use super::mapping::choices::Part;
use super::mapping::roles::{Kind, Role, Subject};
use super::matrix::frame::Frame;
use super::matrix::{pairs, square};
use super::sheets::{DEPOTS, FLEET, SITES};
use super::source::Source;
use super::stops::join::Join;
use super::table::{Row, Table};
use super::values::numbers::looks_numeric;
use super::{Hints, doubts, stops, warnings};
use crate::error::{Error, ErrorCode, Result, bail, counted, invalid};
use crate::instance::Instance;
use crate::instance::depots::Places;
use crate::instance::join::reordered;
use crate::instance::numbered;
use crate::model::profile::EdgeWeights;
use itertools::Itertools;
use std::path::Path;
use std::sync::Arc;

const MAX_NOTES: usize = 8;
const STOPS: (Part, Subject) = (Part::Stops, Subject::Stops);

impl Instance {
    /// Reads stops, costs or a benchmark instance, in any format that `mtsp solve` takes. The file
    /// may be gzipped, and `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        parse_instance(&Source::read(path.as_ref())?, &Hints::default())
    }
}

pub(crate) fn parse_instance(source: &Source, hints: &Hints) -> Result<Instance> {
    let (name, sites) = (
        source.stem(),
        SITES.given(source, &hints.sites, &hints.sites_sheet)?,
    );
    let mut depots = DEPOTS.given(source, &hints.depots, &hints.depots_sheet)?;
    let mut instance = match (formats::open(source, hints)?, sites) {
        (Content::Instance(instance), None) => *instance,
        (Content::Instance(_), Some(_)) => bail!(
            "--sites needs a table of orders, and {} is none",
            source.name
        ),
        (Content::Tables(mut tables), sites) => {
            tables.sort_by_key(|table| {
                (
                    table.is_hidden,
                    DEPOTS.is_sheet(table) || FLEET.is_sheet(table),
                )
            });
            let joined = with_sites(source, &tables, sites, hints)?;
            let mut instance = joined.map_or_else(|| from_tables(&tables, &name, hints), Ok)?;
            let own = tables
                .iter()
                .find(|table| table.sheet == instance.input.sheet);
            if let Some(sheet) = own
                .and_then(|own| DEPOTS.beside(own))
                .filter(|_| depots.is_none())
            {
                depots = DEPOTS
                    .tables(source, Some(sheet))
                    .ok()
                    .and_then(|mut own| own.pop());
            }
            instance.input.fleet_sheet = own.and_then(|own| FLEET.beside(own)).cloned();
            instance
        }
    };
    if let Some(table) = depots {
        let is_given = hints.depots.is_some() || hints.depots_sheet.is_some();
        match add_depots(&mut instance, &table, hints) {
            Err(error) if !is_given => instance
                .warnings
                .push(format!("{}; so that sheet is not used", error.message())),
            added => added?,
        }
    }
    doubts::ensure_found(&instance.input, hints, |choice| !choice.may_be_of_fleet())?;
    instance
        .warnings
        .extend(warnings::of_matrix(&instance, &source.name));
    Ok(instance)
}

/// The first table of orders, joined to the sites that are given or that its workbook has.
fn with_sites(
    source: &Source,
    tables: &[Table],
    given: Option<Table>,
    hints: &Hints,
) -> Result<Option<Instance>> {
    let is_given = given.is_some();
    let beside = || {
        SITES
            .tables(
                source,
                Some(tables.iter().find_map(|own| SITES.beside(own))?),
            )
            .ok()?
            .pop()
    };
    let Some(sites) = given.or_else(beside) else {
        return Ok(None);
    };
    let (site_rows, mut first_error) = (sites.rows(), None);
    for table in tables.iter().filter(|own| {
        own.name() != sites.name() && (is_given || !own.is_hidden && !FLEET.is_sheet(own))
    }) {
        let rows = table.rows();
        if is_given || stops::under_header(&rows, STOPS, hints, |_| {}).is_none() {
            match Join::find(&rows, &site_rows, hints) {
                Ok(join) => return join.read(&source.stem()).map(Some),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
    }
    first_error.filter(|_| is_given).map_or(Ok(None), Err)
}

fn add_depots(instance: &mut Instance, table: &Table, hints: &Hints) -> Result<()> {
    let rows = table.rows();
    let mapping = stops::under_header(&rows, (Part::Depots, Subject::Stops), hints, |_| {});
    let mut depots = stops::read(
        mapping.ok_or_else(|| no_coordinates(&rows, hints))?,
        "the depots",
    )?;
    depots.input.content = counted(depots.len(), "depot", "depots");
    instance.warnings.append(&mut depots.warnings);
    instance.input.depots = Some(depots.input.clone().into());
    let all = (0..depots.len()).collect();
    instance.places.insert(0, Places::new(depots));
    instance.take_depots(all)
}

/// What a table holds.
enum Shape<'a> {
    Stops(Mapping<'a>),
    Square(Frame<'a>),
    Pairs(Mapping<'a>),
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
    fn of(all_rows: &'a [Row<'a>], hints: &'a Hints) -> Result<Option<Self>> {
        let (titles, rows) = all_rows.split_at(titles(all_rows));
        let chosen = hints.chosen_columns();
        let roles = chosen
            .iter()
            .filter_map(|own| own.role_in(Part::Stops, Subject::Stops));
        let names_stops = roles
            .clone()
            .any(|own| own.0 == Role::Id || matches!(own.0.kind(), Kind::Coordinate | Kind::Point));
        let may_be_matrix = rows[0].table.geometry.is_none() && !names_stops && !hints.has_matrix;
        // Notes of several cells may stand above a header too.
        let is_note = |row: &&Row<'_>| !row.cells().any(looks_numeric);
        let notes = rows.iter().take(MAX_NOTES).take_while(is_note).count();
        let mut from_each_header = (0..notes.max(1)).map(|skipped| &rows[skipped..]);
        if may_be_matrix && let Some(frame) = from_each_header.find_map(Frame::labelled) {
            return Ok(Some(Self::Square(frame)));
        }
        if let Some(mapping) = stops::under_header(all_rows, STOPS, hints, |_| {}) {
            return Ok(Some(Self::Stops(mapping)));
        }
        if names_stops {
            return Ok(None);
        }
        if let Some(mapping) = pairs::find(rows, hints) {
            return Ok(Some(Self::Pairs(mapping)));
        }
        // Orders have columns of numbers too, but under the headers of their rules.
        let mut orders = Mapping::unassigned(rows, None, STOPS, hints);
        orders.assign_all_but(|role| role.kind() == Kind::Text);
        if orders.roles().count() < 2
            && let Some(frame) = Frame::in_order(titles.last().copied(), rows)?
        {
            return Ok(Some(Self::Square(frame)));
        }
        match rows[0].cells().skip(1).any(looks_numeric) {
            true => Ok(stops::bare(rows, hints)?.map(Self::Stops)),
            false => Ok(None),
        }
    }

    /// Whether no header bears it out, so that the table may be something else altogether.
    fn is_guessed(&self) -> bool {
        matches!(
            self,
            Self::Stops(Mapping { header: None, .. }) | Self::Square(Frame { header: None, .. })
        )
    }

    fn read(self, table: &Table, name: &str, hints: &Hints) -> Result<Instance> {
        match self {
            Self::Stops(mapping) => stops::read(mapping, name),
            Self::Square(frame) => square::read(table, name, &frame, hints),
            Self::Pairs(mapping) => pairs::read(mapping, name),
        }
    }
}

/// Reads the first table that holds an instance, and names the others that might.
fn from_tables(tables: &[Table], name: &str, hints: &Hints) -> Result<Instance> {
    let mut first_error = None;
    for (index, table) in tables.iter().enumerate() {
        let rows = table.rows();
        let is_last_chance = tables[index + 1..].iter().all(|later| later.is_hidden);
        let read = match Shape::of(&rows, hints) {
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
        let is_companion = DEPOTS.is_sheet(other) || FLEET.is_sheet(other);
        index != chosen && !is_companion && !matches!(Shape::of(&other.rows(), hints), Ok(None))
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
    let is_one_column = rows.iter().all(|row| row.filled_len() == 1);
    let rows = &rows[if is_one_column { 0 } else { titles(rows) }..];
    let mut mapping = Mapping::unassigned(rows, None, STOPS, hints);
    mapping.assign_chosen();
    mapping.assign_all_but(|_| false);
    // For `mtsp inspect`, which shows the columns all the same.
    let _ = mapping.finish(counted(mapping.body.len(), "row", "rows"));
    let chosen = hints
        .chosen_columns()
        .into_iter()
        .filter(|own| !own.may_be_of_fleet() && mapping.named(&own.value).is_none());
    let wanted = match chosen.map(|own| format!("`{}`", own.value)).join(" and ") {
        named if named.is_empty() => "x and y, or latitude and longitude".to_owned(),
        named => named,
    };
    let cause = format!(
        "found no coordinates under {wanted}; the columns are {}",
        mapping.listed()
    );
    rows[0]
        .error(cause)
        .with_code(ErrorCode::NoCoordinates)
        .with_help(
            "name them with --x-column and --y-column, --lat-column and --lon-column, or \
         --point-column; addresses are not looked up; if they are in another table, give it as --sites",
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
