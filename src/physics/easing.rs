//! Keeping the lightest seeded grains from setting everyone's time step.
//!
//! A spring's stiffness follows the thickness alone, and a grain's mass its area too, so a small
//! grain rings fastest. Its springs are therefore softened until it rings as a usual grain does.
//! Strengths, masses and the forces of air and water stay as they are.

use super::{Disk, Pair, Real};

/// No spring falls below this share of its stiffness.
const SOFTEST: f64 = 0.1;

/// Nor does the modulus fall below this many times the ice's strength. A contact then ridges at an
/// overlap of 6% of the radius.
const LEAST_MODULUS: f64 = 40.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Easing {
    /// Mass over thickness of the lightest grain that is not eased, in kg/m.
    pub usual: f64,
    /// The least share of its stiffness that a spring keeps.
    softest: f64,
}

impl Easing {
    /// For ice that ridges at this share of its modulus.
    pub fn new(usual: f64, strain: f64) -> Self {
        Self { usual, softest: (LEAST_MODULUS * strain).clamp(SOFTEST, 1.0) }
    }

    #[inline(always)]
    fn of<R: Real>(self, inverse_mass: R, thickness: R) -> R {
        (inverse_mass * self.usual).recip().max(thickness * self.softest).min(thickness)
    }

    /// The thickness of the ice whose springs would be as stiff as this pair's, in m.
    #[inline(always)]
    pub fn thickness<R: Real>(self, pair: &Pair<R>) -> R {
        self.of(pair.inverse_mass[0].max(pair.inverse_mass[1]), pair.thinner())
    }

    /// The most that this can be for a pair with this free grain in it.
    pub fn thickest(self, disk: Disk) -> f64 {
        self.of(disk.mass.recip(), disk.thickness)
    }
}
