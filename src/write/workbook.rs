//! A workbook for the drivers: a summary, and a sheet for each salesman that is ready to print.

use super::Format;
use super::itinerary::{self, Cell, Column, Step, moment, with_unit};
use crate::error::{Error, ErrorCode, Result, counted};
use crate::files::FORMAT_VERSION;
use crate::instance::Instance;
use crate::model::{Route, Visit};
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::read::saved::tables::{ID_TITLE, ORDER_TITLE, VERSION_LABEL};
use rust_xlsxwriter::{Format as Style, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

pub(super) const FORMAT: Format = Format {
    name: "xlsx",
    extension: "xlsx",
    check,
    render: |problem, outcome| {
        workbook(problem, outcome).map_err(|error| {
            Error::new(
                ErrorCode::Write,
                format!("cannot make the workbook: {error}"),
            )
        })
    },
};

const MOST_SHEETS: usize = 2000;
const MOST_ROWS: usize = 1_048_000;
const MOST_COLUMNS: usize = 16_000;
const MOST_LETTERS: usize = 32_767;
const LONGEST_SHEET_NAME: usize = 31;
/// In letters. Longer text is wrapped.
const WIDEST_COLUMN: usize = 36;
/// A title and a line of figures stand above it.
const HEADER_ROW: u32 = 3;
/// In points.
const LINE_HEIGHT: f64 = 15.0;
const HIGHEST_ROW: f64 = 409.0;

fn check(problem: &Problem) -> Result<Option<&'static str>> {
    let instance = problem.instance();
    let refusal = |cause: String| Err(Error::input(cause).with_help("use a .csv file"));
    if (problem.salesmen() > MOST_SHEETS
        && !problem.model.omits_idle
        && !problem.model.wants_fewest)
        || instance.len() > MOST_ROWS
        || instance.columns.len() > MOST_COLUMNS
    {
        return refusal(format!(
            "a workbook holds {MOST_SHEETS} salesmen, {MOST_ROWS} stops and {MOST_COLUMNS} columns at most"
        ));
    }
    let texts = |node: usize| {
        instance
            .columns
            .iter()
            .map(move |column| column.text(node))
            .chain([&instance.ids[node], instance.label(node)])
    };
    match (0..instance.len())
        .find(|&node| texts(node).any(|text| text.chars().count() > MOST_LETTERS))
    {
        Some(node) => refusal(format!(
            "stop {} has a cell of over {MOST_LETTERS} letters, which a workbook cannot hold",
            node + 1
        )),
        None => Ok(None),
    }
}

/// A table under a title.
struct Page<'a> {
    title: &'a str,
    figures: String,
    header: Vec<String>,
    rows: Vec<Vec<Cell<'a>>>,
}

impl Page<'_> {
    fn to_sheet(&self, name: &str) -> std::result::Result<Worksheet, XlsxError> {
        let mut sheet = Worksheet::new();
        sheet.set_name(name)?;
        sheet.write_string_with_format(
            0,
            0,
            self.title,
            &Style::new().set_bold().set_font_size(16),
        )?;
        sheet.write_string(1, 0, &self.figures)?;
        let plain = Style::new()
            .set_align(FormatAlign::Top)
            .set_border_bottom(FormatBorder::Thin)
            .set_border_bottom_color("#CCCCCC");
        let text = plain
            .clone()
            .set_num_format("@")
            .set_text_wrap()
            .set_align(FormatAlign::Left)
            .set_indent(1);
        let time = plain.clone().set_num_format("[hh]:mm");
        let heading = plain
            .clone()
            .set_bold()
            .set_text_wrap()
            .set_background_color("#E9EEF3");
        let mut lines = vec![1; 1 + self.rows.len()];
        for (title, column) in self.header.iter().zip(0u16..) {
            let cells = || self.rows.iter().map(|row| &row[usize::from(column)]);
            let has_fractions =
                cells().any(|cell| matches!(cell, Cell::Figure(figure) if figure.fract() != 0.0));
            let are_small =
                cells().all(|cell| !matches!(cell, Cell::Figure(figure) if *figure >= 5.0));
            let figure = plain.clone().set_num_format(if !has_fractions {
                "#,##0"
            } else if are_small {
                "0.00"
            } else {
                "#,##0.0"
            });
            let mut width = title
                .split(' ')
                .map(|word| word.chars().count())
                .max()
                .unwrap_or(0);
            for (cell, row) in cells().zip(HEADER_ROW + 1..) {
                match *cell {
                    Cell::Empty => sheet.write_blank(row, column, &plain),
                    Cell::Text(cell) => sheet.write_string_with_format(row, column, cell, &text),
                    Cell::Figure(number) => {
                        sheet.write_number_with_format(row, column, number, &figure)
                    }
                    Cell::Number(number) => {
                        sheet.write_number_with_format(row, column, number, &plain)
                    }
                    Cell::Time(seconds) => sheet.write_number_with_format(
                        row,
                        column,
                        (seconds / 60.0).round() / 1440.0,
                        &time,
                    ),
                }?;
                let shown = if let Cell::Figure(number) = cell {
                    format!("{number:.2}")
                } else {
                    cell.exact()
                };
                width = width.max(
                    shown
                        .lines()
                        .map(|line| line.chars().count())
                        .max()
                        .unwrap_or(0),
                );
            }
            let is_text = cells().any(|cell| matches!(cell, Cell::Text(_)));
            let heading = if is_text {
                heading.clone().set_align(FormatAlign::Left).set_indent(1)
            } else {
                heading.clone().set_align(FormatAlign::Right)
            };
            sheet.write_string_with_format(HEADER_ROW, column, title, &heading)?;
            let width = width.min(WIDEST_COLUMN);
            sheet.set_column_width(column, width as f64 + if is_text { 3.5 } else { 1.5 })?;
            let texts = [title.as_str()].into_iter().chain(cells().map(|cell| {
                if let Cell::Text(text) = cell {
                    text
                } else {
                    ""
                }
            }));
            for (most, text) in lines.iter_mut().zip(texts) {
                *most = wrapped_lines(text, width).max(*most);
            }
        }
        // Not every program fits a row to its wrapped text.
        for (&count, row) in lines
            .iter()
            .zip(HEADER_ROW..)
            .filter(|(count, _)| **count > 1)
        {
            sheet.set_row_height(row, (LINE_HEIGHT * count as f64).min(HIGHEST_ROW))?;
        }
        sheet
            .set_freeze_panes(HEADER_ROW + 1, 0)?
            .set_repeat_rows(0, HEADER_ROW)?;
        sheet
            .set_landscape()
            .set_print_fit_to_pages(1, 0)
            .set_margins(0.4, 0.4, 0.5, 0.6, 0.3, 0.3);
        sheet
            .set_footer("&L&A&R&P / &N")
            .set_screen_gridlines(false);
        Ok(sheet)
    }
}

