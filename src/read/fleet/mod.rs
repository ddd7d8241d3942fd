//! A fleet file, with a row for each salesman: his name, his start, his end and his terms.

mod terms;

use super::meaning::columns::Columns;
use itertools::{Itertools, iproduct};

use super::meaning::moments::clock_time;
use super::meaning::numbers::looks_numeric;
use super::meaning::totals;
use super::source::Source;
use super::table::{Row, Table};
use super::{Hints, formats};
use crate::error::{Result, bail, counted};
use crate::instance::{Instance, Salesman};
use std::collections::HashMap;
use terms::Terms;

const NAME: &[&str] = &["name", "salesman", "driver", "vehicle", "id"];
/// Unlike those above, a column under one of these may repeat a name.
const OTHER_NAME: &[&str] = &[
    "drivername",
    "vehiclename",
    "vehicleid",
    "driverid",
    "van",
    "truck",
    "lorry",
    "car",
    "bike",
    "courier",
    "rider",
    "technician",
    "engineer",
    "agent",
    "rep",
    "salesperson",
    "employee",
    "team",
    "crew",
    "drone",
    "robot",
    "route",
    "plate",
    "fahrer",
    "fahrzeug",
];
const START: &[&str] = &[
    "start",
    "from",
    "origin",
    "begin",
    "starts",
    "starting",
    "departure",
    "source",
];
const END: &[&str] = &[
    "end",
    "to",
    "finish",
    "destination",
    "ends",
    "ending",
    "return",
    "target",
];
/// A header may add one of these to the words above, as in "Start depot".
const PLACE: &[&str] = &[
    "id", "depot", "location", "point", "node", "stop", "place", "address", "site", "name", "at",
    "city",
];
/// A table with one of these holds stops, or places that cannot be read.
const PLACES: &[&str] = &[
    "x", "lat", "latitude", "startlat", "startx", "address", "end",
];
/// One column for both ends.
const HOME: &[&str] = &[
    "depot",
    "depotid",
    "home",
    "homedepot",
    "base",
    "homebase",
    "garage",
    "hub",
    "warehouse",
];

/// Reads the salesmen, and notes in the instance what was read.
pub(crate) fn read(
    source: &Source,
    instance: &mut Instance,
    hints: &Hints,
) -> Result<Vec<Salesman>> {
    terms::ensure_known_roles(hints)?;
    let tables = formats::tables(source, "a fleet")?;
    for table in &tables {
        let rows = table.rows();
        for (index, &row) in rows.iter().enumerate() {
            let mut columns = Columns::new(row, hints);
            let body = &rows[index + 1..];
            // Under `start` and `end` may stand a shift.
            let holds_places = |&column: &usize| {
                let is_time = |cell: &str| {
                    cell.contains(':') && clock_time(cell).is_some() && instance.find(cell).is_err()
                };
                !body.iter().take(3).any(|row| is_time(row.cell(column)))
            };
            let [start, end] = [("start", START), ("end", END)].map(|(role, words)| {
                let given = terms::given(hints, role);
                let column = given.map_or_else(
                    || end_column(&columns, words).filter(holds_places),
                    |given| columns.named(&given),
                );
                columns.take(role, column)
            });
            let home = columns.find(HOME).filter(|_| start.or(end).is_none());
            let home = columns.take("start and end", home);
            let is_header = |&start: &usize| {
                end.is_some()
                    || body.first().is_some_and(|row| {
                        row.cell(start).is_empty() || instance.find(row.cell(start)).is_ok()
                    })
            };
            if let Some(start) = start.or(home).filter(is_header) {
                if end.or(home).is_none() {
                    instance.warnings.push(format!(
                        "{}: there is no column `end`, so each salesman returns to \
                         his start; --open frees the ends",
                        row.place()
                    ));
                }
                let places = [start, end.unwrap_or(start)];
                return read_rows((table, columns), body, Some(places), instance, hints);
            }
        }
    }
    if let Some(fleet) = at_the_depot(&tables, instance, hints) {
        return fleet;
    }
    let rows = tables[0].rows();
    Err(rows[0]
        .error(format!(
            "a fleet file needs the header name,start,end; the columns are {}",
            Columns::new(rows[0], hints).listed()
        ))
        .with_help("leave an end empty for an open route"))
}

