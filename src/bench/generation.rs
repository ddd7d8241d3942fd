//! Times whole generations of `adaptive`, and the host's own part in one.

use crate::api::Solver;
use crate::evaluate::{Backend, Decode, Evaluator};
use crate::methods::Method;
use crate::options::Options;
use crate::problem::Problem;
use serde::Serialize;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The first two of a run also allocate, and are left out.
const GENERATIONS: u64 = 6;

/// The best that any GPU could do on this host. It is no measurement of one.
#[derive(Serialize)]
pub(crate) struct Ceiling {
    pub instance: String,
    pub threads: usize,
    pub population: usize,
    /// A generation on the GPU path, with a device that takes no time.
    pub host_seconds: f64,
    /// A generation on the CPU, over that.
    pub most_speedup: f64,
}

impl Ceiling {
    pub(super) fn measure(
        problem: &Problem,
        size: usize,
        decode: Decode,
        on_cpu: f64,
    ) -> Option<Self> {
        let stand_in = Arc::new(AtomicU64::new(0));
        let evaluator = Evaluator::without_device(problem, Arc::clone(&stand_in))?
            .decoding(decode)
            .ok()?;
        let host_seconds = median_seconds(problem, size, evaluator, &stand_in)?;
        Some(Self {
            instance: problem.instance().name().to_owned(),
            threads: rayon::current_num_threads(),
            population: size,
            host_seconds,
            most_speedup: on_cpu / host_seconds,
        })
    }
}

pub(super) fn seconds_on(
    problem: &Problem,
    size: usize,
    decode: Decode,
    device: Option<usize>,
) -> Option<f64> {
    let options = Options::new().decode(decode);
    let options = match device {
        Some(device) => options.device(device),
        None => options.backend(Backend::Cpu),
    };
    median_seconds(
        problem,
        size,
        Evaluator::new(problem, &options).ok()?,
        &AtomicU64::new(0),
    )
}

/// None if the method cannot run at this size, ends early, or leaves the back end that it began on.
fn median_seconds(
    problem: &Problem,
    size: usize,
    evaluator: Evaluator,
    uncounted_nanoseconds: &AtomicU64,
) -> Option<f64> {
    let options = Options::new()
        .method(Method::Adaptive)
        .population(size)
        .generations(GENERATIONS);
    let backend = evaluator.backend();
    let mut times = Vec::new();
    let mut solver = Solver::new(problem, &options)
        .ok()?
        .on_progress(|progress| {
            times.push(
                progress.seconds - 1e-9 * uncounted_nanoseconds.load(Ordering::Relaxed) as f64,
            );
            ControlFlow::Continue(())
        });
    solver.evaluator = Some(evaluator);
    solver
        .run()
        .ok()
        .filter(|outcome| outcome.run().backend == backend)?;
    let mut steps: Vec<f64> = times
        .get(1..=GENERATIONS as usize)?
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect();
    steps.sort_by(f64::total_cmp);
    Some(steps[steps.len() / 2])
}
