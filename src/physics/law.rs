//! What a law between two grains is given, and what it gives back.
//!
//! The normal points from the first grain to the second, and the tangent is the normal turned
//! anticlockwise. A wall is a second grain of infinite radius and mass.

use super::Real;

/// The radius that stands for a flat wall, in m.
pub const FLAT: f64 = 1e30;

/// A bond lets go when its grains have shrunk apart by this share of the smaller radius.
const PARTED: f64 = 0.05;

/// Two grains, seen from the point between them.
#[derive(Clone, Copy, Debug)]
pub struct Pair<R> {
    /// In m; negative across a gap.
    pub overlap: R,
    /// Between the centres, in m.
    pub distance: R,
    /// Speed of approach, in m/s.
    pub closing: R,
    /// Speed of the second rim past the first, along the tangent, in m/s.
    pub sliding: R,
    /// Spin of the second grain less that of the first, in rad/s.
    pub turning: R,
    /// Likewise for the rate of tilt along the normal, in 1/s.
    pub bending: R,
    /// Likewise for the rate of tilt along the tangent, in 1/s.
    pub twisting: R,
    /// Upward speed of the second rim past the first, in m/s.
    pub rising: R,
    /// If grains heave, the area of ice that a bond between them bends for, in m².
    pub section: R,
    /// Radius of curvature of each rim, in m.
    pub radius: [R; 2],
    /// Length of ice that deforms on each side, in m. A wall mirrors its grain.
    pub length: [R; 2],
    /// In m. A wall mirrors its grain.
    pub thickness: [R; 2],
    /// In 1/kg; zero for a wall and for a grain whose motion is prescribed.
    pub inverse_mass: [R; 2],
    /// The time step, in s; zero when the pair is only being looked at.
    pub step: f64,
    /// Time since the pair's memory was last brought up to date, in s.
    pub elapsed: f64,
}

impl<R: Real> Pair<R> {
    /// Thickness of the thinner grain, in m.
    #[inline(always)]
    pub fn thinner(&self) -> R {
        self.thickness[0].min(self.thickness[1])
    }

    /// Radius of the smaller grain, in m.
    #[inline(always)]
    pub fn smaller(&self) -> R {
        self.radius[0].min(self.radius[1])
    }

    /// R = 2 r₁ r₂ / (r₁ + r₂), in m.
    #[inline(always)]
    pub fn mean_radius(&self) -> R {
        self.radius[0] * self.radius[1] * 2.0 / (self.radius[0] + self.radius[1])
    }

    /// Whether the grains have shrunk apart by so much that no bond could span the water, given
    /// the sum of their lengths at which one could just have formed. It lets go only in a step.
    #[inline(always)]
    pub fn has_parted(&self, span: R) -> R::Mask {
        let most = self.smaller() * if self.elapsed > 0.0 { PARTED } else { f64::INFINITY };
        (span - self.length[0] - self.length[1]).above(most)
    }

    /// m* = m₁ m₂ / (m₁ + m₂), in kg; zero where neither grain can move.
    #[inline(always)]
    pub fn reduced_mass(&self) -> R {
        let inverse = self.inverse_mass[0] + self.inverse_mass[1];
        inverse.recip().when(inverse.positive())
    }
}

/// Forces on the first grain of a pair, and the energy behind them.
#[derive(Clone, Copy, Debug)]
pub struct Response<R> {
    /// In N, positive when the grains push each other apart.
    pub normal: R,
    /// Along the tangent, in N.
    pub tangential: R,
    /// About the vertical, beyond that of the tangential force, in N m.
    pub moment: R,
    /// Moment that raises the tilt along the normal, in N m.
    pub bend: R,
    /// Moment that raises the tilt along the tangent, in N m.
    pub twist: R,
    /// Upward, in N.
    pub lift: R,
    /// Overlap beyond what the ice can bear, in m.
    pub excess: R,
    /// The elastic energy that is lost for each metre by which a grain shrinks, in N.
    pub relief: R,
    /// Area over which one grain rides on the other, in m².
    pub rafted: R,
    /// 1 where the normal force is at its plastic limit.
    pub failing: R,
    /// 1 where the grains are bonded.
    pub bonded: R,
    /// The code of a [`Failure`] in the step where a bond breaks.
    pub failure: R,
    /// The parts of `normal`, `tangential` and `moment` that no spring bears.
    pub viscous: [R; 3],
    /// Elastic energy, in J.
    pub stored: R,
    /// Energy lost to sliding in this step, in J.
    pub friction: R,
    /// Energy lost to viscosity in this step, in J.
    pub damping: R,
    /// Energy lost to ridging in this step, in J.
    pub ridging: R,
    /// Energy lost to a breaking bond in this step, in J.
    pub fracture: R,
}

