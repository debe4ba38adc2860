//! Offline runs that follow a series of observed concentration.

use super::{Folder, read};

#[test]
fn the_ice_follows_the_series_and_what_that_took_is_recorded() {
    let folder = Folder::new(
        "time = { duration = '2 d', coupling = '3 h' }
         grid = { nx = 6, ny = 4, dx = 1e4, dy = 1e4, periodic = [true, true] }
         ice = { state = 'host', concentration = { file = 'seen.nc' }, thickness = 2.0 }
         output.every = '1 d'",
    );
    let mut file = netcdf::create(folder.path("seen.nc")).unwrap();
    let centres = |count: u8| (0..count).map(|k| 1e4 * (f64::from(k) + 0.5)).collect();
    let days = vec![0.0, 1.0, 2.0];
    for (name, units, values) in
        [("time", "days since 2020-01-01", days), ("y", "m", centres(4)), ("x", "m", centres(6))]
    {
        file.add_dimension(name, values.len()).unwrap();
        let mut axis = file.add_variable::<f64>(name, &[name]).unwrap();
        axis.put_attribute("units", units).unwrap();
        axis.put_values(&values, ..).unwrap();
    }
    let seen = [[0.4; 24], [0.9; 24], [0.2; 24]];
    let mut cover = file.add_variable::<f64>("siconc", &["time", "y", "x"]).unwrap();
    cover.put_attribute("units", "1").unwrap();
    cover.put_values(seen.as_flattened(), ..).unwrap();
    drop(file);

    let summary = folder.run("out", &["--set", "forcing.wind=[6.0, 2.0]"]);
    let found = read(&folder.path("out/fields.nc"), "concentration");
    assert!(found.iter().zip(seen.as_flattened()).all(|(found, seen)| (found - seen).abs() < 1e-6));
    let per_sea = |name: &str| summary["budgets"][name].as_f64().unwrap() / 24e8;
    let expected = [
        ("added_area", 0.5),
        ("removed_area", 0.7),
        ("added_volume", 1.0),
        ("removed_volume", 1.4),
        // Parcels read the cells at the start of an interval, so they have the ice of 3 h before.
        ("grain_volume", 2.0 * (0.2 + 0.7 / 8.0)),
    ];
    for (name, expected) in expected {
        assert!((per_sea(name) / expected - 1.0).abs() < 0.04, "{name} is {}", per_sea(name));
    }
}
