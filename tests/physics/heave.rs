//! Grains that heave, against a floating beam: ρh w_tt + (E h³/12) w_xxxx + ρ_w g w = ρ_w g η.

use std::f64::consts::TAU;

use floelink::Model;

use crate::scene::*;

const FREQUENCY: f64 = TAU / 10.0;
const NUMBER: f64 = FREQUENCY * FREQUENCY / GRAVITY;
const STIFF: f64 = 6e9;

/// The share of the surface's rise that 1 m of ice follows.
fn followed() -> f64 {
    let buoyancy = 1000.0 * GRAVITY;
    buoyancy / (buoyancy + STIFF / 12.0 * NUMBER.powi(4) - DENSITY * FREQUENCY * FREQUENCY)
}

fn swell(amplitude: f64) -> String {
    format!(
        "waves={{heave=true, current=false, ramp=20, components=[{{amplitude={amplitude}, period=10.0, direction=0.0}}]}}"
    )
}

/// One wavelength of endless ice: a row, or a hexagonal sheet. Its radius is the nearest that fits.
fn endless(radius: f64, rows: u32, amplitude: f64, strength: f64) -> Model {
    let (length, columns) = (TAU / NUMBER, (TAU / NUMBER / (2.0 * radius)).round());
    let radius = 0.5 * length / columns;
    let width = if rows == 1 { 12.0 * radius } else { f64::from(rows) * 3f64.sqrt() * radius };
    scene_on(
        &format!("{{ nx = 1, ny = 1, dx = {length}, dy = {width}, periodic = [true, true] }}"),
        &[],
        &[
            &format!(
                "ice.blocks=[{{position=[{}, 0.5], columns={columns}, rows={rows}, lattice='hexagonal', radius={radius}, thickness=1.0}}]",
                0.5 * radius
            ),
            &format!(
                "bonds={{young_modulus={STIFF}, tensile_strength={strength:?}, compressive_strength=inf, shear_strength=inf}}"
            ),
            "time.step_fraction=0.8",
            &swell(amplitude),
        ],
    )
}

#[test]
fn rows_and_sheets_bend_as_a_floating_beam_at_any_radius() {
    assert_close(followed(), 0.91, 0.01);
    for (radius, rows) in
        [1.0, 2.0, 4.0, 8.0].into_iter().flat_map(|radius| [(radius, 1), (radius, 4)])
    {
        let grains = endless(radius, rows, 0.05, f64::INFINITY).run(24.0).all();
        let amplitude = |of: fn(&floelink::GrainState) -> f64| {
            (2.0 * grains.iter().map(|it| of(it).powi(2)).sum::<f64>() / grains.len() as f64).sqrt()
        };
        let found = [amplitude(|it| it.heave) / 0.05, amplitude(|it| it.tilt[0]) / (0.05 * NUMBER)];
        println!("{radius} m, {rows} rows: {found:?}");
        found.into_iter().for_each(|share| assert_close(share, followed(), 0.05));
    }
}

#[test]
fn they_break_at_the_amplitude_that_stresses_a_beam_to_its_strength() {
    let stress = 0.5 * STIFF * NUMBER * NUMBER * 0.5 * followed();
    assert_close(stress, 2.1e6, 0.06);
    for (radius, rows) in [(1.0, 1), (2.0, 4), (4.0, 1), (8.0, 1), (8.0, 4)] {
        let breaks = [0.87, 1.13].map(|share| {
            endless(radius, rows, 0.5 * share, stress).run(24.0).total("broken_bonds") > 0.0
        });
        assert_eq!(breaks, [false, true], "{radius} m, {rows} rows");
    }
}

#[test]
fn a_pancake_follows_the_orbit_of_the_water() {
    let mut model = scene(
        &[floe(0.0, 0.0, 1.0).thick(0.2)],
        &[&swell(0.2).replace("false", "true"), "drag.water_skin=5e-3"],
    );
    model.run(40.0);
    let states: Vec<_> = (0..40).map(|_| model.run(0.25).grain(0)).collect();
    let swing = |of: fn(&floelink::GrainState) -> f64| {
        0.5 * (states.iter().map(of).fold(f64::MIN, f64::max)
            - states.iter().map(of).fold(f64::MAX, f64::min))
    };
    assert_close(swing(|it| it.velocity[0]), 0.2 * FREQUENCY, 0.03);
    assert_close(swing(|it| it.heave), 0.2, 0.03);
}

#[test]
fn waves_fall_exponentially_with_the_ice_that_they_have_passed() {
    let observed = 2.12e-3 / 25.0 + 4.59e-2 / 625.0;
    for (key, rate, direction) in
        [("true", observed, 0.0), ("1e-3", 1e-3, 0.0), ("1e-3", 1e-3, 180.0)]
    {
        // Fixed disks cover 0.5 of the sea from 1 to 3 km, and a small free one lies at each end.
        let radius = (0.5 * 100.0 * 100.0 / std::f64::consts::PI).sqrt();
        let pack = (0..80).map(|k| {
            floe(1050.0 + 100.0 * f64::from(k / 4), 50.0 + 100.0 * f64::from(k % 4), radius).fixed()
        });
        let floes: Vec<Floe> = [500.0, 3500.0]
            .map(|x| floe(x, 200.0, 0.5).thick(0.1))
            .into_iter()
            .chain(pack)
            .collect();
        let waves = format!(
            "waves={{heave=true, attenuation={key}, ramp=20, components=[{{amplitude=0.1, period=5.0, direction={direction}}}]}}"
        );
        let mut model = scene_on(
            "{ nx = 40, ny = 4, dx = 100.0, dy = 100.0, periodic = [false, true] }",
            &floes,
            &[&waves],
        );
        model.run(30.0);
        let mut squares = [0.0; 2];
        for _ in 0..40 {
            let grains = model.run(0.25).all();
            squares = [0, 1].map(|k| squares[k] + grains[k].heave.powi(2));
        }
        assert_close(
            (squares[0] / squares[1]).ln(),
            rate * 1000.0 * f64::to_radians(direction).cos(),
            0.03,
        );
    }
}

fn warns(model: &mut Model, words: &str) -> bool {
    model.run(0.01).take_notes().iter().any(|note| note.text.contains(words))
}

#[test]
fn grains_that_cannot_bend_or_cannot_feel_the_waves_are_warned_of() {
    let row = [
        "ice.blocks=[{position=[0.0, 0.0], columns=9, rows=1, radius=2.0, thickness=1.0}]",
        "bonds.young_modulus=6e9",
    ];
    for heave in [true, false] {
        let waves = swell(0.1).replace("heave=true", &format!("heave={heave}"));
        assert_eq!(warns(&mut scene(&[], &[row[0], row[1], &waves]), "too small to bend"), !heave);
    }
    let pack = "grid = { nx = 4, ny = 4, dx = 1e4, dy = 1e4 }\nice = { concentration = 0.8, thickness = 1.0, element = 'disk' }\n";
    let [mut calm, mut rough] = ["", &swell(2.5)].map(|waves| case(&format!("{pack}{waves}")));
    assert!(warns(&mut rough, "too large to feel") && !warns(&mut calm, "too large to feel"));
    assert_eq!(rough.run(3600.0).total("steps"), calm.run(3600.0).total("steps"));
}
