//! The names by which Python chooses among the library's options.

use floelink::{CellsOn, Fold, Frame, Indexing, Points};
use pyo3::PyResult;

use crate::ArgumentError;

pub const POINTS: [(&str, Points); 6] = [
    ("A", Points::A),
    ("B", Points::B),
    ("C", Points::C),
    ("nodes", Points::Nodes),
    ("elements", Points::Elements),
    ("edges", Points::Edges),
];

pub const CELLS: [(&str, CellsOn); 2] =
    [("nodes", CellsOn::Nodes), ("elements", CellsOn::Elements)];

pub const INDEXINGS: [(&str, Indexing); 2] =
    [("north_east", Indexing::NorthEast), ("south_west", Indexing::SouthWest)];

pub const FRAMES: [(&str, Frame); 2] =
    [("along_grid", Frame::Grid), ("east_north", Frame::EastNorth)];

pub const FOLDS: [(&str, Fold); 4] = [
    ("none", Fold::None),
    ("edge", Fold::Edge),
    ("f_pivot", Fold::FPivot),
    ("t_pivot", Fold::TPivot),
];

pub fn choose<T: Copy>(what: &str, given: &str, options: &[(&str, T)]) -> PyResult<T> {
    options.iter().find(|(name, _)| *name == given).map(|&(_, option)| option).ok_or_else(|| {
        let names: Vec<_> = options.iter().map(|(name, _)| name).collect();
        ArgumentError::new_err(format!("{what} is {given:?}, but must be one of {names:?}"))
    })
}
