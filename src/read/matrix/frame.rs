//! Where in a square table the labels stand, and where the costs.

use super::{has_no_cost, is_cost};
use crate::error::Result;
use crate::instance::numbered;
use crate::read::mapping::FRAME_INDEX;
use crate::read::mapping::totals;
use crate::read::table::Row;
use crate::read::values::numbers::{looks_numeric, parse_loosely};
use std::collections::HashMap;
use std::ops::Range;

/// The labels stand in one of this many columns on the left.
const MAX_LABEL_COLUMNS: usize = 4;

pub(in crate::read) struct Frame<'a> {
    pub header: Option<Row<'a>>,
    pub ids: Vec<String>,
    /// The column of the rows' labels.
    pub labels: Option<usize>,
    pub rows: Vec<CostRow<'a>>,
    pub columns: Vec<CostColumn>,
}

/// The costs from a node.
#[derive(Clone, Copy)]
pub(in crate::read) struct CostRow<'a> {
    pub row: Row<'a>,
    pub node: usize,
}

/// The costs to a node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::read) struct CostColumn {
    pub column: usize,
    pub node: usize,
}

fn numbered_rows<'a>(body: &[Row<'a>]) -> Vec<CostRow<'a>> {
    let numbered = |(&row, node)| CostRow { row, node };
    body.iter().zip(0..).map(numbered).collect()
}

