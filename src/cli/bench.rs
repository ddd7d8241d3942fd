//! `mtsp bench`.

use super::drivers::adapters;
use super::flags::{ProblemFlags, whole};
use super::{Exit, terminal};
use crate::bench::report::{ceilings, chart, table, verdicts};
use crate::bench::{Benchmark, overtakes_at};
use crate::error::Result;
use crate::escape::printable;
use crate::evaluate::adapter::choose;
use crate::evaluate::{Adapter, Decode};
use crate::files::{FORMAT_VERSION, extension, write_file};
use crate::options::rules::{COUNT, THREADS, Whole};
use crate::pool::with_threads;
use crate::problem::Problem;
use crate::report::{ensure_plottable, page};
use serde_json::json;
use std::path::PathBuf;

/// The default sizes stop where a population would exceed this many words.
const MAX_DEFAULT_WORDS: usize = 1 << 26;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  mtsp bench pr1002.tsp -m 5 --population \
        1000,10000,100000 --plot bench.svg")]
pub(super) struct Arguments {
    /// The instance, in any format that `solve` reads
    instance: PathBuf,
    /// Sizes of population [default: 64, 512, 4096 and 32768, as far as they fit in 256 MiB]
    #[arg(long, value_name = "N,N,..", value_delimiter = ',', value_parser = whole(COUNT))]
    population: Vec<usize>,
    /// Number of CPU threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = whole(THREADS))]
    threads: Option<usize>,
    /// Measure this adapter alone [default: all]
    #[arg(long, value_name = "N")]
    device: Option<usize>,
    /// Where routes are cut: by each chromosome's counts, or where it is best
    #[arg(long, value_name = "HOW", default_value_t = Decode::Counts)]
    decode: Decode,
    /// Timed repeats, after one to warm up
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = whole(Whole(1, 1000)))]
    repeats: usize,
    /// Print the rows as JSON
    #[arg(long)]
    json: bool,
    /// Draw speed against population, as .svg or .html
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    flags: ProblemFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    arguments
        .plot
        .iter()
        .try_for_each(|path| ensure_plottable(path))?;
    let options = arguments.flags.options;
    let problem = Problem::read(&arguments.instance, &options)?;
    terminal::introduce(&problem);
    let mut sizes = arguments.population;
    if sizes.is_empty() {
        sizes.extend(
            [64, 512, 4096, 32_768]
                .into_iter()
                .filter(|&size| size == 64 || size * problem.cities().len() <= MAX_DEFAULT_WORDS),
        );
    }
    sizes.sort_unstable();
    sizes.dedup();
    let found = adapters();
    let adapters: Vec<(usize, Adapter)> = match arguments.device {
        Some(index) => vec![(index, choose(Some(index))?)],
        None => found.into_iter().enumerate().collect(),
    };

    let bar = terminal::progress_bar(
        sizes.len() as u64,
        "[{bar:24}] {pos} of {len} sizes",
        arguments.quiet,
    );
    let mut rows = Vec::new();
    let mut limits = Vec::new();
    let measured = with_threads(arguments.threads, || {
        let mut benchmark =
            Benchmark::new(&problem, &adapters, arguments.repeats, arguments.decode)?;
        bar.tick();
        for &size in bar.wrap_iter(sizes.iter()) {
            let of_size = benchmark.measure(size)?;
            limits.extend(benchmark.ceiling(size, &of_size));
            rows.extend(of_size);
        }
        Ok(())
    });
    bar.finish_and_clear();
    measured?;

    let text = match arguments.json {
        true => {
            let devices = adapters.iter().map(|(index, adapter)| {
                json!({
                    "index": index,
                    "device": adapter.name(),
                    "software": adapter.is_software(),
                    "overtakes_cpu_at": overtakes_at(&rows, *index),
                })
            });
            let document = json!({
                "format_version": FORMAT_VERSION,
                "instance": problem.instance().name(),
                "cities": problem.cities().len(),
                "salesmen": problem.salesmen(),
                "repeats": arguments.repeats,
                "decode": arguments.decode,
                "rows": rows,
                "ceilings": limits,
                "devices": devices.collect::<Vec<_>>(),
            });
            format!("{document}\n")
        }
        false => format!(
            "{}: all back ends agree\n\n{}\n{}{}",
            printable(problem.instance().name()),
            table(&rows),
            verdicts(&rows, &adapters),
            ceilings(&limits)
        ),
    };
    terminal::print(&text)?;
    if let Some(path) = &arguments.plot {
        let svg = chart(&problem, &rows);
        write_file(
            path,
            if extension(path) == "svg" {
                svg
            } else {
                page::document("Speed of scoring", &svg)
            }
            .as_bytes(),
        )?;
    }
    Ok(Exit::Done)
}
