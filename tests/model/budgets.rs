//! What the ice is given, it has or has passed on.

use super::{
    STORM, assert_momentum_closes, assert_near, assert_volume_closes, budgets, integral, model,
    with,
};

#[test]
fn momentum_and_volume_close_in_a_storm_and_no_ice_lies_on_land() {
    let mut model = with(STORM, &["groups=[{ name = 'pier', region = [4e3, 6e3, 4e3, 6e3] }]"]);
    let (mut ocean, mut ridged, area) = (0.0, 0.0, model.budget("area").unwrap());
    for _ in 0..6 {
        model.step(1800.0).unwrap();
        ocean += 1800.0 * integral(&mut model, "ocean_stress_x");
        ridged += 1800.0 * integral(&mut model, "ridging_rate");
    }
    let [initial, went, coast, held, broken] = budgets(
        &mut model,
        ["initial_volume", "outflow_volume", "coast_impulse_x", "held_impulse_x", "broken_bonds"],
    );
    assert!(went > 0.0 && coast < 0.0 && held < 0.0 && broken > 0.0 && ridged > 0.0);
    assert!(ridged < area - model.budget("area").unwrap());
    assert_momentum_closes(&mut model);
    assert_volume_closes(&mut model, initial, 1e-12);
    assert_near(ocean, -model.budget("ocean_impulse_x").unwrap(), 1e-12);

    let on_land = |[x, y]: [f64; 2]| (18e3..24e3).contains(&x) && (6e3..16e3).contains(&y);
    assert!(!model.grains().unwrap().iter().any(|grain| on_land(grain.position)));
    for (cell, cover) in (0..).zip(model.field("concentration").unwrap()) {
        let centre = [cell % 16, cell / 16].map(|k: i32| 2e3 * f64::from(k) + 1e3);
        assert!((0.0..=if on_land(centre) { 0.0 } else { 1.0 }).contains(&cover));
    }
}

#[test]
fn in_a_closed_sea_the_area_that_is_lost_is_what_has_ridged() {
    let mut model = with(STORM, &["grid.edges='closed'"]);
    let before = model.budget("area").unwrap();
    model.step(7200.0).unwrap();
    let lost = before - model.budget("area").unwrap();
    assert!(lost > 1e-3 * before);
    assert_near(7200.0 * integral(&mut model, "ridging_rate"), lost, 1e-9);
}

#[test]
fn ice_at_rest_against_a_coast_bears_the_wind_upstream() {
    let mut model = model(
        "grid = { nx = 12, ny = 8, dx = 2e3, dy = 2e3, periodic = [false, true] }
         ice = { concentration = 1.0, thickness = 1.0, region = [4e3, 24e3, 0.0, 16e3] }
         forcing.wind_stress = [0.1, 0.0]",
    );
    model.step(60_000.0).unwrap();
    model.step(600.0).unwrap();
    let push = 0.1 * 20e3 * 16e3;
    assert_near(model.budget("force_on_coast_x").unwrap(), push, 0.01);
    assert_near(integral(&mut model, "stress_divergence_x"), -push, 0.02);
    let [stress, volume] = ["stress_xx", "volume"].map(|name| model.field(name).unwrap());
    let mean =
        |field: &[f64], column: usize| field.iter().skip(column).step_by(12).sum::<f64>() / 8.0;
    for column in [5, 7, 9] {
        let upwind =
            (0..column).map(|k| mean(&volume, k)).sum::<f64>() + 0.5 * mean(&volume, column);
        assert_near(mean(&stress, column), -0.1 * 2e3 * upwind, 0.05);
    }
}

#[test]
fn ice_leaves_a_ragged_coast_when_the_wind_turns() {
    let mut model = model(
        "grid = { nx = 20, ny = 6, dx = 2e3, dy = 2e3, periodic = [false, true], land = [[38e3, 40e3, 0.0, 4e3], [38e3, 40e3, 6e3, 8e3]] }
         ice = { concentration = 0.7, thickness = 0.3, region = [28e3, 40e3, 0.0, 12e3] }
         ridging.strength = 3e3",
    );
    for (stress, seconds) in [(1.0, 30_000.0), (-0.5, 40_000.0)] {
        model.set("wind_stress_x", &[stress; 120]).unwrap();
        model.step(seconds).unwrap();
    }
    for grain in model.grains().unwrap() {
        assert_near(grain.velocity[0], -f64::sqrt(0.5 / (1026.0 * 5.5e-3)), 0.02);
        // Ice that ridged in a notch is wedged there for some hours.
        assert!(grain.position[0] < 38e3, "{:?} is still in a notch", grain.position);
    }
}

#[test]
fn a_small_floe_at_rest_against_a_coast_passes_on_the_whole_wind_at_every_moment() {
    let mut model = model(
        "grid = { nx = 1, ny = 1, dx = 100.0, dy = 100.0 }
         ice.floes = [{ position = [90.0, 50.0], radius = 10.0, thickness = 1.0 }]
         forcing.wind_stress = [0.2, 0.0]",
    );
    for seconds in [60.0, 1.23, 0.77] {
        model.step(seconds).unwrap();
        assert_near(
            integral(&mut model, "stress_divergence_x"),
            -0.2 * 100.0 * std::f64::consts::PI,
            1e-4,
        );
    }
}

#[test]
fn a_bonded_pack_that_was_stretched_and_let_go_keeps_no_stress() {
    let mut model = model(
        "grid = { nx = 1, ny = 1, dx = 100.0, dy = 100.0 }
         ice.overlap = 'forgive'
         ice.floes = [{ position = [40.0, 50.0], radius = 10.0, thickness = 1.0, velocity = [-0.1, 0.0] },
                      { position = [59.0, 50.0], radius = 10.0, thickness = 1.0, velocity = [0.1, 0.0] }]
         bonds = { damping = 0.2, tensile_strength = inf }
         drag.water_skin = 0.0",
    );
    let energy = model.budget("kinetic_energy").unwrap();
    model.step(30.0).unwrap();
    assert!(model.budget("elastic_energy").unwrap() < 1e-12 * energy);
}

#[test]
fn an_interrupted_step_leaves_sound_ice_at_an_earlier_time() {
    use std::sync::atomic::Ordering;

    // With the short step, drag is worked out only once in several.
    for settings in [&[][..], &["ice.state='host'"], &["time.step=0.02"]] {
        let mut model = super::with(super::STORM, settings);
        let (halt, volume) = (model.interrupter(), model.budget("volume").unwrap());
        halt.store(true, Ordering::Relaxed);
        model.step(3600.0).unwrap();
        let reached = model.time();
        assert!(reached > 0.0 && reached < 60.0, "{reached}");
        let given = reached * super::integral(&mut model, "air_stress_x");
        super::assert_near(given, model.budget("air_impulse_x").unwrap(), 1e-10);
        super::assert_momentum_closes(&mut model);

        halt.store(false, Ordering::Relaxed);
        model.step(10.0).unwrap();
        assert_eq!(model.time(), reached + 10.0);
        super::assert_volume_closes(&mut model, volume, 1e-10);
    }
}