fn columns_from(first: usize, nodes: Range<usize>) -> Vec<CostColumn> {
    let numbered = |(column, node)| CostColumn { column, node };
    (first..).zip(nodes).map(numbered).collect()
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
            let heads = (usize::from(has_no_corner)..).zip(header.cells());
            heads.filter(|&(column, _)| column > labels)
        };
        let mut ids: Vec<String> = body.iter().map(|row| row.cell(labels).to_owned()).collect();
        let mut exact: HashMap<&str, usize> =
            body.iter().map(|row| row.cell(labels)).zip(0..).collect();
        if exact.len() < ids.len() || exact.contains_key("") {
            return None;
        }
        let (mut columns, mut others) = (Vec::new(), Vec::new());
        for (column, cell) in heads() {
            match exact.remove(cell) {
                Some(node) => columns.push(CostColumn { column, node }),
                None => others.push((column, cell)),
            }
        }
        let fold = |(label, node): (&str, usize)| (label.to_lowercase(), node);
        let mut folded: HashMap<String, usize> = exact.into_iter().map(fold).collect();
        for &(column, cell) in &others {
            let node = folded.remove(&cell.to_lowercase());
            columns.extend(node.map(|node| CostColumn { column, node }));
        }
        columns.sort_unstable();
        let mut rows = numbered_rows(body);
        if columns.len() < ids.len() {
            let [(column, label)] = others[..] else {
                return None;
            };
            let nodes = || columns.iter().map(|column| column.node);
            if columns.len() < 2 || label.is_empty() {
                return None;
            } else if column < columns[0].column && nodes().eq(0..ids.len() - 1) {
                ids.insert(0, label.to_owned());
                rows.iter_mut().for_each(|row| row.node += 1);
                columns = columns_from(column, 0..rows.len());
            } else if column > columns[0].column && nodes().eq(1..ids.len()) {
                let node = ids.len();
                columns.push(CostColumn { column, node });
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
        let label_columns = MAX_LABEL_COLUMNS.min(last.filled_len() / 2).max(1);
        let after_labels = last.cells().skip(label_columns);
        let has_costs = after_labels.filter(|cell| !is_cost(cell)).count() <= 1;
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
        let costs = |row: Row<'_>| row.filled_len().saturating_sub(left);
        let width = body.iter().copied().map(costs).max().unwrap_or(0);
        let mut frame = Self {
            header,
            ids: Vec::new(),
            labels: (left > 0).then_some(0),
            rows: numbered_rows(body),
            columns: Vec::new(),
        };
        let size = body.len();

        let is_diagonal =
            |cell: &str| parse_loosely(cell).is_none_or(|value| value == 0.0 || value >= 9999.0);
        let all_rows = |test: &dyn Fn(Row<'_>, usize) -> bool| {
            body.iter().zip(0..).all(|(&row, index)| test(row, index))
        };
        let has_diagonal = all_rows(&|row, index| is_diagonal(row.cell(left + index)));
        let begins_at = |row: Row<'_>, place: usize| {
            (0..place).all(|before| has_no_cost(row.cell(left + before)))
                && looks_numeric(row.cell(left + place))
        };
        let shrinks = size > 1 && all_rows(&|row, index| costs(row) == size - index);
        // A triangle with no diagonal has a row less than there are nodes.
        let is_lower = size > 1 && !has_diagonal && all_rows(&|row, index| costs(row) == index + 1);
        let is_indented = |by: usize| {
            size > 1
                && left == 0
                && width == size + by
                && all_rows(&|row, index| begins_at(row, index + by))
        };
        let lacks_first_column = !is_lower && !has_diagonal && is_indented(0);
        let begins_with_diagonal = all_rows(&|row, _| is_diagonal(row.cell(0)));
        let is_flush_left = left == 0 && shrinks && !has_diagonal && !begins_with_diagonal;
        let lacks_a_row = is_lower || lacks_first_column || is_flush_left || is_indented(1);
        let is_triangle = lacks_a_row
            || shrinks
            || (size > 2 && all_rows(&|row, index| costs(row) + 1 == size - index));
        if is_lower {
            frame.rows.iter_mut().for_each(|row| row.node += 1);
        }
        let first_column = usize::from(lacks_first_column);
        let size = size + usize::from(lacks_a_row);
        let is_symmetric =
            size > 2 && all_rows(&|row, index| row.cell(left) == body[0].cell(left + index));
        let is_square = size > 1
            && (has_diagonal || is_symmetric)
            && width <= size
            && body.iter().any(|row| row.len() + 1 >= left + size);
        if !(is_triangle || is_square || (width + left > 4 && body.len() <= 4 * width)) {
            return Ok(None);
        }
        let heads_a_row = |head: &str| {
            let label = |row: &Row<'_>| row.cell(0).to_lowercase();
            body.iter()
                .any(|row| label(row).starts_with(&head.to_lowercase()))
        };
        let is_unlike_costs = !(is_triangle || is_square)
            || body.iter().any(|row| !row.cells().skip(left).all(is_cost));
        if left > 0
            && is_unlike_costs
            && header.is_some_and(|own| !own.cells().skip(1).any(heads_a_row))
        {
            return Ok(None);
        }
        frame.columns = columns_from(left, first_column..size);
        frame.name_nodes(size, title)?;
        Ok(Some(frame))
    }

    fn name_nodes(&mut self, size: usize, title: Option<Row<'a>>) -> Result<()> {
        let own = self.rows.iter().map(|own| (own.row, own.row.cell(0)));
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
        let texts: Vec<&str> = labels.iter().map(|&(_, label)| label).collect();
        let mut nodes = HashMap::new();
        for (node, &(row, label)) in labels.iter().enumerate() {
            let first = nodes.insert(label.to_lowercase(), node);
            if first.is_some_and(|first| texts[first] == label) || label.is_empty() {
                return Err(row.error(format!("the label `{label}` is empty or used twice")));
            }
        }
        if let (Some(header), Some(_), true) = (self.header, self.labels, self.rows.len() == size) {
            let corner = header.filled_len().saturating_sub(size);
            let corner = corner.min(self.columns[0].column);
            let heads = || header.cells().skip(corner).take(size);
            // A head may be its label cut short.
            let differs = |(head, label): &(&str, &&str)| {
                head.to_lowercase() != label.to_lowercase() && !label.starts_with(head)
            };
            if let Some((stray, _)) = heads().zip(&texts).find(differs) {
                let unknown = heads().find(|head| !nodes.contains_key(&head.to_lowercase()));
                let stray = unknown.unwrap_or(stray);
                return Err(header.error(format!("the column `{stray}` is repeated or has no row")));
            }
        }
        self.ids = if labels.len() == size {
            texts.into_iter().map(String::from).collect()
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
