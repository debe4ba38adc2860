//! What a line of the table says of a field.

use super::{Input, Output};

/// A host's concentration, or its volume in m, may be out by this much.
pub const ROUNDING: f64 = 1e-6;

/// The name and the meaning of a scalar, or of one component.
#[derive(Clone, Copy, Debug)]
pub struct Part(pub &'static str, pub &'static str);

#[derive(Clone, Copy, Debug)]
pub struct About {
    /// Without the `_x` or `_y` of a vector.
    pub name: &'static str,
    /// As UDUNITS spells them.
    pub units: &'static str,
    pub parts: &'static [Part],
    /// From the CF table, for each part; empty if that has none.
    pub standard_names: &'static [&'static str],
    pub input: Option<Input>,
    pub output: Option<Output>,
    /// In a case file, or its name if only a host gives it.
    pub key: &'static str,
    /// The values that the Earth has room for. One beyond them is a fill value or in other units.
    pub range: [f64; 2],
    /// The range that a file must keep to. It is mostly narrower, as its units may be misstated.
    /// An angle is in radians here.
    pub range_in_files: [f64; 2],
    /// The most that the polar seas show, and the slip of units that gives more.
    pub usual: Option<(f64, &'static str)>,
    /// Whether grains read it, wherever they are. Other inputs are read by the owners of cells.
    pub is_felt: bool,
    /// Whether it describes the ice at the start, and not what acts on it later.
    pub is_initial: bool,
}

/// Both ranges, from their upper ends.
pub const fn signed(most: f64, in_files: f64) -> [[f64; 2]; 2] {
    [[-most, most], [-in_files, in_files]]
}

pub const fn up_to(most: f64, in_files: f64) -> [[f64; 2]; 2] {
    [[0.0, most], [0.0, in_files]]
}

impl About {
    pub const fn new(name: &'static str, units: &'static str, parts: &'static [Part]) -> Self {
        Self {
            name,
            units,
            parts,
            standard_names: &[],
            input: None,
            output: None,
            key: name,
            range: [0.0; 2],
            range_in_files: [0.0; 2],
            usual: None,
            is_felt: false,
            is_initial: false,
        }
    }

    pub const fn sets(self, input: Input) -> Self {
        Self { input: Some(input), ..self }
    }

    pub const fn gets(self, output: Output) -> Self {
        Self { output: Some(output), ..self }
    }

    pub const fn cf(self, standard_names: &'static [&'static str]) -> Self {
        Self { standard_names, ..self }
    }

    pub const fn key(self, key: &'static str) -> Self {
        Self { key, ..self }
    }

    pub const fn within(self, [range, range_in_files]: [[f64; 2]; 2]) -> Self {
        Self { range, range_in_files, ..self }
    }

    pub const fn usually(self, most: f64, slip: &'static str) -> Self {
        Self { usual: Some((most, slip)), ..self }
    }

    pub const fn felt(self) -> Self {
        Self { is_felt: true, ..self }
    }

    pub const fn initial(self) -> Self {
        Self { is_initial: true, ..self }
    }
}
