//! Keeping threads awake between steps. One that falls asleep can take longer to wake than a step
//! lasts.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// While this lives, the other threads of the pool keep looking for work.
pub struct Awake(Arc<Watch>);

#[derive(Default)]
struct Watch {
    looking: AtomicUsize,
    is_over: AtomicBool,
}

impl Awake {
    pub fn new() -> Self {
        let watch = Arc::new(Watch::default());
        let others = rayon::current_num_threads() - 1;
        if let Some(leader) = rayon::current_thread_index().filter(|_| others > 0) {
            let shared = watch.clone();
            rayon::spawn_broadcast(move |thread| {
                if thread.index() == leader {
                    return;
                }
                shared.looking.fetch_add(1, Ordering::Relaxed);
                while !shared.is_over.load(Ordering::Relaxed) {
                    look_for_work();
                }
            });
            // A thread that began to look in the midst of the leader's work would never finish it.
            while watch.looking.load(Ordering::Relaxed) < others {
                std::thread::yield_now();
            }
        }
        Self(watch)
    }
}

impl Drop for Awake {
    fn drop(&mut self) {
        self.0.is_over.store(true, Ordering::Relaxed);
    }
}

/// Runs a job that waits, or else lets other programs have the core.
fn look_for_work() {
    if rayon::yield_now() != Some(rayon::Yield::Executed) {
        std::thread::yield_now();
    }
}

/// Does the first job here and the others on other threads. Unlike Rayon's own loops, this does not
/// fall asleep when it is the first to finish.
pub fn side_by_side<T: Send>(jobs: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    let mut jobs = jobs.into_iter().peekable();
    let Some(own) = jobs.next() else { return };
    if jobs.peek().is_none() {
        return work(own);
    }
    // Each job holds a reference until it ends, by a panic too.
    let unfinished = Arc::new(());
    rayon::in_place_scope(|scope| {
        for job in jobs {
            let (held, work) = (unfinished.clone(), &work);
            scope.spawn(move |_| {
                work(job);
                drop(held);
            });
        }
        work(own);
        while Arc::strong_count(&unfinished) > 1 {
            look_for_work();
        }
    });
}

#[cfg(test)]
mod tests {
    use super::{Awake, side_by_side};

    #[test]
    fn every_job_is_done_once_and_a_panic_comes_back() {
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                let _awake = Awake::new();
                let mut counts = [0; 5];
                side_by_side(&mut counts, |count| *count += 1);
                assert_eq!(counts, [1; 5]);
                let fails = || side_by_side(0..3, |job| assert_ne!(job, 2));
                assert!(std::panic::catch_unwind(fails).is_err());
            });
        }
    }
}
