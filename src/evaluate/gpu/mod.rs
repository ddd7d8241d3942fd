//! The GPU scorer. The population goes up in slices, and only the scores come back.

mod discovery;
mod program;
mod timing;

pub(crate) use discovery::{Handle, discover};

use super::Adapter;
use super::breeder::Breeder;
use crate::error::{Error, Result};
use crate::population::Population;
use crate::problem::Problem;
use program::{Program, bind};
use std::ops::Range;
use std::sync::{Arc, OnceLock, mpsc};
use wgpu::BufferUsages;

/// Windows resets a GPU after a dispatch of about 2 s. This many words take a tenth of that at a
/// mere 170 million arcs a second.
const MAX_SLICE_WORDS: usize = 1 << 25;
/// A slice is uploaded in parts of this size, each while the next is bred.
const PART_WORDS: usize = 1 << 21;

/// The buffers of one slice. Two take turns, so that one is scored while the other is filled.
struct Slot {
    capacity: usize,
    population: wgpu::Buffer,
    scores: wgpu::Buffer,
    readback: wgpu::Buffer,
    bindings: wgpu::BindGroup,
}

/// A slice that is being scored.
struct Pending {
    slot: usize,
    chromosomes: Range<usize>,
    submission: Option<wgpu::SubmissionIndex>,
    mapped: mpsc::Receiver<std::result::Result<(), wgpu::BufferAsyncError>>,
}

pub(crate) struct GpuScorer {
    adapter: Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    program: Program,
    slots: [Option<Slot>; 2],
    stride: usize,
    score_stride: usize,
    /// The first error that the driver reported.
    fault: Arc<OnceLock<String>>,
}

