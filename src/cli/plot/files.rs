//! The NetCDF files of a run, read one record at a time.

use std::ops::Range;
use std::path::{Path, PathBuf};

use netcdf::{AttributeValue, Extent, Variable};

use super::axis::time_unit;
use super::mesh::{Mesh, rows_near_ice};
use crate::io::time::{Calendar, Clock};
use crate::{Error, Result};

/// More grains than this are finer than a pixel, and are not read.
const MOST_GRAINS: usize = 600_000;

/// The rows that are read at a time, where a variable is not kept.
const BAND: usize = 16;

/// A file of records in time.
pub struct Records {
    path: PathBuf,
    file: netcdf::File,
    /// Seconds at each record, up to the last whose time was written.
    pub times: Vec<f64>,
    /// The part of the dimension `y` that is read.
    pub rows: Range<usize>,
}

impl Records {
    fn open(path: PathBuf) -> Result<Self> {
        let file = netcdf::open(&path).map_err(|error| {
            Error::file(format!(
                "{}: cannot be read ({error}). Give the folder that `floelink run --out` wrote.",
                path.display()
            ))
        })?;
        let rows = 0..file.dimension_len("y").unwrap_or(0);
        let mut records = Self { path, file, times: Vec::new(), rows };
        let times = records.whole("time")?.ok_or_else(|| records.lacks("time"))?;
        records.times = times.into_iter().take_while(|time| time.is_finite()).collect();
        Ok(records)
    }

    /// A file that the pictures can do without, which a killed run may have left broken.
    fn open_if_present(path: PathBuf) -> Option<Self> {
        let opened = path.exists().then(|| Self::open(path))?;
        let opened = opened.inspect_err(|error| eprintln!("warning: left out {error}"));
        opened.ok().filter(|records| !records.times.is_empty())
    }

    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::file(message).at(self.path.display())
    }

    pub fn lacks(&self, name: &str) -> Error {
        self.fault(format!("has no variable \"{name}\". Give the output of `floelink run`."))
    }

    pub fn has(&self, name: &str) -> bool {
        self.file.variable(name).is_some()
    }

    /// The dimension of the cells, if they are those of a mesh.
    pub fn cells(&self) -> Option<&'static str> {
        self.text(None, "floelink_cells").map(|it| if it == "nodes" { "n_node" } else { "n_face" })
    }

    pub fn length(&self, dimension: &str) -> usize {
        self.file.dimension_len(dimension).unwrap_or(0)
    }

    /// An attribute of a variable, or without one of the file.
    fn attribute(&self, variable: Option<&str>, name: &str) -> Option<AttributeValue> {
        match variable {
            Some(variable) => self.file.variable(variable)?.attribute_value(name)?.ok(),
            None => self.file.attribute(name)?.value().ok(),
        }
    }

    pub fn text(&self, variable: Option<&str>, name: &str) -> Option<String> {
        self.attribute(variable, name)?.try_into().ok()
    }

    pub fn number(&self, variable: Option<&str>, name: &str) -> Option<f64> {
        self.attribute(variable, name)?.try_into().ok()
    }

    /// A variable's values, with NaN for fill. `leading` selects along its first dimension.
    fn read(&self, name: &str, leading: Extent) -> Result<Option<Vec<f64>>> {
        let Some(variable) = self.file.variable(name) else { return Ok(None) };
        let mut extents = vec![Extent::from(..); variable.dimensions().len()];
        if variable.len() == 0 || extents.is_empty() {
            return Ok(Some(Vec::new()));
        }
        extents[0] = leading;
        if let Some(axis) = variable.dimensions().iter().position(|it| it.name() == "y") {
            extents[axis] = self.rows.clone().into();
        }
        let mut values = (variable.get_values::<f64, _>(extents))
            .map_err(|error| self.fault(format!("\"{name}\" cannot be read ({error})")))?;
        let fill = self.number(Some(name), "_FillValue");
        for value in &mut values {
            if Some(*value) == fill || value.abs() > 1e36 {
                *value = f64::NAN;
            }
        }
        Ok(Some(values))
    }

    pub fn whole(&self, name: &str) -> Result<Option<Vec<f64>>> {
        self.read(name, Extent::from(..))
    }

    /// Calls `visit` for some rows at a time, with the first of them.
    pub fn in_bands(&mut self, mut visit: impl FnMut(&Self, usize) -> Result<()>) -> Result<()> {
        let all = self.rows.clone();
        let outcome = all.clone().step_by(BAND).try_for_each(|first| {
            self.rows = first..all.end.min(first + BAND);
            visit(self, first - all.start)
        });
        self.rows = all;
        outcome
    }

    /// One record of a variable that must have `count` values in each. All NaN if it is absent.
    pub fn record(&self, name: &str, record: usize, count: usize) -> Result<Vec<f64>> {
        let values = self.read(name, record.into())?.unwrap_or_else(|| vec![f64::NAN; count]);
        if values.len() != count {
            let found = values.len();
            return Err(self.fault(format!("\"{name}\" has {found} values a record, not {count}")));
        }
        Ok(values)
    }

    /// Whether the last record says that all ice is gone, and so may rightly lack other values.
    fn ends_without_ice(&self, cells: usize) -> bool {
        let Some(last) = self.times.len().checked_sub(1) else { return false };
        (self.record("concentration", last, cells))
            .is_ok_and(|cover| cover.contains(&0.0) && !cover.iter().any(|&share| share > 0.0))
    }

    /// Forgets the last record if a killed run left it without values that the one before has.
    fn drop_unfinished(&mut self, names: &[String], count: usize) {
        let [Some(before), Some(last)] = [2, 1].map(|back| self.times.len().checked_sub(back))
        else {
            return;
        };
        let has = |name: &str, record| {
            self.record(name, record, count).is_ok_and(|values| values.iter().any(|v| !v.is_nan()))
        };
        if names.iter().any(|name| !has(name, last) && has(name, before)) {
            self.times.pop();
        }
    }

    fn nearest(&self, time: f64) -> usize {
        let gap = |&record: &usize| (self.times[record] - time).abs();
        (0..self.times.len()).rev().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
    }
}

