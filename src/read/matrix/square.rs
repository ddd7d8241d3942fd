//! A square table of costs, or one triangle of it.

use super::frame::Frame;
use super::frame::{CostColumn, CostRow};
use super::{Costs, has_no_cost};
use crate::error::{Result, counted};
use crate::instance::Instance;
use crate::instance::numbered;
use crate::model::profile::{EdgeWeights, ensure_matrix_fits};
use crate::read::Hints;
use crate::read::mapping::Mapping;
use crate::read::mapping::choices::Part;
use crate::read::mapping::roles::{Role, Subject};
use crate::read::mapping::totals;
use crate::read::stops::service;
use crate::read::table::{Row, Table};
use crate::read::values::numbers::Style;

pub(in crate::read) fn read(
    table: &Table,
    name: &str,
    frame: &Frame<'_>,
    hints: &Hints,
) -> Result<Instance> {
    let size = frame.ids.len();
    ensure_matrix_fits(size).map_err(|error| error.within(table.name()))?;
    let rows: Vec<Row<'_>> = frame.rows.iter().map(|own| own.row).collect();
    let end = frame.columns.last().map_or(0, |last| last.column + 1);
    let header = frame.header.filter(|_| frame.labels.is_some());
    let width = header.map_or(end, |header| header.len().max(end));
    let cost_columns = || frame.columns.iter().map(|own| own.column);
    if let Some(row) = rows.iter().find(|row| row.filled_len() > width) {
        return Err(wrong_length(frame, *row, row.filled_len()));
    }
    let with_header = Vec::from_iter(header.into_iter().chain(rows.iter().copied()));
    let mut beside = header
        .map(|_| Mapping::unassigned(&with_header, None, (Part::Stops, Subject::Square), hints));
    if let Some(mapping) = &mut beside {
        let totals =
            (end..mapping.columns.len()).filter(|&own| totals::is_label(mapping.title(own)));
        for index in Vec::from_iter(cost_columns().chain(frame.labels).chain(totals)) {
            mapping
                .columns
                .get_mut(index)
                .into_iter()
                .for_each(|own| own.is_set_aside = true);
        }
        if rows.len() == size {
            mapping.assign_chosen();
            mapping.assign([Role::Service]);
            mapping.apply_chosen_units();
        }
        mapping.rows.clone_from(&rows);
    }
    let service = beside
        .as_ref()
        .and_then(|mapping| mapping.column(Role::Service));
    let numeric = || cost_columns().chain(service);
    let places = rows
        .iter()
        .flat_map(|&row| numeric().map(move |column| (row, column)));
    let mut warnings = Vec::new();
    let style = Style::decide(table, places, hints.decimal_mark, None, &mut warnings)?;
    let corner = header.map(|header| header.cell(0));
    let corner = corner.filter(|corner| frame.ids.iter().all(|id| id != corner));
    let corner = corner.unwrap_or_default();
    let mut costs = Costs::new(style, corner, &table.name(), hints, &mut warnings);
    let mut cells = read_cells(frame, &mut costs)?;
    let shape = complete(frame, &mut cells, &table.name(), &mut warnings)?;

    let mut instance =
        Instance::assemble(name, frame.ids.clone(), EdgeWeights::Matrix(cells.into()));
    instance.unit = costs.unit();
    instance.has_own_ids = frame.header.is_some() || frame.labels.is_some();
    let content = format!("a matrix of {}{shape}", counted(size, "node", "nodes"));
    instance.input = match &mut beside {
        Some(mapping) => {
            service::read(mapping, style, &mut instance.needs);
            warnings.append(&mut mapping.warnings);
            mapping.finish(content)?
        }
        None => table.input(content),
    };
    instance.input.former_ids = frame.is_data_frame().then(|| numbered(0, size));
    instance.warnings.splice(0..0, warnings);
    Ok(instance)
}

fn wrong_length(frame: &Frame<'_>, row: Row<'_>, length: usize) -> crate::error::Error {
    let costs = length.saturating_sub(frame.columns[0].column);
    let size = frame.ids.len();
    row.error(format!(
        "the row has {costs} costs, but a matrix of {size} rows needs {size} in each"
    ))
}

