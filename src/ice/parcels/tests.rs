//! Periodic samples of parcels, strained through the vector sweep.

use crate::testing::assert_close;
use crate::{Case, Model};

const SAMPLE: &str = "
    grid = { nx = 16, ny = 16, dx = 1e4, dy = 1e4, periodic = [true, true] }
    ice = { concentration = 1.0, thickness = 1.5 }
    contact.young_modulus = 4e7
    ridging = {}
    drag = { water_skin = 0.0, air_skin = 0.0 }";

/// In 1/s.
const RATE: f64 = 2e-7;
const SQUEEZE: [f64; 2] = [-1.0, -1.0];
const STRETCH: [f64; 2] = [1.0, 1.0];
const SHEAR: [f64; 2] = [1.0, -1.0];

fn sample(settings: &[&str]) -> Model {
    Model::new(Case::parse(SAMPLE).unwrap().with(settings).unwrap()).unwrap()
}

/// Strains it along x and y, each by so many times `strain`. Returns pressure and shear stress.
fn strain(model: &mut Model, [x, y]: [f64; 2], strain: f64) -> [f64; 2] {
    let pieces = (strain / 1e-3).ceil();
    for _ in 0..pieces as usize {
        model.set_strain_rate([[x * RATE, 0.0], [0.0, y * RATE]]).unwrap();
        model.step(strain / (pieces * RATE)).unwrap();
    }
    let [xx, yy] = ["mean_stress_xx", "mean_stress_yy"].map(|name| model.budget(name).unwrap());
    [-0.5 * (xx + yy), 0.5 * (xx - yy)]
}

/// Hibler's strength at the sample's concentration and volume, in N/m.
fn hibler(model: &mut Model, factor: f64) -> f64 {
    let [area, volume, sea] = ["area", "volume", "sea_area"].map(|it| model.budget(it).unwrap());
    27_500.0 * volume / sea * (-factor * (1.0 - area / sea).max(0.0)).exp()
}

#[test]
fn strength_falls_with_open_water_whether_it_was_seeded_or_opened() {
    for concentration in [0.85f64, 0.9, 0.95, 1.0] {
        let mut seeded = sample(&[&format!("ice.concentration={concentration}")]);
        let mut opened = sample(&[]);
        strain(&mut opened, STRETCH, -0.5 * concentration.ln() + 1e-9);
        for model in [&mut seeded, &mut opened] {
            let [pressure, _] = strain(model, SQUEEZE, 0.004);
            assert_close(pressure, hibler(model, 20.0), 0.07);
        }
    }
    let mut gentle = sample(&["ice.concentration=0.8", "ridging.concentration_factor=5"]);
    assert_close(strain(&mut gentle, SQUEEZE, 0.004)[0], hibler(&mut gentle, 5.0), 0.04);
}

#[test]
fn flowing_ice_bears_a_quarter_of_its_strength_in_shear_and_more_with_cohesion() {
    let borne = |settings: &[&str]| {
        let mut model = sample(settings);
        strain(&mut model, SHEAR, 0.03)[1] / hibler(&mut model, 20.0)
    };
    // Hibler's ellipse has 1 / 2e.
    assert_close(borne(&[]), 0.25, 0.2);
    assert!(borne(&["ridging.cohesion=0.2"]) > 0.33);
}

#[test]
fn the_sea_of_each_parcel_follows_a_uniform_strain() {
    // Each strain changes the sea by 5%. Shear also changes single polygons, which leaves a speckle.
    for (along, speckle) in [([0.25, 0.25], 0.001), ([1.0, -0.5], 0.25 * 0.05)] {
        let mut model = sample(&["ice.concentration=0.3"]);
        let before = model.budget("sea_area").unwrap();
        strain(&mut model, along, 0.1);
        let expected = 0.3 * before / model.budget("sea_area").unwrap();
        let errors: Vec<f64> =
            model.grains().unwrap().iter().map(|it| it.concentration / expected - 1.0).collect();
        let mean =
            |power: i32| errors.iter().map(|it| it.powi(power)).sum::<f64>() / errors.len() as f64;
        assert!(
            mean(1).abs() < 0.001 && mean(2).sqrt() < speckle,
            "{} ± {}",
            mean(1),
            mean(2).sqrt()
        );
    }
}

#[test]
fn ice_that_is_squeezed_to_a_third_keeps_the_size_of_its_parcels_and_ridges_by_as_much() {
    let mut model = sample(&[]);
    let [pressure, _] = strain(&mut model, SQUEEZE, 0.55);
    let [area, sea, count] = ["area", "sea_area", "grains"].map(|it| model.budget(it).unwrap());
    assert_close(area, sea, 0.02);
    assert_close(pressure, hibler(&mut model, 0.0), 0.15);
    // Two merge once they are no larger than one should be.
    assert!((1.0..2.0).contains(&(count * 5e7 / sea)), "{count}");
}

#[test]
fn bonds_hold_tension_up_to_their_strength_and_joints_without_them_hold_none() {
    let mut bonded = sample(&["bonds.tensile_strength=2e4"]);
    let pulls: Vec<f64> = (0..40).map(|_| -strain(&mut bonded, STRETCH, 5e-5)[0]).collect();
    let peak = pulls.iter().copied().fold(0.0, f64::max) / (2e4 * 1.5);
    // No sample can outdo its bonds, and the first to break is loaded less than twice the mean.
    assert!((0.5..1.0).contains(&peak), "{peak}");
    assert!(bonded.budget("broken_bonds").unwrap() > 0.0 && pulls[39] < 0.5 * 2e4);
    assert_eq!(strain(&mut sample(&[]), STRETCH, 1e-3)[0], 0.0);
}

#[test]
fn broken_joints_heal_in_their_time() {
    let mut model =
        sample(&["bonds={tensile_strength=1e4, shear_strength=1e4, healing_time='2 d'}"]);
    strain(&mut model, SHEAR, 0.004);
    let broken = |model: &mut Model| model.budget("contacts").unwrap();
    let after_shear = broken(&mut model);
    model.set_strain_rate([[0.0; 2]; 2]).unwrap();
    model.step(1.5 * 86400.0).unwrap();
    assert!(after_shear > 100.0 && broken(&mut model) >= 0.95 * after_shear);
    model.step(86400.0).unwrap();
    assert!(broken(&mut model) < 0.1 * after_shear);
}

#[test]
fn the_time_step_changes_no_law() {
    let borne = |settings: &[&str]| {
        let mut model = sample(settings);
        [strain(&mut model, SQUEEZE, 2e-4)[0], strain(&mut model, SHEAR, 0.01)[1]]
    };
    let chosen = borne(&[]);
    for setting in ["time.step=5", "time.step_fraction=0.3"] {
        let [elastic, plastic] = borne(&[setting]);
        assert_close(elastic, chosen[0], 0.01);
        assert_close(plastic, chosen[1], 0.02);
    }
}
