//! What is known of a GPU before it is used.

use super::gpu;
use crate::error::{Error, ErrorCode, Result, invalid};
use std::sync::{Once, OnceLock};

/// Set by the command, which loads the drivers inside it to screen what they print.
pub(crate) static AROUND_LOADING: OnceLock<fn(&dyn Fn())> = OnceLock::new();

#[cfg(feature = "gpu")]
pub(crate) const INSTALL_HELP: &str = "install your GPU's Vulkan, Metal or DirectX 12 driver; \
    on Debian and Ubuntu, \
    `apt install mesa-vulkan-drivers libvulkan1` covers AMD and Intel and adds a \
    software adapter; or use --backend cpu";
#[cfg(not(feature = "gpu"))]
pub(crate) const INSTALL_HELP: &str = "build mtsp with its `gpu` feature, or use --backend cpu";

/// A GPU, or a driver that imitates one on the CPU.
#[derive(Clone, Debug)]
pub struct Adapter {
    pub(super) handle: gpu::Handle,
    pub(super) name: String,
    /// Its place among the [`adapters`].
    pub(super) index: usize,
    /// "discrete", "integrated", "virtual", "software" or "other".
    pub(crate) kind: &'static str,
    pub(crate) api: &'static str,
    pub(crate) driver: String,
    /// The most bytes that a shader can see in one buffer.
    pub(crate) binding_bytes: u64,
    pub(crate) buffer_bytes: u64,
    /// The most workgroups in a dispatch.
    pub(crate) workgroups: u32,
}

impl Adapter {
    /// The name that the driver gives. Identical cards share it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it runs on the CPU. Its speed then says nothing of any GPU's.
    pub fn is_software(&self) -> bool {
        self.kind == "software"
    }

    pub(super) fn does_work(&self) -> bool {
        self.api != "noop"
    }
}

/// The adapters that can run the shader, hardware first. `--device N` indexes this list.
///
/// The environment variable `WGPU_BACKEND` (`vulkan`, `metal`, `dx12` or `gl`) limits the search
/// to one API.
pub fn adapters() -> Vec<Adapter> {
    static LOADED: Once = Once::new();
    if let Some(around) = AROUND_LOADING.get() {
        LOADED.call_once(|| around(&|| drop(gpu::discover())));
    }
    let numbered = |(index, adapter)| Adapter { index, ..adapter };
    gpu::discover()
        .into_iter()
        .enumerate()
        .map(numbered)
        .collect()
}

pub(crate) fn choose(index: Option<usize>) -> Result<Adapter> {
    let adapters = adapters();
    if adapters.is_empty() {
        return Err(Error::new(ErrorCode::Gpu, "no GPU adapter was found").with_help(INSTALL_HELP));
    }
    let index = index.unwrap_or(0);
    let last = adapters.len() - 1;
    adapters.into_iter().nth(index).ok_or_else(|| {
        invalid!("there is no device {index}; the last is {last}")
            .with_help("`mtsp devices` lists them")
    })
}
