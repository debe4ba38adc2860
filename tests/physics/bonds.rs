//! The bond as a beam, in the plane.

use floelink::Model;

use crate::scene::*;

// Radii of 2 and 3 m, with a gap between them so that the contact bears nothing.
const HALF_WIDTH: f64 = 0.5 * 2.0;
const AREA: f64 = 2.0 * HALF_WIDTH * 0.6;
/// k_n, in Pa/m.
const NORMAL: f64 = 1e8 / (0.8 * 5.0);

const BEAM: &str = "bonds={gap=0.2, young_modulus=1e8, thickness=0.6, length_factor=0.8, \
                    radius_factor=0.5, stiffness_ratio=2.5, tensile_strength=1e4, \
                    compressive_strength=3e4, shear_strength=2e4}";

const UNBREAKABLE: [&str; 3] =
    ["bonds.tensile_strength=inf", "bonds.compressive_strength=inf", "bonds.shear_strength=inf"];

fn first() -> Floe {
    floe(-2.05, 0.0, 2.0)
}

fn pair(first: Floe, settings: &[&str]) -> Model {
    rig(first, floe(3.05, 0.0, 3.0), &[&[BEAM], settings].concat())
}

/// Turns without sliding, and stretches at `speed`.
fn bending(spin: f64, speed: f64) -> Floe {
    first().spinning(spin).moving(-speed, -2.05 * spin)
}

#[test]
fn a_bond_stretches_shears_and_bends_as_herman_s_beam() {
    let pull = pair(first().moving(-1e-4, 0.0), &[]).run(1.0).forces()[0];
    assert_close(pull, -NORMAL * AREA * 1e-4, 1e-6);
    let shear = pair(first().moving(0.0, 1e-4), &[]).run(1.0).forces()[1];
    assert_close(shear, -NORMAL / 2.5 * AREA * 1e-4, 1e-6);
    let inertia = 2.0 / 3.0 * 0.6 * HALF_WIDTH.powi(3);
    let energy = pair(bending(1e-4, 0.0), &[]).run(1.0).total("elastic_energy");
    assert_close(energy, 0.5 * NORMAL * inertia * 1e-8, 1e-6);
}

#[test]
fn a_bond_fails_in_each_way_at_its_threshold() {
    let turn = |stress: f64| stress / (NORMAL * HALF_WIDTH);
    // Each reaches a strength after 1 s.
    let motions = [
        first().moving(-1e4 / NORMAL, 0.0),
        first().moving(3e4 / NORMAL, 0.0),
        first().moving(0.0, 2e4 * 2.5 / NORMAL),
        first().moving(0.0, -2e4 * 2.5 / NORMAL),
        bending(turn(1e4), 0.0),
        bending(turn(-6e3), 4e3 / NORMAL),
        bending(turn(1.2e4), -1.8e4 / NORMAL),
    ];
    for motion in motions {
        let mut model = pair(motion, &[]);
        assert_eq!(model.run(0.995).total("bonds"), 1.0, "{motion:?}");
        assert_eq!(model.run(0.01).total("bonds"), 0.0, "{motion:?}");
        assert_eq!(model.total("broken_bonds"), 1.0);
        assert_eq!(model.forces(), [0.0; 2]);
    }
}

