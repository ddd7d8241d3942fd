//! Printing, progress bars and signals.

use super::Exit;
use crate::error::{Error, ErrorCode, Result};
use crate::escape::printable;
use crate::instance::server::{Event, Watcher};
use crate::options::Options;
use crate::problem::Problem;
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// Prints the result. A reader that has gone away is no failure.
pub(super) fn print(text: &str) -> Result<Exit> {
    print_bytes(text.as_bytes())
}

pub(super) fn print_bytes(bytes: &[u8]) -> Result<Exit> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::new(
            ErrorCode::Write,
            format!("cannot write to standard output: {error}"),
        )),
        _ => Ok(Exit::Done),
    }
}

pub(super) fn say(label: &str, text: &str) {
    let _ = writeln!(io::stderr(), "{label}: {}", printable(text));
}

pub(super) fn warn(text: &str) {
    say("warning", text);
}

/// Shows how the requests to a routing server go, in a bar that appears with the first.
pub(super) fn watch_roads(options: &mut Options, is_quiet: bool) {
    let bar = Mutex::new(None::<ProgressBar>);
    let watch = move |event: Event<'_>| {
        let mut bar = bar.lock().unwrap_or_else(PoisonError::into_inner);
        match (event, &*bar) {
            (Event::Note(text), Some(bar)) => bar.suspend(|| say("note", text)),
            (Event::Note(text), None) => say("note", text),
            (Event::Progress(done, all), _) if done == all => *bar = None,
            (Event::Progress(done, all), _) => {
                let new = || {
                    progress_bar(
                        all as u64,
                        "[{bar:24}] asking for the roads, {percent}%",
                        is_quiet,
                    )
                };
                bar.get_or_insert_with(new).set_position(done as u64);
            }
        }
    };
    options.server.watcher = Some(Watcher(Arc::new(watch)));
}

/// Tells how the problem's files were read, and what is doubtful in them.
pub(super) fn introduce(problem: &Problem) {
    problem.readings().iter().for_each(|line| say("read", line));
    problem.warnings().iter().for_each(|warning| warn(warning));
}

pub(super) fn report_error(error: &Error) {
    let (messages, helps) = error.lines();
    messages.iter().for_each(|message| say("error", message));
    helps.iter().for_each(|help| say("help", help));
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
