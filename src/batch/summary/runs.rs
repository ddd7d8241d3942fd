//! `summary.csv`: a row for each run. It holds all that the rest of the summary needs of the job
//! file.

use crate::batch::folder::{Finished, Folder};
use crate::batch::plan::PlannedRun;
use crate::error::{Result, invalid};
use crate::escape::{cell, to_csv};
use crate::files::{FORMAT_VERSION, write_file};
use crate::options::flag_named;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

const FILE: &str = "summary.csv";
/// The method of a run that the user has added.
pub(super) const ADDED: &str = "added";
/// Those of format 1 come first. A column for each option follows.
const COLUMNS: [&str; 33] = [
    "id",
    "instance",
    "salesmen",
    "objective",
    "method",
    "seed",
    "status",
    "value",
    "longest",
    "total",
    "lower_bound",
    "best_known",
    "gap_percent",
    "seconds",
    "generations",
    "backend",
    "threads",
    "stopped_by",
    "settings",
    "file",
    "error",
    "format_version",
    "version",
    "processor",
    "device",
    "problem",
    "group",
    "label",
    "baseline",
    "evaluations",
    "cpu_seconds",
    "device_index",
    "unserved",
];

/// A run, done or not.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Listed {
    pub id: String,
    pub instance: String,
    pub method: String,
    pub seed: u64,
    pub best_known: Option<f64>,
    settings: String,
    file: String,
    format_version: u64,
    /// The same for runs of one problem, and for those that differ only in their seed. The first
    /// release wrote neither.
    #[serde(default)]
    problem: String,
    #[serde(default)]
    group: String,
    /// What the user calls its method, or nothing.
    #[serde(default)]
    pub label: String,
    /// The method that the others are tested against, or nothing.
    #[serde(default)]
    pub baseline: String,
}

/// Whether a setting such as `salesmen=5` is part of the question, and not of how it is answered.
pub(crate) fn states_problem(setting: &str) -> bool {
    let name = setting.split('=').next().unwrap_or_default();
    name == "keep_salesmen" || flag_named(name).is_none_or(|flag| flag.states_problem())
}

impl Listed {
    pub fn of(run: &PlannedRun) -> Self {
        Self {
            id: run.id.clone(),
            instance: run.name(),
            method: run.options.chosen_method().to_string(),
            seed: run.options.chosen_seed(),
            best_known: run.best_known,
            settings: run.settings().join(" "),
            file: run.instance.to_string_lossy().into_owned(),
            format_version: FORMAT_VERSION,
            problem: run.problem.clone(),
            group: run.group.clone(),
            label: run.label.clone().unwrap_or_default(),
            baseline: String::new(),
        }
    }

    /// Another solver's run of the same problem.
    pub(super) fn as_added(&self, id: &str, group: String, solver: &str, seed: u64) -> Self {
        let mut stated = self
            .settings()
            .into_iter()
            .filter(|setting| states_problem(setting));
        Self {
            id: id.to_owned(),
            method: ADDED.to_owned(),
            seed,
            settings: stated.join(" "),
            problem: self.problem(),
            group,
            label: solver.to_owned(),
            baseline: String::new(),
            ..self.clone()
        }
    }

    pub(super) fn is_known(&self) -> bool {
        self.format_version <= FORMAT_VERSION
            && self.id.bytes().all(|sign| sign.is_ascii_hexdigit())
    }

    /// Whether it asks for a bound or a front.
    pub(super) fn is_question(&self) -> bool {
        self.settings.starts_with("command=")
    }

    /// Those that an earlier summary of the folder lists.
    pub fn read(folder: &Folder) -> Result<Vec<Self>> {
        let path = folder.file(FILE);
        let invalid = |cause: &dyn std::fmt::Display| {
            invalid!("cannot read {}: {cause}", path.display()).with_help("give the job file too")
        };
        let mut runs: Vec<Self> = csv::Reader::from_path(&path)
            .and_then(|mut reader| reader.deserialize().collect())
            .map_err(|error| invalid(&error))?;
        // Those have files of their own.
        runs.retain(|run| run.method != ADDED);
        for run in &mut runs {
            if !run.is_known() {
                return Err(invalid(&"this release does not know its format"));
            }
            for text in [
                &mut run.instance,
                &mut run.settings,
                &mut run.file,
                &mut run.label,
                &mut run.baseline,
            ] {
                text.drain(..usize::from(text.starts_with('\'')));
            }
        }
        Ok(runs)
    }

