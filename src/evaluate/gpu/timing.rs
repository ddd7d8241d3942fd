//! Times the three stages of scoring apart, by waiting for each before the next begins.

use super::{GpuScorer, failure, unless_it_panics};
use crate::error::Result;
use crate::evaluate::stages::StageTimes;
use crate::population::Population;
use std::time::Instant;
use wgpu::BufferUsages;

impl GpuScorer {
    pub fn time_stages(&mut self, population: &mut Population) -> Result<StageTimes> {
        unless_it_panics(|| {
            let queries = self
                .device
                .features()
                .contains(wgpu::Features::TIMESTAMP_QUERY)
                .then(|| {
                    self.device.create_query_set(&wgpu::QuerySetDescriptor {
                        label: None,
                        ty: wgpu::QueryType::Timestamp,
                        count: 2,
                    })
                });
            let mut times = StageTimes {
                timestamp_queries: queries.is_some(),
                ..StageTimes::default()
            };
            for first in (0..population.len()).step_by(self.slice_size()) {
                let slice = first..population.len().min(first + self.slice_size());
                self.reserve(0, slice.len())?;
                let start = Instant::now();
                self.upload(
                    0,
                    0,
                    &population.words[slice.start * self.stride..slice.end * self.stride],
                );
                times.upload_seconds += self.seconds_until_idle(start)?;

                let start = Instant::now();
                self.dispatch(0, slice.len(), queries.as_ref());
                let by_host = self.seconds_until_idle(start)?;
                times.dispatch_seconds += queries
                    .as_ref()
                    .map_or(Ok(by_host), |queries| self.seconds_between(queries))?;

                let start = Instant::now();
                self.collect(self.read_back(0, slice), population)?;
                times.readback_seconds += start.elapsed().as_secs_f64();
            }
            Ok(times)
        })
    }

    fn seconds_until_idle(&self, start: Instant) -> Result<f64> {
        self.device
            .poll(wgpu::PollType::wait_indefinitely())
            .map_err(failure)?;
        self.health().map(|()| start.elapsed().as_secs_f64())
    }

    fn seconds_between(&self, queries: &wgpu::QuerySet) -> Result<f64> {
        let resolved = self.buffer(16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
        let readable = self.buffer(16, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.resolve_query_set(queries, 0..2, &resolved, 0);
        encoder.copy_buffer_to_buffer(&resolved, 0, &readable, 0, 16);
        self.queue.submit([encoder.finish()]);
        readable.map_async(wgpu::MapMode::Read, .., drop);
        self.seconds_until_idle(Instant::now())?;
        let [begun, ended]: [u64; 2] =
            bytemuck::pod_read_unaligned(&readable.get_mapped_range(..).map_err(failure)?);
        Ok(
            ended.saturating_sub(begun) as f64
                * f64::from(self.queue.get_timestamp_period())
                * 1e-9,
        )
    }
}
