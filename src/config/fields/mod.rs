//! The fields, which the C ABI, the case file, the NetCDF files and the manual all draw on.

mod about;
mod table;

pub use about::{About, ROUNDING};
pub use table::{Input, Output};

use super::nearest;
use crate::mesh::Component;
use crate::{Error, Result};
use about::Part;
use table::{INPUTS, TABLE};

/// A named array on the grid.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// As [`crate::Model::set`] and [`crate::Model::get`] take it.
    pub name: &'static str,
    /// As UDUNITS spells them.
    pub units: &'static str,
    /// From the CF table; empty if that has none.
    pub standard_name: &'static str,
    /// One line.
    pub meaning: &'static str,
    /// Whether it is a scalar or one half of a vector.
    pub(crate) component: Component,
    pub(crate) input: Option<Input>,
    pub(crate) output: Option<Output>,
}

/// How many parts the first so many lines of the table have.
const fn count(lines: usize) -> usize {
    if lines == 0 { 0 } else { count(lines - 1) + TABLE[lines - 1].parts.len() }
}

const fn field(about: &About, part: usize) -> Field {
    let (Part(name, meaning), About { units, input, output, .. }) = (about.parts[part], *about);
    let standard_name =
        if about.standard_names.is_empty() { "" } else { about.standard_names[part] };
    let component =
        if about.parts.len() == 2 { [Component::X, Component::Y][part] } else { Component::Scalar };
    Field { name, units, standard_name, meaning, component, input, output }
}

/// Every field.
pub static FIELDS: &[Field] = &{
    let mut all = [field(&TABLE[0], 0); count(TABLE.len())];
    let (mut line, mut next) = (0, 0);
    while next < all.len() {
        all[next] = field(&TABLE[line], next - count(line));
        next += 1;
        line += (next == count(line + 1)) as usize;
    }
    all
};

impl Field {
    /// Whether a host can set it.
    pub fn is_input(&self) -> bool {
        self.input.is_some()
    }

    /// Whether a host can get it.
    pub fn is_output(&self) -> bool {
        self.output.is_some()
    }

    /// The name without the `_x` or `_y` of a vector.
    pub(crate) fn stem(&self) -> &'static str {
        let suffix = if self.component == Component::Scalar { 0 } else { 2 };
        &self.name[..self.name.len() - suffix]
    }

    /// The field with this name.
    pub fn named(name: &str) -> Result<&'static Self> {
        FIELDS.iter().find(|field| field.name == name).ok_or_else(|| {
            let hint = nearest(name, FIELDS.iter().map(|field| field.name))
                .map(|known| format!(" Did you mean \"{known}\"?"));
            Error::argument(format!("there is no field {name:?}.{}", hint.unwrap_or_default()))
        })
    }

    /// Which component of a tensor it is, if it is one.
    pub(crate) fn indices(&self) -> [usize; 2] {
        [self.name.ends_with("yy"), self.name.ends_with('y')].map(usize::from)
    }
}

impl Input {
    pub const COUNT: usize = INPUTS.len();

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        INPUTS.iter().copied()
    }

    /// Those that act on the ice as it moves. The others describe it at the start.
    pub fn acting() -> impl Iterator<Item = Self> {
        Self::all().filter(|input| !input.is_initial())
    }

    pub fn about(self) -> &'static About {
        TABLE.iter().find(|about| about.input == Some(self)).expect("it comes from a line")
    }

    pub fn fields(self) -> impl Iterator<Item = &'static Field> {
        FIELDS.iter().filter(move |field| field.input == Some(self))
    }

    pub fn is_initial(self) -> bool {
        self.about().is_initial
    }

    /// Whether it has two components once it has been read. A direction becomes a unit vector.
    pub fn is_vector(self) -> bool {
        const VECTORS: u64 = {
            let (mut bits, mut line) = (1 << Input::WaveDirection as u64, 0);
            while line < TABLE.len() {
                if let (Some(input), 2) = (TABLE[line].input, TABLE[line].parts.len()) {
                    bits |= 1 << input as u64;
                }
                line += 1;
            }
            bits
        };
        VECTORS >> self as u64 & 1 == 1
    }

    /// Whether it is part of the state that a host may keep.
    pub fn is_state(self) -> bool {
        matches!(self, Self::Concentration | Self::Thickness | Self::Volume)
    }

    /// Whether it makes ice freeze or melt.
    pub fn is_thermal(self) -> bool {
        matches!(self, Self::GrowthRate | Self::AreaRate | Self::AirTemperature)
    }

    /// The other way to give the same thing.
    pub fn rival(self) -> Option<Self> {
        match self {
            Self::Wind => Some(Self::WindStress),
            Self::WindStress => Some(Self::Wind),
            Self::Ssh => Some(Self::Slope),
            Self::Slope => Some(Self::Ssh),
            Self::Thickness => Some(Self::Volume),
            Self::Volume => Some(Self::Thickness),
            _ => None,
        }
    }
}
