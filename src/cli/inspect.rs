//! `mtsp inspect`.

use super::flags::ProblemFlags;
use super::{Exit, terminal};
use crate::api::inspect::Inspection;
use crate::error::Result;
use crate::escape::printable;
use crate::files::{FORMAT_VERSION, ensure_apart, write_file};
use crate::instance::input::{Input, Reading};
use crate::options::file::settings_text;
use crate::read::source::excerpt;
use console::{Alignment, measure_text_width, pad_str};
use itertools::Itertools;
use serde_json::json;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  mtsp inspect orders.csv --fleet vans.csv
  mtsp inspect orders.csv --column service=Standzeit --unit service=minutes -o shop.toml
  mtsp solve tomorrow.csv --settings shop.toml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The instance, in any format that `solve` reads, or a fleet
    instance: PathBuf,
    /// Save the columns, their units and these flags as a file for --settings; - prints it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the columns as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: ProblemFlags,
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit> {
    let options = &arguments.flags.options;
    let is_printed = arguments.output.as_deref() == Some(Path::new("-"));
    let output = arguments.output.as_ref().filter(|_| !is_printed);
    // A settings file may be renewed in its place.
    let inputs = options
        .inputs()
        .filter(|&own| Some(own) != options.settings.as_ref());
    ensure_apart(inputs.chain([&arguments.instance]), output.into_iter())?;
    let inspection = Inspection::of(&arguments.instance, options)?;
    let folder = output.and_then(|own| own.parent()).unwrap_or(Path::new(""));
    let settings = settings_text(options, &inspection.tables, folder);
    terminal::print(&match () {
        () if is_printed => settings.clone(),
        () if arguments.json => as_json(&inspection),
        () => inspection.tables.iter().map(described).join("\n"),
    })?;
    inspection
        .warnings
        .iter()
        .for_each(|own| terminal::warn(own));
    match output {
        Some(path) => write_file(path, settings.as_bytes())?,
        None if is_printed || arguments.json => {}
        None => terminal::say(
            "note",
            "--column ROLE=HEADER and --unit ROLE=UNIT correct this, and -o FILE saves it for --settings",
        ),
    }
    inspection.faults.map_or(Ok(Exit::Done), Err)
}

fn described(table: &Input) -> String {
    if table.readings.is_empty() {
        return format!("{}\n", printable(&table.to_string()));
    }
    let cells = |own: &Reading| {
        let values = own.values.iter().map(|value| excerpt(value)).join(" | ");
        let role = own.role.as_deref().unwrap_or("(unused)");
        [
            &excerpt(&own.header),
            role,
            own.unit.unwrap_or_default(),
            &values,
        ]
        .map(|cell| printable(cell).to_string())
    };
    let head = ["column", "role", "unit", "first values"].map(String::from);
    let rows = Vec::from_iter([head].into_iter().chain(table.readings.iter().map(cells)));
    let width = |column: usize| {
        rows.iter()
            .map(|row| measure_text_width(&row[column]))
            .max()
    };
    let widths = [0, 1, 2].map(|column| width(column).unwrap_or(0));
    let line = |row: &[String; 4]| {
        let padded = row.iter().zip(widths);
        let mut padded = padded.map(|(cell, width)| pad_str(cell, width, Alignment::Left, None));
        format!("  {}  {}", padded.join("  "), row[3])
            .trim_end()
            .to_owned()
            + "\n"
    };
    let title = format!("{}: {}", table.name(), table.content);
    format!("{}\n{}", printable(&title), rows.iter().map(line).join(""))
}

fn as_json(inspection: &Inspection) -> String {
    let table = |own: &Input| {
        json!({
            "file": own.file,
            "sheet": own.sheet,
            "table": Some(own.part).filter(|part| !part.is_empty()),
            "content": own.content,
            "columns": own.readings,
        })
    };
    let all = json!({
        "format_version": FORMAT_VERSION,
        "tables": Vec::from_iter(inspection.tables.iter().map(table)),
        "warnings": inspection.warnings,
        "errors": inspection.faults.as_ref().map_or(Vec::new(), |own| own.lines().0),
    });
    format!("{all:#}\n")
}
