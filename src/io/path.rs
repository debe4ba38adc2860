//! Paths that are given to the NetCDF library.

use std::path::{Path, PathBuf};

use crate::Error;

/// Readies the library to open a path, and gives that in a form which is no web address.
pub fn local(path: &Path) -> PathBuf {
    super::cf::silence_hdf5();
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

pub fn unwritable(path: &Path, why: impl std::fmt::Display) -> Error {
    // HDF5 does not pass on what the system told it.
    let hint = if why.to_string().contains("HDF error") { ". The disk may be full." } else { "" };
    Error::file(format!("{}: cannot be written: {why}{hint}", path.display()))
}
