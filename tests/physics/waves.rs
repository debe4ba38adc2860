//! Waves: current, tilt, and the bonds that bend and twist.

use std::f64::consts::{PI, SQRT_2, TAU};

use floelink::Model;

use crate::scene::*;

/// K of a grain in water of 1000 kg/m³, in N m.
fn righting(radius: f64) -> f64 {
    PI / 8.0 * (DENSITY + 1000.0) * GRAVITY * radius.powi(4)
}

fn inertia(disk: Floe) -> f64 {
    disk.mass() * (3.0 * disk.radius.powi(2) + disk.thickness.powi(2)) / 12.0
}

/// The steady tilt of a grain held by a spring, under one wave, is this times −sin(phase).
fn response(disk: Floe, spring: f64, amplitude: f64, period: f64) -> f64 {
    let (r, frequency) = (disk.radius, TAU / period);
    let slope = amplitude * (frequency * frequency / GRAVITY * r).sin() / r;
    righting(r) * slope / (righting(r) + spring - inertia(disk) * frequency * frequency)
}

fn phase(period: f64, along: f64, time: f64) -> f64 {
    (TAU / period).powi(2) / GRAVITY * along - TAU / period * time
}

#[test]
fn a_lone_grain_tilts_with_the_sum_of_the_waves() {
    let waves = "waves={ramp=100.0, components=[{amplitude=0.5, period=10.0, direction=30.0}, \
                 {amplitude=0.2, period=7.0, direction=200.0, phase=90.0}]}";
    let disk = floe(40.0, -70.0, 5.0);
    let mut model = scene(&[disk], &[waves, "time.step=0.01"]);
    model.run(100.0);
    for _ in 0..10 {
        let (tilt, time) = (model.run(1.3).grain(0).tilt, model.time());
        let mut expected = [0.0; 2];
        for (a, period, degrees, lead) in [(0.5, 10.0, 30f64, 0.0), (0.2, 7.0, 200.0, 0.5 * PI)] {
            let (sine, cosine) = degrees.to_radians().sin_cos();
            let angle = phase(period, 40.0 * cosine - 70.0 * sine, time) + lead;
            let slope = -response(disk, 0.0, a, period) * angle.sin();
            expected = [expected[0] + slope * cosine, expected[1] + slope * sine];
        }
        assert!(
            (tilt[0] - expected[0]).hypot(tilt[1] - expected[1]) < 2e-5,
            "{tilt:?} {expected:?}"
        );
    }
}

#[test]
fn the_step_that_the_model_chooses_resolves_the_tilt() {
    let disk = floe(0.0, 0.0, 5.0);
    let waves = "waves={ramp=100.0, components=[{amplitude=0.5, period=10.0}]}";
    let tilt = scene(&[disk], &[waves]).run(102.5).grain(0).tilt[0];
    assert_close(tilt, response(disk, 0.0, 0.5, 10.0), 5e-3);
}

#[test]
fn the_current_of_a_wave_is_its_mean_under_the_grain() {
    let waves = "waves={tilt=false, components=[{amplitude=0.5, period=6.0, direction=90.0}]}";
    let (frequency, k) = (TAU / 6.0, (TAU / 6.0).powi(2) / GRAVITY);
    for radius in [0.5, 20.0] {
        let mut model = scene(&[floe(0.0, 5.0, radius)], &[waves, "drag.water_skin=5e-3"]);
        let current = 0.5 * frequency * (k * radius).sin() / (k * radius) * (5.0 * k).cos();
        let stress = DENSITY * model.run(1e-4).grain(0).velocity[1] / 1e-4;
        assert_close(stress, 5.0 * current * current, 1e-3);
    }
    let mut still =
        scene(&[floe(0.0, 5.0, 1.0)], &[waves, "drag.water_skin=5e-3", "waves.current=false"]);
    assert_eq!(still.run(1.0).grain(0).velocity, [0.0; 2]);
}

