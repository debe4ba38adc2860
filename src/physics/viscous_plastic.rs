//! The viscous-plastic contact (Hopkins and Hibler, Eq. 4-7).

use super::law::Restraint;
use super::spring::{energy, slip};
use super::touch::Contact;
use super::{Disk, Memory, Pair, Real, Response, Stiffness};

const TANGENTIAL_FORCE: usize = 0;

/// A dashpot that resists closing up to a plastic limit, with Coulomb friction.
#[derive(Clone, Copy, Debug)]
pub struct ViscousPlastic {
    /// k_v, in N s/m.
    pub viscosity: f64,
    /// P*, in N.
    pub plastic_limit: f64,
    /// k_s, in N/m.
    pub shear_stiffness: f64,
    pub friction: f64,
}

impl Contact for ViscousPlastic {
    const SLOTS: usize = 1;

    #[inline(always)]
    fn respond<R: Real>(
        &self,
        pair: &Pair<R>,
        cap: Option<R>,
        memory: &mut impl Memory<R>,
    ) -> Response<R> {
        let mut response = Response::none();
        let viscous = (pair.closing * self.viscosity).max(R::zero()).when(pair.overlap.positive());
        let mut limit = R::of(self.plastic_limit);
        if let Some(cap) = cap {
            // Nothing here springs back, so all the overlap of a ridging contact is excess.
            response.excess = pair.overlap.when(viscous.min(limit).above(cap));
            limit = limit.min(cap);
        }
        let failing = viscous.above(limit);
        response.normal = viscous.min(limit);
        response.viscous[0] = response.normal;
        response.failing = R::of(1.0).when(failing);
        let work = response.normal * pair.closing * pair.elapsed;
        response.ridging = work.when(failing);
        response.damping = work.when(!failing);

        let k_s = R::of(self.shear_stiffness);
        let stretch = pair.sliding * pair.elapsed;
        let (force, lost) =
            slip(memory.get(TANGENTIAL_FORCE), k_s, stretch, response.normal * self.friction);
        memory.set(TANGENTIAL_FORCE, force);
        response.tangential = force;
        response.friction = lost;
        response.stored = energy(force, k_s);
        response
    }

    fn stiffness(&self, _disk: Disk) -> Stiffness {
        Stiffness {
            normal: Restraint { spring: 0.0, dashpot: self.viscosity },
            tangential: Restraint { spring: self.shear_stiffness, dashpot: 0.0 },
            ..Stiffness::default()
        }
    }
}
