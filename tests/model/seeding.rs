//! Grains from fields of concentration and thickness.

use super::{assert_near, integral, model, with};

const FULL: &str = "
    grid = { nx = 14, ny = 12, dx = 5e3, dy = 5e3, land = [[20e3, 35e3, 0.0, 25e3], [50e3, 55e3, 40e3, 45e3]] }
    ice = { concentration = 1.0, thickness = 1.0 }
    bonds = {}
    ridging = {}";

#[test]
fn a_full_pack_without_forcing_stays_at_rest_and_reads_as_full() {
    for periodic in ["grid.periodic=[false, false]", "grid.periodic=[true, true]"] {
        let mut model = with(FULL, &[periodic]);
        model.step(3600.0).unwrap();
        assert!(
            model
                .grains()
                .unwrap()
                .iter()
                .all(|grain| grain.velocity[0].hypot(grain.velocity[1]) < 1e-9)
        );
        let cover = model.field("concentration").unwrap();
        assert_eq!(cover.iter().filter(|&&share| share == 0.0).count(), 16);
        assert!(
            cover.iter().all(|&share| share == 0.0 || (0.98..=1.0).contains(&share)),
            "{cover:?}"
        );
        assert!(model.field("pressure").unwrap().iter().all(|pressure| pressure.abs() < 1e-3));
    }
}

#[test]
fn the_ice_that_a_host_sets_comes_back_with_its_totals() {
    let mut model = model("grid = { nx = 24, ny = 16, dx = 4e3, dy = 6e3 }");
    let cells = || (0..24 * 16).map(|cell: i32| [cell % 24, cell / 24].map(f64::from));
    let cover: Vec<f64> = cells()
        .map(|[i, j]| (0.5 + 0.7 * (0.3 * i).sin() * (0.3 * j).cos()).clamp(0.0, 1.0))
        .collect();
    let thickness: Vec<f64> = cells().map(|[i, j]| 0.5 + 0.05 * i + 0.02 * j).collect();
    model.set("concentration", &cover).unwrap();
    model.set("thickness", &thickness).unwrap();

    assert_near(model.budget("area").unwrap(), 24e6 * cover.iter().sum::<f64>(), 1e-12);
    let volume: f64 =
        cover.iter().zip(&thickness).map(|(cover, thickness)| 24e6 * cover * thickness).sum();
    assert_near(integral(&mut model, "volume"), volume, 1e-12);
    let found = model.field("concentration").unwrap();
    let square: f64 = found.iter().zip(&cover).map(|(found, cover)| (found - cover).powi(2)).sum();
    assert!((square / cover.len() as f64).sqrt() < 0.05);
    for (cell, found) in model
        .field("thickness")
        .unwrap()
        .into_iter()
        .enumerate()
        .filter(|(cell, _)| cover[*cell] > 0.3)
    {
        assert_near(found, thickness[cell], 0.03);
    }
}

#[test]
fn a_trace_of_ice_is_kept_and_drifts() {
    let mut model = with(FULL, &["ice.concentration=1e-4", "forcing.wind=[5.0, 0.0]"]);
    assert_near(integral(&mut model, "volume"), 1e-4 * 152.0 * 25e6, 1e-12);
    model.step(600.0).unwrap();
    assert!(model.budget("momentum_x").unwrap() > 0.0);
}

#[test]
fn a_sea_without_ice_steps_and_reads_zero() {
    let mut model =
        model("grid = { nx = 3, ny = 2, dx = 1e3, dy = 1e3 }\nforcing.wind = [9.0, 0.0]");
    model.step(3600.0).unwrap();
    for field in
        floelink::FIELDS.iter().filter(|field| field.is_output() && field.name != "cell_area")
    {
        assert_eq!(model.field(field.name).unwrap(), [0.0; 6], "{}", field.name);
    }
}
