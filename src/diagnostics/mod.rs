//! What is told of the ice, and changes nothing in it: budgets, buoys, floes and lists of grains.

pub mod budgets;
pub mod buoys;
pub mod floes;
pub mod listing;
pub mod outlines;