#[test]
fn a_cantilever_bends_as_beam_theory_says() {
    const GRAINS: usize = 21;
    // The last grain alone lies in the wind.
    let grid = "grid={nx=26, ny=4, dx=2.0, dy=2.0, origin=[-5.0, -4.0]}";
    let mut floes: Vec<Floe> = (0..GRAINS).map(|i| floe(2.0 * i as f64, 0.0, 0.99)).collect();
    floes[0] = floes[0].fixed();
    let beam = "bonds={gap=0.1, young_modulus=2e7}";
    let mut model = scene(&floes, &[grid, beam, "time.step_fraction=0.9"]);
    let stress: Vec<f64> =
        (0..26 * 4).map(|cell| if cell % 26 == 22 { 0.1 } else { 0.0 }).collect();
    model.set("wind_stress_y", &stress).unwrap();
    model.set("wind_stress_x", &[0.0; 26 * 4]).unwrap();

    // The mean over two periods of the slowest mode, tapered, is the deflection at rest.
    let (length, load) = (40.0f64, 0.1 * std::f64::consts::PI * 0.99 * 0.99);
    let rigidity = YOUNG * (2.0 / 3.0 * 0.99f64.powi(3)) / 0.99;
    let frequency = 3.516 * (rigidity / (0.5 * floes[1].mass())).sqrt() / (length + 1.0).powi(2);
    let period = std::f64::consts::TAU / frequency;
    let mut mean = [0.0; GRAINS];
    for sample in 1..=100 {
        let weight = (1.0 - (std::f64::consts::TAU * f64::from(sample) / 100.0).cos()) / 100.0;
        let grains = model.run(period / 50.0).all();
        mean.iter_mut().zip(grains).for_each(|(sum, grain)| *sum += weight * grain.position[1]);
    }
    for grain in [10, 15, 20] {
        let x = 2.0 * grain as f64;
        assert_close(mean[grain], load * x * x * (3.0 * length - x) / (6.0 * rigidity), 0.01);
    }
}

#[test]
fn a_rigidly_turning_cluster_of_unequal_grains_bears_only_its_own_pull() {
    // Radii of 1, 2 and 3 m make a right-angled triangle.
    let still = [floe(0.0, 0.0, 1.0), floe(3.0, 0.0, 2.0).thick(0.3), floe(0.0, 4.0, 3.0)];
    let spin = 1e-3;
    let floes = still.map(|f| f.moving(-spin * f.position[1], spin * f.position[0]).spinning(spin));
    let bonded = "contact={law='four-sense', gap=0.01, \
                  initial={normal='fragile', shear='fragile', roll='fragile'}}";
    // Turning pulls with about ρ ω² r² = 0.01 Pa. One radian of false strain would be 2e7 Pa.
    let weak = "bonds={tensile_strength=1.0, compressive_strength=1.0, shear_strength=1.0}";
    for law in [&[weak][..], &[bonded, "contact.breaking_strain=5e-8"]] {
        let mut model = scene(&floes, &[law, &["time.step_fraction=0.8"]].concat());
        assert_eq!(model.run(1600.0).total("bonds"), 3.0);
        assert!(model.total("elastic_energy") < 1e-6 * model.total("kinetic_energy"));
    }
}

#[test]
fn a_damped_bond_rings_down_at_its_share_of_critical_and_holds_a_static_load() {
    let floes = [first().moving(-1e-3, 0.0), floe(3.05, 0.0, 3.0).fixed()];
    let frequency = (NORMAL * AREA / floes[0].mass()).sqrt();
    let period = std::f64::consts::TAU / (frequency * 0.99f64.sqrt());
    let settings = [BEAM, "bonds.damping=0.1", "time.step_fraction=0.005"];
    let speed = scene(&floes, &settings).run(period).grain(0).velocity[0];
    assert_close(speed, -1e-3 * (-0.1 * frequency * period).exp(), 2e-3);

    let mut model = scene(&floes, &[BEAM, "bonds.damping=0.1", "forcing.wind_stress=[-10.0, 0.0]"]);
    let stretch = -2.05 - model.run(20.0).grain(0).position[0];
    assert_close(stretch, 10.0 * 4.0 * std::f64::consts::PI / (NORMAL * AREA), 1e-6);
}

#[test]
fn a_steady_wind_does_not_pump_an_undamped_bond() {
    let floes = [first(), floe(3.05, 0.0, 3.0).fixed()];
    let period = std::f64::consts::TAU * (floes[0].mass() / (NORMAL * AREA)).sqrt();
    // A load put on at once swings the bond to twice its stretch at rest, and no further.
    let most = 2.0 * (0.1 * 4.0 * std::f64::consts::PI).powi(2) / (NORMAL * AREA);
    for steps in [12.0, 16.0, 32.0] {
        let step = format!("time.step={:?}", period / steps);
        let wind = "forcing.wind_stress=[-0.1, 0.0]";
        let mut model = scene(&floes, &[BEAM, wind, "contact.young_modulus=1e3", &step]);
        assert!(model.run(100.0 * period).energy() < 1.05 * most, "{steps}");
    }
}

