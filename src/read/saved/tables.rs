//! The routes in a table of visits, or in a workbook with a sheet for each salesman. People move rows
//! in both, or change their numbers.

use super::{Listed, ensure_known_version};
use crate::error::Result;
use crate::model::replan::Entry;
use crate::read::mapping::headers::column;
use crate::read::source::excerpt;
use crate::read::table::{Row, Table};
use crate::read::values::numbers::{parse_small, small_number};
use crate::read::values::times::clock_time;
use itertools::Itertools;
use serde_json::Value;
use std::collections::HashMap;

/// The first two headers on a salesman's sheet, and those of his times.
pub(crate) const ORDER_TITLE: &str = "No.";
pub(crate) const ID_TITLE: &str = "Stop";
pub(crate) const ARRIVAL_TITLE: &str = "Arrive";
pub(crate) const START_TITLE: &str = "Begin";
/// What stands for the id in the row of a break, which has no number.
pub(crate) const BREAK_ID: &str = "break";
/// What the summary ends with. The options follow in the same row.
pub(crate) const VERSION_LABEL: &str = "mtsp format_version ";
/// The column of a CSV file that has them in one of its rows.
pub(crate) const OPTIONS_KEY: &str = "mtsp_options";

#[derive(Default)]
pub(super) struct Sheets {
    pub routes: Vec<Listed>,
    pub facts: Value,
    pub warnings: Vec<String>,
    pub has_minutes: bool,
}

/// One row of a route. A break has no number, and nor may a row that was added by hand.
struct Visit<'a> {
    row: Row<'a>,
    number: Option<f64>,
    entry: Entry,
}

impl<'a> Visit<'a> {
    fn new(
        row: Row<'a>,
        number: Option<f64>,
        id: &str,
        [arrival, start]: [Option<f64>; 2],
    ) -> Self {
        let entry = Entry {
            id: id.to_owned(),
            node: None,
            is_end: false,
            is_break: number.is_none() && id == BREAK_ID,
            times: arrival.map(|arrival| [arrival, start.unwrap_or(arrival)]),
        };
        Self { row, number, entry }
    }
}

pub(super) fn read(tables: &[Table]) -> Result<Sheets> {
    let (first, mut sheets) = (tables[0].rows(), Sheets::default());
    let label = first
        .iter()
        .find_map(|row| Some((row, row.cell(0).strip_prefix(VERSION_LABEL)?)));
    let Some((row, version)) = label.filter(|_| tables[0].sheet.is_some()) else {
        return sheets.read_visits(&tables[0]).map(|()| sheets);
    };
    ensure_known_version(version.parse().ok()).map_err(|error| error.within(&tables[0].file))?;
    sheets.facts =
        serde_json::from_str(&String::from_iter(row.cells().skip(1))).unwrap_or_default();
    tables[1..]
        .iter()
        .for_each(|sheet| sheets.read_sheet(sheet));
    Ok(sheets)
}

/// The first apostrophe of a cell is the one that keeps it from being a formula.
fn text(row: Row<'_>, column: usize) -> &str {
    let cell = row.cell(column);
    cell.strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@', '\'']))
        .unwrap_or(cell)
}

