//! Reads a job file, format 1, and spreads each job's lists into a grid.

use crate::choice::choice;
use crate::error::{Result, bail, invalid};
use crate::options::file::{Document, Section, VERSION};
use crate::options::flag::Arity;
use crate::options::rules::{Rule, Word};
use crate::options::{Options, flag_named, unknown_option};
use crate::read::source::Source;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use toml::{Spanned, Value};

const MAX_RUNS: usize = 1_000_000;
const OWN_KEYS: [&str; 5] = ["instance", "best_known", "command", "label", "history"];
/// The flags of `solve` whose work the output folder does.
const OUTPUT_KEYS: [&str; 5] = ["output", "plot", "checkpoint", "json", "quiet"];
/// The content of these files is part of a run's id.
pub(super) const PATH_KEYS: [&str; 6] = [
    "fleet",
    "priorities",
    "initial",
    "matrix",
    "depots",
    "sites",
];
const PAIR_KEYS: [&str; 2] = ["weights", "tolerance"];

#[derive(Deserialize)]
struct JobFile {
    format_version: Option<i64>,
    baseline: Option<String>,
    #[serde(default)]
    defaults: Section,
    #[serde(default)]
    job: Vec<Spanned<Section>>,
}

choice! {
    /// The subcommand that a job stands for.
    Task { Solve = "solve", Bound = "bound", Front = "front", }
}

/// One point of a job's grid.
pub(super) struct Entry {
    /// The file and the line of its job.
    pub place: String,
    pub instance: PathBuf,
    /// A number, or the path of a table.
    pub best_known: Option<String>,
    pub task: Task,
    pub label: Option<String>,
    pub keeps_history: bool,
    pub pairs: Vec<(String, String)>,
}

/// The entries, and the name of the baseline.
pub(super) fn read(path: &Path) -> Result<(Vec<Entry>, Option<String>)> {
    let source = Source::read(path)?;
    let text = source.text()?;
    let reader = Document {
        file: &source.name,
        text: &text,
        folder: path.parent().unwrap_or(Path::new("")),
    };
    let jobs = reader.jobs()?;
    let defaults = reader.axes(&jobs.defaults)?;
    let mut entries = Vec::new();
    for job in &jobs.job {
        let place = reader.place(job.span().start);
        let mut axes = defaults.clone();
        axes.extend(reader.axes(job.get_ref())?);
        let size = axes
            .values()
            .fold(1usize, |size, values| size.saturating_mul(values.len()));
        if size > MAX_RUNS - entries.len() {
            bail!("{place}: the jobs make more than {MAX_RUNS} runs");
        }
        let instances = axes
            .remove("instance")
            .ok_or_else(|| invalid!("{place}: the job has no `instance`"))?;
        // Seeds vary fastest, so that a group's runs stand together.
        let seeds = axes.remove_entry("seed");
        let grid = axes.into_iter().chain(seeds).fold(
            vec![Vec::new()],
            |grid: Vec<Vec<(String, String)>>, (key, values)| {
                let extended = |point: &[(String, String)], value: &String| {
                    [point, &[(key.clone(), value.clone())]].concat()
                };
                grid.iter()
                    .flat_map(|point| values.iter().map(|value| extended(point, value)))
                    .collect()
            },
        );
        for instance in instances {
            entries.extend(grid.iter().cloned().map(|mut pairs| {
                let mut take = |key: &str| {
                    pairs
                        .extract_if(.., |pair| pair.0 == key)
                        .next()
                        .map(|pair| pair.1)
                };
                let (best_known, task) = (
                    take("best_known"),
                    take("command").and_then(|word| Word.read(word.as_ref())),
                );
                Entry {
                    place: place.clone(),
                    instance: instance.clone().into(),
                    best_known,
                    label: take("label"),
                    keeps_history: take("history").is_some_and(|word| word == "true"),
                    task: task.unwrap_or(Task::Solve),
                    pairs,
                }
            }));
        }
    }
    Ok((entries, jobs.baseline))
}

/// Such as `1..10`, with both ends.
fn seeds_in(range: &str) -> Result<impl Iterator<Item = String>> {
    let number = |text: &str| text.trim_start_matches('=').trim().parse::<u64>().ok();
    let ends = range
        .split_once("..")
        .and_then(|(first, last)| number(first).zip(number(last)));
    match ends.filter(|&(first, last)| first <= last && last - first < MAX_RUNS as u64) {
        Some((first, last)) => Ok((first..=last).map(|seed| seed.to_string())),
        None => Err(invalid!(
            "`{range}` is not a range of up to {MAX_RUNS} seeds, such as \"1..10\""
        )),
    }
}

