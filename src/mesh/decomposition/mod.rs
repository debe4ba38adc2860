//! The mesh as it is divided among ranks, and the messages between its parts.

pub mod patches;
pub mod routes;
pub mod share;
pub mod tiles;
