//! The summary of a batch: a row for each run, and a row for each group of seeds.

use super::folder::{Finished, Folder};
use super::plan::PlannedRun;
use crate::error::Result;
use crate::escape::{cell, markup, to_csv};
use crate::files::{FORMAT_VERSION, write_file};
use crate::report::chart::{Chart, Series, staircase};
use crate::report::numbers::{aligned, grouped, readable};
use crate::report::page;
use std::collections::HashMap;

const RUN_COLUMNS: [&str; 22] = [
    "id",
    "instance",
    "salesmen",
    "objective",
    "method",
    "seed",
    "status",
    "value",
    "longest",
    "total",
    "lower_bound",
    "best_known",
    "gap_percent",
    "seconds",
    "generations",
    "backend",
    "threads",
    "stopped_by",
    "settings",
    "file",
    "error",
    "format_version",
];
const GROUP_COLUMNS: [&str; 10] = [
    "instance",
    "settings",
    "runs",
    "best",
    "mean",
    "deviation",
    "seconds",
    "best known",
    "best gap %",
    "mean gap %",
];
/// More curves than this in one chart tell nothing more.
const MAX_CURVES: usize = 10;

type Entry<'a> = (&'a PlannedRun, Option<Finished>);

fn gap(value: f64, best_known: f64) -> f64 {
    100.0 * (value / best_known - 1.0)
}

/// Writes `summary.csv` and `summary.html` from all results in the folder, whichever shard made
/// them, and returns the table of the groups.
pub(crate) fn write(folder: &Folder, runs: &[PlannedRun]) -> Result<String> {
    let _lock = folder.lock();
    let entries: Vec<Entry<'_>> = runs
        .iter()
        .map(|run| (run, folder.finished(&run.id)))
        .collect();
    let rows = entries.iter().map(|entry| run_row(folder, entry));
    write_file(
        &folder.file("summary.csv"),
        to_csv([RUN_COLUMNS.map(String::from)].into_iter().chain(rows)).as_bytes(),
    )?;

    let groups = groups_of(&entries);
    let shared = shared_settings(runs);
    let columns = if runs.iter().any(|run| run.best_known.is_some()) {
        GROUP_COLUMNS.len()
    } else {
        GROUP_COLUMNS.len() - 3
    };
    let mut table = vec![GROUP_COLUMNS.map(String::from).to_vec()];
    table.extend(groups.iter().map(|group| group_row(group, &shared)));
    table
        .iter_mut()
        .for_each(|row| row.resize(columns, String::new()));
    let mut note = if shared.is_empty() {
        String::new()
    } else {
        format!("All runs have {}. ", shared.join(" "))
    };
    let mut sides = "llrrrrrrrr".to_owned();
    let measures: Vec<String> = groups.iter().map(|group| measure_of(group)).collect();
    let mut known = measures.iter().filter(|measure| !measure.is_empty());
    match known.next() {
        Some(first) if known.all(|other| other == first) => {
            note += &format!("A value is the {first}.")
        }
        Some(_) => {
            let cells = ["value".to_owned()]
                .into_iter()
                .chain(measures.iter().cloned());
            table
                .iter_mut()
                .zip(cells)
                .for_each(|(row, cell)| row.insert(2, cell));
            sides.insert(2, 'l');
        }
        None => {}
    }
    write_file(
        &folder.file("summary.html"),
        html(&note, &table, &groups).as_bytes(),
    )?;
    Ok(aligned(&table, &sides) + &aligned(&[vec![note]], "l"))
}

fn run_row(folder: &Folder, (run, finished): &Entry<'_>) -> [String; RUN_COLUMNS.len()] {
    let failure = finished
        .is_none()
        .then(|| folder.failure(&run.id))
        .flatten();
    let of = |field: &dyn Fn(&Finished) -> String| finished.as_ref().map(field).unwrap_or_default();
    let text = |text: &str| cell(text).into_owned();
    [
        run.id.clone(),
        text(&run.name()),
        of(&|result| result.routes.len().to_string()),
        of(&|result| text(&result.objective)),
        run.options.chosen_method().to_string(),
        run.options.chosen_seed().to_string(),
        if finished.is_some() {
            "done"
        } else if failure.is_some() {
            "failed"
        } else {
            "pending"
        }
        .to_owned(),
        of(&|result| result.value.to_string()),
        of(&|result| result.longest.to_string()),
        of(&|result| result.total.to_string()),
        of(&|result| result.lower_bound.to_string()),
        run.best_known
            .map(|best| best.to_string())
            .unwrap_or_default(),
        of(&|result| {
            run.best_known
                .map(|best| format!("{:.4}", gap(result.value, best)))
                .unwrap_or_default()
        }),
        of(&|result| format!("{:.3}", result.run.seconds)),
        of(&|result| result.run.generations.to_string()),
        of(&|result| text(&result.run.backend)),
        of(&|result| result.run.threads.to_string()),
        of(&|result| text(&result.run.stopped_by)),
        text(&run.settings().join(" ")),
        text(&run.instance.to_string_lossy()),
        text(failure.as_deref().unwrap_or_default()),
        FORMAT_VERSION.to_string(),
    ]
}

