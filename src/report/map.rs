//! The page's map: its elements, its data and its scripts.

use super::Picture;
use super::layout::{MapLayout, ROADS_CREDIT};
use super::palette::{colour, dashes};
use crate::escape::{markup, printable};
use serde_json::json;

pub(super) const SCRIPT: &str = concat!(include_str!("map.js"), include_str!("gestures.js"));
/// Asked only once the viewer turns the base map on.
const USUAL_TILES: &str = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const USUAL_CREDIT: &str = r#"<a href="https://www.openstreetmap.org/copyright" target="_blank"
rel="noreferrer">Base map © OpenStreetMap contributors</a>"#;

fn tiles<'a>(picture: &Picture<'a>) -> &'a str {
    picture
        .problem
        .instance()
        .presentation
        .tiles
        .as_deref()
        .unwrap_or(USUAL_TILES)
}

/// The scheme and the host.
pub(super) fn tile_origin<'a>(picture: &Picture<'a>) -> &'a str {
    let url = tiles(picture);
    &url[..url.match_indices('/').nth(2).map_or(url.len(), |own| own.0)]
}

pub(super) fn section(picture: &Picture<'_>, layout: &MapLayout) -> String {
    let switch = match layout.is_web_map {
        true => {
            r#" <label><input type="checkbox" id="base"
autocomplete="off"> Base map, from the internet</label>"#
        }
        false => "",
    };
    let stated = picture
        .problem
        .instance()
        .presentation
        .tiles_credit
        .as_deref();
    let tiles_credit = stated.map_or(USUAL_CREDIT.to_owned(), markup);
    let credit = if layout.courses.is_empty() {
        ""
    } else {
        ROADS_CREDIT
    };
    format!(
        r#"<section id="view"><canvas id="map" role="img"
aria-label="Map of the routes"></canvas><div id="tip" hidden></div>
<p class="credit">{credit} <span id="credit" hidden>{tiles_credit}</span></p>
<p class="hint">Scroll or pinch to zoom, drag to pan, choose a salesman to see his route alone.
<button id="reset">Reset</button>{switch}</p></section>"#
    )
}

/// The map in a unit square, and the routes. With no `<` in it, nothing can end the script element.
pub(super) fn data(picture: &Picture<'_>, layout: &MapLayout) -> String {
    let problem = picture.problem;
    let nodes = layout.points.len();
    let (low, high) = layout.bounds();
    // A lone place on a web map gets some 40 m round it.
    let side = (high[0] - low[0])
        .max(high[1] - low[1])
        .max(if layout.is_web_map {
            1e-6
        } else {
            f64::MIN_POSITIVE
        });
    let share = |length: f64| (length / side * 1e7).round() / 1e7;
    let placed = |points: &Vec<[f64; 2]>| -> Vec<[f64; 2]> {
        points
            .iter()
            .map(|point| [share(point[0] - low[0]), share(high[1] - point[1])])
            .collect()
    };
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
                "first": usize::from(salesman.start.is_none()),
                "course": layout.courses.get(index).map(placed),
            })
        });
    let name = |node| printable(problem.instance().label(node));
    let world = json!({"corner": [low[0], -high[1]], "side": side, "tiles": tiles(picture), "needsReferer": tile_origin(picture).ends_with("tile.openstreetmap.org")});
    let data = json!({
        "points": placed(&layout.points),
        "names": (0..nodes).map(name).collect::<Vec<_>>(),
        "depots": (0..nodes as u32).filter(|&node| !problem.is_city(node)).collect::<Vec<_>>(),
        "unserved": picture.solution.unserved(),
        "routes": routes.collect::<Vec<_>>(),
        "world": layout.is_web_map.then_some(world),
    });
    data.to_string().replace('<', "\\u003c")
}
