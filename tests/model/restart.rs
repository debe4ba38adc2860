//! Saving and restoring.

use super::{STORM, assert_near, budgets, everything, model, with};

/// Floes that a moving wall crushes, under waves.
const CRUSH: &str = "
    grid = { nx = 4, ny = 4, dx = 25.0, dy = 25.0, periodic = [false, true] }
    ice = { concentration = 0.82, area = 'disk', thickness = 0.3, radius = [3.0, 5.0] }
    walls = [{ from = [0.5, 0.0], to = [0.5, 100.0], velocity = [1.0, 0.0], ramp = 1.0 }]";

#[test]
fn a_split_run_has_the_bits_of_an_unbroken_one_for_every_law() {
    let friction = "ridging={ law = 'friction', fracture_toughness = 3e5 }";
    let laws: [(&str, f64, &[&str]); 7] = [
        (
            STORM,
            1500.0,
            &["forcing.growth_rate=3e-6", "inflow={ concentration = 0.5, thickness = 1.0 }"],
        ),
        (CRUSH, 4.0, &[friction, "output.energy=true"]),
        (CRUSH, 4.0, &["contact.law='hertz'", "ridging.law='thickening'"]),
        (
            CRUSH,
            4.0,
            &[
                "contact={ law = 'viscous-plastic', viscosity = 1e5, plastic_limit = 1e4, shear_stiffness = 1e6 }",
            ],
        ),
        (
            CRUSH,
            4.0,
            &[
                "contact={ law = 'four-sense', gap = 0.2, initial = { normal = 'fragile', shear = 'plastic', roll = 'bonded' } }",
            ],
        ),
        (
            CRUSH,
            4.0,
            &[
                "bonds={ thickness = [0.1, 0.3], refreeze_every = 1.5 }",
                "waves.components=[{ amplitude = 0.2, period = 6.0 }]",
            ],
        ),
        (
            CRUSH,
            4.0,
            &[
                "bonds={ refreeze_on_touch = true, damping = 0.1 }",
                "kinds.old={ share = 0.5, density = 880.0 }",
                friction,
            ],
        ),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("restart.nc");
    for (case, seconds, overrides) in laws {
        let mut unbroken = with(case, overrides);
        let cells = unbroken.shape().iter().product();
        unbroken.set("current_y", &vec![0.07f32; cells]).unwrap();
        unbroken.step(seconds).unwrap();
        assert!(unbroken.budget("contacts").unwrap() > 0.0, "{overrides:?}");
        let mut second = with(case, overrides);
        unbroken.save(&path).unwrap();
        second.restore(&path).unwrap();
        assert!(everything(&mut unbroken) == everything(&mut second), "{overrides:?}");

        let mut never_saved = with(case, overrides);
        never_saved.set("current_y", &vec![0.07f32; cells]).unwrap();
        never_saved.step(seconds).unwrap();
        never_saved.step(seconds).unwrap();
        second.step(seconds).unwrap();
        assert!(everything(&mut never_saved) == everything(&mut second), "{overrides:?}");
    }
}

#[test]
fn a_cut_damaged_or_foreign_restart_is_refused_by_name_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (good, bad) = (folder.path().join("good.nc"), folder.path().join("bad.nc"));
    let mut model = model(STORM);
    model.step(300.0).unwrap();
    model.save(&good).unwrap();
    model.step(300.0).unwrap();
    let (bytes, before) = (std::fs::read(&good).unwrap(), everything(&mut model));
    let mut refuses = |cause: &str| {
        let message = model.restore(&bad).unwrap_err().to_string();
        assert!(message.contains("bad.nc") && message.contains(cause), "{message}");
    };

    refuses("cannot be read");
    for length in [0, 3, 100, 3000, bytes.len() / 2, bytes.len() - 8] {
        std::fs::write(&bad, &bytes[..length]).unwrap();
        refuses("restart file");
    }
    let mut flipped = bytes.clone();
    flipped[bytes.len() / 2] ^= 1;
    std::fs::write(&bad, flipped).unwrap();
    refuses("checksums");
    netcdf::create(&bad).unwrap().add_attribute("title", "an ocean").unwrap();
    refuses("not a floelink restart");
    netcdf::create(&bad).unwrap().add_attribute("floelink_restart_version", 99).unwrap();
    refuses("version 99");
    for (change, cause) in [
        ("grid.nx=15", "15 by 12"),
        ("grid.land=[]", "land mask"),
        ("grid.edges='closed'", "edges: closed"),
        ("bonds.law='none'", "bonds between kinds: []"),
        ("contact.law='hertz'", "hertz"),
    ] {
        with(STORM, &[change]).save(&bad).unwrap();
        refuses(cause);
    }
    assert!(before == everything(&mut model));
}

#[test]
fn a_save_that_fails_leaves_the_earlier_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("restart.nc");
    let mut model = model(STORM);
    model.save(&path).unwrap();
    model.step(60.0).unwrap();
    std::fs::create_dir(folder.path().join("restart.nc.part")).unwrap();
    assert!(model.save(&path).unwrap_err().to_string().contains("cannot be written"));
    model.restore(&path).unwrap();
    assert_eq!(model.time(), 0.0);
}

