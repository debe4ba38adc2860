//! The laws of contact, bonds, ridging, drag and waves, as pure functions.
//!
//! Each law is written once, generic over [`Real`], so that the vector sweep, the walls and a
//! plain test all run the same lines. Functions on that path are `#[inline(always)]` and use no
//! closures: only then do they take on the vector instructions of the kernel that calls them.

pub mod beam;
pub mod buoyancy;
pub mod drag;

pub mod four_sense;
pub mod friction_ridging;
pub mod hertz;
pub mod joined;
pub mod joint;
pub mod law;
pub mod linear;
pub mod parting;
pub mod real;
pub mod seabed;
pub mod segment;
pub mod spring;
pub mod stefan;
pub mod thickening;
pub mod touch;

pub mod viscous_plastic;
pub mod wave;

pub use law::{Disk, Forces, Law, Memory, Pair, Response, Stiffness};
pub use real::Real;

/// Gravity, in m/s².
pub const GRAVITY: f64 = 9.81;