fn groups_of<'a>(entries: &'a [Entry<'a>]) -> Vec<Vec<&'a Entry<'a>>> {
    let mut places = HashMap::new();
    let mut groups = Vec::<Vec<_>>::new();
    for entry in entries {
        let place = *places.entry(&entry.0.group).or_insert(groups.len());
        groups.resize(groups.len().max(place + 1), Vec::new());
        groups[place].push(entry);
    }
    groups
}

/// What a group's values are, such as "longest route in km". Empty while none of its runs is done.
fn measure_of(group: &[&Entry<'_>]) -> String {
    let Some(result) = group.iter().find_map(|entry| entry.1.as_ref()) else {
        return String::new();
    };
    let figure = if result.objective == "minsum" {
        "total"
    } else {
        "longest route"
    };
    if result.unit == "units" {
        figure.to_owned()
    } else {
        format!("{figure} in {}", result.unit)
    }
}

fn shared_settings(runs: &[PlannedRun]) -> Vec<String> {
    let narrowed = |shared: Vec<String>, own: Vec<String>| {
        shared
            .into_iter()
            .filter(|setting| own.contains(setting))
            .collect()
    };
    runs.iter()
        .map(PlannedRun::settings)
        .reduce(narrowed)
        .unwrap_or_default()
}

fn group_row(group: &[&Entry<'_>], shared: &[String]) -> Vec<String> {
    let run = group[0].0;
    let results = group
        .iter()
        .filter_map(|entry| entry.1.as_ref())
        .collect::<Vec<_>>();
    let settings: Vec<String> = run
        .settings()
        .into_iter()
        .filter(|setting| !shared.contains(setting))
        .collect();
    let done = if results.len() == group.len() {
        group.len().to_string()
    } else {
        format!("{} of {}", results.len(), group.len())
    };
    let mut row = vec![run.name(), settings.join(" "), done];
    if let Some(best) = results.iter().map(|result| result.value).reduce(f64::min) {
        let mean_of = |field: &dyn Fn(&Finished) -> f64| {
            results.iter().map(|result| field(result)).sum::<f64>() / results.len() as f64
        };
        let mean = best + mean_of(&|result| result.value - best);
        // The sample's standard deviation.
        let variance = mean_of(&|result| (result.value - mean).powi(2)) * results.len() as f64
            / (results.len() - 1).max(1) as f64;
        let deviation = if variance.sqrt() > 1e-12 * mean {
            variance.sqrt()
        } else {
            0.0
        };
        row.extend([
            readable(best),
            readable(mean),
            readable(deviation),
            grouped(mean_of(&|result| result.run.seconds), 2),
        ]);
        row.extend(run.best_known.into_iter().flat_map(|known| {
            [
                readable(known),
                format!("{:+.3}", gap(best, known)),
                format!("{:+.3}", gap(mean, known)),
            ]
        }));
    }
    row
}

fn html(note: &str, table: &[Vec<String>], groups: &[Vec<&Entry<'_>>]) -> String {
    let line = |row: &[String], tag: &str| {
        format!(
            "<tr>{}</tr>\n",
            row.iter()
                .map(|cell| format!("<{tag}>{}</{tag}>", markup(cell)))
                .collect::<String>()
        )
    };
    let mut body = format!("<p>{}</p><table>{}", markup(note), line(&table[0], "th"));
    body.extend(table[1..].iter().map(|row| line(row, "td")));
    body += "</table><h2>Best value so far, with a curve for each seed</h2>";
    for (group, row) in groups.iter().zip(&table[1..]) {
        let curve = |(_, result): &&Entry<'_>| {
            result
                .as_ref()
                .map(|result| staircase(&result.convergence, result.run.seconds))
        };
        let series: Vec<Series> = group
            .iter()
            .filter_map(curve)
            .take(MAX_CURVES)
            .map(|points| Series {
                name: String::new(),
                points,
                ..Series::default()
            })
            .collect();
        if !series.is_empty() {
            let title = format!("{}: {}", row[..2].join(" ").trim_end(), measure_of(group));
            body += &Chart {
                title: &title,
                x_label: "seconds",
                is_logarithmic: false,
                series,
            }
            .render();
        }
    }
    page::document("Batch summary", &body)
}
