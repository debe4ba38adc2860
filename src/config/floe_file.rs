//! How the columns and rows of a table of floes are to be read.

use std::collections::BTreeMap;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

/// The options of a table of floes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FloeFile {
    /// Which column holds what.
    pub columns: Columns,
    /// Which rows to take.
    pub select: Select,
    /// The thickness, in m, of floes that the table gives none.
    pub thickness: Option<f64>,
}

/// The file's column for each of our names. One that is left out is looked for under our name.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Columns {
    pub x: Option<Column>,
    pub y: Option<Column>,
    pub longitude: Option<Column>,
    pub latitude: Option<Column>,
    pub radius: Option<Column>,
    pub diameter: Option<Column>,
    pub area: Option<Column>,
    pub thickness: Option<Column>,
    pub u: Option<Column>,
    pub v: Option<Column>,
    pub spin: Option<Column>,
    pub fixed: Option<Column>,
    pub kind: Option<Column>,
    pub group: Option<Column>,
    /// The decimal mark, for a table whose numbers leave it in doubt.
    pub decimal: Option<DecimalMark>,
}

/// A column, typed as `"name"` or `{ name = "name", units = "km" }`.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// Its heading, or `"none"` to leave the column of our name unread.
    pub name: String,
    /// Its units, in place of those in the heading.
    pub units: Option<String>,
}

/// The sign between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum DecimalMark {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}

/// For each column named, the values of which a row must hold one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Select(pub BTreeMap<String, Vec<String>>);

impl<'de> Deserialize<'de> for Column {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, expecting = "a heading, or a table with name and units")]
        struct Table {
            name: String,
            units: Option<String>,
        }
        match toml::Value::deserialize(deserializer)? {
            toml::Value::String(name) => Ok(Self { name, units: None }),
            other => Table::deserialize(other)
                .map(|Table { name, units }| Self { name, units })
                .map_err(|why| D::Error::custom(why.message())),
        }
    }
}

impl<'de> Deserialize<'de> for Select {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = |value: &toml::Value| match value {
            toml::Value::String(text) => Ok(text.clone()),
            toml::Value::Datetime(date) => Ok(date.to_string()),
            toml::Value::Array(_) | toml::Value::Table(_) => {
                Err(D::Error::custom("a row is selected by a value or a list of values"))
            }
            other => Ok(other.to_string()),
        };
        let mut select = BTreeMap::new();
        for (column, value) in toml::Table::deserialize(deserializer)? {
            let values = value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
            select.insert(column, values.iter().map(text).collect::<Result<_, _>>()?);
        }
        Ok(Self(select))
    }
}
