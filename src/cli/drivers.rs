//! Loads the graphics drivers without their noise.

use rustix::stdio::dup2_stderr;
use std::io::{Read, Seek};
use std::os::fd::AsFd;

/// With no desktop, Mesa calls the lack of one an error, and then works. That line is dropped, and
/// whatever else a driver says is passed on.
pub(super) fn screen(load: &dyn Fn()) {
    let screened = || -> std::io::Result<()> {
        let mut said = tempfile::tempfile()?;
        let terminal = std::io::stderr().as_fd().try_clone_to_owned()?;
        dup2_stderr(&said)?;
        load();
        dup2_stderr(terminal)?;
        let mut bytes = Vec::new();
        said.rewind()?;
        said.read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&bytes);
        let lines = text
            .lines()
            .filter(|line| !line.contains("XDG_RUNTIME_DIR"));
        lines.for_each(|line| super::terminal::say("driver", line));
        Ok(())
    };
    // The adapters are looked for afterwards in any case, so a failure here only leaves the noise in.
    if std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        screened().ok();
    }
}
