//! The routes in a table of visits, or in a workbook with a sheet for each salesman.

use super::{Listed, ensure_known_version};
use crate::error::Result;
use crate::read::meaning::headers::column;
use crate::read::meaning::numbers::small_number;
use crate::read::table::{Row, Table};
use std::collections::HashMap;

/// The first two headers on a salesman's sheet, and what the summary ends with.
pub(crate) const ORDER_TITLE: &str = "No.";
pub(crate) const ID_TITLE: &str = "Stop";
pub(crate) const VERSION_LABEL: &str = "mtsp format_version ";

pub(super) fn routes_in(tables: &[Table]) -> Result<Vec<Listed>> {
    let first = tables[0].rows();
    let Some(version) = first
        .iter()
        .find_map(|row| row.cell(0).strip_prefix(VERSION_LABEL))
        .filter(|_| tables[0].sheet.is_some())
    else {
        return routes_in_visits(&tables[0]);
    };
    ensure_known_version(version.parse().ok()).map_err(|error| error.within(&tables[0].file))?;
    tables[1..]
        .iter()
        .filter_map(|sheet| route_on(sheet).transpose())
        .collect()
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
    let Some(header) = rows
        .iter()
        .position(|row| row.cells().take(2).eq([ORDER_TITLE, ID_TITLE]))
    else {
        return Ok(None);
    };
    let visits = rows[header + 1..]
        .iter()
        .map(|&row| Ok((small_number(row, 0, "the number")?, row.cell(1))));
    Ok(Some(in_order(
        rows[0].cell(0),
        visits.collect::<Result<_>>()?,
    )))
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
        }
        let place = *places.entry(row.cell(salesman)).or_insert(routes.len());
        routes.resize(
            routes.len().max(place + 1),
            (text(row, salesman), Vec::new()),
        );
        routes[place]
            .1
            .push((small_number(row, order, "the order")?, text(row, id)));
    }
    Ok(routes
        .into_iter()
        .map(|(salesman, visits)| in_order(salesman, visits))
        .collect())
}
