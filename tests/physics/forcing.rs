//! Drag, the Coriolis force and the tilt of the sea.

use std::f64::consts::PI;

use crate::scene::*;

#[test]
fn the_stress_on_a_floe_is_that_of_subzero_s_tests() {
    let settings = [
        "ice.density=920.0",
        "drag={water_density=1027.0, water_skin=3e-3, turning_angle=15.0, relative_wind=true}",
        "forcing.coriolis=1.4e-4",
    ];
    let cases = [
        ("forcing.current=[1.0, 0.0]", [0.0, 0.0], [2.9760, 0.8296]),
        ("forcing.current=[0.0, 0.0]", [0.25, 0.1], [-0.1756, -0.1419]),
    ];
    for (current, start, expected) in cases {
        let disk = floe(0.0, 0.0, 100.0).thick(0.25).moving(start[0], start[1]);
        let after = scene(&[disk], &[&settings[..], &[current]].concat()).run(1e-4).grain(0);
        for axis in 0..2 {
            let stress = 920.0 * 0.25 * (after.velocity[axis] - start[axis]) / 1e-4;
            assert!((stress - expected[axis]).abs() < 2e-4, "{stress} for {expected:?}");
        }
    }
}

#[test]
fn free_drift_is_turned_from_the_wind_by_the_earth_s_rotation() {
    let sea = "grid={nx=4, ny=4, dx=1e4, dy=1e4, periodic=[true, true]}";
    for f in [1.4e-4f64, -1.4e-4] {
        let forcing =
            format!("forcing={{wind_stress=[0.1, 0.0], current=[0.05, 0.1], coriolis={f:?}}}");
        let disk = floe(2e4, 2e4, 100.0).thick(2.0);
        let after = scene(&[disk], &[sea, &forcing, "drag.water_skin=5e-3"]).run(2e5).grain(0);
        let (drift, c, mf) =
            ([after.velocity[0] - 0.05, after.velocity[1] - 0.1], 5.0, 2.0 * DENSITY * f);
        let speed = (((mf.powi(4) + 4.0 * c * c * 0.01).sqrt() - mf * mf) / (2.0 * c * c)).sqrt();
        assert_close(drift[0].hypot(drift[1]), speed, 1e-6);
        assert_close(-drift[1].atan2(drift[0]), (mf / (c * speed)).atan(), 1e-6);
    }
}

#[test]
fn form_drag_acts_on_freeboard_and_draft() {
    let drag = "drag={water_density=1000.0, air_density=1.3, air_skin=1e-3, air_form=0.5, \
                water_skin=4e-3, water_form=0.2}";
    let disk = floe(0.0, 0.0, 10.0).thick(2.0);
    let forcing = "forcing={wind=[10.0, 0.0], current=[0.0, 0.5]}";
    let after = scene(&[disk], &[drag, forcing]).run(1e-4).grain(0);
    let [air, water] = after.velocity.map(|speed| speed / 1e-4 * disk.mass() / (100.0 * PI));
    assert_close(air, 1.3 * (1e-3 + 0.2 * 0.066 * 0.5) * 100.0, 1e-4);
    assert_close(water, 1000.0 * (4e-3 + 0.2 * 0.934 * 0.2) * 0.25, 1e-4);
}

#[test]
fn the_torque_of_the_water_is_the_integral_of_its_drag_over_the_disk() {
    const POINTS: u32 = 200;
    let (radius, spin) = (10.0, 0.01);
    for (drift, tolerance) in [(0.0, 1e-3), (0.03, 0.05), (0.1, 0.05), (0.3, 0.05), (5.0, 1e-3)] {
        let mut torque = 0.0;
        for (i, j) in (0..POINTS).flat_map(|i| (0..POINTS).map(move |j| (i, j))) {
            let [along, around] = [i, j].map(|k| (f64::from(k) + 0.5) / f64::from(POINTS));
            let (r, (sine, cosine)) = (radius * along, (2.0 * PI * around).sin_cos());
            let (u, v) = (drift - spin * r * sine, spin * r * cosine);
            let area = 2.0 * PI * r * radius / f64::from(POINTS * POINTS);
            torque -= 5.0 * u.hypot(v) * r * (cosine * v - sine * u) * area;
        }
        let disk = floe(0.0, 0.0, radius).moving(drift, 0.0).spinning(spin);
        let after = scene(&[disk], &["drag.water_skin=5e-3"]).run(1e-3).grain(0);
        let found = 0.5 * disk.mass() * radius * radius * (after.spin - spin) / 1e-3;
        assert_close(found, torque, tolerance);
    }
}

#[test]
fn a_floe_comes_to_spin_at_half_the_vorticity_of_the_water() {
    let mut model = scene(&[floe(0.0, 0.0, 400.0).thick(0.1)], &["drag.water_skin=5e-3"]);
    let centre = |index: usize| 1000.0 * index as f64 - 1500.0;
    let shear: Vec<f64> = (0..16).map(|cell| 1e-3 * centre(cell / 4)).collect();
    model.set("current_x", &shear).unwrap();
    model.set("current_y", &[0.0; 16]).unwrap();
    assert_close(model.run(1e5).grain(0).spin, -0.5e-3, 0.01);
}
