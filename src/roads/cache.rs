//! Replies on disk, in a folder for each server and profile.
//!
//! Format 1: a file for each reply, with two lines of JSON. The first has the version and the
//! places that were asked for, so that the second is read only if it is of use. It may also have a
//! digest of the second.

use crate::error::{Result, invalid};
use crate::files::make_folder;
use crate::files::{FORMAT_VERSION, write_file};
use crate::instance::roads::Coordinate;
use crate::instance::server::Server;
use itertools::Itertools;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::fs::DirEntry;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Question {
    format_version: u64,
    pub from: Vec<Coordinate>,
    pub to: Vec<Coordinate>,
}

#[derive(Serialize, Deserialize)]
struct Head<Q> {
    #[serde(flatten)]
    question: Q,
    digest: Option<String>,
}

impl Question {
    pub fn new(from: Vec<Coordinate>, to: Vec<Coordinate>) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            from,
            to,
        }
    }
}

pub(super) struct Cache {
    /// None if nothing is to be kept.
    folder: Option<PathBuf>,
}

fn hash(text: &str) -> String {
    format!("{:02x}", Sha256::digest(text)[..10].iter().format(""))
}

impl Cache {
    pub fn new(server: &Server, identity: &str) -> Result<Self> {
        if server.skips_cache {
            return Ok(Self { folder: None });
        }
        let usual = || Some(dirs::cache_dir()?.join("mtsp").join("roads"));
        let root = server.cache.clone().or_else(usual).ok_or_else(|| {
            invalid!("this user has no folder for caches").with_help("name one with --roads-cache")
        })?;
        Ok(Self {
            folder: Some(root.join(hash(identity))),
        })
    }

    /// The replies of one service, newest first, each with a function that reads its answer. A
    /// file that is damaged counts as none.
    pub fn replies<T: DeserializeOwned>(
        &self,
        service: &str,
    ) -> impl Iterator<Item = (Question, impl FnOnce() -> Option<T>)> {
        let entries = self.folder.iter().flat_map(std::fs::read_dir).flatten();
        let is_own = |entry: &DirEntry| entry.file_name().to_string_lossy().starts_with(service);
        let written = |entry: &DirEntry| entry.metadata().and_then(|about| about.modified()).ok();
        let own = entries.flatten().filter(is_own);
        let files = own.map(|entry| (written(&entry), entry.path())).sorted();
        files.rev().filter_map(|(_, path)| {
            let mut lines = BufReader::new(std::fs::File::open(&path).ok()?).lines();
            let Head { question, digest } = serde_json::from_str(&lines.next()?.ok()?).ok()?;
            let answer = move || {
                let text = lines.next()?.ok()?;
                let is_whole = digest.is_none_or(|digest| digest == hash(&text));
                serde_json::from_str(&text).ok().filter(|_| is_whole)
            };
            let is_as_asked = Some(path) == self.path(service, &question);
            (is_as_asked && question.format_version == FORMAT_VERSION).then_some((question, answer))
        })
    }

    fn path(&self, service: &str, question: &Question) -> Option<PathBuf> {
        let question = serde_json::to_string(question).unwrap_or_default();
        Some(
            self.folder
                .as_ref()?
                .join(format!("{service}-{}.jsonl", hash(&question))),
        )
    }

    pub fn forget(&self, service: &str, question: &Question) {
        // What cannot be removed is found to be stale again.
        let _ = self.path(service, question).map(std::fs::remove_file);
    }

    /// A failure is only a warning, since the run can go on.
    pub fn store(
        &self,
        service: &str,
        question: &Question,
        answer: &impl Serialize,
    ) -> Option<String> {
        let (folder, path) = self.folder.as_ref().zip(self.path(service, question))?;
        let answer = serde_json::to_string(answer).unwrap_or_default();
        let digest = Some(hash(&answer));
        let head = serde_json::to_string(&Head { question, digest }).unwrap_or_default();
        let text = format!("{head}\n{answer}\n");
        let written = make_folder(folder).and_then(|()| write_file(&path, text.as_bytes()));
        let cause = written.err()?.message().to_owned();
        Some(format!(
            "the roads are not cached: {cause}; --roads-cache names another folder"
        ))
    }
}
