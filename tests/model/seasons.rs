//! What freezing and melting must not do to the ice.

use std::f64::consts::TAU;

use floelink::Model;

use super::{assert_momentum_closes, assert_near, assert_volume_closes, budgets, integral, with};

const BASIN: &str = "
    grid = { nx = 6, ny = 6, dx = 4e4, dy = 4e4, land = [[0, 8e4, 0, 4e4], [0, 4e4, 4e4, 8e4]] }
    ice = { concentration = 1.0, thickness = 1.0 }
    time.coupling = '1 h'
    contact.young_modulus = 2e6
    forcing.coriolis = 1.4e-4";

/// A day of 0.2 Pa, which turns once a week.
fn blow(model: &mut Model, day: u32, area_rate: f64) {
    let (sine, cosine) = (TAU * f64::from(day) / 7.0).sin_cos();
    for (name, value) in
        [("wind_stress_x", 0.2 * cosine), ("wind_stress_y", 0.2 * sine), ("area_rate", area_rate)]
    {
        model.set(name, &[value; 36]).unwrap();
    }
    model.step(86_400.0).unwrap();
}

/// The radii that a tenth, half and nine tenths of the grains lie below.
fn sizes(models: &mut [Model]) -> [f64; 3] {
    let grains = models.iter_mut().flat_map(|model| model.grains().unwrap());
    let mut radii: Vec<f64> = grains.map(|grain| grain.radius).collect();
    radii.sort_by(f64::total_cmp);
    [1, 5, 9].map(|tenths| radii[radii.len() * tenths / 10])
}

#[test]
fn winter_ice_never_covers_more_than_the_sea_or_takes_more_than_the_wind_gives() {
    for bonds in ["bonds.law=none", "bonds={}", "bonds.refreeze_every='1 d'"] {
        let mut model = with(BASIN, &["ridging={}", "contact.young_modulus=2e7", bonds]);
        for day in 0..40 {
            blow(&mut model, day, 1e-5);
            let [area, sea] = budgets(&mut model, ["area", "sea_area"]);
            // Under load it is squeezed by 0.3%, and the parcels' seas overlap until that has ridged.
            assert!(area <= 1.02 * sea, "{bonds}: {}", area / sea);
            assert_near(integral(&mut model, "concentration"), area, 0.02);
            let [x, y] = ["air_stress_x", "air_stress_y"].map(|name| model.field(name).unwrap());
            let stresses = x.iter().zip(y).map(|(x, y)| x.hypot(y));
            let [most, sum] = stresses.fold([0.0; 2], |[most, sum], it| [it.max(most), sum + it]);
            // A cell in which they overlap takes more.
            assert!(sum < 0.2 * 33.0 * 1.02 && most < 0.21, "{bonds}: {sum}, {most}");
        }
        assert_volume_closes(&mut model, 1e11, 1e-11);
        assert_momentum_closes(&mut model);
    }
}

#[test]
fn a_winter_of_disks_closes_its_budgets_under_any_law() {
    for law in ["ridging={}", "ridging.law='friction'", "bonds.refreeze_every='1 d'"] {
        let mut model = with(BASIN, &["ice.element=disk", law]);
        (0..20).for_each(|day| blow(&mut model, day, 1e-5));
        assert_volume_closes(&mut model, 1e11, 1e-11);
        assert_momentum_closes(&mut model);
    }
}

#[test]
fn the_area_of_a_winter_is_what_froze_less_what_ridged() {
    let mut model = with(BASIN, &["ridging={}"]);
    let mut expected = model.budget("area").unwrap();
    for day in 0..10 {
        blow(&mut model, day, 1e-5);
        let [froze, ridged] =
            ["applied_area_rate", "ridging_rate"].map(|it| integral(&mut model, it));
        expected += 86_400.0 * (froze - ridged);
    }
    assert_near(model.budget("area").unwrap(), expected, 1e-9);
}

#[test]
fn disks_keep_their_sizes_from_melt_to_freeze_up() {
    let power_law = ["ice.sizes='power-law'", "ice.radius=[5000, 15000]"];
    // The melt leaves some 35 grains of the power law, whose median scatters by 8% with the seed.
    for (spread, seeds) in [(&[][..], 1), (&["ice.radius=8000"], 1), (&power_law, 6)] {
        let seeded = |seed| {
            with(
                BASIN,
                &[spread, &["ridging={}", "ice.element=disk", &format!("ice.seed={seed}")]]
                    .concat(),
            )
        };
        let mut models: Vec<Model> = (1..=seeds).map(seeded).collect();
        let first = sizes(&mut models);
        for day in 0..120 {
            for model in &mut models {
                blow(model, day, if day % 60 < 30 { -2.5e-7 } else { 1e-6 });
            }
            if day % 30 == 29 {
                let now = sizes(&mut models);
                assert_near(now[1], first[1], 0.15);
                // Two equal grains cannot make one of their own size.
                for k in [0, 2].into_iter().filter(|_| first[0] < first[2]) {
                    assert_near(now[k], first[k], 0.25);
                }
            }
        }
    }
}

