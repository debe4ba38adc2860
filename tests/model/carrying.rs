//! Amounts that a host lets the ice carry.

use std::f64::consts::PI;

use floelink::{Declaration, Model};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::hosted::{HOST, assert_all_near, give, state};
use super::{STORM, assert_near, model, with};

/// The area as if none had ridged in the last step, and the volume.
fn media(model: &mut Model, seconds: f64) -> [Vec<f64>; 2] {
    let ([cover, volume], ridging) = (state(model), model.field("ridging_rate").unwrap());
    [cover.iter().zip(ridging).map(|(cover, rate)| cover + rate * seconds).collect(), volume]
}

#[test]
fn an_amount_keeps_its_total_and_its_ratio_makes_no_new_extreme() {
    let coast = ["grid.edges='closed'", "ice.region=[0, 26e3, 0, 24e3]"];
    let sphere = ["grid={ nx = 16, ny = 12, region = [0.0, 1.0, 74.0, 74.2] }", "ice.seed=2"];
    for (seed, setting) in [coast, sphere].into_iter().enumerate() {
        let mut model = with(STORM, &[HOST, setting[0], setting[1], "ice.radius=[600, 900]"]);
        let (mut random, areas) =
            (Pcg64::seed_from_u64(seed as u64), model.field("cell_area").unwrap());
        let total = |all: &[f64]| all.iter().zip(&areas).map(|(it, area)| it * area).sum::<f64>();
        for _ in 0..6 {
            let (before, seconds) = (state(&mut model), random.random_range(600.0..7200.0));
            model.step(seconds).unwrap();
            let after = media(&mut model, seconds);
            for (k, medium) in ["area", "volume"].into_iter().enumerate() {
                let mut layer = |layer: usize, amount: f64| match layer {
                    0 => 3.0 * amount,
                    1 => amount * f64::from(random.random_bool(0.5)),
                    _ => amount * random.random_range(-3e8..-2e8),
                };
                let had: Vec<f64> =
                    (0..11 * 192).map(|it| layer(it / 192, before[k][it % 192])).collect();
                let mut has = had.clone();
                model.carry(medium, &mut has).unwrap();
                for (index, (had, has)) in had.chunks(192).zip(has.chunks(192)).enumerate() {
                    assert_near(total(has), total(had), 1e-12);
                    let [least, most] = [[3.0, 3.0], [0.0, 1.0], [-3e8, -2e8]][index.min(2)];
                    for (amount, medium) in has.iter().zip(&after[k]) {
                        let slack = 1e-12 * f64::abs(most) * medium;
                        assert!(
                            *amount >= least * medium - slack && *amount <= most * medium + slack
                        );
                        assert!(index > 1 || *amount >= 0.0);
                    }
                }
            }
        }
        assert!(model.budget("broken_bonds").unwrap() > 0.0);
    }
}

#[test]
fn categories_go_on_adding_up_to_the_whole() {
    let mut model = with(STORM, &[HOST, "grid.edges='closed'"]);
    let mut random = Pcg64::seed_from_u64(3);
    for _ in 0..3 {
        let before = state(&mut model);
        model.step(7200.0).unwrap();
        let after = media(&mut model, 7200.0);
        for (k, medium) in ["area", "volume"].into_iter().enumerate() {
            let mut parts = vec![0.0; 11 * 192];
            for (cell, share) in (0..192).flat_map(|cell| [0.2, 0.3, 0.5].map(|it| (cell, it))) {
                parts[192 * random.random_range(0..11) + cell] += share * before[k][cell];
            }
            model.carry(medium, &mut parts).unwrap();
            let sum = |cell: usize| parts[cell..].iter().step_by(192).sum();
            assert_all_near(&(0..192).map(sum).collect::<Vec<f64>>(), &after[k], 1e-13);
            assert!(parts.iter().all(|&part| part >= 0.0));
        }
    }
}

