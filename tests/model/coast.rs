//! Coasts at any angle to the grid, and what they hold.

use floelink::{Case, Coordinates, ErrorKind, GridSpec, Model};

use super::{assert_momentum_closes, assert_near, assert_volume_closes, integral, with};

/// A periodic channel of 10 km cells whose coasts rise by one cell in `run`, or not at all for 0.
/// The wind gives 0.1 Pa along it, and `onshore` to its right.
fn channel(run: usize, onshore: f64, settings: &[&str]) -> (Model, Vec<bool>, [f64; 2]) {
    // All have about the same width.
    let (nx, ny) = match run {
        0 => (8, 8),
        1 => (10, 10),
        _ => (8 * run, 8),
    };
    let rise = |i: usize| i.checked_div(run).unwrap_or(0);
    let sea: Vec<bool> =
        (0..nx * ny).map(|cell| (cell / nx + ny - rise(cell % nx)) % ny >= 2).collect();
    let mut grid = GridSpec::new(nx, ny, Coordinates::Uniform { dx: 1e4, dy: 1e4 });
    (grid.sea, grid.periodic) = (Some(sea.clone()), [true; 2]);
    let (sine, cosine) = if run == 0 { (0.0, 1.0) } else { (1.0 / run as f64).atan().sin_cos() };
    let stress = [0.1 * cosine + onshore * sine, 0.1 * sine - onshore * cosine];
    let is_listed = settings.iter().any(|setting| setting.starts_with("ice.floes"));
    let cover = if is_listed { "" } else { ", concentration = 0.9" };
    let text = format!(
        "ice = {{ thickness = 1.0{cover} }}
         contact.young_modulus = 5e6
         ridging.law = 'thickening'
         forcing.wind_stress = {stress:?}"
    );
    let case = Case::parse(&text).unwrap().with(settings).unwrap();
    (Model::with_grid(case, grid).unwrap(), sea, [cosine, sine])
}

/// The mean speed along the coast on the second day, over √(τ / ρ C) for 0.1 Pa.
fn speed(model: &mut Model, [cosine, sine]: [f64; 2]) -> f64 {
    model.step(86_400.0).unwrap();
    let mut sum = 0.0;
    for _ in 0..8 {
        model.step(10_800.0).unwrap();
        let [x, y, mass] = super::budgets(model, ["momentum_x", "momentum_y", "mass"]);
        sum += (x * cosine + y * sine) / mass;
    }
    sum / 8.0 / f64::sqrt(0.1 / (1026.0 * 5.5e-3))
}

#[test]
fn ice_drifts_freely_along_a_coast_at_any_angle_and_the_land_gets_nothing() {
    for (run, cover) in [0, 4, 2, 1].into_iter().flat_map(|run| [(run, 0.9), (run, 1.0)]) {
        let (mut model, sea, way) = channel(run, 0.0, &[&format!("ice.concentration={cover}")]);
        let (area, speed) = (model.budget("area").unwrap(), speed(&mut model, way));
        let lost = 1.0 - model.budget("area").unwrap() / area;
        println!("1 in {run} at {cover}: speed {speed:.3}, area lost {lost:.4}");
        assert_near(speed, 1.0, 0.02);
        assert!(lost < 0.01);
        assert_volume_closes(&mut model, 1e10, 1e-12);
        let volume = model.field("volume").unwrap();
        assert!(volume.iter().zip(sea).all(|(&volume, is_sea)| (volume > 0.0) == is_sea));
    }
}

/// The coast takes μ times the onshore load, unless the grains roll on it and lose less.
#[test]
fn the_friction_of_a_coast_does_not_depend_on_its_angle() {
    let speeds = [0, 4, 2, 1].map(|run| {
        let (mut model, _, way) = channel(run, 0.15, &[]);
        let speed = speed(&mut model, way);
        assert_momentum_closes(&mut model);
        speed
    });
    println!("{speeds:.3?}");
    let sliding = f64::sqrt(1.0 - 0.3 * 1.5);
    assert!(
        speeds.iter().all(|&it| it > sliding - 0.03 && (it - speeds[0]).abs() < 0.06),
        "{speeds:?}"
    );
}

#[test]
fn a_stepped_coast_can_be_asked_for_and_holds_a_full_pack() {
    let (mut model, _, way) = channel(1, 0.0, &["grid.coast='stepped'", "ice.concentration=1.0"]);
    assert!(speed(&mut model, way) < 0.5);
}

#[test]
fn young_ice_drifts_along_a_slanting_coast_as_along_a_straight_one() {
    let (mut model, _, way) =
        channel(2, 0.0, &["ice.concentration=0", "forcing.growth_rate=1e-10"]);
    assert_near(speed(&mut model, way), 1.0, 0.15);
    assert_eq!(model.budget("grains").unwrap(), 0.0);
    assert_momentum_closes(&mut model);
}

