//! An open file: its header, and blocks of its stored numbers.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::packing::Packing;
use super::variable::{Attributes, Variable};
use crate::config::nearest;
use crate::{Error, Result};

/// The most numbers that are read at once.
const MOST_VALUES: usize = 100_000_000;

pub struct Dataset {
    pub path: PathBuf,
    pub variables: Vec<Variable>,
    pub attributes: Attributes,
    file: netcdf::File,
}

/// A block of a map. Its columns may run over the map's last one and on from the first.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// The number of columns after which they start again.
    pub lap: usize,
}

impl Window {
    pub fn whole([nx, ny]: [usize; 2]) -> Self {
        Self { columns: 0..nx, rows: 0..ny, lap: nx }
    }

    /// The smallest window around the marked columns and rows. `wraps` lets it cross the seam.
    pub fn around(columns: &[bool], rows: &[bool], wraps: bool) -> Option<Self> {
        let span = |used: &[bool]| {
            Some(used.iter().position(|&it| it)?..used.iter().rposition(|&it| it)? + 1)
        };
        let lap = columns.len();
        let mut window = Self { columns: span(columns)?, rows: span(rows)?, lap };
        let used: Vec<usize> = (0..lap).filter(|&column| wraps && columns[column]).collect();
        for pair in used.windows(2) {
            let across = pair[1]..pair[0] + 1 + lap;
            if across.len() < window.columns.len() {
                window.columns = across;
            }
        }
        Some(window)
    }

    /// The smallest part of this window around the columns and rows that are marked in it.
    pub fn part(&self, [columns, rows]: [Vec<bool>; 2]) -> Self {
        let span = |all: &Range<usize>, used: &[bool]| {
            let mut used = all.clone().filter(|entry| used[entry % used.len()]);
            let first = used.next().unwrap_or(all.end);
            first..all.end.min(used.next_back().unwrap_or(first) + 1)
        };
        let (columns, rows) = (span(&self.columns, &columns), span(&self.rows, &rows));
        let laps = columns.start / self.lap * self.lap;
        Self { columns: columns.start - laps..columns.end - laps, rows, lap: self.lap }
    }

    pub fn count(&self) -> usize {
        self.columns.len().saturating_mul(self.rows.len())
    }

    /// The column and row in the map of a place in the window.
    pub fn node(&self, slot: usize) -> [usize; 2] {
        let width = self.columns.len();
        [(self.columns.start + slot % width) % self.lap, self.rows.start + slot / width]
    }

    /// The place of a node that the window holds.
    pub fn slot(&self, [i, j]: [usize; 2]) -> usize {
        (j - self.rows.start) * self.columns.len() + (i + self.lap - self.columns.start) % self.lap
    }
}

impl Dataset {
    pub fn open(path: &Path) -> Result<Self> {
        let refuse = |why: String| Error::file(format!("{} {why}", path.display()));
        let unreadable = |cause: std::io::Error| refuse(format!("cannot be read: {cause}."));
        let mut start = Vec::new();
        let plain = std::fs::File::open(path).map_err(unreadable)?;
        let size = plain.metadata().map_err(unreadable)?.len();
        plain.take(64).read_to_end(&mut start).map_err(unreadable)?;
        // An absolute path cannot be taken for an address by the library.
        let absolute = std::fs::canonicalize(path).map_err(unreadable)?;
        super::silence_hdf5();
        let file = netcdf::open(absolute).map_err(|cause| refuse(diagnose(&start, &cause)))?;
        let mut variables = Vec::new();
        match file.root() {
            Some(root) => collect(&root, "", &mut variables),
            None => variables.extend(file.variables().map(|it| Variable::new("", &it))),
        }
        // The library reads zeros from beyond the end of a classic file.
        if start.starts_with(b"CDF") {
            let needed = classic_size(&file);
            if size < needed {
                return Err(refuse(format!(
                    "is cut short: it has {size} bytes of at least {needed}. Fetch it again."
                )));
            }
        }
        let attributes = Attributes::new(file.attributes());
        Ok(Self { path: path.to_owned(), variables, attributes, file })
    }

