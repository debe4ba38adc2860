//! The `floelink` command, as a user runs it.
#![cfg(feature = "cli")]

mod disk;
mod manual;
mod meshes;
#[cfg(feature = "mpi")]
#[path = "../common/mpirun.rs"]
mod mpirun;
mod observed;
#[cfg(feature = "mpi")]
mod ranks;
mod read_back;
mod real_files;
mod running;
mod score;
mod stopping;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

const FLOELINK: &str = env!("CARGO_BIN_EXE_floelink");

/// A folder to run in, with a `case.toml`.
struct Folder(TempDir);

impl Folder {
    fn new(case: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        std::fs::write(folder.path("case.toml"), case).unwrap();
        folder
    }

    fn of_example(name: &str) -> Self {
        Self::new(&Self::new("").succeeds(&["example", name]))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// What the command prints.
    #[track_caller]
    fn succeeds(&self, arguments: &[&str]) -> String {
        printed(self.command(FLOELINK, arguments).output().unwrap())
    }

    /// The command's error.
    #[track_caller]
    fn fails(&self, arguments: &[&str]) -> String {
        complaint(self.command(FLOELINK, arguments).output().unwrap())
    }

    /// Runs the case into a folder, and returns its summary.
    #[track_caller]
    fn run(&self, out: &str, more: &[&str]) -> Value {
        self.succeeds(&[&["run", "case.toml", "--threads", "1", "--out", out], more].concat());
        serde_json::from_str(&std::fs::read_to_string(self.path(out).join("summary.json")).unwrap())
            .unwrap()
    }
}

#[track_caller]
fn printed(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn complaint(output: Output) -> String {
    let text = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{text}");
    text
}

/// A whole variable, with NaN for fill.
fn read(path: &Path, name: &str) -> Vec<f64> {
    let values: Vec<f64> =
        netcdf::open(path).unwrap().variable(name).unwrap().get_values(..).unwrap();
    values.into_iter().map(|value| if value > 1e30 { f64::NAN } else { value }).collect()
}

/// The bits of every variable of a file, or only of the last record of those that have records.
fn bits(path: &Path, last_only: bool) -> Vec<(String, Vec<u64>)> {
    let file = netcdf::open(path).unwrap();
    let is_on_grains = |variable: &netcdf::Variable| {
        variable.dimensions().last().is_some_and(|it| it.name() == "grain")
    };
    // The ids run to the highest of any record, so the last may end in columns that are empty.
    let places = file.variable("x").filter(|it| it.dimensions().len() == 2 && is_on_grains(it));
    let used = places.filter(|_| last_only).map(|x| {
        let last: Vec<f64> = x.get_values((x.dimensions()[0].len() - 1, ..)).unwrap();
        let empty = x.fill_value::<f64>().unwrap().unwrap();
        last.iter().rposition(|&it| it != empty).map_or(0, |id| id + 1)
    });
    let of = |variable: netcdf::Variable| {
        let values: Vec<f64> = match variable.vartype() {
            netcdf::types::NcVariableType::Char => {
                variable.get_raw_values(..).unwrap().into_iter().map(f64::from).collect()
            }
            _ => variable.get_values(..).unwrap(),
        };
        let records =
            variable.dimensions().first().filter(|first| last_only && first.name() == "time");
        let skipped = records.map_or(0, |time| values.len() - values.len() / time.len());
        let count = used.filter(|_| is_on_grains(&variable)).unwrap_or(values.len());
        if records.is_some() {
            let empty = || variable.fill_value::<f64>().unwrap().unwrap();
            assert!(
                values[skipped..].iter().skip(count).all(|&it| it == empty()),
                "{}",
                variable.name()
            );
        }
        (variable.name(), values[skipped..].iter().take(count).map(|it| it.to_bits()).collect())
    };
    file.variables().map(of).collect()
}

/// The folder of real files, which is not part of the project.
fn real_data() -> PathBuf {
    std::env::var_os("FLOELINK_DATA").expect("FLOELINK_DATA names their folder").into()
}

/// Ice, coast and current around Svalbard, under a steady wind.
fn svalbard() -> Folder {
    let file = real_data().join("arctic20_barents_ice_current.nc");
    Folder::new(&format!(
        "time.duration = '4 d'
         grid = {{ file = {file:?} }}
         ice = {{ concentration = {{ file = {file:?} }}, volume = {{ file = {file:?} }} }}
         ridging.law = 'thickening'
         forcing = {{ wind = [8.0, 5.0], current = {{ file = {file:?} }} }}"
    ))
}
