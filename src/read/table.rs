//! Rows of cells, from delimited text or a spreadsheet. It finds the delimiter and the decimal mark.

use super::source::{Source, excerpt};
use crate::error::{Error, Result};
use calamine::Reader;

pub(crate) struct Row {
    pub line: usize,
    cells: csv::StringRecord,
}

impl Row {
    /// Empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("").trim()
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(str::trim)
    }

    /// The length without the empty cells at the end.
    pub fn filled_len(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The first column whose header is one of `names`, which are in plain form.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.cells().position(|cell| plain(cell) == *name))
    }
}

/// A header without case, spaces, punctuation and a unit in brackets.
pub(crate) fn plain(header: &str) -> String {
    let name = header.split(['(', '[']).next().unwrap_or_default();
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The rows that hold something.
pub(crate) struct Table {
    pub file: String,
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
}

pub(crate) fn is_spreadsheet(source: &Source) -> bool {
    source.bytes.starts_with(b"PK\x03\x04") || source.bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0])
}

impl Table {
    pub fn read(source: &Source) -> Result<Self> {
        let mut table = Self { file: source.name.clone(), rows: Vec::new(), warnings: Vec::new() };
        if is_spreadsheet(source) {
            table.fill_from_spreadsheet(&source.bytes)?
        } else {
            table.warnings.extend(source.encoding_warning());
            table.fill_from_text(&source.text()?)?
        }
        table.rows.retain(|row| row.filled_len() > 0);
        match table.rows.is_empty() {
            true => Err(Error::input(format!("{} has no rows", table.file))),
            false => Ok(table),
        }
    }

    fn fill_from_text(&mut self, text: &str) -> Result<()> {
        // Excel's own hint.
        let hint = text.strip_prefix("sep=").and_then(|rest| rest.bytes().next()).filter(u8::is_ascii);
        let Some(delimiter) = hint.or_else(|| guess_delimiter(text)) else {
            self.rows.extend(
                (1..).zip(text.lines()).map(|(line, row)| Row { line, cells: row.split_whitespace().collect() }),
            );
            return Ok(());
        };
        for record in reader(text, delimiter).records().skip(usize::from(hint.is_some())) {
            let cells = record.map_err(|error| Error::input(format!("{}: {error}", self.file)))?;
            // The reader gives the place before any blank lines that it skipped.
            let (line, byte) = cells.position().map_or((1, 0), |place| (place.line() as usize, place.byte() as usize));
            let line = line + text.as_bytes()[byte.min(text.len())..].iter().take_while(|&&byte| byte == b'\n').count();
            self.rows.push(Row { line, cells });
        }
        let is_unclosed = |row: &&Row| {
            row.cells.iter().next_back().is_some_and(|cell| cell.trim_end().contains('\n'))
                && !text.trim_end().ends_with('"')
        };
        match self.rows.last().filter(is_unclosed) {
            Some(row) => Err(self.fault(row, "a quote opens here and never closes")),
            None => Ok(()),
        }
    }

    fn fill_from_spreadsheet(&mut self, bytes: &[u8]) -> Result<()> {
        let broken =
            |error: calamine::Error| Error::input(format!("{} is not a readable spreadsheet: {error}", self.file));
        let mut workbook = calamine::open_workbook_auto_from_rs(std::io::Cursor::new(bytes)).map_err(broken)?;
        let mut filled = Vec::new();
        for name in workbook.sheet_names() {
            let range = workbook.worksheet_range(&name).map_err(broken)?;
            filled.extend((!range.is_empty()).then_some((name, range)));
        }
        let Some((name, range)) = filled.first() else { return Ok(()) };
        if filled.len() > 1 {
            self.warnings.push(format!("{}: only the first sheet, `{name}`, is read", self.file));
        }
        let lines = range.start().map_or(0, |(row, _)| row as usize) + 1..;
        self.rows.extend(
            lines
                .zip(range.rows())
                .map(|(line, row)| Row { line, cells: row.iter().map(ToString::to_string).collect() }),
        );
        Ok(())
    }

    pub fn fault(&self, row: &Row, message: impl std::fmt::Display) -> Error {
        Error::at_line(&self.file, row.line, message)
    }

    /// The number in a cell. `what` names the cell in an error.
    pub fn number(&self, row: &Row, column: usize, what: &str) -> Result<f64> {
        match row.cell(column) {
            "" => Err(self.fault(row, format!("{what} is missing"))),
            cell => parse_number(cell)
                .ok_or_else(|| self.fault(row, format!("{what} is `{}`, which is not a number", excerpt(cell)))),
        }
    }

    /// Refuses numbers that mix decimal points with commas: `1,250` could then mean either.
    pub fn ensure_one_decimal_mark<'a>(&self, cells: impl Iterator<Item = (&'a Row, &'a str)> + Clone) -> Result<()> {
        let with = |mark: char| cells.clone().find(|(_, cell)| cell.contains(mark) && parse_number(cell).is_some());
        match with(',').and_then(|comma| Some((comma, with('.')?))) {
            Some(((row, comma), (other, point))) => Err(self
                .fault(row, format!("`{comma}` has a comma, and `{point}` on line {} has a point", other.line))
                .with_help("use one decimal mark, and no separator for thousands")),
            None => Ok(()),
        }
    }
}

/// Takes a decimal point or a decimal comma, and a typographic minus.
pub(crate) fn parse_number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replacen(',', ".", 1).replacen('−', "-", 1).parse().ok())
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

/// The delimiter that splits most of the first rows. Commas come last, since they may be decimal.
fn guess_delimiter(text: &str) -> Option<u8> {
    let rows_split_by = |delimiter: u8| {
        let records = reader(text, delimiter).into_records().map_while(|record| record.ok());
        records
            .filter(|record| record.iter().any(|cell| !cell.trim().is_empty()))
            .take(50)
            .filter(|record| record.len() > 1)
            .count()
    };
    // Of equal counts, the last one wins.
    let (delimiter, rows) = [b',', b'|', b'\t', b';']
        .into_iter()
        .map(|delimiter| (delimiter, rows_split_by(delimiter)))
        .max_by_key(|entry| entry.1)?;
    let lines = text.lines().filter(|line| !line.trim().is_empty()).take(50).count();
    (rows > 0 && (4 * rows > lines || text.contains('"'))).then_some(delimiter)
}
