//! Reading and writing files.

pub mod time;
