//! The nine layouts of an EDGE_WEIGHT_SECTION.

use super::document::Document;
use crate::error::{Result, invalid};
use crate::instance::check_cost;
use crate::model::profile::ensure_matrix_fits;
use std::ops::Range;

pub(super) fn read_matrix(document: &Document<'_>) -> Result<(usize, Vec<f64>)> {
    let missing = |what: &str| invalid!("{}: explicit weights need {what}", document.file);
    let size = document.count("DIMENSION")?;
    let size = size.ok_or_else(|| missing("a DIMENSION"))?;
    let size_line = document.line_of("DIMENSION");
    ensure_matrix_fits(size)
        .map_err(|error| error.within(format!("{}, line {size_line}", document.file)))?;
    let section = document
        .section("EDGE_WEIGHT_SECTION")
        .ok_or_else(|| missing("an EDGE_WEIGHT_SECTION"))?;
    let layout = document.word("EDGE_WEIGHT_FORMAT");
    let layout = layout.unwrap_or("FULL_MATRIX".to_owned());
    // One triangle by columns is the other by rows.
    let columns: fn(usize, usize) -> Range<usize> = match layout.as_str() {
        "FULL_MATRIX" => |_, size| 0..size,
        "UPPER_ROW" | "LOWER_COL" => |row, size| row + 1..size,
        "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, size| row..size,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
        _ => {
            return Err(document.error(
                document.line_of("EDGE_WEIGHT_FORMAT"),
                format!("{layout} is not a matrix layout of TSPLIB"),
            ));
        }
    };
    let needed = (0..size).map(|row| columns(row, size).len()).sum::<usize>();
    let given = section.words().count();
    if given != needed {
        return Err(document.error(
            section.line,
            format!(
                "{layout} with DIMENSION {size} needs {needed} weights, and the section has {given}"
            ),
        ));
    }
    let mut cells = vec![0.0; size * size];
    let is_triangle = layout != "FULL_MATRIX";
    let places = (0..size).flat_map(|row| columns(row, size).map(move |column| (row, column)));
    for ((row, column), (line, word)) in places.zip(section.words()) {
        let weight = document.number(line, word)?;
        if row != column {
            cells[row * size + column] =
                check_cost(weight).map_err(|cause| document.error(line, cause))?;
            if is_triangle {
                cells[column * size + row] = weight;
            }
        }
    }
    Ok((size, cells))
}
