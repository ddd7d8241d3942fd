//! The routes as an SVG: a map where there are coordinates, and a bar for each salesman.

use super::Picture;
use super::layout::{MapLayout, ROADS_CREDIT};
use super::numbers::readable;
use super::palette::{colour, stroke};
use super::timeline::Timeline;
use crate::error::counted;
use crate::escape::markup;

use std::fmt::Write;

pub(super) const WIDTH: f64 = 800.0;
pub(super) const MARGIN: f64 = 20.0;
const MAX_MAP_HEIGHT: f64 = 640.0;
const ROW: f64 = 20.0;
pub(super) const MAX_BARS: usize = 200;
/// With more nodes, dots or names would hide the routes.
const MAX_DOTS: usize = 3000;
const MAX_NAMES: usize = 40;

pub(super) fn render(picture: &Picture<'_>) -> String {
    let problem = picture.problem;
    let team = counted(picture.solution.routes().len(), "salesman", "salesmen");
    let title = markup(&format!(
        "{}, {team}: {}",
        shortened(problem.instance().name(), 30),
        picture.figures()
    ));
    let mut body = format!(r#"<text x="{MARGIN}" y="26" font-size="15">{title}</text>"#);
    let top = MapLayout::of(problem, picture.solution)
        .map_or(40.0, |layout| draw_map(&mut body, picture, &layout, 50.0));
    let top = draw_bars(&mut body, picture, top + MARGIN);
    let height = Timeline::of(picture)
        .map_or(top, |own| own.draw(&mut body, top))
        .ceil();
    document(WIDTH, height, &title, &body)
}

pub(super) fn document(width: f64, height: f64, title: &str, body: &str) -> String {
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"
width="{width}" height="{height}" role="img"
font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222">
<title>{title}</title><rect width="100%" height="100%" fill="#fff"/>
{body}
</svg>
"##
    )
}

pub(super) fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() > most {
        text.chars().take(most - 1).chain(['…']).collect()
    } else {
        text.to_owned()
    }
}

/// Returns the lower edge.
fn draw_map(out: &mut String, picture: &Picture<'_>, layout: &MapLayout, top: f64) -> f64 {
    let map = &layout.points;
    let (low, high) = layout.bounds();
    let scale =
        ((WIDTH - 4.0 * MARGIN) / (high[0] - low[0])).min(MAX_MAP_HEIGHT / (high[1] - low[1]));
    let scale = if scale.is_finite() { scale } else { 0.0 };
    let place = |&[east, north]: &[f64; 2]| {
        [
            WIDTH / 2.0 + (east - (low[0] + high[0]) / 2.0) * scale,
            top + (high[1] - north) * scale,
        ]
    };
    let at = |node: usize| place(&map[node]);
    let (width, radius) = match map.len() {
        0..=200 => (1.8, 3.0),
        201..=MAX_DOTS => (1.3, 1.6),
        _ => (0.7, 0.0),
    };
    for (index, route) in picture.solution.routes().iter().enumerate() {
        let text = |[x, y]: [f64; 2]| format!("{x:.1},{y:.1}");
        let points: Vec<String> = match layout.courses.get(index) {
            Some(course) => course.iter().map(place).map(text).collect(),
            None => route.stops().iter().map(|&node| text(at(node))).collect(),
        };
        let _ = write!(
            out,
            "\n<polyline {} stroke-width=\"{width}\" stroke-linejoin=\"round\" points=\"{}\"/>",
            stroke(index),
            points.join(" ")
        );
        if radius > 0.0 {
            let dots: String = route
                .cities()
                .iter()
                .map(|&node| at(node))
                .map(|[x, y]| format!("M{x:.1} {y:.1}h0"))
                .collect();
            let _ = write!(
                out,
                "\n<path stroke=\"{}\" stroke-width=\"{}\" stroke-linecap=\"round\" d=\"{dots}\"/>",
                colour(index),
                2.0 * radius
            );
        }
    }
    for [x, y] in picture.solution.unserved().iter().map(|&city| at(city)) {
        let _ = write!(
            out,
            "\n<path stroke=\"#c00\" stroke-width=\"2\" d=\"M{:.1} {:.1}l8 8m0 -8l-8 8\"/>",
            x - 4.0,
            y - 4.0
        );
    }
    for node in 0..map.len() {
        let [x, y] = at(node);
        if !picture.problem.is_city(node as u32) {
            let _ = write!(
                out,
                "\n<rect x=\"{:.1}\" y=\"{:.1}\" width=\"10\" height=\"10\" \
                 fill=\"#000\" stroke=\"#fff\"/>",
                x - 5.0,
                y - 5.0
            );
        }
        if map.len() <= MAX_NAMES {
            let (x, anchor) = if x > 0.85 * WIDTH {
                (x - 7.0, "end")
            } else {
                (x + 7.0, "start")
            };
            let name = markup(&shortened(picture.problem.instance().label(node), 24));
            let _ = write!(
                out,
                "\n<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"10\" \
                 text-anchor=\"{anchor}\">{name}</text>",
                y - 5.0
            );
        }
    }
    let bottom = top + (high[1] - low[1]) * scale;
    if layout.courses.is_empty() {
        return bottom;
    }
    let _ = write!(
        out,
        "\n<text x=\"{}\" y=\"{:.1}\" font-size=\"9\" text-anchor=\"end\">{ROADS_CREDIT}</text>",
        WIDTH - MARGIN,
        bottom + 16.0
    );
    bottom + 12.0
}

/// The bars double as the legend. Returns the lower edge.
fn draw_bars(out: &mut String, picture: &Picture<'_>, top: f64) -> f64 {
    let routes = picture.solution.routes();
    let left = 170.0;
    let full = WIDTH - 170.0 - 120.0;
    let scale = full / picture.solution.longest().max(f64::MIN_POSITIVE * full);
    let mut y = top;
    for (index, (route, salesman)) in routes
        .iter()
        .zip(picture.problem.fleet())
        .enumerate()
        .take(MAX_BARS)
    {
        let name = markup(&shortened(&salesman.name, 16));
        let length = readable(route.length());
        let middle = y + 6.0;
        let _ = write!(
            out,
            "\n<path {} stroke-width=\"2\" d=\"M{MARGIN} {middle:.1}h28\"/>",
            stroke(index)
        );
        let _ = write!(out, "<text x=\"56\" y=\"{:.1}\">{name}</text>", y + 10.0);
        let _ = write!(
            out,
            "<rect x=\"{left}\" y=\"{y:.1}\" width=\"{:.1}\" height=\"12\" fill=\"{}\"/>",
            route.length() * scale,
            colour(index)
        );
        let _ = write!(
            out,
            "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{length}</text>",
            WIDTH - MARGIN,
            y + 10.0
        );
        y += ROW;
    }
    if let Some((bound, meaning)) = picture.bound_for_each() {
        let x = left + bound * scale;
        let _ = write!(
            out,
            "\n<path stroke=\"#000\" stroke-dasharray=\"3 2\" d=\"M{x:.1} {:.1}V{y:.1}\"/>",
            top - 4.0
        );
        let _ = write!(
            out,
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"middle\">{meaning} {}</text>",
            y + 13.0,
            readable(bound)
        );
    }
    if routes.len() > MAX_BARS {
        y += ROW;
        let _ = write!(
            out,
            "<text x=\"{MARGIN}\" y=\"{:.1}\">and {} more</text>",
            y + 13.0,
            routes.len() - MAX_BARS
        );
    }
    y + 1.5 * ROW
}
