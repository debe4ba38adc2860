//! The key `ice.outlines`.

use std::path::PathBuf;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use toml::Value;

use super::number::{finite, positive};

/// Where the outlines of floes come from: one of the first three keys.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Outlines {
    pub file: Option<PathBuf>,
    /// GeoJSON or plain lists of points, typed in the case.
    pub polygons: Option<Value>,
    /// The rows of a labelled image, from the top.
    pub labels: Option<Vec<Vec<f64>>>,
    /// The side of a pixel, in m.
    #[serde(deserialize_with = "positive")]
    pub pixel: Option<f64>,
    /// The lower left corner of an image, in m.
    #[serde(deserialize_with = "finite")]
    pub origin: Option<[f64; 2]>,
    /// That in which the outlines have their metres, on the sphere.
    pub projection: Option<String>,
}

/// Takes a path, polygons, or the table.
pub fn any_form<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Outlines>, D::Error> {
    let outlines = match Value::deserialize(deserializer)? {
        Value::String(path) => Outlines { file: Some(path.into()), ..Outlines::default() },
        Value::Table(keys) if !keys.contains_key("type") => {
            Outlines::deserialize(keys).map_err(|why| D::Error::custom(why.message()))?
        }
        polygons => Outlines { polygons: Some(polygons), ..Outlines::default() },
    };
    match [outlines.file.is_some(), outlines.polygons.is_some(), outlines.labels.is_some()]
        .iter()
        .filter(|&&it| it)
        .count()
    {
        1 => Ok(Some(outlines)),
        _ => Err(D::Error::custom("give one of file, polygons and labels")),
    }
}