impl<R: Real> Response<R> {
    #[inline(always)]
    pub fn none() -> Self {
        let zero = R::zero();
        Self {
            normal: zero,
            tangential: zero,
            moment: zero,
            bend: zero,
            twist: zero,
            lift: zero,
            excess: zero,
            relief: zero,
            rafted: zero,
            failing: zero,
            bonded: zero,
            failure: zero,
            viscous: [zero; 3],
            stored: zero,
            friction: zero,
            damping: zero,
            ridging: zero,
            fracture: zero,
        }
    }
}

/// How a bond broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Tension = 1,
    Compression = 2,
    Shear = 3,
    Twisting = 4,
    Rolling = 5,
    /// Its grains melted or ridged away from each other.
    Parting = 6,
}

impl Failure {
    #[inline(always)]
    pub fn code<R: Real>(self) -> R {
        R::of(f64::from(self as u8))
    }
}

/// The numbers that a pair keeps from step to step. All are zero for grains that are apart.
pub trait Memory<R> {
    fn get(&self, slot: usize) -> R;
    fn set(&mut self, slot: usize, value: R);
}

/// The most slots that any law keeps.
pub const MOST_SLOTS: usize = 12;

impl Memory<f64> for [f64; MOST_SLOTS] {
    #[inline(always)]
    fn get(&self, slot: usize) -> f64 {
        self[slot]
    }

    #[inline(always)]
    fn set(&mut self, slot: usize, value: f64) {
        self[slot] = value;
    }
}

/// The size of one grain.
#[derive(Clone, Copy, Debug)]
pub struct Disk {
    pub radius: f64,
    pub thickness: f64,
    pub mass: f64,
}

/// A spring and a dashpot side by side: N/m and N s/m, or N m and N m s for a turn.
#[derive(Clone, Copy, Debug, Default)]
pub struct Restraint {
    pub spring: f64,
    pub dashpot: f64,
}

/// Upper bounds on how stiffly one neighbour can hold a grain, from which the step is chosen.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stiffness {
    pub normal: Restraint,
    pub tangential: Restraint,
    pub turning: Restraint,
    pub tilting: Restraint,
}

/// What acts between the two grains of a pair in a step.
pub trait Forces: Send + Sync + 'static {
    /// Whether it gives moments of its own, and can break.
    const BINDS: bool;
    /// Whether it reports excess overlap.
    const SHRINKS: bool;
    /// Whether it may resist the tilt of grains.
    const TILTS: bool = Self::BINDS;
    /// Whether it acts across the edge between two parcels.
    const JOINS: bool = false;

    /// How many slots of memory a pair needs.
    fn slots(&self) -> usize;

    /// How many of them, from the first, a step needs.
    #[inline(always)]
    fn swept_slots(&self) -> usize {
        self.slots()
    }

    /// The same law, if its grains neither tilt nor heave, in a form that lets the compiler know that.
    #[inline(always)]
    fn level(self) -> Self
    where
        Self: Sized,
    {
        self
    }

    /// The forces between the grains. Brings `memory` up to date.
    fn respond<R: Real>(&self, pair: &Pair<R>, memory: &mut impl Memory<R>) -> Response<R>;
}

/// All that acts between them in one role: as a contact, or as a bond.
pub trait Law: Forces {
    /// Whether the slot after the [`Forces::slots`] holds a number drawn for the pair from [0, 1).
    fn draws(&self) -> bool {
        false
    }

    /// Fills the memory of a pair that starts out close together, free of stress.
    fn begin(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]);

    /// As [`Law::begin`], for a pair that is to be bonded however far apart it lies.
    fn span(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) {
        self.begin(pair, memory);
    }

    /// The widest gap across which [`Law::begin`] acts, in m.
    fn gap(&self) -> f64;

    fn stiffness(&self, disk: Disk) -> Stiffness;
}
