//! Runs the runs, so that no core and no GPU serves two at once.

use super::folder::Folder;
use super::job_file::Task;
use super::plan::PlannedRun;
use crate::api::Solver;
use crate::engine::{Progress, StoppedBy};
use crate::error::{Error, ErrorCode, Result};
use crate::evaluate::Backend;
use crate::files::make_folder;
use crate::outcome::Outcome;
use crate::pool;
use crate::problem::Problem;
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Instant;

/// Told how the runs go. `worker` is below the number of jobs.
pub(crate) trait Watcher: Sync {
    fn progress(&self, worker: usize, run: &PlannedRun, progress: &Progress);
    fn warning(&self, run: &PlannedRun, text: &str);
    fn ended(&self, worker: usize, run: &PlannedRun, failure: Option<&Error>);
}

pub(crate) struct Runner<'a> {
    pub folder: &'a Folder,
    pub cores: usize,
    /// The most runs at a time.
    pub jobs: usize,
    /// The adapters that runs may take.
    pub devices: Vec<usize>,
    pub interrupt: &'a AtomicBool,
    pub watcher: &'a dyn Watcher,
}

/// What is still to run, and what is free to run it on.
struct Pool<'a> {
    waiting: VecDeque<&'a PlannedRun>,
    cores: usize,
    devices: Vec<usize>,
    /// A result could not be stored. Further runs would only be lost too.
    fatal: Option<Error>,
}

struct Grant<'a> {
    run: &'a PlannedRun,
    threads: usize,
    device: Option<usize>,
}

impl Runner<'_> {
    /// A failed run is reported to the watcher, and the rest go on.
    pub fn run(&self, runs: &[&PlannedRun]) -> Result<()> {
        let pool = Mutex::new(Pool {
            waiting: runs.iter().copied().collect(),
            cores: self.cores,
            devices: self.devices.clone(),
            fatal: None,
        });
        let freed = Condvar::new();
        std::thread::scope(|scope| {
            for worker in 0..self.jobs.min(runs.len()) {
                let pool = &pool;
                let freed = &freed;
                scope.spawn(move || self.work(worker, pool, freed));
            }
        });
        pool.into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .fatal
            .map_or(Ok(()), Err)
    }

    fn work(&self, worker: usize, pool: &Mutex<Pool<'_>>, freed: &Condvar) {
        let mut threads = None;
        let mut state = pool.lock().unwrap_or_else(PoisonError::into_inner);
        while !state.waiting.is_empty()
            && state.fatal.is_none()
            && !self.interrupt.load(Ordering::Relaxed)
        {
            let Some(grant) = self.grant(&mut state) else {
                state = freed.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            drop(state);
            let stored = self.carry_out(worker, &grant, &mut threads);
            state = pool.lock().unwrap_or_else(PoisonError::into_inner);
            state.cores += grant.threads;
            state.devices.extend(grant.device);
            state.fatal = state.fatal.take().or(stored.err());
            freed.notify_all();
        }
    }

    /// The next run, if what it needs is free.
    fn grant<'r>(&self, pool: &mut Pool<'r>) -> Option<Grant<'r>> {
        let run = *pool.waiting.front()?;
        let hardware = &run.options.hardware;
        let threads = run
            .options
            .threads
            .unwrap_or(self.cores / self.jobs)
            .clamp(1, self.cores);
        let fits = |device: &usize| {
            hardware.backend != Some(Backend::Cpu)
                && hardware.device.is_none_or(|wanted| wanted == *device)
        };
        let free = pool.devices.iter().position(fits);
        if threads > pool.cores
            || (free.is_none() && run.options.hardware.needs_gpu() && self.devices.iter().any(fits))
        {
            return None;
        }
        pool.waiting.pop_front();
        pool.cores -= threads;
        Some(Grant {
            run,
            threads,
            device: free.map(|place| pool.devices.remove(place)),
        })
    }

    /// `threads` keeps the worker's thread pool from one run to the next.
    fn carry_out(
        &self,
        worker: usize,
        grant: &Grant<'_>,
        threads: &mut Option<pool::Pool>,
    ) -> Result<()> {
        let threads = match threads {
            Some(threads) if threads.size() == grant.threads => threads,
            _ => threads.insert(pool::Pool::new(grant.threads)?),
        };
        match threads.install(|| self.solve(worker, grant)) {
            Ok(None) => {}
            Ok(Some(json)) => {
                self.folder.store(&grant.run.id, &json)?;
                self.watcher.ended(worker, grant.run, None);
            }
            Err(error) => {
                self.folder.note_failure(&grant.run.id, &error);
                self.watcher.ended(worker, grant.run, Some(&error));
            }
        }
        Ok(())
    }

    /// The result as JSON, or None if the run was interrupted.
    fn solve(
        &self,
        worker: usize,
        &Grant {
            run,
            threads,
            device,
        }: &Grant<'_>,
    ) -> Result<Option<String>> {
        let start = Instant::now();
        let mut options = run.options.clone().threads(threads);
        if run.task == Task::Bound {
            let problem = Problem::read(&run.instance, &options)?;
            let bound = Solver::new(&problem, &options)?
                .interrupted_by(self.interrupt)
                .started_at(start)
                .bound()?;
            bound
                .warnings()
                .iter()
                .for_each(|text| self.watcher.warning(run, text));
            return Ok((!bound.is_interrupted).then(|| bound.to_json(&problem)));
        }
        options.hardware.device = device;
        options.hardware.backend = Some(match (run.options.hardware.needs_gpu(), device) {
            (true, Some(_)) => Backend::Gpu,
            (true, None) => {
                return Err(Error::new(
                    ErrorCode::Gpu,
                    "the run needs a GPU, and the batch has none for it",
                )
                .with_help("`mtsp devices` lists the adapters"));
            }
            (false, Some(_)) => Backend::Auto,
            (false, None) => Backend::Cpu,
        });
        let problem = Problem::read(&run.instance, &options)?;
        let mut solver = Solver::new(&problem, &options)?
            .interrupted_by(self.interrupt)
            .on_warning(|text| self.watcher.warning(run, text))
            .on_progress(|progress| {
                self.watcher.progress(worker, run, progress);
                ControlFlow::Continue(())
            })
            .started_at(start);
        let command = run.options.command_line(run.task.name(), &run.instance);
        let is_whole = |outcome: &Outcome| outcome.run().stopped_by != StoppedBy::Interrupted;
        if run.task == Task::Front {
            let mut front = solver.front()?;
            front.set_command(&command);
            return is_whole(&front.points()[0])
                .then(|| front.to_json(&problem))
                .transpose();
        }
        solver.controls.checkpoint =
            (!problem.model.wants_fewest).then(|| self.folder.checkpoint(&run.id));
        solver.controls.saves_at_end = false;
        let mut outcome = solver.history(run.keeps_history).run()?;
        if run.keeps_history && is_whole(&outcome) {
            make_folder(&self.folder.file("history"))?;
            outcome.save_history(self.folder.history(&run.id))?;
        }
        outcome.command = Some(command);
        is_whole(&outcome)
            .then(|| outcome.to_json(&problem))
            .transpose()
    }
}
