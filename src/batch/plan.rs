//! Turns a job file into runs, each checked and with an id.

use super::best_known::{BestKnown, stem};
use super::job_file::{self, Entry, PATH_KEYS, Task};
use super::summary;
use crate::api::{Solver, front, multi_run};
use crate::error::{Result, bail, invalid};
use crate::evaluate::Backend;
use crate::options::Options;
use crate::options::by_profile::with_paths;
use crate::read::load::parse_instance;

use crate::problem::Problem;
use crate::read::source::Source;
use sha2::{Digest, Sha256};
use std::collections::HashSet;
use std::collections::hash_map::{Entry as Slot, HashMap};
use std::path::{Path, PathBuf};

pub(crate) struct PlannedRun {
    /// Follows from the content of the files and from the options, and names the result.
    pub id: String,
    /// The same for runs that differ only in their seed.
    pub group: String,
    /// The same for runs of one problem.
    pub problem: String,
    pub instance: PathBuf,
    pub task: Task,
    pub options: Options,
    pub best_known: Option<f64>,
    pub label: Option<String>,
    pub keeps_history: bool,
}

impl Task {
    /// None for the default.
    fn setting(self) -> Option<String> {
        (self != Self::Solve).then(|| format!("command={self}"))
    }
}

impl PlannedRun {
    pub fn name(&self) -> String {
        stem(&self.instance)
    }

    /// The options but the seed, with files by their names alone.
    pub fn settings(&self) -> Vec<String> {
        let short = |key: &str, value: String| match PATH_KEYS.contains(&key) {
            true => Path::new(&value)
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            false => value,
        };
        let options = self
            .options
            .pairs()
            .filter(|pair| pair.0.name != "seed")
            .map(|(flag, value)| format!("{}={}", flag.name, short(flag.name, value)));
        self.task.setting().into_iter().chain(options).collect()
    }
}

pub(crate) struct Plan {
    pub runs: Vec<PlannedRun>,
    /// The method that the others are tested against.
    pub baseline: Option<String>,
    pub readings: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
struct Planner {
    digests: HashMap<PathBuf, String>,
    tables: HashMap<String, BestKnown>,
    /// The last problem, and what it was made from. Runs of one problem come in a row.
    last: Option<(String, Problem)>,
    readings: Vec<String>,
    warnings: Vec<String>,
}

impl Plan {
    /// Reads and checks the whole file, and every file that it names.
    pub fn read(path: &Path) -> Result<Self> {
        let mut planner = Planner::default();
        let mut ids = HashSet::new();
        let mut runs = Vec::new();
        let (entries, baseline) = job_file::read(path)?;
        for entry in entries {
            let run = planner
                .check(&entry)
                .map_err(|error| error.within(&entry.place))?;
            runs.extend(ids.insert(run.id.clone()).then_some(run));
        }
        Ok(Self {
            runs,
            baseline,
            readings: planner.readings,
            warnings: planner.warnings,
        })
    }
}

pub(super) fn short_hash(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..10]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

impl Planner {
    fn check(&mut self, entry: &Entry) -> Result<PlannedRun> {
        let mut options = Options::from_pairs(&entry.pairs)?;
        options.check_parameters()?;
        match entry.task {
            // The defaults of a file may hold what only its searches need.
            Task::Bound => options.leave_for_bound()?,
            Task::Front => front::check_options(&options)?,
            Task::Solve if options.problem.wants_fewest() => {
                multi_run::check_options(&options, "`salesmen = \"auto\"`")?
            }
            Task::Solve => {}
        }
        if options.hardware.backend == Some(Backend::Cpu) && options.hardware.device.is_some() {
            bail!("`device` picks a GPU, and backend = \"cpu\" uses none");
        }
        let problem = self.problem(&entry.instance, &options)?;
        Solver::new(&problem, &options)?;

        // Released results are found by this recipe, so it must not change.
        let mut recipe = vec![self.digest(&entry.instance)?];
        let mut pairs: Vec<(&str, String)> = options
            .pairs()
            .map(|(flag, value)| (flag.name, value))
            .collect();
        pairs.sort();
        for (key, value) in pairs.into_iter().filter(|pair| pair.0 != "seed") {
            recipe.push(format!(
                "{key}={}",
                if PATH_KEYS.contains(&key) {
                    with_paths(key, &value, |path| self.digest(path))?
                } else {
                    value
                }
            ));
        }
        // The flag's own text leaves out the path and the key.
        let is_stated = |line: &&String| {
            summary::states_problem(line) && !line.starts_with("objective=")
                || (options.keeps_salesmen && line.starts_with("initial="))
        };
        let mut question: Vec<String> = recipe.iter().filter(is_stated).cloned().collect();
        question.push(problem.objective().to_string());
        for lines in [&mut recipe, &mut question] {
            lines.extend(
                options
                    .roads
                    .values()
                    .map(|address| short_hash(address.reveal().as_bytes())),
            );
        }
        recipe.extend(entry.task.setting());
        let group = recipe.join("\n");
        let id = short_hash(format!("{group}\nseed={}", options.chosen_seed()).as_bytes());
        let best_known = entry
            .best_known
            .as_ref()
            .map(|given| self.best_known(given, &entry.instance, &problem))
            .transpose()?
            .flatten();
        let is_one_search = entry.task == Task::Solve && !problem.model.wants_fewest;
        let warning = "only a single search has a history, so bounds, fronts and `auto` write none"
            .to_owned();
        if entry.keeps_history && !is_one_search && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        Ok(PlannedRun {
            id,
            group: short_hash(group.as_bytes()),
            problem: short_hash(question.join("\n").as_bytes()),
            task: entry.task,
            instance: entry.instance.clone(),
            options,
            best_known,
            label: entry.label.clone(),
            keeps_history: entry.keeps_history && is_one_search,
        })
    }