fn wrapped_lines(text: &str, width: usize) -> usize {
    let of_paragraph = |paragraph: &str| {
        let (mut lines, mut used) = (1, 0);
        for word in paragraph.split(' ').map(|word| word.chars().count()) {
            if used > 0 && used + word > width {
                (lines, used) = (lines + 1, 0);
            }
            lines += word.saturating_sub(1) / width.max(1);
            used += word + 1;
        }
        lines
    };
    text.lines().map(of_paragraph).sum()
}

/// A name that Excel takes, and that no other sheet has.
fn sheet_name(wanted: &str, taken: &mut Vec<String>) -> String {
    let clean = wanted.replace(
        |sign: char| sign.is_control() || r"[]:*?/\'".contains(sign),
        " ",
    );
    let clean = Some(clean.trim())
        .filter(|clean| !clean.is_empty())
        .unwrap_or("Route");
    let numbered = (1..).map(|number| {
        let suffix = if number == 1 {
            String::new()
        } else {
            format!(" ({number})")
        };
        let mut units = suffix.len();
        let kept = clean.chars().take_while(|sign| {
            units += sign.len_utf16();
            units <= LONGEST_SHEET_NAME
        });
        kept.collect::<String>() + &suffix
    });
    let name = numbered
        .into_iter()
        .find(|name| !taken.contains(&name.to_lowercase()))
        .unwrap_or_default();
    taken.push(name.to_lowercase());
    name
}

fn stops_page<'a>(
    instance: &'a Instance,
    columns: &[Column<'a>],
    steps: impl Iterator<Item = (Cell<'a>, Step)>,
) -> Page<'a> {
    let has_names = instance.labels.is_some();
    let titles = [ORDER_TITLE, ID_TITLE]
        .into_iter()
        .chain(has_names.then_some("Name"));
    let row = |(order, step): (Cell<'a>, Step)| {
        let names = [&instance.ids[step.node][..]]
            .into_iter()
            .chain(has_names.then(|| instance.label(step.node)));
        [order]
            .into_iter()
            .chain(names.map(Cell::Text))
            .chain(columns.iter().map(|column| (column.cell)(&step)))
            .collect()
    };
    Page {
        title: "",
        figures: String::new(),
        header: titles
            .map(String::from)
            .chain(columns.iter().map(|column| column.title.clone()))
            .collect(),
        rows: steps.map(row).collect(),
    }
}

