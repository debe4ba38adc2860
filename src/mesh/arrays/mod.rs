//! A host's arrays: their layouts, and the way between them and the cells.

pub mod export;
pub mod import;
pub mod lattice;
mod layers;
pub mod layout;
pub mod points;
mod staggering;
