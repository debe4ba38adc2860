//! Joining the other ranks, when `mpirun` has started several.

use crate::Result;
use crate::coupling::warnings::{TASKS, several_tasks};
use crate::parallel::Ranks;

/// Runs a job on all the ranks that were started together, or else alone.
pub fn with_ranks<T>(job: impl FnOnce(&Ranks) -> T) -> Result<T> {
    match several_tasks(&TASKS, |name| std::env::var(name).ok()) {
        Some(variable) => together(variable, job),
        None => Ok(job(&Ranks::default())),
    }
}

#[cfg(feature = "mpi")]
fn together<T>(_variable: &str, job: impl FnOnce(&Ranks) -> T) -> Result<T> {
    // MPI ends when this is dropped. After a panic the other ranks would never join in that.
    let universe =
        std::mem::ManuallyDrop::new(mpi::initialize_with_threading(mpi::Threading::Serialized));
    let outcome = Ranks::of_world().map(|ranks| job(&ranks));
    drop(std::mem::ManuallyDrop::into_inner(universe));
    outcome
}

#[cfg(not(feature = "mpi"))]
fn together<T>(variable: &str, _job: impl FnOnce(&Ranks) -> T) -> Result<T> {
    Err(crate::Error::argument(format!(
        "this floelink was built without MPI, so every rank would run the whole case. Install it \
         with `make install MPI=1`, or unset {variable} for separate runs."
    )))
}
