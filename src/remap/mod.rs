//! Remapping from cells to grains and back, with totals kept and the same bits in any order.

mod area_fit;
mod disk;
mod footprint;
mod scatter;
#[cfg(test)]
mod tests;

pub use area_fit::{fit_areas, spread_width};
pub use footprint::Footprint;
pub use scatter::scatter;
