//! What stands for forcing files in a build without NetCDF, and refuses them.

use super::time::Clock;
use crate::config::domain::Cells;
use crate::config::number::Region;
use crate::config::source::FileSource;
use crate::mesh::{GridSpec, Mesh, MeshSpec};
use crate::{Error, Result};

/// There is no such value, since none can be opened.
pub enum Series {}

/// The error for anything that needs NetCDF.
pub fn without_netcdf(what: &str) -> Error {
    Error::file(format!(
        "{what} needs NetCDF, and this floelink was built without its netcdf feature"
    ))
}

pub fn read_grid(_: &FileSource, _: Option<Region>, _: usize) -> Result<(GridSpec, Vec<String>)> {
    Err(without_netcdf("grid.file"))
}

pub fn read_mesh(
    _: &FileSource,
    _: Option<Cells>,
    _: bool,
) -> Result<Option<(MeshSpec, Vec<String>)>> {
    Err(without_netcdf("grid.file"))
}

impl Series {
    pub fn open(_: &FileSource, _: crate::config::Input, key: &str, _: &Mesh) -> Result<Self> {
        Err(without_netcdf(&format!("a file for {key}")))
    }

    pub fn first_time(&self) -> Option<Clock> {
        match *self {}
    }

    pub fn check_span(&self, _: &Clock, _: f64, _: f64) -> Result<()> {
        match *self {}
    }

    pub fn at(&mut self, _: &Clock, _: f64) -> Result<fn(usize) -> [f64; 2]> {
        match *self {}
    }

    pub fn is_steady(&self) -> bool {
        match *self {}
    }

    pub fn describe(&self) -> String {
        match *self {}
    }

    pub fn warnings(&self) -> Vec<String> {
        match *self {}
    }
}
