//! The `floelink` command.

pub mod plot;
