//! Reading and writing files.

#[cfg(feature = "netcdf")]
mod cf;
pub mod floes;
#[cfg(feature = "netcdf")]
pub mod forcing;
pub mod time;
mod units;

mod absent;
#[cfg(feature = "cli")]
pub mod output;
#[cfg(feature = "netcdf")]
mod path;
#[cfg(feature = "netcdf")]
pub mod restart;

pub use absent::{Series, read_grid};
#[cfg(feature = "netcdf")]
pub use path::{local, unwritable};
