//! Yield curves in the plane of pressure p and shear stress q.
//!
//! Each runs from p = −kP to p = P, with strength P and tension k, and has one more parameter.

use std::f64::consts::PI;

use super::solve::solve;
use super::{Estimate, Fit};

/// A tension with a larger error is held at zero.
const TENSION_TOLERANCE: f64 = 0.1;

/// So it is unless some pressure is below this share of the largest.
const NEAR_TENSILE_END: f64 = 0.25;

/// The nearest point of a curve is first sought among this many pieces.
const PIECES: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// q = √((p + kP)(P − p)) / e.
    Ellipse,
    /// q = μ (p + kP), cut off at p = P.
    MohrCoulomb,
    /// q = w (p + kP) √(1 − p/P).
    Teardrop,
    /// q = w (p + kP) (1 − p/P).
    Lens,
}

impl Shape {
    pub const ALL: [Self; 4] = [Self::Ellipse, Self::MohrCoulomb, Self::Teardrop, Self::Lens];

    pub fn name(self) -> &'static str {
        ["ellipse", "mohr_coulomb", "teardrop", "lens"][self as usize]
    }

    /// The point at a share of the way from the tensile end, for strength, form and tension.
    pub fn at(self, [strength, form, tension]: [f64; 3], along: f64) -> [f64; 2] {
        let span = 1.0 + tension;
        let rise = 0.5 - 0.5 * (PI * along).cos();
        let (behind, ahead) = (span * rise, span * (1.0 - rise));
        let [from_end, height] = match self {
            Self::Ellipse => [behind, (behind * ahead).sqrt() / form],
            Self::MohrCoulomb => {
                [span * (2.0 * along).min(1.0), form * span * 2.0 * along.min(1.0 - along)]
            }
            Self::Teardrop => [behind, form * behind * ahead.sqrt()],
            Self::Lens => [behind, form * behind * ahead],
        };
        [strength * (from_end - tension), strength * height]
    }

    /// How far along the curve a stress is nearest, and its distance, positive outside.
    fn nearest(self, parameters: [f64; 3], [p, q]: [f64; 2]) -> (f64, f64) {
        let gap = |along: f64| {
            let [x, y] = self.at(parameters, along);
            (p - x).powi(2) + (q.abs() - y).powi(2)
        };
        let piece = f64::from(PIECES).recip();
        let coarse = (0..=PIECES).map(|k| f64::from(k) * piece).map(|along| (along, gap(along)));
        let (rough, _) = coarse.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let (mut low, mut high) = ((rough - piece).max(0.0), (rough + piece).min(1.0));
        for _ in 0..36 {
            let (middle, apart) = (0.5 * (low + high), 0.02 * (high - low));
            if gap(middle - apart) < gap(middle + apart) {
                high = middle + apart;
            } else {
                low = middle - apart;
            }
        }
        let ([x, y], [strength, _, tension]) = (self.at(parameters, low), parameters);
        let outwards = (p - x) * (x - 0.5 * strength * (1.0 - tension)) + (q.abs() - y) * y;
        (low, gap(low).sqrt().copysign(outwards))
    }

    /// The direction of strain rate that is normal to the curve nearest a stress, in degrees.
    pub fn normal(self, parameters: [f64; 3], stress: [f64; 2]) -> f64 {
        let (along, _) = self.nearest(parameters, stress);
        let [a, b] = [-1e-4, 1e-4].map(|by| self.at(parameters, (along + by).clamp(0.0, 1.0)));
        (b[0] - a[0]).atan2(b[1] - a[1]).to_degrees()
    }

    /// Fits strength, form and tension by the distances of stresses from the curve, which the
    /// residual gives as a share of the strength. None with under three stresses, or no pressure.
    ///
    /// The tension is held at zero unless it is allowed, comes out positive and is fixed.
    pub fn fit(self, stresses: &[[f64; 2]], allows_tension: bool) -> Option<Fit> {
        let scale = stresses.iter().map(|stress| stress[0]).fold(0.0, f64::max);
        if stresses.len() < 3 || scale <= 0.0 {
            return None;
        }
        let scaled: Vec<_> = stresses.iter().map(|stress| stress.map(|x| x / scale)).collect();
        let misfits = |parameters: [f64; 3]| {
            if parameters[0] <= 0.0 || parameters[1] <= 0.0 || parameters[2] <= -0.9 {
                return vec![f64::NAN; scaled.len()];
            }
            scaled.iter().map(|&stress| self.nearest(parameters, stress).1).collect()
        };
        let height = scaled.iter().map(|stress| stress[1].abs()).fold(1e-3, f64::max);
        let (name, form) = match self {
            Self::Ellipse => ("aspect_ratio", 0.5 / height),
            Self::MohrCoulomb => ("friction", 1.5 * height),
            Self::Teardrop => ("width", height / 0.385),
            Self::Lens => ("width", height / 0.25),
        };
        let plain = solve(misfits, [1.0, form, 0.0], [true, true, false], None);
        let pull = scaled.iter().map(|stress| -stress[0]).fold(0.0, f64::max);
        let may_pull = allows_tension && scaled.iter().any(|stress| stress[0] < NEAR_TENSILE_END);
        let tense = may_pull.then(|| solve(misfits, [1.0, form, pull], [true; 3], None));
        let tense = tense.filter(|tense| {
            let is_fixed = tense.errors[2] <= TENSION_TOLERANCE;
            is_fixed && tense.values[2] > 1e-4 && tense.residual < plain.residual
        });
        let tension = tense.as_ref().map_or(Estimate::held("tension", 0.0), |tense| {
            Estimate::free("tension", tense.values[2], tense.errors[2], 0.5 + tense.values[2])
        });
        let best = tense.unwrap_or(plain);
        let estimates = vec![
            Estimate::positive("strength", scale * best.values[0], scale * best.errors[0]),
            Estimate::positive(name, best.values[1], best.errors[1]),
            tension,
        ];
        Some(Fit { estimates, residual: best.residual / best.values[0] })
    }
}

/// Fits the aspect ratio of the plastic potential that, on a given ellipse, takes each direction
/// of strain rate, in degrees, nearest to its stress. The residual is a share of the strength.
pub fn flow_aspect([strength, aspect, tension]: [f64; 3], points: &[(f64, [f64; 2])]) -> Fit {
    let misfits = |[potential]: [f64; 1]| {
        let misfit = |&(direction, [p, q]): &(f64, [f64; 2])| {
            let (shear, divergence) = direction.to_radians().sin_cos();
            let shear = shear * aspect / (potential * potential);
            let radius = 0.5 * (1.0 + tension) / divergence.hypot(shear);
            let across = 0.5 * (1.0 - tension) - radius * divergence - p / strength;
            across.hypot(radius * shear / aspect - q / strength)
        };
        points.iter().map(|point| if potential > 0.0 { misfit(point) } else { f64::NAN }).collect()
    };
    let best = solve(misfits, [aspect], [true], None);
    let estimate = Estimate::positive("flow_aspect_ratio", best.values[0], best.errors[0]);
    Fit { estimates: vec![estimate], residual: best.residual }
}
