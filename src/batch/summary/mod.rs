//! The summary of a batch: its runs, its groups of seeds, and its methods against each other.

mod compare;
mod curves;
mod groups;
mod runs;
mod statistics;
mod table;

pub(crate) use runs::{Listed, states_problem};

use super::folder::{Finished, Folder};
use crate::error::Result;
use crate::escape::{markup, printable};
use crate::files::make_folder;
use crate::files::write_file;
use crate::report::page;
use groups::{Group, gathered};
use itertools::Itertools;
use table::Table;

fn gap(value: f64, best_known: f64) -> f64 {
    100.0 * (value / best_known - 1.0)
}

/// Writes the summary from all results in the folder, whichever shard made them, and returns its
/// main tables for a terminal.
pub(crate) fn write(folder: &Folder, runs: &[Listed]) -> Result<String> {
    let _lock = folder.lock();
    let results: Vec<Option<Finished>> = runs.iter().map(|run| folder.finished(&run.id)).collect();
    runs::write(folder, runs, &results)?;

    let narrowed = |shared: Vec<String>, own: Vec<String>| {
        shared
            .into_iter()
            .filter(|setting| own.contains(setting))
            .collect()
    };
    let shared = runs
        .iter()
        .map(Listed::settings)
        .reduce(narrowed)
        .unwrap_or_default();
    let groups = Group::all(runs, &results, &shared);
    let questions = gathered(
        groups.iter().filter(|group| group.question().is_some()),
        |group| group.question(),
    );
    let mut note = if shared.is_empty() {
        String::new()
    } else {
        format!("All runs have {}. ", shared.join(" "))
    };
    let measures = groups.iter().map(Group::measure).unique();
    let measures = measures.filter(|measure| !measure.is_empty()).collect_vec();
    if let [only] = &measures[..] {
        note += &format!("A value is the {only}.");
    }

    let [ranks, overall, pairs] = compare::tables(&questions);
    let by_group = groups::table(&groups, &questions).without(if measures.len() > 1 {
        &[]
    } else {
        &["value"]
    });
    let tables = [&by_group, &ranks, &overall, &pairs];
    let charts: Vec<(String, String)> = questions
        .iter()
        .flat_map(|rivals| curves::charts(rivals))
        .collect();
    make_folder(&folder.file("tables"))?;
    make_folder(&folder.file("plots"))?;
    let write = |name: String, text: &str| write_file(&folder.file(&name), text.as_bytes());
    for table in tables {
        for (extension, text) in table.files() {
            write(format!("tables/{}.{extension}", table.name), &text)?;
        }
    }
    for (name, svg) in &charts {
        write(format!("plots/{name}"), svg)?;
    }

    let is_filled = |table: &&Table| !table.rows.is_empty();
    let mut body = format!("<p>{}</p>", markup(&note));
    body.extend(tables.into_iter().filter(is_filled).map(Table::html));
    body += "<h2>Best value so far: the median of the seeds, between their quartiles</h2>";
    body.extend(charts.into_iter().map(|(_, svg)| svg));
    write_file(
        &folder.file("summary.html"),
        page::document("Batch summary", &body).as_bytes(),
    )?;

    let duels = if overall.rows.is_empty() {
        &pairs
    } else {
        &overall
    };
    let more = [&ranks, duels]
        .into_iter()
        .filter(is_filled)
        .map(|table| format!("\n{}\n{}", table.title, table.plain()));
    Ok(format!(
        "{}{}\n{}",
        by_group.without(&["Q1", "Q3"]).plain(),
        printable(note.trim_end()),
        more.collect::<String>()
    ))
}
