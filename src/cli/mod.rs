//! The command line: flags to library calls. Standard output is the result alone.

mod batch;
mod bench;
mod bound;
mod case;
mod check;
mod devices;
#[cfg(target_os = "linux")]
mod drivers;
mod flags;
mod front;
mod generate;
mod inspect;
mod outputs;
mod plot;
mod replan;
mod report;
mod searching;
#[cfg(feature = "server")]
mod serve;
mod solve;
mod summary;
mod terminal;

use crate::error::{ErrorKind, Result};
use clap::{CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::time::Instant;

/// The exit codes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Interrupted = 130,
}

const EXAMPLES: &str = "\
Examples:
  mtsp solve stops.csv -m 4 --plot routes.html
  mtsp solve pr1002.tsp -m 5 --time 30 -o routes.json
  mtsp check pr1002.tsp routes.json
  mtsp batch jobs.toml --out results";

/// Solves the multiple travelling salesman problem, for the longest route or the total
#[derive(Parser)]
#[command(name = "mtsp", bin_name = "mtsp", version, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find routes for an instance
    #[command(after_help = solve::EXAMPLES)]
    Solve(Box<searching::Arguments>),
    /// Plan the rest of a day again, after orders have come and gone
    Replan(Box<replan::Arguments>),
    /// Find the trade-off between the longest route and the total, or between distance and priority
    Front(Box<front::Arguments>),
    /// Prove a value that no solution can beat
    Bound(Box<bound::Arguments>),
    /// Show how each column is read, and save that for --settings
    Inspect(Box<inspect::Arguments>),
    /// Verify a solution and measure its routes
    Check(Box<check::Arguments>),
    /// Print each salesman's totals, and make any output again from a saved plan
    Report(Box<report::Arguments>),
    /// Draw a saved solution
    Plot(Box<plot::Arguments>),
    /// Answer VROOM's requests over HTTP
    #[cfg(feature = "server")]
    Serve(Box<serve::Arguments>),
    /// Run the jobs of a TOML file, and summarise them
    Batch(batch::Arguments),
    /// Measure the speed of scoring on the CPU and on each GPU
    Bench(Box<bench::Arguments>),
    /// List the GPU adapters
    Devices(devices::Arguments),
    /// Write a seeded random instance or priority matrix
    Generate(generate::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

/// Runs the `mtsp` command on these arguments, the first being the program's name, and returns
/// its exit code.
pub fn run_command(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let start = Instant::now();
    #[cfg(target_os = "linux")]
    crate::evaluate::adapter::AROUND_LOADING.get_or_init(|| drivers::screen);
    let exit = match Cli::try_parse_from(arguments) {
        Ok(cli) => dispatch(cli.command, start).unwrap_or_else(|error| {
            terminal::report_error(&error);
            if error.is_interruption {
                Exit::Interrupted
            } else if error.kind() == ErrorKind::Input {
                Exit::BadInput
            } else {
                Exit::Failed
            }
        }),
        Err(refusal) => {
            let _ = refusal.print();
            if refusal.use_stderr() {
                Exit::BadInput
            } else {
                Exit::Done
            }
        }
    };
    exit as u8
}

fn dispatch(command: Command, start: Instant) -> Result<Exit> {
    match command {
        Command::Solve(arguments) => solve::run(&arguments, start),
        Command::Replan(arguments) => replan::run(*arguments, start),
        Command::Report(arguments) => report::run(*arguments),
        Command::Front(arguments) => front::run(&arguments, start),
        Command::Bound(arguments) => bound::run(*arguments, start),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Check(arguments) => check::run(*arguments),
        Command::Plot(arguments) => plot::run(*arguments),
        #[cfg(feature = "server")]
        Command::Serve(arguments) => serve::run(&arguments),
        Command::Batch(arguments) => batch::run(&arguments),
        Command::Bench(arguments) => bench::run(*arguments),
        Command::Devices(arguments) => devices::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mtsp", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    }
}
