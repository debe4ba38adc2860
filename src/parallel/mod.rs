//! Threads, ranks, and sums whose bits depend on neither.

pub mod awake;
pub mod columns;
pub mod ranks;
pub mod sums;
pub mod thread_pool;

pub use ranks::Ranks;
