//! The ice on a grid: seeding, forcing steps, growth, birth and merging, projection and budgets.
//!
//! It knows nothing of hosts, layouts, files or the names of fields.

mod birth;
pub mod budget;
mod evening;
mod forcing;
mod forcing_step;
mod growth;
pub mod host_state;
pub mod laws;
mod life_cycle;
mod loads;
mod merge;
mod new_disks;
pub mod new_ice;
pub mod parcels;
mod project;
mod reach;
pub mod seed;
mod setup;
mod shares;
pub mod state;
mod tally;
pub mod waves;

#[cfg(feature = "cli")]
pub use forcing::coriolis;
pub use forcing::{Forcing, heading};
pub use setup::Setup;
