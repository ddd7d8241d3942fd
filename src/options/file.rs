//! Options in TOML: a settings file, and the values that it shares with a job file.

use super::by_profile::with_paths;
use super::flag::{Arity, Flag, Topic};
use super::{FLAGS, Options, flag_named};
use crate::error::{Error, Result, bail, invalid};
use crate::escape::printable;
use crate::instance::input::{Input, Reading};
use crate::read::source::{Source, excerpt};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::Path;
use toml::{Spanned, Value};

pub(crate) const VERSION: i64 = 1;

pub(crate) type Section = BTreeMap<Spanned<String>, Value>;

/// The text of a TOML file, which knows the places in it.
pub(crate) struct Document<'a> {
    pub file: &'a str,
    pub text: &'a str,
    /// Where its paths begin.
    pub folder: &'a Path,
}

impl Document<'_> {
    pub fn place(&self, offset: usize) -> String {
        let before = self.text.bytes().take(offset);
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        format!("{}, line {line}", self.file)
    }

    pub fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(self.text).map_err(|error| {
            let place = self.place(error.span().map_or(0, |span| span.start));
            Error::input(error.message().trim()).within(place)
        })
    }

    /// One value as the command line would take it.
    pub fn text_of(&self, key: &str, value: &Value) -> Result<String> {
        Ok(match value {
            Value::String(path) if flag_named(key).is_some_and(Flag::is_path) => {
                with_paths(key, path, |own| {
                    Ok::<_, Error>(self.folder.join(own).to_string_lossy().into_owned())
                })?
            }
            Value::String(text) => text.clone(),
            Value::Datetime(time) => time.to_string(),
            Value::Integer(_) | Value::Float(_) | Value::Boolean(_) => value.to_string(),
            Value::Array(parts) if !parts.iter().any(Value::is_array) => {
                let texts = parts.iter().map(|part| self.text_of(key, part));
                texts.collect::<Result<Vec<_>>>()?.join(",")
            }
            _ => bail!("`{key}` cannot be a {}", value.type_str()),
        })
    }

    /// Sets one option of a settings file.
    fn put(&self, options: &mut Options, key: &str, value: &Value) -> Result<()> {
        match (key, value) {
            ("format_version", Value::Integer(VERSION)) => Ok(()),
            ("format_version", _) => bail!("this release does not know format_version {value}"),
            ("defaults", Value::Table(section)) => section
                .iter()
                .try_for_each(|(key, value)| self.put(options, key, value)),
            ("settings" | "instance" | "job", _) => {
                let help = "it holds the options of one run; `mtsp batch` takes a job file";
                Err(invalid!("a settings file cannot set `{key}`").with_help(help))
            }
            (_, Value::Array(items)) if items.is_empty() => Ok(()),
            _ => options.put(&key.replace('-', "_"), &self.text_of(key, value)?),
        }
    }
}

impl Options {
    /// Takes from the settings file, if one is named, each option that is not set. Its lists go
    /// before those that are set, so that the latter hold.
    pub(crate) fn apply_settings(&mut self) -> Result<()> {
        let Some(path) = &self.settings else {
            return Ok(());
        };
        let source = Source::read(path)?;
        let document = Document {
            file: &source.name,
            text: &source.text()?,
            folder: path.parent().unwrap_or(Path::new("")),
        };
        let mut stored = Self::new();
        let faults = document
            .parse::<Section>()?
            .into_iter()
            .filter_map(|(key, value)| {
                let fault = document.put(&mut stored, key.get_ref(), &value).err()?;
                Some(fault.within(document.place(key.span().start)))
            });
        Error::if_any(faults)?;
        for flag in FLAGS {
            match ((flag.text)(&stored), (flag.text)(self)) {
                (Some(_), None) => (flag.copy)(&stored, self),
                (Some(_), Some(given))
                    if (flag.arity)(self) == Arity::Many && flag.topic == Topic::Reading =>
                {
                    (flag.copy)(&stored, self);
                    flag.set(self, given.as_ref())?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// A settings file for this folder, with these options and the columns as they were read. The day
/// is left out, since the file is for other days too.
pub(crate) fn settings_text(options: &Options, tables: &[Input], folder: &Path) -> String {
    let mut text = format!("format_version = {VERSION}\n");
    let is_replaced =
        |name: &str| name.ends_with("column") || ["unit", "service_unit", "day"].contains(&name);
    for (flag, value) in options.pairs().filter(|pair| !is_replaced(pair.0.name)) {
        let value = match value.parse::<Value>() {
            _ if flag.is_path() => with_paths(flag.name, &value, |own| {
                Ok::<_, Error>(seen_from(folder, own))
            })
            .unwrap_or(value)
            .into(),
            // The flag's own text leaves out the server's path and its key.
            _ if flag.name == "roads" => continue,
            Ok(plain @ (Value::Integer(_) | Value::Float(_) | Value::Boolean(_)))
                if plain.to_string() == value =>
            {
                plain
            }
            _ => value.into(),
        };
        text += &format!("{} = {value}\n", flag.name);
    }
    let (mut columns, mut units) = (String::new(), String::new());
    for table in tables.iter().filter(|own| own.has_header) {
        let entry = |role: &str, value: &str| Value::from(format!("{}.{role}={value}", table.part));
        for reading in &table.readings {
            let Reading { header, values, .. } = reading;
            let values = values.iter().map(|own| excerpt(own)).join(" | ");
            let (mark, role) = reading
                .role
                .as_deref()
                .map_or(("# ", "note"), |role| ("", role));
            let entry_of_column = entry(role, header).to_string();
            let entry_of_column = match mark {
                "" => entry_of_column,
                _ => printable(&entry_of_column).to_string(),
            };
            columns += &format!("    {mark}{entry_of_column},  # {}\n", printable(&values));
            units.extend(
                reading
                    .unit
                    .map(|unit| format!("    {},\n", entry(role, unit))),
            );
        }
    }
    format!(
        "{text}\n# TABLE.ROLE=HEADER\ncolumn = [\n{columns}]\n\n# TABLE.ROLE=UNIT\nunit = [\n{units}]\n"
    )
}

/// The path from a folder on, if it lies within it, and otherwise the whole of it.
fn seen_from(folder: &Path, path: &Path) -> String {
    let whole = |path: &Path| std::path::absolute(Path::new(".").join(path)).unwrap_or_default();
    let (folder, path) = (whole(folder), whole(path));
    let seen = path.strip_prefix(folder).unwrap_or(&path);
    seen.to_string_lossy().into_owned()
}
