//! Workbooks, and other ZIP archives: a table for each sheet, or the KML inside a KMZ.

use super::{Content, File, foreign};
use crate::error::{Error, Result, invalid};
use crate::read::source::{Source, excerpt, too_large, unpacked_limit};
use crate::read::table::{Kind, Table};
use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Sheets, Style, Xlsx};
use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::rc::Rc;

/// No real workbook unpacks to more, however large its file.
const MAX_UNPACKED_BYTES: u64 = 2 << 30;
/// A date cell up to this many days after the epoch holds a time with no date.
const MAX_TIME_DAYS: f64 = 2.0;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) fn read(file: &File<'_>) -> Result<Option<Content>> {
    let bytes = &file.source.bytes[..];
    let mut entries = Vec::new();
    if bytes.starts_with(b"PK\x03\x04") {
        let mut archive =
            zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| broken(file, error))?;
        entries = measured_entries(file, &mut archive)?;
        if let Some(index) = entries.iter().position(|name| name.ends_with(".kml")) {
            let mut kml = Source {
                name: file.name.to_owned(),
                bytes: Vec::new(),
            };
            let mut entry = archive
                .by_index(index)
                .map_err(|error| broken(file, error))?;
            entry
                .read_to_end(&mut kml.bytes)
                .map_err(|error| broken(file, error))?;
            return super::xml::read(&File {
                text: &kml.text()?,
                ..*file
            });
        }
    } else if !bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
        return Ok(None);
    }
    match calamine::open_workbook_auto_from_rs(Cursor::new(bytes)) {
        Ok(mut workbook) => sheets(file, &mut workbook).map(|tables| Some(Content::Tables(tables))),
        Err(_) if !entries.is_empty() && !entries.iter().any(|name| name.starts_with("xl/")) => {
            let format = format!(
                "a ZIP archive with `{}`, and no workbook",
                excerpt(&entries[0])
            );
            Err(foreign::unread(
                file.name,
                &format,
                "unpack it, and give the file with the stops",
            ))
        }
        Err(error) => Err(broken(file, error)),
    }
}

fn broken(file: &File<'_>, cause: impl std::fmt::Display) -> Error {
    invalid!("{} is not a readable spreadsheet: {cause}", file.name)
}

/// The names in the archive, once it is known to unpack within the limit. A stated size may be
/// false.
fn measured_entries(
    file: &File<'_>,
    archive: &mut zip::ZipArchive<Cursor<&[u8]>>,
) -> Result<Vec<String>> {
    let limit = unpacked_limit(file.source.bytes.len()).min(MAX_UNPACKED_BYTES);
    let mut room = limit;
    let mut names = Vec::new();
    for index in 0..archive.len() {
        let entry = archive
            .by_index(index)
            .map_err(|error| broken(file, error))?;
        names.push(String::from_utf8_lossy(entry.name_raw()).into_owned());
        let size = match entry.size() {
            stated if stated > room => stated,
            _ => std::io::copy(&mut entry.take(room + 1), &mut std::io::sink())
                .map_err(|error| broken(file, error))?,
        };
        room = room
            .checked_sub(size)
            .ok_or_else(|| too_large(file.name, limit))?;
    }
    Ok(names)
}

/// The sheet that the user named; or else all, the visible ones first.
fn sheets(file: &File<'_>, workbook: &mut Workbook<'_>) -> Result<Vec<Table>> {
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let visible = sheets
        .iter()
        .filter(|own| own.visible == SheetVisible::Visible);
    let visible = Vec::from_iter(visible.map(|sheet| sheet.name.clone()));
    if let Some(wanted) = file.hints.sheet.as_deref().map(str::trim) {
        let by_name = sheets
            .iter()
            .find(|sheet| sheet.name.trim().to_lowercase() == wanted.to_lowercase());
        let by_number = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let Some(sheet) = by_name.or_else(by_number) else {
            let names: Vec<String> = sheets
                .iter()
                .map(|sheet| format!("`{}`", sheet.name))
                .collect();
            return Err(invalid!("{} has no sheet `{wanted}`", file.name)
                .with_help(format!("its sheets are {}", names.join(", "))));
        };
        sheets = vec![sheet.clone()];
    }
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let mut tables = Vec::new();
    for sheet in sheets {
        let mut filler = Filler::new(Table::new(file.name, "a workbook", "line"), &tables);
        filler.table.sheet = Some(sheet.name.clone());
        filler.table.sheets.clone_from(&visible);
        filler.table.is_hidden = sheet.visible != SheetVisible::Visible;
        filler.fill(file, workbook, &sheet.name)?;
        tables.push(filler.finish());
    }
    Ok(tables)
}

/// Takes the cells of a sheet in reading order.
struct Filler<'a> {
    table: Table,
    earlier: &'a [Table],
    row: u32,
    /// The formulas, and those of them whose stored value is 0.
    formulas: usize,
    zero_formulas: usize,
}

impl<'a> Filler<'a> {
    fn new(table: Table, earlier: &'a [Table]) -> Self {
        Self {
            table,
            earlier,
            row: 0,
            formulas: 0,
            zero_formulas: 0,
        }
    }

