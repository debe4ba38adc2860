//! Woo's ice contact: elastic in four senses, each of which may be bonded.

use std::f64::consts::{FRAC_1_PI, PI};

use super::law::{Failure, MOST_SLOTS, Restraint};
use super::spring::{Dashpot, energy, slip, slip_in_plane};
use super::touch::{Contact, press};
use super::{Disk, Memory, Pair, Real, Response, Stiffness};

/// Zero for no contact, or one of the three stages below.
const STAGE: usize = 0;
const REST_OVERLAP: usize = 1;
const SHEAR_FORCE: usize = 2;
const TWIST_MOMENT: usize = 3;
const ROLL_MOMENT: usize = 4;
const BEND_MOMENT: usize = 5;
/// The sum of the grains' lengths when the contact formed.
pub const SPAN: usize = 6;

const INITIAL: f64 = 1.0;
const LATER: f64 = 2.0;
const BROKEN: f64 = 3.0;

/// Stands for no limit, in N or N m.
const UNLIMITED: f64 = 1e100;

/// How one sense of a contact behaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hold {
    /// Not bonded: it slips at the friction limit and cannot pull.
    Free,
    /// Bonded, and elastic under any load.
    Bonded,
    /// Bonded; at its strength the contact breaks, in all four senses.
    Fragile,
    /// Bonded; at its strength it slips.
    Plastic,
}

/// The senses, as indices.
const NORMAL: usize = 0;
const SHEAR: usize = 1;
const TWIST: usize = 2;
const ROLL: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct FourSense {
    /// Of each grain, in Pa.
    pub young_modulus: [f64; 2],
    /// Whether the contact area is Woo's π r² for spheres, not the disks' 2 r h.
    pub spheres: bool,
    /// k_t / k_n.
    pub shear_ratio: f64,
    /// α_w and α_r.
    pub alpha: [f64; 2],
    /// ε_bn.
    pub breaking_strain: f64,
    /// β_t, β_w and β_r.
    pub beta: [f64; 3],
    /// tan φ.
    pub friction: f64,
    /// μ.
    pub rolling_friction: f64,
    pub dashpot: Dashpot,
    /// Normal, shear, twisting and rolling, for contacts present at the start.
    pub initial: [Hold; 4],
    /// Likewise for contacts made later.
    pub later: [Hold; 4],
    /// Grains closer than this at the start are in contact, in m.
    pub gap: f64,
}

/// Which lanes hold a contact that is in each of the two unbroken stages.
struct Stages<R: Real> {
    initial: R::Mask,
    later: R::Mask,
}

impl FourSense {
    #[inline(always)]
    fn area<R: Real>(&self, radius: R, thickness: R) -> R {
        if self.spheres { radius * radius * PI } else { radius * thickness * 2.0 }
    }

    /// The lanes in which `sense` is held in this way.
    #[inline(always)]
    fn is<R: Real>(&self, stages: &Stages<R>, sense: usize, hold: Hold) -> R::Mask {
        let initial = R::of(f64::from(self.initial[sense] == hold)).positive();
        let later = R::of(f64::from(self.later[sense] == hold)).positive();
        (stages.initial & initial) | (stages.later & later)
    }

    #[inline(always)]
    fn is_bonded<R: Real>(&self, stages: &Stages<R>, sense: usize) -> R::Mask {
        (stages.initial | stages.later) & !self.is(stages, sense, Hold::Free)
    }

    /// The lanes in which any sense is bonded.
    #[inline(always)]
    fn has_bond<R: Real>(&self, stages: &Stages<R>) -> R::Mask {
        let mut bonded = self.is_bonded(stages, NORMAL);
        for sense in [SHEAR, TWIST, ROLL] {
            bonded = bonded | self.is_bonded(stages, sense);
        }
        bonded
    }

    /// The load at which `sense` slips.
    #[inline(always)]
    fn limit<R: Real>(&self, stages: &Stages<R>, sense: usize, strength: R, free: R) -> R {
        let bonded = R::select(self.is(stages, sense, Hold::Plastic), strength, R::of(UNLIMITED));
        R::select(self.is_bonded(stages, sense), bonded, free)
    }
}

impl Contact for FourSense {
    const SLOTS: usize = 7;
    const BINDS: bool = true;

