//! The course of a run, as CSV.

use crate::error::Result;
use crate::escape::to_csv;
use crate::files::{FORMAT_VERSION, write_file};
use crate::outcome::Outcome;
use std::path::Path;

impl Outcome {
    /// Writes best, mean and diversity by generation as CSV, if the [`Solver`](crate::Solver) kept
    /// them.
    pub fn save_history(&self, path: impl AsRef<Path>) -> Result<()> {
        let header = [
            "generation",
            "best",
            "mean",
            "diversity",
            "seconds",
            "format_version",
        ]
        .map(String::from);
        let rows = self.history.iter().map(|row| {
            let generation = row.generation.to_string();
            let version = FORMAT_VERSION.to_string();
            [
                generation,
                row.best.to_string(),
                row.mean.to_string(),
                format!("{:.6}", row.diversity),
                format!("{:.6}", row.seconds),
                version,
            ]
        });
        write_file(
            path.as_ref(),
            to_csv([header].into_iter().chain(rows)).as_bytes(),
        )
    }
}
