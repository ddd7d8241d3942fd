//! `mtsp plot`.

use super::outputs::Outputs;
use super::{Exit, case};
use crate::error::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Example:\n  mtsp plot stops.csv routes.json -o routes.html")]
pub(super) struct Arguments {
    /// The picture to write: .svg or .html
    #[arg(short, long, visible_alias = "plot", value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    case: case::Arguments,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let outputs = Outputs {
        plot: vec![arguments.output],
        ..Outputs::default()
    };
    let case = arguments.case.load(&outputs)?;
    let outcome = case.outcome(case.saved.to_solution(&case.problem)?);
    outputs.write(&case.problem, &outcome).map(|()| Exit::Done)
}
