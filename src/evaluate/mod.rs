//! Population in, scores out: on the CPU or a GPU, with the same bits from both.

pub(crate) mod adapter;
pub(crate) mod breeder;
mod checked;
mod constrained;
pub(crate) mod cpu;
mod depot_arcs;
#[cfg_attr(not(feature = "gpu"), path = "no_gpu.rs")]
mod gpu;
mod hardware;
pub(crate) mod reference;
mod rich;
pub(crate) mod split;
pub(crate) mod stages;
mod trial;
pub(crate) mod validity;

pub use adapter::{Adapter, adapters};
pub use cpu::Kernel;
pub use hardware::Backend;
pub(crate) use hardware::Hardware;
pub use split::Decode;

use crate::error::{Error, ErrorCode, Result, invalid};
use crate::population::{Gene, Population};
use crate::problem::Problem;
use breeder::Breeder;
use cpu::CpuScorer;
use gpu::GpuScorer;
use split::Split;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;
use trial::{Step, Trial};

/// Scores populations of one problem.
///
/// When a GPU fails or gives a wrong score, the evaluator moves to the CPU and keeps a warning.
pub struct Evaluator {
    problem: Problem,
    cpu: CpuScorer,
    gpu: Option<GpuScorer>,
    /// For `auto`, until it has tried a GPU.
    trial: Option<Trial>,
    warnings: Vec<String>,
    /// Keeps its memory from one call of `score_rows` on a GPU to the next.
    copy_of_rows: Option<Population>,
    /// With no device, the nanoseconds for which the CPU has scored in its place.
    stand_in: Option<Arc<AtomicU64>>,
    /// For how long the CPU has scored. Time on several threads at once counts once.
    pub(crate) scoring_seconds: f64,
    /// The one in which it was made.
    process: u32,
}

impl Evaluator {
    pub(crate) fn on_hardware(problem: &Problem, hardware: Hardware) -> Result<Self> {
        let on_cpu = || Self::on(problem, CpuScorer::new(problem));
        match (hardware.backend, hardware.device) {
            (Some(Backend::Cpu), Some(_)) => Err(invalid!(
                "--device picks a GPU, and --backend cpu uses none"
            )
            .with_help("leave out one of them")),
            (Some(Backend::Cpu), None) => Ok(on_cpu()),
            (Some(Backend::Gpu), device) | (None, device @ Some(_)) => {
                Ok(Self::with_adapter(problem, &adapter::choose(device)?))
            }
            (_, device) => Ok(Self {
                trial: Some(Trial::new(device)),
                ..on_cpu()
            }),
        }
    }

    fn on(problem: &Problem, cpu: CpuScorer) -> Self {
        Self {
            problem: problem.clone(),
            cpu,
            gpu: None,
            trial: None,
            warnings: Vec::new(),
            copy_of_rows: None,
            stand_in: None,
            scoring_seconds: 0.0,
            process: std::process::id(),
        }
    }

    /// Does all the host's work of the GPU path, with no device behind it. The CPU then scores in
    /// the device's place, and adds its nanoseconds to `stand_in`.
    pub(crate) fn without_device(problem: &Problem, stand_in: Arc<AtomicU64>) -> Option<Self> {
        let mut evaluator = Self {
            stand_in: Some(stand_in),
            ..Self::on(problem, CpuScorer::new(problem))
        };
        evaluator.gpu = Some(evaluator.start(&gpu::without_device()?).ok()?);
        Some(evaluator)
    }

    /// An evaluator of another problem, where this one scores now.
    pub(crate) fn beside(&self, problem: &Problem) -> Self {
        let mut other = Self::on(problem, CpuScorer::new(problem));
        self.gpu.iter().for_each(|gpu| other.move_to(gpu.adapter()));
        other
    }

    /// An evaluator on the CPU that uses these instructions.
    pub fn with_kernel(problem: &Problem, kernel: Kernel) -> Result<Self> {
        let cpu = CpuScorer::with_kernel(problem, kernel);
        Ok(Self::on(
            problem,
            cpu.ok_or_else(|| invalid!("this processor lacks {}", kernel.name()))?,
        ))
    }