impl Document<'_> {
    fn jobs(&self) -> Result<JobFile> {
        let known = ["format_version", "baseline", "defaults", "job"];
        for (key, value) in self.parse::<Section>()? {
            let name = key.get_ref();
            let place = self.place(key.span().start);
            if !known.contains(&name.as_str()) || (name == "job" && !value.is_array()) {
                let help = match crate::error::closest(name, known) {
                    Some("job") => "did you mean `[[job]]`?".to_owned(),
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => "options go under [defaults] or [[job]]".to_owned(),
                };
                return Err(invalid!("{place}: `{name}` does not belong here").with_help(help));
            }
        }
        let jobs: JobFile = self.parse()?;
        match jobs.format_version {
            Some(version) if version != VERSION => Err(invalid!(
                "{}: this release does not know format_version {version}",
                self.file
            )),
            _ if jobs.job.is_empty() => Err(invalid!("{} has no [[job]]", self.file)),
            _ => Ok(jobs),
        }
    }

    /// Each key's values, as the command line would take them.
    fn axes(&self, section: &Section) -> Result<BTreeMap<String, Vec<String>>> {
        let axis = |(key, value): (&Spanned<String>, &Value)| {
            let values = self
                .values(key.get_ref(), value)
                .map_err(|error| error.within(self.place(key.span().start)))?;
            Ok((key.get_ref().clone(), values))
        };
        section.iter().map(axis).collect()
    }

    fn values(&self, key: &str, value: &Value) -> Result<Vec<String>> {
        if OUTPUT_KEYS.contains(&key) {
            return Err(invalid!("a job cannot set `{key}`").with_help(
                "results and checkpoints go to the --out folder; `mtsp plot` draws a result",
            ));
        }
        if !OWN_KEYS.contains(&key) && flag_named(key).is_none() {
            return Err(unknown_option(key, &OWN_KEYS));
        }
        match (key, value) {
            ("history", Value::Boolean(_)) => {}
            ("history", _) => bail!("`history` is true or false; the files go to the --out folder"),
            ("label", Value::String(label)) if !label.trim().is_empty() => {}
            ("label", _) => bail!("`label` is one name in quotes"),
            _ => {}
        }
        // Such a flag's list of words is one value, and no axis of the grid.
        let is_repeatable =
            flag_named(key).is_some_and(|flag| (flag.arity)(&Options::new()) == Arity::Many);
        let is_one_value = |items: &[Value]| {
            (PAIR_KEYS.contains(&key)
                && items
                    .iter()
                    .all(|item| item.is_float() || item.is_integer()))
                || (is_repeatable && items.iter().all(Value::is_str))
        };
        let items = match value {
            Value::Array(items) if items.is_empty() => {
                bail!("the list for `{key}` is empty");
            }
            Value::Array(items) if !is_one_value(items) => &items[..],
            single => std::slice::from_ref(single),
        };
        let mut values = Vec::new();
        for item in items {
            match item {
                Value::String(pattern) if key == "instance" => {
                    values.extend(self.matches(pattern)?)
                }
                Value::String(path) if key == "best_known" => {
                    values.push(self.folder.join(path).to_string_lossy().into_owned())
                }
                _ if key == "instance" => {
                    bail!("`instance` is a path in quotes");
                }
                Value::String(range) if key == "seed" && range.contains("..") => {
                    values.extend(seeds_in(range)?)
                }
                Value::Array(parts) if !is_one_value(parts) => {
                    bail!("`{key}` cannot be a list of lists")
                }
                _ => values.push(self.text_of(key, item)?),
            }
        }
        if let Some(word) = values
            .iter()
            .find(|word| key == "command" && Rule::<Task>::read(&Word, word.as_ref()).is_none())
        {
            bail!("`command` is solve, bound or front, and not `{word}`");
        }
        if !OWN_KEYS.contains(&key) {
            values
                .iter()
                .try_for_each(|value| Options::new().put(key, value))?;
        }
        Ok(values)
    }

    fn matches(&self, pattern: &str) -> Result<Vec<String>> {
        let path = self.folder.join(pattern);
        if path.is_file() {
            return Ok(vec![path.to_string_lossy().into_owned()]);
        }
        let escaped =
            Path::new(&glob::Pattern::escape(&self.folder.to_string_lossy())).join(pattern);
        let found = glob::glob(&escaped.to_string_lossy())
            .map_err(|error| invalid!("the pattern `{pattern}` is wrong: {}", error.msg))?;
        let files: Vec<String> = found
            .flatten()
            .filter(|path| path.is_file())
            .map(|path| path.to_string_lossy().into_owned())
            .collect();
        match files.is_empty() {
            true => Err(invalid!("no file matches {}", path.display())
                .with_help("paths are relative to the job file")),
            false => Ok(files),
        }
    }
}