    #[inline(always)]
    fn respond<R: Real>(
        &self,
        pair: &Pair<R>,
        cap: Option<R>,
        memory: &mut impl Memory<R>,
    ) -> Response<R> {
        let area = self.area(pair.smaller(), pair.thinner());
        let compliance = pair.length[0] * self.young_modulus[0].recip()
            + pair.length[1] * self.young_modulus[1].recip();
        let k_n = area / compliance;
        let k_t = k_n * self.shear_ratio;
        let (k_w, k_r) = (k_t * area * self.alpha[0], k_n * area * self.alpha[1]);
        let cohesion = k_n * (pair.length[0] + pair.length[1]) * self.breaking_strain;
        let lever = area.sqrt();
        let strength = [
            cohesion,
            cohesion * self.beta[0],
            cohesion * lever * (self.beta[0] * self.beta[1]),
            cohesion * lever * self.beta[2],
        ];

        let fresh = pair.overlap.positive() & !memory.get(STAGE).positive();
        let stage = R::select(fresh, R::of(LATER), memory.get(STAGE));
        let rest = R::select(fresh, pair.overlap, memory.get(REST_OVERLAP));
        let mut stages = Stages::<R> {
            initial: stage.positive() & R::of(LATER).above(stage),
            later: stage.above(R::of(INITIAL)) & R::of(BROKEN).above(stage),
        };

        let shear = (memory.get(SHEAR_FORCE), pair.sliding * pair.elapsed);
        let twist = (memory.get(TWIST_MOMENT), pair.twisting * pair.elapsed);
        let roll = [memory.get(ROLL_MOMENT), memory.get(BEND_MOMENT)];
        let rolled = [pair.turning * pair.elapsed, pair.bending * pair.elapsed];
        let load = [
            (k_n * (rest - pair.overlap)).max(R::zero()),
            (shear.0 + k_t * shear.1).abs(),
            (twist.0 + k_w * twist.1).abs(),
            (roll[0] + k_r * rolled[0]).norm(roll[1] + k_r * rolled[1]),
        ];
        let mut failure = R::zero();
        let modes = [Failure::Tension, Failure::Shear, Failure::Twisting, Failure::Rolling];
        for sense in [ROLL, TWIST, SHEAR, NORMAL] {
            let fails = self.is(&stages, sense, Hold::Fragile) & load[sense].above(strength[sense]);
            failure = R::select(fails, modes[sense].code(), failure);
        }
        let span = memory.get(SPAN);
        let span = R::select(span.positive(), span, pair.length[0] + pair.length[1]);
        let parted = self.has_bond(&stages) & pair.has_parted(span);
        failure = R::select(parted, Failure::Parting.code(), failure);
        let broke = failure.positive();
        let holds = self.is_bonded(&stages, NORMAL);
        let apart = rest.above(pair.overlap) & !pair.overlap.positive();
        let alive = stage.positive() & ((holds & !broke) | !apart);
        stages.initial = stages.initial & alive & !broke;
        stages.later = stages.later & alive & !broke;

        let mut pressed = *pair;
        pressed.overlap = (pair.overlap - rest).when(alive);
        let viscous =
            if self.dashpot.is_on() { Some(self.dashpot.force(&pressed, k_n)) } else { None };
        let response = press(&pressed, k_n, viscous, cap);
        let push = response.normal;
        let pull = load[NORMAL].min(self.limit(&stages, NORMAL, strength[NORMAL], R::zero()));
        let yielded = ((load[NORMAL] - pull) / k_n).when(self.is_bonded(&stages, NORMAL));

        let arm = (area * FRAC_1_PI).sqrt();
        let limit = self.limit(&stages, SHEAR, strength[SHEAR], push * self.friction);
        let (shear, shear_loss) = slip(shear.0, k_t, shear.1, limit);
        let limit = self.limit(&stages, TWIST, strength[TWIST], push * arm * self.friction);
        let (twist, twist_loss) = slip(twist.0, k_w, twist.1, limit);
        let limit = self.limit(&stages, ROLL, strength[ROLL], push * arm * self.rolling_friction);
        let (roll, roll_loss) = slip_in_plane(roll, k_r, rolled, limit);

        memory.set(STAGE, R::select(broke, R::of(BROKEN), stage).when(alive));
        memory.set(REST_OVERLAP, (rest - yielded).when(alive));
        memory.set(SPAN, span.when(alive));
        memory.set(SHEAR_FORCE, shear);
        memory.set(TWIST_MOMENT, twist);
        memory.set(ROLL_MOMENT, roll[0]);
        memory.set(BEND_MOMENT, roll[1]);

        let lost = shear_loss + twist_loss + roll_loss;
        // The pull of the step in which the contact breaks never acts.
        let snapped =
            energy(load[NORMAL], k_n) + load[NORMAL] * pair.closing * (0.5 * pair.elapsed);
        Response {
            normal: push - pull,
            tangential: shear,
            moment: roll[0],
            bend: roll[1],
            twist,
            bonded: R::of(1.0).when(self.has_bond(&stages)),
            failure,
            stored: response.stored
                + energy(pull, k_n)
                + energy(shear, k_t)
                + energy(twist, k_w)
                + energy(roll[0].norm(roll[1]), k_r),
            friction: lost.when(!broke) + pull * yielded,
            fracture: (lost + snapped.when(holds)).when(broke),
            ..response
        }
    }

    fn begin(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) {
        if pair.overlap >= -self.gap {
            memory[STAGE] = INITIAL;
            memory[REST_OVERLAP] = pair.overlap;
            memory[SPAN] = pair.length[0] + pair.length[1];
        }
    }

    fn gap(&self) -> f64 {
        self.gap
    }

    fn stiffness(&self, disk: Disk) -> Stiffness {
        let area = self.area(disk.radius, disk.thickness);
        let k_n = area * self.young_modulus[0].max(self.young_modulus[1]) / (2.0 * disk.radius);
        let k_t = k_n * self.shear_ratio;
        let (k_w, k_r) = (k_t * area * self.alpha[0], k_n * area * self.alpha[1]);
        let undamped = |spring: f64| Restraint { spring, dashpot: 0.0 };
        Stiffness {
            normal: Restraint { spring: k_n, dashpot: self.dashpot.between_equals(k_n, disk.mass) },
            tangential: undamped(k_t),
            turning: undamped(k_r),
            tilting: undamped(k_r.max(k_w)),
        }
    }
}
