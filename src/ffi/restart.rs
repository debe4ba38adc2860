//! Going back: to a file, or to a copy in memory.

use std::ffi::{c_char, c_int};

use super::entry::{Handle, Need, call, with_model, with_session};
use super::pointers;
use crate::Snapshot;

/// A copy of a model in memory.
pub struct SnapshotHandle(Snapshot);

/// Writes a restart file. The path holds either the file that was there or the whole new one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_save(model: *mut Handle, path: *const c_char) -> c_int {
    // SAFETY: by the contract.
    unsafe {
        with_model(model, |model| {
            let path = model.ranks().agree(pointers::path(path, "path"))?;
            model.save(path)
        })
    }
}

/// Takes up the ice, the time and the set fields of a restart file. If that fails, the model is
/// as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_restore(model: *mut Handle, path: *const c_char) -> c_int {
    // SAFETY: by the contract.
    unsafe {
        with_session(model, Need::Replaced, |session| {
            let path = session.model.ranks().agree(pointers::path(path, "path"))?;
            session.model.restore(path)
        })
    }
}

/// Copies a model in memory. If it fails, `*snapshot` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_take_snapshot(
    model: *mut Handle,
    snapshot: *mut *mut SnapshotHandle,
) -> c_int {
    // SAFETY: by the contract.
    unsafe {
        let cleared = pointers::put(snapshot, "snapshot", std::ptr::null_mut());
        with_model(model, |model| {
            model.ranks().agree(cleared)?;
            let copy = Box::new(SnapshotHandle(model.snapshot()?));
            pointers::put(snapshot, "snapshot", Box::into_raw(copy))
        })
    }
}

/// Goes back to a snapshot, which can be used again. The same calls then give the same bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_rewind(
    model: *mut Handle,
    snapshot: *const SnapshotHandle,
) -> c_int {
    // SAFETY: checked, and by the contract.
    unsafe {
        with_session(model, Need::Replaced, |session| {
            session.model.ranks().agree(pointers::check(snapshot, "snapshot"))?;
            session.model.rewind(&(*snapshot).0)
        })
    }
}

/// Frees a snapshot, before or after its model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_free_snapshot(snapshot: *mut SnapshotHandle) -> c_int {
    call(|| {
        pointers::check(snapshot, "snapshot")?;
        // SAFETY: `floelink_take_snapshot` boxed it, and by the contract it has not been freed.
        drop(unsafe { Box::from_raw(snapshot) });
        Ok(())
    })
}
