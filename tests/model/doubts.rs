//! Warnings about likely slips.

use floelink::Level;

use super::with;

const PLAIN: &str = "
    grid = { nx = 4, ny = 4, dx = 5e3, dy = 5e3, periodic = [true, true] }
    ice = { concentration = 0.3, thickness = 1.0 }
    ridging = {}
    forcing = { wind = [30.0, 10.0], current = [1.0, -1.0], growth_rate = 5e-6 }";

fn warnings(settings: &[&str]) -> Vec<String> {
    let mut model = with(PLAIN, settings);
    model.step(1.0).unwrap();
    let notes = model.take_notes().into_iter();
    notes.filter(|note| note.level == Level::Warning).map(|note| note.text).collect()
}

#[test]
fn a_storm_over_a_swift_current_raises_no_doubt() {
    assert_eq!(warnings(&[]), [""; 0]);
}

#[test]
fn a_slip_of_units_or_a_setting_without_effect_is_named() {
    let slips = [
        ("forcing.current=[40.0, 0.0]", ["current", "cm/s"]),
        ("forcing.growth_rate=-0.02", ["growth_rate", "m/day"]),
        ("drag.air_skin=1.2", ["drag.air_skin", "1.2e-3"]),
        ("ice.density=0.917", ["ice.density", "g/cm3"]),
        ("ice.region=[0, 20, 0, 20]", ["ice.region", "no cell"]),
        ("grid.land=[[0, 20, 0, 20]]", ["grid.land[0]", "no cell"]),
        (
            "kinds.old={ region = [0, 20, 0, 20], density = 910.0 }",
            ["kinds.old.region", "no grain"],
        ),
        ("ridging.strength=1e6", ["contact.young_modulus", "ridging.strength"]),
        ("forcing.sea_surface_tilt='ssh'", ["sea_surface_tilt", "no ssh"]),
    ];
    for (setting, words) in slips {
        let found = warnings(&[setting]);
        assert!(found.len() == 1 && words.iter().all(|word| found[0].contains(word)), "{found:?}");
    }
}

#[test]
fn bonds_that_are_far_stronger_than_ridging_are_named() {
    assert_eq!(warnings(&["ridging={}", "bonds={}"]), [""; 0]);
    let found = warnings(&["ridging={}", "bonds.compressive_strength=1e6"]);
    assert!(found.len() == 1 && found[0].contains("bonds.compressive_strength"), "{found:?}");
}

#[test]
fn ice_that_is_squeezed_and_cannot_ridge_is_named() {
    let soft =
        ["ice.concentration=1.0", "contact.young_modulus=1e5", "grid.periodic=[false, true]"];
    let mut model =
        with(&PLAIN.replace(", growth_rate = 5e-6", "").replace("ridging = {}", ""), &soft);
    model.set("wind_stress_x", &[0.6; 16]).unwrap();
    model.set("current_x", &[0.0; 16]).unwrap();
    (0..20).for_each(|_| model.step(3600.0).unwrap());
    assert!(model.take_notes().iter().any(|note| note.text.contains("[ridging]")));
}
