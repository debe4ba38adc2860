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
const RISE: usize = 5;
const MODES: usize = 6;
/// After the strains: the width of ice that a bond between grains which heave bends for, in m.
const WIDTH: usize = 6;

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
    /// Whether they heave too. Out of the plane it is then a strip of a plate.
    pub heaves: bool,
    /// Whether it may have been made across more than the gap, as within an outline.
    pub spans: bool,
}

impl Beam {
    /// The slot after the strains, with the length that a bond has beyond that at which it could have
    /// formed: from its span, and from relaxing.
    #[inline(always)]
    fn creep_slot(&self) -> usize {
        match (self.heaves, self.tilts) {
            (true, _) => WIDTH + 1,
            (_, true) => RISE,
            _ => BEND,
        }
    }

    #[inline(always)]
    fn creeps(&self) -> bool {
        self.relaxation_rate > 0.0 || self.spans
    }

    /// Stiffness in bend, twist and rise of a strip of a plate. Twist is as stiff as bend, which makes
    /// any even lattice of strips bend alike in all directions. A rise both shears a strip and bends it
    /// into an S; without that a lattice would lock.
    #[inline(always)]
    fn strip<R: Real>(&self, normal: R, [length, width, thickness]: [R; 3]) -> [R; 3] {
        let stretch = normal * width * thickness;
        let bend = stretch * thickness * thickness * (1.0 / 12.0);
        let slenderness = length / thickness;
        [bend, bend, stretch / (slenderness * slenderness + R::of(self.stiffness_ratio))]
    }

    /// Stiffness in stretch, shear, turn, bend and twist (Eq. 13-17); `normal` is k_n in Pa/m.
    #[inline(always)]
    fn section<R: Real>(&self, normal: R, half_width: R, thickness: R) -> [R; MODES] {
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
            R::zero(),
        ]
    }

    /// Whether the tensile, the compressive and the shear strength are exceeded (Eq. 19-22).
    ///
    /// Out-of-plane bending takes the whole thickness as its lever, as the paper does. With heave
    /// it takes half, and the principal curvature. The first three are stresses for each metre: k_n
    /// in the plane and out of it, and that of a rise.
    #[inline(always)]
    fn overloads<R: Real>(
        &self,
        [normal, across, sheared]: [R; 3],
        half_width: R,
        thickness: R,
        strain: [R; MODES],
    ) -> [R::Mask; 3] {
        let (mut flexure, mut shear) = (strain[TURN].abs() * half_width, strain[SHEAR].abs());
        if self.heaves {
            let (half, ratio) = (strain[BEND].abs() * 0.5, across / normal);
            flexure = flexure + (half + half.norm(strain[TWIST])) * thickness * ratio * 0.5;
            shear = shear.norm(strain[RISE] * sheared * self.stiffness_ratio / normal);
        } else if self.tilts {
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
        self.creep_slot() + usize::from(self.creeps())
    }

    #[inline(always)]
    fn level(self) -> Self {
        assert!(!self.tilts && !self.heaves);
        Self { tilts: false, heaves: false, ..self }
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
        let (mut stiffness, mut across) = (self.section(normal, half_width, thickness), normal);

        let mut length = memory.get(LENGTH);
        let rate =
            [pair.closing, pair.sliding, pair.turning, pair.bending, pair.twisting, pair.rising];
        let mut strain = [R::zero(); MODES];
        strain[SHEAR] = memory.get(SHEAR) + rate[SHEAR] * pair.elapsed;
        strain[TURN] = memory.get(TURN) + rate[TURN] * pair.elapsed;
        if self.tilts {
            strain[BEND] = memory.get(BEND) + rate[BEND] * pair.elapsed;
            strain[TWIST] = memory.get(TWIST) + rate[TWIST] * pair.elapsed;
        }
        let (mut width, mut sheared) = (R::zero(), R::zero());
        if self.heaves {
            strain[RISE] = memory.get(RISE) + rate[RISE] * pair.elapsed;
            let slack = R::select(length.positive(), length, pair.distance);
            // It keeps its first width, however many bonds break beside it.
            width = memory.get(WIDTH);
            width = R::select(width.positive(), width, pair.section * self.radius_factor / slack);
            across = R::of(self.young_modulus / self.length_factor) / slack;
            [stiffness[BEND], stiffness[TWIST], stiffness[RISE]] =
                self.strip(across, [slack, width, thickness]);
            sheared = stiffness[RISE] / (width * thickness);
        }
        strain[LENGTH] = length - pair.distance;
        let kept = 1.0 / (1.0 + self.relaxation_rate * pair.elapsed);
        let existed = length.positive();
        let mut creep = if self.creeps() { memory.get(self.creep_slot()) } else { R::zero() };
        if self.relaxation_rate > 0.0 {
            for mode in &mut strain {
                *mode = *mode * kept;
            }
            let relaxed = pair.distance + strain[LENGTH];
            (creep, length) = (creep + (relaxed - length), relaxed);
        }

        let [tension, crushed, sheared] =
            self.overloads([normal, across, sheared], half_width, thickness, strain);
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
        if self.creeps() {
            memory.set(self.creep_slot(), creep.when(holds));
        }
        if self.heaves {
            memory.set(RISE, strain[RISE].when(holds));
            memory.set(WIDTH, width.when(holds));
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
            for i in 0..MODES {
                lagged[i] = strain[i] + lag * rate[i];
            }
        }
        let mut force = [R::zero(); MODES];
        let mut viscous = [R::zero(); MODES];
        let (mut stored, mut power, mut unspent) = (R::zero(), R::zero(), R::zero());
        for i in 0..MODES {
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
            lift: force[RISE],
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

    fn span(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) {
        debug_assert!(self.spans);
        (memory[LENGTH], memory[self.creep_slot()]) =
            (pair.distance, Real::max(-pair.overlap - self.gap, 0.0));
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
        let mut tilting = k[BEND].max(k[TWIST]);
        if self.heaves {
            // Grains that tilt alike, and heave against each other, shear every bond.
            let [bend, _, rise] = self
                .strip(normal, [disk.radius, 2.0 * disk.radius * self.radius_factor, thickness]);
            tilting = bend + 0.75 * rise * disk.radius * disk.radius;
        }
        Stiffness {
            normal: damped(k[LENGTH]),
            tangential: damped(k[SHEAR]),
            turning: damped(k[TURN]),
            tilting: damped(tilting),
        }
    }
}
