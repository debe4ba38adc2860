//! Reading and writing files.

pub mod floes;
pub mod time;
mod units;
