//! The same bits on any number of ranks.

use std::process::Output;

use super::{FLOELINK, Folder, bits, complaint, printed, svalbard};

fn mpirun(folder: &Folder, ranks: u32, arguments: &[&str]) -> Output {
    let mut command =
        folder.command("mpirun", &["-n", &ranks.to_string(), FLOELINK, "run", "case.toml"]);
    command.args(arguments).envs(super::mpirun::SETTINGS).output().unwrap()
}

/// Compares runs on several counts of ranks and threads, and one that is split between two counts,
/// with a serial one. `FLOELINK_ALL_RANKS` asks for every count, and four times the length.
/// Returns the final budgets.
fn compare(
    folder: &Folder,
    settings: &[&str],
    seconds: f64,
    counts: [(u32, &str); 2],
) -> impl Fn(&str) -> f64 + use<> {
    let is_full = std::env::var_os("FLOELINK_ALL_RANKS").is_some();
    let all = [1, 2, 3, 4, 6].into_iter().flat_map(|ranks| [(ranks, "1"), (ranks, "2")]);
    let runs: Vec<_> = if is_full { all.collect() } else { counts.to_vec() };
    let seconds = if is_full { 4.0 * seconds } else { seconds };
    let [half, whole] = [0.5, 1.0].map(|share| format!("time.duration={}", share * seconds));
    let set: Vec<&str> = settings.iter().flat_map(|setting| ["--set", setting]).collect();
    let summary = folder.run("serial", &[&set[..], &["--set", &whole]].concat());
    let assert_same = |out: &str, last_only: bool| {
        let tracks = Some("buoys.nc").filter(|name| folder.path("serial").join(name).exists());
        for name in ["fields.nc", "grains.nc", "restart.nc"].into_iter().chain(tracks) {
            let [ours, serial] =
                [out, "serial"].map(|out| bits(&folder.path(out).join(name), last_only));
            let differing = ours.iter().zip(&serial).find(|(ours, serial)| ours != serial);
            assert!(
                ours == serial,
                "{out}/{name} differs in {:?}",
                differing.map(|(ours, _)| &ours.0)
            );
        }
    };
    for (ranks, threads) in runs {
        let out = format!("{ranks}x{threads}");
        printed(mpirun(
            folder,
            ranks,
            &[&set[..], &["--set", &whole, "--threads", threads, "--out", &out]].concat(),
        ));
        assert_same(&out, false);
    }
    printed(mpirun(folder, counts[0].0, &[&set[..], &["--set", &half, "--out", "half"]].concat()));
    let rest = [&set[..], &["--set", &whole, "--restart", "half/restart.nc"]].concat();
    printed(mpirun(folder, counts[1].0, &[&rest[..], &["--out", "rest"]].concat()));
    assert_same("rest", true);
    folder.run("alone", &rest);
    assert_same("alone", true);
    move |name| summary["budgets"][name].as_f64().unwrap()
}

#[test]
fn the_cyclone_has_the_same_bits() {
    let coarse = [
        "grid={ nx = 20, ny = 20, dx = 25.6e3, dy = 25.6e3 }",
        "bonds.tensile_strength=3e3",
        "ice.radius=[4800, 8000]",
        "ridging.strength=5e3",
    ];
    let budget = compare(&Folder::of_example("cyclone"), &coarse, 14_400.0, [(2, "2"), (3, "1")]);
    assert!(["broken_bonds", "failing_contacts"].into_iter().all(|name| budget(name) > 0.0));
}

#[test]
#[ignore = "it needs the public files in FLOELINK_DATA"]
fn svalbard_has_the_same_bits() {
    let budget =
        compare(&svalbard(), &["forcing.wind=[20.0, 10.0]"], 14_400.0, [(4, "1"), (2, "1")]);
    assert!(["outflow_volume", "contacts"].into_iter().all(|name| budget(name) > 0.0));
}

#[test]
fn ice_that_waves_break_has_the_same_bits() {
    let folder = Folder::new(
        "time.coupling = 1.0
         grid = { nx = 36, ny = 4, dx = 8.0, dy = 25.0, periodic = [true, true] }
         ice = { concentration = 0.83, area = 'disk', thickness = 0.5, radius = [2.0, 4.0], velocity = [2.0, 1.0] }
         bonds = { thickness = [0.2, 0.4], tensile_strength = 8e3, refreeze_every = 3.0 }
         ridging = { law = 'friction', fracture_toughness = 2e4 }
         waves.components = [{ amplitude = 0.6, period = 6.0, direction = 20.0 }]
         output = { energy = true, bonds = true }",
    );
    let budget = compare(&folder, &[], 4.0, [(3, "1"), (6, "1")]);
    assert!(["broken_bonds", "wave_work"].into_iter().all(|name| budget(name) > 0.0));
}

#[test]
fn ice_that_grows_and_flows_in_has_the_same_bits() {
    let folder = Folder::new(
        "grid = { nx = 12, ny = 8, dx = 5e3, dy = 5e3, edges = 'open', land = [[3e4, 4e4, 1e4, 3e4]] }
         ice = { concentration = 0.0, thickness = 0.0, new_thickness = 0.05 }
         bonds.tensile_strength = 5e3
         ridging.strength = 2e3
         forcing = { wind = [20.0, 3.0], growth_rate = 1e-5 }
         inflow = { concentration = 0.7, thickness = 0.5 }",
    );
    let budget = compare(&folder, &[], 12_000.0, [(2, "1"), (4, "2")]);
    assert!(
        ["inflow_volume", "outflow_volume", "bonds"].into_iter().all(|name| budget(name) > 0.0)
    );
}

