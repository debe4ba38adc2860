//! The case file.

pub mod buoys;
mod case;
pub mod domain;
pub mod duration;
mod element;
pub mod fields;
pub mod floe_file;
pub mod floe_sizes;
pub mod forcing;
pub mod ice;
pub mod laws;
mod letter_case;
pub mod number;
mod origin;
pub mod outlines;
mod preset;
pub mod rheology;
pub mod schedule;
pub mod source;
#[cfg(test)]
mod tests;
pub mod text;
mod validate;

pub use case::Case;
pub use fields::{About, Input, ROUNDING};
pub use origin::nearest;
