//! The buffers that carry one part of a population up, and its scores down.

use super::device::{Device, failure};
use super::layout::Layout;
use super::program::Program;
use crate::error::Result;
use crate::population::{Gene, Population, Row, convert};
use std::ops::Range;
use wgpu::{BufferUsages, CommandEncoder, MapMode};

pub(super) struct Slot {
    layout: Layout,
    pub capacity: usize,
    /// Mapped whenever the slot is idle. The breeding threads write their own blocks into it.
    staging: wgpu::Buffer,
    population: wgpu::Buffer,
    scores: wgpu::Buffer,
    readback: wgpu::Buffer,
    pub bindings: wgpu::BindGroup,
    /// The chromosomes that are being scored.
    running: Option<(Range<usize>, Option<wgpu::SubmissionIndex>)>,
}

impl Slot {
    pub fn new(
        device: &Device,
        program: &Program,
        layout: Layout,
        capacity: usize,
    ) -> Result<Self> {
        let buffer = |bytes: usize, usage| device.buffer(capacity * bytes, usage);
        let staging = buffer(
            layout.row_bytes(),
            BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC,
        )?;
        let population = buffer(
            layout.row_bytes(),
            BufferUsages::STORAGE | BufferUsages::COPY_DST,
        )?;
        let scores = buffer(
            layout.score_bytes(),
            BufferUsages::STORAGE | BufferUsages::COPY_SRC,
        )?;
        let readback = buffer(
            layout.score_bytes(),
            BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        )?;
        let scratch = layout
            .split
            .map(|_| buffer(layout.scratch_bytes(), BufferUsages::STORAGE))
            .transpose()?;
        let bound: Vec<_> = [&population, &scores].into_iter().chain(&scratch).collect();
        let bindings = device.bind(&program.pipeline, 1, &bound)?;
        staging.map_async(MapMode::Write, .., drop);
        device.wait(None)?;
        Ok(Self {
            layout,
            capacity,
            staging,
            population,
            scores,
            readback,
            bindings,
            running: None,
        })
    }

    /// Stages chromosomes from the row `first` on. Threads may write different rows at once.
    pub fn write<G: Gene>(&self, first: usize, rows: &[Row<G>]) -> Result<()> {
        match self.layout.is_narrow {
            true => self.write_as::<G, u16>(first, rows),
            false => self.write_as::<G, u32>(first, rows),
        }
    }

    fn write_as<G: Gene, Packed: Gene>(&self, first: usize, rows: &[Row<G>]) -> Result<()> {
        let pitch = self.layout.row_bytes();
        let bytes = (first * pitch) as u64..((first + rows.len()) * pitch) as u64;
        let mut view = self.staging.get_mapped_range_mut(bytes).map_err(failure)?;
        let mut packed: Vec<Packed> = Vec::new();
        for (row, start) in rows.iter().zip((0..).step_by(pitch)) {
            let bytes: &[u8] = if size_of::<G>() == size_of::<Packed>() {
                bytemuck::cast_slice::<G, u8>(row)
            } else {
                packed.resize(row.len(), Packed::default());
                convert(row, &mut packed);
                bytemuck::cast_slice(&packed)
            };
            view.slice(start..start + bytes.len())
                .copy_from_slice(bytes);
        }
        Ok(())
    }

    pub fn seal(&self) {
        self.staging.unmap();
    }

    pub fn upload(&self, encoder: &mut CommandEncoder, rows: usize) {
        let bytes = (rows * self.layout.row_bytes()) as u64;
        encoder.copy_buffer_to_buffer(&self.staging, 0, &self.population, 0, bytes);
    }

    pub fn download(&self, encoder: &mut CommandEncoder, rows: usize) {
        let bytes = (rows * self.layout.score_bytes()) as u64;
        encoder.copy_buffer_to_buffer(&self.scores, 0, &self.readback, 0, bytes);
    }

    /// Asks for the buffers back. A failure shows when they are next used.
    pub fn expect(&mut self, chromosomes: Range<usize>, submission: Option<wgpu::SubmissionIndex>) {
        self.staging.map_async(MapMode::Write, .., drop);
        self.readback.map_async(MapMode::Read, .., drop);
        self.running = Some((chromosomes, submission));
    }

    /// Waits for the scores that are due, if any are, and leaves the slot idle.
    pub fn collect<G: Gene>(
        &mut self,
        device: &Device,
        population: &mut Population<G>,
    ) -> Result<()> {
        let Some((chromosomes, submission)) = self.running.take() else {
            return Ok(());
        };
        device.wait(submission)?;
        let stride = population.score_stride();
        let view = self.readback.get_mapped_range(..).map_err(failure)?;
        for (index, row) in chromosomes.zip(view.chunks_exact(self.layout.score_bytes())) {
            let (score, counts) = row.split_at(8 * stride);
            bytemuck::cast_slice_mut(&mut population.scores[index * stride..][..stride])
                .copy_from_slice(score);
            for (count, &bytes) in population
                .get_mut(index)
                .counts
                .iter_mut()
                .zip(counts.as_chunks().0)
            {
                let found = u32::try_from(u64::from_le_bytes(bytes));
                *count = G::of(
                    found.map_err(|_| failure("its driver cut the split's loops short"))? as usize,
                );
            }
        }
        drop(view);
        self.readback.unmap();
        Ok(())
    }
}