/// Whether it is the rows that were moved. Otherwise the numbers were changed, which no longer follow
/// the times; or the table was sorted, and the depot is out of its place.
fn are_rows_moved(stops: &[&Visit<'_>]) -> bool {
    let numbers = Option::<Vec<f64>>::from_iter(stops.iter().map(|own| own.number));
    let Some(numbers) = numbers else {
        return true;
    };
    let by_number =
        Vec::from_iter((0..stops.len()).sorted_by(|&a, &b| numbers[a].total_cmp(&numbers[b])));
    let (first, last, bottom) = (by_number[0], by_number[stops.len() - 1], stops.len() - 1);
    let is_start = |own: usize| stops[own].entry.id == stops[first].entry.id;
    let are_ends_in_place = first == 0 && (is_start(bottom) || !(1..bottom).any(is_start));
    // A row from another route brings a number that is taken, or one past the end's.
    let has_guests = !numbers.iter().map(|own| own.to_bits()).all_unique()
        || (is_start(bottom) && last != bottom);
    let arrivals = Option::<Vec<f64>>::from_iter(
        by_number
            .iter()
            .map(|&own| Some(stops[own].entry.times?[0])),
    );
    are_ends_in_place && (has_guests || arrivals.is_some_and(|own| own.is_sorted()))
}

impl Sheets {
    fn add_route(&mut self, salesman: &str, mut visits: Vec<Visit<'_>>) {
        let stops = Vec::from_iter(visits.iter().filter(|own| !own.entry.is_break));
        let is_misplaced = |(one, next): &(&&Visit<'_>, &&Visit<'_>)| {
            one.number.zip(next.number).is_none_or(|(a, b)| a > b)
        };
        if let Some((_, odd)) = stops.iter().tuple_windows().find(is_misplaced) {
            let (place, follows_rows) = (odd.row.place(), are_rows_moved(&stops));
            let followed = if follows_rows {
                "the order of the rows"
            } else {
                "the numbers"
            };
            self.warnings.push(format!(
                "{place}: the order of the rows of {} differs from their numbers; the route follows {followed}",
                excerpt(salesman)
            ));
            if !follows_rows {
                visits.retain(|own| !own.entry.is_break);
                visits.sort_by(|a, b| a.number.unwrap_or(0.0).total_cmp(&b.number.unwrap_or(0.0)));
            }
        }
        let entries = Vec::from_iter(visits.into_iter().map(|own| own.entry));
        self.routes.push(Listed {
            salesman: Some(salesman.to_owned()),
            stops: entries
                .iter()
                .filter(|own| !own.is_break)
                .map(|own| own.id.clone())
                .collect(),
            length: None,
            entries,
        });
    }

    fn read_sheet<'a>(&mut self, sheet: &'a Table) {
        let rows = sheet.rows();
        let is_header = |row: &Row<'_>| row.cells().take(2).eq([ORDER_TITLE, ID_TITLE]);
        let Some(header) = rows.iter().position(is_header) else {
            return;
        };
        let times = [ARRIVAL_TITLE, START_TITLE]
            .map(|title| rows[header].cells().position(|own| own == title));
        self.has_minutes |= times[0].is_some();
        // With no times of day, the way so far tells the order that the rows had.
        let so_far = rows[header]
            .cells()
            .position(|own| own.starts_with("So far"));
        let visit = |&row: &Row<'a>| {
            let time = |column: Option<usize>| match row.cell(column?) {
                cell if cell.contains(':') => clock_time(cell),
                cell => parse_small(cell),
            };
            Visit::new(
                row,
                parse_small(row.cell(0)),
                row.cell(1),
                [times[0].or(so_far), times[1]].map(time),
            )
        };
        let filled = rows[header + 1..]
            .iter()
            .filter(|row| !row.cell(1).is_empty());
        self.add_route(rows[0].cell(0), filled.map(visit).collect());
    }

    fn read_visits(&mut self, table: &Table) -> Result<()> {
        let rows = table.rows();
        let header = rows[0];
        let find = |name: &str| column(header, &[name]);
        let [Some(salesman), Some(order), Some(id)] = ["salesman", "order", "id"].map(find) else {
            return Err(header.error("this is not a solution").with_help(
                "a solution is JSON, GeoJSON, a TSPLIB tour, or a table of salesman,order,id",
            ));
        };
        let [version, options, arrival, start] =
            ["formatversion", "mtspoptions", "arrival", "start"].map(find);
        let mut places = HashMap::new();
        let mut routes: Vec<(&str, Vec<Visit<'_>>)> = Vec::new();
        for (index, &row) in rows.iter().enumerate().skip(1) {
            ensure_known_version(version.and_then(|column| row.cell(column).parse().ok()))
                .map_err(|error| error.within(&table.file))?;
            if let Some(facts) =
                options.and_then(|column| serde_json::from_str(row.cell(column)).ok())
            {
                self.facts = facts;
            }
            let [above, own, below] = [index - 1, index, index + 1]
                .map(|index| rows.get(index).map_or("", |own| own.cell(salesman)));
            let is_among_others = above == below && above != own && !above.is_empty();
            if is_among_others && !self.warnings.iter().any(|own| own.contains("lies among")) {
                self.warnings.push(format!(
                    "{}: this row lies among those of {}, but its `salesman` says otherwise, and that counts",
                    row.place(),
                    excerpt(above)
                ));
            }
            // An unserved stop.
            if own.is_empty() && row.cell(order).is_empty() {
                continue;
            }
            let place = *places.entry(own).or_insert(routes.len());
            if place == routes.len() {
                routes.push((text(row, salesman), Vec::new()));
            }
            let number =
                (!row.cell(order).is_empty()).then(|| small_number(row, order, "the order"));
            let time = |column: Option<usize>| parse_small(row.cell(column?));
            routes[place].1.push(Visit::new(
                row,
                number.transpose()?,
                text(row, id),
                [arrival, start].map(time),
            ));
        }
        routes
            .into_iter()
            .for_each(|(salesman, visits)| self.add_route(salesman, visits));
        Ok(())
    }
}
