//! A table of costs from each node to each other, with or without labels.

use super::table::{Row, Table, parse_number};
use crate::error::Result;
use crate::problem::Instance;
use crate::problem::instance::{Distances, check_cost, ensure_matrix_fits, numbered};
use std::collections::HashMap;

fn is_forbidden(cell: &str) -> bool {
    cell.is_empty() || cell == "∞" || cell.eq_ignore_ascii_case("null")
}

pub(super) fn is_cost(cell: &str) -> bool {
    is_forbidden(cell) || parse_number(cell).is_some()
}

/// Whether these rows are meant as a matrix, and not as stops with no header.
pub(super) fn is_matrix(rows: &[Row]) -> bool {
    let width = rows.iter().map(Row::filled_len).max().unwrap_or(0);
    let has_blank_diagonal = |top: usize, left: usize| {
        let is_blank = |cell: &str| parse_number(cell).is_none_or(|value| value == 0.0 || value >= 9999.0);
        let body = &rows[top.min(rows.len())..];
        body.len() > 1
            && width <= body.len() + left
            && rows.iter().any(|row| row.len() >= body.len() + left)
            && body.iter().enumerate().all(|(index, row)| is_blank(row.cell(left + index)))
    };
    width > 4 || [(0, 0), (1, 1), (1, 0), (0, 1)].into_iter().any(|(top, left)| has_blank_diagonal(top, left))
}

/// Whether the first row and the first column hold labels.
fn find_labels(rows: &[Row]) -> (bool, bool) {
    let (first, below) = (&rows[0], &rows[1..]);
    let repeats_column = |skip: usize| {
        !below.is_empty() && below.iter().enumerate().all(|(index, row)| row.cell(0) == first.cell(index + skip))
    };
    let is_word = |cell: &str| !is_cost(cell);
    let has_row_words = below.iter().all(|row| is_word(row.cell(0)));
    // Numbers as labels count up, or else head a table whose corner is no cost.
    let counts_up = |skip: usize| {
        [0, 1].into_iter().any(|base| {
            (skip..first.filled_len()).all(|column| first.cell(column) == (column - skip + base).to_string())
        })
    };
    let has_numbered_edges = repeats_column(1)
        && (is_word(first.cell(0)) || (first.cell(0).is_empty() && (counts_up(1) || !below[0].cell(1).is_empty())));
    let has_header = first.cells().skip(1).filter(|cell| is_word(cell)).count() * 2 >= first.filled_len().max(2) - 1
        || has_numbered_edges
        || (below.len() == first.filled_len() && counts_up(0));
    (has_header, has_row_words || has_numbered_edges)
}

pub(super) fn read(table: &Table, name: &str, rows: &[Row]) -> Result<Instance> {
    let (has_header, has_row_labels) = find_labels(rows);
    let (body, left) = (&rows[usize::from(has_header)..], usize::from(has_row_labels));
    let size = body.len();
    ensure_matrix_fits(size).map_err(|error| error.within(&table.file))?;
    if let Some(row) = body.iter().find(|row| row.len() < left + size || row.filled_len() > left + size) {
        let costs = if row.len() < left + size { row.len() } else { row.filled_len() } - left;
        return Err(
            table.fault(row, format!("the row has {costs} costs, but a matrix of {size} rows needs {size} in each"))
        );
    }
    let ids: Vec<String> = match (has_row_labels, has_header) {
        (true, _) => body.iter().map(|row| row.cell(0).to_owned()).collect(),
        (false, true) => (0..size).map(|column| rows[0].cell(column).to_owned()).collect(),
        (false, false) => numbered(1, size),
    };
    let mut nodes = HashMap::new();
    for (node, id) in ids.iter().enumerate() {
        if nodes.insert(id.as_str(), node).is_some() || id.is_empty() {
            return Err(table.fault(
                if has_row_labels { &body[node] } else { &rows[0] },
                format!("the label `{id}` is empty or used twice"),
            ));
        }
    }
    // The columns may come in another order than the rows.
    let mut goals: Vec<usize> = (0..size).collect();
    if has_header && has_row_labels {
        let corner = usize::from(rows[0].filled_len() > size);
        for (column, goal) in goals.iter_mut().enumerate() {
            let label = rows[0].cell(corner + column);
            let in_another_case = || ids.iter().find(|id| id.to_lowercase() == label.to_lowercase());
            *goal = nodes
                .remove(label)
                .or_else(|| nodes.remove(in_another_case()?.as_str()))
                .ok_or_else(|| table.fault(&rows[0], format!("the column `{label}` is repeated or has no row")))?;
        }
    }
    table.ensure_one_decimal_mark(
        body.iter().flat_map(|row| (left..left + size).map(move |column| (row, row.cell(column)))),
    )?;
    let mut cells = vec![0.0; size * size];
    for (from, row) in body.iter().enumerate() {
        for (column, &to) in goals.iter().enumerate().filter(|&(_, &to)| to != from) {
            let cell = row.cell(left + column);
            let cost = if is_forbidden(cell) { Some(f64::INFINITY) } else { parse_number(cell) };
            let cost =
                cost.ok_or_else(|| format!("`{}` is not a number", super::source::excerpt(cell))).and_then(check_cost);
            cells[from * size + to] =
                cost.map_err(|cause| table.fault(row, format!("from `{}` to `{}`: {cause}", ids[from], ids[to])))?;
        }
    }
    Ok(Instance::assemble(name, ids, Distances::Matrix(cells.into())))
}
