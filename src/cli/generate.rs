//! `mtsp generate`.

use super::flags::whole;
use super::{Exit, terminal};
use crate::error::{Result, bail};
use crate::files::{ensure_writable, extension, write_file};
use crate::instance::MAX_NODES;
use crate::model::profile::ensure_matrix_fits;
use crate::options::rules::{COUNT, Whole};
use crate::write::generate;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  mtsp generate uniform 1000 --seed 7 -o uniform1000.tsp
  mtsp generate clustered 500 --clusters 8 -o stops.csv
  mtsp generate priorities 51 -o priorities.csv";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    /// Points spread evenly over a square, with the depot in the middle
    Uniform,
    /// Points in clusters, with the depot in the middle
    Clustered,
    /// A symmetric matrix for --priorities, as CSV
    Priorities,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// What to make
    kind: Kind,
    /// Number of nodes, the depot included
    #[arg(value_parser = whole(Whole(2, MAX_NODES)))]
    nodes: usize,
    /// Seed of the random choices
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Number of clusters [default: one for each 100 nodes, at least 3]
    #[arg(long, value_name = "K", value_parser = whole(Whole(1, MAX_NODES)))]
    clusters: Option<usize>,
    /// Highest priority cost [default: 100]
    #[arg(long, value_name = "P", value_parser = whole(COUNT))]
    max_priority: Option<usize>,
    /// Write here, as CSV if the name ends in .csv, else as TSPLIB [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit> {
    let &Arguments {
        kind,
        nodes,
        seed,
        clusters,
        max_priority,
        ref output,
    } = arguments;
    if clusters.is_some() && kind != Kind::Clustered {
        bail!("--clusters belongs to `mtsp generate clustered`");
    }
    if max_priority.is_some() && kind != Kind::Priorities {
        bail!("--max-priority belongs to `mtsp generate priorities`");
    }
    output.iter().try_for_each(|path| ensure_writable(path))?;
    let text = if kind == Kind::Priorities {
        ensure_matrix_fits(nodes)?;
        generate::priorities(nodes, max_priority.unwrap_or(100), seed)
    } else {
        let clusters = (kind == Kind::Clustered).then(|| clusters.unwrap_or((nodes / 100).max(3)));
        let (word, flag) = clusters.map_or(("uniform", String::new()), |clusters| {
            ("clustered", format!(" --clusters {clusters}"))
        });
        let points = generate::points(nodes, clusters, seed);
        match output.as_deref().map(extension).as_deref() {
            Some("csv") => generate::points_as_csv(&points),
            _ => generate::points_as_tsplib(
                &format!("{word}{nodes}"),
                &format!("mtsp generate {word} {nodes}{flag} --seed {seed}"),
                &points,
            ),
        }
    };
    match output {
        Some(path) => write_file(path, text.as_bytes()).map(|()| Exit::Done),
        None => terminal::print(&text),
    }
}