#[test]
fn a_relaxing_bond_is_a_maxwell_body_at_any_step() {
    for step in ["time.step=1e-3", "time.step=1e-4"] {
        let mut model = pair(first().moving(-1e-4, 0.0), &["bonds.relaxation_time=0.5", step]);
        let expected = -NORMAL * AREA * 1e-4 * 0.5 * (1.0 - (-2f64).exp());
        assert_close(model.run(1.0).forces()[0], expected, 1e-3);
    }
}

#[test]
fn bond_thickness_is_drawn_evenly_from_its_range() {
    // Pairs are pulled apart by 1 mm in 1 s. Each bond stores energy in step with its thickness.
    let row = |i: u32| 10.0 * f64::from(i) - 1900.0;
    let pairs =
        (0..380).map(|i| [floe(-1.0, row(i), 1.0).moving(-1e-3, 0.0), floe(1.0, row(i), 1.0)]);
    let floes: Vec<Floe> = pairs.flatten().map(Floe::fixed).collect();
    let drawn = [&["bonds.thickness=[0.2, 1.0]"][..], &UNBREAKABLE].concat();
    let mut model = scene(&floes, &drawn);
    let mean = model.run(1.0).total("elastic_energy") / (380.0 * 0.5 * YOUNG * 1e-6);
    assert!((mean - 0.6).abs() < 3.0 * 0.8 / (12.0f64 * 380.0).sqrt(), "{mean}");

    let mut other = scene(&floes, &[&drawn[..], &["ice.seed=2"]].concat());
    assert_ne!(other.run(1.0).total("elastic_energy"), model.total("elastic_energy"));
}

#[test]
fn grains_freeze_together_at_the_given_times_free_of_stress() {
    // The gap is 0.3 m at first, and under that of the bonds after 1 s.
    let closing = floe(-2.25, 0.0, 2.0).moving(0.1, 0.0);
    for (when, time) in [("bonds.refreeze_at=[0.5, 1.5]", 1.5), ("bonds.refreeze_every=0.6", 1.2)] {
        let mut model = pair(closing, &[&[when][..], &UNBREAKABLE].concat());
        assert_eq!(model.run(time - 0.01).total("bonds"), 0.0);
        assert_eq!(model.run(0.02).total("bonds"), 1.0);
        assert_close(model.forces()[0], NORMAL * AREA * 1e-3, 1e-6);
        // Freezing again leaves a bond as it is.
        assert_close(model.run(0.8).forces()[0], NORMAL * AREA * 0.081, 1e-6);
    }
}

#[test]
fn grains_that_freeze_on_touching_move_on_as_one() {
    let floes = [floe(-3.0, 0.0, 2.0).moving(0.1, 0.0), floe(3.0, 0.0, 3.0)];
    let mut model = scene(&floes, &["bonds={refreeze_on_touch=true, damping=0.3}"]);
    assert_eq!(model.run(9.9).total("bonds"), 0.0);
    for grain in model.run(10.0).all() {
        assert_close(grain.velocity[0], 0.1 * 4.0 / 13.0, 1e-6);
        assert_eq!(grain.floe, 0);
    }
}

#[test]
fn stress_splits_into_the_parts_of_bonds_and_of_contacts() {
    let first = floe(-2.0, 0.0, 2.0).moving(1e-3, 0.0);
    let mut model = rig(first, floe(3.0, 0.0, 3.0), &[BEAM]);
    let scale = -model.run(1.0).total("sea_area") / (5.0 - 1e-3);
    assert_close(model.total("mean_bond_stress_xx") * scale, NORMAL * AREA * 1e-3, 1e-6);
    assert_close(model.total("mean_normal_stress_xx") * scale, YOUNG * 1e-3, 1e-6);
    for (name, force) in [("bond_stress_xx", NORMAL * AREA), ("contact_stress_xx", YOUNG)] {
        let mean = model.field(name).unwrap().iter().sum::<f64>() / 16.0;
        assert_close(mean * scale, force * 1e-3, 1e-6);
    }
}
