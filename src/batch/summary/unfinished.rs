//! The runs that have no result: those that failed, and those that nobody has made.

use super::runs::Listed;
use super::table::{Cell, Table};
use crate::batch::folder::{Finished, Folder};
use crate::error::counted;

/// A page lists no more of either kind.
const MOST_LISTED: usize = 200;

/// The failed and the missing. The note of each says how many they are.
pub(super) fn tables(folder: &Folder, runs: &[Listed], results: &[Option<Finished>]) -> [Table; 2] {
    let unfinished = runs
        .iter()
        .zip(results)
        .filter(|(_, result)| result.is_none());
    let (failed, missing): (Vec<_>, Vec<_>) = unfinished
        .map(|(run, _)| (run, folder.failure(&run.id)))
        .partition(|(_, failure)| failure.is_some());
    let table = |name, title, runs: &[(&Listed, Option<String>)], note: String| {
        let row = |(run, failure): &(&Listed, Option<String>)| {
            let texts = [
                &run.id,
                &run.instance,
                &run.seed.to_string(),
                &run.settings().join(" "),
            ];
            texts.into_iter().chain(failure).map(Cell::text).collect()
        };
        Table {
            name,
            title,
            header: vec!["id", "instance", "seed", "settings", "error"],
            rows: runs.iter().take(MOST_LISTED).map(row).collect(),
            notes: vec![note],
        }
    };
    let of_all = |count: usize| format!("{count} of {}", counted(runs.len(), "run", "runs"));
    let failures = format!(
        "{} failed. The figures leave them out, which may flatter their method; summary.csv lists them all.",
        of_all(failed.len())
    );
    let gaps = format!(
        "{} have no result yet; summary.csv lists them as pending. If no other shard is at work, the same command without shards makes them.",
        of_all(missing.len())
    );
    [
        table("failed", "Failed runs", &failed, failures),
        table("missing", "Missing runs", &missing, gaps).without(&["error"]),
    ]
}
