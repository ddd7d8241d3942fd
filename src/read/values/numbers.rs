//! Numbers as people write them. The decimal mark is decided once for a whole table.

use super::words::is_one_of;
use crate::error::{Error, Result};
use crate::read::DecimalMark;
use crate::read::source::excerpt;
use crate::read::table::{Kind, Row, Table};

/// These can only separate thousands: spaces of four widths, and two apostrophes.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl DecimalMark {
    fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point {
            Self::Comma
        } else {
            Self::Point
        }
    }
}

/// The number, if the cell is one under this decimal mark.
#[inline]
pub(crate) fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    if (mark == DecimalMark::Point || !cell.contains('.'))
        && let Ok(value) = cell.parse()
    {
        return Some(value);
    }
    let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == mark.sign()) {
        return None;
    }
    let (whole, fraction) = unsigned.split_once(mark.sign()).unwrap_or((unsigned, ""));
    let mut text = String::with_capacity(cell.len() + 1);
    text.extend(cell.starts_with(['-', '−']).then_some('-'));
    match whole
        .chars()
        .find(|&sign| sign == mark.other().sign() || SPACERS.contains(&sign))
    {
        Some(spacer) if is_grouped(whole, spacer) => text.extend(whole.split(spacer)),
        Some(_) => return None,
        None => text += whole,
    }
    if whole.len() < unsigned.len() {
        text.push('.');
        text += fraction;
    }
    text.parse().ok()
}

/// In threes, or in India's twos and a last three.
fn is_grouped(whole: &str, spacer: char) -> bool {
    let groups: Vec<&str> = whole.split(spacer).collect();
    let [first, ref middle @ .., last] = groups[..] else {
        return false;
    };
    groups
        .iter()
        .all(|group| group.bytes().all(|digit| digit.is_ascii_digit()))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && [3, 2]
            .iter()
            .any(|&size| first.len() <= size && middle.iter().all(|group| group.len() == size))
}

/// The number under either mark, for a cell that can hold no thousands. A lone mark is decimal.
#[inline]
pub(crate) fn parse_small(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        cell.replacen(',', ".", 1)
            .replacen('−', "-", 1)
            .parse()
            .ok()
    })
}

/// The number under whichever mark makes it one, for a first look at a cell.
pub(crate) fn parse_loosely(cell: &str) -> Option<f64> {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma))
}

pub(crate) fn looks_numeric(cell: &str) -> bool {
    parse_loosely(cell).is_some()
}

/// The number and the unit of `1,200 kg`. The unit is empty if the cell ends in its number.
#[inline]
pub(crate) fn split_amount(cell: &str) -> (&str, &str) {
    let has_unit = cell.ends_with(char::is_alphabetic)
        || cell.ends_with("m3")
        || cell.ends_with("t3")
        || cell.ends_with('³');
    let cut = has_unit.then(|| cell.find(char::is_alphabetic)).flatten();
    let (number, unit) = cell.split_at(cut.filter(|&cut| cut > 0).unwrap_or(cell.len()));
    (number.trim_end(), unit)
}

/// A cell, by its row and column.
pub(crate) type CellAt<'a> = (Row<'a>, usize);

