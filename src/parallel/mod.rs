//! Threads, ranks, and sums whose bits depend on neither.

pub mod awake;
pub mod columns;
pub mod environment;
pub mod ranks;
pub mod sums;
mod tabulate;
pub mod thread_pool;

pub use ranks::Ranks;
pub use tabulate::{LEAST_SHARED, concatenate, tabulate};
