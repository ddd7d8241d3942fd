//! `mtsp devices`.

use super::{Exit, terminal};
use crate::bench::card_check::check_cards;
use crate::error::Result;
use crate::evaluate::adapter::{INSTALL_HELP, choose};
use crate::evaluate::{Adapter, adapters};
use crate::files::{FORMAT_VERSION, ensure_writable, write_file};
use crate::memory::in_units;
use crate::pool::with_threads;
use crate::report::numbers::aligned;
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
    /// Check and time each adapter against the CPU, and write a report to share
    #[arg(long, value_name = "FILE", conflicts_with = "json")]
    report: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit> {
    if let Some(path) = &arguments.report {
        return report(path);
    }
    let adapters = adapters();
    if arguments.json {
        let entries = adapters.iter().enumerate().map(|(index, adapter)| {
            json!({
                "index": index,
                "name": adapter.name(),
                "kind": adapter.kind,
                "api": adapter.api,
                "software": adapter.is_software(),
                "max_binding_bytes": adapter.binding_bytes,
                "max_buffer_bytes": adapter.buffer_bytes,
                "max_workgroups": adapter.workgroups,
            })
        });
        return terminal::print(&format!(
            "{}\n",
            json!({"format_version": FORMAT_VERSION, "devices": entries.collect::<Vec<_>>()})
        ));
    }
    if adapters.is_empty() {
        terminal::say("help", INSTALL_HELP);
        return terminal::print("no GPU adapter was found\n");
    }
    let mut rows = vec![
        [
            "index",
            "name",
            "kind",
            "API",
            "largest binding",
            "largest buffer",
            "workgroups",
        ]
        .map(String::from)
        .to_vec(),
    ];
    rows.extend(adapters.iter().enumerate().map(|(index, adapter)| {
        let [binding, buffer] =
            [adapter.binding_bytes, adapter.buffer_bytes].map(|bytes| in_units(bytes as f64));
        let groups = adapter.workgroups.to_string();
        vec![
            index.to_string(),
            adapter.name().into(),
            adapter.kind.into(),
            adapter.api.into(),
            binding,
            buffer,
            groups,
        ]
    }));
    let note = if adapters.iter().any(Adapter::is_software) {
        "\nA software adapter runs on the CPU. `--backend auto` never takes it.\n"
    } else {
        ""
    };
    terminal::print(&(aligned(&rows, "rlllrrr") + note))
}

fn report(path: &Path) -> Result<Exit> {
    ensure_writable(path)?;
    let adapters: Vec<_> = adapters().into_iter().enumerate().collect();
    choose(None)?;
    terminal::say(
        "note",
        "checking and timing each adapter; this can take a minute",
    );
    let check = with_threads(None, || check_cards(&adapters))?;
    write_file(path, check.text.as_bytes())?;
    terminal::print(&check.text)?;
    Ok(if check.has_passed {
        Exit::Done
    } else {
        Exit::Failed
    })
}
