//! What every call does on its way in and out.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::log::Log;
use super::{panics, pointers};
use crate::parallel::environment;
use crate::parallel::thread_pool::WORKER;
use crate::{Error, ErrorKind, Model, Result};

/// The call succeeded.
pub const FLOELINK_OK: c_int = 0;
/// The call was given a value that it cannot take. The model is as it was.
pub const FLOELINK_ERROR_ARGUMENT: c_int = 1;
/// The case file is malformed or asks for something impossible.
pub const FLOELINK_ERROR_CASE: c_int = 2;
/// A file cannot be read or written, or does not hold what is needed.
pub const FLOELINK_ERROR_FILE: c_int = 3;
/// The time step is unstable, or the run blew up.
pub const FLOELINK_ERROR_UNSTABLE: c_int = 4;
/// A fault in floelink itself. The model can only be restored, rewound or finalized.
pub const FLOELINK_ERROR_INTERNAL: c_int = 5;

thread_local!(static LAST_ERROR: RefCell<CString> = RefCell::default());

/// Ice on a grid. Calls on one model from several threads take turns.
pub struct Handle(Mutex<Session>);

/// A model, and what the C interface keeps beside it.
pub(super) struct Session {
    pub model: Model,
    pub log: Log,
    /// The name and units of each budget, once the host has asked for them.
    pub budgets: Vec<[CString; 2]>,
    /// The panic that left the model in an unknown state.
    fault: Option<String>,
}

impl Handle {
    pub(super) fn new(model: Model, log: Log) -> Self {
        Self(Mutex::new(Session { model, log, budgets: Vec::new(), fault: None }))
    }

    fn lock(&self) -> MutexGuard<'_, Session> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What a call gave, or the message of its panic.
type Outcome = std::result::Result<Result<()>, String>;

fn shielded(job: impl FnOnce() -> Result<()>) -> Outcome {
    environment::in_default(|| panics::catch(WORKER, job))
}

fn report(outcome: Outcome) -> c_int {
    let (code, message) = match outcome {
        Ok(Ok(())) => return FLOELINK_OK,
        Ok(Err(error)) => {
            let code = match error.kind() {
                ErrorKind::Argument => FLOELINK_ERROR_ARGUMENT,
                ErrorKind::Case => FLOELINK_ERROR_CASE,
                ErrorKind::File => FLOELINK_ERROR_FILE,
                ErrorKind::Unstable => FLOELINK_ERROR_UNSTABLE,
            };
            (code, error.to_string())
        }
        Err(panic) => (
            FLOELINK_ERROR_INTERNAL,
            format!("a fault in floelink: {panic}. Please report it, with the case file."),
        ),
    };
    // A thread that is exiting has nowhere to keep it.
    let _ = LAST_ERROR.try_with(|last| last.replace(pointers::c_text(&message)));
    code
}

/// The body of a call that needs no model.
pub(super) fn call(job: impl FnOnce() -> Result<()>) -> c_int {
    report(shielded(job))
}

/// What a call needs of the ice.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    /// It must be sound.
    Sound,
    /// Nothing: the call replaces it.
    Replaced,
    /// Nothing: the call leaves it alone.
    Untouched,
}

/// The body of a call on a model. The log is delivered last, unlocked and in the host's
/// floating-point environment, so that its callback may do as it likes.
pub(super) unsafe fn with_session(
    handle: *mut Handle,
    need: Need,
    job: impl FnOnce(&mut Session) -> Result<()>,
) -> c_int {
    if let Err(error) = pointers::check(handle, "model") {
        return report(Ok(Err(error)));
    }
    // SAFETY: checked, and by the contract.
    let mut session = unsafe { &*handle }.lock();
    if let Some(fault) = session.fault.as_ref().filter(|_| need == Need::Sound) {
        return report(Err(format!("the model must be restored after {fault}")));
    }
    let outcome = shielded(|| {
        let result = job(&mut session);
        let notes = session.model.take_notes();
        session.log.keep(notes);
        result
    });
    // The first use of the ranks has then unwound.
    let outcome = outcome.or_else(|panic| match session.model.ranks().have_ended() {
        true => Ok(Err(Error::argument("MPI has ended. Make this call before MPI_Finalize."))),
        false => Err(panic),
    });
    match &outcome {
        Err(panic) => session.fault = Some(panic.clone()),
        Ok(Ok(())) if need == Need::Replaced => session.fault = None,
        Ok(_) => {}
    }
    let due = session.log.take_due();
    drop(session);
    due.deliver();
    report(outcome)
}

/// The body of a call that works on the ice.
pub(super) unsafe fn with_model(
    handle: *mut Handle,
    job: impl FnOnce(&mut Model) -> Result<()>,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { with_session(handle, Need::Sound, |session| job(&mut session.model)) }
}

/// The message of the last call that failed in this thread; empty if none has.
/// It is valid until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn floelink_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// For bindings to other languages: makes a message this thread's last error, and returns
/// `FLOELINK_ERROR_ARGUMENT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_refuse(message: *const c_char) -> c_int {
    // SAFETY: by the contract.
    call(|| Err(Error::argument(unsafe { pointers::text(message, "message") }?)))
}
