//! A whole case, and how it is read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::{Table, Value};

use super::buoys::Buoys;
use super::domain::{Domain, Group, Wall};
use super::forcing::{Drag, Forcing, Inflow, Seabed, Waves};
use super::ice::{Ice, Keeper, Kind};
use super::laws::{Bonds, Contact, ContactLaw, Ridging};
use super::letter_case;
use super::origin::Origin;
use super::preset::Preset;
use super::rheology::Rheology;
use super::schedule::{Output, Run, Time};
use super::text::read_text;
use crate::{Error, Result};

/// A case file that has been read and checked.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) keys: Keys,
    /// The keys as they were given, overrides included.
    pub(crate) table: Table,
    origin: Origin,
    /// The folder that paths start from.
    pub(crate) folder: PathBuf,
}

/// The tables of a case. They stand apart so that serde cannot make a [`Case`] that is unchecked.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Keys {
    pub(crate) title: Option<String>,
    pub(crate) preset: Option<Preset>,
    pub(crate) time: Time,
    pub(crate) grid: Option<Domain>,
    pub(crate) ice: Ice,
    pub(crate) kinds: BTreeMap<String, Kind>,
    pub(crate) contact: Contact,
    pub(crate) bonds: Option<Bonds>,
    pub(crate) ridging: Option<Ridging>,
    pub(crate) waves: Option<Waves>,
    pub(crate) forcing: Forcing,
    pub(crate) drag: Drag,
    pub(crate) seabed: Seabed,
    pub(crate) inflow: Inflow,
    pub(crate) walls: Vec<Wall>,
    pub(crate) groups: Vec<Group>,
    pub(crate) buoys: Buoys,
    pub(crate) output: Output,
    pub(crate) run: Run,
    pub(crate) rheology: Rheology,
}

#[doc(hidden)]
impl std::ops::Deref for Case {
    type Target = Keys;

    fn deref(&self) -> &Keys {
        &self.keys
    }
}

impl Case {
    /// Reads a case file. Paths in it start from its folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &[""; 0])
    }

    /// Reads a case file, with overrides of the form `table.key=VALUE`.
    pub fn read_with(path: impl AsRef<Path>, overrides: &[impl AsRef<str>]) -> Result<Self> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::from_text(&read_text(path)?, &path.display().to_string(), folder, overrides)
    }

    /// Reads the text of a case. Paths in it start from the working folder.
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_text(text, "case", Path::new(""), &[""; 0])
    }

    /// The case of a host: its file, if it has one, and its settings of the form `table.key=VALUE`.
    pub fn of_host(path: Option<&Path>, settings: &[&str]) -> Result<Self> {
        let text = path.map(read_text).transpose()?.unwrap_or_default();
        let name = path.map_or("the settings".to_owned(), |path| path.display().to_string());
        let table = text.parse().map_err(|error| syntax_error(&text, &name, &error))?;
        let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
        Self::from_table(table, Origin::new(&name, &text).set_by("the setting"), folder, settings)
    }

    /// This case with overrides of the form `table.key=VALUE`.
    pub fn with(&self, overrides: &[impl AsRef<str>]) -> Result<Self> {
        Self::from_table(self.table.clone(), self.origin.clone(), &self.folder, overrides)
    }

    /// The case as TOML, overrides included.
    #[cfg(feature = "netcdf")]
    pub(crate) fn text(&self) -> String {
        self.table.to_string()
    }

    /// Whether any law can bond grains.
    pub(crate) fn has_bonds(&self) -> bool {
        self.bonds.is_some() || self.contact.law == ContactLaw::FourSense
    }

    /// Whether the host keeps the state of the ice, which the grains then only move.
    pub(crate) fn is_hosted(&self) -> bool {
        self.ice.state == Keeper::Host
    }

    /// An error that names the line of a key.
    pub(crate) fn refuse(&self, key: &str, why: impl std::fmt::Display) -> Error {
        self.origin.refuse(key, why)
    }

    /// Puts the line of a key in front of an error that it led to.
    pub(crate) fn blame(&self, key: &str) -> impl Fn(Error) -> Error + use<> {
        let place = self.origin.place(key);
        move |error| error.at(&place)
    }

    /// Reads the text of a case that goes by `name`, and whose paths start from `folder`.
    pub(crate) fn from_text(
        text: &str,
        name: &str,
        folder: &Path,
        overrides: &[impl AsRef<str>],
    ) -> Result<Self> {
        let table = text.parse().map_err(|error| syntax_error(text, name, &error))?;
        Self::from_table(table, Origin::new(name, text), folder, overrides)
    }

    fn from_table(
        mut table: Table,
        mut origin: Origin,
        folder: &Path,
        overrides: &[impl AsRef<str>],
    ) -> Result<Self> {
        for setting in overrides {
            origin.note_override(apply(&mut table, origin.setter, setting.as_ref())?);
        }
        let read = |table: &mut Table| -> Result<Keys> {
            letter_case::read(table)
                .map_err(|error| origin.explain(&error.path().to_string(), error.inner().message()))
        };
        let mut keys = read(&mut table)?;
        if let Some(preset) = keys.preset {
            let given = Self {
                keys,
                table: table.clone(),
                origin: origin.clone(),
                folder: folder.to_owned(),
            };
            given.validate_preset()?;
            preset.underlay(&mut table);
            keys = read(&mut table)?;
        }
        if keys.ice.outlines.is_some() {
            keys.bonds.get_or_insert_default();
        }
        if let Some(grid) = &mut keys.grid {
            grid.take_source(&origin, folder)?;
        }
        let case = Self { keys, table, origin, folder: folder.to_owned() };
        case.validate()?;
        Ok(case)
    }
}

