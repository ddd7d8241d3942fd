//! A workbook for the drivers: a summary, and a sheet for each salesman that is ready to print.

use super::itinerary::{self, Cell, Column, Step, with_unit};
use super::sheet::{HEADER_ROW, Page, sheet_name};
use super::{Format, json, totals};
use crate::error::{Error, ErrorCode, Result, counted, invalid};
use crate::files::FORMAT_VERSION;
use crate::instance::Instance;
use crate::model::Change;
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::read::saved::tables::{ID_TITLE, ORDER_TITLE, VERSION_LABEL};
use itertools::{Itertools, chain};
use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

pub(super) const FORMAT: Format = Format {
    name: "xlsx",
    extension: "xlsx",
    check,
    render: |problem, outcome| bound(sheets(problem, outcome)),
    render_one: Some(|problem, outcome, salesman| {
        let sheet = route_sheet(
            problem,
            outcome,
            &itinerary::columns(problem),
            salesman,
            &mut taken_names(),
        );
        bound(sheet.map(|own| vec![own]))
    }),
};

const MOST_SHEETS: usize = 2000;
const MOST_ROWS: usize = 1_048_000;
const MOST_COLUMNS: usize = 16_000;
const MOST_LETTERS: usize = 32_767;

type Sheet<T = Worksheet> = std::result::Result<T, XlsxError>;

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

fn bound(sheets: Sheet<Vec<Worksheet>>) -> Result<Vec<u8>> {
    let bytes = sheets.and_then(|sheets| {
        let mut workbook = Workbook::new();
        sheets
            .into_iter()
            .for_each(|sheet| workbook.push_worksheet(sheet));
        workbook.save_to_buffer()
    });
    bytes.map_err(|error| invalid!("cannot make the workbook: {error}").with_code(ErrorCode::Write))
}

