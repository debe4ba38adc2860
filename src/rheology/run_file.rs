//! The `fields.nc` of a finished run: its records, its grid and its case.

use std::path::{Path, PathBuf};

use super::record::{Places, Record};
use crate::io::local;
use crate::{Error, Model, Result};

/// How the `history` of a continuum's file starts.
pub const CONTINUUM: &str = "floelink rheology";

pub struct RunFile {
    pub path: PathBuf,
    file: netcdf::File,
    /// Of the records, in s.
    pub times: Vec<f64>,
}

/// At most so many of some places, evenly spread, with the first and the last.
pub fn spread(count: usize, most: usize) -> Vec<usize> {
    let taken = count.min(most.max(2));
    (0..taken).map(|k| k * (count - 1) / (taken - 1).max(1)).collect()
}

impl RunFile {
    /// `path` is the file, or the folder of the run.
    pub fn open(path: &Path) -> Result<Self> {
        let path = if path.is_dir() { path.join("fields.nc") } else { path.to_owned() };
        let unreadable = |why| Error::file(format!("cannot be read ({why})")).at(path.display());
        let file = netcdf::open(local(&path)).map_err(unreadable)?;
        let mut run = Self { path, file, times: Vec::new() };
        if run.has("face_nodes") {
            return Err(run.fault("it is on an unstructured mesh, and this analysis needs a grid"));
        }
        run.times = run.values(&run.variable("time", 1)?, (..).into())?;
        Ok(run)
    }

    pub fn fault(&self, why: impl std::fmt::Display) -> Error {
        Error::file(why.to_string()).at(self.path.display())
    }

    pub fn has(&self, name: &str) -> bool {
        self.file.variable(name).is_some()
    }

    fn variable(&self, name: &str, rank: usize) -> Result<netcdf::Variable<'_>> {
        let found = self.file.variable(name).filter(|found| found.dimensions().len() == rank);
        let on = ["", "one dimension", "(y, x)", "(time, y, x)"][rank];
        found.ok_or_else(|| self.fault(format!("has no {name} on {on}")))
    }

    /// With NaN for the fill value.
    fn values(&self, variable: &netcdf::Variable, part: netcdf::Extents) -> Result<Vec<f64>> {
        let unreadable = |why: netcdf::Error| self.fault(format!("cannot be read ({why})"));
        let mut values: Vec<f64> = variable.get_values(part).map_err(unreadable)?;
        let fill = variable.attribute_value("_FillValue").and_then(|it| it.ok()?.try_into().ok());
        let is_fill = |value: f64| Some(value) == fill || value.abs() > 1e36;
        values.iter_mut().filter(|value| is_fill(**value)).for_each(|value| *value = f64::NAN);
        Ok(values)
    }

    /// Cells along x and y.
    pub fn shape(&self) -> Result<[usize; 2]> {
        let variable = self.variable(Record::NAMES[0], 3)?;
        Ok([2, 1].map(|axis| variable.dimensions()[axis].len()))
    }

    pub fn field(&self, name: &str, record: usize) -> Result<Vec<f64>> {
        let [nx, ny] = self.shape()?;
        let part = netcdf::Extents::try_from((record, .., ..)).map_err(|why| self.fault(why))?;
        let values = self.values(&self.variable(name, 3)?, part)?;
        let uneven = || self.fault(format!("{name} is not on the grid of {}", Record::NAMES[0]));
        (values.len() == nx * ny).then_some(values).ok_or_else(uneven)
    }

    pub fn record(&self, record: usize) -> Result<Record> {
        Record::read(|name| self.field(name, record))
    }

    pub fn places(&self) -> Result<Places> {
        let shape @ [nx, ny] = self.shape()?;
        let whole = |name: &str, rank: usize| self.values(&self.variable(name, rank)?, (..).into());
        let is_flat = !self.has("longitude");
        let coordinates = if !is_flat {
            [whole("longitude", 2)?, whole("latitude", 2)?]
        } else if self.has("plane_x") {
            [whole("plane_x", 2)?, whole("plane_y", 2)?]
        } else {
            let rows = whole("y", 1)?.into_iter().flat_map(|y| std::iter::repeat_n(y, nx));
            [whole("x", 1)?.repeat(ny), rows.collect()]
        };
        if coordinates.iter().any(|values| values.len() != nx * ny) {
            return Err(self.fault("its coordinates are not those of its fields"));
        }
        Ok(Places::new(shape, coordinates, is_flat))
    }

    fn text(&self, name: &str) -> Option<String> {
        self.file.attribute(name)?.value().ok()?.try_into().ok()
    }

    /// Whether it holds a continuum's ice, and not floes.
    pub fn is_continuum(&self) -> bool {
        self.text("history").is_some_and(|history| history.starts_with(CONTINUUM))
    }

    /// A model of the run's case.
    pub fn model(&self) -> Result<Model> {
        let model = Model::of_output(&self.file, &self.path)?;
        if model.shape() != self.shape()? {
            return Err(self.fault("its case now gives another grid than that of its fields"));
        }
        Ok(model)
    }
}
