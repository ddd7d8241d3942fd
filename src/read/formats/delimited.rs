//! CSV and its kin. It finds the delimiter, and rows that a stray quote has swallowed.

use super::File;
use crate::error::{Error, Result, invalid};
use crate::read::table::Table;
use crate::read::values::numbers::looks_numeric;
use csv::StringRecord;

/// The rows that the delimiter is guessed from.
const SAMPLE_ROWS: usize = 50;

pub(super) fn read(file: &File<'_>) -> Result<Table> {
    let text = file.text;
    // Excel's own hint.
    let hint = text.strip_prefix("sep=");
    let hint = hint.and_then(|rest| rest.bytes().next().filter(u8::is_ascii));
    let delimiter = hint.or_else(|| guess_delimiter(text));
    let format = match delimiter {
        None => "text parted by spaces",
        Some(b',') => "CSV",
        Some(b';') => "CSV with semicolons",
        Some(b'\t') => "TSV",
        Some(_) => "delimited text",
    };
    let mut table = Table::new(file.name, format, "line");
    table.delimiter = delimiter;
    match delimiter {
        Some(delimiter) => Splitter {
            table: &mut table,
            delimiter,
            width: 0,
        }
        .split(text, hint.is_some())?,
        None => (1..)
            .zip(text.lines())
            .for_each(|(line, row)| table.push_row(line, row.split_whitespace())),
    }
    Ok(table)
}

struct Splitter<'a> {
    table: &'a mut Table,
    delimiter: u8,
    /// The cells in the last row that lay on one line.
    width: usize,
}

impl Splitter<'_> {
    fn split(&mut self, text: &str, skips_first: bool) -> Result<()> {
        let mut reader = reader(text, self.delimiter);
        let mut record = StringRecord::new();
        while reader
            .read_record(&mut record)
            .map_err(|error| invalid!("{}: {error}", self.table.file))?
        {
            let (line, start) = record.position().map_or((1, 0), |place| {
                (place.line() as usize, place.byte() as usize)
            });
            // The reader gives the place before any blank lines that it skipped.
            let end = reader.position().byte() as usize;
            let raw = text.get(start..end).unwrap_or_default();
            let line = line + raw.bytes().take_while(|&byte| byte == b'\n').count();
            if skips_first && start == 0 || self.is_ruler(&record) {
                continue;
            }
            if record.as_slice().contains('\n') {
                self.add_several_lines(line, raw.trim_matches('\n'), &record, end == text.len())?;
            } else {
                self.width = record.len();
                self.table.push_row(line, &record);
            }
        }
        Ok(())
    }

    /// The line under the header of a table in Markdown.
    fn is_ruler(&self, record: &StringRecord) -> bool {
        self.delimiter == b'|'
            && record.as_slice().contains("--")
            && record.as_slice().bytes().all(|byte| b"-: ".contains(&byte))
    }

    /// A cell holds a line break. Either it is a note, or a quote has opened by mistake.
    fn add_several_lines(
        &mut self,
        line: usize,
        raw: &str,
        record: &StringRecord,
        is_last: bool,
    ) -> Result<()> {
        let last_cell = record.iter().next_back().unwrap_or_default();
        if is_last && last_cell.trim_end().contains('\n') && !raw.trim_end().ends_with('"') {
            let cause = "a quote opens here and never closes";
            let error = Error::at_line(&self.table.file, line, cause);
            return Err(error.with_help("close it, or remove it"));
        }
        let lines: Vec<(usize, &str)> = (line..)
            .zip(raw.lines())
            .filter(|(_, row)| !row.trim().is_empty())
            .collect();
        let rows: Vec<(usize, StringRecord)> = lines
            .iter()
            .filter_map(|&(line, row)| Some((line, self.as_whole_row(row, record)?)))
            .collect();
        let place = format!(
            "{}, line {line}: a quote opens here and closes on line {}",
            self.table.file,
            line + raw.lines().count() - 1
        );
        if rows.len() == lines.len() && rows.len() > 1 {
            self.table.warnings.push(format!(
                "{place}; it is taken as part of the text, and each line as a row"
            ));
            rows.iter()
                .for_each(|(line, row)| self.table.push_row(*line, row));
            return Ok(());
        }
        if rows.len() > 1 {
            self.table.warnings.push(format!(
                "{place}; the lines between look like rows, but are read as one cell"
            ));
        }
        self.table.push_row(line, record);
        Ok(())
    }

    /// The cells of one line, if they are as many as a row has, with numbers where `like` has them.
    fn as_whole_row(&self, line: &str, like: &StringRecord) -> Option<StringRecord> {
        let width = Some(self.width).filter(|&width| width > 1);
        let width = width.unwrap_or(like.len());
        let is_whole = |row: &StringRecord| {
            let has_numbers = like.len() != row.len()
                || like.iter().zip(row).all(|(model, cell)| {
                    !looks_numeric(model.trim())
                        || cell.trim().is_empty()
                        || looks_numeric(cell.trim())
                });
            row.len() > 1 && row.len() == width && has_numbers
        };
        let quoted = reader(line, self.delimiter).into_records().next();
        let quoted = quoted.and_then(|row| row.ok());
        let plain = line.split(char::from(self.delimiter)).collect();
        quoted.filter(is_whole).or(Some(plain).filter(is_whole))
    }
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// The delimiter that splits most of the first rows. Commas come last, since they may be decimal.
fn guess_delimiter(text: &str) -> Option<u8> {
    let rows_split_by = |delimiter: u8| {
        let records = reader(text, delimiter).into_records();
        let records = records.map_while(|record| record.ok());
        let filled = records.filter(|record| record.iter().any(|cell| !cell.trim().is_empty()));
        let sample = filled.take(SAMPLE_ROWS);
        sample.filter(|record| record.len() > 1).count()
    };
    // Of equal counts, the last one wins.
    let counts = [b',', b'|', b'\t', b';'].map(|delimiter| (delimiter, rows_split_by(delimiter)));
    let (delimiter, rows) = counts.into_iter().max_by_key(|&(_, rows)| rows)?;
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let lines: Vec<&str> = lines.take(SAMPLE_ROWS).collect();
    if rows > 0 && (4 * rows > lines.len() || text.contains('"')) {
        return Some(delimiter);
    }
    // A single column of points, whose spaces part no cells.
    let is_one_cell =
        |line: &&str| (line.starts_with('"') && line.ends_with('"')) || line.starts_with("POINT");
    (lines.len() > 1 && lines[1..].iter().all(is_one_cell)).then_some(b',')
}
