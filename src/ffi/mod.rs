//! The C interface. `include/floelink.h` is made from this folder by `make header`.
//!
//! # Safety
//!
//! Every call asks the same of its host. A pointer is null, which is refused, or points to what
//! its type and count say. Text ends with a NUL. A model or snapshot has not been freed.

#![allow(clippy::missing_safety_doc, reason = "one contract, above, covers all calls")]

mod carry;
mod entry;
mod exchange;
mod fields;
mod grid;
mod life;
mod log;
mod mesh;
/// cbindgen:ignore
mod panics;
/// cbindgen:ignore
mod pointers;
mod query;
mod restart;
mod tile;

pub use carry::*;
pub use entry::*;
pub use exchange::*;
pub use fields::*;
pub use grid::*;
pub use life::*;
pub use log::*;
pub use mesh::*;
pub use query::*;
pub use restart::*;
pub use tile::*;
