//! Strength as P* hⁿ exp(−C (1 − A)), with h the volume per area of sea, in m.

use super::solve::solve;
use super::{Estimate, Fit};

/// Hibler's values, at which n and C are held when the states do not differ enough to fix them.
const USUAL_EXPONENT: f64 = 1.0;
const USUAL_CSTAR: f64 = 20.0;

/// How much they must differ: in the logarithm of the volume, and in concentration.
const LEAST_SPREAD: [f64; 2] = [0.2, 0.01];

/// The strength of ice in one state.
#[derive(Clone, Copy, Debug)]
pub struct Strength {
    pub concentration: f64,
    /// In m.
    pub volume: f64,
    /// In N/m.
    pub value: f64,
    pub error: f64,
}

/// The strength for P*, n and C at a concentration and a volume, in N/m.
pub fn strength_at([pstar, exponent, cstar]: [f64; 3], [concentration, volume]: [f64; 2]) -> f64 {
    pstar * volume.powf(exponent) * (-cstar * (1.0 - concentration)).exp()
}

/// Fits P*, C and, if it is to be free, n. None if no state has any strength.
///
/// A misfit is a share of the strength that the densest state would have at the same volume. Thin
/// ice then counts as much as thick, and ice too loose to bear anything does not rule the fit.
pub fn strength_law(states: &[Strength], frees_exponent: bool) -> Option<Fit> {
    let spread = |of: fn(&Strength) -> f64| {
        states.iter().map(of).fold(f64::MIN, f64::max)
            - states.iter().map(of).fold(f64::MAX, f64::min)
    };
    let scale = states.iter().map(|state| state.value / state.volume).fold(0.0, f64::max);
    if scale <= 0.0 {
        return None;
    }
    let densest = states.iter().map(|state| state.concentration).fold(0.0, f64::max);
    let frees_cstar = spread(|state| state.concentration) >= LEAST_SPREAD[1];
    let has_room = states.len() > 1 + usize::from(frees_cstar);
    let frees_exponent =
        frees_exponent && has_room && spread(|state| state.volume.ln()) >= LEAST_SPREAD[0];

    // The first parameter is the logarithm of P* over that which the first guess needs.
    let law = |[level, exponent, cstar]: [f64; 3]| {
        [scale * (level + USUAL_CSTAR * (1.0 - densest)).exp(), exponent, cstar]
    };
    let pass = |guess: [f64; 3]| {
        let unit = |state: &Strength| strength_at(law(guess), [densest, state.volume]);
        let misfits = |parameters: [f64; 3]| {
            let misfit = |state: &Strength| {
                let fitted = strength_at(law(parameters), [state.concentration, state.volume]);
                (fitted - state.value) / unit(state)
            };
            states.iter().map(misfit).collect()
        };
        let squares: f64 = states.iter().map(|state| (state.error / unit(state)).powi(2)).sum();
        let noise = (squares / states.len() as f64).sqrt();
        solve(misfits, guess, [true, frees_exponent, frees_cstar], Some(noise))
    };
    let best = pass(pass(pass([0.0, USUAL_EXPONENT, USUAL_CSTAR]).values).values);
    let [pstar, exponent, cstar] = law(best.values);
    let estimates = vec![
        Estimate::positive("pstar", pstar, pstar * best.errors[0]),
        match frees_exponent {
            true => Estimate::free("exponent", exponent, best.errors[1], 0.5),
            false => Estimate::held("exponent", exponent),
        },
        match frees_cstar {
            true => Estimate::positive("cstar", cstar, best.errors[2]),
            false => Estimate::held("cstar", cstar),
        },
    ];
    Some(Fit { estimates, residual: best.residual })
}