    /// An evaluator on one of the [`adapters`], after a short check against the CPU.
    pub fn with_adapter(problem: &Problem, adapter: &Adapter) -> Self {
        let mut evaluator = Self::on(problem, CpuScorer::new(problem));
        evaluator.move_to(adapter);
        if evaluator.is_software() {
            let name = adapter.name();
            evaluator.warnings.push(format!(
                "{name} is a software adapter: it runs on the CPU, and its speed says \
                 nothing of a GPU's"
            ));
        }
        evaluator
    }

    /// With [`Decode::Split`] a chromosome is its genes alone. Scoring finds the counts that are
    /// best for the objective within the bounds on cities, and writes them over those that it had.
    ///
    /// Fails where the split would not be exact: for min-max, on costs that break the triangle
    /// inequality at a depot.
    pub fn decoding(mut self, decode: Decode) -> Result<Self> {
        if decode == self.decode() {
            return Ok(self);
        }
        self.cpu.split = (decode == Decode::Split)
            .then(|| Split::new(&self.problem))
            .transpose()?;
        if let Some(adapter) = self.gpu.take().map(|gpu| gpu.adapter().clone()) {
            self.move_to(&adapter);
        }
        Ok(self)
    }

    /// How chromosomes are decoded.
    pub fn decode(&self) -> Decode {
        self.cpu.split.map_or(Decode::Counts, |_| Decode::Split)
    }

    /// `Cpu` or `Gpu`: where the next population is scored.
    pub fn backend(&self) -> Backend {
        if self.gpu.is_some() {
            Backend::Gpu
        } else {
            Backend::Cpu
        }
    }

    /// The adapter's name, or the CPU's kind of instructions.
    pub fn device(&self) -> String {
        self.gpu.as_ref().map_or_else(
            || format!("CPU ({})", self.cpu.kernel().name()),
            |gpu| gpu.adapter().name().to_owned(),
        )
    }

    pub(crate) fn device_index(&self) -> Option<usize> {
        self.gpu.as_ref().map(|gpu| gpu.adapter().index)
    }

    /// Whether the adapter in use imitates a GPU on the CPU.
    pub fn is_software(&self) -> bool {
        self.gpu
            .as_ref()
            .is_some_and(|gpu| gpu.adapter().is_software())
    }

    /// What the user should know, such as a move from the GPU to the CPU.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Scores without the check, as the engine does with its own children.
    #[cfg(feature = "testing")]
    pub fn score_unchecked(&mut self, population: &mut Population) {
        self.score_trusted(population);
    }

    #[cfg(feature = "testing")]
    pub(crate) fn destroy_device(&self) {
        self.gpu.iter().for_each(GpuScorer::destroy);
    }

    pub(crate) fn score_trusted<G: Gene>(&mut self, population: &mut Population<G>) {
        self.breed_and_score(population, &Breeder::idle(population));
    }

    /// Has the breeder write the population, and scores it. The population shrinks to the
    /// chromosomes that were written, if the breeder stops early.
    pub(crate) fn breed_and_score<G: Gene>(
        &mut self,
        population: &mut Population<G>,
        breeder: &Breeder<'_, G>,
    ) {
        self.leave_gpu_if_forked();
        let start = Instant::now();
        if let Err(error) = self.score_on_gpu(population, breeder) {
            self.leave_gpu(&error);
        }
        if self.gpu.is_none() {
            // Breeding again gives the same children, since each has its own random stream.
            self.score_on_cpu(population, breeder);
        }
        if self.trial.is_some() && (breeder.may_go_on)() {
            self.advance_trial(population.words(), start);
        }
    }

