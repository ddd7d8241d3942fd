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
pub(super) const ROW: f64 = 22.0;
/// With more cities the marks would merge or slow a browser down, and so get no names.
const MAX_NAMED_CITIES: usize = 3000;
const CLOCK_STEPS: [f64; 11] = [
    1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0, 720.0,
];
const WAIT_COLOUR: &str = "#f2d16b";
const BREAK_COLOUR: &str = "#9aa0a6";
const RELOAD_COLOUR: &str = "#202124";
const NOW_COLOUR: &str = "#c00";
const SHIFT_COLOUR: &str = "#f0f0f0";

/// At most so many round times between the two, with their labels.
fn ticks([from, to]: [f64; 2], unit: Option<Unit>, count: f64) -> Vec<(f64, String)> {
    let rough = (to - from) / count;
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

pub(super) struct Timeline<'a> {
    picture: &'a Picture<'a>,
    rows: Vec<Vec<Visit>>,
    span: [f64; 2],
}

impl<'a> Timeline<'a> {
    /// None for a problem with no constraints and no times of day.
    pub fn of(picture: &'a Picture<'a>) -> Option<Self> {
        let model = Some(&picture.problem.model).filter(|own| own.has_schedule())?;
        let routes = picture.solution.routes().iter().enumerate();
        let rows = Vec::from_iter(routes.map(|(salesman, route)| {
            Vec::from_iter(model.visits(salesman, route).filter(|_| route.size() > 0))
        }));
        let busy = || rows.iter().flatten();
        let from = busy()
            .map(|visit| visit.arrival)
            .fold(f64::INFINITY, f64::min);
        let to = busy().map(|visit| visit.departure).fold(0.0, f64::max);
        (to > from).then_some(Self {
            picture,
            rows,
            span: [from, to],
        })
    }

    /// From 0 to 1.
    fn share(&self, time: f64) -> f64 {
        let [from, to] = self.span;
        ((time - from) / (to - from)).clamp(0.0, 1.0)
    }

    /// The share of the width at which each lies, and its label.
    pub fn ticks(&self, count: f64) -> impl Iterator<Item = (f64, String)> {
        let ticks = ticks(self.span, self.picture.problem.model.clock_unit(), count);
        ticks
            .into_iter()
            .map(|(time, label)| (self.share(time), label))
    }

    pub fn legend(&self) -> String {
        let model = &self.picture.problem.model;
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
        format!(
            "Timeline: a line is travel, a block is service, yellow is waiting, {others}and light grey is the shift."
        )
    }

    /// One salesman's marks, between two edges and round this height.
    pub fn row(&self, salesman: usize, [left, right]: [f64; 2], y: f64) -> String {
        let (problem, visits) = (self.picture.problem, &self.rows[salesman]);
        let (model, mut out) = (&problem.model, String::new());
        let x = |time: f64| left + (right - left) * self.share(time);
        let mut bar = |[begin, end]: [f64; 2], height: f64, fill: &str, title: &str| {
            let title = match title {
                "" => String::new(),
                title => format!("<title>{}</title>", markup(title)),
            };
            let (width, top) = ((x(end) - x(begin)).max(0.8), y - height / 2.0);
            let _ = write!(
                out,
                "\n<rect x=\"{:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height}\" fill=\"{fill}\">{title}</rect>",
                x(begin)
            );
        };
        bar(model.fleet[salesman].shift, ROW - 4.0, SHIFT_COLOUR, "");
        if let Some((first, last)) = visits.first().zip(visits.last()) {
            bar([first.arrival, last.departure], 2.0, colour(salesman), "");
        }
        let is_named = model.cities.len() <= MAX_NAMED_CITIES;
        for visit in visits
            .iter()
            .filter(|own| model.is_city[own.node] || own.activity != Activity::Stop)
        {
            let label = problem.instance().label(visit.node);
            let (what, fill) = match visit.activity {
                Activity::Stop => (label.to_owned(), colour(salesman)),
                Activity::Reload => (format!("reload at {label}"), RELOAD_COLOUR),
                Activity::Break => ("break".to_owned(), BREAK_COLOUR),
            };
            // A setup is drawn with its service, whichever side of the wait it is on.
            let begin = visit.start - visit.setup;
            let title = is_named.then(|| format!("{what} at {}", model.moment(visit.start)));
            if x(begin) - x(visit.arrival) > 0.2 {
                bar([visit.arrival, begin], 8.0, WAIT_COLOUR, "");
            }
            if is_named || x(visit.departure) - x(visit.start) > 0.8 {
                bar(
                    [begin, visit.departure],
                    12.0,
                    fill,
                    &title.unwrap_or_default(),
                );
            }
        }
        if let Some(now) = model.rules.replanned.as_ref().map(|own| own.now) {
            bar(
                [now, now],
                ROW,
                NOW_COLOUR,
                &format!("replanned at {}", model.moment(now)),
            );
        }
        out
    }

    /// Into the SVG picture. Returns the lower edge.
    pub fn draw(&self, out: &mut String, top: f64) -> f64 {
        let shown = self.rows.len().min(MAX_BARS);
        let bottom = top + ROW * (shown + 1) as f64;
        for (salesman, vehicle) in self.picture.problem.fleet().iter().enumerate().take(shown) {
            let (y, name) = (
                top + ROW * (salesman as f64 + 1.5),
                markup(&shortened(&vehicle.name, 22)),
            );
            *out += &self.row(salesman, [LEFT, RIGHT], y);
            let _ = write!(
                out,
                "\n<text x=\"{MARGIN}\" y=\"{:.1}\">{name}</text>",
                y + 4.0
            );
        }
        let _ = write!(
            out,
            "\n<text x=\"{MARGIN}\" y=\"{:.1}\" font-size=\"11\" fill=\"#555\">{}</text>",
            top + 12.0,
            self.legend()
        );
        for (share, label) in self.ticks(9.0) {
            let x = LEFT + (RIGHT - LEFT) * share;
            let _ = write!(
                out,
                "\n<path stroke=\"#888\" d=\"M{x:.1} {bottom:.1}v4\"/><text x=\"{x:.1}\" \
                 y=\"{:.1}\" text-anchor=\"middle\">{label}</text>",
                bottom + 17.0
            );
        }
        bottom + 1.4 * ROW
    }
}