impl GpuScorer {
    pub fn new(problem: &Problem, adapter: &Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.handle.adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: adapter.handle.limits.clone(),
            ..Default::default()
        };
        let (device, queue) =
            pollster::block_on(adapter.handle.adapter.request_device(&descriptor))
                .map_err(failure)?;
        let fault = Arc::new(OnceLock::new());
        let on_error = Arc::clone(&fault);
        let on_loss = Arc::clone(&fault);
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |_, _| {
            drop(on_loss.set("the device was lost".to_owned()))
        });
        let stride = problem.cities().len() + problem.salesmen();
        let score_stride = problem.salesmen() + 2;
        let program =
            unless_it_panics(|| Ok(Program::new(&device, problem, adapter.binding_bytes)))?;
        let scorer = Self {
            adapter: adapter.clone(),
            device,
            queue,
            program,
            slots: [None, None],
            stride,
            score_stride,
            fault,
        };
        scorer.health().map(|()| scorer)
    }

    pub fn adapter(&self) -> &Adapter {
        &self.adapter
    }

    #[cfg(feature = "testing")]
    pub fn destroy(&self) {
        self.device.destroy();
    }

    fn health(&self) -> Result<()> {
        self.fault.get().map_or(Ok(()), |fault| Err(failure(fault)))
    }

    /// The most chromosomes in one dispatch.
    fn slice_size(&self) -> usize {
        let by_binding =
            self.adapter.binding_bytes as usize / (4 * self.stride).max(8 * self.score_stride);
        let by_dispatch = self.adapter.workgroups as usize;
        by_binding
            .min(by_dispatch)
            .min(MAX_SLICE_WORDS / self.stride)
            .max(1)
    }

    /// Breeds and scores the population, and returns how many chromosomes were bred.
    pub fn score(&mut self, population: &mut Population, breeder: &Breeder<'_>) -> Result<usize> {
        unless_it_panics(|| {
            let size = population.len();
            let slice_size = self.slice_size();
            let mut done = 0;
            let mut running = None;
            for (turn, first) in (0..size).step_by(slice_size).enumerate() {
                let wanted = first..size.min(first + slice_size);
                self.reserve(turn % 2, wanted.len())?;
                done = first + self.breed_and_upload(turn % 2, population, wanted.clone(), breeder);
                let mut started = None;
                if done > first {
                    self.dispatch(turn % 2, done - first, None);
                    started = self.read_back(turn % 2, first..done);
                }
                self.collect(std::mem::replace(&mut running, started), population)?;
                if done < wanted.end {
                    break;
                }
            }
            self.collect(running, population).map(|()| done)
        })
    }

    fn buffer(&self, bytes: usize, usage: BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes as u64,
            usage,
            mapped_at_creation: false,
        })
    }

    /// Writes chromosomes into a slot, from its place `first` on.
    fn upload(&self, slot: usize, first: usize, words: &[u32]) {
        if let Some(slot) = self.slots[slot].as_ref().filter(|_| !words.is_empty()) {
            self.queue.write_buffer(
                &slot.population,
                (4 * first * self.stride) as u64,
                bytemuck::cast_slice(words),
            );
            self.queue.submit([]);
        }
    }

    fn reserve(&mut self, slot: usize, capacity: usize) -> Result<()> {
        if self.slots[slot]
            .as_ref()
            .is_none_or(|slot| slot.capacity < capacity)
        {
            let buffer = |bytes: usize, usage| self.buffer(capacity * bytes, usage);
            let population = buffer(
                4 * self.stride,
                BufferUsages::STORAGE | BufferUsages::COPY_DST,
            );
            let scores = buffer(
                8 * self.score_stride,
                BufferUsages::STORAGE | BufferUsages::COPY_SRC,
            );
            let readback = buffer(
                8 * self.score_stride,
                BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            );
            let bindings = bind(
                &self.device,
                &self.program.pipeline,
                1,
                &[&population, &scores],
            );
            self.slots[slot] = Some(Slot {
                capacity,
                population,
                scores,
                readback,
                bindings,
            });
        }
        self.health()
    }

    fn breed_and_upload(
        &self,
        slot: usize,
        population: &mut Population,
        slice: Range<usize>,
        breeder: &Breeder<'_>,
    ) -> usize {
        let stride = self.stride;
        let score_stride = self.score_stride;
        let part_size = PART_WORDS.div_ceil(self.stride);
        let upload = |(first, words): (usize, &[u32])| self.upload(slot, first, words);
        let words = population.words[slice.start * stride..slice.end * stride]
            .chunks_mut(part_size * stride);
        let scores = population.scores[slice.start * score_stride..slice.end * score_stride]
            .chunks_mut(part_size * score_stride);
        let mut done = 0;
        let mut waiting = (0, &[][..]);
        for (words, scores) in words.zip(scores) {
            let breed = || {
                breeder.run(
                    slice.start + done,
                    (&mut *words, stride),
                    (scores, score_stride),
                    |_, _| (),
                )
            };
            let ((), bred) = rayon::join(|| upload(waiting), breed);
            waiting = (done, &words[..bred * stride]);
            done += bred;
            if bred < part_size {
                break;
            }
        }
        upload(waiting);
        done
    }

    fn dispatch(&self, slot: usize, chromosomes: usize, queries: Option<&wgpu::QuerySet>) {
        let Some(buffers) = &self.slots[slot] else {
            return;
        };
        for (index, band) in self.program.bands.iter().enumerate() {
            let is_first = index == 0;
            let is_last = index + 1 == self.program.bands.len();
            let timestamp_writes = queries.filter(|_| is_first || is_last).map(|query_set| {
                wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: is_first.then_some(0),
                    end_of_pass_write_index: is_last.then_some(1),
                }
            });
            let mut encoder = self.device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: None,
                timestamp_writes,
            });
            pass.set_pipeline(&self.program.pipeline);
            pass.set_bind_group(0, band, &[]);
            pass.set_bind_group(1, &buffers.bindings, &[]);
            pass.dispatch_workgroups(chromosomes as u32, 1, 1);
            drop(pass);
            self.queue.submit([encoder.finish()]);
        }
    }

    fn read_back(&self, slot: usize, chromosomes: Range<usize>) -> Option<Pending> {
        let buffers = self.slots[slot].as_ref()?;
        let bytes = (8 * self.score_stride * chromosomes.len()) as u64;
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(&buffers.scores, 0, &buffers.readback, 0, bytes);
        let submission = self.queue.submit([encoder.finish()]);
        let (sender, mapped) = mpsc::channel();
        buffers
            .readback
            .map_async(wgpu::MapMode::Read, ..bytes, move |result| {
                drop(sender.send(result))
            });
        Some(Pending {
            slot,
            chromosomes,
            submission,
            mapped,
        })
    }

    fn collect(&self, pending: Option<Pending>, population: &mut Population) -> Result<()> {
        self.health()?;
        let Some(Pending {
            slot,
            chromosomes,
            submission,
            mapped,
        }) = pending
        else {
            return Ok(());
        };
        let Some(Slot { readback, .. }) = &self.slots[slot] else {
            return Ok(());
        };
        self.device
            .poll(wgpu::PollType::Wait {
                submission_index: submission,
                timeout: None,
            })
            .map_err(failure)?;
        self.health()?;
        mapped.try_recv().map_err(failure)?.map_err(failure)?;
        let scores = &mut population.scores
            [chromosomes.start * self.score_stride..chromosomes.end * self.score_stride];
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(scores);
        bytes.copy_from_slice(
            &readback
                .get_mapped_range(..bytes.len() as u64)
                .map_err(failure)?,
        );
        readback.unmap();
        Ok(())
    }
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::runtime(format!(
        "the GPU failed: {}",
        cause
            .to_string()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    ))
}

/// wgpu treats some driver failures as fatal. They must not cost the run.
fn unless_it_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(failure("the driver gave up")))
}