#[test]
fn a_tripolar_grid_and_forcing_from_files_have_the_same_bits_in_many_patches() {
    let data = std::path::Path::new("../shared/data").canonicalize();
    let Ok(data) = data.map(|path| path.display().to_string()) else { return };
    let folder = Folder::new(&format!(
        "grid = {{ file = '{data}/canesm5_orca1_siconc_percent.nc', region = [-180, 180, 62, 90] }}
         ice = {{ concentration.file = '{data}/nsidc_cdr_conc_north.nc', thickness = 1.0, radius = [4e4, 5e4] }}
         ridging = {{}}
         time.start = 2021-12-31
         [forcing]
         wind = {{ file = '{data}/core2_?10_noleap.nc', start = 2021-12-31 }}
         current = {{ file = '{data}/pop_global_current_cm_s.nc' }}
         growth_rate = 1e-6"
    ));
    let budget = compare(&folder, &["ice.concentration.fill=0.0"], 7200.0, [(3, "1"), (4, "1")]);
    assert!(budget("grown_volume") > 0.0 && budget("contacts") > 0.0);
}

#[test]
fn ice_that_a_host_keeps_has_the_same_bits_with_snow_and_a_seabed() {
    let folder = Folder::new(
        "grid = { nx = 40, ny = 20, region = [0.0, 6.0, 70.0, 71.0], edges = 'open', land = [[4.0, 5.0, 70.0, 70.3], [4.5, 5.0, 70.3, 70.6]] }
         ice = { state = 'host', concentration = 0.95, thickness = 0.5, radius = [2e3, 3e3] }
         bonds.tensile_strength = 5e3
         ridging.strength = 5e3
         forcing = { wind = [22.0, -5.0], snow_mass = 40.0, depth = 3.7 }
         inflow = { concentration = 0.7, thickness = 0.3 }",
    );
    let budget = compare(&folder, &[], 14_400.0, [(3, "1"), (2, "2")]);
    assert!(budget("inflow_volume") > 0.0 && budget("seabed_impulse_x") < 0.0);
}

#[test]
fn a_blow_up_on_one_rank_stops_them_all() {
    let folder = Folder::new(
        "time = { step = 5.0, duration = 600.0 }
         grid = { nx = 2, ny = 2, dx = 1e5, dy = 1e5 }
         ice.floes = [{ position = [5e4, 5e4], radius = 1e4, thickness = 9.0 }, { position = [9e4, 9e4], radius = 90.0, thickness = 1.0 }]
         contact.young_modulus = 1e3
         drag.water_skin = 0.0
         forcing.wind_stress = [100.0, 0.0]",
    );
    let message = complaint(mpirun(&folder, 3, &["--out", "out"]));
    assert_eq!(message.matches("error: the run blew up").count(), 1, "{message}");
}

#[test]
fn ice_that_melts_and_pairs_off_along_a_slanting_coast_on_the_sphere_has_the_same_bits() {
    let folder = Folder::new(
        "grid = { nx = 12, ny = 8, region = [0.0, 6.0, 70.0, 71.2], land = [[4.0, 6.0, 70.0, 70.15], [4.5, 6.0, 70.15, 70.3], [5.0, 6.0, 70.3, 70.45]] }
         ice = { concentration = 1.0, thickness = 0.3 }
         bonds.refreeze_every = '2 h'
         ridging.strength = 5e3
         forcing = { wind = [20.0, -10.0], area_rate = -1e-5 }
         buoys.file = 'buoys.csv'", );
    let rows: Vec<String> = (0..60)
        .map(|k| {
            format!(
                "{k},2000-01-01 0{}:10,{},{}",
                k % 5,
                0.1 * f64::from(k),
                70.1 + 0.1 * f64::from(k % 11)
            )
        })
        .collect();
    std::fs::write(folder.path("buoys.csv"), format!("id,time,lon,lat\n{}", rows.join("\n")))
        .unwrap();
    let budget = compare(&folder, &[], 24_000.0, [(3, "1"), (2, "2")]);
    assert!(budget("broken_bonds") > 0.0 && budget("force_on_coast_x") > 0.0);
}

#[test]
fn the_mesh_of_a_file_has_the_same_bits() {
    let budget = compare(&super::meshes::polar("nodes"), &[], 7200.0, [(3, "1"), (2, "1")]);
    assert!(budget("grown_volume") > 0.0);
}

#[test]
fn outlines_on_an_eddy_and_a_sheet_that_heaves_have_the_same_bits() {
    let folder = Folder::of_example("eddy");
    assert!(
        compare(
            &folder,
            &["output.every=600", "bonds.tensile_strength=5"],
            1200.0,
            [(3, "1"), (2, "1")]
        )("broken_bonds")
            > 0.0
    );
    let [serial, divided] = ["serial", "3x1"]
        .map(|out| std::fs::read(folder.path(out).join("outlines.geojson")).unwrap());
    assert!(serial == divided);
    let sheet = [
        "ice.blocks=[{position=[100.0, 2.0], columns=60, rows=4, lattice='hexagonal', radius=4.0}]",
        "waves.ramp=2",
        "output.every=2",
    ];
    assert!(
        compare(&Folder::of_example("wave-band"), &sheet, 4.0, [(3, "1"), (2, "1")])(
            "broken_bonds"
        ) > 0.0
    );
}
