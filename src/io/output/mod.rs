//! The NetCDF files that a run writes, following the CF conventions.

mod bonds;
mod buoys;
mod fields;
mod grains;
mod outlines;
mod room;
pub mod sample;
pub mod sample_eddy;
mod ugrid;

use std::path::{Path, PathBuf};

use netcdf::{FileMut, Options, VariableMut};

pub use bonds::BondsFile;
pub use buoys::{BuoysFile, END, write_trajectories};
pub use fields::FieldsFile;
pub use grains::GrainsFile;
pub use outlines::OutlinesFile;

use super::time::Clock;
use super::{local, unwritable};
use crate::Result;

/// NetCDF's own fill value for doubles.
pub const FILL: f64 = 9.969_209_968_386_869e36;

/// The attributes that hold the case, and the way from the file's folder to that of the case.
pub const CASE: &str = "floelink_case";
pub const CASE_FOLDER: &str = "floelink_case_folder";

pub const CONSTANTS: &str = "floelink_constants";

/// What every file says of the run that made it.
pub struct About {
    pub title: String,
    /// The case as TOML, overrides included.
    pub case: String,
    /// Those that are in force, as TOML.
    pub constants: String,
    /// Where its paths start from.
    pub folder: PathBuf,
    pub history: String,
    pub clock: Clock,
}

/// A variable's name and what it holds. An empty text is left out.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: &'static str,
    pub units: &'static str,
    pub standard_name: &'static str,
    pub long_name: &'static str,
    /// Its `cell_methods` over area and over time.
    pub methods: [&'static str; 2],
}

impl Variable {
    pub const fn new(name: &'static str, units: &'static str, long_name: &'static str) -> Self {
        Self { name, units, standard_name: "", long_name, methods: [""; 2] }
    }

    pub const fn cf(self, standard_name: &'static str) -> Self {
        Self { standard_name, ..self }
    }

    pub fn define<'a>(
        &self,
        file: &'a mut FileMut,
        dimensions: &[&str],
    ) -> netcdf::Result<VariableMut<'a>> {
        let mut variable = file.add_variable::<f64>(self.name, dimensions)?;
        let methods = self.methods.join(" ");
        let texts = [
            ("long_name", self.long_name),
            ("standard_name", self.standard_name),
            ("units", self.units),
            ("cell_methods", methods.trim()),
        ];
        for (name, text) in texts.into_iter().filter(|(_, text)| !text.is_empty()) {
            variable.put_attribute(name, text)?;
        }
        Ok(variable)
    }
}

/// From the folder of a file to another folder. It stays true if the two are moved together.
fn way_to(folder: &Path, file: &Path) -> Option<PathBuf> {
    let [to, from] = [folder, file.parent()?].map(|path| path.join(".").canonicalize().ok());
    Some(pathdiff::diff_paths(to?, from?)?.join("."))
}

fn describe(file: &mut FileMut, about: &About, path: &Path) -> netcdf::Result<()> {
    file.add_attribute("Conventions", "CF-1.8")?;
    file.add_attribute("title", about.title.as_str())?;
    file.add_attribute("source", concat!("floelink ", env!("CARGO_PKG_VERSION")))?;
    file.add_attribute("floelink_version", env!("CARGO_PKG_VERSION"))?;
    file.add_attribute("history", about.history.as_str())?;
    file.add_attribute(CASE, about.case.as_str())?;
    file.add_attribute(CONSTANTS, about.constants.as_str())?;
    if let Some(way) = way_to(&about.folder, path) {
        file.add_attribute(CASE_FOLDER, way.to_string_lossy().as_ref())?;
    }
    Ok(())
}

fn describe_time(file: &mut FileMut, about: &About, dimensions: &[&str]) -> netcdf::Result<()> {
    let mut time = Variable::new("time", "", "time").cf("time").define(file, dimensions)?;
    let units = format!("seconds since {}", about.clock.start).replace('T', " ");
    time.put_attribute("units", units)?;
    time.put_attribute("calendar", about.clock.calendar.name())?;
    time.put_attribute("axis", "T")?;
    Ok(())
}

/// A file that grows by a record at a time, and can be read after each.
///
/// Files are in the classic format where it will do, since there a record counts only once it is
/// whole, whenever the run is killed.
struct Records {
    file: FileMut,
    path: PathBuf,
    finished: usize,
}

impl Records {
    fn create(
        path: &Path,
        options: Options,
        about: &About,
        define: impl FnOnce(&mut FileMut) -> netcdf::Result<()>,
    ) -> Result<Self> {
        let create = || {
            let mut file = netcdf::create_with(local(path), options)?;

            describe(&mut file, about, path)?;
            file.add_unlimited_dimension("time")?;
            describe_time(&mut file, about, &["time"])?;

            define(&mut file)?;
            file.enddef()?;
            Ok(file)
        };
        let file = create().map_err(|why: netcdf::Error| unwritable(path, why))?;
        Ok(Self { file, path: path.into(), finished: 0 })
    }

    fn put<E>(&mut self, name: &str, values: &[f64], extents: E) -> Result<()>
    where
        E: TryInto<netcdf::Extents>,
        E::Error: Into<netcdf::Error>,
    {
        let mut variable = self.file.variable_mut(name).expect("it was defined");
        variable.put_values(values, extents).map_err(|why| unwritable(&self.path, why))
    }

    /// A write that fails can spoil all of a NetCDF-4 file, so room for a record is made sure of first.
    fn make_room(&self, numbers: usize) -> Result<()> {
        room::check(&self.path, 16 * numbers as u64 + 500_000)
            .map_err(|why| unwritable(&self.path, why))
    }

    /// Gives the record in hand its time, and brings it to the disk.
    fn finish(&mut self, time: f64) -> Result<()> {
        self.put("time", &[time], self.finished..self.finished + 1)?;
        self.finished += 1;
        self.file.sync().map_err(|why| unwritable(&self.path, why))
    }
}
