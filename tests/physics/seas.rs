//! Waves from fields, and waves on the sphere, keep their energy and their wavelength.

use std::f64::consts::TAU;

use floelink::Model;

use crate::scene::*;
use crate::sphere::{PLACES, placed};

const FLAT: &str = "{ nx = 6, ny = 6, dx = 1e4, dy = 1e4, origin = [-3e4, -3e4] }";
const REGION: &str = "{ nx = 6, ny = 6, region = [-0.9, 0.9, 71.7, 72.3] }";

/// Thin floes, which follow the surface, under waves with an amplitude of 0.5 m.
const SEA: [&str; 4] = [
    "waves={height=1.41421356, period=10.0, direction=0.0, current=false, ramp=30.0}",
    "contact.young_modulus=1e3",
    "output.energy=false",
    "time.step=0.04",
];

fn wavenumber(period: f64) -> f64 {
    (TAU / period).powi(2) / GRAVITY
}

/// Floes far apart, all over the sea.
fn buoys() -> Vec<Floe> {
    let at = |k: u32, step: f64| 5e4 * ((f64::from(k) * step).fract() - 0.5);
    (0..200).map(|k| floe(at(k, 0.754_877_7), at(k, 0.569_840_3), 0.5).thick(0.1)).collect()
}

/// The mean square slope of the floes over the next 40 s, and the steepest slope.
fn slopes(model: &mut Model) -> [f64; 2] {
    let all = (0..32).flat_map(|_| model.run(1.25).all()).map(|it| it.tilt[0].hypot(it.tilt[1]));
    let all: Vec<f64> = all.collect();
    [
        all.iter().map(|it| it * it).sum::<f64>() / all.len() as f64,
        all.into_iter().fold(0.0, f64::max),
    ]
}

#[test]
fn a_sea_that_varies_keeps_its_energy_and_grows_no_steeper() {
    let on_sphere: Vec<Floe> = buoys().into_iter().map(|floe| placed(floe, [0.0, 72.0])).collect();
    // The change from one cell to the next, of the period in s and of the direction in degrees.
    for (lengthening, veering) in [(0.0, 0.0), (0.02, 0.0), (0.1, 5.0)] {
        for mut model in [scene_on(FLAT, &buoys(), &SEA), scene_on(REGION, &on_sphere, &SEA)] {
            let field = |of: &dyn Fn(f64, f64) -> f64| -> Vec<f64> {
                (0..36).map(|cell| of(f64::from(cell % 6) - 2.5, f64::from(cell / 6))).collect()
            };
            model.set("wave_period", &field(&|i, _| 10.0 + lengthening * i)).unwrap();
            model.set("wave_direction", &field(&|_, j| veering * j)).unwrap();
            let [square, steepest] = slopes(model.run(30.0));
            assert_close(square, 0.5 * (0.5 * wavenumber(10.0)).powi(2), 0.06);
            assert!(steepest < 1.08 * 0.5 * wavenumber(10.0 - 2.5 * lengthening), "{steepest}");
        }
    }
}

#[test]
fn a_period_that_changes_in_time_sets_no_floe_ringing() {
    let mut model = scene_on(FLAT, &buoys()[..20], &SEA);
    for change in 0..=10 {
        model.set("wave_period", &[9.0 + 0.1 * f64::from(change); 36]).unwrap();
        model.run(61.0);
    }
    let [square, steepest] = slopes(model.run(640.0).run(40.0));
    assert_close(square, 0.5 * (0.5 * wavenumber(10.0)).powi(2), 0.02);
    assert_close(steepest, 0.5 * wavenumber(10.0), 0.03);
}

#[test]
fn a_wave_has_its_true_length_anywhere_on_the_sphere() {
    let component = "waves={components=[{amplitude=0.5, period=10.0, direction=30.0}], current=false, ramp=30.0}";
    for (grid, [longitude, latitude]) in PLACES {
        for waves in [SEA[0], component] {
            // Off the middle of its cell, and along two lines that cross.
            let cross = [[0.0, 0.0], [10.0, 0.0], [0.0, 10.0]];
            let floes = cross.map(|[x, y]| {
                placed(floe(x, y, 0.5).thick(0.1), [longitude + 2.0, latitude - 1.0])
            });
            let mut model = scene_on(grid, &floes, &[&[waves], &SEA[1..]].concat());
            let (now, later) = (model.run(40.0).all(), model.run(2.5).all());
            let axis = usize::from(
                now[0].tilt[1].hypot(later[0].tilt[1]) > now[0].tilt[0].hypot(later[0].tilt[0]),
            );
            let phase = |k: usize| now[k].tilt[axis].atan2(later[k].tilt[axis]);
            let lag = |k: usize| (phase(k) - phase(0)).sin().asin() / 10.0;
            assert_close(lag(1).hypot(lag(2)), wavenumber(10.0), 0.005);
        }
    }
}
