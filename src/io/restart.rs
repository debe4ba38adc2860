//! Restart files: named tables of doubles in NetCDF, each with a checksum.
//!
//! The 64-bit-data flavour of the classic format has no limit on sizes, and no HDF5 beneath it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use netcdf::{AttributeValue, Options};

use crate::{Error, Result};

/// The version of the format that is written. Every earlier one can be read.
const VERSION: i32 = 3;

const VERSION_NAME: &str = "floelink_restart_version";

/// The table that lists the number of values and the checksum of each other, in their order.
const CHECKS: &str = "checksums";

/// About how many values are read at a time.
const CHUNK: usize = 1 << 19;

/// How many values have gone by, and a hash of them.
#[derive(Clone, Copy, Debug, Default)]
struct Checksum {
    count: usize,
    hash: u64,
}

impl Checksum {
    fn add(&mut self, values: &[f64]) {
        self.count += values.len();
        let mix = |hash: u64, value: &f64| {
            (hash.rotate_left(23) ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        self.hash = values.iter().fold(self.hash, mix);
    }

    /// Two numbers that doubles hold exactly. Neither is zero, as a cut file would read.
    fn numbers(self) -> [f64; 2] {
        [self.count as f64, ((self.hash >> 12) + 1) as f64]
    }
}

/// A restart file on its way to its path. If it is dropped unfinished, nothing is left of it.
pub struct Writer {
    file: Option<netcdf::FileMut>,
    path: PathBuf,
    draft: PathBuf,
    /// The columns and the checksum of each table.
    tables: Vec<(String, usize, Checksum)>,
}

impl Writer {
    /// `shapes` gives the rows and columns of each table. Empty ones are left out.
    pub fn create(
        path: &Path,
        texts: &[(&str, String)],
        shapes: &[(String, [usize; 2])],
    ) -> Result<Self> {
        if path.exists() && !path.is_file() {
            return Err(Error::file("it is not a plain file, so a restart cannot replace it")
                .at(path.display()));
        }
        let mut draft = path.as_os_str().to_owned();
        draft.push(".part");
        let shapes: Vec<_> = shapes.iter().filter(|(_, [rows, _])| *rows > 0).collect();
        let tables =
            shapes.iter().map(|(name, [_, columns])| (name.clone(), *columns, Checksum::default()));
        let mut writer =
            Self { file: None, path: path.into(), draft: draft.into(), tables: tables.collect() };
        let define = || {
            let mut file = netcdf::create_with(super::local(&writer.draft), Options::_64BIT_DATA)?;
            file.add_attribute(VERSION_NAME, VERSION)?;
            file.add_attribute("source", concat!("floelink ", env!("CARGO_PKG_VERSION")))?;
            for (name, text) in texts {
                file.add_attribute(name, text.as_str())?;
            }
            let checks = (CHECKS.to_owned(), [shapes.len(), 2]);
            for (name, [rows, columns]) in shapes.iter().copied().chain([&checks]) {
                let dimensions = [format!("{name}_row"), format!("{name}_column")];
                file.add_dimension(&dimensions[0], *rows)?;
                file.add_dimension(&dimensions[1], *columns)?;
                file.add_variable::<f64>(name, &[&dimensions[0], &dimensions[1]])?;
            }
            file.enddef()?;
            Ok(file)
        };
        writer.file = Some(define().map_err(|why: netcdf::Error| super::unwritable(path, why))?);
        Ok(writer)
    }

    /// Adds whole rows to a table.
    pub fn append(&mut self, name: &str, values: &[f64]) -> Result<()> {
        let table = self.tables.iter_mut().find(|(known, ..)| known == name);
        let Some((_, columns, sum)) = table.filter(|_| !values.is_empty()) else { return Ok(()) };
        let rows = sum.count / *columns..(sum.count + values.len()) / *columns;
        sum.add(values);
        self.put(name, values, rows)
    }

    fn put(&mut self, name: &str, values: &[f64], rows: std::ops::Range<usize>) -> Result<()> {
        let mut variable =
            self.file.as_mut().and_then(|file| file.variable_mut(name)).expect("it was defined");
        variable.put_values(values, (rows, ..)).map_err(|why| super::unwritable(&self.path, why))
    }

    /// Brings the file to the disk, and only then gives it its name.
    pub fn finish(mut self) -> Result<()> {
        let checks: Vec<f64> = self.tables.iter().flat_map(|(.., sum)| sum.numbers()).collect();
        self.put(CHECKS, &checks, 0..self.tables.len())?;
        self.file
            .take()
            .map_or(Ok(()), netcdf::FileMut::close)
            .map_err(|why| super::unwritable(&self.path, why))?;
        let synced = std::fs::File::open(&self.draft).and_then(|file| file.sync_all());
        synced
            .and_then(|()| std::fs::rename(&self.draft, &self.path))
            .map_err(|why| super::unwritable(&self.path, why))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.file = None;
        // After a finish there is no draft left, and after a failure there is an error already.
        let _ = std::fs::remove_file(&self.draft);
    }
}

pub struct Reader {
    file: netcdf::File,
    /// Of the format.
    pub version: i32,
    path: PathBuf,
    checks: BTreeMap<String, [f64; 2]>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let fault = |why: String| Error::file(why).at(path.display());
        std::fs::metadata(path).map_err(|why| fault(format!("it cannot be read: {why}")))?;
        let file = netcdf::open(super::local(path)).map_err(|why| {
            fault(format!("it is not a floelink restart file, or has been cut short ({why})"))
        })?;
        let version = file
            .attribute(VERSION_NAME)
            .and_then(|version| f64::try_from(version.value().ok()?).ok());
        let version = match version {
            Some(version) if (1..=VERSION).any(|known| version == f64::from(known)) => {
                version as i32
            }
            Some(version) => {
                return Err(fault(format!(
                    "it has restart format version {version}, and this floelink reads up to {VERSION}. Use a newer one."
                )));
            }
            None => {
                return Err(fault(
                    "it is not a floelink restart file, or has been cut short".to_owned(),
                ));
            }
        };
        let mut reader = Self { file, version, path: path.into(), checks: BTreeMap::new() };
        let sums =
            reader.file.variable(CHECKS).and_then(|table| table.get_values::<f64, _>(..).ok());
        let names: Vec<String> = reader
            .file
            .variables()
            .map(|table| table.name())
            .filter(|name| name != CHECKS)
            .collect();
        let sums =
            sums.filter(|sums| sums.len() == 2 * names.len()).ok_or_else(|| reader.damaged())?;
        reader.checks = names.into_iter().zip(sums.as_chunks().0.iter().copied()).collect();
        let is_whole = |(name, [count, _]): (&String, &[f64; 2])| {
            reader.shape(name).map(|length| length as f64).iter().product::<f64>() == *count
        };
        let size = std::fs::metadata(path).map_or(0, |file| file.len()) as f64;
        let values: f64 = reader.checks.values().map(|[count, _]| count).sum();
        if reader.checks.iter().all(is_whole) && values < 1e3 * size {
            Ok(reader)
        } else {
            Err(reader.damaged())
        }
    }

    pub fn fault(&self, why: impl Into<String>) -> Error {
        Error::file(why).at(self.path.display())
    }

    fn damaged(&self) -> Error {
        self.fault("this restart file is truncated or damaged: its checksums do not match")
    }

    pub fn text(&self, name: &str) -> Result<String> {
        match self.file.attribute(name).map(|text| text.value()) {
            Some(Ok(AttributeValue::Str(text))) => Ok(text),
            _ => Err(self.damaged()),
        }
    }

    /// Rows and columns; none for a table that was empty.
    pub fn shape(&self, name: &str) -> [usize; 2] {
        match self.file.variable(name).as_ref().map(|table| table.dimensions()) {
            Some([rows, columns]) => [rows.len(), columns.len()],
            _ => [0; 2],
        }
    }

    /// Calls `each` with whole rows of a table, some at a time, and then checks their sum.
    pub fn stream(&self, name: &str, mut each: impl FnMut(&[f64])) -> Result<()> {
        let Some(table) = self.file.variable(name) else { return Ok(()) };
        let ([rows, columns], mut sum) = (self.shape(name), Checksum::default());
        let at_once = (CHUNK / columns.max(1)).max(1);
        for first in (0..rows).step_by(at_once) {
            let values = table
                .get_values::<f64, _>((first..rows.min(first + at_once), ..))
                .map_err(|_| self.damaged())?;
            sum.add(&values);
            each(&values);
        }
        if self.checks.get(name) == Some(&sum.numbers()) { Ok(()) } else { Err(self.damaged()) }
    }

    pub fn whole(&self, name: &str) -> Result<Vec<f64>> {
        let mut all = Vec::new();
        self.stream(name, |values| all.extend_from_slice(values))?;
        Ok(all)
    }
}
