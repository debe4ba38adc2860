//! Grids of rows and columns. Only this folder and the layouts of a host's arrays speak of i and j.

pub mod build;
mod corners;
pub mod curvilinear;
pub mod joins;
pub mod quad;
pub mod spec;
mod stencil;
pub mod survey;
pub mod topology;
