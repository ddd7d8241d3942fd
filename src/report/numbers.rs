//! Numbers and tables for people to read.

use crate::escape::printable;

/// Two decimals, or four digits for a number under 10, with separators for thousands.
pub(crate) fn readable(value: f64) -> String {
    match value.abs() {
        size if size != 0.0 && !(1e-4..1e15).contains(&size) => format!("{value:.4e}"),
        _ if value.fract() == 0.0 => grouped(value, 0),
        size => grouped(value, (3.0 - size.log10().floor()).max(2.0) as usize),
    }
}

pub(crate) fn grouped(value: f64, decimals: usize) -> String {
    let mut text = format!("{value:.decimals$}");
    let first_digit = usize::from(text.starts_with('-'));
    let point = text.find('.').unwrap_or(text.len());
    (first_digit + 1..point)
        .rev()
        .skip(2)
        .step_by(3)
        .for_each(|place| text.insert(place, ','));
    text
}

pub(crate) fn with_unit(value: f64, unit: &str) -> String {
    if unit == "units" {
        readable(value)
    } else {
        format!("{} {unit}", readable(value))
    }
}

/// Rows in columns. Those whose letter in `sides` is `l` are set to the left, others to the right.
pub(crate) fn aligned(rows: &[Vec<String>], sides: &str) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| printable(cell).chars().count())
            .max()
            .unwrap_or(0)
    };
    let columns: Vec<(char, usize)> = sides
        .chars()
        .enumerate()
        .map(|(column, side)| (side, width(column)))
        .collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&columns).map(|(cell, &(side, width))| {
            let cell = printable(cell);
            let padding = " ".repeat(width - cell.chars().count());
            if side == 'l' {
                format!("{cell}{padding}")
            } else {
                format!("{padding}{cell}")
            }
        });
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// With cents, unless it is whole.
pub(crate) fn money(amount: f64) -> String {
    grouped(
        amount,
        if (amount - amount.round()).abs() < 0.005 {
            0
        } else {
            2
        },
    )
}