/// The notch of a stair is sea to the grid, and lies behind the smooth coast.
#[test]
fn a_listed_floe_in_a_notch_stays_as_it_is_and_can_only_leave() {
    let floe = "ice.floes=[{ position = [49500.0, 60500.0], radius = 100.0, thickness = 1.0 }]";
    let height = |model: &mut Model| {
        let [x, y] = model.grains().unwrap()[0].position;
        (y - x).rem_euclid(1e5)
    };
    for (onshore, least, most) in [(0.1, 10_990.0, 11_001.0), (-0.1, 14_000.0, 30_000.0)] {
        let (mut model, ..) = channel(1, onshore, &[floe]);
        assert_eq!(height(&mut model), 11_000.0);
        model.step(1e5).unwrap();
        assert!((least..most).contains(&height(&mut model)), "{}", height(&mut model));
        assert!(model.grains().unwrap()[0].position[1] > 65_000.0, "it slides past several stairs");
    }
}

const LEE_SHORE: &str = "
    grid = { nx = 12, ny = 2, dx = 25e3, dy = 25e3, periodic = [false, true], land = [[25e4, 275e3, 0, 5e4]] }
    ice = { concentration = 0.95, thickness = 0.1, region = [0, 25e4, 0, 5e4] }
    forcing.wind = [30.0, 3.0]";

#[test]
fn ice_that_is_too_soft_for_its_load_stops_the_run_and_names_the_key() {
    let laws = [
        ("contact.young_modulus=1e5", "contact.young_modulus"),
        ("contact={ law = 'hertz', stiffness = [1e5, 1e5] }", "contact.stiffness"),
        ("contact={ law = 'four-sense', young_modulus = 1e5 }", "contact.young_modulus"),
        (
            "contact={ law = 'viscous-plastic', viscosity = 1e7, plastic_limit = 1e6, shear_stiffness = 1e4 }",
            "contact.plastic_limit",
        ),
    ];
    for (law, key) in laws {
        let error = with(LEE_SHORE, &[law]).step(4.0 * 86_400.0).unwrap_err();
        assert!(error.kind() == ErrorKind::Unstable && error.to_string().contains(key), "{error}");
    }
}

#[test]
fn soft_ice_that_can_ridge_stays_before_the_coast() {
    let mut model = with(LEE_SHORE, &["contact.young_modulus=2e6", "ridging={}"]);
    model.step(4.0 * 86_400.0).unwrap();
    assert!(model.grains().unwrap().iter().all(|grain| grain.position[0] < 25e4));
    // Its area is squeezed by up to twice the strength over the modulus before it ridges.
    assert_near(
        integral(&mut model, "concentration"),
        model.budget("area").unwrap(),
        2.0 * 27_500.0 / 2e6,
    );
}

#[test]
fn a_floe_in_a_notch_is_still_held_once_it_has_taken_in_another() {
    let floes = "ice.floes=[{ position = [49000.0, 61000.0], radius = 500.0 }, \
                 { position = [48400.0, 61400.0], radius = 100.0 }]";
    let (mut model, ..) = channel(1, 0.1, &[floes, "ice.merge_radius=200.0"]);
    model.step(1e5).unwrap();
    let [floe] = model.grains().unwrap().try_into().unwrap();
    assert!((floe.position[1] - floe.position[0]).rem_euclid(1e5) > 11_900.0, "{floe:?}");
}

#[test]
fn a_wall_of_the_case_holds_young_ice_too() {
    let dammed = "
        grid = { nx = 8, ny = 2, dx = 5e3, dy = 5e3, periodic = [false, true], edges = 'open' }
        walls = [{ name = 'dam', from = [2e4, 0.0], to = [2e4, 1e4] }]
        inflow = { concentration = 0.02, thickness = 1.0 }
        forcing.wind_stress = [0.1, 0.0]";
    let mut model = with(dammed, &[]);
    model.step(4e5).unwrap();
    assert_eq!(model.budget("outflow_volume").unwrap(), 0.0);
    assert!(model.budget("force_on_dam_x").unwrap() > 0.0);
    assert_momentum_closes(&mut model);
}

#[test]
fn a_floe_that_began_deep_in_the_coast_slides_into_a_bend_without_a_kick() {
    let bay = "
        grid = { nx = 5, ny = 3, dx = 1e4, dy = 1e4, land = [[0.0, 2e4, 0.0, 1e4], [3e4, 5e4, 0.0, 1e4]] }
        ice.floes = [{ position = [2.5e4, 2550.0], radius = 1e3, thickness = 1.0 }]
        forcing.wind_stress = [0.1, -0.05]";
    let mut model = with(bay, &[]);
    for _ in 0..100 {
        model.step(1200.0).unwrap();
        let [u, v] = model.grains().unwrap()[0].velocity;
        assert!(u.hypot(v) < f64::sqrt(0.1 / (1026.0 * 5.5e-3)), "{u} {v}");
    }
    assert!(model.grains().unwrap()[0].position[0] > 29e3);
}
