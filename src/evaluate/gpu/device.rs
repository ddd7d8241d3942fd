//! A device whose failures are errors: nothing here panics or waits for ever.

use crate::error::{Error, ErrorCode, Result};
use crate::evaluate::Adapter;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use wgpu::BufferUsages;

/// Bytes that the driver is handed at a time, since it stages a copy of each write.
const UPLOAD_BYTES: usize = 1 << 22;

pub(super) struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    patience: Duration,
    /// The first error that the driver reported.
    first_error: Arc<OnceLock<String>>,
}

impl Device {
    pub fn new(adapter: &Adapter) -> Result<Self> {
        let handle = &adapter.handle;
        let descriptor = wgpu::DeviceDescriptor {
            required_features: handle.adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: handle.limits.clone(),
            ..Default::default()
        };
        let (device, queue) =
            pollster::block_on(handle.adapter.request_device(&descriptor)).map_err(failure)?;
        let first_error = Arc::new(OnceLock::new());
        let on_error = Arc::clone(&first_error);
        let on_loss = Arc::clone(&first_error);
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |_, _| {
            drop(on_loss.set("the device was lost".to_owned()))
        });
        Ok(Self {
            device,
            queue,
            patience: handle.patience,
            first_error,
        })
    }

    pub fn health(&self) -> Result<()> {
        self.first_error
            .get()
            .map_or(Ok(()), |first_error| Err(failure(first_error)))
    }

    pub fn buffer(&self, bytes: usize, usage: BufferUsages) -> Result<wgpu::Buffer> {
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes as u64,
            usage,
            mapped_at_creation: false,
        });
        self.health().map(|()| buffer)
    }

    /// A buffer with these contents, which are never staged whole.
    pub fn filled(&self, contents: &[u8], usage: BufferUsages) -> Result<wgpu::Buffer> {
        let buffer = self.buffer(contents.len(), usage | BufferUsages::COPY_DST)?;
        for (index, bytes) in contents.chunks(UPLOAD_BYTES).enumerate() {
            self.queue
                .write_buffer(&buffer, (index * UPLOAD_BYTES) as u64, bytes);
            self.wait(self.queue.submit([]))?;
        }
        Ok(buffer)
    }

    pub fn submit(
        &self,
        record: impl FnOnce(&mut wgpu::CommandEncoder),
    ) -> Option<wgpu::SubmissionIndex> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder);
        self.queue.submit([encoder.finish()])
    }

    /// Waits for one submission, or for all.
    pub fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        self.health()?;
        match self.device.poll(wgpu::PollType::Wait {
            submission_index,
            timeout: Some(self.patience),
        }) {
            Err(wgpu::PollError::Timeout) => {
                // Dropping the last handle would wait for the device after all.
                std::mem::forget((self.device.clone(), self.queue.clone()));
                Err(failure(format!(
                    "it gave no answer in {} s",
                    self.patience.as_secs()
                )))
            }
            polled => polled.map_err(failure).and_then(|_| self.health()),
        }
    }

    pub fn bind(
        &self,
        pipeline: &wgpu::ComputePipeline,
        group: u32,
        buffers: &[&wgpu::Buffer],
    ) -> Result<wgpu::BindGroup> {
        let entries: Vec<_> = buffers
            .iter()
            .zip(0..)
            .map(|(buffer, binding)| wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            })
            .collect();
        let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(group),
            entries: &entries,
        });
        self.health().map(|()| bindings)
    }
}

pub(super) fn failure(cause: impl std::fmt::Display) -> Error {
    let cause = cause.to_string();
    let words: Vec<&str> = cause.split_whitespace().collect();
    Error::new(
        ErrorCode::Gpu,
        format!("the GPU failed: {}", words.join(" ")),
    )
}

/// wgpu treats some driver failures as fatal. They must not cost the run.
pub(super) fn unless_it_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(failure("the driver gave up")))
}
