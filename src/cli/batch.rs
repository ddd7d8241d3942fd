//! `mtsp batch`.

use super::flags::whole;
use super::{Exit, terminal};
use crate::batch::folder::Folder;
use crate::batch::plan::{Plan, PlannedRun};
use crate::batch::resources::{Shard, slurm};
use crate::batch::runner::{Runner, Watcher};
use crate::batch::summary::{self, Listed, Study};
use crate::engine::Progress;
use crate::error::{Error, Result, bail, counted};
use crate::escape::printable;
use crate::evaluate::adapter::choose;
use crate::evaluate::{Adapter, Backend, adapters};
use crate::methods::Method;
use crate::options::rules::COUNT;
use crate::pool::with_threads;
use crate::report::numbers::{aligned, readable};
use indicatif::{MultiProgress, ProgressBar};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

const EXAMPLE: &str = "\
A job file:
  [defaults]
  time = 10

  [[job]]
  instance = [\"pr76.tsp\", \"tsplib/rat*.tsp\"]
  salesmen = [3, 5]
  method = [\"memetic\", \"adaptive\"]
  seed = \"1..10\"";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub(super) struct Arguments {
    /// The jobs, as TOML
    #[arg(value_name = "JOBS.toml", required_unless_present_any = ["summary", "add", "iohanalyzer"])]
    file: Option<PathBuf>,
    /// The folder for the results; runs that are there already are skipped
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// Check the file and list the runs, but run nothing
    #[arg(long)]
    dry_run: bool,
    /// Write the folder's summary again, but run nothing; the job file may be left out
    #[arg(long, conflicts_with = "dry_run")]
    summary: bool,
    /// Test each method against this one alone, by its label or its name in the summary
    #[arg(long, value_name = "NAME")]
    baseline: Option<String>,
    /// Add another solver's results to the study, from a table of instance, solver, seed and value;
    /// runs nothing
    #[arg(long, value_name = "FILE", conflicts_with = "dry_run")]
    add: Option<PathBuf>,
    /// Write the finished runs to this folder, in the format of IOHanalyzer; runs nothing
    #[arg(long, value_name = "DIR", conflicts_with = "dry_run")]
    iohanalyzer: Option<PathBuf>,
    /// Runs at a time; they share the cores evenly [default: 1, or as many as `threads` or
    /// --devices allow]
    #[arg(short, long, value_name = "N", value_parser = whole(COUNT))]
    jobs: Option<usize>,
    /// The adapters to use, as `mtsp devices` lists them [default: all that are ours]
    #[arg(long, value_name = "N,N,..", value_delimiter = ',')]
    devices: Vec<usize>,
    /// Take every Nth run, from the Ith [default: from a Slurm job array or step, else 0/1]
    #[arg(long, value_name = "I/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

fn summarise(arguments: &Arguments) -> Result<Exit> {
    let out = arguments.out.clone().unwrap_or_default();
    let folder = Folder::at(&out);
    if !folder.file("runs").is_dir() {
        bail!("{} is not the folder of a batch", out.display());
    }
    let (runs, baseline) = match &arguments.file {
        Some(file) => {
            let plan = Plan::read(file)?;
            (plan.runs.iter().map(Listed::of).collect(), plan.baseline)
        }
        None => {
            let runs = Listed::read(&folder)?;
            let baseline = runs.first().map(|run| run.baseline.clone());
            (runs, baseline.filter(|name| !name.is_empty()))
        }
    };
    if let Some(path) = &arguments.add {
        let (count, warnings) = summary::add(&folder, &runs, path)?;
        warnings.iter().for_each(|warning| terminal::warn(warning));
        terminal::say(
            "read",
            &format!("{} of another solver", counted(count, "run", "runs")),
        );
    }
    let study = Study::new(Some(&folder), runs, arguments.baseline.clone().or(baseline))?;
    terminal::print(&format!(
        "{}\nsee {}\n",
        study.write(&folder, arguments.iohanalyzer.as_deref())?,
        folder.file("summary.html").display()
    ))
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit> {
    let runs_nothing =
        arguments.summary || arguments.add.is_some() || arguments.iohanalyzer.is_some();
    let (Some(file), false) = (&arguments.file, runs_nothing) else {
        return summarise(arguments);
    };
    let shard = arguments.shard.map_or_else(|| slurm().shard(), Ok)?;
    let cores = slurm().cores();
    let plan = with_threads(Some(cores), || Plan::read(file))?;
    plan.readings
        .iter()
        .for_each(|line| terminal::say("read", line));
    plan.warnings
        .iter()
        .for_each(|warning| terminal::warn(warning));
    let folder = arguments.out.as_deref().map(Folder::at);
    let baseline = arguments.baseline.clone().or(plan.baseline.clone());
    let study = Study::new(
        folder.as_ref(),
        plan.runs.iter().map(Listed::of).collect(),
        baseline,
    )?;
    let share: Vec<&PlannedRun> = plan
        .runs
        .iter()
        .skip(shard.index)
        .step_by(shard.count)
        .collect();
    let is_done = |run: &PlannedRun| {
        folder
            .as_ref()
            .is_some_and(|folder| folder.finished(&run.id).is_some())
    };
    let Some(folder) = folder.as_ref().filter(|_| !arguments.dry_run) else {
        return terminal::print(&listing(&share, is_done));
    };

    let waiting: Vec<&PlannedRun> = share.iter().copied().filter(|run| !is_done(run)).collect();
    let lacks_history =
        |run: &&&PlannedRun| run.keeps_history && !folder.history(&run.id).exists() && is_done(run);
    if let count @ 1.. = share.iter().filter(lacks_history).count() {
        terminal::warn(&format!(
            "{} done before with no history; give another --out to get one",
            counted(count, "run was", "runs were")
        ));
    }
    let devices = devices(arguments, &waiting)?;
    let jobs = jobs(arguments, &share, cores, devices.len());
    folder.create()?;
    let display = Display::new(waiting.len(), jobs, arguments.quiet);
    let interrupt = terminal::interrupt_flag();
    let ran = Runner {
        folder,
        cores,
        jobs,
        devices,
        interrupt: &interrupt,
        watcher: &display,
    }
    .run(&waiting);
    display.close();
    let table = study.write(folder, None);
    ran.map_err(|error| {
        error
            .with_help("the finished runs are whole; run the same command again when there is room")
    })?;

    let ended = display.total.position() as usize;
    let failed = display.failures.load(Ordering::Relaxed);
    let done = ended - failed;
    let skipped = share.len() - waiting.len();
    let left = waiting.len() - ended;
    let summary = folder.file("summary.html");
    terminal::print(&format!(
        "{}\n{done} done, {skipped} skipped as done before, {failed} failed, {left} left; see {}\n",
        table?,
        summary.display()
    ))?;
    Ok(if left > 0 {
        Exit::Interrupted
    } else if failed > 0 {
        Exit::Failed
    } else {
        Exit::Done
    })
}

/// Asks the driver only if some run could use a GPU.
fn devices(arguments: &Arguments, runs: &[&PlannedRun]) -> Result<Vec<usize>> {
    if !arguments.devices.is_empty() {
        let mut devices = arguments.devices.clone();
        devices.sort_unstable();
        devices.dedup();
        return choose(devices.last().copied()).map(|_| devices);
    }
    // Only a big population, of a method that scoring bounds, ever makes `auto` try a GPU.
    let may_gain = |run: &&PlannedRun| {
        let options = &run.options;
        options.hardware.backend != Some(Backend::Cpu)
            && options.chosen_method() != Method::Memetic
            && options.parameters.population.is_some()
    };
    let is_needed = runs.iter().any(|run| run.options.hardware.needs_gpu());
    if !is_needed && !runs.iter().any(may_gain) {
        return Ok(Vec::new());
    }
    let adapters = adapters();
    match slurm().gpus(
        adapters
            .iter()
            .filter(|adapter| !Adapter::is_software(adapter))
            .count(),
    ) {
        Ok(cards) if cards.is_empty() => Ok((0..adapters.len()).filter(|_| is_needed).collect()),
        Ok(cards) => Ok(cards),
        Err(error) => {
            terminal::warn(&format!(
                "{}; {}",
                error.message(),
                error.help().unwrap_or_default()
            ));
            Ok(Vec::new())
        }
    }
}

fn jobs(arguments: &Arguments, runs: &[&PlannedRun], cores: usize, devices: usize) -> usize {
    let threads = runs.iter().map(|run| run.options.threads);
    if threads.clone().flatten().any(|threads| threads > cores) {
        terminal::warn(&format!(
            "a job asks for more threads than the {}, and gets no more",
            counted(cores, "core", "cores")
        ));
    }
    if arguments.jobs.is_some_and(|jobs| jobs > cores) {
        terminal::warn(&format!(
            "--jobs is lowered to {cores}, the number of cores, so that time limits stay fair"
        ));
    }
    let by_threads = threads
        .collect::<Option<Vec<_>>>()
        .and_then(|threads| threads.into_iter().min())
        .map(|fewest| cores / fewest);
    arguments
        .jobs
        .or(by_threads)
        .unwrap_or(devices)
        .clamp(1, cores)
}

fn listing(runs: &[&PlannedRun], is_done: impl Fn(&PlannedRun) -> bool) -> String {
    let mut rows = vec![
        ["id", "instance", "seed", "status", "settings"]
            .map(String::from)
            .to_vec(),
    ];
    let mut seconds = 0.0;
    let mut to_do = 0;
    let mut unlimited = 0;
    for run in runs {
        let is_done = is_done(run);
        if !is_done {
            let limit = run.options.chosen_method().time_limit(&run.options.limits);
            seconds += limit.unwrap_or(0.0);
            to_do += 1;
            unlimited += usize::from(limit.is_none());
        }
        let status = if is_done { "done" } else { "to do" };
        rows.push(vec![
            run.id.clone(),
            run.name(),
            run.options.chosen_seed().to_string(),
            status.to_owned(),
            run.settings().join(" "),
        ]);
    }
    let hours = if seconds >= 3600.0 {
        format!(" ({:.1} h)", seconds / 3600.0)
    } else {
        String::new()
    };
    let rest = if unlimited > 0 {
        format!(", and {unlimited} with no time limit")
    } else {
        String::new()
    };
    format!(
        "{}\n{}, {to_do} to do: at most {} s{hours} one after another{rest}\n",
        aligned(&rows, "llrll"),
        counted(runs.len(), "run", "runs"),
        readable(seconds)
    )
}

/// A bar for the whole batch, and one for each run under way.
struct Display {
    all: MultiProgress,
    total: ProgressBar,
    workers: Vec<ProgressBar>,
    failures: AtomicUsize,
}

impl Display {
    fn new(runs: usize, jobs: usize, is_quiet: bool) -> Self {
        let all = if is_quiet {
            MultiProgress::with_draw_target(indicatif::ProgressDrawTarget::hidden())
        } else {
            MultiProgress::new()
        };
        let total = all.add(terminal::progress_bar(
            runs as u64,
            "[{bar:24}] {pos} of {len} runs, {elapsed}",
            false,
        ));
        let workers = (0..jobs.min(runs))
            .map(|_| {
                all.add(terminal::progress_bar(
                    100,
                    "  [{bar:22}] {wide_msg}",
                    false,
                ))
            })
            .collect();
        Self {
            all,
            total,
            workers,
            failures: AtomicUsize::new(0),
        }
    }

    fn close(&self) {
        self.workers.iter().for_each(ProgressBar::finish_and_clear);
        drop(self.all.clear());
        self.all
            .set_draw_target(indicatif::ProgressDrawTarget::hidden());
    }
}

fn describe(run: &PlannedRun) -> String {
    format!(
        "{} {} seed={}",
        run.name(),
        run.settings().join(" "),
        run.options.chosen_seed()
    )
}

impl Watcher for Display {
    fn progress(&self, worker: usize, run: &PlannedRun, progress: &Progress) {
        let bar = &self.workers[worker];
        let percent = (100.0 * progress.share_done.unwrap_or(0.0)) as u64;
        if !self.all.is_hidden()
            && (percent != bar.position() || progress.generation.is_multiple_of(1000))
        {
            bar.set_position(percent);
            bar.set_message(format!(
                "best {}  {}",
                readable(progress.best),
                printable(&describe(run))
            ));
        }
    }

    fn warning(&self, run: &PlannedRun, text: &str) {
        self.all
            .suspend(|| terminal::warn(&format!("run {}: {text}", run.id)));
    }

    fn ended(&self, worker: usize, run: &PlannedRun, failure: Option<&Error>) {
        if let Some(error) = failure {
            self.failures.fetch_add(1, Ordering::Relaxed);
            self.all.suspend(|| {
                terminal::report_error(&error.clone().within(format!(
                    "run {} ({}) failed",
                    run.id,
                    describe(run)
                )))
            });
        }
        self.workers[worker].set_message("");
        self.total.inc(1);
    }
}
