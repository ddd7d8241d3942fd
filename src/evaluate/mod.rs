//! Population in, scores out: on the CPU or a GPU, with the same bits from both.

pub(crate) mod adapter;
pub(crate) mod breeder;
pub(crate) mod cpu;
#[cfg_attr(not(feature = "gpu"), path = "no_gpu.rs")]
mod gpu;
mod hardware;
mod legs;
pub(crate) mod reference;
pub(crate) mod stages;
mod trial;
mod validity;

pub use adapter::{Adapter, adapters};
pub use cpu::Kernel;
pub use hardware::Backend;
pub(crate) use hardware::Hardware;

use crate::error::{Error, Result};
use crate::population::{ChromosomeMut, Population};
use crate::problem::Problem;
use crate::random::Random;
use breeder::Breeder;
use cpu::CpuScorer;
use gpu::GpuScorer;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;
use trial::Trial;
use validity::{counts_fit, is_permutation};

/// Words in a block that one thread scores at a time.
const BLOCK_WORDS: usize = 1 << 15;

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
}

impl Evaluator {
    pub(crate) fn on_hardware(problem: &Problem, hardware: Hardware) -> Result<Self> {
        let on_cpu = || Self::on(problem, CpuScorer::new(problem));
        match (hardware.backend, hardware.device) {
            (Some(Backend::Cpu), Some(_)) => Err(Error::input(
                "--device picks a GPU, and --backend cpu uses none",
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
        }
    }

    /// An evaluator on the CPU that uses these instructions.
    pub fn with_kernel(problem: &Problem, kernel: Kernel) -> Result<Self> {
        let cpu = CpuScorer::with_kernel(problem, kernel);
        Ok(Self::on(
            problem,
            cpu.ok_or_else(|| Error::input(format!("this processor lacks {}", kernel.name())))?,
        ))
    }

    /// An evaluator on one of the [`adapters`], after a short check against the CPU.
    pub fn with_adapter(problem: &Problem, adapter: &Adapter) -> Self {
        let mut evaluator = Self::on(problem, CpuScorer::new(problem));
        match evaluator.start(adapter) {
            Ok(gpu) => evaluator.gpu = Some(gpu),
            Err(error) => evaluator.leave_gpu(&error),
        }
        if evaluator.is_software() {
            let name = adapter.name();
            evaluator.warnings.push(format!(
                "{name} is a software adapter: it runs on the CPU, and its speed says \
                 nothing of a GPU's"
            ));
        }
        evaluator
    }

    /// Scores every chromosome, after checking that each is a permutation with valid counts.
    /// It fails as [`Evaluator::fill_and_score`] does.
    pub fn score(&mut self, population: &mut Population) -> Result<()> {
        self.fill_and_score(population, |_, _| ())
    }

    /// Has `fill` write each chromosome, given its index, and checks and scores it while it is
    /// still in the cache. `fill` runs on all threads, and after a GPU's fault it runs again.
    ///
    /// The error names the first invalid chromosome. Those that are invalid get a random order.
    pub fn fill_and_score(
        &mut self,
        population: &mut Population,
        fill: impl Fn(usize, &mut ChromosomeMut<'_>) + Sync,
    ) -> Result<()> {
        let problem = &self.problem.clone();
        let cities = problem.cities().len();
        let stride = population.stride();
        if (stride, population.score_stride())
            != (cities + problem.salesmen(), problem.salesmen() + 2)
        {
            return Err(Error::input(
                "the population belongs to a problem of another size",
            ));
        }
        let first_fault: Mutex<Option<(usize, Error)>> = Mutex::new(None);
        let fill_block = |_: usize, first: usize, words: &mut [u32]| {
            let mut visited = Vec::new();
            for (words, index) in words.chunks_exact_mut(stride).zip(first..) {
                let mut chromosome = ChromosomeMut::split(words, cities);
                fill(index, &mut chromosome);
                if !(is_permutation(problem, chromosome.genes, &mut visited)
                    && counts_fit(problem, chromosome.counts))
                {
                    let mut fault = first_fault.lock().unwrap_or_else(PoisonError::into_inner);
                    if fault.as_ref().is_none_or(|earlier| index < earlier.0) {
                        *fault = chromosome
                            .view()
                            .to_solution(problem)
                            .err()
                            .map(|error| (index, error));
                    }
                    chromosome.randomise(problem, &mut Random::new(0, 0, index as u64));
                }
            }
        };
        self.breed_and_score(
            population,
            &Breeder {
                fill: &fill_block,
                ..idle(population)
            },
        );
        let first_fault = first_fault
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        first_fault.map_or(Ok(()), |(index, error)| {
            Err(error.within(format!("chromosome {index}")))
        })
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

    pub(crate) fn score_trusted(&mut self, population: &mut Population) {
        self.breed_and_score(population, &idle(population));
    }

    /// Has the breeder write the population, and scores it. The population shrinks to the
    /// chromosomes that were written, if the breeder stops early.
    pub(crate) fn breed_and_score(&mut self, population: &mut Population, breeder: &Breeder<'_>) {
        if let Some(gpu) = &mut self.gpu {
            let scored = gpu
                .score(population, breeder)
                .map(|bred| population.resize(bred));
            match scored.and_then(|()| self.verify(population, population.best())) {
                Ok(()) => return,
                // Breeding again gives the same children, since each has its own random stream.
                Err(error) => self.leave_gpu(&error),
            }
        }
        self.score_on_cpu(population, breeder);
        if let Some(trial) = self
            .trial
            .take_if(|trial| trial.is_due_after(population.words.len()) && (breeder.may_go_on)())
        {
            self.gpu = self.faster_gpu(trial.device, population);
        }
    }

    fn score_on_cpu(&self, population: &mut Population, breeder: &Breeder<'_>) {
        let stride = population.stride();
        let score_stride = population.score_stride();
        let words = (&mut population.words[..], stride);
        let scores = (&mut population.scores[..], score_stride);
        let bred = breeder.run(0, words, scores, |words, scores| {
            self.cpu.score(words, scores)
        });
        population.resize(bred);
    }

    fn start(&self, adapter: &Adapter) -> Result<GpuScorer> {
        let mut gpu = GpuScorer::new(&self.problem, adapter)?;
        let mut sample = Population::random(&self.problem, 4, 0)?;
        gpu.score(&mut sample, &Breeder::idle(4))?;
        self.verify(&sample, 0..4).map(|()| gpu)
    }

    fn verify(
        &self,
        population: &Population,
        indices: impl IntoIterator<Item = usize>,
    ) -> Result<()> {
        let mut expected = vec![0; population.score_stride()];
        for index in indices {
            let chromosome = population.get(index);
            reference::score(
                &self.problem,
                chromosome.genes,
                chromosome.counts,
                &mut expected,
            );
            if expected != population.scores[index * expected.len()..][..expected.len()] {
                return Err(Error::runtime("the GPU gave a wrong score"));
            }
        }
        Ok(())
    }

    fn leave_gpu(&mut self, cause: &Error) {
        self.gpu = None;
        self.warnings
            .push(format!("{}; scoring goes on on the CPU", cause.message()));
    }

    /// Times both on this job's own population. It ends with the CPU's scores.
    fn faster_gpu(&self, device: Option<usize>, population: &mut Population) -> Option<GpuScorer> {
        let adapter = adapter::choose(device)
            .ok()
            .filter(|adapter| !adapter.is_software())?;
        let mut gpu = self.start(&adapter).ok()?;
        let breeder = idle(population);
        let gpu_wins = trial::gpu_wins(|on_gpu| {
            let start = Instant::now();
            if on_gpu {
                gpu.score(population, &breeder).map(drop).ok()?
            } else {
                self.score_on_cpu(population, &breeder)
            }
            Some(start.elapsed().as_secs_f64())
        });
        gpu_wins.then_some(gpu)
    }

    pub(crate) fn time_stages(
        &mut self,
        population: &mut Population,
    ) -> Result<Option<stages::StageTimes>> {
        self.gpu
            .as_mut()
            .map(|gpu| gpu.time_stages(population))
            .transpose()
    }
}

fn idle(population: &Population) -> Breeder<'static> {
    Breeder::idle(BLOCK_WORDS.div_ceil(population.stride()))
}
