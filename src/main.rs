//! The `mtsp` command.

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    share_one_arena_under_ulimit();
    mtsp::run_command(std::env::args_os()).into()
}

/// glibc reserves 64 MiB of addresses for each thread, which `ulimit -v` counts as used. It takes
/// its setting only at the start, so the command starts again.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn share_one_arena_under_ulimit() {
    use rustix::process::{Resource, getrlimit};
    use std::os::unix::process::CommandExt;
    const SETTING: &str = "MALLOC_ARENA_MAX";
    const AMPLE: u64 = 16 << 30;
    let is_tight = getrlimit(Resource::As)
        .current
        .is_some_and(|limit| limit < AMPLE);
    if let (true, None, Ok(program)) =
        (is_tight, std::env::var_os(SETTING), std::env::current_exe())
    {
        let mut again = std::process::Command::new(program);
        // If that fails, this process goes on as it is.
        let _ = again
            .args(std::env::args_os().skip(1))
            .env(SETTING, "1")
            .exec();
    }
}
