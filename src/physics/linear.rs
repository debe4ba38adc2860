//! The linear contact with Coulomb friction (Damsgaard et al., Eq. 5-7).

use super::law::Restraint;
use super::spring::{Dashpot, energy, slip};
use super::touch::{Contact, press};
use super::{Disk, Memory, Pair, Real, Response, Stiffness};

const TANGENTIAL_FORCE: usize = 0;

/// k_n = E h, whatever the radii.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Linear {
    /// E, in Pa.
    pub young_modulus: f64,
    /// k_t / k_n.
    pub shear_ratio: f64,
    pub friction: f64,
    pub dashpot: Dashpot,
}

/// k_t / k_n for this Poisson's ratio (Eq. 6).
pub fn shear_ratio(poisson: f64) -> f64 {
    2.0 * (1.0 - poisson * poisson) / ((2.0 - poisson) * (1.0 + poisson))
}

impl Contact for Linear {
    const SLOTS: usize = 1;

    #[inline(always)]
    fn respond<R: Real>(
        &self,
        pair: &Pair<R>,
        cap: Option<R>,
        memory: &mut impl Memory<R>,
    ) -> Response<R> {
        let k_n = pair.thinner() * self.young_modulus;
        let viscous = if self.dashpot.is_on() { Some(self.dashpot.force(pair, k_n)) } else { None };
        let k_t = k_n * self.shear_ratio;
        let mut response = press(pair, k_n, viscous, cap);

        let limit = response.normal * self.friction;
        let (force, lost) =
            slip(memory.get(TANGENTIAL_FORCE), k_t, pair.sliding * pair.elapsed, limit);
        memory.set(TANGENTIAL_FORCE, force);
        response.tangential = force;
        response.friction = lost;
        response.stored = response.stored + energy(force, k_t);
        response
    }

    #[inline]
    fn stiffness(&self, disk: Disk) -> Stiffness {
        let k_n = self.young_modulus * disk.thickness;
        let dashpot = self.dashpot.between_equals(k_n, disk.mass);
        let k_t = if self.friction > 0.0 { k_n * self.shear_ratio } else { 0.0 };
        Stiffness {
            normal: Restraint { spring: k_n, dashpot },
            tangential: Restraint { spring: k_t, dashpot: 0.0 },
            ..Stiffness::default()
        }
    }
}
