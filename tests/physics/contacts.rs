//! The linear, Hertzian and viscous-plastic contacts.

use std::f64::consts::PI;

use crate::scene::*;

/// Herman's f(x).
pub const SHAPE: [(f64, f64); 5] =
    [(1e-7, 0.1052), (0.01, 0.1308), (0.1, 0.2044), (1.0, 0.4646), (10.0, 0.8146)];

pub const E_STAR: f64 = YOUNG / (2.0 * (1.0 - POISSON * POISSON));
const G_STAR: f64 = YOUNG / (4.0 * (2.0 - POISSON) * (1.0 + POISSON));

pub const VISCOUS_PLASTIC: &str =
    "contact={law='viscous-plastic', viscosity=1e4, plastic_limit=500.0, shear_stiffness=1e5}";

#[test]
fn two_disks_stay_in_contact_for_half_a_period() {
    let (hammer, anvil) = (floe(-20.0, 0.0, 10.0).moving(0.1, 0.0), floe(0.0, 0.0, 10.0));
    for (anvil, expected) in [(anvil, 0.26907), (anvil.fixed(), 0.38053)] {
        let mut model = scene(&[hammer, anvil], &["contact.restitution=1.0"]);
        assert_close(model.lasts("contacts", 2e-4), expected, 1e-3);
    }
}

#[test]
fn the_linear_stiffness_is_modulus_times_the_lesser_thickness_at_any_radii() {
    for [a, b] in [[1.0, 1.0], [2.0, 30.0], [200.0, 5.0]] {
        let (first, second) = (floe(0.01 - a, 0.0, a).thick(0.4), floe(b, 0.0, b).thick(2.0));
        assert_close(rig(first, second, &[]).forces()[0], YOUNG * 0.4 * 0.01, 1e-9);
    }
}

#[test]
fn the_linear_contact_sticks_and_then_slides() {
    // The rim of the first grain moves along y at 1 mm/s.
    let mut model = rig(floe(-1.98, 0.0, 1.0).spinning(1e-3 / 0.99), floe(0.0, 0.0, 1.0), &[]);
    assert_close(model.run(1.0).forces()[1], -YOUNG * SHEAR_RATIO * 1e-3, 1e-9);
    assert_close(model.run(10.0).forces()[1], -0.3 * YOUNG * 0.02, 1e-9);
}

#[test]
fn restitution_is_that_of_the_case_at_any_size() {
    for law in ["contact.law=linear", "contact.law=four-sense"] {
        for restitution in [0.1, 0.3, 0.9, 1.0] {
            for [a, b] in [[0.1, 0.1], [1.0, 7.0], [300.0, 100.0]] {
                let floes =
                    [floe(-1.0003 * a, 0.0, a).moving(0.1, 0.0), floe(b, 0.0, b).thick(3.0)];
                let given = format!("contact.restitution={restitution:?}");
                let grains = scene(&floes, &[law, &given]).run(0.2 * a).all();
                let found = (grains[1].velocity[0] - grains[0].velocity[0]) / 0.1;
                assert!((found - restitution).abs() < 0.01, "{law}, {given}, {a}: {found}");
            }
        }
    }
}

/// Grains of radii 60 and 30 m, so that r* = 20 m, of which the thinner has h = 0.5 m.
fn hertz_pair(x: f64) -> (Floe, Floe, f64) {
    let overlap = x * 2.0 * 0.25 / 20.0;
    (floe(overlap - 60.0, 0.0, 60.0).thick(0.5), floe(30.0, 0.0, 30.0), overlap)
}

#[test]
fn hertz_stiffens_as_herman_s_curve_in_both_forms() {
    let forms = [
        ("contact={law='hertz', restitution=1.0}", [PI * E_STAR, 6.0 * PI * G_STAR]),
        ("contact={law='hertz', stiffness=[3e7, 1e7]}", [3e7, 1e7]),
    ];
    for (form, [normal, tangential]) in forms {
        for (x, shape) in SHAPE {
            let (first, second, overlap) = hertz_pair(x);
            let slip = 0.01 * overlap;
            let first = first.spinning(slip / (60.0 - 0.5 * overlap) / 0.01);
            let [push, shear] = rig(first, second, &[form]).run(0.01).forces();
            assert_close(push, normal * 0.5 * shape * overlap, 5e-4);
            assert_close(-shear, tangential * 0.5 * shape * slip, 5e-4);
        }
    }
}

#[test]
fn hertz_damps_as_stated_in_both_forms() {
    let (first, second, overlap) = hertz_pair(1.0);
    let (height, mass) = (0.5 * 0.4646, 1.0 / (1.0 / first.mass() + 1.0 / second.mass()));
    let k_n = PI * E_STAR * height;
    let beta = 0.5f64.ln() / 0.5f64.ln().hypot(PI);
    let gamma = -beta * (5.0 * k_n * mass).sqrt();
    let forms = [
        (
            "contact={law='hertz', restitution=0.5}",
            [k_n, gamma, 2.0 * gamma * (G_STAR / E_STAR).sqrt()],
        ),
        (
            "contact={law='hertz', stiffness=[3e7, 1e7], damping=[4.0, 3.0]}",
            [3e7 * height, 4.0 * height * mass, 3.0 * height * mass],
        ),
    ];
    for (form, [spring, normal, tangential]) in forms {
        let [push, shear] = scene(&[first.moving(0.2, 0.01), second], &[form]).forces();
        assert_close(push, spring * overlap + normal * 0.2, 2e-4);
        assert_close(-shear, tangential * 0.01, 2e-4);
    }
}

#[test]
fn hertz_stores_the_work_done_on_it() {
    for x in [0.01, 1.0, 10.0] {
        let (_, second, overlap) = hertz_pair(x);
        let first = floe(-60.0, 0.0, 60.0).thick(0.5).moving(overlap, 0.0);
        let mut model = rig(first, second, &["contact.law=hertz"]);
        let work = model.run(1.0).total("force_on_anvil_x") * overlap;
        assert_close(model.total("elastic_energy"), work, 1e-3);
    }
}

#[test]
fn the_viscous_plastic_contact_resists_closing_up_to_its_limit_and_never_pulls() {
    for (speed, expected) in [(0.02, 200.0), (0.3, 500.0), (0.0, 0.0), (-0.02, 0.0)] {
        let first = floe(-2.9, 0.0, 1.0).moving(speed, 0.0);
        let push = rig(first, floe(0.0, 0.0, 2.0), &[VISCOUS_PLASTIC]).forces()[0];
        assert_close(push, expected, 1e-9);
    }
}

#[test]
fn the_viscous_plastic_contact_sticks_and_then_slides() {
    let first = floe(-19.9, 0.0, 10.0).moving(0.02, 0.0).spinning(1e-3 / 9.95);
    let mut model = rig(first, floe(0.0, 0.0, 10.0), &[VISCOUS_PLASTIC]);
    assert_close(model.run(0.1).forces()[1], -1e5 * 1e-4, 1e-3);
    assert_close(model.run(1.0).forces()[1], -0.3 * 200.0, 1e-9);
}

#[test]
fn viscous_plastic_grains_end_at_one_velocity() {
    let floes = [floe(-1.0, 0.0, 1.0).moving(0.2, 0.0), floe(2.0, 0.0, 2.0)];
    for grain in scene(&floes, &[VISCOUS_PLASTIC]).run(10.0).all() {
        assert_close(grain.velocity[0], 0.2 / 5.0, 1e-6);
    }
}
