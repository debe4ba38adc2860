//! Floes that are added, removed and pushed between steps.

use floelink::{Model, Push};

use crate::scene::*;

const SQUARE: &str =
    "outlines = [[-600, -200], [-200, -200], [-200, 200], [-600, 200]]\nthickness = 2\nradius = 50";

fn windy() -> Model {
    scene(
        &[floe(0.0, 0.0, 100.0).moving(-0.2, 0.0), floe(205.0, 30.0, 100.0).moving(-0.3, 0.0)],
        &["bonds={}", "drag.water_skin=5e-3", "forcing.wind=[-8.0, 1.0]"],
    )
}

#[test]
fn an_empty_or_a_refused_edit_keeps_the_bits() {
    let [mut plain, mut edited] = [windy(), windy()];
    assert_eq!(plain.run(100.0).all(), edited.run(100.0).all());
    assert!(edited.add_floes("floes = []").unwrap().is_empty());
    edited.remove_floes(&[]).unwrap();
    edited.push_floes(&[Push { floe: 1, ..Push::default() }]).unwrap();
    assert!(edited.remove_floes(&[0, 7]).unwrap_err().to_string().contains("id 7"));
    assert!(
        edited
            .push_floes(&[
                Push { impulse: [1e6, 0.0], ..Push::default() },
                Push { floe: 1, impulse: [f64::NAN, 0.0], ..Push::default() }
            ])
            .is_err()
    );
    assert!(
        edited.add_floes("floes = [{ position = [9e3, 0], radius = 5, thickness = 1 }]").is_err()
    );
    assert_eq!(plain.run(500.0).all(), edited.run(500.0).all());
    assert_eq!(plain.budgets().unwrap(), edited.budgets().unwrap());
}

#[test]
fn a_push_moves_a_floe_as_a_rigid_body_and_strains_no_bond() {
    let mut model = scene(&[], &["bonds={}"]);
    let (mass, ids) = (DENSITY * 2.0 * 400.0 * 400.0, model.run(50.0).add_floes(SQUARE).unwrap());
    model
        .push_floes(&[Push {
            floe: ids.end - 1,
            impulse: [0.1 * mass, 0.0],
            angular_impulse: 1e-5 * mass * 400.0 * 400.0 / 6.0,
        }])
        .unwrap();
    let first = model.floes().unwrap()[0].centre[0];
    let floe = model.run(1000.0).floes().unwrap().remove(0);
    assert_close(floe.centre[0] - first, 100.0, 1e-6);
    assert_close(floe.spin, 1e-5, 0.02);
    let bonds = model.bonds().unwrap();
    assert!(
        bonds.len() > 2 * floe.grains && bonds.iter().all(|it| it.normal_force.abs() < 1e-7 * mass)
    );
    assert_eq!(model.time(), 1050.0);
}

#[test]
fn the_budgets_close_through_edits_and_collisions() {
    let mut model = windy();
    model.run(100.0).add_floes(SQUARE).unwrap();
    model
        .run(300.0)
        .push_floes(&[Push { floe: 2, impulse: [1e8, 1e7], angular_impulse: 1e9 }])
        .unwrap();
    model.run(300.0).remove_floes(&[1]).unwrap();
    model
        .add_floes(
            "floes = [{ position = [900, 0], radius = 150, thickness = 1, velocity = [-1, 0] }]",
        )
        .unwrap();
    model.run(1500.0);
    assert!(model.total("friction_loss") + model.total("damping_loss") > 0.0);
    let [now, first, came, went] =
        ["", "initial_", "inflow_", "outflow_"].map(|it| model.total(&format!("{it}volume")));
    assert_close(first + came - went, now, 1e-12);
    assert_close(went, floe(0.0, 0.0, 100.0).mass() / DENSITY, 1e-12);
    assert!(lost_momentum(&mut model) < 1e-9 && imbalance(&mut model) < 0.01);
}