    fn score_on_gpu<G: Gene>(
        &mut self,
        population: &mut Population<G>,
        breeder: &Breeder<'_, G>,
    ) -> Result<()> {
        let Some(gpu) = &mut self.gpu else {
            return Ok(());
        };
        let bred = gpu.score(population, breeder)?;
        population.resize(bred);
        if let Some(stand_in) = self.stand_in.clone() {
            let start = Instant::now();
            self.score_on_cpu(population, &Breeder::idle(population));
            stand_in.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        }
        self.verify(population, population.best())
    }

    fn score_on_cpu<G: Gene>(&mut self, population: &mut Population<G>, breeder: &Breeder<'_, G>) {
        let (cpu, nanoseconds) = (&self.cpu, AtomicU64::new(0));
        let bred = breeder.run(population, 0..population.len(), |_, rows, scores| {
            let start = Instant::now();
            cpu.score(rows, scores);
            nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        });
        let workers = breeder.workers(population.len()).max(1);
        self.scoring_seconds += 1e-9 * nanoseconds.into_inner() as f64 / workers as f64;
        population.resize(bred);
    }

    fn move_to(&mut self, adapter: &Adapter) {
        match self.start(adapter) {
            Ok(gpu) => self.gpu = Some(gpu),
            Err(error) => self.leave_gpu(&error),
        }
    }

    fn start(&self, adapter: &Adapter) -> Result<GpuScorer> {
        let mut gpu = GpuScorer::new(&self.problem, self.cpu.split, adapter)?;
        if self.stand_in.is_some() {
            return Ok(gpu);
        }
        let mut sample = Population::random(&self.problem, 4, 0)?;
        let breeder = Breeder::idle(&sample);
        gpu.score(&mut sample, &breeder)?;
        self.verify(&sample, 0..4).map(|()| gpu)
    }

    fn verify<G: Gene>(
        &self,
        population: &Population<G>,
        indices: impl IntoIterator<Item = usize>,
    ) -> Result<()> {
        let mut expected = vec![0; population.score_stride()];
        for index in indices {
            let chromosome = population.get(index);
            let mut counts = chromosome.counts.to_vec();
            self.cpu
                .score_plainly(chromosome.genes, &mut counts, &mut expected);
            if counts != chromosome.counts
                || expected != population.scores[index * expected.len()..][..expected.len()]
            {
                return Err(Error::new(ErrorCode::Gpu, "the GPU gave a wrong score"));
            }
        }
        Ok(())
    }

    /// A device and its driver's threads stay with the process that opened them.
    fn leave_gpu_if_forked(&mut self) {
        if (self.gpu.is_some() || self.trial.is_some()) && self.process != std::process::id() {
            self.trial = None;
            if let Some(gpu) = self.gpu.take() {
                let _never_dropped = std::mem::ManuallyDrop::new(gpu);
                self.leave_gpu(&Error::new(
                    ErrorCode::Gpu,
                    "a forked process cannot use its parent's GPU",
                ));
            }
        }
    }

    fn leave_gpu(&mut self, cause: &Error) {
        self.gpu = None;
        self.trial = None;
        self.warnings
            .push(format!("{}; scoring goes on on the CPU", cause.message()));
    }

    /// Counts in a generation of so many words, which began at `start`.
    fn advance_trial(&mut self, words: usize, start: Instant) {
        let Some(mut trial) = self.trial.take() else {
            return;
        };
        match trial.after(words, start.elapsed().as_secs_f64()) {
            Step::GoOn => self.trial = Some(trial),
            Step::StartGpu => {
                let hardware = adapter::choose(trial.device)
                    .ok()
                    .filter(|adapter| !adapter.is_software());
                self.gpu = hardware.and_then(|adapter| self.start(&adapter).ok());
                self.trial = self.gpu.is_some().then_some(trial);
            }
            Step::KeepGpu => {}
            Step::LeaveGpu => self.gpu = None,
        }
    }

    pub(crate) fn time_stages<G: Gene>(
        &mut self,
        population: &mut Population<G>,
    ) -> Result<Option<stages::StageTimes>> {
        self.gpu
            .as_mut()
            .map(|gpu| gpu.time_stages(population))
            .transpose()
    }
}
