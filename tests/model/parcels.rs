//! Parcels in rigid motion, under harsh input, on the globe, and as their bonds heal.

use std::f64::consts::PI;

use floelink::{Case, Coordinates, GridSpec, Level, Model};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{
    assert_momentum_closes, assert_near, assert_volume_closes, budgets, integral, model, with,
};

const DAY: f64 = 86400.0;

#[test]
fn an_even_pack_shows_no_speckle_and_loses_no_area_as_it_drifts() {
    for (cover, count) in [(1.0, 1), (1.0, 2), (0.5, 2), (1.0, 8)] {
        let case = "grid = { nx = 12, ny = 12, dx = 1e4, dy = 1e4, periodic = [true, true] }
            ice.thickness = 1.0
            ridging = {}
            forcing = { wind = [9.0, 4.0], coriolis = 1.4e-4 }";
        let mut model = with(
            case,
            &[&format!("ice.concentration={cover}"), &format!("ice.parcels_per_cell={count}")],
        );
        for _ in 0..3 {
            for name in ["concentration", "volume"] {
                model.field(name).unwrap().into_iter().for_each(|it| assert_near(it, cover, 0.005));
            }
            model.step(0.4 * DAY).unwrap();
        }
        assert_near(model.budget("area").unwrap(), cover * 144e8, 1e-9);
        assert_near(model.budget("grains").unwrap(), 144.0 * f64::from(count), 0.05);
    }
}

#[test]
fn a_round_pack_that_turns_with_the_water_loses_no_area() {
    let mut model = model(
        "grid = { nx = 20, ny = 20, dx = 1e4, dy = 1e4, origin = [-1e5, -1e5] }
         ice.thickness = 1.0
         ridging = {}",
    );
    let ([x, y], rate) = (model.centres(), 0.5 * PI / (5.0 * DAY));
    let field = |of: &dyn Fn(f64, f64) -> f64| {
        x.iter().zip(&y).map(|(&x, &y)| of(x, y)).collect::<Vec<_>>()
    };
    model.set("concentration", &field(&|x, y| f64::from(x.hypot(y) < 6e4))).unwrap();
    for stem in ["current", "ice_velocity"] {
        model.set(&format!("{stem}_x"), &field(&|_, y| -rate * y)).unwrap();
        model.set(&format!("{stem}_y"), &field(&|x, _| rate * x)).unwrap();
    }
    let (area, first) = (model.budget("area").unwrap(), model.grains().unwrap()[0].position);
    model.step(5.0 * DAY).unwrap();
    assert_near(model.budget("area").unwrap(), area, 1e-6);
    let last = model.grains().unwrap()[0].position;
    assert!((last[0] + first[1]).hypot(last[1] - first[0]) < 0.2 * first[0].hypot(first[1]));
}

#[test]
fn parcels_take_their_size_from_their_cells_on_the_globe() {
    let mut model = model(
        "grid = { nx = 60, ny = 30, region = [-180, 180, -60, 90] }
         ice = { concentration = 0.9, thickness = 1.0, parcels_per_cell = 3, region = [-180, 180, 20, 90] }
         forcing.wind = [3.0, 12.0]",
    );
    model.step(10.0 * DAY).unwrap();
    let parcels = model.grains().unwrap();
    for [south, north] in [[30.0, 45.0], [45.0, 60.0], [60.0, 75.0]] {
        let count = parcels.iter().filter(|it| (south..north).contains(&it.coordinates[1])).count();
        assert_near(count as f64, 3.0 * 60.0 * 3.0, 0.12);
    }
    let volume = model.budget("volume").unwrap();
    assert_volume_closes(&mut model, volume, 1e-12);
    assert_momentum_closes(&mut model);
}

#[test]
fn leads_that_freeze_bond_again_and_those_that_stay_open_do_not() {
    for state in ["floes", "host"] {
        let broken = |freezes: bool| {
            let case = "grid = { nx = 8, ny = 6, dx = 1e4, dy = 1e4, periodic = [true, true] }
                ice = { concentration = 1.0, thickness = 1.0 }
                bonds = { tensile_strength = 1e3, shear_strength = 1e3 }
                ridging = {}";
            let mut model = with(case, &[&format!("ice.state={state}")]);
            let [x, _] = model.centres();
            model
                .set(
                    "wind_stress_x",
                    &x.iter().map(|x| (2.0 * PI * x / 8e4).sin() * 0.2).collect::<Vec<_>>(),
                )
                .unwrap();
            model.step(0.5 * DAY).unwrap();
            model.set("wind_stress_x", &[0.0; 48]).unwrap();
            model.step(0.5 * DAY).unwrap();
            for _ in (0..3).filter(|_| freezes) {
                let (name, value) =
                    if state == "host" { ("concentration", 1.0) } else { ("growth_rate", 5e-6) };
                model.set(name, &[value; 48]).unwrap();
                model.step(0.25 * DAY).unwrap();
            }
            // The lead lies where the wind parts the ice, at the seam.
            model.field("damage").unwrap().chunks(8).map(|row| row[0] + row[7]).sum::<f64>() / 12.0
        };
        let [open, frozen] = [false, true].map(broken);
        assert!(open > 0.1 && frozen < 0.3 * open, "{state}: {open} and {frozen}");
    }
}

