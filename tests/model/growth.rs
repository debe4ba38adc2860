//! Freezing, melting and inflow.

use std::f64::consts::TAU;

use super::{
    assert_momentum_closes, assert_near, assert_volume_closes, budgets, integral, model, with,
};

const HALF_FROZEN: &str = "
    grid = { nx = 6, ny = 6, dx = 1e4, dy = 1e4, periodic = [true, true] }
    ice = { concentration = 0.5, thickness = 1.0 }";

#[test]
fn both_rates_are_applied_as_given_and_read_back() {
    for (growth, spread) in [(2e-6, 0.0), (2e-6, 3e-6), (-2e-6, -1e-6), (0.0, 2e-6)] {
        let mut model = model(HALF_FROZEN);
        model.set("growth_rate", &[growth; 36]).unwrap();
        model.set("area_rate", &[spread; 36]).unwrap();
        model.step(5e4).unwrap();
        assert_near(integral(&mut model, "volume"), 36e8 * (0.5 + 5e4 * growth), 1e-10);
        assert_near(model.budget("area").unwrap(), 36e8 * (0.5 + 5e4 * spread), 1e-10);
        assert!((integral(&mut model, "applied_growth_rate") / 36e8 - growth).abs() < 1e-15);
        assert!((integral(&mut model, "applied_area_rate") / 36e8 - spread).abs() < 1e-15);
        assert!(model.budget("kinetic_energy").unwrap() < 1e-6, "new grains must not burst");
    }
}

/// With dA/dt = (1 − A) g / h₀, open water falls as exp(−g t / h₀).
#[test]
fn growth_alone_closes_open_water_as_in_hiblers_model() {
    let mut model = with(
        HALF_FROZEN,
        &["ice.concentration=0", "forcing.growth_rate=1e-6", "ice.new_thickness=0.1"],
    );
    model.step(1e5).unwrap();
    assert_near(model.budget("area").unwrap(), 36e8 * (1.0 - (-1.0f64).exp()), 0.01);
    assert_near(model.budget("volume").unwrap(), 36e8 * 0.1, 1e-12);
    assert!(model.budget("grains").unwrap() > 100.0);
}

#[test]
fn no_more_melts_than_there_is() {
    let mut model = with(HALF_FROZEN, &["forcing.growth_rate=-1e-4"]);
    model.step(2e4).unwrap();
    assert_eq!(budgets(&mut model, ["grains", "volume", "area"]), [0.0; 3]);
    assert_near(integral(&mut model, "applied_growth_rate") * 2e4, -18e8, 1e-12);
}

#[test]
fn ice_flows_in_at_the_concentration_that_waits_beyond_the_edge() {
    let mut model = model(
        "grid = { nx = 12, ny = 4, dx = 5e3, dy = 5e3, periodic = [false, true], edges = 'open' }
         forcing.current = [0.5, 0.0]
         inflow = { concentration = 0.4, thickness = 1.5 }",
    );
    model.step(3e5).unwrap();
    assert_near(model.budget("inflow_volume").unwrap(), 0.5 * 3e5 * 2e4 * 0.4 * 1.5, 0.01);
    let cover = model.field("concentration").unwrap();
    let inner = cover.chunks(12).flat_map(|row| &row[2..10]);
    assert_near(inner.sum::<f64>() / 32.0, 0.4, 0.05);
    assert_volume_closes(&mut model, 1e9, 1e-12);
}

