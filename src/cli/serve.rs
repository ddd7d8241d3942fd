//! `mtsp serve`.

use super::flags::{RoadFlags, whole};
use super::{Exit, terminal};
use crate::api::vroom::Allowance;
use crate::error::{Error, Result, bail, invalid};
use crate::options::rules::{THREADS, Whole};
use crate::serve::{self, Settings};
use std::net::TcpListener;
use std::path::PathBuf;

const TOKEN_VARIABLE: &str = "MTSP_TOKEN";
/// A short search gains little from more.
const USUAL_THREADS: usize = 4;
const LIMIT: Whole = Whole(1, 1_000_000);
const ABOUT: &str = "\
POST a request of VROOM's to /, /optimization or /vroom/v0. GET /health and /openapi.json tell the limits.

Example:
  mtsp serve --port 3000 --roads car=http://localhost:5000";

#[derive(clap::Args)]
#[command(after_help = ABOUT)]
pub(super) struct Arguments {
    /// Address to listen on; 0.0.0.0 is every one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    host: String,
    /// Port to listen on; 0 is any that is free
    #[arg(long, default_value_t = 3000)]
    port: u16,
    /// File with a token that each request must give under Authorization [default: MTSP_TOKEN's, else none]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// The token itself, which other users of this machine can see
    #[arg(long, conflicts_with = "token_file")]
    token: Option<String>,
    /// Threads of one search [default: the cores, up to 4]
    #[arg(long, value_name = "N", value_parser = whole(THREADS))]
    threads: Option<usize>,
    /// Searches at a time [default: as many as the cores hold]
    #[arg(long, value_name = "N", value_parser = whole(Whole(1, 256)))]
    workers: Option<usize>,
    /// Megabytes in a request
    #[arg(long, value_name = "MB", default_value_t = 32, value_parser = whole(Whole(1, 2000)), help_heading = "Limits")]
    max_body: usize,
    /// Jobs, pickups and deliveries in a request
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = whole(LIMIT), help_heading = "Limits")]
    max_stops: usize,
    /// Vehicles in a request
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = whole(LIMIT), help_heading = "Limits")]
    max_vehicles: usize,
    /// Seconds that a search may take
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = whole(LIMIT), help_heading = "Limits")]
    max_time: usize,
    /// Requests that may wait for a search; a further one is told that the server is busy
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = whole(Whole(0, 100_000)), help_heading = "Limits")]
    max_waiting: usize,
    #[command(flatten)]
    flags: RoadFlags,
}

fn token(arguments: &Arguments) -> Result<Option<String>> {
    let read = |path: &PathBuf| {
        std::fs::read_to_string(path)
            .map_err(|error| invalid!("cannot read {}: {error}", path.display()))
    };
    let given = arguments
        .token_file
        .as_ref()
        .map(read)
        .transpose()?
        .or(arguments.token.clone());
    let of_variable =
        || std::env::var_os(TOKEN_VARIABLE).map(|own| own.to_string_lossy().into_owned());
    match given.or_else(of_variable).map(|own| own.trim().to_owned()) {
        Some(token) if token.is_empty() => bail!("the token is empty"),
        token => Ok(token),
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = arguments.threads.unwrap_or(cores.min(USUAL_THREADS));
    let mut options = arguments.flags.options.clone().threads(threads);
    options.server.skips_cache = true;
    let settings = Settings {
        options,
        token: token(arguments)?,
        allowance: Allowance {
            stops: arguments.max_stops,
            vehicles: arguments.max_vehicles,
            seconds: arguments.max_time as f64,
        },
        body_bytes: arguments.max_body << 20,
        workers: arguments.workers.unwrap_or((cores / threads).max(1)),
        waiting: arguments.max_waiting,
    };
    let (host, port) = (arguments.host.trim_matches(['[', ']']), arguments.port);
    let failure = |error| Error::runtime(format!("cannot listen on {host}, port {port}: {error}"));
    let listener = TcpListener::bind((host, port)).map_err(failure)?;
    let (address, end) = (
        listener.local_addr().map_err(failure)?,
        terminal::interrupt_flag(),
    );
    if !address.ip().is_loopback() && settings.token.is_none() {
        terminal::warn(
            "anyone who reaches this address may use the server; --token-file asks for a token",
        );
    }
    terminal::print(&format!("listening on http://{address}\n"))?;
    serve::run(listener, settings, &end).map(|()| Exit::Done)
}
