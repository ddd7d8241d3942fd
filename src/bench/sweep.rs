//! The benchmark's speeds as charts, against each thing that it has varied.

use super::Row;
use super::report::label;
use crate::error::counted;
use crate::report::chart::{Chart, Series};
use crate::report::numbers::grouped;
use itertools::Itertools;

#[derive(Clone, Copy, PartialEq)]
enum Axis {
    Population,
    Cities,
    Threads,
}

impl Axis {
    fn name(self) -> &'static str {
        match self {
            Self::Population => "population",
            Self::Cities => "cities",
            Self::Threads => "threads",
        }
    }

    fn of(self, row: &Row) -> usize {
        match self {
            Self::Population => row.population,
            Self::Cities => row.cities,
            Self::Threads => row.threads,
        }
    }

    fn in_words(self, row: &Row) -> String {
        match self {
            Self::Population => format!("population {}", grouped(row.population as f64, 0)),
            Self::Cities => row.instance.clone(),
            Self::Threads => counted(row.threads, "thread", "threads"),
        }
    }
}

/// A chart for each axis that has several values. It holds the others at their largest.
pub(crate) fn charts(rows: &[Row]) -> Vec<String> {
    let on_cpu = || rows.iter().filter(|row| row.backend == "cpu");
    let all = [Axis::Population, Axis::Cities, Axis::Threads];
    let is_varied = |axis: &Axis| !on_cpu().map(|row| axis.of(row)).all_equal();
    let varied = all
        .into_iter()
        .filter(is_varied)
        .pad_using(1, |_| Axis::Population);
    let chart = |axis: Axis| {
        let held = all.into_iter().filter(|&other| other != axis).collect_vec();
        let key = |row: &Row| held.iter().map(|other| other.of(row)).collect_vec();
        // Large instances may lack the largest populations, so the fullest line counts first.
        let fullness = on_cpu().counts_by(key);
        let model = on_cpu().max_by_key(|row| (fullness[&key(row)], key(row)))?;
        let is_shown = |row: &&Row| {
            held.iter().all(|&other| match other {
                Axis::Threads if row.backend == "reference" => true,
                Axis::Cities => row.instance == model.instance,
                _ => other.of(row) == other.of(model),
            })
        };
        let shown = rows
            .iter()
            .filter(is_shown)
            .sorted_by_key(|row| axis.of(row))
            .collect_vec();
        let line = |first: &&Row| {
            series(
                axis,
                &shown
                    .iter()
                    .copied()
                    .filter(|row| label(row) == label(first))
                    .collect_vec(),
            )
        };
        let setting = held.iter().map(|other| other.in_words(model)).join(", ");
        let chart = Chart {
            title: &format!("{setting}: million edges scored a second"),
            x_label: &format!(
                "{}; a bar runs from the slowest repeat to the fastest",
                axis.name()
            ),
            is_logarithmic: axis != Axis::Threads,
            series: shown.iter().unique_by(|row| label(row)).map(line).collect(),
        };
        Some(chart.render())
    };
    varied.filter_map(chart).collect()
}

fn series(axis: Axis, rows: &[&Row]) -> Series {
    let at = |row: &Row, speed: f64| [axis.of(row) as f64, speed / 1e6];
    let bar = |row: &&Row| {
        [row.slowest_edges_per_second, row.fastest_edges_per_second].map(|speed| at(row, speed))
    };
    let kind = if rows[0].software {
        ", a software adapter and no GPU"
    } else {
        ""
    };
    Series {
        name: format!("{}: {}{kind}", rows[0].backend, rows[0].device),
        points: rows
            .iter()
            .map(|row| at(row, row.edges_per_second))
            .collect(),
        bars: rows.iter().map(bar).collect(),
        ..Series::default()
    }
}
