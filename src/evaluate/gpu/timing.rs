//! Times the three stages of scoring apart, by waiting for each before the next begins.

use super::device::{Device, failure, unless_it_panics};
use super::{GpuScorer, breed_into};
use crate::error::Result;
use crate::evaluate::breeder::Breeder;
use crate::evaluate::stages::StageTimes;
use crate::population::{Gene, Population};
use std::time::Instant;
use wgpu::BufferUsages;

impl GpuScorer {
    pub fn time_stages<G: Gene>(&mut self, population: &mut Population<G>) -> Result<StageTimes> {
        unless_it_panics(|| {
            let parts = self.parts(population.len())?;
            let device = &self.device;
            let slot = &mut self.slots[0];
            let queries = device
                .device
                .features()
                .contains(wgpu::Features::TIMESTAMP_QUERY)
                .then(|| {
                    device.device.create_query_set(&wgpu::QuerySetDescriptor {
                        label: None,
                        ty: wgpu::QueryType::Timestamp,
                        count: 2,
                    })
                });
            let mut times = StageTimes {
                timestamp_queries: queries.is_some(),
                ..StageTimes::default()
            };
            for part in parts {
                let start = Instant::now();
                let rows = breed_into(slot, population, part.clone(), &Breeder::idle(population))?;
                slot.seal();
                device.wait(device.submit(|encoder| slot.upload(encoder, rows)))?;
                times.upload_seconds += start.elapsed().as_secs_f64();

                let start = Instant::now();
                device.wait(device.submit(|encoder| {
                    self.program
                        .dispatch(encoder, &slot.bindings, rows, queries.as_ref())
                }))?;
                let by_host = start.elapsed().as_secs_f64();
                times.dispatch_seconds += queries
                    .as_ref()
                    .map_or(Ok(by_host), |queries| seconds_between(device, queries))?;

                let start = Instant::now();
                let submission = device.submit(|encoder| slot.download(encoder, rows));
                slot.expect(part, submission);
                slot.collect(device, population)?;
                times.readback_seconds += start.elapsed().as_secs_f64();
            }
            Ok(times)
        })
    }
}

fn seconds_between(device: &Device, queries: &wgpu::QuerySet) -> Result<f64> {
    let resolved = device.buffer(16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC)?;
    let readable = device.buffer(16, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?;
    let submission = device.submit(|encoder| {
        encoder.resolve_query_set(queries, 0..2, &resolved, 0);
        encoder.copy_buffer_to_buffer(&resolved, 0, &readable, 0, 16);
    });
    readable.map_async(wgpu::MapMode::Read, .., drop);
    device.wait(submission)?;
    let [begun, ended]: [u64; 2] =
        bytemuck::pod_read_unaligned(&readable.get_mapped_range(..).map_err(failure)?);
    Ok(ended.saturating_sub(begun) as f64 * f64::from(device.queue.get_timestamp_period()) * 1e-9)
}
