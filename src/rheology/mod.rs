//! The rheology lab: derives continuum laws from runs or from strained samples, and checks them.

mod analysis;
mod blocks;
mod breaking;
mod continuum;
mod curve;
mod damage;
mod deformation;
mod experiment;
mod family;
mod fields;
mod findings;
pub mod fit;
mod hosts;
mod journal;
mod loading;
mod matching;
mod point;
mod record;
mod report;
mod run_file;
mod sample;
mod sweep;
mod trial;

pub use analysis::{Analysis, Flow};
pub use curve::{Curve, Mean};
pub use damage::{DamageLaw, Weakened};
pub(crate) use deformation::Deformation;
pub(crate) use experiment::Period;
pub use family::Family;
pub(crate) use fields::read_fields;
pub(crate) use findings::{Aim, Findings, Lab, describe};
pub(crate) use matching::Match;
pub use point::{Point, Quantity, Study, Values, label};
pub(crate) use report::{json, write_points};
pub(crate) use run_file::RunFile;
pub use sweep::Sweep;
