//! Finds the adapters, and lists each once.

use crate::evaluate::Adapter;
use std::sync::OnceLock;
use std::time::Duration;
use wgpu::{Backends, DeviceType};

/// A dispatch takes milliseconds, and a driver resets its card after 2 to 10 s.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Debug)]
pub(crate) struct Handle {
    pub(super) adapter: wgpu::Adapter,
    pub(super) limits: wgpu::Limits,
    /// How long the device may take to answer.
    pub(super) patience: Duration,
    /// Units in the last place by which the shader spoils its square roots, for tests.
    pub(super) skew: i32,
}

impl Adapter {
    fn of(adapter: wgpu::Adapter, limits: wgpu::Limits) -> Self {
        let info = adapter.get_info();
        Self {
            index: 0,
            kind: match info.device_type {
                DeviceType::DiscreteGpu => "discrete",
                DeviceType::IntegratedGpu => "integrated",
                DeviceType::VirtualGpu => "virtual",
                DeviceType::Cpu => "software",
                DeviceType::Other => "other",
            },
            api: info.backend.to_str(),
            driver: format!("{} {}", info.driver, info.driver_info)
                .trim()
                .to_owned(),
            name: info.name,
            binding_bytes: limits
                .max_storage_buffer_binding_size
                .min(limits.max_buffer_size),
            buffer_bytes: limits.max_buffer_size,
            workgroups: limits.max_compute_workgroups_per_dimension,
            handle: Handle {
                adapter,
                limits,
                patience: PATIENCE,
                skew: 0,
            },
        }
    }

    /// As a driver whose square roots are off by this many units in the last place.
    #[cfg(feature = "testing")]
    pub fn skewed(mut self, ulps: i32) -> Self {
        self.handle.skew = ulps;
        self
    }

    /// As a driver that never answers in time.
    #[cfg(feature = "testing")]
    pub fn hung(mut self) -> Self {
        self.handle.patience = Duration::ZERO;
        self
    }

    /// The same adapter, held to WebGPU's default limits and to bindings of `binding_bytes`.
    #[cfg(feature = "testing")]
    pub fn limited(self, binding_bytes: u64) -> Self {
        Self::of(
            self.handle.adapter,
            wgpu::Limits {
                max_storage_buffer_binding_size: binding_bytes,
                ..wgpu::Limits::default()
            },
        )
    }
}

pub(crate) fn discover() -> Vec<Adapter> {
    // A driver complains of what it misses each time that it is asked, so it is asked once.
    static FOUND: OnceLock<Vec<Adapter>> = OnceLock::new();
    // GL leaves state in each thread that calls it, and frees it twice if that thread ends while
    // the process does. This thread has ended before the caller goes on.
    let on_own_thread = || std::thread::Builder::new().spawn(search).ok()?.join().ok();
    FOUND
        .get_or_init(|| on_own_thread().unwrap_or_default())
        .clone()
}

/// An adapter that takes all commands and carries out none, to time the host's work alone.
pub(crate) fn without_device() -> Option<Adapter> {
    static INSTANCE: OnceLock<wgpu::Instance> = OnceLock::new();
    through(Backends::NOOP, &INSTANCE).pop()
}

fn search() -> Vec<Adapter> {
    let allowed = Backends::from_env().unwrap_or(Backends::all());
    let mut listed: Vec<Adapter> = Vec::new();
    // Kept for good: dropping one would unload a driver that other threads have called.
    static INSTANCES: [OnceLock<wgpu::Instance>; 4] = [const { OnceLock::new() }; 4];
    // Each API shows a card again, so the first API that has hardware speaks for all.
    for (api, instance) in [
        Backends::VULKAN,
        Backends::METAL,
        Backends::DX12,
        Backends::GL,
    ]
    .into_iter()
    .zip(&INSTANCES)
    {
        if allowed.contains(api) && listed.iter().all(Adapter::is_software) {
            let has_software = !listed.is_empty();
            listed.extend(
                through(api, instance)
                    .into_iter()
                    .filter(|adapter| !(has_software && adapter.is_software())),
            );
        }
    }
    listed.sort_by_key(|adapter| (adapter.is_software(), adapter.kind != "discrete"));
    listed
}

fn through(api: Backends, instance: &OnceLock<wgpu::Instance>) -> Vec<Adapter> {
    let descriptor = wgpu::InstanceDescriptor {
        backends: api,
        backend_options: wgpu::BackendOptions {
            noop: wgpu::NoopBackendOptions {
                limits: Some(wgpu::Limits::default()),
                ..wgpu::NoopBackendOptions::enabled()
            },
            ..Default::default()
        },
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    };
    let found = pollster::block_on(
        instance
            .get_or_init(|| wgpu::Instance::new(descriptor))
            .enumerate_adapters(api),
    )
    .into_iter();
    found
        .filter(|handle| {
            handle
                .get_downlevel_capabilities()
                .flags
                .contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
        })
        .map(|handle| Adapter::of(handle.clone(), handle.limits()))
        .collect()
}
