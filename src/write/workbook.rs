//! A workbook for the drivers: a summary, and a sheet for each salesman that is ready to print.

use super::Format;
use super::itinerary::{self, Cell, Column, Step, moment, with_unit};
use crate::error::{Error, ErrorCode, Result, counted, invalid};
use crate::files::FORMAT_VERSION;
use crate::instance::Instance;
use crate::model::rules::Rule;
use crate::model::{Route, Visit};
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::read::saved::tables::{ID_TITLE, ORDER_TITLE, VERSION_LABEL};
use itertools::{Itertools, chain};
use rust_xlsxwriter::{Format as Style, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

pub(super) const FORMAT: Format = Format {
    name: "xlsx",
    extension: "xlsx",
    check,
    render: |problem, outcome| {
        let failure =
            |error| invalid!("cannot make the workbook: {error}").with_code(ErrorCode::Write);
        workbook(problem, outcome).map_err(failure)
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
    let lists_all = !problem.model.omits_idle && !problem.model.wants_fewest;
    let is_too_large = instance.len() > MOST_ROWS || instance.columns.len() > MOST_COLUMNS;
    if is_too_large || (lists_all && problem.salesmen() > MOST_SHEETS) {
        return refusal(format!(
            "a workbook holds {MOST_SHEETS} salesmen, {MOST_ROWS} stops and \
             {MOST_COLUMNS} columns at most"
        ));
    }
    let is_too_long = |&node: &usize| {
        let carried = instance.columns.iter().map(|column| column.text(node));
        let mut texts = carried.chain([&instance.ids[node], instance.label(node)]);
        texts.any(|text| text.chars().count() > MOST_LETTERS)
    };
    match (0..instance.len()).find(is_too_long) {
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
        let large = Style::new().set_bold().set_font_size(16);
        sheet.write_string_with_format(0, 0, self.title, &large)?;
        sheet.write_string(1, 0, &self.figures)?;
        let plain = Style::new()
            .set_align(FormatAlign::Top)
            .set_border_bottom(FormatBorder::Thin)
            .set_border_bottom_color("#CCCCCC");
        let wrapped = || plain.clone().set_text_wrap();
        let to_the_left = |style: Style| style.set_align(FormatAlign::Left).set_indent(1);
        let text = to_the_left(wrapped()).set_num_format("@");
        let time = plain.clone().set_num_format("[hh]:mm");
        let heading = || wrapped().set_bold().set_background_color("#E9EEF3");
        let mut lines = vec![1; 1 + self.rows.len()];
        for (title, column) in self.header.iter().zip(0u16..) {
            let cells = || self.rows.iter().map(|row| &row[usize::from(column)]);
            let has_fractions =
                cells().any(|cell| matches!(cell, Cell::Figure(figure) if figure.fract() != 0.0));
            let are_small =
                cells().all(|cell| !matches!(cell, Cell::Figure(figure) if *figure >= 5.0));
            let figure = plain
                .clone()
                .set_num_format(match (has_fractions, are_small) {
                    (false, _) => "#,##0",
                    (true, true) => "0.00",
                    (true, false) => "#,##0.0",
                });
            let mut width = widest(title.split(' '));
            for (cell, row) in cells().zip(HEADER_ROW + 1..) {
                let mut write = |number, style| {
                    sheet
                        .write_number_with_format(row, column, number, style)
                        .map(drop)
                };
                match *cell {
                    Cell::Figure(number) => write(number, &figure)?,
                    Cell::Number(number) => write(number, &plain)?,
                    Cell::Time(seconds) => write((seconds / 60.0).round() / 1440.0, &time)?,
                    Cell::Text(own) => {
                        _ = sheet.write_string_with_format(row, column, own, &text)?
                    }
                    Cell::Empty => _ = sheet.write_blank(row, column, &plain)?,
                }
                let shown = match cell {
                    Cell::Figure(number) => format!("{number:.2}"),
                    _ => cell.exact(),
                };
                width = width.max(widest(shown.lines()));
            }
            let is_text = cells().any(|cell| matches!(cell, Cell::Text(_)));
            let heading = match is_text {
                true => to_the_left(heading()),
                false => heading().set_align(FormatAlign::Right),
            };
            sheet.write_string_with_format(HEADER_ROW, column, title, &heading)?;
            let width = width.min(WIDEST_COLUMN);
            sheet.set_column_width(column, width as f64 + if is_text { 3.5 } else { 1.5 })?;
            let texts = cells().map(|cell| match cell {
                Cell::Text(text) => text,
                _ => "",
            });
            for (most, text) in lines.iter_mut().zip(chain([title.as_str()], texts)) {
                *most = wrapped_lines(text, width).max(*most);
            }
        }
        // Not every program fits a row to its wrapped text.
        let rows = lines.iter().zip(HEADER_ROW..);
        for (&count, row) in rows.filter(|(count, _)| **count > 1) {
            sheet.set_row_height(row, (LINE_HEIGHT * count as f64).min(HIGHEST_ROW))?;
        }
        sheet.set_freeze_panes(HEADER_ROW + 1, 0)?;
        sheet.set_repeat_rows(0, HEADER_ROW)?;
        sheet.set_landscape().set_print_fit_to_pages(1, 0);
        sheet.set_margins(0.4, 0.4, 0.5, 0.6, 0.3, 0.3);
        sheet.set_footer("&L&A&R&P / &N");
        sheet.set_screen_gridlines(false);
        Ok(sheet)
    }
}

fn widest<'a>(texts: impl Iterator<Item = &'a str>) -> usize {
    texts.map(|text| text.chars().count()).max().unwrap_or(0)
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

fn stops_page<'a>(
    instance: &'a Instance,
    columns: &[Column<'a>],
    steps: impl Iterator<Item = (Cell<'a>, Step)>,
) -> Page<'a> {
    let has_names = instance.labels.is_some();
    let titles = chain([ORDER_TITLE, ID_TITLE], has_names.then_some("Name"));
    let own_titles = columns.iter().map(|column| column.title.as_str());
    let row = |(order, step): (Cell<'a>, Step)| {
        let id = Cell::Text(step.id(instance));
        let name = has_names.then(|| Cell::Text(step.label(instance)));
        let own = columns.iter().map(|column| (column.cell)(&step));
        chain!([order, id], name, own).collect()
    };
    Page {
        title: "",
        figures: String::new(),
        header: titles.chain(own_titles).map(String::from).collect(),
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
    let mut figures = Vec::new();
    let mut add = |title: &str, cell| figures.push((title.to_owned(), cell));
    add("Salesman", Cell::Text(&model.fleet[index].name));
    add("Stops", Cell::Figure(route.size() as f64));
    add(&with_unit("Length", model), Cell::Figure(route.length()));
    if let Some(km) = problem.kilometres(index, route.stops()) {
        add("Way (km)", Cell::Figure(km));
    }
    if model.has_costs() {
        add("Cost", Cell::Figure(route.cost()));
    }
    if model.has_times_of_day() {
        let shown = |time: Option<f64>| time.map_or(Cell::Empty, |time| moment(model, time));
        add("Leaves", shown(visits.first().map(|first| first.arrival)));
        add("Ends", shown(visits.last().map(|last| last.departure)));
    }
    if model.lengths.service_times.is_some() || model.rules.has_windows() {
        let service = sum(|visit| f64::from(!visit.is_break()) * (visit.setup + visit.service));
        add(&with_unit("Travel", model), sum(|visit| visit.travel));
        add(&with_unit("Service", model), service);
    }
    if model.has(Rule::Breaks) {
        add(
            &with_unit("Breaks", model),
            sum(|visit| f64::from(visit.is_break()) * visit.service),
        );
    }
    if model.may_wait() {
        add(&with_unit("Wait", model), sum(|visit| visit.wait));
    }
    for (kind, (load, carried)) in model
        .rules
        .loads
        .iter()
        .zip(model.peak_loads(route))
        .enumerate()
    {
        add(&load.header, Cell::Figure(carried));
        match model.fleet[index].capacities[kind] {
            f64::INFINITY => add("Capacity", Cell::Empty),
            capacity => add("Capacity", Cell::Figure(capacity)),
        }
    }
    figures
}

fn rounded(cell: &Cell<'_>) -> String {
    match cell {
        Cell::Figure(figure) => ((figure * 10.0).round() / 10.0).to_string(),
        _ => cell.exact(),
    }
}

fn workbook(problem: &Problem, outcome: &Outcome) -> std::result::Result<Vec<u8>, XlsxError> {
    let (model, instance) = (&problem.model, problem.instance());
    let solution = outcome.solution();
    let columns = itinerary::columns(problem);
    let mut names = Vec::from(["summary", "unserved", "history"].map(String::from));
    let mut figures = format!(
        "{}, {}. {}: {}, {}: {}",
        counted(model.cities.len(), "stop", "stops"),
        counted(solution.routes().len(), "salesman", "salesmen"),
        with_unit("Longest route", model),
        rounded(&Cell::Figure(solution.longest())),
        with_unit("total", model),
        rounded(&Cell::Figure(solution.total()))
    );
    if model.has_costs() {
        figures += &format!(". Cost: {:.2}", solution.cost());
    }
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
        let told = figures[1..].iter().filter(|(_, cell)| !cell.is_empty());
        let mut told = told.map(|(title, cell)| format!("{title} {}", rounded(cell)));
        let number =
            |order: usize| Cell::Number((order + usize::from(salesman.start.is_none())) as f64);
        let steps = Step::along(model, index, route)
            .map(|step| (step.order.map_or(Cell::Empty, number), step));
        let page = Page {
            title: &salesman.name,
            figures: told.join("  ·  "),
            ..stops_page(instance, &columns, steps)
        };
        sheets.push(page.to_sheet(&sheet_name(&salesman.name, &mut names))?);
        let (header, row) = figures.into_iter().unzip();
        summary.header = header;
        summary.rows.push(row);
    }
    if !solution.unserved().is_empty() {
        let step = |&city: &usize| (Cell::Empty, Step::unserved(city));
        let mut page = stops_page(instance, &columns, solution.unserved().iter().map(step));
        page.title = "Unserved";
        for column in (0..page.header.len()).rev() {
            if page.rows.iter().all(|row| row[column].is_empty()) {
                page.header.remove(column);
                page.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        sheets.push(page.to_sheet("Unserved")?);
    }
    let mut first = summary.to_sheet("Summary")?;
    let faint = Style::new().set_font_size(8).set_font_color("#777777");
    let row = HEADER_ROW + 2 + summary.rows.len() as u32;
    first.write_string_with_format(row, 0, format!("{VERSION_LABEL}{FORMAT_VERSION}"), &faint)?;
    let mut workbook = Workbook::new();
    chain([first], sheets).for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer()
}
