//! NetCDF files as they are found: their variables, packing, axes, coordinates and masks.

mod axes;
mod coordinates;
mod dataset;
mod forecasts;
mod level;
mod mask;
mod mesh;
mod methods;
mod model_grids;
mod packing;
mod projection;
mod quiet;
mod role;
mod stagger;
mod times;
mod topology;
mod variable;

use std::cell::RefCell;

pub use axes::Slice;
pub use coordinates::{Horizontal, is_nominal, is_same_place};
pub use dataset::{Dataset, Window};
pub use mask::{Mask, is_mask};
pub use mesh::{Nodes, SourceGrid, Space, Vector, cross, distance, dot, east_north, embed};
pub use methods::{AreaMean, Methods};
pub use model_grids::centres_of_supergrid;
pub use packing::{Datum, Packing};
pub use projection::Projection;
pub use quiet::*;
pub use role::is_unstructured;
pub use times::TimeAxis;
pub use topology::{Scatter, Topology};
pub use variable::Variable;

use crate::config::source::FileSource;

/// What the case says about a source, and what had to be assumed beyond that.
pub struct Hints<'a> {
    pub source: &'a FileSource,
    /// The file that `source.grid_file` names.
    pub grid_file: Option<&'a Dataset>,
    /// The source's key in the case, such as `forcing.wind`; empty if there is no case.
    pub key: &'a str,
    /// Which component of a vector is being read.
    pub component: Option<usize>,
    pub warnings: &'a RefCell<Vec<String>>,
}

impl<'a> Hints<'a> {
    /// The full name of one of the source's keys.
    pub fn key(&self, name: &str) -> String {
        full_key(self.key, name)
    }

    /// This component's entry in a key that takes one name, or one for each component.
    pub fn pick(&self, names: &'a [String]) -> Option<&'a str> {
        names.get(self.component.unwrap_or(0)).or(names.first()).map(String::as_str)
    }

    pub fn warn(&self, warning: String) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// The files in which coordinates and masks are looked for, the grid file first.
    fn files<'d>(&self, data: &'d Dataset) -> impl Iterator<Item = &'d Dataset> + use<'d>
    where
        'a: 'd,
    {
        let grid_file: Option<&'d Dataset> = self.grid_file;
        grid_file.into_iter().chain([data])
    }

    /// The variable that a key names, in the grid file or beside the data.
    fn named<'d>(
        &self,
        data: &'d Dataset,
        key: &str,
        name: &str,
    ) -> crate::Result<(&'d Dataset, &'d Variable)>
    where
        'a: 'd,
    {
        let found = self.files(data).find_map(|file| Some((file, file.variable(name)?)));
        found.ok_or_else(|| self.grid_file.unwrap_or(data).lacks(name, &self.key(key)))
    }
}

/// Joins the key of a source and one of its own.
pub fn full_key(source: &str, name: &str) -> String {
    if source.is_empty() { format!("`{name}`") } else { format!("{source}.{name}") }
}
