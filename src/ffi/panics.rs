//! Turns a panic into a message, and keeps it off the host's terminal.
//!
//! Rust has one panic hook for a whole program. Ours passes every panic on to the hook that was
//! there before, unless it happened within a floelink call.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, Once, PoisonError};

thread_local!(static INSIDE: Cell<bool> = const { Cell::new(false) });

/// Calls under way in any thread.
static CALLS: AtomicUsize = AtomicUsize::new(0);

/// Where the last silenced panic was, which may be in another thread than the one that catches it.
static PLACE: Mutex<Option<String>> = Mutex::new(None);

/// Runs a job that may share its work with threads named `worker`.
pub fn catch<T>(worker: &'static str, job: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    if !std::thread::panicking() {
        HOOK.call_once(|| {
            let others = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                let is_worker = std::thread::current().name() == Some(worker);
                if INSIDE.get() || (is_worker && CALLS.load(SeqCst) > 0) {
                    *PLACE.lock().unwrap_or_else(PoisonError::into_inner) =
                        info.location().map(ToString::to_string);
                } else {
                    others(info);
                }
            }));
        });
    }
    let was_inside = INSIDE.replace(true);
    CALLS.fetch_add(1, SeqCst);
    let result = panic::catch_unwind(AssertUnwindSafe(job));
    CALLS.fetch_sub(1, SeqCst);
    INSIDE.set(was_inside);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        let place = PLACE.lock().unwrap_or_else(PoisonError::into_inner).take();
        place.map_or(text.to_owned(), |place| format!("{text} ({place})"))
    })
}
