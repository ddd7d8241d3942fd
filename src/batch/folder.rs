//! The output folder of a batch. Several processes may write to it at once.

use crate::error::{Error, Result};
use crate::files::{ensure_writable, write_file};
use serde::Deserialize;
use std::fs;
use std::path::{Path, PathBuf};

/// What the summary needs of a result.
#[derive(Deserialize)]
pub(crate) struct Finished {
    pub objective: String,
    pub unit: String,
    pub value: f64,
    pub longest: f64,
    pub total: f64,
    pub lower_bound: f64,
    pub routes: Vec<serde::de::IgnoredAny>,
    pub run: Facts,
    #[serde(default)]
    pub convergence: Vec<[f64; 2]>,
}

#[derive(Deserialize)]
pub(crate) struct Facts {
    pub backend: String,
    pub threads: usize,
    pub generations: u64,
    pub seconds: f64,
    pub stopped_by: String,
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
                    Error::runtime(message)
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

    fn failure_note(&self, id: &str) -> PathBuf {
        self.0.join("failed").join(format!("{id}.txt"))
    }

    /// None if the result is missing or unreadable, and the run is still to do.
    pub fn finished(&self, id: &str) -> Option<Finished> {
        serde_json::from_slice(&fs::read(self.result(id)).ok()?).ok()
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
                return Err(Error::runtime(format!(
                    "cannot write {}: {error}",
                    self.result(id).display()
                )));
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
            error.message().as_bytes(),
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
