//! Rows that sum up the others.

use super::headers::words;
use crate::read::table::{Kind, Row};
use crate::read::values::numbers::parse_loosely;
use crate::read::values::words::is_one_of;

const WORDS: &str = "total totals subtotal sum average mean summe gesamt totaal totale suma";
/// A sum of rounded cells may be off by this share.
const TOLERANCE: f64 = 1e-3;

/// Such as "Total:" or "Grand total".
pub(crate) fn is_label(cell: &str) -> bool {
    cell.len() < 40 && words(cell).iter().any(|word| is_one_of(word, WORDS))
}

/// A label that can be nobody's name, as `Total Logistics` can.
pub(crate) fn is_only_label(cell: &str) -> bool {
    let is_plain =
        |word: &String| is_one_of(word, WORDS) || is_one_of(word, "grand fleet capacity");
    is_label(cell) && words(cell).iter().all(is_plain)
}

/// Whether each of these cells of `row` is empty, or the sum or the mean of those above it.
pub(crate) fn sums_up(
    row: Row<'_>,
    above: &[Row<'_>],
    mut columns: impl Iterator<Item = usize>,
) -> bool {
    columns.all(|column| {
        let Some(value) = parse_loosely(row.cell(column)) else {
            return row.cell(column).is_empty()
                || row.kind(column) == Kind::Formula
                || is_label(row.cell(column));
        };
        let sum: f64 = above
            .iter()
            .filter_map(|other| parse_loosely(other.cell(column)))
            .sum();
        let is_mean = words(&row.cells().collect::<Vec<_>>().join(" "))
            .iter()
            .any(|word| word == "average" || word == "mean");
        let expected = if is_mean {
            sum / above.len() as f64
        } else {
            sum
        };
        expected.is_finite() && (value - expected).abs() <= TOLERANCE * expected.abs()
    })
}
