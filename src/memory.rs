//! Refuses work that does not fit in memory, before anything is allocated.

use crate::error::{Error, Result};
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// Requests under this size are granted without asking the system, which takes time.
const ALWAYS_FITS: f64 = 256.0 * 1024.0 * 1024.0;

/// Fails when `bytes` for `what` exceed the free memory.
pub(crate) fn ensure_free(bytes: f64, what: impl FnOnce() -> String) -> Result<()> {
    if bytes < ALWAYS_FITS {
        return Ok(());
    }
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    );
    // A control group counts its page cache as used, so only its own pages are subtracted.
    let granted = system.cgroup_limits().map_or(u64::MAX, |group| {
        group.total_memory.saturating_sub(group.rss)
    });
    let free = system.available_memory().min(granted) as f64;
    if bytes <= free || !sysinfo::IS_SUPPORTED_SYSTEM {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} needs {} of memory, and {} is free",
        what(),
        in_units(bytes),
        in_units(free)
    )))
}

/// A size such as "1.5 GiB".
pub(crate) fn in_units(bytes: f64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let step = ((bytes.max(1.0).log2() / 10.0) as usize).min(units.len() - 1);
    let amount = format!("{:.1}", bytes / 1024f64.powi(step as i32));
    format!("{} {}", amount.trim_end_matches(".0"), units[step])
}
