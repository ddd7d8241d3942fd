//! The third step for costs between nodes: a square table, or a row for each pair.

pub(super) mod frame;
pub(super) mod pairs;
pub(super) mod square;

use super::Hints;
use super::mapping::headers::split_unit;
use super::table::{Kind, Row};
use super::values::durations;
use super::values::numbers::{Style, looks_numeric, unreadable};
use super::values::words::is_blank;
use crate::error::Result;
use crate::instance::check_cost;
use crate::model::units::Unit;

/// A cell that gives no cost: a blank, or a mark such as those on a diagonal.
fn has_no_cost(cell: &str) -> bool {
    is_blank(cell) || matches!(cell, "x" | "X" | "*" | "." | "#N/A")
}

/// `x`, `NA` and `None` may as well be labels.
pub(super) fn is_cost(cell: &str) -> bool {
    let may_be_label = matches!(cell, "x" | "X" | "NA" | "None");
    looks_numeric(cell) || (has_no_cost(cell) && !may_be_label) || cell == "∞" || is_time(cell)
}

fn is_time(cell: &str) -> bool {
    (cell.contains(':') || cell.ends_with(" min"))
        && durations::minutes(cell, Unit::Hours).is_some()
}

/// Reads the cells of one table of costs.
struct Costs {
    style: Style,
    /// What the table or the user says that bare numbers are in.
    unit: Option<Unit>,
    /// Some cell is a time such as `0:15`, which makes the unit minutes if none is stated.
    has_times: bool,
}

impl Costs {
    /// `title` is the header of the costs, or the corner of the table.
    fn new(
        style: Style,
        title: &str,
        place: &str,
        hints: &Hints,
        warnings: &mut Vec<String>,
    ) -> Self {
        let expects_time = ["time", "duration"]
            .iter()
            .any(|word| title.to_lowercase().contains(word));
        let mut unit = hints.matrix_unit.or(split_unit(title, expects_time).1);
        if let (Some(Unit::Miles), None, Some(speed)) = (unit, hints.matrix_unit, hints.speed) {
            warnings.push(format!(
                "{place}: the costs are miles, and --speed {speed} is taken as \
                miles an hour; --matrix-unit miles makes it km/h"
            ));
            unit = None;
        }
        Self {
            style,
            unit,
            has_times: false,
        }
    }

    /// NaN for a blank cell.
    #[inline]
    fn read(&mut self, row: Row<'_>, column: usize, what: impl Fn() -> String) -> Result<f64> {
        let cell = row.cell(column);
        let cost = match self.style.parse(row, column) {
            Some(cost) => cost,
            None if has_no_cost(cell) => return Ok(f64::NAN),
            None if cell == "∞" => f64::INFINITY,
            None => {
                let minutes = durations::minutes(cell, Unit::Hours).filter(|_| {
                    self.unit.is_none_or(Unit::is_time) && row.kind(column) == Kind::Text
                });
                self.has_times = true;
                Unit::Minutes.convert(
                    minutes.ok_or_else(|| unreadable(row, column, &what(), "a number"))?,
                    self.unit.unwrap_or(Unit::Minutes),
                )
            }
        };
        check_cost(cost).map_err(|cause| row.error(format!("{}: {cause}", what())))
    }

    fn unit(&self) -> Option<Unit> {
        self.unit.or(self.has_times.then_some(Unit::Minutes))
    }
}
