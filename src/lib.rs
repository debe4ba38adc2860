//! Sea-ice dynamics by discrete elements, built to be called by a grid model.
//!
//! Read a [`Case`], make a [`Model`] of it, then set fields, step, and get fields. The hidden
//! modules are public only for the command and the tests, and may change in any release.

mod error;
mod memory;
mod notes;
mod sets;
#[cfg(test)]
mod testing;

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "parts serve only the command"))]
mod parallel;

mod physics;

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "parts serve only the command"))]
#[cfg_attr(not(feature = "netcdf"), expect(unused_imports, reason = "for restart files"))]
mod dem;

mod mesh;

mod remap;

mod transport;

mod config;

mod io;

#[cfg_attr(not(feature = "netcdf"), expect(dead_code, reason = "parts serve only restarts"))]
mod ice;

mod diagnostics;

mod coupling;

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "parts serve only the command"))]
mod model;

#[doc(hidden)]
pub mod ffi;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod rheology;

#[cfg(feature = "cli")]
mod score;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use config::Case;
pub use config::fields::{FIELDS, Field};
pub use config::floe_sizes::SizeBins;
pub use diagnostics::budgets::Budget;
pub use diagnostics::buoys::BuoyStatus;
pub use error::{Error, ErrorKind, Result};
pub use io::outlines::Floe;
pub use mesh::{
    CellsOn, Coordinates, Fold, Frame, GridSpec, HostReal, Indexing, Layout, MeshSpec, Points,
    Tile, Tiles,
};
#[doc(hidden)]
pub use model::PROPERTIES;
pub use model::{Bond, BuoyState, Declaration, GrainState, Model, Outlook, Push, Snapshot};
pub use notes::{Level, Note};
