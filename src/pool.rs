//! A pool of threads that have all ended when it is dropped. Rayon's own would end later, and a GPU
//! driver's thread-local state can be freed twice if that happens while the process exits.

use crate::error::{Error, Result};
use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::JoinHandle;

/// Its stack, and the scratch space of a small problem.
const BYTES_PER_THREAD: f64 = 8.0 * 1024.0 * 1024.0;

/// The files in which Linux tells how long each thread of a pool has run.
type Accounts = Arc<Mutex<Vec<PathBuf>>>;

thread_local! {
    static ACCOUNTS: OnceCell<Accounts> = const { OnceCell::new() };
}

/// Threads for this library to work on, in place of rayon's global pool, which does not survive a
/// fork. In a forked process this one starts its threads anew.
pub struct Pool {
    /// None only while it is dropped.
    threads: Option<rayon::ThreadPool>,
    handles: Vec<JoinHandle<()>>,
    /// The threads exist in this process alone, and not in one that is forked from it.
    process: u32,
    /// Takes their place there.
    after_fork: OnceLock<Option<Box<Pool>>>,
}

impl Pool {
    /// 0 threads means one for each core.
    pub fn new(size: usize) -> Result<Self> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let count = if size == 0 { cores() } else { size };
        let needed = BYTES_PER_THREAD * count as f64;
        crate::memory::ensure_within_limits(needed, || format!("a pool of {count} threads"))?;
        let mut handles = Vec::new();
        let accounts = Accounts::default();
        let spawn = |worker: rayon::ThreadBuilder| {
            let accounts = Arc::clone(&accounts);
            std::thread::Builder::new()
                .spawn(|| {
                    open_account(accounts);
                    worker.run();
                })
                .map(|handle| handles.push(handle))
        };
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(size)
            .spawn_handler(spawn)
            .build();
        let threads = threads
            .map_err(|error| Error::runtime(format!("cannot start the threads: {error}")))?;
        Ok(Self {
            threads: Some(threads),
            handles,
            process: std::process::id(),
            after_fork: OnceLock::new(),
        })
    }

    pub(crate) fn size(&self) -> usize {
        self.handles.len()
    }

    /// Runs `work`, and all that it asks of this library, on these threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        if let Some(threads) = self.threads.as_ref().filter(|_| !self.is_forked()) {
            return threads.install(work);
        }
        match self
            .after_fork
            .get_or_init(|| Self::new(self.size()).ok().map(Box::new))
        {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    fn is_forked(&self) -> bool {
        self.process != std::process::id()
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let (threads, handles) = (self.threads.take(), std::mem::take(&mut self.handles));
        if self.is_forked() {
            // A thread that is gone may have held a lock.
            return std::mem::forget((threads, handles));
        }
        drop(threads);
        handles.into_iter().for_each(|handle| drop(handle.join()));
    }
}

fn open_account(accounts: Accounts) {
    if let Ok(own) = std::fs::read_link("/proc/thread-self") {
        let file = PathBuf::from("/proc").join(own).join("schedstat");
        accounts
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(file);
        ACCOUNTS.with(|cell| drop(cell.set(accounts)));
    }
}

/// How long the threads of the current [`Pool`] have run in all, to within a few milliseconds. The
/// time of the process would count the other runs of a batch too. None outside Linux.
pub(crate) fn cpu_seconds() -> Option<f64> {
    let accounts = ACCOUNTS.with(|cell| cell.get().cloned())?;
    let files = accounts.lock().unwrap_or_else(PoisonError::into_inner);
    let seconds = |file: &PathBuf| {
        let text = std::fs::read_to_string(file).ok()?;
        Some(1e-9 * text.split(' ').next()?.parse::<f64>().ok()?)
    };
    files.iter().map(seconds).sum()
}

/// What they have run since an earlier reading.
pub(crate) fn cpu_seconds_since(earlier: Option<f64>) -> Option<f64> {
    Some(cpu_seconds()? - earlier?)
}

/// Runs `work` inside a pool of this many threads, so that handing out work wakes no sleeper.
pub(crate) fn with_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let is_in_pool = rayon::current_thread_index().is_some();
    if is_in_pool && threads.is_none_or(|threads| threads == rayon::current_num_threads()) {
        return work();
    }
    Pool::new(threads.unwrap_or(0))?.install(work)
}

/// Does `work` on each item, `lanes` at a time, and each with all its parts on one thread.
pub(crate) fn each_on_one_thread<T: Sync, R: Send>(
    lanes: usize,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Result<Vec<R>> {
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < items.len());
    let pools: Vec<Pool> = (0..lanes.min(items.len()))
        .map(|_| Pool::new(1))
        .collect::<Result<_>>()?;
    let lane = |pool: &Pool| {
        pool.install(|| {
            Vec::from_iter(std::iter::from_fn(take).map(|index| (index, work(&items[index]))))
        })
    };
    let mut done: Vec<(usize, R)> = std::thread::scope(|scope| {
        let running: Vec<_> = pools
            .iter()
            .map(|pool| scope.spawn(|| lane(pool)))
            .collect();
        running
            .into_iter()
            .flat_map(|lane| {
                lane.join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .collect()
    });
    done.sort_unstable_by_key(|entry| entry.0);
    Ok(done.into_iter().map(|entry| entry.1).collect())
}
