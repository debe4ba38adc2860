//! The rheology lab: strains samples of a case's ice, or reads a run, and fits continuum laws.

mod analysis;
mod curve;
mod family;
mod fields;
pub mod fit;
mod hosts;
mod journal;
mod loading;
mod point;
mod report;
mod sample;
mod sweep;

pub use analysis::{Analysis, Flow};
pub use curve::{Curve, Mean};
pub use family::Family;
pub(crate) use fields::read_fields;
pub(crate) use hosts::namelists;
pub use point::{Point, Quantity, Study, Values, label};
pub(crate) use report::{json, write_points};
pub use sweep::Sweep;
