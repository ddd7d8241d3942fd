//! A pool of threads that have all ended when it is dropped. Rayon's own would end later, and a GPU
//! driver's thread-local state can be freed twice if that happens while the process exits.

use crate::error::{Error, Result};
use std::thread::JoinHandle;

pub(crate) struct Pool {
    // Dropped in this order: the first tells the threads to end, and the second waits for them.
    threads: rayon::ThreadPool,
    _handles: Handles,
}

struct Handles(Vec<JoinHandle<()>>);

impl Pool {
    /// 0 threads means one for each core.
    pub fn new(size: usize) -> Result<Self> {
        let mut handles = Handles(Vec::new());
        let spawn = |worker: rayon::ThreadBuilder| {
            std::thread::Builder::new().spawn(|| worker.run()).map(|handle| handles.0.push(handle))
        };
        let threads = rayon::ThreadPoolBuilder::new().num_threads(size).spawn_handler(spawn).build();
        let threads = threads.map_err(|error| Error::runtime(format!("cannot start the threads: {error}")))?;
        Ok(Self { threads, _handles: handles })
    }

    pub fn size(&self) -> usize {
        self.threads.current_num_threads()
    }

    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.threads.install(work)
    }
}

impl Drop for Handles {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|handle| drop(handle.join()));
    }
}
