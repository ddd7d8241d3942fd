//! One sheet of a workbook: a table under a title, which prints whole and never under 9 pt.

use super::itinerary::Cell;
use itertools::chain;
use rust_xlsxwriter::{Format as Style, FormatAlign, FormatBorder, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

const LONGEST_SHEET_NAME: usize = 31;
/// In letters. Longer text is wrapped, and a column grows past the first only to keep its rows whole.
const WIDEST_COLUMN: [usize; 2] = [32, 90];
/// A title and a line of figures stand above it.
pub(super) const HEADER_ROW: u32 = 3;
/// In points.
const LINE_HEIGHT: f64 = 15.0;
const HIGHEST_ROW: f64 = 409.0;
/// Of the usual 11 pt. Columns that do not fit go on further pages, beside the first two again.
const PRINT_PERCENT: u16 = 85;
/// The letters that surely fit across such a page.
const PAGE_WIDTH: f64 = 120.0;

pub(super) struct Page<'a> {
    pub title: &'a str,
    pub figures: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell<'a>>>,
}

impl Page<'_> {
    pub fn to_sheet(&self, name: &str) -> Result<Worksheet, XlsxError> {
        let mut sheet = Worksheet::new();
        sheet.set_name(name)?;
        let mut lines = vec![1; 1 + self.rows.len()];
        let columns =
            (0..self.header.len()).map(|column| self.write_column(&mut sheet, column, &mut lines));
        let mut widths = columns.collect::<Result<Vec<f64>, _>>()?;
        // Not every program fits a row to its wrapped text.
        for (&count, row) in lines
            .iter()
            .zip(HEADER_ROW..)
            .filter(|(count, _)| **count > 1)
        {
            sheet.set_row_height(row, (LINE_HEIGHT * count as f64).min(HIGHEST_ROW))?;
        }
        let lacking = PAGE_WIDTH / 2.0 - widths.iter().sum::<f64>();
        if lacking > 0.0 {
            sheet.set_column_width(widths.len() as u16, lacking)?;
            widths.push(lacking);
        }
        self.write_heading(&mut sheet, &widths)?;
        let last = (HEADER_ROW + self.rows.len() as u32, widths.len() as u16 - 1);
        sheet
            .set_freeze_panes(HEADER_ROW + 1, 0)?
            .set_print_area(0, 0, last.0, last.1)?;
        sheet
            .set_repeat_rows(HEADER_ROW, HEADER_ROW)?
            .set_repeat_columns(0, 1)?;
        sheet
            .set_landscape()
            .set_print_scale(PRINT_PERCENT)
            .set_page_order(false);
        sheet.set_margins(0.4, 0.4, 0.5, 0.6, 0.3, 0.3);
        sheet.set_footer("&L&12&A&R&12&P / &N");
        sheet.set_screen_gridlines(false);
        Ok(sheet)
    }

    /// Over as many columns as the first page has.
    fn write_heading(&self, sheet: &mut Worksheet, widths: &[f64]) -> Result<(), XlsxError> {
        let sums = Vec::from_iter(widths.iter().scan(0.0, |sum, width| {
            Some(*sum + width).inspect(|own| *sum = *own)
        }));
        let last = sums
            .partition_point(|&sum| sum <= PAGE_WIDTH)
            .max(2)
            .min(sums.len())
            - 1;
        for (row, text, size) in [(0, self.title, 16.0), (1, &self.figures[..], 11.0)] {
            let style = Style::new()
                .set_font_size(size)
                .set_text_wrap()
                .set_align(FormatAlign::Top);
            let style = if row == 0 { style.set_bold() } else { style };
            match last {
                0 => sheet.write_string_with_format(row, 0, text, &style)?,
                _ => sheet.merge_range(row, 0, row, last as u16, text, &style)?,
            };
            let lines = wrapped_lines(text, (sums[last] * 9.5 / size) as usize).max(1);
            sheet.set_row_height(row, (1.4 * size * lines as f64).min(HIGHEST_ROW))?;
        }
        Ok(())
    }

    /// Raises the lines of each row to those of its cell. Returns the column's width.
    fn write_column(
        &self,
        sheet: &mut Worksheet,
        index: usize,
        lines: &mut [usize],
    ) -> Result<f64, XlsxError> {
        let (title, column) = (&self.header[index], index as u16);
        let cells = || self.rows.iter().map(|row| &row[index]);
        let plain = Style::new()
            .set_align(FormatAlign::Top)
            .set_border_bottom(FormatBorder::Thin)
            .set_border_bottom_color("#CCCCCC");
        let wrapped = || plain.clone().set_text_wrap();
        let to_the_left = |style: Style| style.set_align(FormatAlign::Left).set_indent(1);
        let text = to_the_left(wrapped()).set_num_format("@");
        let time = plain.clone().set_num_format("[hh]:mm");
        let has_fractions =
            cells().any(|cell| matches!(cell, Cell::Figure(figure) if figure.fract() != 0.0));
        let are_small = cells().all(|cell| !matches!(cell, Cell::Figure(figure) if *figure >= 5.0));
        let figure = plain
            .clone()
            .set_num_format(match (has_fractions, are_small) {
                (false, _) => "#,##0",
                (true, true) => "0.00",
                (true, false) => "#,##0.0",
            });
        let (mut width, mut longest) = (widest(title.split(' ')), 0);
        for (cell, row) in cells().zip(HEADER_ROW + 1..) {
            let shown = match cell {
                Cell::Figure(number) => format!("{number:.2}"),
                _ => cell.exact(),
            };
            match *cell {
                Cell::Figure(number) => {
                    sheet.write_number_with_format(row, column, number, &figure)
                }
                Cell::Number(number) => sheet.write_number_with_format(row, column, number, &plain),
                Cell::Time(seconds) => sheet.write_number_with_format(
                    row,
                    column,
                    (seconds / 60.0).round() / 1440.0,
                    &time,
                ),
                Cell::Text(_) | Cell::List(_) => {
                    sheet.write_string_with_format(row, column, &shown, &text)
                }
                Cell::Empty => sheet.write_blank(row, column, &plain),
            }?;
            (width, longest) = (width.max(widest(shown.lines())), longest.max(shown.width()));
        }
        let (is_text, heading) = (
            cells().any(Cell::is_text),
            wrapped().set_bold().set_background_color("#E9EEF3"),
        );
        let heading = if is_text {
            to_the_left(heading)
        } else {
            heading.set_align(FormatAlign::Right)
        };
        sheet.write_string_with_format(HEADER_ROW, column, title, &heading)?;
        let needed = (1.3 * longest as f64 * LINE_HEIGHT / HIGHEST_ROW) as usize;
        let width = width.min(needed.clamp(WIDEST_COLUMN[0], WIDEST_COLUMN[1]));
        let texts = cells().map(|cell| {
            if cell.is_text() {
                cell.exact()
            } else {
                String::new()
            }
        });
        for (most, text) in lines.iter_mut().zip(chain([title.clone()], texts)) {
            *most = wrapped_lines(&text, width).max(*most);
        }
        let width = 1.1 * width as f64 + if is_text { 3.5 } else { 1.5 };
        sheet.set_column_width(column, width).map(|_| width)
    }
}

