//! Every law against a wall, and walls and groups that move.

use std::f64::consts::PI;

use floelink::Model;

use crate::contacts::{E_STAR, SHAPE, VISCOUS_PLASTIC};
use crate::scene::*;

const WALL: &str = "walls=[{name='pier', from=[0.0, -500.0], to=[0.0, 500.0]}]";

/// The force of the wall at x = 0 on the one grain, in N.
fn push(model: &mut Model) -> f64 {
    model.total("mean_stress_xx") * model.total("sea_area") / model.grain(0).position[0]
}

#[test]
fn a_disk_stays_on_a_wall_for_half_a_period() {
    // Between equal disks the four-sense stiffness is E h too.
    for law in ["contact.law=linear", "contact.law=four-sense"] {
        let disk = floe(-10.0, 0.0, 10.0).moving(0.1, 0.0);
        let mut model = scene(&[disk], &[WALL, law, "contact.restitution=1.0"]);
        assert_close(model.lasts("elastic_energy", 2e-4), 0.38053, 1e-3);
    }
}

#[test]
fn a_disk_that_slides_throughout_an_impact_leaves_as_coulomb_says() {
    for law in LAWS[..7].iter().filter(|law| !law[0].contains("rolling")) {
        let disk = floe(-10.01, 0.0, 10.0).moving(0.1, 10.0);
        let settings = [&[WALL, "time.step_fraction=0.01"], *law].concat();
        let after = scene(&[disk], &settings).run(3.0).grain(0);
        let restitution = -after.velocity[0] / 0.1;
        let slowed = 0.3 * (1.0 + restitution) * 0.1;
        assert_close(10.0 - after.velocity[1], slowed, 0.01);
        assert_close(-after.spin, 2.0 * slowed / 10.0, 0.01);
    }
}

#[test]
fn a_wall_and_a_coast_give_the_restitution_of_the_case() {
    let coast = "grid.land=[[0.0, 2000.0, -2000.0, 2000.0]]";
    for barrier in [WALL, coast] {
        let disk = floe(-10.01, 0.0, 10.0).moving(0.1, 0.0);
        for (step, slack) in [("time.step_fraction=0.15", 0.01), ("time.step_fraction=0.01", 1e-3)]
        {
            let found = -scene(&[disk], &[barrier, step]).run(3.0).grain(0).velocity[0] / 0.1;
            assert!((found - 0.3).abs() < slack, "{found}");
        }
    }
}

#[test]
fn hertz_takes_a_wall_for_a_disk_of_infinite_radius() {
    for (x, shape) in SHAPE {
        let overlap = x * 2.0 / 100.0;
        let mut model = scene(&[floe(overlap - 100.0, 0.0, 100.0)], &[WALL, "contact.law=hertz"]);
        assert_close(push(&mut model), PI * E_STAR * shape * overlap, 5e-4);
    }
}

#[test]
fn a_wall_stops_a_viscous_plastic_disk_at_the_plastic_limit() {
    let disk = floe(-0.999, 0.0, 1.0).moving(0.2, 0.0);
    let mut model = scene(&[disk], &[WALL, VISCOUS_PLASTIC]);
    assert_close(model.run(0.5).total("force_on_pier_x"), 500.0, 1e-6);
    assert_close(model.grain(0).velocity[0], 0.2 - 0.5 * 500.0 / disk.mass(), 1e-6);
}

#[test]
fn a_floe_rides_up_on_a_wall_against_the_friction_of_what_lies_over_it() {
    let disk = floe(-10.0, 0.0, 10.0).moving(1.0, 0.0);
    let mut model = scene(&[disk], &[WALL, "ridging={law='friction', fracture_toughness=1e5}"]);
    let gap = -model.run(3.0).grain(0).position[0];
    let segment = 100.0 * (gap / 10.0).acos() - gap * (100.0 - gap * gap).sqrt();
    assert_close(push(&mut model), 0.3 * (1000.0 - DENSITY) * GRAVITY * 2.0 * segment, 1e-6);
}

#[test]
fn a_four_sense_bond_holds_a_floe_to_a_wall_up_to_its_strength() {
    // The strength is E ε 2 r h, on an area of 100 π m².
    let strength = YOUNG * 1e-5 * 20.0 / (100.0 * PI);
    let bond = "contact={law='four-sense', breaking_strain=1e-5, initial={normal='fragile'}}";
    // A load put on at once overshoots to twice its size.
    for (share, holds) in [(0.49, true), (0.51, false)] {
        let wind = format!("forcing.wind_stress=[{:?}, 0.0]", -share * strength);
        let mut model = scene(&[floe(-10.0, 0.0, 10.0)], &[WALL, bond, &wind]);
        assert_eq!(model.run(10.0).grain(0).position[0] > -10.01, holds);
    }
}

#[test]
fn a_moving_wall_throws_a_disk_at_twice_its_speed_and_does_that_work() {
    let wall = "walls=[{from=[0.0, -500.0], to=[0.0, 500.0], velocity=[0.1, 0.0]}]";
    let disk = floe(10.05, 0.0, 10.0);
    let mut model = scene(&[disk], &[wall, "contact.restitution=1.0"]);
    assert_close(model.run(3.0).grain(0).velocity[0], 0.2, 2e-3);
    assert_close(model.total("boundary_work"), 0.5 * disk.mass() * 0.04, 4e-3);
}

#[test]
fn a_group_follows_its_ramp() {
    let group = "groups=[{name='g', initial_velocity=[0.1, 0.0], velocity=[0.3, -0.2], ramp=10.0}]";
    let mut model = scene(&[floe(0.0, 0.0, 10.0).with(", group = 'g'")], &[group]);
    let halfway = model.run(5.0).grain(0);
    assert_close(halfway.velocity[0], 0.2, 1e-12);
    assert_close(halfway.position[0], 0.75, 1e-9);
    let later = model.run(5.0).run(5.0).grain(0);
    assert_close(later.position[0], 2.0 + 1.5, 1e-9);
    assert_close(later.position[1], -1.0 - 1.0, 1e-9);
}
