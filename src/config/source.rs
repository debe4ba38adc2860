//! The inline table that points a field at NetCDF files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer};

use super::duration::Duration;
use super::number::finite;

/// Where a field is read from, and what settles the doubts that its files leave.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FileSource {
    /// Paths or globs.
    #[serde(deserialize_with = "one_or_many")]
    pub file: Vec<PathBuf>,
    /// The variable, or the two of a vector.
    #[serde(default, deserialize_with = "one_or_many")]
    pub variable: Vec<String>,
    /// Units, in place of the file's.
    pub units: Option<String>,
    /// What the values are multiplied by.
    #[serde(default, deserialize_with = "finite")]
    pub scale: Option<f64>,
    /// Of a wind, in m.
    pub height: Option<f64>,
    /// The vertical level, counted from 0.
    pub level: Option<usize>,
    /// The place along any other dimension, such as an ensemble member, counted from 0.
    #[serde(default)]
    pub index: BTreeMap<String, usize>,
    /// What the components of a vector lie along.
    pub frame: Option<Frame>,
    /// On a mesh, the longitude and latitude of the pole about which they are east and north.
    pub pole: Option<[f64; 2]>,
    /// Which way a wave direction points.
    pub direction: Option<Direction>,
    /// Whether the values are per area of ice, and not of the whole cell.
    pub per_ice_area: Option<bool>,
    /// The case's `ice.density`, by which a mass of ice is a volume.
    #[serde(skip)]
    pub ice_density: Option<f64>,

    /// The longitude variable, or one for each component.
    #[serde(default, deserialize_with = "one_or_many")]
    pub longitude: Vec<String>,
    /// The latitude variable, or one for each component.
    #[serde(default, deserialize_with = "one_or_many")]
    pub latitude: Vec<String>,
    /// The x coordinate, or one for each component.
    #[serde(default, deserialize_with = "one_or_many")]
    pub x: Vec<String>,
    /// The y coordinate, or one for each component.
    #[serde(default, deserialize_with = "one_or_many")]
    pub y: Vec<String>,
    /// A PROJ string for `x` and `y`.
    pub projection: Option<String>,
    /// Another file that holds the coordinates and masks.
    pub grid_file: Option<PathBuf>,
    /// A variable that is zero on land, or one for each component, or `"none"`.
    #[serde(default, deserialize_with = "one_or_many")]
    pub mask: Vec<String>,
    /// A variable that is zero at sea, or one for each component.
    #[serde(default, deserialize_with = "one_or_many")]
    pub land_mask: Vec<String>,
    /// Stored numbers that mark land.
    #[serde(default, deserialize_with = "one_or_many")]
    pub land_value: Vec<f64>,
    /// Stored numbers that mark a missing value, beside those that the file declares.
    #[serde(default, deserialize_with = "one_or_many")]
    pub missing_value: Vec<f64>,
    /// What a missing value at sea stands for, in SI units.
    pub missing: Option<f64>,
    /// How far a valid value may be borrowed from, in m.
    pub reach: Option<f64>,
    /// The value, in SI units, of cells that the source does not reach.
    #[serde(default, deserialize_with = "one_or_many")]
    pub fill: Vec<f64>,

    /// The time variable.
    pub time: Option<String>,
    /// Units of time, in place of the file's.
    pub time_units: Option<String>,
    /// A CF calendar, in place of the file's.
    pub calendar: Option<String>,
    /// One record to hold for the whole run, counted from 0.
    pub record: Option<usize>,
    /// The date to which the first record is moved.
    #[serde(default, deserialize_with = "date_text")]
    pub start: Option<String>,
    /// A time added to every date.
    pub shift: Option<Duration>,
    /// What happens before the first record and after the last.
    #[serde(default)]
    pub beyond: Beyond,
    /// The longest time between two records that is not a gap.
    pub max_gap: Option<Duration>,
}

/// The directions that the components of a vector lie along.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Frame {
    /// East and north.
    Geographic,
    /// The x and y axes of the file's grid.
    Grid,
}

/// Which way a compass direction points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    /// Where the waves come from.
    From,
    /// Where they travel to.
    To,
}

/// What a source gives outside the time that it covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Beyond {
    /// The run is refused.
    #[default]
    Error,
    /// The nearest record holds.
    Hold,
    /// The records are of whole years, which come round again.
    Repeat,
}

impl FileSource {
    /// Makes relative paths start at `base`, the folder of the case file.
    pub fn resolve(&mut self, base: &Path) {
        for path in self.file.iter_mut().chain(&mut self.grid_file) {
            *path = base.join(&*path);
        }
    }
}

/// Takes a value or a list of them.
pub fn one_or_many<'de, D, T>(deserializer: D) -> Result<Vec<T>, D::Error>
where
    D: Deserializer<'de>,
    T: DeserializeOwned,
{
    let values = match toml::Value::deserialize(deserializer)? {
        toml::Value::Array(values) => values,
        value => vec![value],
    };
    if values.is_empty() {
        return Err(D::Error::custom("the list is empty"));
    }
    let convert =
        |value: toml::Value| T::deserialize(value).map_err(|why| D::Error::custom(why.message()));
    values.into_iter().map(convert).collect()
}

/// Takes a date with or without quotes.
pub fn date_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => Ok(Some(text)),
        toml::Value::Datetime(date) => Ok(Some(date.to_string())),
        other => Err(D::Error::custom(format!(
            "{other} is not a date: write one such as \"2016-02-01T12:00:00\""
        ))),
    }
}
