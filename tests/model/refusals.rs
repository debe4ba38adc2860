//! Bad input gets an error that names the cause, and the model stays as it was.

use floelink::{Case, Coordinates, ErrorKind, GridSpec, Level, Model, Result};

use super::{STORM, assert_near, everything, model, with};

#[track_caller]
fn assert_names<T>(result: Result<T>, causes: &[&str]) {
    let message = result.err().expect("it must be refused").to_string();
    assert!(causes.iter().all(|cause| message.contains(cause)), "{message}");
}

#[test]
fn refused_calls_change_nothing() {
    let (mut tried, mut plain) = (model(STORM), model(STORM));
    tried.step(60.0).unwrap();
    let mut wind = [3.0; 192];
    assert_names(tried.set("wind_x", &wind[..100]), &["100", "192"]);
    assert_names(tried.set("wnd_x", &wind), &["wnd_x", "wind_x"]);
    assert_names(tried.set("mass", &wind), &["output"]);
    assert_names(tried.get("wind_x", &mut wind), &["input"]);
    assert_names(tried.set("thickness", &wind), &["before the first step"]);
    assert_names(tried.set("wave_height", &wind), &["[waves]"]);
    for seconds in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_names(tried.exchange(seconds, &[("wind_x", &wind[..])], &mut []), &["impossible"]);
    }
    assert_names(
        tried.exchange(60.0, &[("wind_x", &wind[..])], &mut [("mass", &mut [0.0; 3][..])]),
        &["mass"],
    );
    for wrong in [f64::NAN, 1e20, -9999.0] {
        wind[17] = wrong;
        assert_names(tried.set("wind_y", &wind), &["wind_y", "i = 1, j = 1"]);
    }
    plain.step(60.0).unwrap();
    [&mut tried, &mut plain].into_iter().for_each(|model| model.step(60.0).unwrap());
    assert!(everything(&mut tried) == everything(&mut plain));
}

#[test]
fn an_unstable_step_is_refused_with_one_that_runs() {
    let error = with(STORM, &["time.step=60"]).step(600.0).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unstable);
    let message = error.to_string();
    let stable = message.split("stable step is ").nth(1).unwrap().split(' ').next().unwrap();
    let mut model = with(STORM, &[&format!("time.step={stable}"), "forcing.wind=[3.0, 0.0]"]);
    model.step(300.0).unwrap();
    assert!(model.grains().unwrap().iter().all(|grain| grain.velocity[0].abs() < 0.2));
}

#[test]
fn a_run_that_blows_up_names_the_time_and_the_grain_and_can_be_rewound() {
    let mut model = model(
        "time.step = 5.0
         grid = { nx = 2, ny = 2, dx = 1e5, dy = 1e5 }
         ice.floes = [{ position = [5e4, 5e4], radius = 1e4, thickness = 9.0 }, { position = [9e4, 9e4], radius = 90.0, thickness = 1.0 }]
         contact.young_modulus = 1e3
         drag.water_skin = 0.0",
    );
    let snapshot = model.snapshot().unwrap();
    model.set("wind_stress_x", &[100.0; 4]).unwrap();
    assert_names(model.step(600.0), &["blew up at 80.0", "grain 1,"]);
    assert_names(model.field("mass"), &["restored"]);
    model.rewind(&snapshot).unwrap();
    model.step(600.0).unwrap();
}

#[test]
fn impossible_cases_are_refused_before_anything_is_made() {
    let start = |change: &str| Model::new(Case::parse(STORM)?.with(&[change])?)?.start();
    assert_names(start("grid.nx=100000000"), &["at most"]);
    assert_names(start("groups=[{ name = 'coast' }]"), &["taken"]);
    assert_names(start("ice.radius=0.01"), &["ice.radius", "grains"]);
    assert_names(start("contact.friction=-1"), &["contact.friction", "-1"]);
    assert_names(
        start("ice={ floes = [{ position = [2e4, 1e4], radius = 9.0, thickness = 1.0 }] }"),
        &["on land"],
    );
    assert_names(
        start("ice={ floes = [{ position = [-5.0, 1e4], radius = 9.0, thickness = 1.0 }] }"),
        &["outside"],
    );
    assert_names(start("groups=[{ name = 'a', region = [-2.0, -1.0, 0.0, 1.0] }]"), &["no grain"]);
    assert_names(start("forcing.growth_rate=5"), &["forcing.growth_rate", "m s-1"]);
    assert_names(start("forcing.current=[3.0, 80.0]"), &["forcing.current", "80", "m s-1"]);
    for key in ["ice.region", "kinds.old.region"] {
        assert_names(start(&format!("{key}=[9e3, 3e3, 0.0, 9e3]")), &[key, "holds nothing"]);
    }
    assert_names(start("grid.land=[[9e3, 3e3, 0.0, 9e3]]"), &["grid.land[0]", "holds nothing"]);
}

#[test]
fn a_snapshot_does_not_bring_its_laws_into_another_case() {
    let snapshot = model(STORM).snapshot().unwrap();
    assert_names(with(STORM, &["contact.friction=0.9"]).rewind(&snapshot), &["another case"]);
    model(STORM).rewind(&snapshot).unwrap();
}

#[test]
fn a_hosts_thickness_is_not_lost_on_listed_floes() {
    let mut model = model(
        "grid = { nx = 2, ny = 2, dx = 1e4, dy = 1e4 }
         ice.floes = [{ position = [5e3, 5e3], radius = 100.0, thickness = 1.0 }]",
    );
    model.set("thickness", &[2.0; 4]).unwrap();
    assert_names(model.step(1.0), &["lists floes", "concentration"]);
    model.set("concentration", &[0.5; 4]).unwrap();
    assert_near(model.budget("volume").unwrap(), 0.5 * 2.0 * 4e8, 1e-9);
}

#[test]
fn a_case_that_is_periodic_where_its_host_is_not_is_told_so() {
    let hosted = |text: &str| {
        let grid = GridSpec::new(4, 3, Coordinates::Uniform { dx: 1e4, dy: 1e4 });
        Model::with_grid(Case::parse(text)?, grid)
    };
    assert_names(hosted("grid.periodic = [true, false]"), &["grid.periodic", "periodic_x"]);
    hosted("grid.periodic = [false, false]").unwrap();
    let whole = "grid = { nx = 9, ny = 9, dx = 1.0, dy = 1.0, periodic = [true, false] }";
    let notes = hosted(whole).unwrap().take_notes();
    assert!(notes.iter().any(|it| it.level == Level::Warning && it.text.contains("periodic")));
}

#[test]
fn one_exchange_cannot_give_the_same_thing_in_two_ways() {
    let mut model = model("grid = { nx = 2, ny = 2, dx = 1e4, dy = 1e4 }");
    for names in [["wind_x", "wind_stress_y"], ["volume", "thickness"]] {
        let inputs = names.map(|name| (name, &[1.0; 4][..]));
        assert_names(model.exchange(60.0, &inputs, &mut []), &[names[0], "replace"]);
    }
    assert_eq!(model.time(), 0.0);
}
