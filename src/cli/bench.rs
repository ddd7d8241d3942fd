//! `mtsp bench`.

use super::flags::{ProblemFlags, whole};
use super::{Exit, terminal};
use crate::bench::report::{ceilings, csv, table, verdicts};
use crate::bench::{Benchmark, Ceiling, Row, overtakes_at, sweep};
use crate::error::{Result, bail};
use crate::escape::printable;
use crate::evaluate::adapter::choose;
use crate::evaluate::{Adapter, Decode, adapters};
use crate::files::{FORMAT_VERSION, ensure_writable, extension, write_file};
use crate::instance::Instance;
use crate::options::rules::{COUNT, THREADS, Whole};
use crate::pool::with_threads;
use crate::problem::Problem;
use crate::report::{ensure_plottable, page};
use crate::write::generate;
use itertools::Itertools;
use serde_json::json;
use std::path::PathBuf;

/// The default sizes stop where a population would exceed this many words.
const MAX_DEFAULT_WORDS: usize = 1 << 26;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  mtsp bench pr1002.tsp -m 5 --population \
        1000,10000,100000 --plot bench.svg")]
pub(super) struct Arguments {
    /// The instances, in any format that `solve` reads
    #[arg(value_name = "INSTANCE", required_unless_present = "cities")]
    instances: Vec<PathBuf>,
    /// Sizes of random instances to measure, with their depot
    #[arg(long, value_name = "N,N,..", value_delimiter = ',', value_parser = whole(Whole(2, 1_000_000)))]
    cities: Vec<usize>,
    /// Sizes of population [default: 64, 512, 4096 and 32768, as far as they fit in 256 MiB]
    #[arg(long, value_name = "N,N,..", value_delimiter = ',', value_parser = whole(COUNT))]
    population: Vec<usize>,
    /// Number of CPU threads, or several with commas between them [default: all cores]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = whole(THREADS))]
    threads: Vec<usize>,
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
    /// Save the rows as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the speed as .svg, or as .html against each of population, cities and threads
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    flags: ProblemFlags,
}

fn problems(arguments: &Arguments) -> Result<Vec<Problem>> {
    let options = &arguments.flags.options;
    let mut problems = Vec::new();
    for path in &arguments.instances {
        let problem = Problem::read(path, options)?;
        terminal::introduce(&problem);
        problems.push(problem);
    }
    for &nodes in arguments.cities.iter().sorted().dedup() {
        let points = generate::points(nodes, None, 1).into_iter();
        let mut instance = Instance::from_points(
            &points
                .map(|point| point.map(|part| part as f64))
                .collect_vec(),
        )?;
        instance.name = format!("uniform{nodes}");
        problems.push(Problem::new(instance, options)?);
    }
    Ok(problems)
}

fn sizes(arguments: &Arguments, problem: &Problem) -> Vec<usize> {
    let fits = |&size: &usize| size == 64 || size * problem.cities().len() <= MAX_DEFAULT_WORDS;
    match arguments.population.is_empty() {
        true => [64, 512, 4096, 32_768].into_iter().filter(fits).collect(),
        false => arguments
            .population
            .iter()
            .copied()
            .sorted()
            .dedup()
            .collect(),
    }
}

/// The rows of each problem, and the ceilings of all.
fn measure(
    arguments: &Arguments,
    problems: &[Problem],
    adapters: &[(usize, Adapter)],
) -> Result<(Vec<Vec<Row>>, Vec<Ceiling>)> {
    let threads = arguments.threads.iter().copied().sorted().dedup().map(Some);
    let threads = threads.pad_using(1, |_| None).collect_vec();
    let steps = problems
        .iter()
        .map(|problem| sizes(arguments, problem).len() * threads.len());
    let bar = terminal::progress_bar(
        steps.sum::<usize>() as u64,
        "[{bar:24}] {pos} of {len} sizes",
        arguments.quiet,
    );
    let mut limits = Vec::new();
    let of_problem = |problem: &Problem| {
        let mut rows = Vec::new();
        for &count in &threads {
            with_threads(count, || {
                let mut benchmark =
                    Benchmark::new(problem, adapters, arguments.repeats, arguments.decode)?;
                if !rows.is_empty() {
                    benchmark = benchmark.without_reference();
                }
                bar.tick();
                for size in sizes(arguments, problem) {
                    let of_size = benchmark.measure(size)?;
                    limits.extend(benchmark.ceiling(size, &of_size));
                    rows.extend(of_size);
                    bar.inc(1);
                }
                Ok(())
            })?;
        }
        rows.sort_by_key(|row| row.population);
        Ok(rows)
    };
    let rows: Result<Vec<_>> = problems.iter().map(of_problem).collect();
    bar.finish_and_clear();
    Ok((rows?, limits))
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    arguments
        .plot
        .iter()
        .try_for_each(|path| ensure_plottable(path))?;
    if let Some(path) = &arguments.csv {
        let options = &arguments.flags.options;
        let beside = [
            options.fleet.as_ref(),
            options.matrices.values().next(),
            options.priorities.as_ref(),
        ]
        .into_iter()
        .flatten();
        let is_same = |input: &PathBuf| {
            input
                .canonicalize()
                .is_ok_and(|own| path.canonicalize().ok() == Some(own))
        };
        if arguments.instances.iter().chain(beside).any(is_same) {
            bail!("{} is an input, and would be overwritten", path.display());
        }
        ensure_writable(path)?;
    }
    let problems = problems(&arguments)?;
    let found = adapters();
    let adapters: Vec<(usize, Adapter)> = match arguments.device {
        Some(index) => vec![(index, choose(Some(index))?)],
        None => found.into_iter().enumerate().collect(),
    };
    let (rows, limits) = measure(&arguments, &problems, &adapters)?;
    let part = |rows: &Vec<Row>| {
        format!(
            "{}: all back ends agree\n\n{}\n",
            printable(&rows[0].instance),
            table(rows)
        )
    };
    let tables: String = rows.iter().map(part).collect();
    let (rows, problem) = (rows.into_iter().flatten().collect_vec(), &problems[0]);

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
            "{tables}{}{}",
            verdicts(&rows, &adapters),
            ceilings(&limits)
        ),
    };
    terminal::print(&text)?;
    if let Some(path) = &arguments.csv {
        write_file(path, csv(&rows).as_bytes())?;
    }
    if let Some(path) = &arguments.plot {
        let charts = sweep::charts(&rows);
        let content = match extension(path) == "svg" {
            true => charts.into_iter().next().unwrap_or_default(),
            false => page::document("Speed of scoring", &charts.concat()),
        };
        write_file(path, content.as_bytes())?;
    }
    Ok(Exit::Done)
}
