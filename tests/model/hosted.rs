//! A host that keeps the state of its ice.

use floelink::{Declaration, Indexing, Model, Points};

use super::{
    STORM, assert_momentum_closes, assert_near, budgets, everything, integral, model, with,
};

pub const HOST: &str = "ice.state='host'";

const STILL: &str = "
    grid = { nx = 12, ny = 6, dx = 1e4, dy = 1e4 }
    ice.state = 'host'
    ridging = {}
    bonds = {}
    time.coupling = '6 h'";

pub fn state(model: &mut Model) -> [Vec<f64>; 2] {
    ["concentration", "volume"].map(|name| model.field(name).unwrap())
}

pub fn give(model: &mut Model, [cover, volume]: &[Vec<f64>; 2]) {
    model.set("concentration", cover).unwrap();
    model.set("volume", volume).unwrap();
}

#[track_caller]
pub fn assert_all_near(found: &[f64], expected: &[f64], error: f64) {
    for (cell, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= error, "{found:e} for {expected:e} in cell {cell}");
    }
}

#[test]
fn ice_at_rest_comes_back_as_it_was_set_beside_water_that_melts_all() {
    let mut model = model(STILL);
    // A sharp edge, and far from it a trace too small for any grain.
    let cover = |cell: usize| if cell % 12 < 5 { 0.97 } else { 1e-3 * f64::from(cell == 34) };
    let ice = [1.0, 1.7].map(|scale| (0..72).map(|cell| scale * cover(cell)).collect::<Vec<_>>());
    give(&mut model, &ice);
    let grains = model.grains().unwrap();
    assert!(grains.iter().all(|grain| grain.coordinates[0] < 6e4));
    for _ in 0..120 {
        model.step(21_600.0).unwrap();
        let mut now = state(&mut model);
        for values in &mut now {
            (0..72).filter(|&cell| cover(cell) == 0.0).for_each(|cell| values[cell] = 0.0);
        }
        give(&mut model, &now);
    }
    (0..2).for_each(|k| assert_all_near(&state(&mut model)[k], &ice[k], 1e-12));
    assert_near(model.budget("grains").unwrap(), grains.len() as f64, 0.01);
    assert!(model.budget("removed_volume").unwrap() < 1e-12 * model.budget("volume").unwrap());
}

#[test]
fn grains_follow_a_host_that_freezes_open_water_and_melts_it_again() {
    let mut model = with(STILL, &["forcing.wind=[3.0, 1.0]", "grid.periodic=[true, true]"]);
    give(&mut model, &[vec![0.0; 72], vec![0.0; 72]]);
    let mut most = 0.0f64;
    for step in 1..=80 {
        model.step(21_600.0).unwrap();
        let season = (1.0 - (f64::from(step) / 40.0 - 1.0).powi(2)).max(0.0);
        let [host, grains] = budgets(&mut model, ["volume", "grain_volume"]);
        // The margin of following, and a millimetre over the sea.
        assert!((host - grains).abs() <= 0.02 * host + 72e5, "{grains} for {host} in step {step}");
        most = most.max(model.budget("grains").unwrap());
        give(&mut model, &[vec![0.9 * season; 72], vec![season * season; 72]]);
    }
    model.step(21_600.0).unwrap();
    let [initial, added, removed, left] =
        budgets(&mut model, ["initial_volume", "added_volume", "removed_volume", "grains"]);
    assert!(most > 100.0 && left == 0.0 && initial == 0.0);
    assert_near(added, removed, 1e-12);
}

#[test]
fn each_cell_changes_by_the_sum_over_its_faces_in_breaking_ridging_ice() {
    let inflow = "inflow={ concentration = 0.6, thickness = 0.3 }";
    let mut model = with(STORM, &[HOST, inflow]);
    let mut faces = Declaration::default();
    (faces.layout.points, faces.layout.indexing) = (Points::C, Indexing::SouthWest);
    faces.layout.symmetric = true;
    model.declare("area_transport", faces).unwrap();
    model.declare("volume_transport", faces).unwrap();
    for _ in 0..6 {
        let before = state(&mut model);
        model.step(1800.0).unwrap();
        let (after, ridging) = (state(&mut model), model.field("ridging_rate").unwrap());
        for (k, name) in ["area_transport", "volume_transport"].into_iter().enumerate() {
            let (mut x, mut y) = (vec![0.0; 17 * 12], vec![0.0; 16 * 13]);
            model.get(&format!("{name}_x"), &mut x).unwrap();
            model.get(&format!("{name}_y"), &mut y).unwrap();
            let expected = |cell: usize| {
                let west = cell + cell / 16;
                let out = x[west + 1] - x[west] + y[cell + 16] - y[cell];
                before[k][cell] - 1800.0 * (out / 4e6 + if k == 0 { ridging[cell] } else { 0.0 })
            };
            assert_all_near(&after[k], &(0..192).map(expected).collect::<Vec<_>>(), 1e-14);
        }
        assert!(after[0].iter().all(|cover| (0.0..=1.0).contains(cover)));
        let [closing, opening] =
            ["closing_rate", "opening_rate"].map(|it| model.field(it).unwrap());
        assert!((0..192).all(|it| opening[it] >= 0.0 && closing[it] >= ridging[it] - 1e-18));
        give(&mut model, &after);
    }
    let names = ["volume", "initial_volume", "inflow_volume", "outflow_volume", "broken_bonds"];
    let [now, initial, came, went, broken] = budgets(&mut model, names);
    assert!(came > 0.0 && went > 0.0 && broken > 0.0 && integral(&mut model, "ridging_rate") > 0.0);
    assert_near(now, initial + came - went, 1e-13);
    assert_near(integral(&mut model, "volume"), now, 1e-13);
    assert_momentum_closes(&mut model);
}