    /// The variable of that name, or else the only one that differs from it just in letter case.
    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|it| it.name == name).or_else(|| {
            let mut alike =
                self.variables.iter().filter(|it| it.plain_name() == name.to_lowercase());
            alike.next().filter(|_| alike.next().is_none())
        })
    }

    /// The variables that run along one dimension only, its own coordinate first.
    pub fn along(&self, dimension: &str) -> Vec<&Variable> {
        let runs_along =
            |it: &&Variable| matches!(&it.dimensions[..], [only] if only.0 == dimension);
        let mut all: Vec<_> =
            self.variables.iter().filter(|it| it.is_numeric()).filter(runs_along).collect();
        all.sort_by_key(|it| it.name != dimension);
        all
    }

    /// An error about this file.
    pub fn fault(&self, why: impl std::fmt::Display) -> Error {
        Error::file(format!("{}: {why}", self.path.display()))
    }

    /// The error for a key that names no variable of this file.
    pub fn lacks(&self, name: &str, key: &str) -> Error {
        let like = nearest(name, self.variables.iter().map(|it| it.name.as_str()));
        let like = like.map_or(String::new(), |like| format!(" The nearest is \"{like}\"."));
        self.fault(format!("{key} names \"{name}\", but there is no such variable.{like}"))
    }

    /// Stored numbers, with the last dimension varying fastest.
    pub fn stored(
        &self,
        variable: &Variable,
        start: &[usize],
        count: &[usize],
    ) -> Result<Vec<f64>> {
        let name = &variable.name;
        let total = count.iter().fold(1usize, |total, &length| total.saturating_mul(length));
        if total > MOST_VALUES {
            return Err(self.fault(format!(
                "{total} values of {name} are needed at once, but at most {MOST_VALUES} are read. \
                 Use a smaller region or a coarser file."
            )));
        }
        if total == 0 {
            return Ok(Vec::new());
        }
        let unreadable = |cause| self.fault(format!("{name} cannot be read: {cause}."));
        let handle = self.file.variable(name).ok_or_else(|| unreadable("it is gone".into()))?;
        handle.get_values::<f64, _>((start, count)).map_err(unreadable)
    }

    /// All values of a coordinate, unpacked, with NaN for missing ones.
    pub fn numbers(&self, variable: &Variable) -> Result<Vec<f64>> {
        let count: Vec<usize> = variable.dimensions.iter().map(|it| it.1).collect();
        let packing = Packing::plain(variable);
        let stored = self.stored(variable, &vec![0; count.len()], &count)?;
        Ok(stored.into_iter().map(|stored| packing.number(stored)).collect())
    }

    /// The strings of a list, or the lines of a table of characters without their padding.
    pub fn lines(&self, variable: &Variable) -> Result<Vec<String>> {
        let unreadable = |cause| self.fault(format!("{} cannot be read: {cause}.", variable.name));
        let handle = self.file.variable(&variable.name);
        if let Some(list) =
            handle.as_ref().filter(|it| it.vartype() == netcdf::types::NcVariableType::String)
        {
            return match list.dimensions() {
                [] => Ok(vec![list.get_string(..).map_err(unreadable)?]),
                _ => (0..list.len()).map(|k| list.get_string(k).map_err(unreadable)).collect(),
            };
        }
        let handle = handle.filter(|it| {
            it.vartype() == netcdf::types::NcVariableType::Char && it.len() <= MOST_VALUES
        });
        let bytes = handle
            .ok_or_else(|| unreadable("it is no table of characters".into()))?
            .get_raw_values(..)
            .map_err(unreadable)?;
        let line = |it: &[u8]| String::from_utf8_lossy(it).trim_matches(['\0', ' ']).to_owned();
        Ok(bytes.chunks(variable.dimensions.last().map_or(1, |it| it.1.max(1))).map(line).collect())
    }

    /// The stored numbers of a window, x varying fastest.
    ///
    /// `axes` are the places of x and y among the dimensions, and `start` fixes the others. On a
    /// mesh the two are one, and the window has one row.
    pub fn map(
        &self,
        variable: &Variable,
        [x, y]: [usize; 2],
        start: &[usize],
        window: &Window,
    ) -> Result<Vec<f64>> {
        let (Window { columns, rows, lap }, height) = (window, window.rows.len());
        let parts = [columns.start..columns.end.min(*lap), 0..columns.end.saturating_sub(*lap)];
        let mut blocks = Vec::new();
        for part in parts {
            let (mut start, mut count) = (start.to_vec(), vec![1; start.len()]);
            (start[y], count[y]) = (rows.start, height);
            (start[x], count[x]) = (part.start, part.len());
            blocks.push((part.len(), self.stored(variable, &start, &count)?));
        }
        let mut map = Vec::with_capacity(window.count());
        for row in 0..height {
            for (width, block) in &blocks {
                let place =
                    |column| if x > y { row * width + column } else { column * height + row };
                map.extend((0..*width).map(|column| block[place(column)]));
            }
        }
        Ok(map)
    }
}

fn collect(group: &netcdf::Group, path: &str, variables: &mut Vec<Variable>) {
    variables.extend(group.variables().map(|variable| Variable::new(path, &variable)));
    for inner in group.groups() {
        collect(&inner, &format!("{path}{}/", inner.name()), variables);
    }
}

/// The fewest bytes that a classic file with this header can have.
fn classic_size(file: &netcdf::File) -> u64 {
    let name = |name: &str| 4 + name.len().next_multiple_of(4);
    let attribute = |attribute: netcdf::Attribute| {
        let length = match attribute.value() {
            Ok(netcdf::AttributeValue::Str(text)) if text.is_ascii() => text.len(),
            _ => 0,
        };
        name(attribute.name()) + 8 + length.next_multiple_of(4)
    };
    let variable = |variable: netcdf::Variable| {
        let header = name(&variable.name()) + 24 + 4 * variable.dimensions().len();
        let values = variable.len().saturating_mul(variable.vartype().size());
        values.saturating_add(header + variable.attributes().map(attribute).sum::<usize>())
    };
    let header = 32
        + file.attributes().map(attribute).sum::<usize>()
        + file.dimensions().map(|dimension| name(&dimension.name()) + 4).sum::<usize>();
    file.variables().map(variable).fold(header, usize::saturating_add) as u64
}

/// Says what a file is that the library cannot open.
fn diagnose(start: &[u8], cause: &netcdf::Error) -> String {
    let what = match start.trim_ascii_start() {
        [] => "is empty.",
        [b'P', b'K', 3, 4, ..] => "is a ZIP archive. Unpack it, and name the files inside.",
        [0x1F, 0x8B, ..] | [b'B', b'Z', b'h', ..] => "is compressed. Unpack it first.",
        [b'G', b'R', b'I', b'B', ..] => "is a GRIB file. Fetch it as NetCDF, or convert it.",
        [b'<' | b'{', ..] => "is a web page or a server's message, not NetCDF. Fetch it again.",
        text if text.starts_with(b"version https://git-lfs") => {
            "is a Git LFS pointer. Fetch the file with `git lfs pull`."
        }
        [b'C', b'D', b'F', ..] | [0x89, b'H', b'D', b'F', ..] => {
            return format!("is damaged, cut short or still being written ({cause}).");
        }
        _ => "is not a NetCDF file.",
    };
    what.into()
}
