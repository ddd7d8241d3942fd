//! Scores the same populations on each back end, and times it.

pub(crate) mod report;

use crate::api::Solver;
use crate::error::{Error, Result};
use crate::evaluate::stages::StageTimes;
use crate::evaluate::{Adapter, Backend, Evaluator, Kernel};
use crate::methods::Method;
use crate::options::Options;
use crate::pool::with_threads;
use crate::population::Population;
use crate::problem::Problem;
use serde::Serialize;
use std::ops::ControlFlow;
use std::time::Instant;

/// A small population is scored again and again for at least this long, as one repeat.
const SHORTEST_REPEAT_SECONDS: f64 = 0.02;
/// The first two of a run also allocate, and are left out.
const GENERATIONS: u64 = 4;

/// One back end at one size of population.
#[derive(Serialize)]
pub(crate) struct Row {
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
    #[serde(flatten)]
    pub stages: Option<StageTimes>,
    /// A whole generation of `adaptive`: selection, breeding, scoring and survival.
    pub generation_seconds: Option<f64>,
}

pub(crate) struct Benchmark<'a> {
    problem: &'a Problem,
    repeats: usize,
    /// Each with its word for the back end, and the index of its adapter.
    evaluators: Vec<(&'static str, Option<usize>, Evaluator)>,
}

impl<'a> Benchmark<'a> {
    pub fn new(
        problem: &'a Problem,
        adapters: &[(usize, Adapter)],
        repeats: usize,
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
        Ok(Self {
            problem,
            repeats,
            evaluators,
        })
    }

    /// Checks that all back ends agree on a random population, and then times each.
    pub fn measure(&mut self, size: usize) -> Result<Vec<Row>> {
        Population::<u32>::empty(self.problem).ensure_room(size, 3)?;
        let mut population = Population::random(self.problem, size, 1)?;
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
                backend,
                device: evaluator.device(),
                device_index,
                software: evaluator.is_software(),
                population: size,
                threads,
                edges_per_second: population.words.len() as f64 / median,
                chromosomes_per_second: size as f64 / median,
                spread: (seconds[seconds.len() - 1] - seconds[0]) / median,
                stages: evaluator.time_stages(&mut population)?,
                generation_seconds: (backend != "reference")
                    .then(|| generation_seconds(self.problem, size, device_index))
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

/// None if the method cannot run at this size, or ends before a generation is timed.
fn generation_seconds(problem: &Problem, size: usize, device: Option<usize>) -> Option<f64> {
    let options = Options::new()
        .method(Method::Adaptive)
        .population(size)
        .generations(GENERATIONS);
    let options = device.map_or(options.clone().backend(Backend::Cpu), |device| {
        options.device(device)
    });
    let mut times = Vec::new();
    let solver = Solver::new(problem, &options)
        .ok()?
        .on_progress(|progress| {
            times.push(progress.seconds);
            ControlFlow::Continue(())
        });
    solver.run().ok()?;
    Some((times.get(GENERATIONS as usize)? - times[1]) / (GENERATIONS - 1) as f64)
}

/// The smallest size from which an adapter is faster than the CPU at every size measured.
pub(crate) fn overtakes_at(rows: &[Row], device_index: usize) -> Option<usize> {
    let is_faster = |gpu: &&Row| {
        rows.iter().any(|cpu| {
            cpu.backend == "cpu"
                && cpu.population == gpu.population
                && cpu.edges_per_second < gpu.edges_per_second
        })
    };
    rows.iter()
        .rev()
        .filter(|row| row.device_index == Some(device_index))
        .take_while(is_faster)
        .last()
        .map(|row| row.population)
}
