//! The ice on a grid: seeding, windows of steps, growth, birth and merging, projection and budgets.
//!
//! It knows nothing of hosts, layouts, files or the names of fields.

mod birth;
pub mod budget;
mod evening;
mod floes;
mod growth;
pub mod kept;
pub mod laws;
mod life_cycle;
pub mod listing;
mod loads;
mod merge;
mod nursery;
pub mod parcels;
pub mod pool;
mod project;
mod reach;
pub mod seed;
mod setup;
mod shares;
pub mod state;
mod surroundings;
mod tally;
pub mod waves;
mod window;
pub mod young;

pub use setup::Setup;
#[cfg(feature = "cli")]
pub use surroundings::coriolis;
pub use surroundings::{Surroundings, heading};
