//! Springs that slip, and the dashpot that gives a chosen restitution.

use super::{Pair, Real};

/// Keeps divisions finite where a force or a stiffness vanishes.
pub const TINY: f64 = 1e-150;

/// The elastic energy of a spring under this force, in J.
#[inline(always)]
pub fn energy<R: Real>(force: R, stiffness: R) -> R {
    force * force / (stiffness * 2.0)
}

/// Stretches a spring that slips at `limit`. Returns its new force and the energy lost.
#[inline(always)]
pub fn slip<R: Real>(force: R, stiffness: R, stretch: R, limit: R) -> (R, R) {
    let trial = force + stiffness * stretch;
    let held = trial.within(limit);
    (held, (force + held) * (trial - held) / (stiffness * 2.0))
}

/// As [`slip`], for a spring with two components and a limit on their length.
#[inline(always)]
pub fn slip_in_plane<R: Real>(
    force: [R; 2],
    stiffness: R,
    stretch: [R; 2],
    limit: R,
) -> ([R; 2], R) {
    let trial = [force[0] + stiffness * stretch[0], force[1] + stiffness * stretch[1]];
    let size = trial[0].norm(trial[1]);
    let share = R::select(size.above(limit), limit / (size + TINY), R::of(1.0));
    let held = [trial[0] * share, trial[1] * share];
    let work =
        (force[0] + held[0]) * (trial[0] - held[0]) + (force[1] + held[1]) * (trial[1] - held[1]);
    (held, work / (stiffness * 2.0))
}

/// A linear dashpot beside a contact spring, as a share of critical damping.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dashpot {
    ratio: f64,
}

impl Dashpot {
    /// The dashpot with which a contact that cannot pull gives this restitution.
    pub fn with_restitution(restitution: f64) -> Self {
        if restitution >= 1.0 {
            return Self { ratio: 0.0 };
        }
        let (mut low, mut high) = (0.0, 1e3);
        for _ in 0..70 {
            let middle = 0.5 * (low + high);
            if rebound(middle) > restitution { low = middle } else { high = middle }
        }
        Self { ratio: high }
    }

    #[inline(always)]
    pub fn is_on(self) -> bool {
        self.ratio > 0.0
    }

    /// The damping coefficient between two grains of this mass, in N s/m.
    pub fn between_equals(self, stiffness: f64, mass: f64) -> f64 {
        2.0 * self.ratio * (0.5 * stiffness * mass).sqrt()
    }

    /// The force that resists closing, in N.
    ///
    /// The speed is half a step old. The coefficient allows for that, which keeps the restitution
    /// true at long steps.
    #[inline(always)]
    pub fn force<R: Real>(self, pair: &Pair<R>, stiffness: R) -> R {
        let exact = (stiffness * pair.reduced_mass()).sqrt() * (2.0 * self.ratio);
        let lag = stiffness * (self.ratio * self.ratio * pair.step);
        (exact - lag).max(R::zero()) * closing_in_touch(pair)
    }
}

/// The speed that a dashpot resists. In the step where the grains meet, only the distance travelled
/// in contact counts.
#[inline(always)]
fn closing_in_touch<R: Real>(pair: &Pair<R>) -> R {
    pair.closing.min(pair.overlap.abs() * (1.0 / (pair.step + TINY)))
}

/// Restitution of a spring and dashpot that let go when their force falls to zero.
fn rebound(ratio: f64) -> f64 {
    let angle_over_sine = if ratio < 1.0 {
        ratio.acos() / (1.0 - ratio * ratio).sqrt()
    } else {
        ratio.acosh().max(TINY) / (ratio * ratio - 1.0).sqrt().max(TINY)
    };
    (-2.0 * ratio * angle_over_sine).exp()
}
