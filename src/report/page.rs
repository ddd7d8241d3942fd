//! One self-contained HTML page for a solution.

use super::chart::{Chart, Series, staircase};
use super::numbers::{readable, with_unit};
use super::palette::{colour, dashes, stroke};
use super::{Picture, svg, timeline};
use crate::error::counted;
use crate::escape::{markup, printable};
use crate::model::metric::bounding_box;
use serde_json::json;
use std::fmt::Write;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// A page that can load nothing. `title` is text, and `body` is markup.
pub(crate) fn document(title: &str, body: &str) -> String {
    format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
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
    let map = problem.instance().map();
    if map.is_some() {
        body += r#"<section id="view"><canvas id="map" role="img" aria-label="Map of the routes"></canvas><div id="tip" hidden></div>
<p class="hint">Scroll to zoom, drag to pan, click a route to pick it out. <button id="reset">Reset</button></p></section>"#;
    }
    body += &format!(
        "<aside><h2>Length of each route ({unit})</h2>{}",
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
    body += "</aside></main>";
    if let Some(map) = map {
        let _ = write!(
            body,
            "\n<script id=\"data\" type=\"application/json\">{}</script>\n<script>\n\
             {SCRIPT}</script>",
            data(picture, &map)
        );
    }
    document(problem.instance().name(), &body)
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
<button class="bar" aria-pressed="false" title="{}"><svg width="26" height="8"><path {} stroke-width="2" d="M0 4h26"/></svg><span class="name">{}</span><span class="track"><i style="width:{:.2}%;background:{}"></i><b style="left:{:.2}%"></b></span><span>{}</span></button>"#,
            counted(route.cities().len(), "city", "cities"),
            stroke(index),
            markup(&salesman.name),
            percent(route.length()),
            colour(index),
            percent(bound),
            readable(route.length())
        );
    }
    out + &format!(
        r#"</div><p class="hint">The black line marks the {meaning}, {}.</p>"#,
        readable(bound)
    )
}

/// The map in a unit square, and the routes. With no `<` in it, nothing can end the script element.
fn data(picture: &Picture<'_>, map: &[[f64; 2]]) -> String {
    let problem = picture.problem;
    let (low, high) = bounding_box(map.iter().copied());
    let side = (high[0] - low[0])
        .max(high[1] - low[1])
        .max(f64::MIN_POSITIVE);
    let share = |length: f64| (length / side * 1e7).round() / 1e7;
    let routes = picture
        .solution
        .routes()
        .iter()
        .zip(problem.fleet())
        .enumerate()
        .map(|(index, (route, salesman))| {
            json!({
                "name": printable(&salesman.name),
                "colour": colour(index),
                "dashes": dashes(index),
                "stops": route.stops(),
            })
        });
    let data = json!({
        "size": [share(high[0] - low[0]), share(high[1] - low[1])],
        "points": map.iter().map(|point| [share(point[0] - low[0]), share(high[1] - point[1])]).collect::<Vec<_>>(),
        "names": (0..map.len()).map(|node| printable(problem.instance().label(node))).collect::<Vec<_>>(),
        "depots": (0..map.len() as u32).filter(|&node| !problem.is_city(node)).collect::<Vec<_>>(),
        "unserved": picture.solution.unserved(),
        "routes": routes.collect::<Vec<_>>(),
    });
    data.to_string().replace('<', "\\u003c")
}
