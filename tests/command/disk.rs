//! What a run takes of the disk, and what is left when that runs out.

use super::{FLOELINK, Folder, complaint, read};

/// Ice passes through a small open box, so its ids grow and its count does not.
const PASSING: &str = "
    time = { duration = '120 d', coupling = '3 h' }
    grid = { nx = 3, ny = 30, dx = 50e3, dy = 50e3, edges = 'open' }
    ice = { concentration = 0.8, thickness = 1.0 }
    inflow = { concentration = 0.8, thickness = 1.0 }
    ridging = {}
    forcing.wind = [15.0, 0.0]
    output = { every = '1 d', fields = ['volume'] }";

#[test]
fn grains_take_room_while_they_live_and_the_estimate_holds() {
    let folder = Folder::new(PASSING);
    let told = folder.succeeds(&["check", "case.toml"]);
    let line = told.lines().find(|line| line.starts_with("output")).unwrap();
    let estimate: f64 = line.split_whitespace().find_map(|word| word.parse().ok()).unwrap();
    folder.run("out", &[]);
    let size = |path: std::path::PathBuf| path.metadata().unwrap().len() as f64;
    let all: f64 =
        std::fs::read_dir(folder.path("out")).unwrap().map(|it| size(it.unwrap().path())).sum();
    assert!((0.5..2.0).contains(&(1e6 * estimate / all)), "{estimate} MB for {all}");

    let (path, file) =
        (folder.path("out/grains.nc"), netcdf::open(folder.path("out/grains.nc")).unwrap());
    let radii = read(&path, "radius");
    let live = radii.iter().filter(|it| it.is_finite()).count();
    assert!(
        radii.len() > 5 * live
            && size(path.clone()) < 1.5 * 8.0 * (live * file.variables().count()) as f64
    );
    assert!(read(&path, "grain").iter().zip(0..).all(|(&id, index)| id == f64::from(index)));

    let constants = |name: &str, key: &str| {
        String::try_from(
            netcdf::open(folder.path(name)).unwrap().attribute(key).unwrap().value().unwrap(),
        )
        .unwrap()
    };
    for text in [
        told,
        constants("out/fields.nc", "floelink_constants"),
        constants("out/restart.nc", "constants"),
    ] {
        assert!(
            text.contains("ridging.strength = 27500.0")
                && text.contains("ice.parcels_per_cell = 2.0")
        );
    }
}

#[test]
fn a_file_that_cannot_grow_keeps_its_earlier_records() {
    let folder = Folder::new(PASSING);
    let script = format!("ulimit -f 2500; '{FLOELINK}' run case.toml --threads 1 --out out");
    assert!(
        complaint(folder.command("sh", &["-c", &script]).output().unwrap()).contains("grains.nc")
    );
    let (times, radii) = (
        read(&folder.path("out/grains.nc"), "time"),
        read(&folder.path("out/grains.nc"), "radius"),
    );
    assert!(
        times.len() > 10
            && times.iter().zip(0..).all(|(&time, day)| time == 86_400.0 * f64::from(day))
    );
    assert!(
        radii.chunks(radii.len() / times.len()).all(|record| record
            .iter()
            .filter(|it| it.is_finite())
            .count()
            > 100)
    );
}