fn taken_names() -> Vec<String> {
    Vec::from(["summary", "unserved", "history", "changes", "faults"].map(String::from))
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

fn route_sheet<'a>(
    problem: &'a Problem,
    outcome: &Outcome,
    columns: &[Column<'a>],
    index: usize,
    names: &mut Vec<String>,
) -> Sheet {
    let (salesman, route) = (&problem.fleet()[index], &outcome.solution().routes()[index]);
    let totals = totals::of_route(problem, index, route);
    let told = totals[1..].iter().filter(|own| !own.cell.is_empty());
    let mut figures = told
        .map(|own| format!("{} {}", own.title, own.cell.rounded()))
        .join("  ·  ");
    if let Some(violation) = outcome.violation_of(problem, index) {
        figures += &format!("\nThis route breaks a rule: {violation}");
    }
    let number =
        |order: usize| Cell::Number((order + usize::from(salesman.start.is_none())) as f64);
    let steps = Step::along(&problem.model, index, route)
        .map(|step| (step.order.map_or(Cell::Empty, number), step));
    let page = Page {
        title: &salesman.name,
        figures,
        ..stops_page(problem.instance(), columns, steps)
    };
    page.to_sheet(&sheet_name(&salesman.name, names))
}

fn summary_sheet(problem: &Problem, outcome: &Outcome) -> Sheet {
    let (model, solution) = (&problem.model, outcome.solution());
    let mut figures = format!(
        "{}, {}. {}: {}, {}: {}",
        counted(model.cities.len(), "stop", "stops"),
        counted(solution.routes().len(), "salesman", "salesmen"),
        with_unit("Longest route", model),
        Cell::Figure(solution.longest()).rounded(),
        with_unit("total", model),
        Cell::Figure(solution.total()).rounded()
    );
    if model.has_costs() {
        figures += &format!(". Cost: {:.2}", solution.cost());
    }
    if !solution.unserved().is_empty() {
        figures += &format!(". {} unserved", solution.unserved().len());
    }
    if !outcome.revision.violations.is_empty() {
        figures += ". It breaks rules: see the sheet Faults";
    }
    let totals = totals::table(problem, solution);
    let page = Page {
        title: problem.instance().name(),
        figures,
        header: totals[0].iter().map(|own| own.title.clone()).collect(),
        rows: Vec::from_iter(
            totals
                .into_iter()
                .map(|row| row.into_iter().map(|own| own.cell).collect()),
        ),
    };
    let (mut sheet, row) = (
        page.to_sheet("Summary")?,
        HEADER_ROW + 2 + page.rows.len() as u32,
    );
    let options = Vec::from_iter(json::options_of(problem).chars());
    let parts = options.chunks(MOST_LETTERS / 2).map(String::from_iter);
    sheet.write_row(
        row,
        0,
        chain([format!("{VERSION_LABEL}{FORMAT_VERSION}")], parts),
    )?;
    sheet.set_row_hidden(row)?;
    Ok(sheet)
}

/// A row can be pasted into a salesman's sheet, since its id is in the same column.
fn unserved_sheet<'a>(problem: &'a Problem, outcome: &Outcome, columns: &[Column<'a>]) -> Sheet {
    let reasons = outcome.solution().reasons_in(&problem.model);
    let steps = outcome
        .solution()
        .unserved()
        .iter()
        .map(|&city| (Cell::Empty, Step::unserved(city)));
    let mut page = stops_page(problem.instance(), columns, steps);
    (page.title, page.header[0]) = ("Unserved", "Why not".to_owned());
    page.rows
        .iter_mut()
        .zip(&reasons)
        .for_each(|(row, reason)| row[0] = Cell::Text(&reason.text));
    for column in (0..page.header.len()).rev() {
        if page.rows.iter().all(|row| row[column].is_empty()) {
            page.header.remove(column);
            page.rows.iter_mut().for_each(|row| _ = row.remove(column));
        }
    }
    page.to_sheet("Unserved")
}

fn changes_sheet(problem: &Problem, changes: &[Change]) -> Sheet {
    fn name(own: &Option<String>) -> Cell<'_> {
        own.as_deref().map_or(Cell::Empty, Cell::Text)
    }
    let time =
        |own: Option<f64>| own.map_or(Cell::Empty, |time| itinerary::moment(&problem.model, time));
    let rows = changes.iter().map(|own| {
        let (before, now) = (name(&own.old_salesman), name(&own.new_salesman));
        vec![
            Cell::Text(&own.id),
            Cell::Text(&own.kind),
            before,
            time(own.old_start),
            now,
            time(own.new_start),
        ]
    });
    let page = Page {
        title: "Changes",
        figures: String::new(),
        header: [
            ID_TITLE, "Change", "Was with", "Was at", "Now with", "Now at",
        ]
        .map(String::from)
        .into(),
        rows: rows.collect(),
    };
    page.to_sheet("Changes")
}

fn sheets(problem: &Problem, outcome: &Outcome) -> Sheet<Vec<Worksheet>> {
    let (columns, mut names) = (itinerary::columns(problem), taken_names());
    let mut sheets = vec![summary_sheet(problem, outcome)?];
    for index in 0..outcome.solution().routes().len() {
        sheets.push(route_sheet(problem, outcome, &columns, index, &mut names)?);
    }
    if !outcome.solution().unserved().is_empty() {
        sheets.push(unserved_sheet(problem, outcome, &columns)?);
    }
    if !outcome.changes().is_empty() {
        sheets.push(changes_sheet(problem, outcome.changes())?);
    }
    if let violations @ [_, ..] = &outcome.revision.violations[..] {
        let page = Page {
            title: "Faults",
            figures: String::new(),
            header: vec!["Rule that is broken".to_owned()],
            rows: violations.iter().map(|own| vec![Cell::Text(own)]).collect(),
        };
        sheets.push(page.to_sheet("Faults")?);
    }
    Ok(sheets)
}
