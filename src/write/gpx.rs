//! The routes as GPX 1.1, for a navigation app.

use super::Format;
use super::itinerary::{self, Step, Topic};
use crate::error::{Result, invalid};
use crate::escape::markup;
use crate::files::FORMAT_VERSION;
use crate::model::Solution;
use crate::problem::Problem;
use itertools::Itertools;
use std::fmt::Write;

pub(super) const FORMAT: Format = Format {
    name: "gpx",
    extension: "gpx",
    check,
    render: |problem, outcome| Ok(gpx(problem, outcome.solution(), None).into()),
    render_one: Some(
        |problem, outcome, own| Ok(gpx(problem, outcome.solution(), Some(own)).into()),
    ),
};

fn check(problem: &Problem) -> Result<Option<&'static str>> {
    match problem.instance().degrees(0) {
        Some(_) => Ok(None),
        None => Err(
            invalid!("GPX needs latitudes and longitudes, and this instance has none")
                .with_help("use a .csv or .xlsx file"),
        ),
    }
}

/// GPX has no longitude 180.
fn position([latitude, longitude]: [f64; 2]) -> String {
    let east = if longitude == 180.0 {
        -180.0
    } else {
        longitude
    };
    format!(r#"lat="{latitude}" lon="{east}""#)
}

/// A route for each salesman, with a point for each stop; and a track along the roads, if they are
/// known.
fn gpx(problem: &Problem, solution: &Solution, only: Option<usize>) -> String {
    let (model, instance) = (&problem.model, problem.instance());
    let mut columns = itinerary::columns(problem);
    columns.retain(|column| {
        column.topic == Topic::Carried || (column.topic == Topic::Times && column.key.is_some())
    });
    let point = |tag: &str, step: &Step| {
        let mut told = columns.iter().filter_map(|column| {
            let cell = (column.cell)(step);
            let text = cell.exact().replace(['\r', '\n'], " ");
            (!cell.is_empty()).then(|| format!("{}: {text}", column.title))
        });
        let told = markup(&told.join("; "));
        let told = if told.is_empty() {
            told
        } else {
            format!("<desc>{told}</desc>")
        };
        let place = position(instance.degrees(step.node).unwrap_or_default());
        let name = markup(instance.label(step.node));
        format!("<{tag} {place}><name>{name}</name>{told}</{tag}>\n")
    };
    let mut out = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <gpx version=\"1.1\" creator=\"mtsp format_version {FORMAT_VERSION}\" \
         xmlns=\"http://www.topografix.com/GPX/1/1\">\n<metadata><name>{}</name></metadata>\n",
        markup(instance.name())
    );
    let reasons = only.map_or_else(|| solution.reasons_in(model), |_| Vec::new());
    out.extend(
        solution
            .unserved()
            .iter()
            .zip(reasons)
            .map(|(&city, reason)| {
                let why = format!("</name><cmt>{}</cmt>", markup(&reason.text));
                let point = point("wpt", &Step::unserved(city)).replace("</name>", &why);
                point.replace("</wpt>", "<type>unserved</type></wpt>")
            }),
    );
    let mut tracks = String::new();
    let routes = solution.routes().iter().enumerate();
    let routes = routes.filter(|own| only.is_none_or(|only| only == own.0));
    for (index, route) in routes.filter(|(_, route)| !route.stops().is_empty()) {
        let name = format!("<name>{}</name>", markup(&model.fleet[index].name));
        let points: String = Step::along(model, index, route)
            .filter(|step| !step.is_break())
            .map(|step| point("rtept", &step))
            .collect();
        let _ = write!(out, "<rte>{name}\n{points}</rte>\n");
        if instance.roads.is_some() {
            let point = |place| format!("<trkpt {}/>\n", position(place));
            let points = String::from_iter(
                instance
                    .course(&model.fleet[index], route.stops())
                    .into_iter()
                    .map(point),
            );
            let _ = write!(tracks, "<trk>{name}<trkseg>\n{points}</trkseg></trk>\n");
        }
    }
    out + &tracks + "</gpx>\n"
}
