//! The `floelink` command.
