//! Grids of rows and columns. Only this folder and the layouts of a host's arrays speak of i and j.

pub mod build;
mod cells;
mod corners;
pub mod curve;
pub mod curvilinear;
mod differences;
pub mod joins;
mod locate;
pub mod quad;
pub mod spec;
pub mod spline;
mod stencil;
pub mod steps;
pub mod survey;
pub mod topology;
mod upwind;
