//! The Hertzian contact between disks (Herman, section 4).

use std::f64::consts::PI;

use super::law::Restraint;
use super::real::polynomial;
use super::spring::{TINY, energy, slip};
use super::touch::{Contact, press};
use super::{Disk, Memory, Pair, Real, Response, Stiffness};

const TANGENTIAL_FORCE: usize = 0;
const TANGENTIAL_STIFFNESS: usize = 1;

/// The limit of [`shape`] at deep overlap, which also bounds the slope of x f(x).
const DEEP: f64 = 0.9117;

/// Herman's f(x), where x = δ r* / 2h².
#[inline(always)]
pub fn shape<R: Real>(x: R) -> R {
    polynomial(&[0.003324, 0.2722, DEEP], x) / polynomial(&[0.03159, 1.524, 1.0], x)
}

/// The two forms of the dashpots: the normal coefficient, then the tangential.
#[derive(Clone, Copy, Debug)]
pub enum Viscosity {
    /// γ = coefficient · √(k_n m*).
    Material([f64; 2]),
    /// γ = coefficient · h f m*, the coefficients in 1/(m s).
    Given([f64; 2]),
}

/// k = modulus · h f(x), normal and tangential.
#[derive(Clone, Copy, Debug)]
pub struct Hertz {
    /// In Pa: normal, then tangential.
    pub modulus: [f64; 2],
    pub viscosity: Viscosity,
    pub friction: f64,
}

impl Hertz {
    /// The law for two grains with these Young's moduli and Poisson's ratios.
    pub fn from_materials(
        young: [f64; 2],
        poisson: [f64; 2],
        restitution: f64,
        friction: f64,
    ) -> Self {
        let effective = |factor: fn(f64) -> f64| {
            1.0 / (factor(poisson[0]) / young[0] + factor(poisson[1]) / young[1])
        };
        let e = effective(|nu| 1.0 - nu * nu);
        let g = effective(|nu| 2.0 * (2.0 - nu) * (1.0 + nu));
        let beta = restitution.ln() / restitution.ln().hypot(PI);
        let normal = -beta * 5f64.sqrt();
        Self {
            modulus: [PI * e, 6.0 * PI * g],
            viscosity: Viscosity::Material([normal, 2.0 * normal * (g / e).sqrt()]),
            friction,
        }
    }

    /// Normal and tangential damping coefficients, in N s/m, where `height` is h f.
    #[inline(always)]
    fn dashpots<R: Real>(&self, height: R, reduced_mass: R) -> [R; 2] {
        let (scale, [normal, tangential]) = match self.viscosity {
            Viscosity::Material(of) => ((height * reduced_mass * self.modulus[0]).sqrt(), of),
            Viscosity::Given(of) => (height * reduced_mass, of),
        };
        [scale * normal, scale * tangential]
    }

    /// The work of the elastic force up to this overlap, in J, by Gauss's rule in √δ.
    #[inline(always)]
    fn normal_energy<R: Real>(&self, overlap: R, x: R, thickness: R, cap: Option<R>) -> R {
        const NODES: [(f64, f64); 3] = [
            (0.238_619_186_083_197, 0.467_913_934_572_691),
            (0.661_209_386_466_265, 0.360_761_573_048_139),
            (0.932_469_514_203_152, 0.171_324_492_379_170),
        ];
        let mut work = R::zero();
        for (node, weight) in NODES {
            for root in [0.5 - 0.5 * node, 0.5 + 0.5 * node] {
                let share = root * root;
                let mut force = thickness * shape(x * share) * overlap * (share * self.modulus[0]);
                if let Some(cap) = cap {
                    force = force.min(cap);
                }
                work = work + force * (weight * root);
            }
        }
        work * overlap
    }
}

impl Contact for Hertz {
    const SLOTS: usize = 2;

    #[inline(always)]
    fn respond<R: Real>(
        &self,
        pair: &Pair<R>,
        cap: Option<R>,
        memory: &mut impl Memory<R>,
    ) -> Response<R> {
        let h = pair.thinner();
        let overlap = pair.overlap.max(R::zero());
        let x = overlap * pair.mean_radius() / (h * h * 4.0);
        let height = h * shape(x);
        let (k_n, k_t) = (height * self.modulus[0], height * self.modulus[1]);
        let [gamma_n, gamma_t] = self.dashpots(height, pair.reduced_mass());
        let mut response = press(pair, k_n, Some(gamma_n * pair.closing), cap);

        // The force is kept as the contact stiffens and scaled down as it softens. Either other
        // choice would make energy from the normal load alone.
        let before = memory.get(TANGENTIAL_FORCE);
        let k_before = memory.get(TANGENTIAL_STIFFNESS) + TINY;
        let kept = before * (k_t / k_before).min(R::of(1.0));
        let limit = response.normal * self.friction;
        let (spring, lost) = slip(kept, k_t, pair.sliding * pair.elapsed, limit);
        memory.set(TANGENTIAL_FORCE, spring);
        memory.set(TANGENTIAL_STIFFNESS, k_t.when(overlap.positive()));

        response.tangential = (spring + gamma_t * pair.sliding).within(limit);
        response.friction = lost + energy(before, k_before) - energy(kept, k_t);
        response.viscous[1] = response.tangential - spring;
        response.damping = response.damping + response.viscous[1] * pair.sliding * pair.elapsed;
        response.stored = self.normal_energy(overlap, x, h, cap) + energy(spring, k_t);
        response
    }

    fn stiffness(&self, disk: Disk) -> Stiffness {
        let height = DEEP * disk.thickness;
        let dashpot = self.dashpots(height, 0.5 * disk.mass);
        let restraint = |sense: usize| Restraint {
            spring: height * self.modulus[sense],
            dashpot: dashpot[sense],
        };
        Stiffness { normal: restraint(0), tangential: restraint(1), ..Stiffness::default() }
    }
}
