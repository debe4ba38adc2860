//! Ice that meets no other.

use super::{assert_near, integral, model, with};

const OPEN_SEA: &str = "
    grid = { nx = 4, ny = 4, dx = 5e4, dy = 5e4, periodic = [true, true] }
    ice = { concentration = 0.4, thickness = 2.0 }
    forcing = { wind = [10.0, 0.0], current = [0.03, -0.04] }";

#[test]
fn free_drift_has_its_closed_form_in_both_hemispheres_and_on_very_thin_ice() {
    for (f, thickness) in [(1.4e-4, 2.0), (-1.4e-4, 2.0), (1.4e-4, 1e-4)] {
        let mut model = with(
            OPEN_SEA,
            &[&format!("forcing.coriolis={f}"), &format!("ice.thickness={thickness}")],
        );
        model.step(86_400.0).unwrap();
        model.step(600.0).unwrap();
        let (stress, c, mf): (f64, f64, f64) =
            (1.3 * 1.2e-3 * 100.0, 1026.0 * 5.5e-3, 900.0 * thickness * f);
        let speed =
            (((mf.powi(4) + 4.0 * (c * stress).powi(2)).sqrt() - mf * mf) / (2.0 * c * c)).sqrt();
        let angle = -(mf / (c * speed)).atan();
        let expected = [0.03 + speed * angle.cos(), -0.04 + speed * angle.sin()];
        for (name, expected) in ["ice_velocity_x", "ice_velocity_y"].into_iter().zip(expected) {
            model
                .field(name)
                .unwrap()
                .into_iter()
                .for_each(|found| assert_near(found, expected, 1e-6));
        }
        let area = 0.4 * 4e10;
        assert_near(integral(&mut model, "air_stress_x"), stress * area, 1e-9);
        assert_near(
            integral(&mut model, "ocean_stress_x"),
            c * speed * speed * angle.cos() * area,
            1e-6,
        );
        assert_near(integral(&mut model, "ocean_drag"), c * speed * area, 1e-6);
    }
}

#[test]
fn ice_slides_down_a_sloping_sea_at_g_times_the_slope() {
    let mut model = model(
        "grid = { nx = 8, ny = 3, dx = 1e4, dy = 1e4 }
         ice.floes = [{ position = [4e4, 1.5e4], radius = 500.0, thickness = 1.0 }]
         drag.water_skin = 0.0",
    );
    let ssh: Vec<f64> = (0..24).map(|cell| 0.01 * f64::from(cell % 8)).collect();
    model.set("ssh", &ssh).unwrap();
    model.step(1000.0).unwrap();
    assert_near(model.grains().unwrap()[0].velocity[0], -9.81 * 1e-6 * 1000.0, 1e-9);
}

#[test]
fn a_floe_left_alone_on_the_sphere_follows_a_great_circle_at_its_true_speed() {
    let mut model = model(
        "grid = { nx = 40, ny = 30, region = [-60.0, 60.0, 10.0, 85.0] }
         ice.floes = [{ position = [-10.0, 75.0], radius = 2e4, thickness = 1.0, velocity = [1.0, 0.0] }]
         forcing.coriolis = 0.0
         drag.water_skin = 0.0",
    );
    model.step(1e6).unwrap();
    let (arc, start) = (1e6_f64 / 6.371e6, 75f64.to_radians());
    let latitude = (start.sin() * arc.cos()).asin().to_degrees();
    let longitude = -10.0 + (arc.tan() / start.cos()).atan().to_degrees();
    let floe = model.grains().unwrap()[0];
    assert!(
        (floe.coordinates[0] - longitude).abs() < 2e-3
            && (floe.coordinates[1] - latitude).abs() < 5e-4,
        "{floe:?}"
    );
    assert_near(floe.velocity[0].hypot(floe.velocity[1]), 1.0, 1e-9);
}

#[test]
fn a_floe_comes_to_spin_with_the_water() {
    let mut model = model(
        "grid = { nx = 5, ny = 5, dx = 1e3, dy = 1e3 }
         ice.floes = [{ position = [2500.0, 2500.0], radius = 900.0, thickness = 0.01 }]",
    );
    let (rate, offset) = (1e-4, |k: u32| 1e3 * (f64::from(k) - 2.0));
    model
        .set("current_x", &(0..25).map(|cell| -rate * offset(cell / 5)).collect::<Vec<_>>())
        .unwrap();
    model
        .set("current_y", &(0..25).map(|cell| rate * offset(cell % 5)).collect::<Vec<_>>())
        .unwrap();
    model.step(20_000.0).unwrap();
    assert_near(model.grains().unwrap()[0].spin, rate, 2e-3);
}

#[test]
fn one_component_that_the_host_sets_leaves_the_other_to_the_case() {
    let mut model = model(OPEN_SEA);
    model.set("wind_y", &[10.0; 16]).unwrap();
    model.step(600.0).unwrap();
    let expected = 1.3 * 1.2e-3 * 200f64.sqrt() * 10.0 * 0.4 * 4e10;
    assert_near(integral(&mut model, "air_stress_x"), expected, 1e-9);
    assert_near(integral(&mut model, "air_stress_y"), expected, 1e-9);
}

/// From rest, w = W tanh(t c W / m) with W² = τ / c. The surroundings act in one step of many here.
#[test]
fn a_small_floe_spins_up_as_quadratic_drag_says_and_keeps_its_budget() {
    let mut model = model(
        "grid = { nx = 1, ny = 1, dx = 1e3, dy = 1e3 }
         ice.floes = [{ position = [100.0, 500.0], radius = 10.0, thickness = 1.0 }]
         forcing.wind_stress = [0.2, 0.0]",
    );
    let (c, seconds) = (1026.0 * 5.5e-3, 700.3);
    model.step(seconds).unwrap();
    let steady = f64::sqrt(0.2 / c);
    assert_near(
        model.grains().unwrap()[0].velocity[0],
        steady * (seconds * c * steady / 900.0).tanh(),
        1e-6,
    );
    let [momentum, air, ocean] =
        super::budgets(&mut model, ["momentum_x", "air_impulse_x", "ocean_impulse_x"]);
    assert_near(air + ocean, momentum, 1e-11);
}

/// In steady free drift the ocean gets the wind's stress, and the speed is √(τ / ρ C).
#[test]
fn stress_and_drag_per_ice_area_hold_where_the_ice_comes_goes_or_is_young() {
    let band = "
        grid = { nx = 16, ny = 3, dx = 5e3, dy = 5e3, periodic = [true, true] }
        ice = { concentration = 0.6, thickness = 1.0, region = [1e4, 3e4, 0.0, 15e3] }
        contact.young_modulus = 1e6
        forcing.wind_stress = [0.2, 0.0]";
    for growth in ["forcing.growth_rate=0.0", "forcing.growth_rate=1e-8"] {
        let mut model = super::with(band, &[growth]);
        let mut per_ice = floelink::Declaration::default();
        per_ice.per_ice_area = true;
        model.declare("*", per_ice).unwrap();
        model.step(2e4).unwrap();
        model.step(2e4).unwrap();
        for (name, expected) in
            [("ocean_stress_x", 0.2), ("ocean_drag", (0.2f64 * 1026.0 * 5.5e-3).sqrt())]
        {
            let mut values = [0.0; 48];
            model.get(name, &mut values).unwrap();
            let touched: Vec<f64> = values.into_iter().filter(|&value| value != 0.0).collect();
            assert!(touched.len() >= 15);
            touched.into_iter().for_each(|value| assert_near(value, expected, 0.01));
        }
    }
}
