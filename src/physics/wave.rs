//! Deep-water waves under a disk (Herman, section 6.3).

use std::f64::consts::{FRAC_1_PI, PI, TAU};

use super::real::polynomial;
use super::{Disk, GRAVITY, Real};

/// One harmonic wave, with elevation a cos(k·x − ωt + φ).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wave {
    /// In m.
    pub amplitude: f64,
    /// ω, in rad/s.
    pub frequency: f64,
    /// The unit vector along which it travels.
    pub direction: [f64; 2],
    /// φ, in rad.
    pub phase: f64,
}

impl Wave {
    /// k = ω²/g, in rad/m.
    pub fn wavenumber(&self) -> f64 {
        self.frequency * self.frequency / GRAVITY
    }

    /// The phase at a point and time, within one turn.
    pub fn phase_at(&self, point: [f64; 2], time: f64) -> f64 {
        let along = self.direction[0] * point[0] + self.direction[1] * point[1];
        (self.wavenumber() * along - self.frequency * time + self.phase).rem_euclid(TAU)
    }

    /// The mean slope of the surface across a disk is −sin(phase) times this.
    pub fn slope(&self, radius: f64) -> f64 {
        self.amplitude * (self.wavenumber() * radius).sin() / radius
    }

    /// The mean current under a disk is cos(phase) times this, in m/s (Eq. 33).
    pub fn current(&self, radius: f64) -> f64 {
        self.slope(radius) * self.frequency / self.wavenumber()
    }
}

/// The moment of buoyancy for each unit of slope against the surface, in N m (Eq. 34).
pub fn righting_stiffness(radius: f64, ice_density: f64, water_density: f64) -> f64 {
    PI / 8.0 * (ice_density + water_density) * GRAVITY * radius.powi(4)
}

/// The moment of inertia of a disk about a diameter, in kg m² (Eq. 9).
pub fn tilt_inertia(disk: Disk) -> f64 {
    disk.mass * (3.0 * disk.radius * disk.radius + disk.thickness * disk.thickness) / 12.0
}

/// The share of their full height that waves have reached after `time`, rising smoothly.
pub fn ramp(time: f64, duration: f64) -> f64 {
    if time >= duration { 1.0 } else { 0.5 - 0.5 * (PI * time / duration).cos() }
}

/// Taylor's series in x² of sin(x)/x (`first` = 1) or cos x (`first` = 0).
const fn series(first: usize) -> [f64; 8] {
    let mut series = [1.0; 8];
    let mut n = 1;
    while n < series.len() {
        series[n] = -series[n - 1] / ((2 * n + first) * (2 * n + first - 1)) as f64;
        n += 1;
    }
    series
}

/// Sine and cosine to 1e-9, in the operations that every lane type rounds alike.
#[inline(always)]
pub fn sin_cos<R: Real>(angle: R) -> (R, R) {
    const ROUND: f64 = 1.5 * (1u64 << 52) as f64;
    let turns = angle * (0.5 * FRAC_1_PI) + ROUND - ROUND;
    let half = angle * 0.5 - turns * PI;
    let sine = half * polynomial(&const { series(1) }, half * half);
    let cosine = polynomial(&const { series(0) }, half * half);
    (sine * cosine * 2.0, cosine * cosine - sine * sine)
}
