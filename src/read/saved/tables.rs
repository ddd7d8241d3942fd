//! The routes in a table of visits, or in a workbook with a sheet for each salesman.

use super::{Listed, ensure_known_version};
use crate::error::Result;
use crate::read::mapping::headers::column;
use crate::read::table::{Row, Table};
use crate::read::values::numbers::small_number;
use std::collections::HashMap;

/// The first two headers on a salesman's sheet, and what the summary ends with.
pub(crate) const ORDER_TITLE: &str = "No.";
pub(crate) const ID_TITLE: &str = "Stop";
/// What stands for the id in the row of a break, which has no number.
pub(crate) const BREAK_ID: &str = "break";
pub(crate) const VERSION_LABEL: &str = "mtsp format_version ";

pub(super) fn routes_in(tables: &[Table]) -> Result<Vec<Listed>> {
    let first = tables[0].rows();
    let mut cells = first.iter().map(|row| row.cell(0));
    let version = cells.find_map(|cell| cell.strip_prefix(VERSION_LABEL));
    let Some(version) = version.filter(|_| tables[0].sheet.is_some()) else {
        return routes_in_visits(&tables[0]);
    };
    ensure_known_version(version.parse().ok()).map_err(|error| error.within(&tables[0].file))?;
    let routes = tables[1..].iter().map(route_on);
    routes.filter_map(Result::transpose).collect()
}

fn in_order(salesman: &str, mut visits: Vec<(f64, &str)>) -> Listed {
    visits.sort_by(|a, b| a.0.total_cmp(&b.0));
    Listed {
        salesman: Some(salesman.to_owned()),
        stops: visits.into_iter().map(|(_, id)| id.to_owned()).collect(),
        length: None,
    }
}

fn route_on(sheet: &Table) -> Result<Option<Listed>> {
    let rows = sheet.rows();
    let is_header = |row: &Row<'_>| row.cells().take(2).eq([ORDER_TITLE, ID_TITLE]);
    let Some(header) = rows.iter().position(is_header) else {
        return Ok(None);
    };
    let is_stop = |row: &Row<'_>| !row.cell(0).is_empty() || row.cell(1) != BREAK_ID;
    let visit = |row| Ok((small_number(row, 0, "the number")?, Row::cell(row, 1)));
    let visits: Result<_> = rows[header + 1..]
        .iter()
        .copied()
        .filter(is_stop)
        .map(visit)
        .collect();
    Ok(Some(in_order(rows[0].cell(0), visits?)))
}

/// The first apostrophe of a cell is the one that keeps it from being a formula.
fn text(row: Row<'_>, column: usize) -> &str {
    let cell = row.cell(column);
    cell.strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@', '\'']))
        .unwrap_or(cell)
}

fn routes_in_visits(table: &Table) -> Result<Vec<Listed>> {
    let rows = table.rows();
    let header = rows[0];
    let [Some(salesman), Some(order), Some(id)] =
        ["salesman", "order", "id"].map(|name| column(header, &[name]))
    else {
        return Err(header.error("this is not a solution").with_help(
            "a solution is JSON, GeoJSON, a TSPLIB tour, or a table of salesman,order,id",
        ));
    };
    let version = column(header, &["formatversion"]);
    let mut places = HashMap::new();
    let mut routes: Vec<(&str, Vec<(f64, &str)>)> = Vec::new();
    for &row in &rows[1..] {
        ensure_known_version(version.and_then(|column| row.cell(column).parse().ok()))
            .map_err(|error| error.within(&table.file))?;
        if row.cell(salesman).is_empty() && row.cell(order).is_empty() {
            // An unserved stop.
            continue;
        } else if row.cell(order).is_empty() && row.cell(id) == BREAK_ID {
            continue;
        }
        let place = *places.entry(row.cell(salesman)).or_insert(routes.len());
        if place == routes.len() {
            routes.push((text(row, salesman), Vec::new()));
        }
        let (_, visits) = &mut routes[place];
        visits.push((small_number(row, order, "the order")?, text(row, id)));
    }
    let route = |(salesman, visits)| in_order(salesman, visits);
    Ok(routes.into_iter().map(route).collect())
}
