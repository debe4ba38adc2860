//! The energy ledger closes.

use floelink::Model;

use crate::scene::*;

/// Checks the ledger at the step that the model chooses and at a quarter of it.
fn closes(what: &str, usual: f64, run: impl Fn(&str) -> Model) -> Result<(), String> {
    let [coarse, fine] = [usual, usual / 4.0]
        .map(|share| imbalance(&mut run(&format!("time.step_fraction={share}"))));
    let report = format!("{what}: {coarse:.1e}, then {fine:.1e}");
    println!("{report}");
    // A grain that thickens also stiffens, and that energy is in no account at any step.
    let share = if what.contains("thickening") { 1.0 } else { 0.5 };
    // Errors of both signs can cancel by chance, so below 2e-4 they need not fall further.
    if coarse < 0.01 && fine < (share * coarse).max(2e-4) { Ok(()) } else { Err(report) }
}

/// 36 unequal floes that move and spin, none touching.
fn swarm() -> Vec<Floe> {
    let place = |i: u32| {
        let wobble = |rate: f64| (rate * f64::from(i + 1)).sin();
        floe(20.0 * f64::from(i % 6) - 50.0, 20.0 * f64::from(i / 6) - 50.0, 8.9 + wobble(2.4))
            .thick(1.0 + 0.5 * wobble(1.7))
            .moving(0.5 * wobble(3.9), 0.5 * wobble(5.3))
            .spinning(0.03 * wobble(0.9))
    };
    (0..36).map(place).collect()
}

fn for_every_law(around: &[&str]) {
    let basin = "grid={nx=4, ny=4, dx=31.0, dy=31.0, origin=[-62.0, -62.0]}";
    let check = |law: &&[&str]| {
        let run = |step: &str| {
            let mut model = scene(&swarm(), &[&[basin, step], *law, around].concat());
            model.run(30.0);
            model
        };
        closes(&format!("{law:?}"), 0.15, run).err()
    };
    assert_eq!(LAWS.iter().filter_map(check).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_law_has_the_same_bits_in_the_vector_kernels_as_in_the_scalar_form() {
    let around = [
        "grid={nx=4, ny=4, dx=31.0, dy=31.0, origin=[-62.0, -62.0]}",
        "drag.water_skin=0.02",
        "forcing={wind=[25.0, 5.0], coriolis=1e-2}",
        "waves={ramp=5.0, components=[{amplitude=0.3, period=7.0, direction=40.0}]}",
    ];
    for law in LAWS {
        let [vector, scalar] = ["run.scalar=false", "run.scalar=true"]
            .map(|form| scene(&swarm(), &[&around[..], law, &[form]].concat()).run(10.0).all());
        assert!(vector == scalar, "{law:?}");
    }
}

#[test]
fn it_closes_for_every_law_in_a_basin() {
    for_every_law(&[]);
}

#[test]
fn it_closes_for_every_law_under_a_moving_wall_and_a_driven_group() {
    for_every_law(&[
        "walls=[{from=[-61.0, -62.0], to=[-61.0, 62.0], velocity=[0.3, 0.0], ramp=5.0}]",
        "groups=[{name='g', region=[0.0, 20.0, 0.0, 20.0], velocity=[-0.1, -0.2], ramp=10.0}]",
    ]);
}

#[test]
fn it_closes_for_every_law_under_wind_current_and_waves() {
    for_every_law(&[
        "forcing={wind=[25.0, 5.0], current=[-0.3, 0.4], coriolis=1e-2}",
        "drag={water_skin=0.02, turning_angle=20.0}",
        "waves={ramp=5.0, components=[{amplitude=0.3, period=7.0, direction=40.0}]}",
    ]);
}

#[test]
fn it_closes_for_a_sheet_that_heaves_and_breaks() {
    let run = |step: &str| {
        let mut model = scene(
            &[],
            &[
                step,
                "ice.blocks=[{position=[-80.0, 0.0], columns=30, rows=4, lattice='hexagonal', radius=3.0, thickness=1.0}]",
                "bonds={young_modulus=1e9, tensile_strength=4e5}",
                "drag.water_skin=0.005",
                "waves={heave=true, ramp=10.0, components=[{amplitude=0.4, period=7.0, direction=20.0}]}",
            ],
        );
        assert!(model.run(20.0).total("broken_bonds") > 0.0 && lost_momentum(&mut model) < 1e-9);
        model
    };
    closes("heave", 0.3, run).unwrap();
}

#[test]
fn it_closes_in_a_vertical_slice() {
    let run = |step: &str| {
        let slice = "grid={vertical=true, nx=4, ny=4, dx=1.0, dy=1.0, origin=[-2.0, -2.0]}";
        let floes = [floe(0.0, 0.5, 0.2), floe(0.1, -0.15, 0.25), floe(-0.3, -0.8, 0.1)];
        let mut model = scene(&floes, &[slice, step, "drag.water_skin=0.5"]);
        model.run(2.0);
        model
    };
    closes("slice", 0.15, run).unwrap();
}

#[test]
fn it_closes_for_seeded_ice_that_breaks_and_ridges_at_the_long_step() {
    let run = |step: &str| {
        let mut model = case(&format!(
            "{step}
             grid = {{ nx = 10, ny = 4, dx = 8000.0, dy = 8000.0 }}
             ice = {{ concentration = 1.0, thickness = 0.3 }}
             bonds = {{ tensile_strength = 1e4, compressive_strength = 5e4, shear_strength = 1e4 }}
             ridging = {{ law = 'thickening' }}
             forcing = {{ wind = [20.0, 5.0], coriolis = 1.4e-4 }}
             output = {{ energy = true }}"
        ));
        assert!(model.run(21_600.0).total("ridging_loss") > 0.1 * model.total("wind_work"));
        model
    };
    closes("seeded, with thickening", 0.8, run).unwrap();
}
