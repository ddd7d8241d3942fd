//! The dispatcher's page, and the frame of every page. Each is one self-contained file.

use super::cards::Cards;
use super::chart::{Chart, Series, staircase};
use super::layout::MapLayout;
use super::numbers::with_unit;
use super::{Picture, lists, map, overview};
use crate::error::counted;
use crate::escape::markup;
use crate::model::Objective;
use std::fmt::Write;

const STYLE: &str = concat!(include_str!("page.css"), include_str!("cards.css"));
const SCRIPT: &str = concat!(include_str!("pick.js"), include_str!("search.js"));

/// A page that can load nothing. `title` is text, and `body` is markup.
pub(crate) fn document(title: &str, body: &str) -> String {
    document_with_images(title, body, "'none'")
}

/// The cells are markup, and the first row is the header. `sides` has `l` or `r` for each column.
pub(crate) fn table(rows: &[Vec<String>], sides: &str) -> String {
    let line = |(index, row): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cells = row
            .iter()
            .zip(sides.chars())
            .map(|(cell, side)| format!(r#"<{tag} class="{side}">{cell}</{tag}>"#));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let lines: String = rows.iter().enumerate().map(line).collect();
    format!("<table>{lines}</table>")
}

fn document_with_images(title: &str, body: &str, source: &str) -> String {
    format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport"
content="width=device-width, initial-scale=1">
<meta name="referrer" content="strict-origin-when-cross-origin">
<meta http-equiv="Content-Security-Policy"
content="default-src 'none'; img-src {source}; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{0}</title><style>
{STYLE}</style></head>
<body><h1>{0}</h1>
{body}
</body></html>
"#,
        markup(title)
    )
}

pub(super) fn render(picture: &Picture<'_>) -> String {
    let (problem, cards) = (picture.problem, Cards::of(picture.problem));
    let layout = MapLayout::of(problem, picture.solution);
    let mut body = format!(
        r#"<p>{}, {}: {}.</p>
<input id="search" type="search" placeholder="Search orders, names, addresses"
aria-label="Search the stops" autocomplete="off"><div id="found" aria-live="polite"></div>
{}{}{}{}
<main>{}<aside>{}</aside></main>
{}
<script>
{SCRIPT}</script>"#,
        counted(problem.cities().len(), "stop", "stops"),
        counted(picture.solution.routes().len(), "salesman", "salesmen"),
        picture.figures(),
        overview::violations(picture),
        overview::salesmen(picture),
        lists::unserved(picture, &cards),
        overview::changes(picture),
        layout
            .as_ref()
            .map(|own| map::section(picture, own))
            .unwrap_or_default(),
        lists::routes(picture, &cards),
        search_details(picture),
    );
    if let Some(layout) = &layout {
        let _ = write!(
            body,
            "\n<script id=\"data\" type=\"application/json\">{}</script>\n<script>\n{}</script>",
            map::data(picture, layout),
            map::SCRIPT
        );
    }
    match layout.is_some_and(|layout| layout.is_web_map) {
        true => document_with_images(problem.instance().name(), &body, map::tile_origin(picture)),
        false => document(problem.instance().name(), &body),
    }
}

/// The engineer's part, which is folded away.
fn search_details(
    Picture {
        problem, outcome, ..
    }: &Picture<'_>,
) -> String {
    let (run, objective) = (outcome.run(), problem.objective());
    let unit = if objective == Objective::Cost {
        "units"
    } else {
        problem.lengths().unit()
    };
    let mut out = format!(
        r#"<details id="engineering" class="overall"><summary><h2>How it was found</h2></summary><p>Objective {objective}."#
    );
    if outcome.lower_bound() > 0.0 {
        let _ = write!(
            out,
            " Lower bound {}.",
            with_unit(outcome.lower_bound(), unit)
        );
    }
    if !outcome.revision.lacks_run {
        let _ = write!(
            out,
            " Method {}, seed {}, {:.1} s.",
            run.method, run.seed, run.seconds
        );
    }
    out += "</p>";
    if let convergence @ [_, ..] = &outcome.convergence.by_seconds[..] {
        let series = Series {
            points: staircase(convergence, run.seconds),
            ..Series::default()
        };
        let chart = Chart {
            title: &format!("Best value so far ({unit})"),
            x_label: "seconds",
            is_logarithmic: false,
            series: vec![series],
        };
        out += &chart.render();
    }
    if let Some(command) = &outcome.command {
        let _ = write!(
            out,
            r#"<p>To run this again:</p><pre id="command">{}</pre>"#,
            markup(command)
        );
    }
    out + "</details>"
}
