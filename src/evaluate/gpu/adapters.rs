//! Finds the adapters, and lists each once.

use crate::error::{Error, Result};
use std::sync::OnceLock;
use wgpu::{Backends, DeviceType};

pub(crate) const INSTALL_HELP: &str = "install your GPU's Vulkan, Metal or DirectX 12 driver; on Debian and Ubuntu, \
    `apt install mesa-vulkan-drivers libvulkan1` covers AMD and Intel and adds a software adapter; or use --backend cpu";

/// A GPU, or a driver that imitates one on the CPU.
#[derive(Clone, Debug)]
pub struct Adapter {
    pub(super) handle: wgpu::Adapter,
    pub(super) limits: wgpu::Limits,
    info: wgpu::AdapterInfo,
}

impl Adapter {
    /// The name that the driver gives. Identical cards share it.
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// Whether it runs on the CPU. Its speed then says nothing of any GPU's.
    pub fn is_software(&self) -> bool {
        self.info.device_type == DeviceType::Cpu
    }

    pub(crate) fn kind(&self) -> &'static str {
        match self.info.device_type {
            DeviceType::DiscreteGpu => "discrete",
            DeviceType::IntegratedGpu => "integrated",
            DeviceType::VirtualGpu => "virtual",
            DeviceType::Cpu => "software",
            DeviceType::Other => "other",
        }
    }

    pub(crate) fn api(&self) -> &'static str {
        self.info.backend.to_str()
    }

    /// The most bytes that a shader can see in one buffer.
    pub(crate) fn binding_bytes(&self) -> u64 {
        self.limits.max_storage_buffer_binding_size.min(self.limits.max_buffer_size)
    }

    pub(crate) fn limits(&self) -> &wgpu::Limits {
        &self.limits
    }

    /// The same adapter, held to WebGPU's default limits and to bindings of `binding_bytes`.
    #[cfg(feature = "testing")]
    pub fn limited(mut self, binding_bytes: u64) -> Self {
        self.limits = wgpu::Limits { max_storage_buffer_binding_size: binding_bytes, ..wgpu::Limits::default() };
        self
    }
}

/// The adapters that can run the shader, hardware first. `--device N` indexes this list.
///
/// The environment variable `WGPU_BACKEND` (`vulkan`, `metal`, `dx12` or `gl`) limits the search
/// to one API.
pub fn adapters() -> Vec<Adapter> {
    // GL leaves state in each thread that calls it, and frees it twice if that thread ends while
    // the process does. This thread has ended before the caller goes on.
    std::thread::Builder::new().spawn(search).ok().and_then(|thread| thread.join().ok()).unwrap_or_default()
}

fn search() -> Vec<Adapter> {
    let allowed = Backends::from_env().unwrap_or(Backends::all());
    let mut listed: Vec<Adapter> = Vec::new();
    // Kept for good: dropping one would unload a driver that other threads have called.
    static INSTANCES: [OnceLock<wgpu::Instance>; 4] = [const { OnceLock::new() }; 4];
    // Each API shows a card again, so the first API that has hardware speaks for all.
    for (api, instance) in [Backends::VULKAN, Backends::METAL, Backends::DX12, Backends::GL].into_iter().zip(&INSTANCES)
    {
        if allowed.contains(api) && listed.iter().all(Adapter::is_software) {
            let has_software = !listed.is_empty();
            listed
                .extend(through(api, instance).into_iter().filter(|adapter| !(has_software && adapter.is_software())));
        }
    }
    listed.sort_by_key(|adapter| (adapter.is_software(), adapter.info.device_type != DeviceType::DiscreteGpu));
    listed
}

fn through(api: Backends, instance: &OnceLock<wgpu::Instance>) -> Vec<Adapter> {
    let descriptor =
        wgpu::InstanceDescriptor { backends: api, ..wgpu::InstanceDescriptor::new_without_display_handle() };
    let found = pollster::block_on(instance.get_or_init(|| wgpu::Instance::new(descriptor)).enumerate_adapters(api))
        .into_iter();
    found
        .filter(|handle| handle.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS))
        .map(|handle| Adapter { info: handle.get_info(), limits: handle.limits(), handle })
        .collect()
}

pub(crate) fn choose(index: Option<usize>) -> Result<Adapter> {
    let adapters = adapters();
    if adapters.is_empty() {
        return Err(Error::runtime("no GPU adapter was found").with_help(INSTALL_HELP));
    }
    let (index, last) = (index.unwrap_or(0), adapters.len() - 1);
    adapters.into_iter().nth(index).ok_or_else(|| {
        Error::input(format!("there is no device {index}; the last is {last}")).with_help("`mtsp devices` lists them")
    })
}