const DRIFT: &str = "
    grid = { nx = 32, ny = 32, dx = 1e4, dy = 1e4, periodic = [true, true] }
    ice = { state = 'host', concentration = 0.8, thickness = 1.0, velocity = [0.5, 0.5], radius = [4e3, 6e3] }
    forcing = { current = [0.5, 0.5], coriolis = 0.0 }
    drag.air_skin = 0.0";

#[test]
fn a_cosine_bell_of_snow_keeps_its_shape_over_32_cells_each_way() {
    let bell = |cell: usize| {
        let distance = ((cell % 32) as f64 - 16.0).hypot((cell / 32) as f64 - 16.0);
        0.5 + 0.5 * (PI * (distance / 9.0).min(1.0)).cos()
    };
    let (mut model, start) = (model(DRIFT), (0..1024).map(bell).collect::<Vec<_>>());
    let mut snow = start.clone();
    for _ in 0..200 {
        model.step(3200.0).unwrap();
        model.carry("area", &mut snow).unwrap();
    }
    let error: f64 = snow.iter().zip(&start).map(|(now, then)| (now - then).abs()).sum();
    let error = error / start.iter().sum::<f64>();
    println!("L1 error {error}");
    assert!(error < 0.15);
    assert_near(model.budget("area").unwrap(), 0.8 * 1024e8, 1e-9);
}

#[test]
fn ice_that_flows_in_brings_the_stated_ratio_or_else_that_of_its_cell() {
    let open =
        "grid={ nx = 8, ny = 4, dx = 1e4, dy = 1e4, edges = 'open', periodic = [false, true] }";
    let inflow = "inflow={ concentration = 0.8, thickness = 2.0 }";
    let mut model = with(DRIFT, &[HOST, open, inflow, "ice.radius=[2e3, 3e3]"]);
    let (mut stated, mut plain) = ([0.0; 32], [0.8 * 5.0; 32]);
    for _ in 0..10 {
        model.step(3600.0).unwrap();
        model.carry_with_inflow("volume", &mut stated, &[7.0; 32]).unwrap();
        model.carry("volume", &mut plain).unwrap();
    }
    let came = model.budget("inflow_volume").unwrap();
    assert_near(came, 0.8 * 2.0 * 0.5 * 4e4 * 36_000.0, 0.02);
    assert_near(stated.iter().sum::<f64>() * 1e8, 7.0 * came, 1e-6);
    let expected: Vec<f64> = state(&mut model)[1].iter().map(|volume| 5.0 * volume).collect();
    assert_all_near(&plain, &expected, 1e-12);
}

#[test]
fn halos_and_land_are_left_alone_and_bad_arrays_change_nothing() {
    let mut model = with(STORM, &[HOST]);
    model.step(1800.0).unwrap();
    let mut plain: Vec<f32> = (0..2 * 192).map(|it| (it % 5) as f32).collect();
    let is_sea: Vec<bool> = state(&mut model)[1].iter().map(|&volume| volume > 0.0).collect();
    let place = |it: usize| it / 192 * 18 * 16 + (it % 192 / 16 + 2) * 18 + it % 16 + 1;
    let mut wide = vec![f32::NAN; 2 * 18 * 16];
    (0..2 * 192).filter(|it| is_sea[it % 192]).for_each(|it| wide[place(it)] = plain[it]);
    model.carry("area", &mut plain).unwrap();
    let mut halo = Declaration::default();
    halo.layout.halo = [1, 2];
    model.declare("*", halo).unwrap();

    let mut bad = wide.clone();
    bad[place(192 + 35)] = f32::INFINITY;
    let mut refusal =
        |with: &str, values: &mut [f32]| model.carry(with, values).unwrap_err().to_string();
    assert!(refusal("area", &mut bad).contains("layer 1 of the array to carry"));
    assert!(bad[place(35)] == wide[place(35)]);
    assert!(refusal("area", &mut plain).contains("layers of 288"));
    assert!(refusal("mass", &mut wide).contains("\"area\" or \"volume\""));

    model.carry("area", &mut wide).unwrap();
    assert!((0..2 * 192).all(|it| !is_sea[it % 192] || wide[place(it)] == plain[it]));
    assert_eq!(
        wide.iter().filter(|it| !it.is_nan()).count(),
        2 * is_sea.iter().filter(|it| **it).count()
    );
    let message = with(STORM, &[]).carry("area", &mut plain).unwrap_err().to_string();
    assert!(message.contains("ice.state"));
}