#[test]
fn broken_joints_heal_in_their_time_however_often_the_host_calls() {
    for call in [6.0 * 3600.0, 3600.0, 600.0, 120.0] {
        let mut model = model(
            "grid = { nx = 8, ny = 6, dx = 1e4, dy = 1e4, periodic = [true, true] }
             ice = { concentration = 1.0, thickness = 1.0 }
             bonds = { tensile_strength = 1e3, shear_strength = 1e3, healing_time = '2 d' }
             ridging = {}",
        );
        let [x, _] = model.centres();
        let pull: Vec<f64> = x.iter().map(|x| (2.0 * PI * x / 8e4).sin() * 0.2).collect();
        model.set("wind_stress_x", &pull).unwrap();
        model.step(3600.0).unwrap();
        model.set("wind_stress_x", &[0.0; 48]).unwrap();
        let mut broken_after = |days: f64| {
            (0..(days * DAY / call) as usize).for_each(|_| model.step(call).unwrap());
            model.budget("contacts").unwrap()
        };
        let [first, early, late] = [0.25, 1.5, 0.75].map(&mut broken_after);
        assert!(first > 10.0 && early >= 0.9 * first, "{call} s: {early} of {first}");
        assert!(late < 0.2 * first, "{call} s: {late} of {first}");
    }
}

#[test]
fn the_energy_of_parcels_that_break_ridge_and_merge_is_accounted_for() {
    let mut model = with(super::STORM, &["output.energy=true", "time.step_fraction=0.2"]);
    model.step(4.0 * 3600.0).unwrap();
    let all = model.budgets().unwrap();
    let sum =
        |end: &str| all.iter().filter(|it| it.name.ends_with(end)).map(|it| it.value).sum::<f64>();
    let [first, carried, kinetic, elastic] = budgets(
        &mut model,
        ["initial_energy", "carried_energy", "kinetic_energy", "elastic_energy"],
    );
    let [ridging, fracture] = budgets(&mut model, ["ridging_loss", "fracture_loss"]);
    let error = first + carried + sum("_work") - sum("_loss") - kinetic - elastic;
    assert!(fracture > 0.0 && error.abs() < 0.01 * ridging, "{error} of {ridging}");
}

#[test]
fn disks_that_freeze_or_cannot_ridge_are_warned_of() {
    let warnings = |settings: &[&str]| {
        let case = "grid = { nx = 4, ny = 4, dx = 1e4, dy = 1e4 }
            ice = { concentration = 0.5, thickness = 1.0 }
            forcing.growth_rate = 1e-7";
        let notes = with(case, settings).take_notes().into_iter();
        notes.filter(|it| it.level == Level::Warning).map(|it| it.text).collect::<String>()
    };
    assert!(warnings(&[]).contains("cannot ridge"));
    assert!(warnings(&["ridging={}", "ice.element=disk"]).contains("only while they are jammed"));
    assert_eq!(warnings(&["ridging={}"]), "");
}

