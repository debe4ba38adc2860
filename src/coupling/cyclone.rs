//! The wind, current and ice of the benchmark of Mehlmann et al. (2021).

use crate::config::Input;

/// The side of the box, in m.
const SIDE: f64 = 512e3;

/// The storm starts in the middle, and moves along each axis at this speed, in m/s.
const STORM_SPEED: f64 = 51.2e3 / 86_400.0;

/// The angle between the wind and the line to the storm's centre, in degrees.
const INFLOW_ANGLE: f64 = 72.0;

pub fn gives(input: Input) -> bool {
    matches!(input, Input::Wind | Input::Current | Input::Thickness)
}

/// One of the inputs that it [`gives`], in SI units.
pub fn value(input: Input, [x, y]: [f64; 2], time: f64) -> [f64; 2] {
    match input {
        Input::Wind => {
            let centre = 0.5 * SIDE + STORM_SPEED * time;
            let (x, y) = (x - centre, y - centre);
            let strength = 30e-5 * (-(x * x + y * y).sqrt() / 1e5).exp();
            let (sine, cosine) = INFLOW_ANGLE.to_radians().sin_cos();
            [-strength * (x * cosine + y * sine), -strength * (y * cosine - x * sine)]
        }
        Input::Current => [0.01 * (2.0 * y / SIDE - 1.0), 0.01 * (1.0 - 2.0 * x / SIDE)],
        _ => [0.3 + 0.005 * ((6e-5 * x).sin() + (3e-5 * y).sin()), 0.0],
    }
}