fn widest<'a>(texts: impl Iterator<Item = &'a str>) -> usize {
    texts.map(|text| text.width()).max().unwrap_or(0)
}

fn wrapped_lines(text: &str, width: usize) -> usize {
    let of_paragraph = |paragraph: &str| {
        let (mut lines, mut used) = (1, 0);
        for word in paragraph.split(' ').map(|word| word.width()) {
            if used > 0 && used + word > width {
                (lines, used) = (lines + 1, 0);
            }
            lines += word.saturating_sub(1) / width.max(1);
            used += (word.max(1) - 1) % width.max(1) + 2;
        }
        lines
    };
    text.lines().map(of_paragraph).sum()
}

/// A name that Excel takes, and that no other sheet has.
pub(super) fn sheet_name(wanted: &str, taken: &mut Vec<String>) -> String {
    let is_barred = |sign: char| sign.is_control() || r"[]:*?/\'".contains(sign);
    let clean = wanted.replace(is_barred, " ");
    let clean = match clean.trim() {
        "" => "Route",
        clean => clean,
    };
    let suffixes = chain([String::new()], (2..).map(|number| format!(" ({number})")));
    let mut names = suffixes.map(|suffix| {
        let mut units = suffix.len();
        let kept = clean.chars().take_while(|sign| {
            units += sign.len_utf16();
            units <= LONGEST_SHEET_NAME
        });
        kept.collect::<String>() + &suffix
    });
    let name = names.find(|name| !taken.contains(&name.to_lowercase()));
    let name = name.unwrap_or_default();
    taken.push(name.to_lowercase());
    name
}
