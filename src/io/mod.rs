//! Reading and writing files.

#[cfg(feature = "netcdf")]
mod cf;
pub mod floes;
#[cfg(feature = "netcdf")]
pub mod forcing;
mod globs;
pub mod outlines;
mod table;
#[cfg(test)]
mod tests;
pub mod time;
pub mod tracks;
mod units;

#[cfg(not(feature = "netcdf"))]
mod absent;
#[cfg(feature = "cli")]
pub mod output;
#[cfg(feature = "netcdf")]
mod path;
#[cfg(feature = "netcdf")]
pub mod restart;

#[cfg(not(feature = "netcdf"))]
pub use absent::{Series, read_grid, read_mesh, without_netcdf};
#[cfg(feature = "cli")]
pub use cf::{embed, skip_hdf5_exit};
#[cfg(feature = "netcdf")]
pub use forcing::{Series, read_grid, read_mesh};
#[cfg(feature = "netcdf")]
pub use path::{local, unwritable};
