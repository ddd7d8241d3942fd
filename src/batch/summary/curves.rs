//! The convergence of several methods on one problem, in one chart.

use super::groups::Group;
use super::statistics::quartiles;
use crate::batch::folder::Finished;
use crate::report::chart::{Chart, Series, staircase};

const MOMENTS: usize = 120;
/// More curves than this in one chart tell nothing more.
const MOST_CURVES: usize = 10;

/// What the best value so far is drawn against.
#[derive(Clone, Copy)]
pub(super) enum Axis {
    Seconds,
    Evaluations,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::Seconds, Self::Evaluations];

    pub fn name(self) -> &'static str {
        match self {
            Self::Seconds => "seconds",
            Self::Evaluations => "evaluations",
        }
    }

    /// A run's gains, and where it ended.
    pub fn curve(self, result: &Finished) -> (&[[f64; 2]], f64) {
        match self {
            Self::Seconds => (&result.convergence, result.run.seconds.unwrap_or(0.0)),
            Self::Evaluations => (
                &result.convergence_by_evaluations,
                result.run.evaluations.unwrap_or(0) as f64,
            ),
        }
    }
}

/// Letters and digits alone, for the name of a file.
pub(super) fn file_name(text: &str) -> String {
    let plain = |sign: char| {
        if sign.is_ascii_alphanumeric() {
            sign
        } else {
            '-'
        }
    };
    let name: String = text.chars().map(plain).take(60).collect();
    name.trim_start_matches('-').to_owned()
}

/// The median of the seeds' best values so far, in a band from the first quartile to the third.
fn series(group: &Group<'_>, axis: Axis) -> Series {
    let curves: Vec<Vec<[f64; 2]>> = group
        .results
        .iter()
        .map(|(_, result)| axis.curve(result))
        .map(|(curve, end)| staircase(curve, end))
        .filter(|curve| !curve.is_empty())
        .collect();
    let latest = |point: fn(&[[f64; 2]]) -> [f64; 2]| {
        curves
            .iter()
            .map(|curve| point(curve)[0])
            .fold(0.0, f64::max)
    };
    let (begin, end) = (
        latest(|curve| curve[0]),
        latest(|curve| curve[curve.len() - 1]),
    );
    let at = |moment: usize| {
        // The moments lie closer at the start, where the values change most.
        let time = begin + (end - begin) * (moment as f64 / MOMENTS as f64).powi(2);
        let values = curves
            .iter()
            .map(|curve| curve[curve.partition_point(|point| point[0] <= time) - 1][1]);
        Some(quartiles(values)?.map(|value| [time, value]))
    };
    let moments: Vec<[[f64; 2]; 3]> = (0..=MOMENTS).filter_map(at).collect();
    Series {
        name: group.method_name.clone(),
        points: moments.iter().map(|moment| moment[1]).collect(),
        band: moments
            .iter()
            .map(|moment| moment[0])
            .chain(moments.iter().rev().map(|moment| moment[2]))
            .collect(),
        ..Series::default()
    }
}

/// Each chart as SVG, with a name for its file.
pub(super) fn charts(rivals: &[&Group<'_>], axis: Axis) -> Vec<(String, String)> {
    let chart = |groups: &[&Group<'_>]| {
        let (first, series) = (
            groups[0],
            Vec::from_iter(groups.iter().map(|group| series(group, axis))),
        );
        let title = format!("{}: {}", first.problem_name(), first.measure());
        let has_points = series.iter().any(|series| !series.points.is_empty());
        has_points.then(|| {
            (
                format!(
                    "{}-{:.6}.svg",
                    file_name(&first.problem_name()),
                    first.run.id
                ),
                Chart {
                    title: &title,
                    x_label: axis.name(),
                    is_logarithmic: false,
                    series,
                }
                .render(),
            )
        })
    };
    rivals.chunks(MOST_CURVES).filter_map(chart).collect()
}
