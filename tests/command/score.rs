//! `floelink score`, on made-up tracks whose answers are known.

use std::fmt::Write;

use serde_json::Value;

use super::{Folder, bits, read};

const DAY: f64 = 86_400.0;

/// Loose ice that a steady wind keeps at 0.1 m/s, between coasts 1200 km apart.
const DRIFT: &str = "
    time = { duration = '8 d', coupling = '1 h' }
    grid = { nx = 12, ny = 12, dx = 1e5, dy = 1e5, periodic = [true, false] }
    ice = { concentration = 0.3, thickness = 1.0, velocity = [0.1, 0.0], element = 'parcel' }
    drag = { air_density = 1, air_skin = 5e-4, water_density = 1000, water_skin = 5e-3 }
    forcing.wind = [10.0, 0.0]
    buoys = { file = 'tracks.csv', every = '12 h' }
    output = { grains = false, fields = ['concentration'] }";

/// A case with tracks that begin on a lattice. `path` gives a place from the first and the time.
fn with_tracks(case: &str, path: impl Fn([f64; 2], f64) -> [f64; 2]) -> Folder {
    let (folder, mut text) = (Folder::new(case), "buoy,time,x,y\n".to_owned());
    for (buoy, day) in (0..64).flat_map(|buoy| (0..=8).map(move |day| (buoy, day))) {
        let first = [f64::from(buoy % 8), f64::from(buoy / 8)].map(|it| 1.1e5 + 1.1e5 * it);
        let [x, y] = path(first, f64::from(day) * DAY);
        writeln!(text, "{buoy:02},2000-01-0{},{x},{y}", day + 1).unwrap();
    }
    std::fs::write(folder.path("tracks.csv"), text).unwrap();
    folder
}