    fn problem(&mut self, instance: &Path, options: &Options) -> Result<Problem> {
        let stated = options.pairs().filter(|(flag, _)| flag.states_problem());
        let stated: Vec<(&str, String)> = stated.map(|(flag, value)| (flag.name, value)).collect();
        let source = format!(
            "{instance:?} {stated:?} {:?} {:?}",
            options.problem_settings().objective,
            Vec::from_iter(options.roads.values().map(|address| address.reveal()))
        );
        if let Some((_, problem)) = self.last.as_ref().filter(|(last, _)| *last == source) {
            return Ok(problem.clone());
        }
        // The reader's own errors name the file.
        let read = parse_instance(&Source::read(instance)?, &options.hints())?;
        let problem =
            Problem::new(read, options).map_err(|error| error.within(instance.display()))?;
        for (known, texts) in [
            (&mut self.readings, &problem.readings()[..]),
            (&mut self.warnings, problem.warnings()),
        ] {
            texts
                .iter()
                .for_each(|text| known.extend((!known.contains(text)).then(|| text.clone())));
        }
        self.last = Some((source, problem.clone()));
        Ok(problem)
    }

    fn digest(&mut self, path: &Path) -> Result<String> {
        Ok(match self.digests.entry(path.to_owned()) {
            Slot::Occupied(known) => known.get().clone(),
            Slot::Vacant(slot) => slot.insert(short_hash(&Source::read(path)?.bytes)).clone(),
        })
    }

    fn best_known(
        &mut self,
        given: &str,
        instance: &Path,
        problem: &Problem,
    ) -> Result<Option<f64>> {
        if let Ok(value) = given.parse::<f64>() {
            return if value > 0.0 && value.is_finite() {
                Ok(Some(value))
            } else {
                Err(invalid!("`best_known` must be above 0"))
            };
        }
        let table = match self.tables.entry(given.to_owned()) {
            Slot::Occupied(known) => known.into_mut(),
            Slot::Vacant(slot) => slot.insert(BestKnown::read(Path::new(given))?),
        };
        Ok(table.find(instance, problem))
    }
}
