//! Fields from NetCDF files, each on its own grid and times, brought to the model's.

mod domain;
mod field;
mod files;
mod find;
mod locate;
mod means;
mod mesh_file;
mod model_names;
mod per_area;
mod quantity;
mod recipe;
mod sampler;
mod series;
mod stream;
#[cfg(feature = "cli")]
mod survey;
mod targets;
#[cfg(test)]
mod tests;
mod timeline;
mod triangles;

pub use domain::read_grid;
pub use mesh_file::read_mesh;
pub use quantity::Quantity;
pub use series::Series;
#[cfg(feature = "cli")]
pub use survey::{Finding, Probe, survey};
