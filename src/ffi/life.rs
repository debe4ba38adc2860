//! A model's beginning, steps and end.

use std::ffi::{c_char, c_int};
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::entry::{Handle, call, with_model};
use super::grid::{self, HostGrid};
use super::log::Log;
use super::pointers;
use crate::coupling::domain;
use crate::mesh::Tiles;
use crate::parallel::Ranks;
use crate::{Case, Level, Model, Note, Result};

/// The case, and a digest of those settings that all ranks must share.
pub(super) unsafe fn read_case(
    path: *const c_char,
    settings: Option<String>,
) -> Result<(Case, f64)> {
    // SAFETY: by the contract.
    let (settings, path) = unsafe {
        let has_file = settings.is_none() || !pointers::text(path, "case_path")?.is_empty();
        (
            settings.unwrap_or_default(),
            has_file.then(|| pointers::path(path, "case_path")).transpose()?,
        )
    };
    let lines: Vec<&str> = settings.lines().map(str::trim).filter(|it| !it.is_empty()).collect();
    let shared: Vec<_> = lines.iter().filter(|line| !line.starts_with("run.threads")).collect();
    Ok((Case::of_host(path, &lines)?, f64::from(FxBuildHasher.hash_one(shared) as u32)))
}

/// The body of every call that makes a model. `place` gives the ranks that share it and this
/// rank's tiles; after that, an error on any rank is an error on all.
pub(super) unsafe fn init(
    case_path: *const c_char,
    grid: *const HostGrid,
    model: *mut *mut Handle,
    place: impl FnOnce() -> Result<(Ranks, Option<Tiles>)>,
) -> c_int {
    call(|| {
        // SAFETY: by the contract.
        let given = unsafe {
            pointers::put(model, "model", std::ptr::null_mut())
                .and_then(|()| read_case(case_path, grid::settings(grid)?))
        };
        let (ranks, tiles) = place()?;
        let (case, digest) = ranks.agree(given)?;
        ranks.check_same(digest, "their settings")?;
        // SAFETY: by the contract.
        let spec = unsafe { grid::read(grid, &ranks, tiles.as_ref()) }?;
        let has_grid = spec.is_some();
        // SAFETY: by the contract.
        unsafe { hand_over(Model::build(case, spec, ranks, tiles)?, has_grid, model) }
    })
}

/// Starts a model, and gives it to the host.
pub(super) unsafe fn hand_over(
    mut made: Model,
    has_grid: bool,
    model: *mut *mut Handle,
) -> Result<()> {
    let mut log = Log::default();
    log.keep(
        has_grid.then(|| Note { level: Level::Information, text: domain::describe(made.grid()) }),
    );
    made.start()?;
    // SAFETY: by the contract.
    unsafe { pointers::put(model, "model", Box::into_raw(Box::new(Handle::new(made, log)))) }
}

/// Makes a model from a case file, on the host's grid or, if that is NULL, on the case's.
/// If it fails, `*model` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_init(
    case_path: *const c_char,
    grid: *const HostGrid,
    model: *mut *mut Handle,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { init(case_path, grid, model, || Ok((Ranks::default(), None))) }
}

/// Advances the ice. Fields that are means over the interval are then means over this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_step(model: *mut Handle, seconds: f64) -> c_int {
    // SAFETY: by the contract.
    unsafe { with_model(model, |model| model.step(seconds)) }
}

/// Frees a model and ends its threads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_finalize(model: *mut Handle) -> c_int {
    call(|| {
        pointers::check(model, "model")?;
        // SAFETY: `init` boxed it, and by the contract it has not been freed.
        drop(unsafe { Box::from_raw(model) });
        Ok(())
    })
}

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn floelink_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
