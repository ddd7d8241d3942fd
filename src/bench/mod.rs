//! Scores the same populations on each back end, and times it.

pub(crate) mod card_check;
mod generation;
pub(crate) mod report;
pub(crate) mod sweep;

pub(crate) use generation::Ceiling;

use crate::error::{Error, Result};
use crate::evaluate::stages::StageTimes;
use crate::evaluate::{Adapter, Backend, Decode, Evaluator, Kernel};
use crate::options::Options;
use crate::pool::with_threads;
use crate::population::{Gene, Population, fits_16_bits};
use crate::problem::Problem;
use serde::Serialize;
use std::time::Instant;

/// A small population is scored again and again for at least this long, as one repeat.
const SHORTEST_REPEAT_SECONDS: f64 = 0.02;

/// One back end at one size of instance and population, and one number of threads.
#[derive(Serialize)]
pub(crate) struct Row {
    pub instance: String,
    pub cities: usize,
    pub backend: &'static str,
    pub device: String,
    pub device_index: Option<usize>,
    pub software: bool,
    pub population: usize,
    pub threads: usize,
    /// By the median repeat, transfers included.
    pub edges_per_second: f64,
    pub chromosomes_per_second: f64,
    /// The slowest repeat less the fastest, over the median.
    pub spread: f64,
    pub slowest_edges_per_second: f64,
    pub fastest_edges_per_second: f64,
    #[serde(flatten)]
    pub stages: Option<StageTimes>,
    /// A whole generation of `adaptive`: selection, breeding, scoring and survival.
    pub generation_seconds: Option<f64>,
}

pub(crate) struct Benchmark<'a> {
    problem: &'a Problem,
    repeats: usize,
    decode: Decode,
    times_reference: bool,
    /// Each with its word for the back end, and the index of its adapter.
    evaluators: Vec<(&'static str, Option<usize>, Evaluator)>,
}

impl<'a> Benchmark<'a> {
    pub fn new(
        problem: &'a Problem,
        adapters: &[(usize, Adapter)],
        repeats: usize,
        decode: Decode,
    ) -> Result<Self> {
        let mut evaluators = vec![
            (
                "reference",
                None,
                Evaluator::with_kernel(problem, Kernel::Reference)?,
            ),
            (
                "cpu",
                None,
                Evaluator::new(problem, &Options::new().backend(Backend::Cpu))?,
            ),
        ];
        evaluators.extend(adapters.iter().map(|(index, adapter)| {
            (
                "gpu",
                Some(*index),
                Evaluator::with_adapter(problem, adapter),
            )
        }));
        let evaluators = evaluators
            .into_iter()
            .map(|(backend, index, evaluator)| Ok((backend, index, evaluator.decoding(decode)?)))
            .collect::<Result<_>>()?;
        Ok(Self {
            problem,
            repeats,
            decode,
            times_reference: true,
            evaluators,
        })
    }

    /// Its one thread gives the same speed whatever the pool has, so a sweep times it once.
    pub fn without_reference(mut self) -> Self {
        self.times_reference = false;
        self
    }

    /// Checks that all back ends agree on a random population, and then times each.
    pub fn measure(&mut self, size: usize) -> Result<Vec<Row>> {
        // The width that the methods would use.
        if fits_16_bits(self.problem) {
            self.measure_as::<u16>(size)
        } else {
            self.measure_as::<u32>(size)
        }
    }

    /// None in a build without GPUs, or where `adaptive` cannot run.
    pub fn ceiling(&self, size: usize, rows: &[Row]) -> Option<Ceiling> {
        let on_cpu = rows
            .iter()
            .find_map(|row| row.generation_seconds.filter(|_| row.backend == "cpu"))?;
        Ceiling::measure(self.problem, size, self.decode, on_cpu)
    }

    fn measure_as<G: Gene>(&mut self, size: usize) -> Result<Vec<Row>> {
        Population::<G>::empty(self.problem).ensure_room(size, 3)?;
        let mut population = Population::<G>::shuffled(self.problem, size, 1)?;
        let mut expected = None;
        let mut rows = Vec::new();
        for &mut (backend, device_index, ref mut evaluator) in &mut self.evaluators {
            // This first pass is also the warm-up.
            population.scores.fill(0);
            evaluator.score_trusted(&mut population);
            if *expected.get_or_insert_with(|| population.scores.clone()) != population.scores {
                return Err(Error::runtime(format!(
                    "{} does not agree with the reference scorer",
                    evaluator.device()
                )));
            }
            if backend == "reference" && !self.times_reference {
                continue;
            }
            let threads = if backend == "reference" {
                1
            } else {
                rayon::current_num_threads()
            };
            let mut seconds = with_threads(Some(threads), || {
                Ok(timed(self.repeats, || {
                    evaluator.score_trusted(&mut population)
                }))
            })?;
            if let Some(index) = device_index.filter(|_| evaluator.backend() != Backend::Gpu) {
                return Err(Error::runtime(format!(
                    "device {index}: {}",
                    evaluator.warnings().join("; ")
                )));
            }
            seconds.sort_by(f64::total_cmp);
            let median = seconds[seconds.len() / 2];
            rows.push(Row {
                instance: self.problem.instance().name().to_owned(),
                cities: self.problem.cities().len(),
                backend,
                device: evaluator.device(),
                device_index,
                software: evaluator.is_software(),
                population: size,
                threads,
                edges_per_second: population.words() as f64 / median,
                chromosomes_per_second: size as f64 / median,
                spread: (seconds[seconds.len() - 1] - seconds[0]) / median,
                slowest_edges_per_second: population.words() as f64 / seconds[seconds.len() - 1],
                fastest_edges_per_second: population.words() as f64 / seconds[0],
                stages: evaluator.time_stages(&mut population)?,
                generation_seconds: (backend != "reference")
                    .then(|| generation::seconds_on(self.problem, size, self.decode, device_index))
                    .flatten(),
            });
        }
        Ok(rows)
    }
}

fn timed(repeats: usize, mut work: impl FnMut()) -> Vec<f64> {
    let repeat = |_| {
        let start = Instant::now();
        let mut turns = 0.0;
        while turns == 0.0 || start.elapsed().as_secs_f64() < SHORTEST_REPEAT_SECONDS {
            work();
            turns += 1.0;
        }
        start.elapsed().as_secs_f64() / turns
    };
    (0..repeats).map(repeat).collect()
}

/// The smallest population from which an adapter is faster than the CPU in all that was measured.
pub(crate) fn overtakes_at(rows: &[Row], device_index: usize) -> Option<usize> {
    let is_faster = |gpu: &&Row| {
        rows.iter().any(|cpu| {
            cpu.backend == "cpu"
                && (&cpu.instance, cpu.threads, cpu.population)
                    == (&gpu.instance, gpu.threads, gpu.population)
                && cpu.edges_per_second < gpu.edges_per_second
        })
    };
    let own = rows
        .iter()
        .filter(|row| row.device_index == Some(device_index));
    let last_loss = own
        .clone()
        .filter(|gpu| !is_faster(gpu))
        .map(|row| row.population)
        .max();
    own.map(|row| row.population)
        .filter(|&size| Some(size) > last_loss)
        .min()
}
