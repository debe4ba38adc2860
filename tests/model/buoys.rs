//! Buoys that ride with the ice.

use floelink::{BuoyStatus, Case, Model};

use super::{STORM, everything, model, with};

fn add(model: &mut Model, places: &[[f64; 2]], time: f64) {
    let names: Vec<String> = places.iter().map(|place| format!("{place:?} {time}")).collect();
    let buoys: Vec<_> =
        names.iter().zip(places).map(|(name, &at)| (name.as_str(), at, time)).collect();
    model.add_buoys(&buoys).unwrap();
}

fn lattice([x, y]: [f64; 2], step: f64) -> Vec<[f64; 2]> {
    (0..25).map(|k| [x + step * f64::from(k % 5), y + step * f64::from(k / 5)]).collect()
}

#[test]
fn a_buoy_turns_with_its_floe_and_goes_on_beyond_a_periodic_side() {
    let mut model = model(
        "grid = { nx = 4, ny = 4, dx = 500.0, dy = 500.0, periodic = [true, true] }
         ice.floes = [{ position = [1900, 700], radius = 200, thickness = 1, velocity = [0.5, 0], spin = 1e-3 }]
         drag.water_skin = 0",
    );
    add(&mut model, &[[50.0, 700.0], [500.0, 700.0]], 0.0);
    add(&mut model, &[[150.0, 800.0]], 500.0);
    assert_eq!(model.buoys()[2].status, BuoyStatus::Waiting);
    model.step(9000.0).unwrap();
    let buoys = model.buoys();
    let expected = [
        [4400.0 + 150.0 * 9f64.cos(), 700.0 + 150.0 * 9f64.sin()],
        [500.0, 700.0],
        [4400.0 - 100.0 * 8.5f64.sin(), 700.0 + 100.0 * 8.5f64.cos()],
    ];
    for (buoy, [x, y]) in buoys.iter().zip(expected) {
        assert!((buoy.position[0] - x).hypot(buoy.position[1] - y) < 1e-6, "{buoy:?}");
    }
    assert_eq!([0, 1].map(|k| buoys[k].status), [BuoyStatus::Riding, BuoyStatus::Lost]);
}

#[test]
fn buoys_keep_their_distances_on_a_floe_that_passes_the_pole() {
    let mut model = model(
        "grid = { nx = 24, ny = 6, region = [-180, 180, 84, 90] }
         ice.floes = [{ position = [10, 88], radius = 1e5, thickness = 1, velocity = [0.1, 1], spin = 1e-5 }]
         drag.water_skin = 0
         forcing.coriolis = 0",
    );
    add(&mut model, &[[10.0, 88.0], [10.0, 88.5], [25.0, 87.8]], 0.0);
    let distances = |model: &Model| {
        let [a, b, c] = [0, 1, 2].map(|k| model.buoys()[k].position.map(f64::to_radians));
        [[a, b], [b, c], [a, c]].map(|[p, q]| {
            6371e3
                * (p[1].sin() * q[1].sin() + p[1].cos() * q[1].cos() * (p[0] - q[0]).cos()).acos()
        })
    };
    let before = distances(&model);
    model.step(4e5).unwrap();
    assert!(model.buoys()[0].position[0].abs() > 90.0);
    before
        .into_iter()
        .zip(distances(&model))
        .for_each(|(before, after)| assert!((before - after).abs() < 0.01));
}

