//! Sets of constants that a case can ask for by name.

use serde::Deserialize;
use toml::{Table, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Preset {
    PackIce,
}

impl Preset {
    /// Adds its keys to a case's, but for those that are given.
    pub(super) fn underlay(self, table: &mut Table) {
        let text = match self {
            Self::PackIce => include_str!("pack-ice.toml"),
        };
        let preset: Table = text.parse().expect("it is valid");
        for (name, keys) in preset {
            let given = table.entry(name).or_insert(Table::new().into());
            if let (Value::Table(given), Value::Table(keys)) = (given, keys) {
                keys.into_iter().for_each(|(key, value)| _ = given.entry(key).or_insert(value));
            }
        }
    }
}
