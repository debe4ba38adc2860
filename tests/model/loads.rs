//! Snow, the slope of the sea, and the seabed.

use super::hosted::HOST;
use super::{assert_momentum_closes, assert_near, integral, with};

const PACK: &str = "
    grid = { nx = 6, ny = 6, dx = 1e4, dy = 1e4, periodic = [true, true] }
    ice = { concentration = 1.0, thickness = 1.5 }
    forcing.coriolis = 0.0
    ridging = {}";

const SEA: f64 = 36e8;
const WATER_DRAG: f64 = 1026.0 * 5.5e-3;

fn mean(model: &mut floelink::Model, name: &str) -> f64 {
    integral(model, name) / SEA
}

#[test]
fn grounded_ice_holds_up_to_the_stress_of_lemieux() {
    for keeper in [HOST, "ice.state='floes'"] {
        let run = |depth: f64, stress: f64| {
            let wind = format!("forcing.wind_stress=[{}, {}]", 0.8 * stress, 0.6 * stress);
            let mut model = with(PACK, &[keeper, &format!("forcing.depth={depth}"), &wind]);
            (0..2).for_each(|_| model.step(3600.0).unwrap());
            assert_momentum_closes(&mut model);
            ["ice_velocity_x", "seabed_stress_x"].map(|name| mean(&mut model, name) / 0.8)
        };
        // The seabed gives up to 15 (1.5 - 9 / 7.5) = 4.5 Pa, times u / (u + 5e-5).
        let [creep, held] = run(9.0, 3.0);
        println!("{keeper} {creep} {held} {:?} {:?}", run(9.0, 6.0), run(9.0, 4.2));
        assert_near(held, -3.0, 0.01);
        assert_near(creep, 5e-5 * 3.0 / 1.5, 0.1);
        assert!(run(9.0, 4.2)[0] < 2e-3);
        let [sliding, given] = run(9.0, 6.0);
        assert_near(given, -4.5, 0.02);
        assert_near(sliding, (1.5 / WATER_DRAG).sqrt(), 0.03);
        let [free, none] = run(12.0, 3.0);
        assert_near(free, (3.0 / WATER_DRAG).sqrt(), 0.005);
        assert_eq!(none, 0.0);
    }
}

#[test]
fn snow_adds_to_mass_and_to_inertia() {
    for keeper in [HOST, "ice.state='floes'"] {
        let push =
            ["forcing.wind_stress=[0.1, 0.0]", "drag.water_skin=0.0", "ice.concentration=0.6"];
        let mut model = with(PACK, &[&push[..], &[keeper]].concat());
        model.set("snow_mass", &[270.0; 36]).unwrap();
        model.step(600.0).unwrap();
        let mass = 0.6 * 1.5 * 900.0 + 270.0;
        assert_near(mean(&mut model, "mass"), mass, 0.005);
        assert_near(mean(&mut model, "ice_velocity_x"), 0.6 * 0.1 * 600.0 / mass, 0.01);
        assert_momentum_closes(&mut model);
    }
}

#[test]
fn ice_slides_down_a_given_slope_until_the_water_holds_it() {
    let mut model = with(PACK, &["ice.concentration=0.5"]);
    model.set("slope_x", &[0.0; 36]).unwrap();
    model.set("slope_y", &[-1e-5; 36]).unwrap();
    (0..2).for_each(|_| model.step(43_200.0).unwrap());
    let weight = 900.0 * 1.5 * 9.81 * 1e-5;
    assert_near(
        mean(&mut model, "ice_velocity_y"),
        (weight / (WATER_DRAG + 1.3 * 1.2e-3)).sqrt(),
        0.005,
    );
}

#[test]
fn the_size_of_the_ocean_stress_counts_both_halves_of_a_swing() {
    let tide = "forcing.wind_stress=[0.0, 0.0]";
    let spin = ["forcing.coriolis=1.454441e-4", "ice.velocity=[0.1, 0.0]", "drag.water_skin=1e-6"];
    let mut model = with(PACK, &[&spin[..], &[tide, "ice.concentration=0.5"]].concat());
    model.step(43_200.0).unwrap();
    let size = 0.5 * 1026.0 * 1e-6 * 0.01;
    assert_near(mean(&mut model, "ocean_stress_magnitude"), size, 0.02);
    assert!(
        mean(&mut model, "ocean_stress_x").hypot(mean(&mut model, "ocean_stress_y")) < 0.02 * size
    );
}

#[test]
fn an_offshore_wind_does_not_wear_fast_ice_away() {
    let shelf =
        "grid={ nx = 10, ny = 4, dx = 1e4, dy = 1e4, edges = 'open', periodic = [false, true] }";
    for (setting, share) in [(&[HOST, "ice.element=disk"][..], 0.005), (&[HOST], 0.02), (&[], 0.04)]
    {
        let mut model = with(
            PACK,
            &[setting, &[shelf, "forcing.wind=[12.0, 0.0]", "ice.radius=[2e3, 3e3]"]].concat(),
        );
        let depth: Vec<f64> = (0..40).map(|cell| if cell % 10 < 4 { 6.0 } else { 50.0 }).collect();
        model.set("depth", &depth).unwrap();
        let [early, late] = [6.0, 6.0].map(|days| {
            model.step(days * 86_400.0).unwrap();
            model.budget("area").unwrap()
        });
        println!("{setting:?} {early:e} {late:e}");
        assert!(late > 16e8, "{setting:?}: {late:e}");
        assert_near(late, early, share);
    }
}