#[test]
fn upwind_layers_keep_the_ratios_between_them_within_their_bounds() {
    let mut model = with(STORM, &[HOST, "grid.edges='closed'"]);
    let mut random = Pcg64::seed_from_u64(5);
    for _ in 0..3 {
        let before = state(&mut model);
        model.step(7200.0).unwrap();
        let after = media(&mut model, 7200.0);
        for (k, medium) in ["area_upwind", "volume_upwind"].into_iter().enumerate() {
            // A scarce category, what is left of the whole, and the first one's heat.
            let scarce: Vec<f64> =
                before[k].iter().map(|all| all * random.random::<f64>().powi(6)).collect();
            let rest = before[k].iter().zip(&scarce).map(|(all, part)| all - part).collect();
            let heat = scarce.iter().map(|part| part * random.random_range(-3e8..-2e8)).collect();
            let mut layers = [scarce, rest, heat];
            let total: f64 = layers[2].iter().sum();
            layers.iter_mut().for_each(|layer| model.carry(medium, layer).unwrap());
            let [scarce, rest, heat] = &layers;
            assert_near(heat.iter().sum(), total, 1e-12);
            let sums: Vec<f64> = scarce.iter().zip(rest).map(|(a, b)| a + b).collect();
            assert_all_near(&sums, &after[k], 1e-13);
            for (heat, part) in heat.iter().zip(scarce).filter(|it| *it.1 > 0.0) {
                assert!((-3.000_001e8..-1.999_999e8).contains(&(heat / part)), "{}", heat / part);
            }
        }
    }
}

/// Five areas, their volumes, and the heat of those.
fn categories() -> Vec<Option<usize>> {
    (0..15usize).map(|layer| layer.checked_sub(5)).collect()
}

#[test]
fn a_category_keeps_its_thickness_and_its_heat_within_their_bounds() {
    let mut model = with(STORM, &[HOST, "grid.edges='closed'", "ice.region=[0, 26e3, 0, 24e3]"]);
    let mut random = Pcg64::seed_from_u64(5);
    let (cover, mut all) = (state(&mut model)[0].clone(), vec![0.0; 15 * 192]);
    for (cell, share) in (0..192).flat_map(|cell| [0.2, 0.3, 0.5].map(|it| (cell, it))) {
        all[192 * random.random_range(0..5) + cell] += share * cover[cell];
    }
    // The first category has one thickness and one heat throughout.
    let bounds = |layer: usize| match (layer / 5, (layer % 5) as f64) {
        (1, k) => [0.1 + 0.2 * k, 0.1 + 0.25 * k],
        (_, k) => [-3e8, -3e8 + 1e7 * k],
    };
    for at in 5 * 192..15 * 192 {
        let [least, most] = bounds(at / 192);
        all[at] = all[at - 5 * 192] * random.random_range(least..=most);
    }
    let totals = |all: &[f64]| all.chunks(192).map(|it| it.iter().sum()).collect::<Vec<f64>>();
    let first = totals(&all);
    for _ in 0..8 {
        let sum = |all: &[f64], cell: usize| all[cell..].iter().step_by(192).take(5).sum::<f64>();
        model
            .set("concentration", &(0..192).map(|it| sum(&all, it).min(1.0)).collect::<Vec<_>>())
            .unwrap();
        model
            .set("volume", &(0..192).map(|it| sum(&all[5 * 192..], it)).collect::<Vec<_>>())
            .unwrap();
        model.step(3600.0).unwrap();
        model.carry_riding("area", &mut all, &categories(), None).unwrap();
        for at in 5 * 192..15 * 192 {
            let ([least, most], parent) = (bounds(at / 192), all[at - 5 * 192]);
            let slack = 1e-12 * most.abs() * parent;
            assert!(
                parent >= 0.0
                    && (least * parent - slack..=most * parent + slack).contains(&all[at])
            );
        }
    }
    totals(&all).into_iter().zip(first).for_each(|(now, first)| assert_near(now, first, 1e-12));
}