fn score(folder: &Folder, out: &str, more: &[&str]) -> Value {
    folder.succeeds(&[&["score", out], more].concat());
    assert!(folder.path(out).join("score.png").exists());
    serde_json::from_str(&std::fs::read_to_string(folder.path(out).join("score.json")).unwrap())
        .unwrap()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn tracks_that_are_faster_and_turned_give_their_errors() {
    // Those by the southern coast are fast ice.
    let folder =
        with_tracks(DRIFT, |[x, y], t| if y < 2e5 { [x, y] } else { [x + 0.16 * t, y + 0.12 * t] });
    folder.run("out", &[]);
    let all = score(&folder, "out", &["--coast", "150000"]);
    let (near, far, miss) = (&all["near_coast"], &all["far_from_coast"], 0.06f64.hypot(0.12));
    assert_eq!([&all, near, far].map(|it| it["buoy_days"].as_u64().unwrap()), [512, 64, 448]);
    for prefix in ["", "free_drift_"] {
        let of = |name: &str| &far[format!("{prefix}{name}")];
        assert_near(of("velocity_error"), miss, 1e-4);
        assert_near(of("speed_bias"), -0.1, 1e-4);
        assert_near(of("speed_ratio"), 0.5, 1e-3);
        assert_near(of("direction_bias"), 0.75f64.atan().to_degrees(), 0.05);
        for days in [1, 3, 5] {
            assert_near(of(&format!("separation_{days}d")), miss * f64::from(days) * DAY, 50.0);
        }
    }
    assert_near(&near["velocity_error"], 0.1, 1e-4);
    assert_eq!(
        [&near["observed_share_at_rest"], &near["share_at_rest"], &far["observed_share_at_rest"]],
        [1.0, 0.0, 0.0]
    );
    // The fit is the mean drift, so it leaves the scatter of seven rows that move and one that does not.
    let scatter = 0.2 * 7f64.sqrt() / 8.0;
    assert_near(&all["linear_fit_velocity_error"], scatter, 1e-9);
    assert_near(&all["linear_fit"]["wind_factor"], 0.02 * 7.0 / 8.0, 1e-9);
    assert_near(&all["linear_fit"]["turning_angle"], -(0.75f64.atan().to_degrees()), 1e-6);
    let difference = ((7.0 * miss * miss + 0.01) / 8.0).sqrt() - scatter;
    (0..2).for_each(|end| {
        assert_near(&all["velocity_error_less_linear_fit_interval"][end], difference, 1e-4)
    });

    let part = score(
        &folder,
        "out",
        &["--from", "2000-01-03", "--to", "2000-01-05", "--spacing", "120000"],
    );
    assert!(
        part["separation_3d"].is_null() && part["left_out"]["in_clusters"].as_u64().unwrap() > 0
    );
    assert_eq!(
        part["buoy_days"].as_u64().unwrap() + part["left_out"]["in_clusters"].as_u64().unwrap(),
        128
    );
    assert!(
        folder.fails(&["score", "out", "--from", "2001-01-01"]).contains("no day can be scored")
    );
    std::fs::write(folder.path("other.csv"), "buoy,time,x,y\n00,2000-01-01,0,5\n00,2000-01-02,0,5")
        .unwrap();
    assert!(folder.fails(&["score", "out", "other.csv"]).contains("did not start on the track"));

    let x = read(&folder.path("out/buoys.nc"), "x");
    assert_eq!(x.len(), 17 * 64);
    assert!((x[16 * 64 + 9] - 2.2e5 - 0.8 * DAY).abs() < 50.0);
}

#[test]
fn tracks_that_spread_evenly_and_turn_deform_alike_at_every_size() {
    let rate = 0.01 / DAY;
    // No triangle may span the periodic side, across which this flow jumps.
    let folder = with_tracks(&DRIFT.replace("nx = 12", "nx = 20"), |[x, y], t| {
        let (grown, (sine, cosine)) = ((rate * t).exp(), (3.0 * rate * t).sin_cos());
        let [x, y] = [x - 5e5, y - 5e5].map(|it| grown * it);
        [5e5 + x * cosine - y * sine, 6e5 + x * sine + y * cosine]
    });
    folder.run("out", &[]);
    let all = score(&folder, "out", &[]);
    let [observed, model] = [0, 1].map(|k| &all["deformation"][k]);
    assert_eq!(observed["bins"].as_array().unwrap().len(), 9);
    for bin in observed["bins"].as_array().unwrap() {
        let seconds = bin["days"].as_f64().unwrap() * DAY;
        assert_near(&bin["median"], 2.0 * (rate * seconds).exp_m1() / seconds, 1e-6 * rate);
        assert_near(&bin["top_tenth_share"], 0.1, 1e-6);
    }
    assert_near(&observed["length_exponent"], 0.0, 1e-6);
    assert_near(&model["bins"][0]["mean"], 0.0, 0.01 * rate);
}

#[test]
fn free_drift_is_that_of_loose_ice_and_a_restart_keeps_the_score() {
    let case = DRIFT
        .replace("[true, false]", "[true, true]")
        .replace(
            "forcing.wind = [10.0, 0.0]",
            "forcing = { wind = [10.0, 3.0], current = [0.0, 0.05], coriolis = -1.4e-4 }",
        )
        .replace("drag = {", "drag = { turning_angle = 20, relative_wind = true,");
    let folder = with_tracks(&case, |place, _| place);
    folder.run("whole", &[]);
    folder.run("first", &["--set", "time.duration='60 h'"]);
    folder.run("rest", &["--restart", "first/restart.nc"]);
    let all = score(&folder, "whole", &["--from", "2000-01-02"]);
    assert_near(&all["free_drift_velocity_error"], all["velocity_error"].as_f64().unwrap(), 1e-4);
    assert_eq!(all, score(&folder, "rest", &["--from", "2000-01-02"]));
    assert!(
        bits(&folder.path("whole/buoys.nc"), true) == bits(&folder.path("rest/buoys.nc"), true)
    );
}

/// u = u* ln(z/z₀) / 0.4, and the drag coefficient at 10 m is (0.4 / ln(10/z₀))².
#[test]
fn a_wind_is_scaled_and_brought_to_ten_metres_along_the_logarithmic_profile() {
    let folder = Folder::of_example("offline");
    let roughness = 1e-3f64;
    let skin = format!("drag.air_skin={}", (0.4 / (10.0 / roughness).ln()).powi(2));
    let common = ["--set", "time.duration=600", "--set", "time.coupling=600", "--set", &skin];
    let impulse = |out: &str, more: &[&str]| {
        folder.run(out, &[&common, more].concat())["budgets"]["air_impulse_x"].as_f64().unwrap()
    };
    let low =
        impulse("low", &["--set", "forcing.wind.height=2", "--set", "forcing.wind.scale=0.5"]);
    let factor = 0.5 * (10.0 / roughness).ln() / (2.0 / roughness).ln();
    assert_near(&(low / impulse("plain", &[])).into(), factor * factor, 1e-3);
}
