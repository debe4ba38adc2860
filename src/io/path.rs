//! Paths that are given to the NetCDF library.

use std::path::{Path, PathBuf};

use crate::Error;

/// The path in a form that the library cannot take for a web address.
pub fn local(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

pub fn unwritable(path: &Path, why: impl std::fmt::Display) -> Error {
    Error::file(format!("{}: cannot be written: {why}", path.display()))
}
