//! The course of a run, as CSV.

use crate::error::Result;
use crate::files::{FORMAT_VERSION, write_file};
use crate::outcome::Outcome;
use std::path::Path;

impl Outcome {
    /// Writes best, mean and diversity by generation as CSV, if the [`Solver`](crate::Solver) kept
    /// them.
    pub fn save_history(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut text =
            "generation,best,mean,diversity,seconds,format_version,evaluations\n".to_owned();
        for row in &self.history {
            let evaluations = row.evaluations.map(|count| count.to_string());
            text += &format!(
                "{},{},{},{:.6},{:.6},{FORMAT_VERSION},{}\n",
                row.generation,
                row.best,
                row.mean,
                row.diversity,
                row.seconds,
                evaluations.unwrap_or_default()
            );
        }
        write_file(path.as_ref(), text.as_bytes())
    }
}
