//! The output folder of a batch. Several processes may write to it at once.

use crate::error::{Error, ErrorCode, Result, invalid};
use crate::files::{ensure_writable, write_file};
use serde::Deserialize;
use serde::de::IgnoredAny;
use std::fs;
use std::path::{Path, PathBuf};

/// What the summary needs of a result. A front stands for its knee, and a bound has no routes.
#[derive(Deserialize)]
pub(crate) struct Finished {
    pub objective: String,
    pub unit: String,
    value: Option<f64>,
    pub longest: Option<f64>,
    pub total: Option<f64>,
    pub lower_bound: f64,
    salesmen: Option<usize>,
    #[serde(default)]
    routes: Vec<IgnoredAny>,
    #[serde(default)]
    pub unserved: Vec<IgnoredAny>,
    pub run: Facts,
    #[serde(default)]
    pub convergence: Vec<[f64; 2]>,
    #[serde(default)]
    pub convergence_by_evaluations: Vec<[f64; 2]>,
}

#[derive(Deserialize)]
struct Front {
    knee: usize,
    points: Vec<Finished>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Facts {
    pub backend: String,
    pub threads: usize,
    pub generations: u64,
    pub seconds: Option<f64>,
    pub stopped_by: String,
    pub version: String,
    pub processor: String,
    pub device: String,
    pub device_index: Option<usize>,
    pub evaluations: Option<u64>,
    pub cpu_seconds: Option<f64>,
}

impl Finished {
    pub fn value(&self) -> f64 {
        self.value.unwrap_or(self.lower_bound)
    }

    pub fn salesmen(&self) -> usize {
        self.salesmen.unwrap_or(self.routes.len())
    }
}

pub(crate) struct Folder(PathBuf);

impl Folder {
    pub fn at(path: &Path) -> Self {
        Self(path.to_owned())
    }

    pub fn create(&self) -> Result<()> {
        for part in ["runs", "checkpoints", "failed"] {
            fs::create_dir_all(self.0.join(part)).map_err(|error| {
                let message = format!("cannot create {}: {error}", self.0.join(part).display());
                if error.kind() == std::io::ErrorKind::StorageFull {
                    Error::new(ErrorCode::Write, message)
                } else {
                    Error::input(message)
                }
            })?;
        }
        ensure_writable(&self.result("any"))
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    fn result(&self, id: &str) -> PathBuf {
        self.0.join("runs").join(format!("{id}.json"))
    }

    pub fn checkpoint(&self, id: &str) -> PathBuf {
        self.0.join("checkpoints").join(format!("{id}.ckpt"))
    }

    pub fn history(&self, id: &str) -> PathBuf {
        self.0.join("history").join(format!("{id}.csv"))
    }

    fn failure_note(&self, id: &str) -> PathBuf {
        self.0.join("failed").join(format!("{id}.txt"))
    }

    /// None if the result is missing or unreadable, and the run is still to do.
    pub fn finished(&self, id: &str) -> Option<Finished> {
        let bytes = fs::read(self.result(id)).ok()?;
        let knee = |front: Front| front.points.into_iter().nth(front.knee);
        serde_json::from_slice(&bytes)
            .ok()
            .or_else(|| knee(serde_json::from_slice(&bytes).ok()?))
    }

    pub fn failure(&self, id: &str) -> Option<String> {
        fs::read_to_string(self.failure_note(id)).ok()
    }

    pub fn store(&self, id: &str, json: &str) -> Result<()> {
        // The temporary file lies outside `runs`, so that a kill leaves nothing but results there.
        let staged = self.0.join("checkpoints").join(format!("{id}.json"));
        write_file(&staged, json.as_bytes())?;
        match fs::rename(&staged, self.result(id)) {
            Err(error) if self.finished(id).is_none() => {
                let error = invalid!("cannot write {}: {error}", self.result(id).display());
                return Err(error.with_code(ErrorCode::Write));
            }
            _ => {}
        }
        // These are usually absent, and harmless if they stay.
        [self.checkpoint(id), self.failure_note(id)]
            .into_iter()
            .for_each(|path| drop(fs::remove_file(path)));
        Ok(())
    }

    pub fn note_failure(&self, id: &str, error: &Error) {
        // The failure is reported on the terminal in any case.
        drop(write_file(
            &self.failure_note(id),
            error.lines().0.join("; ").as_bytes(),
        ));
    }

    /// Keeps other shards from writing the summary until the file is dropped. Where the file
    /// system has no locks, the last shard to write wins.
    pub fn lock(&self) -> Option<fs::File> {
        fs::File::create(self.0.join(".lock"))
            .ok()
            .filter(|file| file.lock().is_ok())
    }
}
