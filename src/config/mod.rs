//! The case file.

pub mod duration;
pub mod floe_file;
pub mod source;
pub mod text;