/// A fleet with names and terms but no places.
fn at_the_depot(
    tables: &[Table],
    instance: &mut Instance,
    hints: &Hints,
) -> Option<Result<Vec<Salesman>>> {
    tables.iter().find_map(|table| {
        let rows = table.rows();
        let is_header = |index: &usize| {
            let mut columns = Columns::new(rows[*index], hints);
            let is_named = columns.find(NAME).or(columns.find(OTHER_NAME)).is_some();
            is_named
                && columns.find(PLACES).is_none()
                && Terms::find(&mut columns, &rows[index + 1..], hints).is_ok()
                && columns.has_roles()
        };
        let index = (0..rows.len().min(3)).find(is_header)?;
        instance.warnings.push(format!(
            "{}: there is no column `start`, so each salesman starts and ends at `{}`",
            rows[index].place(),
            instance.ids.get(instance.defaults.depot.unwrap_or(0))?
        ));
        let (columns, body) = (Columns::new(rows[index], hints), &rows[index + 1..]);
        Some(read_rows((table, columns), body, None, instance, hints))
    })
}

fn end_column(columns: &Columns<'_>, openings: &[&str]) -> Option<usize> {
    let both_ways = |(word, place)| [format!("{word}{place}"), format!("{place}{word}")];
    let longer = iproduct!(openings, PLACE).flat_map(both_ways).collect_vec();
    let longer = longer.iter().map(String::as_str).collect_vec();
    columns.find(openings).or_else(|| columns.find(&longer))
}

/// `places` are the columns of the starts and the ends.
fn read_rows(
    (table, mut columns): (&Table, Columns<'_>),
    body: &[Row<'_>],
    places: Option<[usize; 2]>,
    instance: &mut Instance,
    hints: &Hints,
) -> Result<Vec<Salesman>> {
    let is_total = |row: &Row<'_>| {
        let mut cells = places.iter().flatten().map(|&column| row.cell(column));
        cells.all(str::is_empty) && row.cells().any(totals::is_label)
    };
    let body: Vec<Row<'_>> = body.iter().copied().filter(|row| !is_total(row)).collect();
    let is_distinct = |&column: &usize| {
        let mut names = std::collections::HashSet::new();
        body.iter()
            .all(|row| !row.cell(column).is_empty() && names.insert(row.cell(column)))
    };
    let by_content = || {
        columns.free().next().filter(|&first| {
            first == 0 && is_distinct(&first) && !body.iter().any(|row| looks_numeric(row.cell(0)))
        })
    };
    let name = columns
        .choose(&terms::given(hints, "name"), NAME)?
        .or_else(|| columns.all_of(OTHER_NAME).into_iter().find(is_distinct))
        .or_else(by_content);
    columns.take("name", name);

    let nodes = instance.index_by_id();
    let mut lines = HashMap::new();
    let mut fleet = Vec::new();
    for (&row, number) in body.iter().zip(1usize..) {
        if row.filled_len() > columns.header.len() {
            return Err(row.error(format!(
                "the row has {} cells, and the header has {}",
                row.filled_len(),
                columns.header.len()
            )));
        }
        let node = |column: usize| match row.cell(column) {
            "" => Ok(None),
            id => nodes
                .get(id)
                .map_or_else(|| instance.find(id), |&node| Ok(node))
                .map(Some)
                .map_err(|error| error.within(row.place())),
        };
        let name = match name.map_or("", |column| row.cell(column)) {
            "" => number.to_string(),
            name => name.to_owned(),
        };
        if let Some(first) = lines.insert(name.clone(), row.line) {
            return Err(row.error(format!("the name `{name}` is used on line {first} too")));
        }
        let salesman = match places {
            Some([start, end]) => Salesman::between(node(start)?, node(end)?),
            None => Salesman::at(instance.defaults.depot.unwrap_or(0)),
        };
        fleet.push(salesman.named(name));
    }
    if fleet.is_empty() {
        bail!("{} lists no salesman", table.file);
    }
    let mut input = table.input(counted(fleet.len(), "salesman", "salesmen"));
    instance.warnings.extend(table.warnings.iter().cloned());
    let terms = Terms::find(&mut columns, &body, hints)?;
    terms.read_into(&mut fleet, (table, columns.header), &body, instance, hints)?;
    columns.account(&body, &mut input, &mut instance.warnings);
    instance.input.fleet = Some(input.into());
    Ok(fleet)
}