/// What the cells of a table tell of its marks.
#[derive(Default)]
struct Evidence<'a> {
    /// For a point and a comma, the first cell in which it can only be decimal.
    decimal: [Option<CellAt<'a>>; 2],
    /// For each, the first cell such as `1,250`, in which it could be either.
    ambiguous: [Option<CellAt<'a>>; 2],
    /// Some cell is a number only with its marks for thousands, as `1,250.5` is.
    has_sure_thousands: bool,
    /// Some doubtful cell ends in 0, which a decimal would drop beside whole numbers.
    has_trailing_zero: bool,
    /// Some doubtful cell has a unit that is seldom split into thousandths.
    has_small_unit: bool,
    largest_unmarked: f64,
}

impl<'a> Evidence<'a> {
    #[inline]
    fn weigh(&mut self, place @ (row, column): CellAt<'a>) {
        let (cell, unit) = split_amount(row.cell(column));
        let mut marks = cell
            .bytes()
            .enumerate()
            .filter(|(_, byte)| matches!(byte, b'.' | b','));
        let Some((position, sign)) = marks.next() else {
            if self.decimal.iter().all(Option::is_none) {
                let value = cell.parse::<f64>().ok().filter(|value| value.is_finite());
                self.largest_unmarked = self.largest_unmarked.max(value.unwrap_or(0.0).abs());
            }
            return;
        };
        let side = usize::from(sign == b',');
        let is_lone = marks.next().is_none();
        if is_lone && self.decimal[side].is_some() && cell.len() != position + 4 {
            return;
        }
        match [DecimalMark::Point, DecimalMark::Comma].map(|mark| parse(cell, mark).is_some()) {
            [false, false] => {}
            [true, true] => {
                self.ambiguous[side].get_or_insert(place);
                self.has_trailing_zero |= cell.ends_with('0');
                self.has_small_unit |= is_one_of(unit, "s sec secs seconds g kg lb lbs l m");
            }
            [_, is_comma] => {
                self.decimal[usize::from(is_comma)].get_or_insert(place);
                self.has_sure_thousands |= !is_lone;
            }
        }
    }

    /// Whole numbers under a thousand stand beside the doubtful cells, as they would in one series.
    fn suggests_thousands(&self) -> bool {
        let least = if self.has_trailing_zero { 1.0 } else { 100.0 };
        self.has_small_unit || (least..1000.0).contains(&self.largest_unmarked)
    }
}

/// How a table writes its numbers.
#[derive(Clone, Copy)]
pub(crate) struct Style(Option<DecimalMark>);

impl Style {
    /// For a table whose marks disagree, so that its other faults are still found.
    pub const EITHER: Self = Self(None);

    /// `given` is the user's word, and `known` the mark of the table's degrees.
    pub fn decide<'a>(
        table: &Table,
        cells: impl Iterator<Item = CellAt<'a>>,
        given: Option<DecimalMark>,
        known: Option<DecimalMark>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        use DecimalMark::{Comma, Point};
        if let Some(mark) = given {
            return Ok(Self(Some(mark)));
        }
        let mut evidence = Evidence::default();
        cells
            .filter(|(row, column)| row.kind(*column) == Kind::Text)
            .for_each(|place| evidence.weigh(place));
        // Semicolons separate the cells where commas are decimal.
        let has_semicolons = table.delimiter == Some(b';');
        let suspect_comma =
            evidence.ambiguous[1].filter(|_| has_semicolons && !evidence.has_sure_thousands);
        let mark = match (evidence.decimal, evidence.ambiguous) {
            ([Some(point), Some(comma)], _) => return Err(mixed(point, comma)),
            ([Some(point), None], _) => {
                suspect_comma.map_or(Ok(Point), |comma| Err(mixed(point, comma)))?
            }
            ([None, Some(_)], _) => Comma,
            (_, [None, None]) => Point,
            _ if known.is_some() => known.unwrap_or(Point),
            (_, [Some(point), Some(comma)]) => return Err(mixed(point, comma)),
            (_, [Some(_), None]) if has_semicolons && evidence.suggests_thousands() => Comma,
            (_, [Some(_), None]) => Point,
            (_, [None, Some(_)]) if has_semicolons || evidence.largest_unmarked >= 1000.0 => Comma,
            (_, [None, Some(_)]) if evidence.suggests_thousands() => Point,
            (_, [None, Some(_)]) => Comma,
        };
        let side = usize::from(mark == Comma);
        let is_settled = evidence.decimal[side].is_some()
            || known == Some(mark)
            || evidence.largest_unmarked >= 1000.0;
        let is_usual = has_semicolons == (mark == Comma) && !evidence.suggests_thousands();
        let as_thousands = evidence.ambiguous[1 - side].filter(|_| !evidence.has_sure_thousands);
        let as_decimal = evidence.ambiguous[side].filter(|_| !is_settled && !is_usual);
        if let Some((row, column)) = as_thousands.or(as_decimal) {
            let cell = row.cell(column);
            let reading = if as_thousands.is_some() {
                "with a mark for thousands"
            } else {
                "and not with a mark for thousands"
            };
            let value = parse(split_amount(cell).0, mark).unwrap_or_default();
            warnings.push(format!(
                "{}: `{cell}` is read as {value}, {reading}; --decimal-mark {mark} \
                 confirms that, and --decimal-mark {} changes it",
                row.place_of(column),
                mark.other()
            ));
        }
        Ok(Self(Some(mark)))
    }

    #[inline]
    pub fn parse(self, row: Row<'_>, column: usize) -> Option<f64> {
        match row.kind(column) {
            Kind::Number => parse(row.cell(column), DecimalMark::Point),
            _ => self.parse_text(row.cell(column)),
        }
    }

    #[inline]
    pub fn parse_text(self, text: &str) -> Option<f64> {
        self.0
            .map_or_else(|| parse_loosely(text), |mark| parse(text, mark))
    }
}

fn mixed((other, point): CellAt<'_>, (row, comma): CellAt<'_>) -> Error {
    let comma = excerpt(row.cell(comma));
    let point = excerpt(other.cell(point));
    row.error(format!(
        "`{comma}` and `{point}` on line {} disagree on whether a comma or a point \
         marks decimals and thousands",
        other.line
    ))
    .with_help("use one decimal mark; --decimal-mark point or comma says which")
}

/// The error for a cell that should hold `expected`.
pub(crate) fn unreadable(row: Row<'_>, column: usize, what: &str, expected: &str) -> Error {
    match row.cell(column) {
        "" => row.error_at(column, format!("{what} is missing")),
        cell if row.kind(column) == Kind::Formula => row
            .error_at(
                column,
                format!(
                    "{what} is the formula `{}`, which was saved without its value",
                    excerpt(cell)
                ),
            )
            .with_help("open the file in a spreadsheet program and save it again"),
        cell => row.error_at(
            column,
            format!("{what} is `{}`, which is not {expected}", excerpt(cell)),
        ),
    }
}

/// A number in a table that is ours, or too plain to need a style.
pub(crate) fn small_number(row: Row<'_>, column: usize, what: &str) -> Result<f64> {
    parse_small(row.cell(column)).ok_or_else(|| unreadable(row, column, what, "a number"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_for_thousands_must_part_whole_groups() {
        for (cell, with_point, with_comma) in [
            ("1,250", Some(1250.0), Some(1.25)),
            ("-1.250.000,5", None, Some(-1_250_000.5)),
            ("1'250.5", Some(1250.5), None),
            ("−12\u{a0}500", Some(-12500.0), Some(-12500.0)),
            ("1,25,000", Some(125_000.0), None),
            ("0,250", None, Some(0.25)),
            ("1,5e3", None, Some(1500.0)),
            ("12 50", None, None),
            ("1,2,3", None, None),
            ("--1", None, None),
        ] {
            assert_eq!(
                (
                    parse(cell, DecimalMark::Point),
                    parse(cell, DecimalMark::Comma)
                ),
                (with_point, with_comma),
                "{cell}"
            );
        }
    }
}
