//! What is told of the ice, and changes nothing in it: budgets, floes and lists of grains.

pub mod budgets;
pub mod floes;
pub mod listing;
