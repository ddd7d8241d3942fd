//! Saves a run between two generations, and resumes it.
//!
//! Format 1: a line `mtsp checkpoint 1`, a line of JSON, the best chromosome and then the
//! population as little-endian 32-bit words, and the SHA-256 of all that.

use super::best::Gain;
use super::progress::HistoryRow;
use super::state::State;
use super::{Clock, Convergence, Search};
use crate::error::{Error, ErrorCode, Result};
use crate::evaluate::Evaluator;
use crate::files::{ensure_writable, write_through};
use crate::model::Measure;
use crate::model::profile::EdgeWeights;
use crate::population::{Gene, Population};
use crate::problem::Problem;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

const MAGIC: &str = "mtsp checkpoint ";
const VERSION: &str = "1";
const DIGEST_BYTES: usize = 32;
const WORDS_PER_WRITE: usize = 1 << 16;
const SECONDS_BETWEEN_SAVES: f64 = 5.0;
/// Saving takes at most one part in this many of the run.
const WORK_PER_SAVE: f64 = 50.0;

#[derive(Serialize, Deserialize)]
struct Header<'a> {
    problem: String,
    search: String,
    generation: u64,
    evaluations: u64,
    seconds: f64,
    /// Its generation and its value.
    last_gain: (u64, u64),
    curve: Cow<'a, [[f64; 2]]>,
    history: Cow<'a, [HistoryRow]>,
    method: Cow<'a, Value>,
    #[serde(default)]
    curve_by_evaluations: Cow<'a, [[f64; 2]]>,
    #[serde(default)]
    cpu_seconds: Option<f64>,
}

pub(super) struct Checkpoint {
    path: PathBuf,
    problem: String,
    /// The options that must match. The stop rule and the hardware may change.
    search: String,
    due: f64,
}

impl Checkpoint {
    pub fn new(path: &Path, problem: &Problem, search: &str) -> Self {
        Self {
            path: path.to_owned(),
            problem: fingerprint(problem),
            search: search.to_owned(),
            due: SECONDS_BETWEEN_SAVES,
        }
    }

    /// Loads the file, if there is one, and sets the clock on by what the run had used.
    pub fn resume<G: Gene>(
        &mut self,
        state: &mut State<'_, G>,
        search: &mut impl Search<G>,
        evaluator: &mut Evaluator,
        clock: &mut Clock<'_>,
    ) -> Result<()> {
        ensure_writable(&self.path)?;
        let refusal = |cause: &str| {
            Error::new(
                ErrorCode::Checkpoint,
                format!("{} {cause}", self.path.display()),
            )
            .with_help("it was left untouched; delete it or name another file to start afresh")
        };
        let bytes = match std::fs::read(&self.path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(()),
            read => read.map_err(|error| refusal(&format!("cannot be read: {error}")))?,
        };
        let (header, words) = parse(&bytes).map_err(refusal)?;
        if header.problem != self.problem {
            return Err(refusal("is a checkpoint of another problem"));
        }
        if header.search != self.search {
            return Err(refusal(&format!(
                "is a checkpoint of another search ({}), and this one has {}",
                header.search, self.search
            )));
        }
        let mut best = state.population.clone();
        let (best_words, population_words) = words.split_at(words.len().min(4 * best.stride()));
        let is_whole = load(&mut best, best_words, evaluator)
            && load(&mut state.population, population_words, evaluator);
        if !is_whole || search.restore(header.method.into_owned()).is_none() {
            return Err(refusal("is damaged"));
        }
        state.best.consider(&best, [0, 0], 0.0);
        let (generation, value) = header.last_gain;
        state.best.last_gain = Gain { generation, value };
        state.best.convergence = Convergence {
            by_seconds: header.curve.into_owned(),
            by_evaluations: header.curve_by_evaluations.into_owned(),
        };
        state.generation = header.generation;
        state.evaluations = header.evaluations;
        state.history = header.history.into_owned();
        self.due += header.seconds;
        clock.earlier = header.seconds;
        clock.cpu_at_start = clock
            .cpu_at_start
            .zip(header.cpu_seconds)
            .map(|(now, used)| now - used);
        Ok(())
    }

    pub fn save_if_due<G: Gene>(
        &mut self,
        state: &State<'_, G>,
        method: &Value,
        clock: &Clock<'_>,
    ) -> Option<String> {
        (clock.seconds() >= self.due).then(|| self.save(state, method, clock))?
    }

