//! The bond as an elastic beam (Herman, section 5).

use super::law::{Failure, MOST_SLOTS, Restraint};
use super::thickening::Thickening;
use super::{Disk, Forces, Law, Memory, Pair, Real, Response, Stiffness};

/// Distance between the centres at which the bond is slack; zero for no bond.
const LENGTH: usize = 0;
const SHEAR: usize = 1;
const TURN: usize = 2;
const BEND: usize = 3;
const TWIST: usize = 4;

/// A bond and the contact beside it are about equally stiff, so together they reach the force that
/// ridges the ice when the bond bears this share of it.
const SHARE_OF_CAP: f64 = 0.5;

/// A beam whose section follows the grains that it joins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beam {
    /// Grains closer than this are bonded when the ice freezes, in m.
    pub gap: f64,
    /// E_b, in Pa.
    pub young_modulus: f64,
    /// The range that thickness is drawn from, in m; otherwise the thinner grain's.
    pub thickness: Option<[f64; 2]>,
    /// λ_b.
    pub length_factor: f64,
    /// λ_R.
    pub radius_factor: f64,
    /// λ_ns, normal stiffness over shear stiffness.
    pub stiffness_ratio: f64,
    /// In Pa.
    pub tensile_strength: f64,
    pub compressive_strength: f64,
    pub shear_strength: f64,
    /// The ridging law, if the bond is to be crushed where the ice around it would ridge.
    pub crushing: Option<Thickening>,
    /// Viscous damping, as a share of critical for stretching.
    pub damping: f64,
    /// Rate at which stored force decays, in 1/s: Herman's γ_d without its time step.
    pub relaxation_rate: f64,
    /// Whether grains freeze together as soon as they touch.
    pub on_touch: bool,
    /// Whether grains tilt, so that the bond twists and bends out of the plane.
    pub tilts: bool,
}

impl Beam {
    /// The slot after the strains, in which a bond that relaxes sums the growth of its length.
    #[inline(always)]
    fn creep_slot(&self) -> usize {
        if self.tilts { 5 } else { 3 }
    }

    /// Stiffness in stretch, shear, turn, bend and twist (Eq. 13-17); `normal` is k_n in Pa/m.
    #[inline(always)]
    fn section<R: Real>(&self, normal: R, half_width: R, thickness: R) -> [R; 5] {
        let shear = normal * self.stiffness_ratio.recip();
        let area = half_width * thickness * 2.0;
        let inertia_z = area * half_width * half_width * (1.0 / 3.0);
        let inertia_x = area * thickness * thickness * (1.0 / 12.0);
        [
            normal * area,
            shear * area,
            normal * inertia_z,
            normal * inertia_x,
            shear * (inertia_x + inertia_z),
        ]
    }

    /// Whether the tensile, the compressive and the shear strength are exceeded (Eq. 19-22).
    ///
    /// Out-of-plane bending takes the whole thickness as its lever, as the paper does.
    #[inline(always)]
    fn overloads<R: Real>(
        &self,
        normal: R,
        half_width: R,
        thickness: R,
        strain: [R; 5],
    ) -> [R::Mask; 3] {
        let (mut flexure, mut shear) = (strain[TURN].abs() * half_width, strain[SHEAR].abs());
        if self.tilts {
            flexure = flexure + strain[BEND].abs() * thickness;
            shear = shear + strain[TWIST].abs() * half_width;
        }
        let tension = (normal * (flexure - strain[LENGTH])).above(R::of(self.tensile_strength));
        let crushed = (normal * (flexure + strain[LENGTH])).above(R::of(self.compressive_strength));
        let sheared = (normal * shear).above(R::of(self.shear_strength * self.stiffness_ratio));
        [tension, crushed, sheared]
    }
}

impl Forces for Beam {
    const BINDS: bool = true;
    const SHRINKS: bool = false;

    #[inline(always)]
    fn slots(&self) -> usize {
        self.creep_slot() + usize::from(self.relaxation_rate > 0.0)
    }

