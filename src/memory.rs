//! Refuses work that does not fit in memory, before anything is allocated.

use crate::error::{Error, ErrorCode, Result};
use std::path::Path;
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// Requests under this size are granted without asking the system, which takes time.
const ALWAYS_FITS: f64 = 256.0 * 1024.0 * 1024.0;

/// Fails when `bytes` for `what` exceed the free memory.
pub(crate) fn ensure_free(bytes: f64, what: impl FnOnce() -> String) -> Result<()> {
    if bytes < ALWAYS_FITS {
        return ensure_within_limits(bytes, what);
    }
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    );
    let granted = room_in_control_groups(|path| std::fs::read_to_string(path).ok());
    let free = system.available_memory().min(granted) as f64;
    match bytes <= free || !sysinfo::IS_SUPPORTED_SYSTEM {
        true => ensure_within_limits(bytes, what),
        false => Err(refusal(&what(), bytes, free)),
    }
}

/// The same for `ulimit` alone, where `bytes` is a generous guess.
pub(crate) fn ensure_within_limits(bytes: f64, what: impl FnOnce() -> String) -> Result<()> {
    let free = room_in_address_space();
    if bytes <= free {
        return Ok(());
    }
    let more = ((bytes - free) / 1024.0).ceil();
    let help = format!("`ulimit` limits this process; raise its -v or -d by at least {more} (KiB)");
    Err(refusal(&what(), bytes, free).with_help(help))
}

fn refusal(what: &str, bytes: f64, free: f64) -> Error {
    let (bytes, free) = (in_units(bytes), in_units(free));
    let message = format!("{what} needs {bytes} of memory, and {free} is free");
    Error::new(ErrorCode::TooLarge, message)
}

/// What `ulimit -v` and `ulimit -d` still allow. Under them a request fails even if the memory
/// would never be touched.
#[cfg(target_os = "linux")]
fn room_in_address_space() -> f64 {
    use rustix::process::{Resource, getrlimit};
    let room = |(resource, key): (Resource, &str)| {
        let limit = getrlimit(resource).current?;
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let used = status.lines().find_map(|line| line.strip_prefix(key))?;
        let used: u64 = used.trim().trim_end_matches(" kB").parse().ok()?;
        Some(limit.saturating_sub(1024 * used) as f64)
    };
    let limits = [(Resource::As, "VmSize:"), (Resource::Data, "VmData:")];
    limits
        .into_iter()
        .filter_map(room)
        .fold(f64::INFINITY, f64::min)
}

#[cfg(not(target_os = "linux"))]
fn room_in_address_space() -> f64 {
    f64::INFINITY
}

/// The least room under any limit on the way from this process's control group up to the root.
/// Slurm and systemd set theirs partway. A group counts its page cache as used, so only its own
/// pages are subtracted.
fn room_in_control_groups(read: impl Fn(&Path) -> Option<String>) -> u64 {
    let memberships = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    let mut room = u64::MAX;
    for membership in memberships.lines() {
        let (root, limit_file, used_key, group) =
            match membership.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", group] => ("/sys/fs/cgroup", "memory.max", "anon ", group),
                [_, "memory", group] => (
                    "/sys/fs/cgroup/memory",
                    "memory.limit_in_bytes",
                    "total_rss ",
                    group,
                ),
                _ => continue,
            };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let number_in = |file: &str, key: &str| -> Option<u64> {
                let text = read(&Path::new(root).join(group).join(file))?;
                text.lines()
                    .find_map(|line| line.strip_prefix(key))?
                    .parse()
                    .ok()
            };
            if let Some(limit) = number_in(limit_file, "") {
                room =
                    room.min(limit.saturating_sub(number_in("memory.stat", used_key).unwrap_or(0)));
            }
        }
    }
    room
}

/// A size such as "1.5 GiB".
pub(crate) fn in_units(bytes: f64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let step = ((bytes.max(1.0).log2() / 10.0) as usize).min(units.len() - 1);
    let amount = format!("{:.1}", bytes / 1024f64.powi(step as i32));
    format!("{} {}", amount.trim_end_matches(".0"), units[step])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room(files: &[(&str, &str)]) -> u64 {
        room_in_control_groups(|path| {
            files
                .iter()
                .find(|file| Path::new(file.0) == path)
                .map(|file| file.1.to_owned())
        })
    }

    #[test]
    fn a_limit_on_a_group_partway_up_counts() {
        let unified = [
            ("/proc/self/cgroup", "0::/slurm/job_7/task_0\n"),
            ("/sys/fs/cgroup/slurm/job_7/task_0/memory.max", "max\n"),
            ("/sys/fs/cgroup/slurm/job_7/memory.max", "1000\n"),
            (
                "/sys/fs/cgroup/slurm/job_7/memory.stat",
                "anon_thp 5\nanon 300\nfile 600\n",
            ),
            ("/sys/fs/cgroup/memory.max", "9000\n"),
        ];
        assert_eq!(room(&unified), 700);
        let legacy = [
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/job\n"),
            ("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "500\n"),
        ];
        assert_eq!(room(&legacy), 500);
        assert_eq!(room(&[]), u64::MAX);
    }
}
