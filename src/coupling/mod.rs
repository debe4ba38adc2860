//! What passes in and out: the grid,  a host's arrays, forcing and outputs.
//!
//! It knows nothing of how the ice moves.

mod cyclone;
pub mod domain;

pub mod hosted;
pub mod initial;
pub mod inputs;
pub mod outputs;
pub mod sources;
pub mod tiles;
pub mod warnings;
