//! Remapping from cells to grains and back, with totals kept and the same bits in any order.

mod area_fit;

mod evening;
mod footprint;
mod project;
mod reach;
mod scatter;
mod shares;
#[cfg(test)]
mod tests;

pub use area_fit::{fit_areas, spread_width};
pub use evening::Evening;
pub use footprint::Footprint;
pub use project::total;
pub use reach::{Reach, Site};
pub use scatter::scatter;
pub use shares::{CachedShares, Shares, Sharing};
