//! Ridging for disks: the thinner grain shrinks and thickens.

use super::touch::{Contact, Ridging};
use super::{Memory, Pair, Real, Response};

/// The share of the excess overlap that a grain gives up in one step.
const YIELD_RATE: f64 = 0.1;

/// The most that a radius may fall in one step, as a share of itself.
const FASTEST_SHRINK: f64 = 0.05;

/// Binary places of the exponent that count.
const PLACES: u32 = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Thickening {
    /// In N/m².
    pub strength: f64,
    /// Of the thickness, not negative: 1 is Hibler's strength, 1.5 Rothrock's.
    pub exponent: f64,
}

/// `base` to a power that is not negative, by products and square roots alone.
#[inline(always)]
fn power<R: Real>(base: R, exponent: f64) -> R {
    let fixed = (exponent * f64::from(1u32 << PLACES) + 0.5) as u64;
    let mut result = R::of(1.0);
    for _ in 0..fixed >> PLACES {
        result = result * base;
    }
    let (mut places, mut root) = ((fixed as u32) << (32 - PLACES), base);
    while places != 0 {
        root = root.sqrt();
        if places >> 31 == 1 {
            result = result * root;
        }
        places <<= 1;
    }
    result
}

impl Thickening {
    /// The normal force at which a pair ridges, in N: strength · h^exponent · 2R, with h in metres.
    /// R is the harmonic mean of the two radii.
    #[inline(always)]
    pub fn cap<R: Real>(&self, pair: &Pair<R>) -> R {
        power(pair.thinner(), self.exponent) * pair.mean_radius() * (2.0 * self.strength)
    }
}

impl Ridging for Thickening {
    const SHRINKS: bool = true;

    #[inline(always)]
    fn respond<R: Real, C: Contact>(
        &self,
        contact: &C,
        pair: &Pair<R>,
        memory: &mut impl Memory<R>,
    ) -> Response<R> {
        contact.respond(pair, Some(self.cap(pair)), memory)
    }
}

/// The share of the excess overlap that the first grain takes: all of it if it is the thinner,
/// or if the other is held, and half of it in a tie.
#[inline(always)]
pub fn first_share<R: Real>(pair: &Pair<R>) -> R {
    let [first, second] = pair.thickness;
    let by_thickness =
        R::select(second.above(first), R::of(1.0), R::of(0.5).when(!first.above(second)));
    R::select(pair.inverse_mass[1].positive(), by_thickness, R::of(1.0))
        .when(pair.inverse_mass[0].positive())
}

/// The radius of a grain after one step under this much excess overlap, in m.
#[inline(always)]
pub fn shrunk<R: Real>(radius: R, excess: R) -> R {
    radius - (excess * YIELD_RATE).min(radius * FASTEST_SHRINK)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn power_agrees_with_the_library(base in 1e-3..50.0f64, exponent in 0.0..4.0f64) {
            prop_assert!((super::power(base, exponent) / base.powf(exponent) - 1.0).abs() < 1e-8);
        }
    }
}
