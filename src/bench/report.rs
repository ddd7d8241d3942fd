//! The benchmark's rows as a table, in words and as CSV.

use super::{Ceiling, Row, overtakes_at};
use crate::escape::{cell, printable, to_csv};
use crate::evaluate::Adapter;
use crate::files::FORMAT_VERSION;
use crate::report::numbers::{aligned, grouped};
use serde_json::Value;

pub(super) fn label(row: &Row) -> String {
    match row.device_index {
        Some(index) if row.software => format!("gpu {index} (software)"),
        Some(index) => format!("gpu {index}"),
        None => row.backend.to_owned(),
    }
}

pub(crate) fn table(rows: &[Row]) -> String {
    let header = [
        "population",
        "back end",
        "threads",
        "M edges/s",
        "spread",
        "chromosomes/s",
        "upload ms",
        "dispatch ms",
        "readback ms",
        "generation ms",
    ];
    let lines = rows.iter().map(|row| {
        let stages = row.stages.map_or([None; 3], |stages| {
            [
                stages.upload_seconds,
                stages.dispatch_seconds,
                stages.readback_seconds,
            ]
            .map(Some)
        });
        let times = stages
            .into_iter()
            .chain([row.generation_seconds])
            .map(|seconds| seconds.map_or(String::new(), |seconds| grouped(seconds * 1e3, 2)));
        let speeds = [
            grouped(row.edges_per_second / 1e6, 1),
            format!("{:.0}%", 100.0 * row.spread),
            grouped(row.chromosomes_per_second, 0),
        ];
        [
            grouped(row.population as f64, 0),
            label(row),
            row.threads.to_string(),
        ]
        .into_iter()
        .chain(speeds)
        .chain(times)
        .collect()
    });
    aligned(
        &[header.map(String::from).to_vec()]
            .into_iter()
            .chain(lines)
            .collect::<Vec<_>>(),
        "rlrrrrrrrr",
    )
}

pub(crate) fn ceilings(ceilings: &[Ceiling]) -> String {
    if ceilings.is_empty() {
        return String::new();
    }
    let header = [
        "instance",
        "population",
        "threads",
        "host's own generation ms",
        "most speed-up over the CPU",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    rows.extend(ceilings.iter().map(|ceiling| {
        vec![
            printable(&ceiling.instance).into_owned(),
            grouped(ceiling.population as f64, 0),
            ceiling.threads.to_string(),
            grouped(ceiling.host_seconds * 1e3, 2),
            format!("{:.2}", ceiling.most_speedup),
        ]
    }));
    format!(
        "\nThe ceiling that any GPU could reach on this host, if it took no time. \
         It is no GPU's speed.\n\n{}",
        aligned(&rows, "lrrrr")
    )
}

pub(crate) fn verdicts(rows: &[Row], adapters: &[(usize, Adapter)]) -> String {
    let mut text = "Speeds include the transfers. A generation is one of `adaptive`, with \
         selection and breeding.\n"
        .to_owned();
    text.extend(
        rows.iter()
            .find(|row| row.backend == "cpu")
            .map(|row| format!("cpu is {}.\n", row.device)),
    );
    for (index, adapter) in adapters {
        let verdict = match overtakes_at(rows, *index) {
            Some(size) => format!(
                "It overtakes the CPU at a population of {}.",
                grouped(size as f64, 0)
            ),
            None => "It does not overtake the CPU at these sizes.".to_owned(),
        };
        let kind = if adapter.is_software() {
            ", a software adapter: its speed says nothing of a GPU's"
        } else {
            ""
        };
        text += &format!("gpu {index} is {}{kind}. {verdict}\n", adapter.name());
    }
    text + if adapters.is_empty() {
        "No GPU adapter was found.\n"
    } else {
        ""
    }
}

pub(crate) fn csv(rows: &[Row]) -> String {
    const COLUMNS: [&str; 17] = [
        "instance",
        "cities",
        "population",
        "threads",
        "backend",
        "device",
        "device_index",
        "software",
        "edges_per_second",
        "slowest_edges_per_second",
        "fastest_edges_per_second",
        "chromosomes_per_second",
        "spread",
        "upload_seconds",
        "dispatch_seconds",
        "readback_seconds",
        "generation_seconds",
    ];
    let line = |row: &Row| {
        let fields = serde_json::to_value(row).unwrap_or_default();
        let cells = COLUMNS.map(|name| match &fields[name] {
            Value::Null => String::new(),
            Value::String(text) => cell(text).into_owned(),
            other => other.to_string(),
        });
        [&cells[..], &[FORMAT_VERSION.to_string()]].concat()
    };
    let header = COLUMNS
        .iter()
        .chain(&["format_version"])
        .map(|&name| name.to_owned())
        .collect();
    to_csv([header].into_iter().chain(rows.iter().map(line)))
}
