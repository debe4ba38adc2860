//! Ridging for floes at their real size (Damsgaard et al., Eq. 8-13).

use super::segment::lens;
use super::spring::{energy, slip_in_plane};
use super::touch::{Contact, Ridging};
use super::{Disk, Memory, Pair, Real, Response};

/// A contact that fails at its fracture toughness, after which one floe rides on the other.
#[derive(Clone, Copy, Debug)]
pub struct FrictionRidging {
    /// K, in Pa √m.
    pub toughness: f64,
    /// (ρ_w − ρ_i) g for each floe, in N/m³.
    pub buoyancy: [f64; 2],
    pub friction: f64,
    /// k_t / h of the spring on the slip, in Pa.
    pub shear_modulus: f64,
}

/// Force at which a contact fails in compression, in N (Eq. 8).
#[inline(always)]
fn failure_force<R: Real>(toughness: f64, thickness: R) -> R {
    thickness * thickness.sqrt() * toughness
}

impl Ridging for FrictionRidging {
    const SLOTS: usize = 3;

    #[inline(always)]
    fn respond<R: Real, C: Contact>(
        &self,
        contact: &C,
        pair: &Pair<R>,
        memory: &mut impl Memory<R>,
    ) -> Response<R> {
        let (state, along, across) = (C::SLOTS, C::SLOTS + 1, C::SLOTS + 2);
        let whole = contact.respond(pair, None, memory);
        let was_ridging = memory.get(state).positive();
        let limit = failure_force(self.toughness, pair.thinner());
        let fails = whole.normal.positive() & !limit.above(whole.normal.norm(whole.tangential));
        let ridging = (was_ridging | fails) & pair.overlap.positive();
        let intact = !(ridging | was_ridging);
        for slot in 0..C::SLOTS {
            memory.set(slot, memory.get(slot).when(intact));
        }

        // Eq. 9-13: a spring on the slip, held to the friction of the weight on the lens.
        let area = lens(pair).when(ridging);
        let stress = pair.thickness[0] * self.buoyancy[0] + pair.thickness[1] * self.buoyancy[1];
        let k_t = pair.thinner() * self.shear_modulus;
        let stretch = [pair.closing * pair.elapsed, pair.sliding * pair.elapsed];
        let before = [memory.get(along), memory.get(across)];
        let (force, lost) = slip_in_plane(before, k_t, stretch, area * stress * self.friction);
        memory.set(state, R::of(1.0).when(ridging));
        memory.set(along, force[0]);
        memory.set(across, force[1]);

        // The force of the step in which the contact fails never acts, so its work is left out.
        let unspent = (whole.normal - whole.viscous[0]) * stretch[0]
            + (whole.tangential - whole.viscous[1]) * stretch[1];
        let crushed = (whole.stored - unspent * 0.5).when(ridging & !was_ridging);
        Response {
            normal: R::select(intact, whole.normal, force[0]),
            tangential: R::select(intact, whole.tangential, force[1]),
            moment: whole.moment.when(intact),
            bend: whole.bend.when(intact),
            twist: whole.twist.when(intact),
            lift: R::zero(),
            excess: R::zero(),
            relief: R::zero(),
            rafted: area,
            failing: R::select(intact, whole.failing, R::of(1.0).when(ridging)),
            bonded: whole.bonded.when(intact),
            failure: whole.failure.when(!was_ridging),
            viscous: [
                whole.viscous[0].when(intact),
                whole.viscous[1].when(intact),
                whole.viscous[2].when(intact),
            ],
            stored: R::select(intact, whole.stored, energy(force[0].norm(force[1]), k_t)),
            friction: whole.friction.when(!was_ridging),
            damping: whole.damping.when(intact),
            ridging: whole.ridging.when(intact) + crushed + lost,
            fracture: whole.fracture.when(!was_ridging),
        }
    }

    fn stiffness(&self, disk: Disk) -> f64 {
        self.shear_modulus * disk.thickness
    }
}