#[test]
fn bonds_of_every_kind_let_go_as_their_grains_melt_apart() {
    let sheet = "
        grid = { nx = 20, ny = 3, dx = 1e4, dy = 1e4, periodic = [false, true] }
        ice = { concentration = 1.0, thickness = 1.0 }
        contact.young_modulus = 2e6";
    let laws = [
        "bonds={}",
        "bonds={ relaxation_time = '10 d', tensile_strength = inf, shear_strength = inf }",
        "contact={ law = 'four-sense', gap = 100.0, initial = { normal = 'bonded', shear = 'bonded' } }",
    ];
    for law in laws {
        for merging in [&[][..], &["ice.merge_radius=0"]] {
            let mut model = with(sheet, &[&[law, "forcing.area_rate=-6e-6"], merging].concat());
            assert!(model.budget("bonds").unwrap() > 500.0);
            model.step(1e5).unwrap();
            model.set("area_rate", &[0.0; 60]).unwrap();
            model.set("wind_stress_x", &[0.1; 60]).unwrap();
            model.step(1e4).unwrap();
            let [bonds, momentum, mass] = budgets(&mut model, ["bonds", "momentum_x", "mass"]);
            assert!(bonds < 5.0, "{law}: {bonds}");
            assert_near(momentum / mass, f64::sqrt(0.1 / (1026.0 * 5.5e-3)), 0.05);
        }
    }
}

#[test]
fn young_ice_goes_where_its_velocity_says_whether_or_not_it_makes_grains() {
    let strip = "
        grid = { nx = 30, ny = 6, dx = 5e3, dy = 5e3, periodic = [true, true] }
        ice.radius = [5000.0, 7000.0]
        contact.young_modulus = 2e6";
    for (cover, makes_grains) in [(0.1, false), (0.9, true)] {
        let mut model = with(strip, &[]);
        let rates: Vec<f64> =
            (0..180).map(|cell| f64::from((3..8).contains(&(cell % 30))) * cover / 1e3).collect();
        model.set("area_rate", &rates).unwrap();
        model.step(1e3).unwrap();
        let middle = |model: &mut Model| {
            let volume = model.field("volume").unwrap();
            let moment: f64 = (0..).zip(&volume).map(|(cell, it)| f64::from(cell % 30) * it).sum();
            5e3 * moment / volume.iter().sum::<f64>()
        };
        let before = middle(&mut model);
        model.set("area_rate", &[0.0; 180]).unwrap();
        model.set("current_x", &[0.2; 180]).unwrap();
        model.step(2e5).unwrap();
        assert_near(middle(&mut model) - before, 0.2 * 2e5, 0.03);
        assert_eq!(model.budget("grains").unwrap() > 0.0, makes_grains);
    }
}

#[test]
fn a_pack_at_rest_bears_the_wind_on_its_young_ice_too() {
    let pressed = "
        grid = { nx = 4, ny = 3, dx = 1e4, dy = 1e4, periodic = [false, true] }
        ice = { concentration = 0.97, thickness = 1.0 }
        forcing.wind_stress = [0.1, 0.0]";
    let mut model = with(pressed, &[]);
    model.step(86_400.0).unwrap();
    let before = model.budget("area").unwrap();
    model.set("area_rate", &[1e-6; 12]).unwrap();
    model.step(2.0 * 86_400.0).unwrap();
    model.step(3600.0).unwrap();
    let [area, force] = budgets(&mut model, ["area", "force_on_coast_x"]);
    assert!(area > 1.02 * before);
    assert_near(force, 0.1 * area, 2e-3);
    assert!(integral(&mut model, "ocean_stress_x").abs() < 1e-3 * 0.1 * area);
}

#[test]
fn floes_at_their_real_size_do_not_ridge_for_an_overlap_that_was_forgiven() {
    let two = "
        grid = { nx = 16, ny = 10, dx = 1e3, dy = 1e3 }
        ice.floes = [{ position = [5e3, 5e3], radius = 3e3 }, { position = [1e4, 5e3], radius = 3e3 }]
        ice.thickness = 1.0
        forcing.growth_rate = 0.0";
    let mut model = with(two, &[]);
    model.step(2e4).unwrap();
    assert_near(model.budget("area").unwrap(), TAU * 9e6, 1e-12);
}
