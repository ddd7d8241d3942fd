//! A line chart as SVG.

use super::numbers::{grouped, readable};
use super::palette::{colour, stroke};
use super::svg::document;
use crate::escape::markup;
use crate::model::metric::bounding_box;
use std::fmt::Write;

const WIDTH: f64 = 640.0;
const LEFT: f64 = 84.0;
const RIGHT: f64 = WIDTH - 30.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = 270.0;
const MAX_LEGEND: usize = 10;

#[derive(Default)]
pub(crate) struct Series {
    /// Empty for a line with no entry in the legend.
    pub name: String,
    pub points: Vec<[f64; 2]>,
    /// The outline of an area behind the line.
    pub band: Vec<[f64; 2]>,
    /// Error bars, each from its lower end to its upper.
    pub bars: Vec<[[f64; 2]; 2]>,
    /// Points that get a dot, each with its tooltip.
    pub marks: Vec<([f64; 2], String)>,
}

pub(crate) struct Chart<'a> {
    pub title: &'a str,
    pub x_label: &'a str,
    pub is_logarithmic: bool,
    pub series: Vec<Series>,
}

/// A best value holds until the next, and the last until `end`. The first few, when far above the
/// rest, would flatten the curve, and are left out.
pub(crate) fn staircase(curve: &[[f64; 2]], end: f64) -> Vec<[f64; 2]> {
    let Some(&[last_time, last]) = curve.last() else {
        return Vec::new();
    };
    let end = end.max(last_time);
    let first = curve
        .iter()
        .position(|point| point[1] <= 1.25 * last || point[0] >= 0.05 * end)
        .unwrap_or(0);
    let ends = curve[first + 1..].iter().map(|point| point[0]).chain([end]);
    curve[first..]
        .iter()
        .zip(ends)
        .flat_map(|(&point, until)| [point, [until, point[1]]])
        .collect()
}

impl Chart<'_> {
    pub fn render(&self) -> String {
        let plain = |value: f64| {
            if self.is_logarithmic {
                value.max(1e-9).log10()
            } else {
                value
            }
        };
        let all = self
            .series
            .iter()
            .flat_map(|series| {
                series
                    .points
                    .iter()
                    .chain(&series.band)
                    .chain(series.bars.as_flattened())
            })
            .map(|point| point.map(plain));
        let (low, high) =
            bounding_box(all.filter(|point| point.iter().all(|part| part.is_finite())));
        let [across, up] = [0, 1].map(|axis| {
            ticks(
                if axis == 0
                    && !self.is_logarithmic
                    && self.series.iter().all(|series| series.marks.is_empty())
                {
                    0.0
                } else {
                    low[axis]
                },
                high[axis],
                self.is_logarithmic,
            )
        });
        let place = |ticks: &[(f64, String)], value: f64, from: f64, to: f64| {
            let ((low, _), (high, _)) = (&ticks[0], &ticks[ticks.len() - 1]);
            from + (value - low) / (high - low) * (to - from)
        };
        let x_of = |value| place(&across, value, LEFT, RIGHT);
        let y_of = |value| place(&up, value, BOTTOM, TOP);

        let title = markup(self.title);
        let mut out = format!(r#"<text x="12" y="20" font-size="14">{title}</text>"#);
        for (value, label) in &up {
            let y = y_of(*value);
            let _ = write!(
                out,
                r##"<path stroke="#e2e2e2" d="M{LEFT} {y:.1}H{RIGHT}"/><text x="{}" y="{:.1}"
text-anchor="end">{label}</text>"##,
                LEFT - 6.0,
                y + 4.0
            );
        }
        for (value, label) in &across {
            let x = x_of(*value);
            let _ = write!(
                out,
                r##"<path stroke="#888" d="M{x:.1} {BOTTOM}v4"/><text x="{x:.1}" y="{}"
text-anchor="middle">{label}</text>"##,
                BOTTOM + 17.0
            );
        }
        let mut y = BOTTOM + 34.0;
        let _ = write!(
            out,
            r#"<text x="{}" y="{y}" text-anchor="middle">{}</text>"#,
            (LEFT + RIGHT) / 2.0,
            markup(self.x_label)
        );
        for (index, series) in self.series.iter().enumerate() {
            let placed =
                |&[x, y]: &[f64; 2]| format!("{:.1},{:.1}", x_of(plain(x)), y_of(plain(y)));
            let points: Vec<String> = series.points.iter().map(placed).collect();
            if !series.band.is_empty() {
                let outline: Vec<String> = series.band.iter().map(placed).collect();
                let _ = write!(
                    out,
                    r#"<polygon fill="{}" fill-opacity="0.15" points="{}"/>"#,
                    colour(index),
                    outline.join(" ")
                );
            }
            let _ = write!(
                out,
                r#"<polyline {} stroke-width="1.8" points="{}"/>"#,
                stroke(index),
                points.join(" ")
            );
            for [low, high] in &series.bars {
                let _ = write!(
                    out,
                    r#"<path class="error" stroke="{0}" d="M{1}m-4 0h8M{1}L{2}m-4 0h8"/>"#,
                    colour(index),
                    placed(low),
                    placed(high)
                );
            }
            for point in points.iter().filter(|_| self.is_logarithmic) {
                let _ = write!(
                    out,
                    r#"<path stroke="{}" stroke-width="6" stroke-linecap="round" d="M{point}h0"/>"#,
                    colour(index)
                );
            }
            for (point, tip) in &series.marks {
                let _ = write!(
                    out,
                    r#"<circle class="mark" r="4" fill="{}"
transform="translate({})"><title>{}</title></circle>"#,
                    colour(index),
                    placed(point),
                    markup(tip)
                );
            }
            if !series.name.is_empty() && index < MAX_LEGEND {
                y += 17.0;
                let _ = write!(
                    out,
                    r#"<path {} stroke-width="2" d="M12 {}h24"/><text x="42" y="{y}">{}</text>"#,
                    stroke(index),
                    y - 4.0,
                    markup(&series.name)
                );
            }
        }
        document(WIDTH, y + 12.0, &title, &out)
    }
}

/// At least two round values that enclose a range, with their labels.
fn ticks(low: f64, high: f64, is_logarithmic: bool) -> Vec<(f64, String)> {
    let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
    let rough = (high - low)
        .max(high.abs() * 1e-4)
        .max(if high == 0.0 { 1.0 } else { 1e-300 })
        / 5.0;
    let power = 10f64.powf(rough.log10().floor());
    let step = if is_logarithmic {
        1.0
    } else {
        [1.0, 2.0, 5.0]
            .into_iter()
            .find(|factor| factor * power >= rough)
            .unwrap_or(10.0)
            * power
    };
    let first = (low / step).floor() as i64;
    let last = (high / step).ceil() as i64;
    let label = |value: f64| match is_logarithmic {
        true => readable(10f64.powi(value as i32)),
        false if !(1e-6..1e9).contains(&step) => format!("{value:.3e}"),
        false => grouped(value, (-step.log10().floor()).max(0.0) as usize),
    };
    (first..=last.max(first + 1))
        .map(|tick| (tick as f64 * step, label(tick as f64 * step)))
        .collect()
}