#[test]
fn a_season_from_open_water_and_back_closes_its_budgets_with_bounded_cost() {
    let mut model = model(
        "grid = { nx = 5, ny = 5, dx = 4e4, dy = 4e4, land = [[8e4, 12e4, 8e4, 12e4]] }
         time.coupling = '1 h'
         contact.young_modulus = 5e6
         bonds = { tensile_strength = 1e4 }
         ridging = {}
         forcing.coriolis = 1.4e-4",
    );
    let (mut applied, mut peak, mut most, mut shortest) = (0.0, 0.0, 0.0, f64::INFINITY);
    for day in (0..90).map(f64::from) {
        let (sine, cosine) = (TAU * day / 7.0).sin_cos();
        let wind = 8.0 + 7.0 * (TAU * day / 5.0).sin();
        let rates = [
            ("wind_x", wind * cosine),
            ("wind_y", wind * sine),
            ("growth_rate", if day < 50.0 { 2e-7 } else { -6e-7 }),
        ];
        rates.into_iter().for_each(|(name, value)| model.set(name, &[value; 25]).unwrap());
        model.set("area_rate", &[if day < 50.0 { 1e-6 } else { -3e-7 }; 25]).unwrap();
        model.step(86_400.0).unwrap();
        applied += 86_400.0 * integral(&mut model, "applied_growth_rate");
        let [volume, grains] = budgets(&mut model, ["volume", "grains"]);
        (peak, most) = (volume.max(peak), grains.max(most));
        shortest = shortest.min(model.outlook().unwrap().step);
        assert!((applied - volume).abs() <= 1e-10 * peak);
    }
    println!("{most} grains at most, steps of {shortest} s at least, out by {:e}", applied / peak);
    assert_near(peak, 24.0 * 16e8 * 2e-7 * 50.0 * 86_400.0, 1e-9);
    assert_eq!(budgets(&mut model, ["grains", "volume"]), [0.0; 2]);
    assert_volume_closes(&mut model, peak, 1e-10);
    assert_momentum_closes(&mut model);
    // No grain has under half the smallest radius, 6 km, so the sea holds at most this many.
    assert!(most < 24.0 * 16e8 * 0.85 / (0.5 * TAU * 3e3 * 3e3));
    assert!(shortest > 12.0);
}

#[test]
fn the_cells_along_an_edge_read_the_concentration_that_flows_in_by_it() {
    for (current, cover) in [([0.5, 0.0], 0.8), ([-0.5, 0.0], 0.5), ([0.0, -0.5], 1.0)] {
        let mut model = with(
            "grid = { nx = 6, ny = 6, dx = 5e3, dy = 5e3, edges = 'open' }
             contact.young_modulus = 1e6
             inflow.thickness = 1.0",
            &[
                &format!("grid.periodic=[{}, {}]", current[0] == 0.0, current[1] == 0.0),
                &format!("forcing.current={current:?}"),
                &format!("inflow.concentration={cover}"),
            ],
        );
        let along_edge = |k: usize| match current {
            [u, _] if u > 0.0 => 6 * k,
            [u, _] if u < 0.0 => 6 * k + 5,
            _ => 30 + k,
        };
        model.step(3e4).unwrap();
        let mut sum = 0.0;
        for _ in 0..20 {
            model.step(3e3).unwrap();
            let field = model.field("concentration").unwrap();
            sum += (0..6).map(|k| field[along_edge(k)]).sum::<f64>();
        }
        assert_near(sum / 120.0, cover, 0.04);
        assert_near(model.budget("inflow_volume").unwrap(), 0.5 * 9e4 * 3e4 * cover, 0.005);
    }
}

/// Ice under a surface resistance obeys h²/2k + h/H = ΔT t / ρL from open water (Leppäranta, 1993).
#[test]
fn cold_air_thickens_ice_by_stefans_law_through_a_winter() {
    let mut model = with(
        HALF_FROZEN,
        &[
            "ice.concentration=1",
            "ice.thickness=0.2",
            "ridging={}",
            "ice.parcels_per_cell=1",
            "forcing.air_temperature=246.35",
        ],
    );
    let seconds = 120.0 * 86_400.0;
    model.step(seconds).unwrap();
    let [volume, area] = budgets(&mut model, ["volume", "area"]);
    let age = |h: f64| h * h / (2.0 * 2.03) + h / 20.0;
    assert_near(age(volume / area) - age(0.2), 25.0 * seconds / (900.0 * 3.34e5), 0.01);
    assert_volume_closes(&mut model, volume, 1e-10);
}

#[test]
fn cold_air_closes_leads_and_warm_air_does_nothing() {
    for element in ["ice.element='parcel'", "ice.element='disk'"] {
        let mut model = with(HALF_FROZEN, &[element, "forcing.air_temperature=280"]);
        model.step(3e4).unwrap();
        assert_near(model.budget("volume").unwrap(), 18e8, 1e-12);
        model.set("air_temperature", &[261.35; 36]).unwrap();
        model.step(1e5).unwrap();
        // 200 W/m² freeze open water, into ice 0.1 m thick.
        let open = 0.5 * f64::exp(-200.0 * 1e5 / (900.0 * 3.34e5 * 0.1));
        assert_near(1.0 - model.budget("area").unwrap() / 36e8, open, 0.02);
        model.set("growth_rate", &[0.0; 36]).unwrap();
        assert!(model.step(1.0).unwrap_err().to_string().contains("only one"));
    }
}
