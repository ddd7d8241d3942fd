//! An option that is given once for each profile, as `NAME=VALUE`, or with no name for all others.

use super::flag::{Arity, AsText, Slot};
use super::rules::Rule;
use itertools::Itertools;
use std::ffi::OsStr;
use std::path::Path;

/// The one with no name comes first.
#[derive(Clone, Debug)]
pub(crate) struct ByProfile<T>(Vec<(String, T)>);

/// Reads each value by this rule.
pub(super) struct Named<R>(pub R);

impl<T> Default for ByProfile<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> ByProfile<T> {
    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|(_, value)| value)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_names(&self) -> bool {
        self.iter().any(|(name, _)| !name.is_empty())
    }

    /// In place of the one with that name.
    pub fn set(&mut self, name: &str, value: T) {
        self.0.retain(|own| own.0 != name);
        self.add(name.to_owned(), value);
    }

    fn add(&mut self, name: String, value: T) {
        self.0.push((name, value));
        self.0.sort_by_key(|own| !own.0.is_empty());
    }
}

/// Takes the name off `NAME=VALUE`.
fn named(text: &str) -> Option<(&str, &str)> {
    let is_word = |name: &str| {
        !name.is_empty()
            && name
                .chars()
                .all(|sign| sign.is_alphanumeric() || "_- ".contains(sign))
    };
    text.split_once('=').filter(|(name, _)| is_word(name))
}

/// The parts of `all.csv,bike=b.csv`. The name of a file that exists stays whole, as does a URL's query.
fn parts(text: &str) -> Vec<(&str, &str)> {
    if Path::new(text).exists() {
        return vec![("", text)];
    }
    let is_of_urls = text.contains("://");
    let begins_part = |&comma: &usize| {
        named(&text[comma + 1..]).is_some_and(|(_, value)| !is_of_urls || value.starts_with("http"))
    };
    let cuts = text.match_indices(',').map(|own| own.0).filter(begins_part);
    let (mut first, mut parts) = (0, Vec::new());
    for end in cuts.chain([text.len()]) {
        parts.push(named(&text[first..end]).unwrap_or(("", &text[first..end])));
        first = end + 1;
    }
    parts
}

fn joined<'a>(parts: impl Iterator<Item = (&'a str, String)>) -> String {
    let part = |(name, value): (&str, String)| {
        if name.is_empty() {
            value
        } else {
            format!("{name}={value}")
        }
    };
    parts.map(part).join(",")
}

/// The text of an option that names files, with each path changed.
pub(crate) fn with_paths<E>(
    option: &str,
    text: &str,
    mut change: impl FnMut(&Path) -> Result<String, E>,
) -> Result<String, E> {
    let parts = if option == "matrix" {
        parts(text)
    } else {
        vec![("", text)]
    };
    let changed = parts
        .into_iter()
        .map(|(name, path)| Ok((name, change(Path::new(path))?)));
    changed.process_results(|parts| joined(parts))
}

impl<T: AsText> AsText for ByProfile<T> {
    fn as_text(&self) -> String {
        joined(self.iter().map(|(name, value)| (name, value.as_text())))
    }
}

impl<T: AsText> Slot for ByProfile<T> {
    type Value = Self;

    fn arity(&self) -> Arity {
        Arity::Many
    }

    fn put(&mut self, more: Self) {
        more.0
            .into_iter()
            .for_each(|(name, value)| self.add(name, value));
    }

    fn values(&self) -> &[Self] {
        if self.is_empty() {
            &[]
        } else {
            std::slice::from_ref(self)
        }
    }
}

impl<T, R: Rule<T>> Rule<ByProfile<T>> for Named<R> {
    fn read(&self, text: &OsStr) -> Option<ByProfile<T>> {
        let Some(words) = text.to_str() else {
            return Some(ByProfile(vec![(String::new(), self.0.read(text)?)]));
        };
        let read = |(name, value): (&str, &str)| {
            Some((name.trim().to_owned(), self.0.read(value.as_ref())?))
        };
        parts(words)
            .into_iter()
            .map(read)
            .collect::<Option<_>>()
            .map(ByProfile)
    }

    fn allows(&self, all: &ByProfile<T>) -> bool {
        all.iter().map(|own| own.0).all_unique() && all.values().all(|own| self.0.allows(own))
    }

    fn expected(&self) -> String {
        format!("{}, once for each profile", self.0.expected())
    }
}