    #[inline(always)]
    fn respond<R: Real>(&self, pair: &Pair<R>, memory: &mut impl Memory<R>) -> Response<R> {
        let thickness = match self.thickness {
            Some([low, high]) if self.draws() => memory.get(self.slots()) * (high - low) + low,
            Some([only, _]) => R::of(only),
            None => pair.thinner(),
        };
        let half_width = pair.smaller() * self.radius_factor;
        let span = pair.length[0] + pair.length[1];
        let normal = R::of(self.young_modulus / self.length_factor) / span;
        let stiffness = self.section(normal, half_width, thickness);

        let mut length = memory.get(LENGTH);
        let rate = [pair.closing, pair.sliding, pair.turning, pair.bending, pair.twisting];
        let mut strain = [R::zero(); 5];
        strain[SHEAR] = memory.get(SHEAR) + rate[SHEAR] * pair.elapsed;
        strain[TURN] = memory.get(TURN) + rate[TURN] * pair.elapsed;
        if self.tilts {
            strain[BEND] = memory.get(BEND) + rate[BEND] * pair.elapsed;
            strain[TWIST] = memory.get(TWIST) + rate[TWIST] * pair.elapsed;
        }
        strain[LENGTH] = length - pair.distance;
        let kept = 1.0 / (1.0 + self.relaxation_rate * pair.elapsed);
        let (existed, mut creep) = (length.positive(), R::zero());
        if self.relaxation_rate > 0.0 {
            for mode in &mut strain {
                *mode = *mode * kept;
            }
            let relaxed = pair.distance + strain[LENGTH];
            (creep, length) = (memory.get(self.creep_slot()) + (relaxed - length), relaxed);
        }

        let [tension, crushed, sheared] = self.overloads(normal, half_width, thickness, strain);
        let mut most = R::of(f64::INFINITY);
        if let Some(ridging) = self.crushing.filter(|_| pair.elapsed > 0.0) {
            most = ridging.cap(pair) * SHARE_OF_CAP;
        }
        let ridged = (stiffness[LENGTH] * strain[LENGTH]).above(most);
        let parted = pair.has_parted(length - creep - self.gap);
        let fails = (tension | crushed | sheared | ridged | parted) & existed;
        let (mut failure, mut holds) = (R::zero(), existed);
        if R::any(fails) {
            // Of several causes, the last is named.
            failure = R::select(crushed, Failure::Compression.code(), Failure::Shear.code());
            failure = R::select(tension, Failure::Tension.code(), failure);
            failure = R::select(ridged, Failure::Compression.code(), failure);
            failure = R::select(parted, Failure::Parting.code(), failure).when(fails);
            holds = existed & !fails;
        }
        if self.relaxation_rate > 0.0 {
            memory.set(self.creep_slot(), creep.when(holds));
        }
        let frozen =
            if self.on_touch { pair.distance.when(pair.overlap.positive()) } else { R::zero() };
        memory.set(LENGTH, R::select(holds, length, frozen));
        memory.set(SHEAR, strain[SHEAR].when(holds));
        memory.set(TURN, strain[TURN].when(holds));
        if self.tilts {
            memory.set(BEND, strain[BEND].when(holds));
            memory.set(TWIST, strain[TWIST].when(holds));
        }

        // One time constant damps every mode in proportion to its stiffness.
        let mut lagged = strain;
        let mut lag = R::zero();
        if self.damping > 0.0 {
            lag = (pair.reduced_mass() / stiffness[LENGTH]).sqrt() * (2.0 * self.damping);
            for i in 0..5 {
                lagged[i] = strain[i] + lag * rate[i];
            }
        }
        let mut force = [R::zero(); 5];
        let mut viscous = [R::zero(); 5];
        let (mut stored, mut power, mut unspent) = (R::zero(), R::zero(), R::zero());
        for i in 0..5 {
            force[i] = (stiffness[i] * lagged[i]).when(holds);
            stored = stored + stiffness[i] * strain[i] * strain[i] * 0.5;
            viscous[i] = (stiffness[i] * lag * rate[i]).when(holds);
            power = power + viscous[i] * rate[i];
            // The force of the step in which a bond breaks never acts.
            unspent = unspent + stiffness[i] * strain[i] * rate[i] * (0.5 * pair.elapsed);
        }
        Response {
            normal: force[LENGTH],
            tangential: force[SHEAR],
            moment: force[TURN],
            bend: force[BEND],
            twist: force[TWIST],
            bonded: R::of(1.0).when(holds | frozen.positive()),
            failure,
            viscous: [viscous[LENGTH], viscous[SHEAR], viscous[TURN]],
            stored: stored.when(holds),
            damping: (power * pair.elapsed + stored * (1.0 / (kept * kept) - 1.0)).when(existed),
            fracture: (stored - unspent).when(failure.positive()),
            ..Response::none()
        }
    }
}

impl Law for Beam {
    #[inline(always)]
    fn draws(&self) -> bool {
        matches!(self.thickness, Some([low, high]) if low < high)
    }

    fn begin(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) {
        if pair.overlap >= -self.gap {
            memory[LENGTH] = pair.distance;
        }
    }

    fn gap(&self) -> f64 {
        self.gap
    }

    #[inline]
    fn stiffness(&self, disk: Disk) -> Stiffness {
        let thickness = self.thickness.map_or(disk.thickness, |[_, high]| high);
        let normal = self.young_modulus / (self.length_factor * 2.0 * disk.radius);
        let k = self.section(normal, disk.radius * self.radius_factor, thickness);
        let ringing = if self.damping > 0.0 { (0.5 * disk.mass / k[LENGTH]).sqrt() } else { 0.0 };
        let lag = 2.0 * self.damping * ringing;
        let damped = |spring: f64| Restraint { spring, dashpot: spring * lag };
        Stiffness {
            normal: damped(k[LENGTH]),
            tangential: damped(k[SHEAR]),
            turning: damped(k[TURN]),
            tilting: damped(k[BEND].max(k[TWIST])),
        }
    }
}
