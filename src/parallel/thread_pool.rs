//! A model's own threads, which end with it.

use std::thread::{Builder, JoinHandle};

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

/// The name of each of them.
pub const WORKER: &str = "floelink";

/// Rayon only asks its threads to stop. A host may unload the library next, so this waits for them.
pub struct ThreadPool {
    pool: rayon::ThreadPool,
    /// Dropped after `pool`.
    _threads: Threads,
}

struct Threads(Vec<JoinHandle<()>>);

impl ThreadPool {
    pub fn new(count: usize) -> Result<Self, ThreadPoolBuildError> {
        let mut threads = Threads(Vec::new());
        let builder = ThreadPoolBuilder::new().num_threads(count).spawn_handler(|thread| {
            threads.0.push(Builder::new().name(WORKER.to_owned()).spawn(|| thread.run())?);
            Ok(())
        });
        Ok(Self { pool: builder.build()?, _threads: threads })
    }
}

impl std::ops::Deref for ThreadPool {
    type Target = rayon::ThreadPool;

    fn deref(&self) -> &rayon::ThreadPool {
        &self.pool
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|thread| drop(thread.join()));
        // Rayon's queues free what a thread leaves only some epochs later. Until then valgrind
        // takes it for lost.
        (0..8).for_each(|_| crossbeam_epoch::pin().flush());
    }
}
