//! Ridging by friction, the cap of thickening, and the vertical slice.

use std::f64::consts::PI;

use floelink::Model;

use crate::scene::*;

const FRICTION: [&str; 2] =
    ["ridging={law='friction', fracture_toughness=1285e3}", "contact.friction=0.4"];

/// Floes of r = 1 m and h = 0.5 m that touch, and close at 0.1 m/s.
fn closing() -> Model {
    let first = floe(-2.0, 0.0, 1.0).thick(0.5).moving(0.1, 0.0);
    rig(first, floe(0.0, 0.0, 1.0).thick(0.5), &FRICTION)
}

#[test]
fn a_contact_fails_at_the_fracture_toughness() {
    let mut model = closing();
    assert_close(model.run(0.45431).forces()[0], 454_316.0, 2e-5);
    assert!(model.run(2e-5).forces()[0] < 100.0);
    assert_close(model.total("ridging_loss"), 0.5 * 454_316.0 * 0.045432, 1e-3);
}

#[test]
fn shear_counts_towards_failure() {
    // While it slides the whole force is √(1 + μ²) times the normal one.
    let first = floe(-2.0, 0.0, 1.0).thick(0.5).moving(0.1, 0.0).spinning(1.0);
    let mut model = rig(first, floe(0.0, 0.0, 1.0).thick(0.5), &FRICTION);
    let time = 0.45432 / 1.16f64.sqrt();
    assert_eq!(model.run(0.999 * time).total("failing_contacts"), 0.0);
    assert_eq!(model.run(0.002 * time).total("failing_contacts"), 1.0);
}

#[test]
fn after_failure_the_force_is_the_friction_on_the_lens() {
    assert_close(closing().run(10.0).forces()[0], 318.13, 2e-5);
}

#[test]
fn the_lens_counts_once_in_concentration_and_twice_in_volume() {
    let mut model = closing();
    model.run(10.0);
    let mut total = |name: &str| model.field(name).unwrap().iter().sum::<f64>() * 1e6;
    assert_close(total("concentration"), 2.0 * PI - 1.22837, 1e-5);
    assert_close(total("volume"), PI, 1e-9);
}

#[test]
fn an_engulfed_floe_rubs_with_its_whole_area_and_is_free_once_it_has_left() {
    let first = floe(-6.0, 0.0, 1.0).thick(0.5).moving(1.0, 0.0);
    let mut model = rig(first, floe(0.0, 0.0, 5.0).thick(1.5), &FRICTION);
    let rubbing = 0.4 * (1000.0 - DENSITY) * GRAVITY * 2.0 * PI;
    assert_close(model.run(3.0).forces()[0], rubbing, 1e-6);
    // It opposes the motion while passing the other's centre, and then opposes parting.
    assert_close(model.run(6.0).total("force_on_anvil_x"), rubbing, 1e-3);
    assert_close(model.forces()[0], -rubbing, 1e-6);
    assert_eq!(model.run(3.1).total("contacts"), 0.0);
    assert_eq!(model.total("elastic_energy"), 0.0);
}

#[test]
fn floes_that_have_parted_meet_again_as_whole_ones() {
    // Both ramps together close at 0.4 − 0.4 t until 2 s, and at 0.4 t − 1.2 from then on.
    let groups = "groups=[{name='g', initial_velocity=[0.4, 0.0], velocity=[-1.2, 0.0], ramp=2.0}, \
                  {name='h', velocity=[-4.0, 0.0], ramp=10.0}]";
    let floes = [
        floe(-2.0, 0.0, 1.0).thick(0.5).with(", group = 'g'"),
        floe(0.0, 0.0, 1.0).thick(0.5).with(", group = 'h'"),
    ];
    let mut model = scene(&floes, &[&FRICTION[..], &[groups, "time.step=1e-3"]].concat());
    assert_eq!(model.run(1.0).total("failing_contacts"), 1.0);
    assert_eq!(model.run(2.0).total("contacts"), 0.0);
    assert_close(model.run(1.05).forces()[0], YOUNG * 0.5 * 0.2 * 0.05 * 2.05, 1e-6);
}

#[test]
fn thickening_caps_the_force_at_strength_times_thickness_times_width() {
    for exponent in [1.0, 1.5] {
        let law = format!("ridging={{law='thickening', strength=1e3, exponent={exponent:?}}}");
        let first = floe(-1.9, 0.0, 2.0).thick(0.25);
        let push = rig(first, floe(3.0, 0.0, 3.0), &[&law]).forces()[0];
        assert_close(push, 1e3 * 0.25f64.powf(exponent) * 2.0 * 2.4, 1e-8);
    }
}

const SLICE: &str = "grid={vertical=true, nx=4, ny=4, dx=1.0, dy=1.0, origin=[-2.0, -2.0]}";

#[test]
fn in_a_slice_a_grain_falls_freely_and_rises_by_its_buoyancy() {
    let grains = scene(&[floe(0.0, 1.0, 0.1), floe(0.0, -1.0, 0.1)], &[SLICE]).run(0.2).all();
    assert_close(grains[0].velocity[1], -GRAVITY * 0.2, 1e-9);
    assert_close(grains[1].velocity[1], GRAVITY * (1000.0 / DENSITY - 1.0) * 0.2, 1e-9);
}

#[test]
fn in_a_slice_a_grain_floats_as_archimedes_says() {
    let mut model = scene(&[floe(0.0, 0.0, 0.1)], &[SLICE, "drag.water_skin=30.0"]);
    let depth = -model.run(200.0).grain(0).position[1] / 0.1;
    let dry = (depth.acos() - depth * (1.0 - depth * depth).sqrt()) / PI;
    assert_close(1.0 - dry, DENSITY / 1000.0, 1e-3);
}

#[test]
fn the_step_of_damsgaard_s_table_is_stable() {
    let grains = [floe(0.0, 0.0, 0.01), floe(0.02, 0.0, 0.01)];
    let step = 0.07 * (grains[0].mass() / YOUNG).sqrt();
    assert_close(step, 8.48e-6, 1e-3);
    assert!(scene(&grains, &[SLICE, "bonds.law=beam"]).outlook().unwrap().stable_step > step);
}
