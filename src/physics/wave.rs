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
    /// No wave at all.
    pub const CALM: Self =
        Self { amplitude: 0.0, frequency: 1.0, direction: [1.0, 0.0], phase: 0.0 };

    /// k = ω²/g, in rad/m.
    pub fn wavenumber(&self) -> f64 {
        self.frequency * self.frequency / GRAVITY
    }

    /// The same wave, with the origin of its phase at a point.
    pub fn seen_from(self, point: [f64; 2]) -> Self {
        let along = self.direction[0] * point[0] + self.direction[1] * point[1];
        Self { phase: self.wavenumber() * along + self.phase, ..self }
    }

    /// The phase at its origin at a time, within one turn.
    pub fn phase_at(&self, time: f64) -> f64 {
        (self.phase - self.frequency * time).rem_euclid(TAU)
    }

    /// The mean slope of the surface across a disk is −sin(phase) times this.
    pub fn slope(&self, radius: f64) -> f64 {
        self.amplitude * (self.wavenumber() * radius).sin() / radius
    }

    /// The mean current under a disk is cos(phase) times this, in m/s (Eq. 33).
    pub fn current(&self, radius: f64) -> f64 {
        self.slope(radius) * self.frequency / self.wavenumber()
    }

    /// The amplitudes of the height and of the slope of the plane that fits the surface best over a
    /// disk.
    pub fn over_disk(&self, radius: f64) -> [f64; 2] {
        let x = self.wavenumber() * radius;
        [2.0 * libm::j1(x) / x, 8.0 * libm::jn(2, x) / (x * radius)].map(|it| self.amplitude * it)
    }

    /// The rate at which its energy falls in ice, in 1/m (Meylan, Bennetts and Kohout, 2014).
    pub fn attenuation(&self) -> f64 {
        let square = (self.frequency / TAU).powi(2);
        square * (2.12e-3 + 4.59e-2 * square)
    }
}

/// One wave gives way to the next over about this many radians of phase, or a cell if that is less.
const HANDOVER: f64 = 100.0;

/// The sharpest that a handover is made, against a bilinear one.
const SHARPEST: f64 = 16.0;

/// The most by which restoring a blend's height changes its wavenumber, as a share.
const DISTORTION: f64 = 0.15;

/// Four waves that stand for one, whose height, period and direction vary from place to place.
///
/// Where they are out of step their sum is too low, so it is multiplied by [`Blend::gain`]. It
/// stays low only around the points where a crest ends.
#[derive(Clone, Copy, Debug)]
pub struct Blend {
    pub waves: [Wave; 4],
    /// These sum to one, unless the sea is calm.
    pub weights: [f64; 4],
    /// Keeps the gain finite.
    pub floor: f64,
}

impl Blend {
    /// From the waves of four cells that are `width` apart, in m, and their bilinear weights.
    pub fn new(cells: [(Wave, f64); 4], width: f64) -> Self {
        let mean = |weights: [f64; 4], of: &dyn Fn(&Wave) -> f64| -> f64 {
            cells.iter().zip(weights).map(|((wave, _), weight)| weight * of(wave)).sum()
        };
        let shares = |weights: [f64; 4]| {
            let sum: f64 = weights.iter().sum();
            weights.map(|weight| if sum > 0.0 { weight / sum } else { 0.0 })
        };
        let near = shares(cells.map(|(_, weight)| weight.max(0.0)));
        let amplitude = mean(near, &|wave| wave.amplitude * wave.amplitude).sqrt();
        let raised = |power: f64| {
            shares(std::array::from_fn(|k| near[k].powf(power) * cells[k].0.amplitude))
        };
        let wavenumber = mean(raised(1.0), &Wave::wavenumber);
        let sharpness = (wavenumber * width / HANDOVER).clamp(1.0, SHARPEST);
        let weights = raised(sharpness);
        if weights == [0.0; 4] {
            return Self { waves: [Wave::CALM; 4], weights, floor: 1.0 };
        }

        // The sum of the phases changes across the sea as the weights do, and as the waves differ.
        let vector = |wave: &Wave, axis: usize| wave.wavenumber() * wave.direction[axis];
        let middle = [0, 1].map(|axis| mean(weights, &|wave| vector(wave, axis)));
        let apart =
            |wave: &Wave| (0..2).map(|k| (vector(wave, k) - middle[k]).powi(2)).sum::<f64>();
        let [by_weights, by_waves] = [(2.0 * sharpness / width).powi(2), mean(weights, &apart)]
            .map(|square| square / (DISTORTION * wavenumber).powi(2));
        // Waves that differ much are a crossing sea, whose energies add.
        let unrelated: f64 = weights.iter().map(|weight| weight * weight).sum();
        let height = amplitude * (1.0 + by_weights + by_waves).sqrt();
        Self {
            waves: std::array::from_fn(|k| Wave { amplitude: height * weights[k], ..cells[k].0 }),
            weights,
            floor: by_weights + by_waves * unrelated,
        }
    }

    /// The factor on the waves, from the weighted sums of the sines and cosines of their phases.
    #[inline(always)]
    pub fn gain<R: Real>([sines, cosines]: [R; 2], floor: R) -> R {
        (sines * sines + cosines * cosines + floor).sqrt().recip()
    }
}

/// The moment of buoyancy for each unit of slope against the surface, in N m (Eq. 34).
pub fn righting_stiffness(radius: f64, ice_density: f64, water_density: f64) -> f64 {
    PI / 8.0 * (ice_density + water_density) * GRAVITY * radius.powi(4)
}

/// The share of a slow wave's slope that is followed by a bonded row of disks that do not heave,
/// and by a floating beam. `rigidity` is E h³/12, and the densities are those of ice and water.
pub fn followed(rigidity: f64, radius: f64, period: f64, [ice, water]: [f64; 2]) -> [f64; 2] {
    let k = (TAU / period).powi(2) / GRAVITY;
    let bonds =
        4.0 * rigidity * (k * radius).sin().powi(2) / righting_stiffness(radius, ice, water);
    [bonds, rigidity * k.powi(4) / (water * GRAVITY)].map(|it| (1.0 + it).recip())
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