/// A contact or a bond.
pub struct Link {
    pub ends: [[f64; 2]; 2],
    pub role: Role,
    /// In N, tension positive.
    pub force: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Contact,
    Bond,
    Broken,
}

/// The output of a run.
pub struct Run {
    pub fields: Records,
    pub mesh: Mesh,
    /// The variables of `fields` that have a map in each record.
    pub names: Vec<String>,
    pub grains: Option<Records>,
    bonds: Option<Records>,
}

impl Run {
    pub fn open(dir: &Path) -> Result<Self> {
        Self::with_fields(dir, Records::open(dir.join("fields.nc"))?)
    }

    /// Leaves out the rows of a globe that a map of the last ice does not show.
    pub fn open_near_ice(dir: &Path) -> Result<Self> {
        let mut fields = Records::open(dir.join("fields.nc"))?;
        fields.rows = rows_near_ice(&mut fields)?;
        Self::with_fields(dir, fields)
    }

    fn with_fields(dir: &Path, mut fields: Records) -> Result<Self> {
        let mesh = Mesh::read(&mut fields)?;
        let map = fields.cells().map_or(vec!["time", "y", "x"], |cells| vec!["time", cells]);
        let is_field = |variable: &Variable| {
            variable.dimensions().iter().map(|dimension| dimension.name()).eq(map.iter().copied())
        };
        let names: Vec<_> = fields
            .file
            .variables()
            .filter(is_field)
            .map(|v| v.name())
            .filter(|name| name != "cell_area")
            .collect();
        if !fields.ends_without_ice(mesh.len()) {
            fields.drop_unfinished(&names, mesh.len());
        }
        if fields.times.is_empty() {
            return Err(fields.fault("holds no record. Let the run reach its first output."));
        }
        let [grains, bonds] =
            ["grains.nc", "bonds.nc"].map(|name| Records::open_if_present(dir.join(name)));
        let mut grains =
            grains.filter(|grains| (1..=MOST_GRAINS).contains(&grains.length("grain")));
        if let Some(file) = grains.as_mut().filter(|_| !fields.ends_without_ice(mesh.len())) {
            let names = ["x", "y", "radius", "thickness", "floe"].map(String::from);
            file.drop_unfinished(&names, file.length("grain"));
        }
        Ok(Self { fields, mesh, names, grains, bonds })
    }