#[test]
fn a_layer_on_a_parent_converges_at_second_order() {
    let error = |cells: usize| {
        let side = 3.2e5 / cells as f64;
        let grid = format!(
            "grid={{ nx = {cells}, ny = 4, dx = {side:?}, dy = {side:?}, periodic = [true, true] }}"
        );
        let mut model = with(DRIFT, &[&grid, "ice.radius=[2e3, 3e3]"]);
        let wave = |at: usize, shift: f64| {
            2.0 + (std::f64::consts::TAU * ((at % cells) as f64 + shift) / cells as f64).sin()
        };
        let layer = |at: usize| {
            0.1 * wave(at, 0.0) * if at < 4 * cells { 1.0 } else { wave(at, 0.25 * cells as f64) }
        };
        let first: Vec<f64> = (0..8 * cells).map(layer).collect();
        let mut all = first.clone();
        for _ in 0..4 * cells {
            model.step(0.5 * side).unwrap();
            model.carry_riding("area", &mut all, &[None, Some(0)], None).unwrap();
        }
        all.iter().zip(&first).skip(4 * cells).map(|(now, first)| (now - first).abs()).sum::<f64>()
            / cells as f64
    };
    let order = (error(16) / error(32)).log2();
    assert!(order > 1.8, "{order}");
}

#[test]
fn impossible_parents_are_refused_and_change_nothing() {
    let mut model = model(DRIFT);
    model.step(3600.0).unwrap();
    let had: Vec<f64> = (0..2048).map(|at| if at < 1024 { at as f64 } else { -1.0 }).collect();
    for (parents, words) in [
        (&[None][..], "1 parents for 2 layers"),
        (&[None, Some(2)], "none of the 2 layers"),
        (&[Some(1), Some(0)], "ring"),
        (&[Some(1), None], "must not be negative"),
    ] {
        let mut has = had.clone();
        let refusal = model.carry_riding("area", &mut has, parents, None).unwrap_err().to_string();
        assert!(refusal.contains(words) && has == had, "{refusal}");
    }
}

#[test]
fn ice_that_flows_into_open_water_reaches_a_host_that_carries_its_area() {
    const OPEN: &str = "
        grid = { nx = 12, ny = 4, dx = 1e4, dy = 1e4, periodic = [false, true], edges = 'open' }
        ice = { state = 'host', concentration = 0.0, thickness = 0.0 }
        inflow = { concentration = 0.8, thickness = 1.0 }
        forcing.current = [0.2, 0.0]";
    let (mut model, mut area) = (model(OPEN), vec![0.0; 48]);
    for hour in 0..24 {
        give(&mut model, &[area.clone(), area.clone()]);
        model.step(3600.0).unwrap();
        if hour == 0 {
            let mut both = [0.0; 96];
            let refusal =
                model.carry_riding("area", &mut both, &[None, Some(0)], None).unwrap_err();
            assert!(refusal.to_string().contains("inflow"));
            model.carry_riding("area", &mut both, &[None, Some(0)], Some(&[1.0; 96])).unwrap();
            assert_near(both[48..].iter().sum::<f64>() * 1e8, 0.8 * 0.2 * 4e4 * 3600.0, 1e-9);
        }
        model.carry("area", &mut area).unwrap();
    }
    assert_near(area.iter().sum::<f64>() * 1e8, 0.8 * 0.2 * 4e4 * 86_400.0, 1e-6);

    // A host that reads the ice carries something else.
    let (mut model, mut snow) = (super::model(OPEN), [0.0; 48]);
    model.exchange(3600.0, &[], &mut [("concentration", &mut area[..])]).unwrap();
    model.carry("area", &mut snow).unwrap();
    assert_eq!(snow, [0.0; 48]);
}
