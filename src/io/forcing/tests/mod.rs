//! Each quirk of real files, rebuilt in a small one.

mod domain;
mod downloads;
mod meshes;
mod models;
mod names;
mod space;
mod time;
mod values;

use std::path::PathBuf;

use netcdf::{AttributeValue, NcTypeDescriptor};

use super::{Quantity, Series};
use crate::Result;
use crate::config::source::FileSource;
use crate::io::time::{Calendar, Clock};
use crate::mesh::{Coordinates, GridSpec, Mesh};

/// A folder of files.
struct Folder(tempfile::TempDir);

/// A file that is being written.
struct Draft(netcdf::FileMut);

impl Folder {
    fn new() -> Self {
        crate::io::cf::silence_hdf5();
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: &str) -> Draft {
        Draft(netcdf::create(self.path(name)).unwrap())
    }

    /// A source with these keys. Its files are `*.nc` unless they name others.
    fn source(&self, keys: &str) -> FileSource {
        let mut table: toml::Table = keys.replace("; ", "\n").parse().unwrap();
        table.entry("file").or_insert("*.nc".into());
        let mut source: FileSource = table.try_into().unwrap();
        source.resolve(self.0.path());
        source
    }

    fn open(&self, keys: &str, quantity: Quantity, grid: &Mesh) -> Result<Series> {
        Series::open(&self.source(keys), quantity, "key", grid)
    }

    /// The values of the first record.
    #[track_caller]
    fn read(&self, keys: &str, quantity: Quantity, grid: &Mesh) -> Vec<Vec<f64>> {
        first(&mut self.open(keys, quantity, grid).unwrap())[..quantity.components()].to_vec()
    }

    #[track_caller]
    fn refuses(&self, keys: &str, quantity: Quantity, grid: &Mesh, words: &str) {
        assert_says(self.open(keys, quantity, grid).map(drop), words);
    }

    #[track_caller]
    fn grid(&self, keys: &str) -> Mesh {
        Mesh::new(read_grid(&self.source(keys), None, 100_000).unwrap()).unwrap()
    }
}

impl Draft {
    /// Adds a variable. `dimensions` is like `y=2 x=3`; a known dimension needs no length.
    /// `attributes` is like `units=m; positive=up`, and those that are numbers become doubles.
    fn put<T>(mut self, name: &str, dimensions: &str, attributes: &str, values: &[T]) -> Self
    where
        T: NcTypeDescriptor,
    {
        let mut names = Vec::new();
        for dimension in dimensions.split_whitespace() {
            let (dimension, length) = dimension.split_once('=').unwrap_or((dimension, ""));
            if self.0.dimension(dimension).is_none() {
                self.0.add_dimension(dimension, length.parse().unwrap_or(values.len())).unwrap();
            }
            names.push(dimension);
        }
        let mut variable = self.0.add_variable::<T>(name, &names).unwrap();
        for (key, text) in attributes.split("; ").filter_map(|pair| pair.split_once('=')) {
            let numbers: Option<Vec<f64>> = text.split(' ').map(|it| it.parse().ok()).collect();
            let numbers = numbers.filter(|_| key != "units").map(AttributeValue::from);
            variable.put_attribute(key, numbers.unwrap_or(text.into())).unwrap();
        }
        if !values.is_empty() {
            variable.put_values(values, ..).unwrap();
        }
        self
    }

    fn attribute(mut self, variable: &str, name: &str, value: impl Into<AttributeValue>) -> Self {
        self.0.variable_mut(variable).unwrap().put_attribute(name, value).unwrap();
        self
    }

    fn lon_lat(self, longitudes: &[f64], latitudes: &[f64]) -> Self {
        self.put("lon", "lon", "units=degrees_east", longitudes).put(
            "lat",
            "lat",
            "units=degrees_north",
            latitudes,
        )
    }

    /// The six nodes of [`patch`].
    fn patch(self) -> Self {
        self.lon_lat(&[0.0, 1.0, 2.0], &[70.0, 71.0])
    }
}

/// A function at every pair of coordinates, the first varying fastest.
fn table<T>(xs: &[f64], ys: &[f64], function: impl Fn(f64, f64) -> T) -> Vec<T> {
    ys.iter().flat_map(|&y| xs.iter().map(move |&x| (x, y))).map(|(x, y)| function(x, y)).collect()
}

fn steps(first: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|k| first + step * k as f64).collect()
}

fn mapped_grid(xs: &[f64], ys: &[f64], place: impl Fn(f64, f64) -> [f64; 2]) -> Mesh {
    let [longitude, latitude] = [0, 1].map(|k| table(xs, ys, |x, y| place(x, y)[k]));
    let coordinates = Coordinates::Geographic { longitude, latitude, corners: None };
    Mesh::new(GridSpec::new(xs.len(), ys.len(), coordinates)).unwrap()
}

fn lon_lat_grid(longitudes: &[f64], latitudes: &[f64]) -> Mesh {
    mapped_grid(longitudes, latitudes, |x, y| [x, y])
}

/// Three cells by two.
fn patch() -> Mesh {
    lon_lat_grid(&[0.0, 1.0, 2.0], &[70.0, 71.0])
}

/// Longitude and latitude of x and y in km on a north polar stereographic map of the sphere,
/// true at the pole, whose negative y axis lies along a meridian (Snyder 1987, chapter 21).
fn polar(meridian: f64, x: f64, y: f64) -> [f64; 2] {
    let colatitude = 2.0 * (x.hypot(y) / (2.0 * 6371.0)).atan();
    [meridian + x.atan2(-y).to_degrees(), 90.0 - colatitude.to_degrees()]
}

fn clock(date: &str) -> Clock {
    Clock::parse(date, Calendar::Standard).unwrap()
}

#[track_caller]
fn first(series: &mut Series) -> Vec<Vec<f64>> {
    series.table(&series.first_time().unwrap_or(clock("2000-01-01")), 0.0, 2).unwrap()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (k, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "at {k}: {found}, expected {expected}");
    }
}

#[track_caller]
fn assert_says(result: Result<()>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[track_caller]
fn assert_warns(series: &Series, words: &str) {
    assert!(series.warnings().iter().any(|it| it.contains(words)), "{:?}", series.warnings());
}

fn real(name: &str) -> FileSource {
    FileSource { file: vec![crate::testing::public_file(name)], ..FileSource::default() }
}

#[test]
fn a_series_can_move_to_another_thread() {
    let folder = Folder::new();
    folder.file("a.nc").patch().put("zos", "lat lon", "units=m", &[0.5; 6]);
    let mut series = folder.open("", Quantity::Ssh, &patch()).unwrap();
    assert_eq!(std::thread::spawn(move || first(&mut series)).join().unwrap()[0], [0.5; 6]);
}

fn read_grid(
    source: &FileSource,
    region: Option<crate::config::number::Region>,
    most_cells: usize,
) -> crate::Result<crate::mesh::GridSpec> {
    Ok(super::read_grid(source, region, most_cells)?.0)
}
