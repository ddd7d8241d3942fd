//! The trade-off as a curve, and as a page on which each point shows its routes.

use super::chart::{Chart, Series};
use super::numbers::readable;
use super::{ensure_plottable, page};
use crate::error::Result;
use crate::files::{extension, write_file};
use crate::front::{Axes, Front};
use crate::problem::Problem;
use std::fmt::Write;
use std::path::Path;

const SCRIPT: &str = include_str!("front.js");

impl Front {
    /// How the columns of [`Self::table`] are aligned.
    pub(crate) const SIDES: &str = "rrrrrl";

    /// A header, and a row for each point. It holds no text of the user's.
    pub(crate) fn table(&self) -> Vec<Vec<String>> {
        let (knee, [first, second]) = (self.knee(), self.axes.short_names());
        let row = |(index, point): (usize, &crate::outcome::Outcome)| {
            let [more, shorter] = self.trade(index);
            let figures = self.axes.figures(point.solution()).map(readable);
            let last = if index == knee { "knee" } else { "" };
            [
                &[(index + 1).to_string()][..],
                &figures,
                &[
                    format!("{shorter:.2}%"),
                    format!("{more:.2}%"),
                    last.to_owned(),
                ],
            ]
            .concat()
        };
        let header = [
            "point",
            first,
            second,
            "shorter by",
            &format!("more in {second}"),
            "",
        ]
        .map(String::from)
        .to_vec();
        [header]
            .into_iter()
            .chain(self.points.iter().enumerate().map(row))
            .collect()
    }

    /// The curve as an SVG picture.
    pub fn to_svg(&self, problem: &Problem) -> String {
        let points: Vec<[f64; 2]> = self
            .points
            .iter()
            .map(|point| self.axes.figures(point.solution()))
            .collect();
        let [first, second] = self.axes.short_names();
        let mark = |(index, point): (usize, &[f64; 2])| {
            (
                *point,
                format!(
                    "point {}: {first} {}, {second} {}",
                    index + 1,
                    readable(point[0]),
                    readable(point[1])
                ),
            )
        };
        let knee = Series {
            name: format!("the knee: {}", self.verdict()),
            marks: vec![mark((self.knee(), &points[self.knee()]))],
            ..Series::default()
        };
        // A total holds for any cap up to the next point.
        let steps = points
            .iter()
            .enumerate()
            .flat_map(|(index, point)| [[point[0], points[index.saturating_sub(1)][1]], *point]);
        let curve = Series {
            points: steps.collect(),
            marks: points.iter().enumerate().map(mark).collect(),
            ..Series::default()
        };
        let unit = problem.lengths().travel_unit();
        let title = match self.axes {
            Axes::Fairness => format!("Total ({unit})"),
            Axes::Money => "Cost".to_owned(),
            Axes::Priority { .. } => "Priority".to_owned(),
        };
        Chart {
            title: &title,
            x_label: &format!("{} ({unit})", self.axes.names()[0]),
            is_logarithmic: false,
            series: vec![curve, knee],
        }
        .render()
    }

    fn page(&self, problem: &Problem) -> Result<String> {
        let mut body = format!(
            r#"<p>The knee: {}.</p><main class="front" data-knee="{}"><aside>{}<p
class="hint">Click near a point, or a row, to see its routes; the arrow keys go on.</p><div
id="points">{}</div></aside><section><p><a id="save"
href="">Save this point as a result</a></p><div id="routes"></div></section></main>"#,
            self.verdict(),
            self.knee(),
            self.to_svg(problem),
            page::table(&self.table(), Self::SIDES)
        );
        for point in &self.points {
            let _ = write!(
                body,
                "\n<template data-result='{}'>{}</template>",
                point
                    .to_json(problem)?
                    .replace('&', "&amp;")
                    .replace('<', "&lt;")
                    .replace('\'', "&#39;"),
                point.to_svg(problem)?
            );
        }
        Ok(page::document(
            problem.instance().name(),
            &format!("{body}\n<script>\n{SCRIPT}</script>"),
        ))
    }

    /// Draws the curve as `.svg`, or the page as `.html`, by the file's extension.
    pub fn plot(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        ensure_plottable(path)?;
        write_file(
            path,
            if extension(path) == "svg" {
                self.to_svg(problem)
            } else {
                self.page(problem)?
            }
            .as_bytes(),
        )
    }
}
