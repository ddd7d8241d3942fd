//! One self-contained HTML page for a solution.

use super::chart::{Chart, Series, staircase};
use super::layout::MapLayout;
use super::numbers::{readable, with_unit};
use super::palette::{colour, stroke};
use super::{Picture, lists, map, svg, timeline};
use crate::error::counted;
use crate::escape::markup;
use std::fmt::Write;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("pick.js");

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
    let problem = picture.problem;
    let unit = picture.problem.lengths().unit();
    let size = format!(
        "{}, {}",
        counted(problem.cities().len(), "city", "cities"),
        counted(picture.solution.routes().len(), "salesman", "salesmen")
    );
    let bound = with_unit(picture.lower_bound, unit);
    let mut body = format!(
        "<p>{size}, {}: {}. Lower bound {bound}.</p>\n<main>",
        problem.objective(),
        picture.figures()
    );
    let layout = MapLayout::of(problem, picture.solution);
    body.extend(layout.as_ref().map(map::section));
    body += &format!(
        "<aside><div id=\"choice\"><h2>Length of each route ({unit})</h2>{}</div><div \
         class=\"overall\">",
        bars(picture)
    );
    let mut timeline = String::new();
    let height = timeline::draw(&mut timeline, picture, 0.0);
    if height > 0.0 {
        body += &svg::document(svg::WIDTH, height.ceil(), "Timeline", &timeline);
    }
    if !picture.convergence.is_empty() {
        let series = vec![Series {
            name: String::new(),
            points: staircase(picture.convergence, picture.seconds),
            ..Series::default()
        }];
        body += &Chart {
            title: &format!("Best value so far ({unit})"),
            x_label: "seconds",
            is_logarithmic: false,
            series,
        }
        .render();
    }
    if let Some(command) = picture.command {
        let _ = write!(
            body,
            r#"<h2>To run this again</h2><pre id="command">{}</pre>"#,
            markup(command)
        );
    }
    let _ = write!(
        body,
        "</div>{}</aside></main>\n<script>\n{SCRIPT}</script>",
        lists::render(picture)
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
        true => document_with_images(problem.instance().name(), &body, map::TILE_SERVER),
        false => document(problem.instance().name(), &body),
    }
}

fn bars(picture: &Picture<'_>) -> String {
    let percent = |length: f64| 100.0 * length / picture.solution.longest().max(f64::MIN_POSITIVE);
    let (bound, meaning) = picture.bound_for_each();
    let mut out = String::from(r#"<div id="bars">"#);
    for (index, (route, salesman)) in picture
        .solution
        .routes()
        .iter()
        .zip(picture.problem.fleet())
        .enumerate()
    {
        let _ = write!(
            out,
            r#"
<button class="bar" aria-pressed="false" title="{}"><svg width="26" height="8"><path {}
stroke-width="2" d="M0 4h26"/></svg><span class="name">{}</span><span class="track"><i
style="width:{:.2}%;background:{}"></i><b
style="left:{:.2}%"></b></span><span>{}</span></button>"#,
            counted(route.size(), "city", "cities"),
            stroke(index),
            markup(&salesman.name),
            percent(route.length()),
            colour(index),
            percent(bound),
            readable(route.length())
        );
    }
    if meaning.is_empty() {
        return out + "</div>";
    }
    out + &format!(
        r#"</div><p class="hint">The black line marks the {meaning}, {}.</p>"#,
        readable(bound)
    )
}
