//! A row for each salesman that shows when he travels, waits and serves.

use super::Picture;
use super::numbers::readable;
use super::palette::colour;
use super::svg::{MARGIN, MAX_BARS, WIDTH, shortened};
use crate::escape::markup;
use crate::model::rules::Rule;
use crate::model::units::{Unit, clock};
use crate::model::{Activity, Visit};
use std::fmt::Write;

const LEFT: f64 = 170.0;
const RIGHT: f64 = WIDTH - MARGIN - 10.0;
const ROW: f64 = 22.0;
/// With more visits on a route their marks would merge, and so get no names.
const MAX_NAMED_VISITS: usize = 300;
const CLOCK_STEPS: [f64; 11] = [
    1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0, 720.0,
];
const WAIT_COLOUR: &str = "#f2d16b";
const BREAK_COLOUR: &str = "#9aa0a6";
const RELOAD_COLOUR: &str = "#202124";
const SHIFT_COLOUR: &str = "#f0f0f0";

/// Round times between the two, with their labels.
fn ticks([from, to]: [f64; 2], unit: Option<Unit>) -> Vec<(f64, String)> {
    let rough = (to - from) / 9.0;
    let power = 10f64.powf(rough.log10().floor());
    let decimal = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * power)
        .into_iter()
        .find(|&step| step >= rough);
    let on_clock = unit.and_then(|unit| {
        CLOCK_STEPS
            .map(|step| Unit::Minutes.convert(step, unit))
            .into_iter()
            .find(|&step| step >= rough)
    });
    let step = on_clock.or(decimal).unwrap_or(rough);
    let times = (0..=10)
        .map(|tick| ((from / step).ceil() + f64::from(tick)) * step)
        .filter(|&time| time <= to);
    times
        .map(|time| {
            (
                time,
                unit.map_or_else(
                    || readable(time),
                    |unit| clock(unit.convert(time, Unit::Seconds), false),
                ),
            )
        })
        .collect()
}

/// Draws nothing for a problem with no constraints. Returns the lower edge.
pub(super) fn draw(out: &mut String, picture: &Picture<'_>, top: f64) -> f64 {
    let model = &picture.problem.model;
    let routes = picture.solution.routes().iter().enumerate();
    let rows: Vec<Vec<Visit>> = routes
        .take(if model.has_schedule() { MAX_BARS } else { 0 })
        .map(|(salesman, route)| model.visits(salesman, route).collect())
        .collect();
    let busy = || rows.iter().flatten();
    let from = busy()
        .map(|visit| visit.arrival)
        .fold(f64::INFINITY, f64::min);
    let to = busy().map(|visit| visit.departure).fold(0.0, f64::max);
    if to <= from {
        return top;
    }
    let x = |time: f64| LEFT + (RIGHT - LEFT) * ((time - from) / (to - from)).clamp(0.0, 1.0);
    let bottom = top + ROW * (rows.len() + 1) as f64;
    let mut bar = |[begin, end]: [f64; 2], [middle, height]: [f64; 2], fill: &str, title: &str| {
        let title = if title.is_empty() {
            String::new()
        } else {
            format!("<title>{}</title>", markup(title))
        };
        let width = (x(end) - x(begin)).max(0.8);
        let _ = write!(
            out,
            "\n<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"{height}\" \
             fill=\"{fill}\">{title}</rect>",
            x(begin),
            middle - height / 2.0
        );
    };
    let mut labels = String::new();
    for (salesman, visits) in rows.iter().enumerate() {
        let y = top + ROW * (salesman as f64 + 1.5);
        let name = markup(&shortened(&model.fleet[salesman].name, 22));
        let _ = write!(
            labels,
            "\n<text x=\"{MARGIN}\" y=\"{:.1}\">{name}</text>",
            y + 4.0
        );
        bar(
            model.fleet[salesman].shift,
            [y, ROW - 4.0],
            SHIFT_COLOUR,
            "",
        );
        let Some((first, last)) = visits.first().zip(visits.last()) else {
            continue;
        };
        bar(
            [first.arrival, last.departure],
            [y, 2.0],
            colour(salesman),
            "",
        );
        let is_named = visits.len() <= MAX_NAMED_VISITS;
        for visit in visits
            .iter()
            .filter(|own| model.is_city[own.node] || own.activity != Activity::Stop)
        {
            let label = picture.problem.instance().label(visit.node);
            let (what, fill) = match visit.activity {
                Activity::Stop => (label.to_owned(), colour(salesman)),
                Activity::Reload => (format!("reload at {label}"), RELOAD_COLOUR),
                Activity::Break => ("break".to_owned(), BREAK_COLOUR),
            };
            // A setup is drawn with its service, whichever side of the wait it is on.
            let begin = visit.start - visit.setup;
            let title = if is_named {
                format!("{what} at {}", model.moment(visit.start))
            } else {
                String::new()
            };
            if x(begin) - x(visit.arrival) > 0.2 {
                bar([visit.arrival, begin], [y, 8.0], WAIT_COLOUR, "");
            }
            if is_named || x(visit.departure) - x(visit.start) > 0.8 {
                bar([begin, visit.departure], [y, 12.0], fill, &title);
            }
        }
    }
    *out += &labels;
    let others = [
        (Rule::Breaks, "dark grey a break, "),
        (Rule::Reloads, "black a reload, "),
    ];
    let others = String::from_iter(
        others
            .into_iter()
            .filter(|own| model.has(own.0))
            .map(|own| own.1),
    );
    let _ = write!(
        out,
        "\n<text x=\"{MARGIN}\" y=\"{:.1}\" font-size=\"11\" fill=\"#555\">Timeline: a line is \
         travel, a block is service, yellow is waiting, {others}and grey is the shift</text>",
        top + 12.0
    );
    for (time, label) in ticks([from, to], model.clock_unit()) {
        let x = x(time);
        let _ = write!(
            out,
            "\n<path stroke=\"#888\" d=\"M{x:.1} {bottom:.1}v4\"/><text x=\"{x:.1}\" \
             y=\"{:.1}\" text-anchor=\"middle\">{label}</text>",
            bottom + 17.0
        );
    }
    bottom + 1.4 * ROW
}
