//! Friction, the shear stress over the pressure, against the inertial number I.
//!
//! Each law takes pairs of I and friction, and gives a residual in friction.

use super::solve::solve;
use super::{Estimate, Fit};

/// The largest I must be this many times the smallest.
const LEAST_RANGE: f64 = 2.0;

/// The largest I, if there are more pairs than parameters and their range is wide enough.
fn scale(pairs: &[[f64; 2]], parameters: usize) -> Option<f64> {
    let numbers = || pairs.iter().map(|pair| pair[0]);
    let (least, most) = (numbers().reduce(f64::min)?, numbers().reduce(f64::max)?);
    (pairs.len() > parameters && most >= LEAST_RANGE * least).then_some(most)
}

/// Fits μ₀ + b I.
pub fn linear_friction(pairs: &[[f64; 2]]) -> Option<Fit> {
    let scale = scale(pairs, 2)?;
    let misfits = |[rest, rise]: [f64; 2]| {
        pairs.iter().map(|[number, friction]| rest + rise * number / scale - friction).collect()
    };
    let best = solve(misfits, [0.3, 0.1], [true; 2], None);
    let [slope, error] = [best.values[1], best.errors[1]].map(|x| x / scale);
    let estimates = vec![
        Estimate::positive("static", best.values[0], best.errors[0]),
        Estimate::free("slope", slope, error, 0.5 * slope.abs()),
    ];
    Some(Fit { estimates, residual: best.residual })
}

/// μ₀ + (μ∞ − μ₀) / (1 + I₀/I).
pub fn friction_at([rest, limit, middle]: [f64; 3], number: f64) -> f64 {
    rest + (limit - rest) * number / (number + middle)
}

/// Fits [`friction_at`].
pub fn saturating_friction(pairs: &[[f64; 2]]) -> Option<Fit> {
    let scale = scale(pairs, 3)?;
    let law = |[rest, limit, level]: [f64; 3]| [rest, limit, scale * level.exp()];
    let misfits = |parameters: [f64; 3]| {
        pairs.iter().map(|pair| friction_at(law(parameters), pair[0]) - pair[1]).collect()
    };
    let best = solve(misfits, [0.3, 0.6, -1.0], [true; 3], None);
    let [rest, limit, middle] = law(best.values);
    let middle = Estimate::positive("inertial_number", middle, middle * best.errors[2]);
    // Without the bend, nothing is known of where the friction levels off.
    let limit_error = middle.known().map_or(f64::INFINITY, |_| best.errors[1]);
    let estimates = vec![
        Estimate::positive("static", rest, best.errors[0]),
        Estimate::positive("limit", limit, limit_error),
        middle,
    ];
    Some(Fit { estimates, residual: best.residual })
}
