//! Keeping threads awake between steps. One that falls asleep can take longer to wake than a step lasts.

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
                    if rayon::yield_now() != Some(rayon::Yield::Executed) {
                        std::thread::yield_now();
                    }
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
