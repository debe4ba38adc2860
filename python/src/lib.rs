//! The native part of the Python package. Arrays are flat here; `floelink.Model` gives them shapes.

#![cfg(feature = "python")]

mod choices;
mod grid;
mod mesh;
mod model;

use std::ffi::OsString;
use std::process::ExitCode;

use floelink::{ErrorKind, FIELDS};
use pyo3::prelude::*;

pyo3::import_exception!(floelink.errors, ArgumentError);
pyo3::import_exception!(floelink.errors, CaseError);
pyo3::import_exception!(floelink.errors, FileError);
pyo3::import_exception!(floelink.errors, UnstableError);

fn raised(error: floelink::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Case => CaseError::new_err(message),
        ErrorKind::File => FileError::new_err(message),
        ErrorKind::Unstable => UnstableError::new_err(message),
        _ => ArgumentError::new_err(message),
    }
}

/// Name, units, standard name, meaning, and whether it can be set and got.
type FieldRow = (&'static str, &'static str, &'static str, &'static str, bool, bool);

#[pyfunction]
fn fields() -> Vec<FieldRow> {
    let row = |it: &floelink::Field| {
        (it.name, it.units, it.standard_name, it.meaning, it.is_input(), it.is_output())
    };
    FIELDS.iter().map(row).collect()
}

/// Runs the `floelink` command, and returns its status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let code = py.detach(|| floelink::cli::main_with(arguments));
    (0..=u8::MAX).find(|&status| ExitCode::from(status) == code).unwrap_or(1)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_class::<model::Snapshot>()?;
    module.add_function(wrap_pyfunction!(fields, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