    /// A failure is only a warning: the run itself can still end well.
    pub fn save<G: Gene>(
        &mut self,
        state: &State<'_, G>,
        method: &Value,
        clock: &Clock<'_>,
    ) -> Option<String> {
        if state.generation == 0 {
            return None;
        }
        let header = Header {
            problem: self.problem.clone(),
            search: self.search.clone(),
            generation: state.generation,
            evaluations: state.evaluations,
            seconds: clock.seconds(),
            cpu_seconds: clock.cpu_seconds(),
            last_gain: (state.best.last_gain.generation, state.best.last_gain.value),
            curve: state.best.convergence.by_seconds[..].into(),
            curve_by_evaluations: state.best.convergence.by_evaluations[..].into(),
            history: state.history[..].into(),
            method: Cow::Borrowed(method),
        };
        let lines = format!(
            "{MAGIC}{VERSION}\n{}\n",
            serde_json::to_string(&header).unwrap_or_default()
        );
        let written = write_through(&self.path, |file| {
            let mut hash = Sha256::new();
            let mut write = |bytes: &[u8]| {
                hash.update(bytes);
                file.write_all(bytes)
            };
            write(lines.as_bytes())?;
            for population in [&state.best.kept, &state.population] {
                for rows in population
                    .rows
                    .used
                    .chunks(WORDS_PER_WRITE.div_ceil(population.stride()))
                {
                    let words = rows.iter().flat_map(|row| row.iter());
                    let bytes: Vec<[u8; 4]> = words.map(|word| word.node().to_le_bytes()).collect();
                    write(bytes.as_flattened())?;
                }
            }
            file.write_all(&hash.finalize())
        });
        self.due = clock.seconds()
            + SECONDS_BETWEEN_SAVES.max(WORK_PER_SAVE * (clock.seconds() - header.seconds));
        written
            .err()
            .map(|error| format!("the checkpoint was not saved: {}", error.message()))
    }
}

fn parse(bytes: &[u8]) -> std::result::Result<(Header<'static>, &[u8]), &'static str> {
    const BROKEN: &str = "is cut short or damaged";
    if !bytes.starts_with(&MAGIC.as_bytes()[..bytes.len().min(MAGIC.len())]) {
        return Err("is not a checkpoint");
    }
    let (content, digest) = bytes.split_at(bytes.len().saturating_sub(DIGEST_BYTES));
    let mut parts = content.splitn(3, |&byte| byte == b'\n');
    let first_line = parts.next().ok_or(BROKEN)?;
    let header = parts.next().ok_or(BROKEN)?;
    let words = parts.next().ok_or(BROKEN)?;
    if first_line.strip_prefix(MAGIC.as_bytes()) != Some(VERSION.as_bytes()) {
        return Err("has a format that this release does not know");
    }
    if Sha256::digest(content)[..] != *digest {
        return Err(BROKEN);
    }
    Ok((serde_json::from_slice(header).map_err(|_| BROKEN)?, words))
}

/// Fills and scores a population, and tells whether its chromosomes are valid.
fn load<G: Gene>(population: &mut Population<G>, bytes: &[u8], evaluator: &mut Evaluator) -> bool {
    population.resize(bytes.len() / 4 / population.stride());
    population
        .rows
        .used
        .iter_mut()
        .flat_map(|row| row.iter_mut())
        .zip(bytes.as_chunks().0)
        .for_each(|(word, &bytes)| *word = G::of(u32::from_le_bytes(bytes) as usize));
    !population.is_empty()
        && 4 * population.words() == bytes.len()
        && evaluator.check_and_score(population, |_, _| ()).is_ok()
}

/// Made from the user's own numbers, so that it outlasts a change in how costs are scaled.
fn fingerprint(problem: &Problem) -> String {
    let lengths = problem.lengths();
    let mut hash = Sha256::new();
    let min = problem.min_cities();
    let max = problem.max_cities();
    hash.update(format!(
        "{} {} {min} {max} {}",
        problem.objective(),
        lengths.profile.rounding,
        lengths.profile.nodes
    ));
    let mut add = |numbers: &[f64]| {
        numbers
            .iter()
            .for_each(|number| hash.update(number.to_le_bytes()))
    };
    match &lengths.profile.weights {
        EdgeWeights::Points(metric, points) => {
            add(&[f64::from(*metric as u8)]);
            add(points.as_flattened());
        }
        EdgeWeights::Matrix(cells) => add(cells),
    }
    add(lengths.service_times.as_deref().unwrap_or_default());
    if let Some(priorities) = &lengths.priorities {
        add(&priorities.matrix);
    }
    add(lengths.profile.pace.as_slice());
    lengths
        .priorities
        .iter()
        .for_each(|priorities| add(&priorities.weights));
    problem
        .terminals()
        .as_flattened()
        .iter()
        .for_each(|&node| add(&[f64::from(node)]));
    if problem.constraints.is_some() || lengths.measure != Measure::Duration {
        hash.update(format!("{} ", lengths.measure));
        hash.update(crate::rules::fingerprint(&problem.model));
    }
    hash.finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
