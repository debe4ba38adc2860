//! Gravity and buoyancy in a vertical slice, where y points up and the sea surface is y = 0.

use std::f64::consts::PI;

use super::segment::segment;
use super::{GRAVITY, Real};

/// The share of a disk that lies under water.
#[inline(always)]
pub fn submerged<R: Real>(height: R, radius: R) -> R {
    segment(radius, radius - height) / (radius * radius * PI)
}

/// The upward force on a grain, in N; `displaced` is the mass of water that all of it displaces.
#[inline(always)]
pub fn lift<R: Real>(mass: R, displaced: R, submerged: R) -> R {
    (displaced * submerged - mass) * GRAVITY
}
