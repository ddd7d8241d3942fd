//! Each route's stops in order, as tables of the page.

use super::Picture;
use super::numbers::{grouped, money, readable, with_unit};
use super::palette::colour;
use crate::error::counted;
use crate::escape::markup;
use crate::instance::Instance;
use crate::write::itinerary::{self, Cell, Column, Step};
use std::fmt::Write;

/// More rows would keep a browser busy for many seconds.
const MAX_LISTED_NODES: usize = 20_000;
/// It opens the map app on a phone that has it, and else its site.
const MAP_APP: &str = "https://www.google.com/maps/dir/?api=1&amp;destination=";

fn table(
    instance: &Instance,
    columns: &[Column<'_>],
    steps: &[Step],
    first: Option<usize>,
) -> String {
    let is_filled = |column: &&Column<'_>| {
        steps
            .iter()
            .any(|step| !matches!((column.cell)(step), Cell::Empty))
    };
    let columns: Vec<&Column<'_>> = columns.iter().filter(is_filled).collect();
    let mut out = String::from(r#"<div class="scroll"><table><thead><tr><th>No.<th>Stop"#);
    for column in &columns {
        let is_text = steps
            .iter()
            .any(|step| matches!((column.cell)(step), Cell::Text(_)));
        let _ = write!(
            out,
            "<th{}>{}",
            if is_text { r#" class="text""# } else { "" },
            markup(&column.title)
        );
    }
    out += "<tbody>";
    for step in steps {
        let mut name = markup(step.label(instance));
        if let Some([latitude, longitude]) =
            instance.degrees(step.node).filter(|_| !step.is_break())
        {
            name = format!(
                r#"<a href="{MAP_APP}{latitude:.6},{longitude:.6}" target="_blank"
rel="noreferrer">{name}</a>"#
            );
        }
        let number = first
            .zip(step.order)
            .map_or(String::new(), |(first, order)| (first + order).to_string());
        let _ = write!(out, "\n<tr><td>{number}<td>{name}");
        for column in &columns {
            let _ = match (column.cell)(step) {
                Cell::Text(text) => write!(
                    out,
                    r#"<td class="text">{}"#,
                    text.lines().map(markup).collect::<Vec<_>>().join("<br>")
                ),
                Cell::Figure(figure) if figure.fract() != 0.0 && (0.01..1e15).contains(&figure) => {
                    write!(out, "<td>{}", grouped(figure, 2))
                }
                Cell::Figure(figure) => write!(out, "<td>{}", readable(figure)),
                cell => write!(out, "<td>{}", cell.exact()),
            };
        }
    }
    out + "</table></div>"
}

pub(super) fn render(picture: &Picture<'_>) -> String {
    let Picture {
        problem, solution, ..
    } = picture;
    let (model, instance) = (&problem.model, problem.instance());
    if instance.len() > MAX_LISTED_NODES {
        return r#"<p class="hint">There are too many stops to list here; <code>-o
FILE.csv</code> has them.</p>"#
            .to_owned();
    }
    let (columns, has_costs) = (itinerary::columns(problem), model.has_costs());
    let mut out = String::new();
    for (index, (route, salesman)) in solution.routes().iter().zip(model.fleet.iter()).enumerate() {
        let steps: Vec<Step> = Step::along(model, index, route).collect();
        let way = problem
            .kilometres(index, route.stops())
            .map_or(String::new(), |km| format!(", {} km", grouped(km, 1)));
        let way = if has_costs {
            format!("{way}, cost {}", money(route.cost()))
        } else {
            way
        };
        let _ = write!(
            out,
            "\n<section class=\"route\"><h2 style=\"border-color:{}\">{} <small>{}, \
             {}{way}</small></h2>{}</section>",
            colour(index),
            markup(&salesman.name),
            counted(route.size(), "stop", "stops"),
            with_unit(route.length(), model.lengths.unit()),
            table(
                instance,
                &columns,
                &steps,
                Some(usize::from(salesman.start.is_none()))
            )
        );
    }
    let unserved: Vec<Step> = solution
        .unserved()
        .iter()
        .map(|&city| Step::unserved(city))
        .collect();
    if !unserved.is_empty() {
        let _ = write!(
            out,
            "\n<section class=\"overall\" id=\"unserved\"><h2>Unserved</h2>{}</section>",
            table(instance, &columns, &unserved, None)
        );
    }
    out
}