/// Half an hour of a host whose ice thickens and whose snow moves with it.
fn interval(model: &mut Model, snow: &mut [f64]) {
    let [cover, volume] = state(model);
    give(model, &[cover, volume.iter().map(|volume| 1.01 * volume).collect()]);
    model.set("snow_mass", snow).unwrap();
    model.step(1800.0).unwrap();
    model.carry("area", snow).unwrap();
}

#[test]
#[cfg(feature = "netcdf")]
fn threads_snapshots_and_restarts_change_no_bit() {
    let storm = |more: &str| with(STORM, &[HOST, "forcing.depth=2.8", more]);
    let (mut whole, mut first) = (storm("run.threads=1"), storm("run.threads=3"));
    let start = || (0..192).map(|cell| f64::from(cell % 7) * 10.0).collect::<Vec<_>>();
    let [mut snow, mut same] = [start(), start()];
    for _ in 0..2 {
        interval(&mut whole, &mut snow);
        interval(&mut first, &mut same);
    }
    let folder = tempfile::tempdir().unwrap();
    first.save(folder.path().join("restart.nc")).unwrap();
    let mut rest = storm("run.threads=2");
    rest.restore(folder.path().join("restart.nc")).unwrap();
    // A host may carry after it has restored.
    let [mut one, mut other] = [start(), start()];
    whole.carry("volume", &mut one).unwrap();
    rest.carry("volume", &mut other).unwrap();
    assert!(one == other && one != start());
    let snapshot = rest.snapshot().unwrap();
    interval(&mut rest, &mut start());
    rest.rewind(&snapshot).unwrap();
    interval(&mut whole, &mut snow);
    interval(&mut rest, &mut same);
    assert!(snow == same && everything(&mut whole) == everything(&mut rest));
}

#[test]
fn an_impossible_state_is_refused_with_its_cell_and_the_model_goes_on() {
    let mut model = with(STILL, &["forcing.wind=[9.0, 0.0]"]);
    let mut twin = with(STILL, &["forcing.wind=[9.0, 0.0]"]);
    let sound = [vec![0.5; 72], vec![0.4; 72]];
    for model in [&mut model, &mut twin] {
        give(model, &sound);
        model.step(600.0).unwrap();
    }
    let one = |value: f64| (0..72).map(|it| if it == 27 { value } else { 0.5 }).collect::<Vec<_>>();
    for (name, value) in
        [("volume", f64::NAN), ("volume", -1e-3), ("concentration", 1.01), ("snow_mass", -1.0)]
    {
        let message = model.set(name, &one(value)).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains("i = 3, j = 2"), "{message}");
    }
    give(&mut model, &[one(0.0), one(0.2)]);
    let message = model.step(600.0).unwrap_err().to_string();
    assert!(
        message.contains("i = 3, j = 2") && message.contains("concentration is 0"),
        "{message}"
    );
    assert!(model.set("growth_rate", &one(0.0)).unwrap_err().to_string().contains("ice.state"));
    for model in [&mut model, &mut twin] {
        give(model, &sound);
        model.step(600.0).unwrap();
    }
    assert!(everything(&mut model) == everything(&mut twin));

    for (given, taken) in [([1.0 + 5e-7, 0.5], [1.0, 0.5]), ([-5e-7, -5e-7], [0.0, 0.0])] {
        give(&mut model, &given.map(one));
        assert_eq!(state(&mut model), taken.map(one));
        model.step(600.0).unwrap();
    }
}

#[test]
fn the_log_tells_the_grains_and_the_step() {
    let mut model = with(STORM, &["time.step=0.5", "ice.radius=[400, 600]"]);
    let count = model.budget("grains").unwrap();
    model.step(10.0).unwrap();
    let notes = model.take_notes();
    let line = &notes.iter().find(|note| note.text.contains("steps of")).unwrap().text;
    assert!(
        line.contains(&format!("{count} parcels")) && line.ends_with("steps of 0.5 s"),
        "{line}"
    );
    model.step(20.0).unwrap();
    assert!(model.take_notes().is_empty());
}
