//! Woo's contact, sense by sense.

use std::f64::consts::PI;

use floelink::Model;

use crate::scene::*;

// Radii of 2 and 3 m, and the thinner grain 0.5 m thick.
const AREA: f64 = 2.0 * 2.0 * 0.5;
const K_N: f64 = AREA * YOUNG / 5.0;
const K_T: f64 = 0.5 * K_N;
const K_R: f64 = 0.2 * K_N * AREA;
/// F_nb = c_n A.
const COHESION: f64 = 1e-4 * YOUNG * AREA;

const LAW: &str = "contact={law='four-sense', shear_ratio=0.5, roll_stiffness=0.2, \
                   breaking_strain=1e-4, shear_cohesion=0.7, roll_cohesion=0.4, rolling_friction=0.1}";

fn first() -> Floe {
    floe(-2.0, 0.0, 2.0).thick(0.5)
}

fn pair(first: Floe, settings: &[&str]) -> Model {
    rig(first, floe(3.0, 0.0, 3.0), &[&[LAW], settings].concat())
}

/// Each sense in the plane: a motion that loads it alone and reaches its strength in 1 s, and the
/// energy then stored.
fn senses() -> [(&'static str, Floe, f64); 3] {
    let (shear, roll) = (0.7 * COHESION, 0.4 * COHESION * AREA.sqrt());
    let spin = roll / K_R;
    [
        ("normal", first().moving(-COHESION / K_N, 0.0), 0.5 * COHESION * COHESION / K_N),
        ("shear", first().moving(0.0, shear / K_T), 0.5 * shear * shear / K_T),
        ("roll", first().spinning(spin).moving(0.0, -2.0 * spin), 0.5 * roll * roll / K_R),
    ]
}

/// Bonds all senses, and one of them in this way.
fn held(sense: &str, how: &str) -> [String; 2] {
    let all = "contact.initial={normal='bonded', shear='bonded', twist='bonded', roll='bonded'}";
    [all.to_owned(), format!("contact.initial.{sense}={how}")]
}

#[test]
fn the_normal_stiffness_is_that_of_two_rods_in_series() {
    let soft = first().moving(1e-3, 0.0);
    assert_close(pair(soft, &[]).run(1.0).forces()[0], K_N * 1e-3, 1e-6);
    let spheres = pair(soft, &["contact.area=sphere"]).run(1.0).forces()[0];
    assert_close(spheres, PI * 4.0 * YOUNG / 5.0 * 1e-3, 1e-6);
    let kind = "kinds.soft={young_modulus=5e6, region=[-10.0, 0.0, -10.0, 10.0]}";
    let mixed = pair(soft, &[kind]).run(1.0).forces()[0];
    assert_close(mixed, AREA / (2.0 / 5e6 + 3.0 / YOUNG) * 1e-3, 1e-6);
}

#[test]
fn the_normal_force_counts_from_the_overlap_at_which_the_contact_formed() {
    let mut model = pair(floe(-1.9, 0.0, 2.0).thick(0.5).moving(1e-3, 0.0), &[]);
    assert_eq!(model.forces()[0], 0.0);
    assert_close(model.run(1.0).forces()[0], K_N * 1e-3, 1e-6);
}

#[test]
fn a_bonded_sense_is_elastic_beyond_its_strength() {
    for (sense, motion, energy) in senses() {
        let [all, one] = held(sense, "bonded");
        let mut model = pair(motion, &[&all, &one]);
        assert_close(model.run(3.0).total("elastic_energy"), 9.0 * energy, 1e-3);
    }
}

#[test]
fn a_fragile_sense_breaks_at_its_strength_and_frees_all_four() {
    for (sense, motion, energy) in senses() {
        let [all, one] = held(sense, "fragile");
        let mut model = pair(motion, &[&all, &one]);
        assert_eq!(model.run(0.995).total("bonds"), 1.0, "{sense}");
        assert_eq!(model.run(0.01).total("bonds"), 0.0, "{sense}");
        assert_eq!(model.total("broken_bonds"), 1.0, "{sense}");
        assert_eq!(model.total("elastic_energy"), 0.0, "{sense}");
        assert_close(model.total("fracture_loss"), energy, 5e-3);
    }
}

#[test]
fn a_plastic_sense_slips_at_its_strength() {
    for (sense, motion, energy) in senses() {
        let [all, one] = held(sense, "plastic");
        let mut model = pair(motion, &[&all, &one]);
        assert_close(model.run(3.0).total("elastic_energy"), energy, 1e-3);
        assert_close(model.total("friction_loss"), 4.0 * energy, 1e-3);
        assert_eq!(model.total("bonds"), 1.0);
    }
}

#[test]
fn nothing_breaks_in_compression() {
    let mut model = pair(first().moving(0.01, 0.0), &["contact.initial.normal=fragile"]);
    assert_close(model.run(1.0).forces()[0], 20.0 * COHESION, 1e-6);
    assert_eq!(model.total("bonds"), 1.0);
}

#[test]
fn free_senses_slip_at_their_friction_limits() {
    let mut model = pair(first().moving(1e-3, 0.0).spinning(0.01), &[]);
    let [push, shear] = model.run(1.0).forces();
    assert_close(-shear, 0.3 * push, 1e-6);
    let roll = 0.1 * push * (AREA / PI).sqrt();
    let energy = 0.5 * (push * push / K_N + shear * shear / K_T + roll * roll / K_R);
    assert_close(model.total("elastic_energy"), energy, 1e-6);
}

#[test]
fn first_and_later_contacts_have_their_own_settings() {
    // The middle floe touches the right one from the start, and is met by the left one.
    let floes = [floe(-4.1, 0.0, 2.0).moving(0.1, 0.0), floe(0.0, 0.0, 2.0), floe(4.0, 0.0, 2.0)];
    for (setting, expected) in [("initial", [0, 1, 1]), ("later", [0, 0, 2])] {
        let bond = format!("contact.{setting}.normal=bonded");
        let grains = scene(&floes, &[LAW, &bond, "contact.restitution=1.0"]).run(1.2).all();
        assert_eq!(grains.iter().map(|grain| grain.floe).collect::<Vec<_>>(), expected);
    }
}