#[test]
fn an_energy_ledger_that_is_turned_on_at_a_restart_starts_there() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("restart.nc");
    let pushed = "
        grid = { nx = 1, ny = 1, dx = 1e3, dy = 1e3 }
        ice.floes = [{ position = [100.0, 500.0], radius = 10.0, thickness = 1.0 }]
        forcing.wind_stress = [0.9, 0.0]
        drag.water_skin = 0.0";
    // The speed grows by 1 mm/s in each second.
    let energy =
        |seconds: f64| 0.5 * 900.0 * 100.0 * std::f64::consts::PI * (1e-3 * seconds).powi(2);
    let [mut on, mut off] = [with(pushed, &["output.energy=true"]), model(pushed)];
    on.step(100.0).unwrap();
    on.save(&path).unwrap();
    off.restore(&path).unwrap();
    off.step(100.0).unwrap();
    off.save(&path).unwrap();
    on.restore(&path).unwrap();
    on.step(100.0).unwrap();
    let [initial, work] = budgets(&mut on, ["initial_energy", "wind_work"]);
    assert_near(initial, energy(200.0), 1e-6);
    assert_near(work, energy(300.0) - energy(200.0), 1e-6);
}

#[test]
fn a_refused_exchange_keeps_ice_that_was_restored_at_the_start() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("restart.nc");
    with(STORM, &["ice.seed=2"]).save(&path).unwrap();
    let mut model = model(STORM);
    model.restore(&path).unwrap();
    let before = model.grains().unwrap();
    assert!(model.exchange(-1.0, &[("thickness", &[2.0; 192][..])], &mut []).is_err());
    assert!(model.grains().unwrap() == before);
}

#[test]
fn a_rewind_takes_back_the_date_that_a_restart_brought() {
    let folder = tempfile::tempdir().unwrap();
    let [later, rewound] = ["later.nc", "rewound.nc"].map(|name| folder.path().join(name));
    with(STORM, &["time.start=2011-03-04"]).save(&later).unwrap();
    let mut model = model(STORM);
    let snapshot = model.snapshot().unwrap();
    model.restore(&later).unwrap();
    model.rewind(&snapshot).unwrap();
    model.save(&rewound).unwrap();
    // A case that names its start opens only a run that began then.
    with(STORM, &["time.start=2000-01-01"]).restore(&rewound).unwrap();
    assert!(with(STORM, &["time.start=2011-03-04"]).restore(&rewound).is_err());
}

#[test]
fn a_restart_in_the_middle_of_a_change_of_waves_has_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    let waves = ["waves={ height = 0.5, period = 6.0, direction = 0.0 }", "walls=[]"];
    let [mut unbroken, mut second] = [(); 2].map(|()| with(CRUSH, &waves));
    unbroken.step(1.0).unwrap();
    unbroken.set("wave_period", &[7.0; 16]).unwrap();
    unbroken.step(1.0).unwrap();
    unbroken.save(folder.path().join("restart.nc")).unwrap();
    second.restore(folder.path().join("restart.nc")).unwrap();
    unbroken.step(1.0).unwrap();
    second.step(1.0).unwrap();
    assert!(everything(&mut unbroken) == everything(&mut second));
}

#[test]
fn a_restart_keeps_its_sizes_and_its_bonds_under_a_case_with_other_constants() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("restart.nc");
    let still = "
        grid = { nx = 3, ny = 3, dx = 1e4, dy = 1e4 }
        ice = { concentration = 0.95, thickness = 1.0 }
        contact.young_modulus = 1e6
        bonds = {}
        forcing.growth_rate = 0.0";
    let relaxing = ["bonds.relaxation_time='1 d'"];
    for [before, after] in [[&relaxing[..], &[]], [&[], &relaxing]] {
        let mut first = with(still, &[before, &["ice.radius=[800, 1200]"]].concat());
        first.save(&path).unwrap();
        let mut second = with(still, after);
        second.restore(&path).unwrap();
        second.step(3e4).unwrap();
        let names = ["grains", "bonds"];
        assert_eq!(budgets(&mut second, names), budgets(&mut first, names));
    }
}

/// Corners by the coast are found from the land's centres, which dropped tiles lack.
#[test]
fn a_restart_on_other_tiles_gives_the_same_bits_though_other_land_is_dropped() {
    use floelink::{Case, Coordinates, GridSpec, Tile, Tiles};
    let is_sea = |[i, j]: [usize; 2]| i < 8 || j < 8;
    let start = |side: usize| {
        let origins =
            (0..24 / side).flat_map(|j| (0..24 / side).map(move |i| [i * side, j * side]));
        let origins: Vec<_> = origins.filter(|&it| is_sea(it)).collect();
        let cells = || {
            origins
                .iter()
                .flat_map(|it| (0..side * side).map(move |k| [it[0] + k % side, it[1] + k / side]))
        };
        let places = || cells().map(|at| at.map(|k| 0.2 * (k as f64 + 11.0)));
        let longitude = places().map(|[x, y]| y.atan2(x).to_degrees()).collect();
        let latitude = places().map(|[x, y]| 90.0 - x.hypot(y)).collect();
        let mut grid =
            GridSpec::new(24, 24, Coordinates::Geographic { longitude, latitude, corners: None });
        grid.sea = Some(cells().map(is_sea).collect());
        let mut tiles =
            Tiles::new(origins.iter().map(|&origin| Tile { origin, size: [side; 2] }).collect());
        tiles.rest_is_land = true;
        let case = "ice = { concentration = 1.0, thickness = 0.5 }\nridging = {}\nforcing.wind = [15.0, 9.0]";
        floelink::Model::with_tiles(Case::parse(case).unwrap(), grid, tiles).unwrap()
    };
    let folder = tempfile::tempdir().unwrap();
    for sides in [[6, 4], [4, 24], [24, 8]] {
        let ([mut first, mut second], path) = (sides.map(start), folder.path().join("restart.nc"));
        first.step(7200.0).unwrap();
        first.save(&path).unwrap();
        second.restore(&path).unwrap();
        [&mut first, &mut second].into_iter().for_each(|model| model.step(21_600.0).unwrap());
        assert!(everything(&mut first) == everything(&mut second), "{sides:?}");
    }
}
