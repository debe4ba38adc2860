//! A model's own threads, which end with it, and the caller's in their place.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::thread::{Builder, JoinHandle};

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

use super::environment::in_default;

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

/// Runs a job on this thread, which must be in no pool, as the only one of a pool that ends with it.
/// To hand a short job to another thread takes as long as to do it.
pub fn run_here<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    let (mut worker, mut outcome) = (None, None);
    let pool = ThreadPoolBuilder::new().num_threads(1).spawn_handler(|thread| {
        worker = Some(thread);
        Ok(())
    });
    let pool = pool.build().expect("no thread is started");
    let work: Box<dyn FnOnce() + Send + '_> =
        Box::new(|| outcome = Some(catch_unwind(AssertUnwindSafe(job))));
    // SAFETY: the only thread that could do the work is this one. It leaves the pool below once that has
    // been done, so all that the work borrows outlives it.
    pool.spawn(unsafe {
        std::mem::transmute::<Box<dyn FnOnce() + Send + '_>, Box<dyn FnOnce() + Send>>(work)
    });
    drop(pool);
    let worker = worker.expect("the pool has one");
    in_default(|| worker.run());
    outcome.expect("a pool does all its work").unwrap_or_else(|panic| resume_unwind(panic))
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::run_here;

    #[test]
    fn a_job_stays_on_its_callers_thread_and_leaves_that_as_it_was() {
        let caller = std::thread::current().id();
        for _ in 0..3 {
            let is_here = |_: &usize| std::thread::current().id() == caller;
            assert_eq!(run_here(|| (0..5000).into_par_iter().filter(is_here).count()), 5000);
            assert_eq!(run_here(rayon::current_num_threads), 1);
            let fails = std::panic::catch_unwind(|| run_here(|| std::panic::panic_any(7)));
            assert_eq!(fails.map(|()| 0).unwrap_err().downcast_ref(), Some(&7));
            assert_eq!(rayon::current_thread_index(), None);
        }
    }

    #[test]
    #[cfg(target_arch = "x86_64")]
    fn a_job_rounds_to_nearest_however_its_caller_does() {
        unsafe extern "C" {
            safe fn fegetround() -> std::ffi::c_int;
            fn fesetround(mode: std::ffi::c_int) -> std::ffi::c_int;
        }
        const UPWARD: std::ffi::c_int = 0x800;
        // SAFETY: no arithmetic is done before it is set back.
        let found = unsafe {
            fesetround(UPWARD);
            let found = [run_here(|| fegetround()), fegetround()];
            fesetround(0);
            found
        };
        assert_eq!(found, [0, UPWARD]);
    }
}