#[test]
fn buoys_ride_through_splits_and_merges_and_end_where_the_ice_melts() {
    let sea = "grid = { nx = 8, ny = 8, dx = 1e4, dy = 1e4, periodic = [true, true] }
               ice = { concentration = 0.9, thickness = 1.0, velocity = [0.3, -0.1] }
               forcing.current = [0.3, -0.1]
               ridging = {}";
    let (places, folder) = (lattice([3e3, 5e3], 1.7e4), tempfile::tempdir().unwrap());
    let mut model = model(sea);
    add(&mut model, &places, 0.0);
    let mut counts = Vec::new();
    for size in ["ice.parcels_per_cell=8", "ice.parcels_per_cell=1", "forcing.growth_rate=-2e-5"] {
        model.step(4e4).unwrap();
        counts.push(model.budget("grains").unwrap());
        for (buoy, [x, y]) in model.buoys().into_iter().zip(&places) {
            let off = [
                buoy.position[0] - x - 0.3 * model.time(),
                buoy.position[1] - y + 0.1 * model.time(),
            ];
            assert!(
                buoy.status == BuoyStatus::Riding && off[0].hypot(off[1]) < 30.0,
                "{buoy:?} {off:?}"
            );
        }
        model.save(folder.path().join("restart.nc")).unwrap();
        model = with(sea, &[size]);
        model.restore(folder.path().join("restart.nc")).unwrap();
    }
    assert!(counts[1] > 2.0 * counts[0] && counts[2] < 0.5 * counts[1], "{counts:?}");
    model.step(1e5).unwrap();
    assert!(model.buoys().iter().all(|buoy| buoy.status == BuoyStatus::Lost));
}

#[test]
fn buoys_change_nothing_and_come_back_with_a_restart_or_a_snapshot() {
    for more in [&["ice.element='parcel'"], &["ice.element='disk'"], &["ice.state='host'"]] {
        let (mut plain, mut tracked) = (with(STORM, more), with(STORM, more));
        add(&mut tracked, &lattice([2e3, 2e3], 3.7e3), 0.0);
        add(&mut tracked, &[[31.5e3, 20e3]], 0.0);
        add(&mut tracked, &[[9e3, 9e3]], 4321.0);
        [&mut plain, &mut tracked].into_iter().for_each(|model| model.step(3600.0).unwrap());
        let (snapshot, folder) = (tracked.snapshot().unwrap(), tempfile::tempdir().unwrap());
        tracked.save(folder.path().join("restart.nc")).unwrap();
        let mut restarted = with(STORM, more);
        restarted.restore(folder.path().join("restart.nc")).unwrap();
        [&mut plain, &mut tracked, &mut restarted]
            .into_iter()
            .for_each(|model| model.step(3600.0).unwrap());
        assert!(everything(&mut plain) == everything(&mut tracked), "{more:?}");
        let buoys = tracked.buoys();
        assert_eq!(
            [0, 25, 26].map(|k| buoys[k].status),
            [BuoyStatus::Riding, BuoyStatus::Lost, BuoyStatus::Riding]
        );
        tracked.rewind(&snapshot).unwrap();
        tracked.step(3600.0).unwrap();
        assert!(restarted.buoys() == buoys && tracked.buoys() == buoys);
    }
}

#[test]
fn a_bad_buoy_is_refused_with_the_others() {
    let mut model = model(STORM);
    for (bad, words) in [
        (("a", [1.0; 2], 0.0), "two buoys"),
        (("b", [f64::NAN; 2], 0.0), "no place"),
        (("b", [1.0; 2], -1.0), "released"),
        (("b\nc", [1.0; 2], 0.0), "one line"),
    ] {
        let message = model.add_buoys(&[("a", [1.0; 2], 0.0), bad]).unwrap_err().to_string();
        assert!(message.contains(words) && model.buoys().is_empty(), "{message}");
    }
}

#[test]
fn the_preset_lies_under_the_keys_that_are_given() {
    let sea = "preset = 'Pack Ice'
               grid = { nx = 4, ny = 4, dx = 1e4, dy = 1e4, periodic = [true, true] }
               ice = { concentration = 1.0, thickness = 2.0 }";
    assert!(model(sea).budget("bonds").unwrap() > 0.0);
    let mut own = with(sea, &["bonds.law='none'", "ridging.strength=1234"]);
    own.step(1.0).unwrap();
    assert_eq!(own.budget("bonds").unwrap(), 0.0);
    super::assert_near(own.field("strength").unwrap()[0], 2468.0, 0.05);
    let message = Case::parse(sea).unwrap().with(&["waves={}"]).unwrap_err().to_string();
    assert!(message.contains("preset: its constants are for parcels"), "{message}");
}
