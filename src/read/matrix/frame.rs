//! Where in a square table the labels stand, and where the costs.

use super::{is_blank, is_cost};
use crate::error::Result;
use crate::instance::numbered;
use crate::read::meaning::columns::FRAME_INDEX;
use crate::read::meaning::numbers::{looks_numeric, parse_loosely};
use crate::read::meaning::totals;
use crate::read::table::Row;
use std::collections::HashMap;

/// The labels stand in one of this many columns on the left.
const MAX_LABEL_COLUMNS: usize = 4;

pub(in crate::read) struct Frame<'a> {
    pub header: Option<Row<'a>>,
    pub ids: Vec<String>,
    /// The column of the rows' labels.
    pub labels: Option<usize>,
    /// Each row with its node.
    pub rows: Vec<(Row<'a>, usize)>,
    /// Each column of costs with its node.
    pub columns: Vec<(usize, usize)>,
}

/// Without a last row that sums up the others.
fn without_total<'a>(body: &'a [Row<'a>]) -> &'a [Row<'a>] {
    match body.split_last() {
        Some((last, above))
            if above.len() > 1
                && totals::is_label(last.cell(0))
                && totals::sums_up(*last, above, 1..last.filled_len().min(above.len() + 1)) =>
        {
            above
        }
        _ => body,
    }
}

/// Whether the first row's numbers are labels: they count up, or head a table whose corner is no
/// cost.
fn has_numbers_as_labels(rows: &[Row<'_>]) -> bool {
    let corner = rows[0].cell(0);
    !is_cost(corner)
        || (corner.is_empty() && (counts_up(rows[0], 1) || !rows[1].cell(1).is_empty()))
}

fn counts_up(row: Row<'_>, skipped: usize) -> bool {
    [0, 1].into_iter().any(|base| {
        row.cells()
            .skip(skipped)
            .zip(base..)
            .all(|(cell, number)| cell == number.to_string())
    })
}

fn is_words(row: Row<'_>) -> bool {
    2 * row.cells().skip(1).filter(|cell| !is_cost(cell)).count() >= row.filled_len().max(2) - 1
}

impl<'a> Frame<'a> {
    /// A table whose header repeats the labels of its rows, in any order and letter case. A chart
    /// of one triangle may lack the first row and the last column, or the other way round.
    pub fn labelled(rows: &'a [Row<'a>]) -> Option<Self> {
        let (&header, body) = rows.split_first()?;
        let body = without_total(body);
        if body.len() < 2
            || header.filled_len() < body.len()
            || !(is_words(header) || has_numbers_as_labels(rows))
        {
            return None;
        }
        // Under numbers, a later column could be the costs of a symmetric table with no header.
        let candidates = if is_words(header) {
            MAX_LABEL_COLUMNS
        } else {
            1
        };
        (0..candidates).find_map(|labels| Self::by_labels_in(labels, header, body))
    }

    fn by_labels_in(labels: usize, header: Row<'a>, body: &'a [Row<'a>]) -> Option<Self> {
        // R writes no cell for the corner.
        let has_no_corner = labels == 0
            && header.filled_len() == body.len()
            && body.iter().any(|row| row.filled_len() > body.len());
        let heads = || {
            header
                .cells()
                .enumerate()
                .map(move |(column, cell)| (column + usize::from(has_no_corner), cell))
                .filter(|head| head.0 > labels)
        };
        let mut ids: Vec<String> = body.iter().map(|row| row.cell(labels).to_owned()).collect();
        let mut exact: HashMap<&str, usize> = body
            .iter()
            .zip(0..)
            .map(|(row, node)| (row.cell(labels), node))
            .collect();
        if exact.len() < ids.len() || exact.contains_key("") {
            return None;
        }
        let mut columns: Vec<(usize, usize)> = heads()
            .filter_map(|(column, cell)| Some((column, exact.remove(cell)?)))
            .collect();
        let mut folded: HashMap<String, usize> = exact
            .into_iter()
            .map(|(label, node)| (label.to_lowercase(), node))
            .collect();
        let others: Vec<(usize, &str)> = heads()
            .filter(|head| {
                columns
                    .binary_search_by_key(&head.0, |taken| taken.0)
                    .is_err()
            })
            .collect();
        columns.extend(
            others
                .iter()
                .filter_map(|&(column, cell)| Some((column, folded.remove(&cell.to_lowercase())?))),
        );
        columns.sort_unstable();
        let mut rows: Vec<(Row<'a>, usize)> = body.iter().copied().zip(0..).collect();
        if columns.len() < ids.len() {
            let [(column, label)] = others[..] else {
                return None;
            };
            let nodes = || columns.iter().map(|column| column.1);
            if columns.len() < 2 || label.is_empty() {
                return None;
            } else if column < columns[0].0 && nodes().eq(0..ids.len() - 1) {
                ids.insert(0, label.to_owned());
                rows.iter_mut().for_each(|row| row.1 += 1);
                columns = (column..).zip(0..rows.len()).collect();
            } else if column > columns[0].0 && nodes().eq(1..ids.len()) {
                columns.push((column, ids.len()));
                ids.push(label.to_owned());
            } else {
                return None;
            }
        }
        Some(Self {
            header: Some(header),
            ids,
            labels: Some(labels),
            rows,
            columns,
        })
    }

    /// A table whose rows and columns are in the same order, with labels on one side or none.
    /// `title` is the line above it.
    pub fn in_order(title: Option<Row<'a>>, rows: &'a [Row<'a>]) -> Result<Option<Self>> {
        let last = rows[rows.len() - 1];
        let has_costs = last
            .cells()
            .skip(MAX_LABEL_COLUMNS.min(last.filled_len() / 2).max(1))
            .filter(|cell| !is_cost(cell))
            .count()
            <= 1;
        let first = rows[0];
        let has_header =
            is_words(first) || (rows.len() == first.filled_len() + 1 && counts_up(first, 0));
        let header = has_header.then_some(first);
        let body = without_total(&rows[usize::from(has_header)..]);
        if body.is_empty() || !has_costs || (has_header && rows.len() > first.len() + 2) {
            return Ok(None);
        }
        let is_label = |&column: &usize| {
            body.iter()
                .all(|row| !is_cost(row.cell(column)) || row.cell(column).is_empty() && column > 0)
                && body.iter().any(|row| !is_cost(row.cell(column)))
        };
        let left = (0..MAX_LABEL_COLUMNS).take_while(is_label).count();
        let width = body
            .iter()
            .map(|row| row.filled_len().saturating_sub(left))
            .max()
            .unwrap_or(0);
        let mut frame = Self {
            header,
            ids: Vec::new(),
            labels: (left > 0).then_some(0),
            rows: body.iter().copied().zip(0..).collect(),
            columns: Vec::new(),
        };
        let mut size = body.len();
        let mut first_column = 0;
        let costs = |row: Row<'_>| row.filled_len().saturating_sub(left);
        let is_diagonal =
            |cell: &str| parse_loosely(cell).is_none_or(|value| value == 0.0 || value >= 9999.0);
        let all_rows = |test: &dyn Fn(Row<'_>, usize) -> bool| {
            body.iter().zip(0..).all(|(&row, index)| test(row, index))
        };
        let has_diagonal = all_rows(&|row, index| is_diagonal(row.cell(left + index)));
        let begins_at = |row: Row<'_>, place: usize| {
            (0..place).all(|before| is_blank(row.cell(left + before)))
                && looks_numeric(row.cell(left + place))
        };
        let shrinks = size > 1 && all_rows(&|row, index| costs(row) == size - index);
        let is_triangle = match () {
            // A triangle with no diagonal has a row less than there are nodes.
            () if size > 1 && !has_diagonal && all_rows(&|row, index| costs(row) == index + 1) => {
                frame.rows.iter_mut().for_each(|row| row.1 += 1);
                size += 1;
                true
            }
            () if size > 1
                && left == 0
                && !has_diagonal
                && width == size
                && all_rows(&|row, index| begins_at(row, index)) =>
            {
                first_column = 1;
                size += 1;
                true
            }
            () if left == 0
                && ((shrinks
                    && !has_diagonal
                    && !all_rows(&|row, _| is_diagonal(row.cell(0))))
                    || (size > 1
                        && width == size + 1
                        && all_rows(&|row, index| begins_at(row, index + 1)))) =>
            {
                size += 1;
                true
            }
            () => shrinks || (size > 2 && all_rows(&|row, index| costs(row) + 1 == size - index)),
        };
        let is_symmetric =
            size > 2 && all_rows(&|row, index| row.cell(left) == body[0].cell(left + index));
        let is_square = size > 1
            && (has_diagonal || is_symmetric)
            && width <= size
            && body.iter().any(|row| row.len() + 1 >= left + size);
        if !(is_triangle || is_square || (width + left > 4 && body.len() <= 4 * width)) {
            return Ok(None);
        }
        frame.columns = (left..).zip(first_column..size).collect();
        frame.name_nodes(size, title)?;
        Ok(Some(frame))
    }

    fn name_nodes(&mut self, size: usize, title: Option<Row<'a>>) -> Result<()> {
        let own = self.rows.iter().map(|&(row, _)| (row, row.cell(0)));
        let labels: Vec<(Row<'_>, &str)> = match (self.labels, self.header) {
            (Some(_), _) if self.rows.len() == size => own.collect(),
            (Some(_), _) => self
                .header
                .or(title)
                .map(|row| (row, row.cell(row.filled_len() - 1)))
                .into_iter()
                .chain(own)
                .collect(),
            (None, Some(header)) => (0..size)
                .map(|column| (header, header.cell(column)))
                .collect(),
            (None, None) => Vec::new(),
        };
        let mut nodes = HashMap::new();
        for (node, &(row, label)) in labels.iter().enumerate() {
            if nodes
                .insert(label.to_lowercase(), node)
                .is_some_and(|first| labels[first].1 == label)
                || label.is_empty()
            {
                return Err(row.error(format!("the label `{label}` is empty or used twice")));
            }
        }
        if let (Some(header), Some(_), true) = (self.header, self.labels, self.rows.len() == size) {
            let corner = header
                .filled_len()
                .saturating_sub(size)
                .min(self.columns[0].0);
            let heads = || header.cells().skip(corner).take(size);
            // A head may be its label cut short.
            if let Some(stray) = heads().zip(&labels).find(|(head, label)| {
                head.to_lowercase() != label.1.to_lowercase() && !label.1.starts_with(head)
            }) {
                let stray = heads()
                    .find(|head| !nodes.contains_key(&head.to_lowercase()))
                    .unwrap_or(stray.0);
                return Err(header.error(format!("the column `{stray}` is repeated or has no row")));
            }
        }
        self.ids = if labels.len() == size {
            labels.into_iter().map(|label| label.1.to_owned()).collect()
        } else {
            numbered(1, size)
        };
        Ok(())
    }

    /// Whether this is a frame from Python, whose rows the first release knew by their indices.
    pub fn is_data_frame(&self) -> bool {
        self.header
            .is_some_and(|header| header.cell(0) == FRAME_INDEX)
    }
}