#[test]
fn keys_of_one_element_are_refused_for_the_other() {
    for (case, why) in [
        ("ice.element = 'parcel'\nwaves = {}", "only disks can have [waves]"),
        ("grid.slip = 'none'", "this key is for parcels"),
        ("ice.element = 'disk'\nridging.cohesion = 0.1", "ice.element is \"disk\""),
        ("ice = { parcels_per_cell = 2, radius = 100 }", "not both"),
    ] {
        let error = Case::parse(case).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}

#[test]
fn a_trace_of_ice_at_the_start_costs_nothing_later() {
    let steps = |trace: f64| {
        let mut model = model(
            "grid = { nx = 6, ny = 4, dx = 25e3, dy = 25e3 }
             ice.thickness = 0.1
             ridging = {}
             forcing = { growth_rate = 8e-7, wind = [8.0, 0.0] }",
        );
        model
            .set("concentration", &(0..24).map(|it| trace * f64::from(it == 9)).collect::<Vec<_>>())
            .unwrap();
        model.step(DAY).unwrap();
        model.budget("steps").unwrap()
    };
    [1e-9, 1e-5, 1e-2].into_iter().for_each(|trace| assert_near(steps(trace), steps(0.0), 0.02));
}

#[test]
fn a_strait_one_cell_wide_passes_as_much_as_with_parcels_a_quarter_as_wide() {
    for state in ["ice.state=floes", "ice.state=host"] {
        let export = |count: u32| {
            let case = "grid = { nx = 11, ny = 5, dx = 25e3, dy = 25e3, land = [[125e3, 150e3, 0, 50e3], [125e3, 150e3, 75e3, 125e3]] }
                ice = { concentration = 0.95, thickness = 1.0, region = [0, 125e3, 0, 125e3] }
                ridging = {}
                forcing.wind = [10.0, 0.0]";
            let mut model = with(case, &[state, &format!("ice.parcels_per_cell={count}")]);
            let [before, after] = [2.0, 4.0].map(|days| {
                model.step(days * DAY).unwrap();
                let volume = model.field("volume").unwrap();
                volume.chunks(11).flat_map(|row| &row[..6]).sum::<f64>()
            });
            before - after
        };
        assert_near(export(2), export(32), 0.2);
    }
}

/// A concentration and a thickness in m.
fn harsh_ice() -> impl Strategy<Value = [f64; 2]> {
    let cover = prop::sample::select(&[0.0, 1e-9, 1e-4, 0.02, 0.5, 0.9, 1.0, 1.0][..]);
    (cover, -3.0..1.3f64).prop_map(|(cover, power)| [cover, 10f64.powf(power)])
}

proptest! {
    #![proptest_config(Config { cases: 10, rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]
    #[test]
    fn no_ordinary_input_stops_a_run_or_slows_it(
        sea in prop::collection::vec(prop::bool::weighted(0.7), 63),
        states in prop::collection::vec(prop::collection::vec(harsh_ice(), 63), 3),
        flows in prop::collection::vec([0.0..2.0 * PI, 0.0..2.0 * PI, 0.0..0.5f64], 3),
        [is_hosted, has_bonds, is_open] in any::<[bool; 3]>(),
    ) {
        let settings = [("ice.state=host", is_hosted), ("bonds={}", has_bonds), ("grid.edges=open", is_open)];
        let settings: Vec<_> = settings.iter().filter(|it| it.1).map(|it| it.0).collect();
        let case = Case::parse("ridging = {}\nforcing.coriolis = 1.4e-4").unwrap().with(&settings).unwrap();
        let mut grid = GridSpec::new(9, 7, Coordinates::Uniform { dx: 2e4, dy: 2e4 });
        grid.sea = Some(sea);
        let mut model = Model::with_grid(case, grid).unwrap();
        let mut most: f64 = 0.0;
        for (day, (ice, &[wind, current, twist])) in states.iter().zip(&flows).enumerate() {
            let mut set = |name: &str, of: &dyn Fn(usize) -> f64| model.set(name, &(0..63).map(of).collect::<Vec<_>>()).unwrap();
            if day == 0 || is_hosted {
                set("concentration", &|cell| ice[cell][0]);
                set("thickness", &|cell| ice[cell][1]);
            } else {
                set("growth_rate", &|cell| (ice[cell][0] - 0.5) * ice[cell][1] / DAY);
            }
            for (stem, speed, angle) in [("wind", 40.0, wind), ("current", 3.0, current)] {
                set(&format!("{stem}_x"), &|cell| speed * (angle + twist * (cell / 9) as f64).cos());
                set(&format!("{stem}_y"), &|cell| speed * (angle + twist * (cell % 9) as f64).sin());
            }
            most = most.max(integral(&mut model, "volume"));
            model.step(DAY).unwrap();
            most = most.max(integral(&mut model, "volume"));
            assert_volume_closes(&mut model, most, 1e-11);
            assert_momentum_closes(&mut model);
            // Wind and current alone give 3.7 m/s.
            let fastest = model.grains().unwrap().iter().map(|it| it.velocity[0].hypot(it.velocity[1])).fold(0.0, f64::max);
            prop_assert!(fastest < 6.0, "{} m/s", fastest);
        }
        // An even pack takes steps of 0.64 spacings over the speed of sound.
        let even = 3.0 * DAY / (0.64 * 2e4 / 2f64.sqrt() / (2e7 / 900.0f64).sqrt());
        let [steps, count] = budgets(&mut model, ["steps", "grains"]);
        prop_assert!(steps < 1.5 * even && count < 20.0 * 63.0, "{} steps of {} parcels", steps, count);
    }
}
