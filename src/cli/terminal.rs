//! Printing, progress bars and signals.

use super::Exit;
use crate::error::{Error, Result};
use crate::escape::printable;
use crate::problem::Problem;
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Prints the result. A reader that has gone away is no failure.
pub(super) fn print(text: &str) -> Result<Exit> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::runtime(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(Exit::Done),
    }
}

pub(super) fn say(label: &str, text: &str) {
    let _ = writeln!(io::stderr(), "{label}: {}", printable(text));
}

pub(super) fn warn(text: &str) {
    say("warning", text);
}

/// Tells how the problem's files were read, and what is doubtful in them.
pub(super) fn introduce(problem: &Problem) {
    problem.readings().iter().for_each(|line| say("read", line));
    problem.warnings().iter().for_each(|warning| warn(warning));
}

pub(super) fn report_error(error: &Error) {
    say("error", error.message());
    error.help().into_iter().for_each(|help| say("help", help));
}

/// A bar on standard error, which shows only on a terminal.
pub(super) fn progress_bar(length: u64, template: &str, is_quiet: bool) -> ProgressBar {
    let bar = if is_quiet {
        ProgressBar::hidden()
    } else {
        ProgressBar::new(length)
    };
    bar.with_style(
        ProgressStyle::with_template(template)
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .progress_chars("=> "),
    )
}

/// A flag that SIGINT or SIGTERM sets. A second Ctrl-C ends the process at once.
pub(super) fn interrupt_flag() -> Arc<AtomicBool> {
    // `timeout` and some shells send one interrupt twice: to the process, and to its group.
    const SAME_PRESS: Duration = Duration::from_millis(150);
    let flag = Arc::new(AtomicBool::new(false));
    let is_armed = Arc::new(AtomicBool::new(false));
    // Without a handler the signal just ends the process, which is the best that is left.
    let _ = signal_hook::flag::register_conditional_shutdown(
        SIGINT,
        Exit::Interrupted as i32,
        Arc::clone(&is_armed),
    );
    for signal in [SIGINT, SIGTERM] {
        let _ = signal_hook::flag::register(signal, Arc::clone(&flag));
    }
    let watched = Arc::clone(&flag);
    let _ = std::thread::Builder::new().spawn(move || {
        while !watched.load(Ordering::Relaxed) {
            std::thread::sleep(SAME_PRESS);
        }
        std::thread::sleep(SAME_PRESS);
        is_armed.store(true, Ordering::Relaxed);
    });
    flag
}