/// How many columns an upper triangle's row is shifted by, if its rows all begin at the left edge.
fn indent(frame: &Frame<'_>) -> Option<usize> {
    let left = frame.columns[0].column;
    let size = frame.ids.len();
    let mut columns = frame.columns.iter().zip(0..);
    let is_in_order = columns.all(|(own, node)| own.node == node && own.column == left + node);
    let reach = |own: &CostRow<'_>| own.row.filled_len().max(left) + own.node;
    let fits = |gap: usize| frame.rows.iter().all(|own| reach(own) + gap == left + size);
    (0..2).find(|&gap| is_in_order && size > 2 && fits(gap))
}

/// The cells as they stand, with NaN for those that are blank or missing.
fn read_cells(frame: &Frame<'_>, costs: &mut Costs) -> Result<Vec<f64>> {
    let ids = &frame.ids;
    let size = frame.ids.len();
    let indent = indent(frame);
    let mut cells = vec![f64::NAN; size * size];
    for &CostRow { row, node: from } in &frame.rows {
        let shift = indent.map_or(0, |gap| from + gap);
        let is_given = |own: &&CostColumn| own.node != from && own.node >= shift;
        for &CostColumn { column, node: to } in frame.columns.iter().filter(is_given) {
            cells[from * size + to] = costs.read(row, column - shift, || {
                format!("the cost from `{}` to `{}`", ids[from], ids[to])
            })?;
        }
    }
    (0..size).for_each(|node| cells[node * size + node] = 0.0);
    Ok(cells)
}

/// Mirrors a lone triangle, or else forbids the blank arcs. Returns what there is to say of it.
fn complete(
    frame: &Frame<'_>,
    cells: &mut [f64],
    file: &str,
    warnings: &mut Vec<String>,
) -> Result<String> {
    let size = frame.ids.len();
    // The cell of a pair above the diagonal, or the one below it.
    let half = |is_upper: bool| {
        (0..size).flat_map(move |a| {
            (0..a).map(move |b| {
                if is_upper {
                    [b * size + a, a * size + b]
                } else {
                    [a * size + b, b * size + a]
                }
            })
        })
    };
    let is_void = |is_upper: bool| {
        half(is_upper).all(|[cell, _]| cells[cell].is_nan() || (cells[cell] == 0.0 && size > 2))
    };
    let mut shape = String::new();
    if let Some(is_upper) = [true, false]
        .into_iter()
        .find(|&is_upper| is_void(is_upper) && !is_void(!is_upper))
    {
        let (empty, given) = if is_upper {
            ("upper", "lower")
        } else {
            ("lower", "upper")
        };
        if half(is_upper).any(|[cell, _]| cells[cell] == 0.0) {
            warnings.push(format!(
                "{file}: the {empty} triangle holds only zeros, so the {given} one is \
                 used for both directions"
            ));
        }
        half(is_upper).for_each(|[cell, mirror]| cells[cell] = cells[mirror]);
        shape = format!(", from its {given} triangle for both directions");
    } else {
        let end = frame.columns.last().map_or(0, |last| last.column + 1);
        if let Some(&CostRow { row, .. }) = frame.rows.iter().find(|own| own.row.len() < end) {
            return Err(wrong_length(frame, row, row.len()));
        }
        if let Some(first) = frame.rows.first().filter(|_| frame.rows.len() < size) {
            return Err(first.row.error(
                "the labels of the rows and the columns differ, and the table is not one triangle",
            ));
        }
    }
    let is_dash = |&CostRow { row, node: from }: &CostRow<'_>| {
        frame
            .columns
            .iter()
            .any(|&CostColumn { column, node: to }| {
                cells[from * size + to].is_nan()
                    && has_no_cost(row.cell(column))
                    && !["", "null"].contains(&row.cell(column))
            })
    };
    if let Some(CostRow { row, .. }) = frame.rows.iter().find(|row| is_dash(row)) {
        warnings.push(format!(
            "{}: a cell with no number forbids its arc; write `inf` to say so",
            row.place()
        ));
    }
    let blanks = cells
        .iter_mut()
        .filter(|cell| cell.is_nan())
        .map(|cell| *cell = f64::INFINITY)
        .count();
    if blanks > 0 {
        let (one, many) = (
            "blank cell as a forbidden arc",
            "blank cells as forbidden arcs",
        );
        shape += &format!(", with {}", counted(blanks, one, many));
    }
    Ok(shape)
}
