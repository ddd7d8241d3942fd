//! Where populations are to be scored.

use crate::choice::choice;

choice! {
    /// Where populations are scored.
    Backend {
        /// A hardware GPU when a short trial finds it faster, else the CPU
        Auto = "auto",
        /// The CPU, without loading a graphics driver
        Cpu = "cpu",
        /// A GPU, or a software adapter when there is no other
        Gpu = "gpu",
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hardware {
    pub backend: Option<Backend>,
    pub device: Option<usize>,
}

impl Hardware {
    /// Whether the CPU will not do.
    pub fn needs_gpu(self) -> bool {
        self.backend == Some(Backend::Gpu) || (self.backend.is_none() && self.device.is_some())
    }
}