    /// Each is a name, `=` and a value, which may hold spaces.
    pub(super) fn settings(&self) -> Vec<String> {
        let mut settings: Vec<String> = Vec::new();
        for word in self
            .settings
            .split(' ')
            .filter(|_| !self.settings.is_empty())
        {
            let is_new = word
                .split_once('=')
                .is_some_and(|(name, _)| flag_named(name).is_some());
            match settings.last_mut().filter(|_| !is_new) {
                Some(last) => *last += &format!(" {word}"),
                None => settings.push(word.to_owned()),
            }
        }
        settings
    }

    pub(super) fn group(&self) -> String {
        if self.group.is_empty() {
            format!("{} {}", self.file, self.settings)
        } else {
            self.group.clone()
        }
    }

    pub(super) fn problem(&self) -> String {
        let stated = || {
            self.settings()
                .into_iter()
                .filter(|setting| states_problem(setting))
                .collect::<Vec<_>>()
        };
        if self.problem.is_empty() {
            format!("{} {:?}", self.file, stated())
        } else {
            self.problem.clone()
        }
    }

    fn row(&self, folder: &Folder, finished: Option<&Finished>) -> [String; COLUMNS.len()] {
        let failure = finished
            .is_none()
            .then(|| folder.failure(&self.id))
            .flatten();
        let of = |field: &dyn Fn(&Finished) -> String| finished.map(field).unwrap_or_default();
        let figure =
            |figure: Option<f64>| figure.map(|figure| figure.to_string()).unwrap_or_default();
        let seconds =
            |seconds: Option<f64>| seconds.map(|own| format!("{own:.3}")).unwrap_or_default();
        let ours = |field: &dyn Fn(&Finished) -> String| {
            if self.method == ADDED {
                String::new()
            } else {
                of(field)
            }
        };
        let status = if finished.is_some() {
            "done"
        } else if failure.is_some() {
            "failed"
        } else {
            "pending"
        };
        [
            self.id.clone(),
            self.instance.clone(),
            of(&|result| result.salesmen().to_string()),
            of(&|result| result.objective.clone()),
            self.method.clone(),
            self.seed.to_string(),
            status.to_owned(),
            of(&|result| result.value().to_string()),
            of(&|result| figure(result.longest)),
            of(&|result| figure(result.total)),
            of(&|result| result.lower_bound.to_string()),
            figure(self.best_known),
            of(&|result| {
                self.best_known
                    .map(|best| format!("{:.4}", super::gap(result.value(), best)))
                    .unwrap_or_default()
            }),
            of(&|result| seconds(result.run.seconds)),
            ours(&|result| result.run.generations.to_string()),
            of(&|result| result.run.backend.clone()),
            ours(&|result| result.run.threads.to_string()),
            of(&|result| result.run.stopped_by.clone()),
            self.settings.clone(),
            self.file.clone(),
            failure.unwrap_or_default(),
            FORMAT_VERSION.to_string(),
            of(&|result| result.run.version.clone()),
            of(&|result| result.run.processor.clone()),
            of(&|result| result.run.device.clone()),
            self.problem.clone(),
            self.group.clone(),
            self.label.clone(),
            self.baseline.clone(),
            of(&|result| result.run.evaluations.iter().join("")),
            of(&|result| seconds(result.run.cpu_seconds)),
            of(&|result| result.run.device_index.iter().join("")),
            of(&|result| result.unserved.len().to_string()),
        ]
        .map(|text| cell(&text).into_owned())
    }
}

pub(super) fn write(folder: &Folder, runs: &[Listed], results: &[Option<Finished>]) -> Result<()> {
    let settings = Vec::from_iter(runs.iter().map(Listed::settings));
    let names = settings
        .iter()
        .flatten()
        .filter_map(|setting| Some(setting.split_once('=')?.0));
    let options = names
        .unique()
        .filter(|&name| name != "method")
        .collect_vec();
    let titles = options.iter().map(|name| match COLUMNS.contains(name) {
        true => format!("option_{name}"),
        false => (*name).to_owned(),
    });
    let header = COLUMNS
        .map(String::from)
        .into_iter()
        .chain(titles)
        .collect_vec();
    let rows = runs
        .iter()
        .zip(results)
        .zip(&settings)
        .map(|((run, result), settings)| {
            let value = |name: &&str| {
                let value = settings
                    .iter()
                    .find_map(|own| own.strip_prefix(name)?.strip_prefix('='));
                cell(value.unwrap_or_default()).into_owned()
            };
            let fixed = run.row(folder, result.as_ref());
            fixed
                .into_iter()
                .chain(options.iter().map(value))
                .collect_vec()
        });
    write_file(
        &folder.file(FILE),
        to_csv([header].into_iter().chain(rows)).as_bytes(),
    )
}
