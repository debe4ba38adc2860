//! The soft push that spreads scattered disks into a pack. It is no law of ice, and has no units.

use super::law::{MOST_SLOTS, Restraint};
use super::{Disk, Forces, Law, Memory, Pair, Real, Response, Stiffness};

/// Overlap beyond this share of the smaller radius pushes no harder.
const DEEPEST: f64 = 0.3;

/// A wall mirrors its disk, which makes it this much stiffer than a neighbour.
const MIRRORED: f64 = 2.0;

/// A spring of unit stiffness, without friction or memory.
#[derive(Clone, Copy, Debug)]
pub struct Parting;

impl Forces for Parting {
    const BINDS: bool = false;
    const SHRINKS: bool = false;

    fn slots(&self) -> usize {
        0
    }

    #[inline(always)]
    fn respond<R: Real>(&self, pair: &Pair<R>, _memory: &mut impl Memory<R>) -> Response<R> {
        let push = pair.overlap.max(R::zero()).min(pair.smaller() * DEEPEST);
        let normal = R::select(pair.inverse_mass[1].positive(), push, push * MIRRORED);
        Response { normal, ..Response::none() }
    }
}

impl Law for Parting {
    fn begin(&self, _pair: &Pair<f64>, _memory: &mut [f64; MOST_SLOTS]) {}

    fn gap(&self) -> f64 {
        0.0
    }

    fn stiffness(&self, _disk: Disk) -> Stiffness {
        Stiffness { normal: Restraint { spring: 1.0, dashpot: 0.0 }, ..Stiffness::default() }
    }
}
