//! From files to a problem. A file's format is told by its content, not by its name.

use super::source::Source;
use super::table::{Row, Table, is_spreadsheet, parse_number};
use super::{cost_table, fleet, json_instance, stops, tsplib};
use crate::error::{Error, Result};
use crate::options::{ColumnOptions, Options, flag_of, pairs_of};
use crate::problem::instance::{Distances, numbered};
use crate::problem::{Instance, Problem};
use std::collections::HashSet;
use std::path::Path;

impl Instance {
    /// Reads a TSPLIB file, a table of stops, a cost matrix, an OSRM table or GeoJSON points.
    /// The file may be gzipped, and `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        parse_instance(&Source::read(path.as_ref())?, &ColumnOptions::default())
    }
}

impl Problem {
    /// Gives an instance the salesmen, the objective and the bounds that the options name.
    pub fn new(instance: Instance, options: &Options) -> Result<Self> {
        options.validate()?;
        let wanted = &options.flags.problem;
        let fleet = wanted.fleet.as_ref().map(|path| fleet::read(&Source::read(path)?, &instance)).transpose()?;
        let priorities = wanted.priorities.as_ref().map(|path| read_priorities(path, &instance)).transpose()?;
        Self::build(instance, options, fleet, priorities)
    }

    /// [`Instance::read`] with the options' column names, then [`Problem::new`].
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::new(parse_instance(&Source::read(path.as_ref())?, &options.flags.columns)?, options)
    }

    /// As [`Problem::read`], from a file's content. Messages call it `name`.
    pub fn parse(name: &str, content: impl Into<Vec<u8>>, options: &Options) -> Result<Self> {
        Self::new(parse_instance(&Source::new(name.to_owned(), content.into())?, &options.flags.columns)?, options)
    }
}

pub(crate) fn parse_instance(source: &Source, columns: &ColumnOptions) -> Result<Instance> {
    let (file, stem) = (&source.name, source.stem());
    let text = if is_spreadsheet(source) { "".into() } else { source.text()? };
    let instance = match () {
        () if text.trim_start().starts_with('{') => json_instance::read(file, &stem, &text)?,
        () if tsplib::is_tsplib(&text) => tsplib::read_instance(file, &stem, &text)?,
        () => {
            drop(text);
            return parse_table(source, columns);
        }
    };
    match pairs_of(columns).first() {
        Some((name, _)) => Err(Error::input(format!("{} names a column, and {file} is not a table", flag_of(name)))),
        None => Ok(instance),
    }
}

fn parse_table(source: &Source, columns: &ColumnOptions) -> Result<Instance> {
    let (table, name) = (Table::read(source)?, source.stem());
    // A title is a row with one cell of text.
    let is_title = |row: &&Row| {
        row.filled_len() == 1
            && row.len() < table.rows[table.rows.len() - 1].len().max(2) + 1
            && parse_number(row.cell(0)).is_none()
    };
    let rows = &table.rows[table.rows.iter().take(table.rows.len() - 1).take_while(is_title).count()..];
    let is_words = |row: &Row| row.cells().skip(1).all(|cell| parse_number(cell).is_none());
    // The columns repeat the labels of the rows, in any order and letter case.
    let is_labelled_matrix = rows.len() > 2 && rows[0].len() >= rows.len() && {
        let columns: HashSet<String> = rows[0].cells().skip(1).map(str::to_lowercase).collect();
        let in_order = rows[1..].iter().enumerate().all(|(index, row)| row.cell(0) == rows[0].cell(index + 1));
        in_order || (is_words(&rows[0]) && rows[1..].iter().all(|row| columns.contains(&row.cell(0).to_lowercase())))
    };
    let named = pairs_of(columns);
    let instance = if is_labelled_matrix { None } else { stops::read_with_header(&table, &name, columns)? };
    let has_costs = rows[rows.len() - 1].cells().skip(1).filter(|cell| !cost_table::is_cost(cell)).count() <= 1;
    let is_squarish = rows.len() <= rows[0].len() + 2 || !is_words(&rows[0]);
    let instance = match instance {
        Some(instance) => Some(instance),
        None if !named.is_empty() => None,
        None if is_labelled_matrix || (has_costs && is_squarish && cost_table::is_matrix(rows)) => {
            Some(cost_table::read(&table, &name, rows)?)
        }
        None if is_words(&rows[0]) => None,
        None => stops::read_bare(&table, &name, rows)?,
    };
    let Some(instance) = instance else {
        let wanted = named.iter().map(|(_, header)| format!("`{header}`")).collect::<Vec<_>>().join(" and ");
        let wanted = if wanted.is_empty() { "x and y, or latitude and longitude".to_owned() } else { wanted };
        return Err(table
            .fault(
                &rows[0],
                format!("found no coordinates under {wanted}; the columns are {}", stops::listed(&rows[0])),
            )
            .with_help("name them with --x-column and --y-column, or --lat-column and --lon-column"));
    };
    Ok(Instance { warnings: table.warnings, ..instance })
}

/// A matrix over the instance's nodes: by label if it has labels, or else in their order.
fn read_priorities(path: &Path, instance: &Instance) -> Result<Instance> {
    let (matrix, file) = (Instance::read(path)?, path.display());
    let Distances::Matrix(cells) = &matrix.distances else {
        return Err(Error::input(format!("{file} holds coordinates, and --priorities needs a matrix")));
    };
    let size = instance.len();
    if matrix.len() != size {
        return Err(Error::input(format!("{file} has {} rows, and the instance has {size} nodes", matrix.len())));
    }
    let rows = matrix.index_by_id();
    let order = match instance
        .ids
        .iter()
        .map(|id| rows.get(id.as_str()).copied().ok_or(id))
        .collect::<std::result::Result<Vec<_>, _>>()
    {
        Ok(order) => order,
        Err(_) if matrix.ids == numbered(1, size) => return Ok(matrix),
        Err(id) => return Err(Error::input(format!("{file} has no row for the node `{id}`"))),
    };
    let reordered: Vec<f64> =
        order.iter().flat_map(|from| order.iter().map(move |to| cells[from * size + to])).collect();
    Ok(Instance::assemble(&matrix.name, instance.ids.clone(), Distances::Matrix(reordered.into())))
}