#[test]
fn a_spinning_grain_answers_a_wave_as_a_gyroscope() {
    // With z = tilt_x + i tilt_y: I z'' − i I_z Ω z' + K z = K s, and s = −s₀ sin(−ωt).
    let disk = floe(0.0, 0.0, 5.0).spinning(1.5);
    let waves = "waves={ramp=200.0, components=[{amplitude=0.5, period=10.0}]}";
    let gyroscopic = 0.5 * disk.mass() * 25.0 * 1.5 * TAU / 10.0;
    let [with, against] = [gyroscopic, -gyroscopic].map(|spring| response(disk, spring, 0.5, 10.0));
    let mut model = scene(&[disk], &[waves, "time.step=0.01"]);
    assert_close(model.run(200.0).grain(0).tilt[1], 0.5 * (against - with), 5e-3);
    assert_close(model.run(2.5).grain(0).tilt[0], 0.5 * (against + with), 5e-3);
}

#[test]
fn fields_of_a_host_or_of_the_case_make_the_wave_with_the_same_energy() {
    let disk = floe(130.0, -260.0, 5.0);
    let one =
        format!("waves.components=[{{amplitude={:?}, period=9.0, direction=120.0}}]", 1.0 / SQRT_2);
    let expected = scene(&[disk], &[&one]).run(20.0).grain(0).tilt;
    let mut hosted = scene(&[disk], &["waves.tilt=true"]);
    for (name, value) in [("wave_height", 2.0), ("wave_period", 9.0), ("wave_direction", 120.0)] {
        hosted.set(name, &[value; 16]).unwrap();
    }
    for mut model in [hosted, scene(&[disk], &["waves={height=2.0, period=9.0, direction=120.0}"])]
    {
        let tilt = model.run(20.0).grain(0).tilt;
        (0..2).for_each(|axis| assert_close(tilt[axis], expected[axis], 1e-6));
    }
}

#[test]
fn a_host_s_waves_break_ice_only_where_they_are() {
    let floes = [-1500.0, -1490.0, 1500.0, 1510.0].map(|x| floe(x, 0.0, 5.0));
    let mut model = scene(&floes, &["waves.tilt=true", "bonds={young_modulus=6e9}"]);
    let height: Vec<f64> = (0..16).map(|cell| if cell % 4 < 2 { 3.0 } else { 0.0 }).collect();
    model.set("wave_height", &height).unwrap();
    model.set("wave_period", &[7.0; 16]).unwrap();
    model.set("wave_direction", &[0.0; 16]).unwrap();
    let floes: Vec<u64> = model.run(10.0).all().iter().map(|grain| grain.floe).collect();
    assert_eq!(floes, [0, 1, 2, 2]);
}

/// A free grain of radius 3 m bonded along x to a fixed one, after a wave has passed at its full
/// height from this direction. The time is that of the greatest tilt.
fn hinged(direction: f64, settings: &[&str]) -> Model {
    let waves = format!(
        "waves={{ramp=40.0, components=[{{amplitude=0.5, period=10.0, direction={direction:?}}}]}}"
    );
    let floes = [floe(0.0, 0.0, 3.0), floe(6.0, 0.0, 3.0).fixed()];
    let mut model =
        scene(&floes, &[&[waves.as_str(), "time.step_fraction=0.5"], settings].concat());
    model.run(52.5);
    model
}

#[test]
fn a_beam_bends_and_twists_out_of_the_plane_and_fails_at_the_thresholds() {
    let (normal, disk) = (YOUNG / 6.0, floe(0.0, 0.0, 3.0));
    let (i_x, i_z) = (0.8f64.powi(3) * 3.0 / 6.0, 2.0 / 3.0 * 0.8 * 27.0);
    // The direction, the stiffness, the stress for each unit of tilt, and the strength it tries.
    let modes = [
        (0.0, normal * i_x, normal * 0.8, "tensile"),
        (0.0, normal * i_x, normal * 0.8, "compressive"),
        (90.0, normal / 2.5 * (i_x + i_z), normal / 2.5 * 3.0, "shear"),
    ];
    for (direction, spring, stress, strength) in modes {
        let tilt = response(disk, spring, 0.5, 10.0);
        let under = |share: f64| {
            let limit = format!("bonds.{strength}_strength={:?}", share * stress * tilt);
            hinged(direction, &["bonds.thickness=0.8", &limit])
        };
        let mut whole = under(1.01);
        assert_close(whole.grain(0).tilt[usize::from(direction > 0.0)], tilt, 2e-3);
        assert_eq!(whole.total("bonds"), 1.0);
        assert_eq!(under(0.99).total("bonds"), 0.0);
    }
}

