//! The case file.

mod case;
pub mod domain;
pub mod duration;
mod element;
pub mod floe_file;
pub mod forcing;
pub mod ice;
mod inputs;
pub mod laws;
mod letter_case;
pub mod number;
mod origin;
pub mod rheology;
pub mod schedule;
pub mod source;
#[cfg(test)]
mod tests;
pub mod text;
mod validate;

pub use case::Case;
pub use inputs::{About, Input, ROUNDING};
pub use origin::nearest;