    fn fill(&mut self, file: &File<'_>, workbook: &mut Workbook<'_>, name: &str) -> Result<()> {
        if let Sheets::Xlsx(workbook) = workbook {
            let masks = masks(workbook, name).unwrap_or_default();
            // Streamed, since one stray cell in a far corner would make a whole range huge.
            let mut cells = workbook
                .worksheet_cells_reader(name)
                .map_err(|error| broken(file, error))?;
            while let Some(cell) = cells
                .next_cell_with_formula()
                .map_err(|error| broken(file, error))?
            {
                let value: Data = cell.value.into();
                self.add(cell.pos, &value, cell.formula.as_deref())?;
                if let Some(text) = masks.get(&cell.pos).and_then(|mask| masked(&value, mask)) {
                    self.show(cell.pos, text);
                }
            }
            return Ok(());
        }
        let range = workbook
            .worksheet_range(name)
            .map_err(|error| broken(file, error))?;
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(row, column, value)| {
            self.add((top + row as u32, left + column as u32), value, None)
        })
    }

    fn add(
        &mut self,
        (row, column): (u32, u32),
        value: &Data,
        formula: Option<&str>,
    ) -> Result<()> {
        self.formulas += usize::from(formula.is_some());
        self.zero_formulas += usize::from(formula.is_some() && *value == Data::Float(0.0));
        let (text, kind) = match (value, formula) {
            (Data::Empty, None) => return Ok(()),
            (Data::Empty, Some(formula)) => (format!("={formula}"), Kind::Formula),
            (Data::Int(_) | Data::Float(_), _) => (value.to_string(), Kind::Number),
            (Data::DateTime(moment), _) => (time_as_text(moment), Kind::Text),
            _ => (value.to_string(), Kind::Text),
        };
        if row != self.row {
            self.table.end_row(self.row as usize + 1);
            self.row = row;
        }
        if (column as usize) < self.table.pushed() || column >= 1 << 16 {
            return Err(Error::at_line(
                &self.table.name(),
                row as usize + 1,
                "the cells are out of order",
            ));
        }
        while self.table.pushed() < column as usize {
            self.table.push("", Kind::Text);
        }
        self.table.push(&text, kind);
        if let (Data::DateTime(_), Some(date)) = (value, text.strip_suffix(" 00:00:00")) {
            self.show((row, column), date.to_owned());
        }
        self.table.least_width = self.table.least_width.max(column as usize + 1);
        self.table.ensure_modest(self.earlier)
    }

    fn show(&mut self, (row, column): (u32, u32), text: String) {
        self.table
            .shown
            .insert([row as usize + 1, column as usize], text);
    }

    fn finish(mut self) -> Table {
        self.table.end_row(self.row as usize + 1);
        self.table.drop_empty_margin();
        if self.formulas > 1 && self.formulas == self.zero_formulas {
            let cause = "every formula has the stored value 0, as if none was computed; \
                if they matter, recalculate and save the file in a spreadsheet program";
            self.table
                .warnings
                .push(format!("{}: {cause}", self.table.name()));
        }
        self.table
    }
}

/// The cells whose format spells out digits, as `00000` does for a postcode, each with that format.
fn masks(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Option<HashMap<(u32, u32), Rc<str>>> {
    let mut cells = workbook.worksheet_cells_reader(name).ok()?;
    let mask = |style: &Style| {
        let code = style
            .number_format
            .as_ref()?
            .format_code
            .replace(['\\', '"'], "");
        (code.contains("00") && code.chars().all(|sign| "0 -+/()".contains(sign)))
            .then(|| code.into())
    };
    let by_style: Vec<Option<Rc<str>>> = cells.styles().iter().map(mask).collect();
    by_style.iter().flatten().next()?;
    let styled = std::iter::from_fn(|| cells.next_style_id().ok()?);
    Some(
        styled
            .filter_map(|(row, column, style)| Some(((row, column), by_style[style].clone()?)))
            .collect(),
    )
}

/// A whole number with its digits in the places of the mask's zeros.
fn masked(value: &Data, mask: &str) -> Option<String> {
    let is_number = matches!(value, Data::Int(_) | Data::Float(_));
    let number: u64 = value.to_string().parse().ok().filter(|_| is_number)?;
    let width = mask.matches('0').count();
    let digits = format!("{number:0width$}");
    let mut signs = digits.chars();
    let fill = |sign: char| {
        if sign == '0' {
            signs.next().unwrap_or(sign)
        } else {
            sign
        }
    };
    (digits.len() == width).then(|| mask.chars().map(fill).collect())
}

/// A time as hours, minutes and seconds; a date in ISO form.
fn time_as_text(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !moment.is_duration() && days >= MAX_TIME_DAYS {
        let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
        return format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
    }
    let milliseconds = (days.abs() * 86_400e3).round() as u64;
    let seconds = milliseconds / 1000;
    let text = format!(
        "{}{}:{:02}:{:02}",
        if days < 0.0 { "-" } else { "" },
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    );
    if milliseconds.is_multiple_of(1000) {
        text
    } else {
        format!("{text}.{:03}", milliseconds % 1000)
    }
}