#[test]
fn a_four_sense_bond_rolls_and_twists_out_of_the_plane_and_fails_at_the_thresholds() {
    let law = "contact={law='four-sense', shear_ratio=0.5, twist_stiffness=0.03, roll_stiffness=0.01, \
               shear_cohesion=0.7, twist_cohesion=0.6, roll_cohesion=0.4, \
               initial={normal='bonded', twist='fragile', roll='fragile'}}";
    let area = 6f64;
    let (k_w, k_r) = (0.03 * 0.5 * YOUNG * area, 0.01 * YOUNG * area);
    // Waves from both sides twist it first one way and first the other.
    for (direction, spring, beta) in [(0.0, k_r, 0.4), (90.0, k_w, 0.42), (270.0, k_w, 0.42)] {
        let tilt = response(floe(0.0, 0.0, 3.0), spring, 0.5, 10.0);
        let under = |share: f64| {
            let strain = share * spring * tilt / (beta * YOUNG * area.powf(1.5));
            hinged(direction, &[law, &format!("contact.breaking_strain={strain:?}")])
        };
        let mut whole = under(1.01);
        assert_close(whole.grain(0).tilt[usize::from(direction > 0.0)].abs(), tilt, 2e-3);
        assert_eq!(whole.total("bonds"), 1.0);
        assert_eq!(under(0.99).total("bonds"), 0.0);
    }
}

/// Herman's Table 2, on a row of 12 wavelengths.
fn row(strength: f64) -> Model {
    case(&format!(
        "grid = {{ nx = 4, ny = 2, dx = 500.0, dy = 500.0, origin = [-50.0, -500.0] }}
         time = {{ step_fraction = 0.9 }}
         drag = {{ water_density = 1025.0, water_skin = 0.0 }}
         bonds = {{ young_modulus = 9e9, thickness = 0.8, tensile_strength = {strength:?} }}
         waves = {{ ramp = 40.0, components = [{{ amplitude = 0.5, period = 10.0 }}] }}
         [ice]
         density = 910.0
         blocks = [{{ position = [3.0, 0.0], columns = 312, rows = 1, radius = 3.0, thickness = 1.0 }}]"
    ))
}

const WAVELENGTH: f64 = GRAVITY * 100.0 / TAU;

#[test]
fn a_long_row_tilts_and_bends_as_the_closed_form_says() {
    let mut model = row(f64::INFINITY);
    model.run(40.0);
    let (mut tilt, mut stress) = (0f64, [0f64; 311]);
    for _ in 0..100 {
        let grains = model.run(0.1).all();
        tilt = tilt.max(grains[156].tilt[0].abs());
        for (most, two) in stress.iter_mut().zip(grains.windows(2)) {
            *most = most.max(1.5e9 * 0.8 * (two[1].tilt[0] - two[0].tilt[0]).abs());
        }
    }
    assert_close(tilt, 5.302e-4, 0.02);
    assert_close(stress[156], 153.2e3, 0.02);
    let peak = (0..156).max_by(|&a, &b| stress[a].total_cmp(&stress[b])).unwrap();
    assert_close(stress[peak], 248e3, 0.02);
    // Counted from the first bond.
    assert!((6.0 * peak as f64 - 0.42 * WAVELENGTH).abs() < 3.0, "{peak}");
}

#[test]
fn a_row_breaks_from_its_ends_into_floes_under_half_a_wavelength() {
    let mut model = row(2e5);
    let cracks = |model: &mut Model| -> Vec<f64> {
        let starts = model.all().into_iter().filter(|grain| grain.floe == grain.id);
        starts.map(|grain| grain.position[0] - 3.0).chain([1872.0]).collect()
    };
    while model.total("broken_bonds") == 0.0 && model.time() < 60.0 {
        model.run(0.1);
    }
    let first = cracks(&mut model);
    assert!(first.len() > 2 && first.iter().all(|x| x.min(1872.0 - x) < WAVELENGTH), "{first:?}");
    let last = cracks(model.run(60.0));
    assert!(last.windows(2).all(|two| two[1] - two[0] < 0.5 * WAVELENGTH), "{last:?}");
}
