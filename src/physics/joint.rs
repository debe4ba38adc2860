//! The joint across the edge that two parcels of pack ice share.
//!
//! It is a spring that yields at the ice's strength, slides by Coulomb's law, and may have a brittle
//! bond. Without a bond it keeps no gap: however far it has opened, it resists closing at once.

use std::f64::consts::PI;

use super::law::{Failure, MOST_SLOTS, Restraint};
use super::spring::{TINY, energy};
use super::{Disk, Forces, Law, Memory, Pair, Real, Response, Stiffness};

/// The distance at the last step, in m.
pub const DISTANCE: usize = 0;
/// The forces of the normal and the tangential spring, in N.
pub const PUSH: usize = 1;
pub const SHEAR: usize = 2;
/// 1 for a bond. Otherwise, minus how far it has healed.
pub const BOND: usize = 3;
/// The normal force at which it yields, in N.
pub const LIMIT: usize = 4;
/// In N/m.
pub const SPRING: usize = 5;
/// The shear that it bears beyond friction, over its limit. Far below zero it bears none at all.
pub const COHESION: usize = 6;
/// The distance when the strain of its parcels was last taken, and the length of its edge, in m.
pub const FIRST_DISTANCE: usize = 7;
pub const WIDTH: usize = 8;
/// What it counts for in the strain of each parcel. At a wall, that is for each metre of closing.
pub const WEIGHTS: [usize; 2] = [9, 10];
pub const SLOTS: usize = 11;
/// So many of them are read in a step.
pub const SWEPT: usize = FIRST_DISTANCE;

/// A regular hexagon's side over the distance to its neighbour: 1/√3.
pub const SIDE_OVER_DISTANCE: f64 = 0.577_350_269_189_625_8;
/// The dashpot is the spring times this share of the time that sound takes to cross the joint. That
/// stills the ringing of single parcels, and is far too weak to bear load.
const DAMPING: f64 = 0.08;

/// The strength of ice in compression, in N/m (Hibler, 1979).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strength {
    /// P*, in N/m².
    pub constant: f64,
    /// Of the thickness in metres.
    pub exponent: f64,
    /// C.
    pub concentration_factor: f64,
}

impl Strength {
    /// The share of its strength and stiffness that open water leaves to the ice.
    pub fn compactness(&self, concentration: f64) -> f64 {
        (-self.concentration_factor * (1.0 - concentration).max(0.0)).exp()
    }

    /// P* h A, which is P* times the volume, before open water weakens it.
    pub fn when_compact(&self, concentration: f64, thickness: f64) -> f64 {
        let depth = if self.exponent == 1.0 { thickness } else { thickness.powf(self.exponent) };
        self.constant * depth * concentration
    }
}

/// What a bond bears, each over the joint's limit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Brittle {
    pub tension: f64,
    /// Beyond friction and cohesion.
    pub shear: f64,
    pub compression: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    /// √(E/ρ), in m/s.
    pub sound_speed: f64,
    /// k_t / k_n.
    pub shear_ratio: f64,
    pub friction: f64,
    pub bond: Brittle,
    /// Parcels under this radius, in m, are softer, so that they ring no faster and do not set the
    /// step.
    pub least_radius: f64,
}

impl Joint {
    /// The spring of one side of a hexagon of compact ice, in N/m. A parcel has six of these to
    /// share among its joints, so every parcel of one radius rings alike, whatever its ice.
    pub fn spring(&self, Disk { radius, mass, .. }: Disk) -> f64 {
        let radius = Real::max(radius, self.least_radius);
        SIDE_OVER_DISTANCE * self.sound_speed * self.sound_speed * mass / (PI * radius * radius)
    }
}

impl Forces for Joint {
    const BINDS: bool = true;
    const SHRINKS: bool = false;
    const TILTS: bool = false;
    const JOINS: bool = true;

    #[inline(always)]
    fn slots(&self) -> usize {
        SLOTS
    }

    #[inline(always)]
    fn swept_slots(&self) -> usize {
        SWEPT
    }

    #[inline(always)]
    fn respond<R: Real>(&self, pair: &Pair<R>, memory: &mut impl Memory<R>) -> Response<R> {
        let (limit, k_n, bond) = (memory.get(LIMIT), memory.get(SPRING), memory.get(BOND));
        let (k_t, zero) = (k_n * self.shear_ratio, R::zero());
        let before = [memory.get(PUSH), memory.get(SHEAR)];
        let pressed = before[0] + k_n * (memory.get(DISTANCE) - pair.distance);
        let dragged = before[1] + k_t * pair.sliding * pair.elapsed;
        let borne = pressed.max(zero).min(limit);
        let grip = (borne * self.friction + limit * memory.get(COHESION)).max(zero);

        let (mut holds, mut failure) = (bond.positive(), zero);
        if pair.elapsed > 0.0 && R::any(holds) {
            let torn = (-pressed).above(limit * self.bond.tension);
            let sheared = dragged.abs().above(grip + limit * self.bond.shear);
            let crushed = pressed.above(limit * self.bond.compression);
            let fails = holds & (torn | sheared | crushed);
            if R::any(fails) {
                failure = R::select(crushed, Failure::Compression.code(), Failure::Shear.code());
                failure = R::select(torn, Failure::Tension.code(), failure).when(fails);
                holds = holds & !fails;
                memory.set(BOND, bond.when(!fails));
            }
        }

        let push = R::select(holds, pressed, borne);
        let shear = R::select(holds, dragged, dragged.within(grip));
        memory.set(DISTANCE, pair.distance);
        memory.set(PUSH, push);
        memory.set(SHEAR, shear);

        let lag = (pair.length[0] + pair.length[1]) * (DAMPING / self.sound_speed);
        let damped = push + k_n * lag * pair.closing;
        let normal = R::select(holds, damped, damped.max(zero).min(limit));
        // The work of the springs' mean forces over the step, less what they have stored.
        let ridging = (before[0] + push) * (pressed - push) / (k_n * 2.0 + TINY);
        let friction = (before[1] + shear) * (dragged - shear) / (k_t * 2.0 + TINY);
        let breaks = failure.positive();
        Response {
            normal,
            tangential: shear,
            failing: R::of(1.0).when(push.positive() & !limit.above(push)),
            bonded: R::of(1.0).when(holds),
            failure,
            viscous: [normal - push, zero, zero],
            stored: energy(push, k_n + TINY) + energy(shear, k_t + TINY),
            friction: friction.when(!breaks),
            damping: (normal - push) * pair.closing * pair.elapsed,
            ridging: ridging.when(!breaks),
            fracture: (ridging + friction).when(breaks),
            ..Response::none()
        }
    }
}

impl Law for Joint {
    /// Joints are made from polygons, and never by touching.
    fn begin(&self, _pair: &Pair<f64>, _memory: &mut [f64; MOST_SLOTS]) {}

    fn gap(&self) -> f64 {
        0.0
    }

    #[inline]
    fn stiffness(&self, disk: Disk) -> Stiffness {
        let spring = self.spring(disk);
        let dashpot = spring * 2.0 * disk.radius * DAMPING / self.sound_speed;
        Stiffness {
            normal: Restraint { spring, dashpot },
            tangential: Restraint { spring: spring * self.shear_ratio, dashpot: 0.0 },
            ..Stiffness::default()
        }
    }
}