fn syntax_error(text: &str, name: &str, error: &toml::de::Error) -> Error {
    let start = error.span().map_or(0, |span| span.start.min(text.len()));
    let number = text.as_bytes()[..start].iter().filter(|&&byte| byte == b'\n').count();
    let line = text.lines().nth(number).unwrap_or_default().trim();
    let comma_between_digits = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    let hint = if line.contains(['“', '”', '‘', '’']) {
        " Use straight quotes."
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{2212}', '–']) {
        " It holds a special space or dash: type it again."
    } else if line.as_bytes().windows(3).any(comma_between_digits) {
        " Write numbers with a decimal point and no separators."
    } else if line.contains('\\') {
        " Write paths with / or in 'single quotes'."
    } else if line.contains(';') {
        " Separate items with commas, and start comments with #."
    } else if !line.contains(['=', '[']) {
        " Start a title or a comment with #."
    } else {
        " Text and durations need quotes."
    };
    let shown: String = line.chars().take(100).collect();
    Error::case(format!("{name}:{}: cannot read `{shown}`: {}.{hint}", number + 1, error.message()))
}

/// Applies `table.key=VALUE`, and returns the key. A value that is not TOML is taken as text.
fn apply<'a>(table: &mut Table, setter: &str, setting: &'a str) -> Result<&'a str> {
    let refuse = |why: &str| Error::case(format!("{setter} {setting}: {why}"));
    let (key, text) = setting.split_once('=').ok_or_else(|| refuse("write table.key=VALUE"))?;
    let (key, text) = (key.trim(), text.trim());
    let mut root = Value::Table(std::mem::take(table));
    let mut at = &mut root;
    for part in key.split(['.', '[']) {
        at = match (at, part.trim_end_matches(']').parse::<usize>()) {
            (Value::Array(items), Ok(index)) => {
                items.get_mut(index).ok_or_else(|| refuse("the list is not that long"))?
            }
            (Value::Table(table), _) => table.entry(part).or_insert(Table::new().into()),
            (Value::Array(_), _) => return Err(refuse("name an item of the list, as in [0]")),
            (other, _) => {
                *other = Table::from_iter([(part.to_owned(), Table::new().into())]).into();
                &mut other[part]
            }
        };
    }
    *at = text.parse().unwrap_or_else(|_| Value::String(text.to_owned()));
    if let Value::Table(changed) = root {
        *table = changed;
    }
    Ok(key)
}
