//! Finds the adapters, and lists each once.

use crate::evaluate::Adapter;
use std::sync::OnceLock;
use wgpu::{Backends, DeviceType};

#[derive(Clone, Debug)]
pub(crate) struct Handle {
    pub(super) adapter: wgpu::Adapter,
    pub(super) limits: wgpu::Limits,
}

impl Adapter {
    fn of(adapter: wgpu::Adapter, limits: wgpu::Limits) -> Self {
        let info = adapter.get_info();
        Self {
            kind: match info.device_type {
                DeviceType::DiscreteGpu => "discrete",
                DeviceType::IntegratedGpu => "integrated",
                DeviceType::VirtualGpu => "virtual",
                DeviceType::Cpu => "software",
                DeviceType::Other => "other",
            },
            api: info.backend.to_str(),
            name: info.name,
            binding_bytes: limits
                .max_storage_buffer_binding_size
                .min(limits.max_buffer_size),
            buffer_bytes: limits.max_buffer_size,
            workgroups: limits.max_compute_workgroups_per_dimension,
            handle: Handle { adapter, limits },
        }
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
    // GL leaves state in each thread that calls it, and frees it twice if that thread ends while
    // the process does. This thread has ended before the caller goes on.
    std::thread::Builder::new()
        .spawn(search)
        .ok()
        .and_then(|thread| thread.join().ok())
        .unwrap_or_default()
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