/// A route's row in the summary, each cell with its header.
fn route_figures<'a>(problem: &'a Problem, index: usize, route: &Route) -> Vec<(String, Cell<'a>)> {
    let model = &problem.model;
    let visits: Vec<Visit> = model.visits(index, route).collect();
    let sum = |part: fn(&Visit) -> f64| {
        Cell::Figure(visits.iter().map(part).fold(0.0, |sum, part| sum + part))
    };
    let mut figures = vec![
        ("Salesman".to_owned(), Cell::Text(&model.fleet[index].name)),
        (
            "Stops".to_owned(),
            Cell::Figure(route.cities().len() as f64),
        ),
        (with_unit("Length", model), Cell::Figure(route.length())),
    ];
    figures.extend(
        problem
            .kilometres(route.stops())
            .map(|km| ("Way (km)".to_owned(), Cell::Figure(km))),
    );
    if model.has_times_of_day() {
        let times = [
            visits.first().map(|first| first.arrival),
            visits.last().map(|last| last.departure),
        ];
        figures.extend(
            ["Leaves", "Ends"]
                .map(String::from)
                .into_iter()
                .zip(times.map(|time| time.map_or(Cell::Empty, |time| moment(model, time)))),
        );
    }
    if model.lengths.service_times.is_some() || model.rules.has_windows() {
        figures.push((with_unit("Travel", model), sum(|visit| visit.travel)));
        figures.push((
            with_unit("Service", model),
            sum(|visit| visit.departure - visit.start),
        ));
    }
    figures.extend(
        model
            .rules
            .has_windows()
            .then(|| (with_unit("Wait", model), sum(|visit| visit.wait))),
    );
    for (kind, load) in model.rules.loads.iter().enumerate() {
        let capacity =
            Some(model.fleet[index].capacities[kind]).filter(|capacity| capacity.is_finite());
        figures.push((
            load.header.clone(),
            Cell::Figure(visits.last().map_or(0.0, |last| last.loads[kind])),
        ));
        figures.push((
            "Capacity".to_owned(),
            capacity.map_or(Cell::Empty, Cell::Figure),
        ));
    }
    figures
}

fn rounded(cell: &Cell<'_>) -> String {
    if let Cell::Figure(figure) = cell {
        Cell::Number((figure * 10.0).round() / 10.0).exact()
    } else {
        cell.exact()
    }
}

fn workbook(problem: &Problem, outcome: &Outcome) -> std::result::Result<Vec<u8>, XlsxError> {
    let (model, instance) = (&problem.model, problem.instance());
    let solution = outcome.solution();
    let columns = itinerary::columns(problem);
    let mut names = ["summary", "unserved", "history"]
        .map(String::from)
        .to_vec();
    let mut figures = format!(
        "{}, {}. {}: {}, {}: {}",
        counted(model.cities.len(), "stop", "stops"),
        counted(solution.routes().len(), "salesman", "salesmen"),
        with_unit("Longest route", model),
        rounded(&Cell::Figure(solution.longest())),
        with_unit("total", model),
        rounded(&Cell::Figure(solution.total()))
    );
    if !solution.unserved().is_empty() {
        figures += &format!(". {} unserved", solution.unserved().len());
    }
    let mut summary = Page {
        title: instance.name(),
        figures,
        header: Vec::new(),
        rows: Vec::new(),
    };
    let mut sheets = Vec::new();
    for (index, (route, salesman)) in solution.routes().iter().zip(model.fleet.iter()).enumerate() {
        let figures = route_figures(problem, index, route);
        let told = figures[1..]
            .iter()
            .filter(|(_, cell)| !matches!(cell, Cell::Empty));
        let told: Vec<String> = told
            .map(|(title, cell)| format!("{title} {}", rounded(cell)))
            .collect();
        let steps = Step::along(model, index, route).zip(u32::from(salesman.start.is_none())..);
        let page = stops_page(
            instance,
            &columns,
            steps.map(|(step, order)| (Cell::Number(order.into()), step)),
        );
        let page = Page {
            title: &salesman.name,
            figures: told.join("  ·  "),
            ..page
        };
        sheets.push(page.to_sheet(&sheet_name(&salesman.name, &mut names))?);
        let (header, row) = figures.into_iter().unzip();
        summary.header = header;
        summary.rows.push(row);
    }
    if !solution.unserved().is_empty() {
        let mut page = stops_page(
            instance,
            &columns,
            solution
                .unserved()
                .iter()
                .map(|&city| (Cell::Empty, Step::unserved(city))),
        );
        for column in (0..page.header.len()).rev() {
            if page
                .rows
                .iter()
                .all(|row| matches!(row[column], Cell::Empty))
            {
                page.header.remove(column);
                page.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        sheets.push(
            Page {
                title: "Unserved",
                ..page
            }
            .to_sheet("Unserved")?,
        );
    }
    let mut first = summary.to_sheet("Summary")?;
    let faint = Style::new().set_font_size(8).set_font_color("#777777");
    first.write_string_with_format(
        HEADER_ROW + 2 + summary.rows.len() as u32,
        0,
        format!("{VERSION_LABEL}{FORMAT_VERSION}"),
        &faint,
    )?;
    let mut workbook = Workbook::new();
    [first]
        .into_iter()
        .chain(sheets)
        .for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer()
}