    pub fn last(&self) -> usize {
        self.fields.times.len() - 1
    }

    pub fn field(&self, name: &str, record: usize) -> Result<Vec<f64>> {
        self.fields.record(name, record, self.mesh.len())
    }

    pub fn title(&self) -> String {
        self.fields.text(None, "title").unwrap_or_else(|| "floelink".to_owned())
    }

    /// The date at a record, where the file gives one, and the time on its clock.
    pub fn moment(&self, record: usize) -> String {
        let seconds = self.fields.times[record];
        let text = |name| self.fields.text(Some("time"), name);
        let date = || {
            let calendar = Calendar::parse(text("calendar").as_deref().unwrap_or("standard"));
            let (clock, _) = Clock::from_units(&text("units")?, calendar.ok()?).ok()?;
            Some(format!("  ·  {}", clock.date(seconds.floor())).replace('T', " "))
        };
        format!("{}{}", self.elapsed(seconds), date().unwrap_or_default())
    }

    /// A time in the unit that suits the whole run.
    pub fn elapsed(&self, seconds: f64) -> String {
        let end = self.fields.times[self.last()];
        let (name, unit) = time_unit(end);
        let decimals = (3.0 - (end / unit).log10().floor()).clamp(1.0, 12.0) as usize;
        let number = format!("{:.decimals$}", seconds / unit);
        format!("t = {} {name}", number.trim_end_matches('0').trim_end_matches('.'))
    }

    /// Whether the grains' y is height above the water line.
    pub fn is_slice(&self) -> bool {
        self.grains.as_ref().and_then(|file| file.text(None, "slice")).as_deref()
            == Some("vertical")
    }

    pub fn grains_have(&self, name: &str) -> bool {
        self.grains.as_ref().is_some_and(|file| file.has(name))
    }

    /// The time of the grains that go with a record of the fields.
    pub fn grain_time(&self, record: usize) -> f64 {
        let time = self.fields.times[record];
        self.grains.as_ref().map_or(time, |file| file.times[file.nearest(time)])
    }

    /// A value for each grain, as near as can be to a record of the fields.
    pub fn grain_values(&self, name: &str, record: usize) -> Result<Vec<f64>> {
        let Some(file) = &self.grains else { return Ok(Vec::new()) };
        file.record(name, file.nearest(self.fields.times[record]), file.length("grain"))
    }

    /// The links between those grains; none if they were not written at the same time.
    pub fn links(&self, record: usize) -> Result<Vec<Link>> {
        let Some(file) = &self.bonds else { return Ok(Vec::new()) };
        let time = self.grain_time(record);
        let record = file.nearest(time);
        let counts = file.whole("count")?.ok_or_else(|| file.lacks("count"))?;
        let offset = |end: usize| counts.iter().take(end).map(|&count| count as usize).sum();
        let (start, end): (usize, usize) = (offset(record), offset(record + 1));
        let end = end.min(file.length("link"));
        if start >= end || (file.times[record] - time).abs() > 1e-9 * time.abs() {
            return Ok(Vec::new());
        }
        let read = |name| {
            let values = file.read(name, (start..end).into())?;
            values.filter(|values| values.len() == end - start).ok_or_else(|| file.lacks(name))
        };
        let [x1, y1, x2, y2] = [read("x1")?, read("y1")?, read("x2")?, read("y2")?];
        let (roles, forces) = (read("role")?, read("normal_force")?);
        let link = |k: usize| {
            let role = *[Role::Contact, Role::Bond, Role::Broken].get(roles[k] as usize)?;
            Some(Link {
                ends: [[x1[k], y1[k]], [x2[k], y2[k]]].map(|end| self.mesh.upright(end)),
                role,
                force: forces[k],
            })
        };
        Ok((0..end - start).filter_map(link).collect())
    }
}
