//! Sea-ice dynamics by discrete elements, built to be called by a grid model.

#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "much is there for the command and its files alone")
)]

mod error;
#[cfg(test)]
mod testing;

mod physics;

mod engine;

mod grid;

mod config;

mod io;

mod model;

#[doc(hidden)]
pub mod ffi;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod rheology;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use config::Case;
pub use error::{Error, ErrorKind, Result};
pub use grid::{Component, Coordinates, Fold, Frame, GridSpec, HostReal, Indexing, Layout, Points};
pub use model::{
    Budget, Declaration, FIELDS, Field, GrainState, Level, Model, Note, Outlook, Snapshot,
};
