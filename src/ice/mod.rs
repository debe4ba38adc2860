//! The ice on a grid: seeding, forcing steps, growth, birth and merging, projection and budgets.
//!
//! It knows nothing of hosts, layouts, files or the names of fields.

mod attenuation;
mod birth;
pub mod fluxes;
mod forcing;
mod growth;
pub mod host_state;
pub mod laws;
pub mod ledger;
mod loads;
mod merge;
mod new_disks;
pub mod new_ice;
mod outflow;
pub mod outlines;
pub mod pack;
pub mod parcels;
pub mod reach;
pub mod seed;
mod setup;
mod step;
pub mod waves;
pub mod wide;

#[cfg(feature = "cli")]
pub use forcing::coriolis;
pub use forcing::{Forcing, heading};
pub use setup::Setup;
pub use step::{Ice, Riders};
