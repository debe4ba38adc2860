//! What the command writes, takes up again and refuses.

use tempfile::TempDir;

use super::{RIDGING_ICE, assert_near, command, results};

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("case.toml"), RIDGING_ICE).unwrap();
    folder
}

#[test]
fn an_interrupted_sweep_resumes_to_the_same_bits_on_any_threads() {
    let folder = folder();
    let sweep = ["case.toml", "--sweep", "contact.friction=0.05,0.6"];
    let (whole, _) = results(folder.path(), &[&sweep[..], &["--threads", "1"]].concat());
    let aspect = |member: usize| whole["members"][member]["ellipse"]["aspect_ratio"].as_f64();
    assert!(aspect(0).unwrap() > aspect(1).unwrap(), "friction widens the curve");

    let out = folder.path().join("out");
    let runs: Vec<_> =
        out.join("runs").read_dir().unwrap().map(|run| run.unwrap().path()).collect();
    runs[..5].iter().for_each(|run| std::fs::remove_file(run).unwrap());
    std::fs::write(&runs[5], "[[0.5, 1").unwrap();
    std::fs::remove_file(out.join("rheology.json")).unwrap();
    let (resumed, remarks) = results(folder.path(), &[&sweep[..], &["--threads", "3"]].concat());
    assert!(remarks.contains("14 of 20 runs had been done"), "{remarks}");
    assert_eq!(resumed, whole);
    assert!(["yield_curve.png", "member_1.png"].iter().all(|name| out.join(name).is_file()));
}

#[test]
fn the_points_give_the_means_and_the_parts_give_the_whole() {
    let folder = folder();
    let (json, _) = results(folder.path(), &["case.toml", "--set", "bonds.tensile_strength=1e4"]);
    assert!(json["ellipse"]["aspect_ratio"].is_f64() && json["ellipse"]["strength"].is_f64());
    let file = netcdf::open(folder.path().join("out/points.nc")).unwrap();
    let get = |name: &str| file.variable(name).unwrap().get_values::<f64, _>(..).unwrap();
    let [whole, normal, tangential, bond] =
        ["", "normal_", "tangential_", "bond_"].map(|part| get(&format!("{part}shear_stress")));
    assert_eq!(whole.len(), 2 * 5 * 4);
    (0..40).for_each(|k| assert_near(normal[k] + tangential[k] + bond[k], whole[k], 1e-6));
    let (used, direction) = (get("used"), get("direction"));
    let sheared = (0..40).filter(|&k| used[k] == 1.0 && direction[k] == 90.0).map(|k| whole[k]);
    let mean = json["members"][0]["directions"][1]["shear_stress"].as_f64().unwrap();
    assert_near(sheared.sum::<f64>() / 4.0, mean, 1e-6);

    let other = ["case.toml", "--out", "out", "--set", "rheology.samples=1"];
    assert!(
        String::from_utf8_lossy(&command(folder.path(), &other).stderr).contains("another case")
    );
    let (_, remarks) =
        results(folder.path(), &[&other[..1], &other[3..], &["--overwrite"]].concat());
    assert!(!remarks.contains("done before"), "runs of bonded ice were taken for unbonded");
}

#[test]
fn loose_ice_is_said_to_have_no_curve() {
    let (json, remarks) = results(
        folder().path(),
        &["case.toml", "--set", "ice.concentration=0.2", "--set", "ice.element=disk"],
    );
    assert!(json["ellipse"].is_null() && remarks.contains("bore no pressure"), "{remarks}");
}

#[test]
fn the_forcing_and_the_grid_of_a_case_do_not_reach_its_samples() {
    let folder = folder();
    let one = ["case.toml", "--set", "rheology.directions=[180]", "--overwrite"];
    let (plain, _) = results(folder.path(), &one);
    std::fs::remove_dir_all(folder.path().join("out")).unwrap();
    let more = ["forcing.wind=[20,0]", "ice.velocity=[1,0]", "grid={nx=3,ny=9,dx=1e4,dy=1e4}"];
    let more = more.map(|setting| ["--set", setting]).concat();
    let (forced, _) = results(folder.path(), &[&one[..], &more].concat());
    assert_eq!(plain["members"], forced["members"]);
    assert!(plain["strength_law"]["pstar"].is_f64());
}

#[test]
fn bad_input_is_refused_before_any_run() {
    let folder = folder();
    for (arguments, expected) in [
        (&["--sweep", "contact.fricton=0.1,0.2"][..], "mean friction?"),
        (&["--sweep", "contact.friction=0.1,-1"], "at contact.friction = -1"),
        (&["--sweep", "contact.law=linear,hooke"], "\"hooke\" is not known"),
        (&["--sweep", "forcing.coriolis=0,1e-4"], "does not depend on this key"),
        (&["--sweep", "ice.thickness=1,1"], "listed twice"),
        (&["--sweep", "ice.thickness"], "write table.key=A,B,C"),
        (&["--sweep", "ice.thickness=1,2", "--set", "ice.thickness=3"], "this key is swept"),
        (&["--set", "rheology.directions=[190]"], "from 0 to 180"),
        (&["--set", "rheology.ratios=[1]"], "not both"),
        (&["--set", "rheology.samples=0"], "from 1 to"),
        (&["--set", "rheology.preparation=compress"], "area = \"disk\""),
        (&["--set", "ice.thickness={file='h.nc'}"], "one number"),
        (&["--set", "rheology.damage=1.5"], "rheology.damage"),
        (&["--set", "rheology.damage=0.5"], "bonds"),
        (&["--fastest", "0.5"], "needs the fields.nc"),
    ] {
        let output = command(folder.path(), &[&["case.toml", "--out", "out"], arguments].concat());
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(expected), "{arguments:?}: {message}");
        assert!(!folder.path().join("out").exists());
    }
}

#[test]
fn samples_are_as_broken_as_asked_and_weaker_for_it() {
    for (element, strain) in [("disk", 0.002), ("parcel", 0.001)] {
        let found = shear_strengths(
            &format!("ice.element={element}"),
            &format!("rheology.strain={strain}"),
        );
        // Once a crack runs through them, more cracks cost no more strength.
        assert!(found[1..].iter().all(|it| 1.5 * it < found[0]), "{element}: {found:?}");
    }
}

/// Of samples with none, 40% and 80% of their bonds broken.
fn shear_strengths(element: &str, strain: &str) -> Vec<f64> {
    let settings =
        ["bonds={young_modulus=1e7,tensile_strength=2.5e4,shear_strength=2.5e4}", element, strain];
    let settings = settings.map(|setting| ["--set", setting]).concat();
    let sweep = [&["case.toml", "--sweep", "rheology.damage=0,0.4,0.8"], &settings[..]].concat();
    let folder = folder();
    let (json, _) = results(folder.path(), &sweep);
    let states = json["damage_laws"][0]["states"].as_array().unwrap();
    let of = |name: &str| states.iter().map(|it| it[name].as_f64().unwrap()).collect::<Vec<_>>();
    for (found, asked) in of("damage").into_iter().zip([0.0, 0.4, 0.8]) {
        assert!((asked..asked + 0.1).contains(&found), "{found} for {asked}");
    }
    assert!(folder.path().join("out/damage.png").is_file());
    of("shear_strength")
}

#[test]
fn the_parcels_that_match_a_sample_of_disks_bear_what_it_bore() {
    let folder = folder();
    let (disks, _) = results(folder.path(), &["case.toml", "--set", "ice.element=disk"]);
    let keys = disks["parcels"].as_object().unwrap().iter().filter(|(key, _)| key.contains('.'));
    let settings: Vec<String> = keys.map(|(key, value)| format!("{key}={value}")).collect();
    let arguments =
        settings.iter().flat_map(|it| ["--set", it]).chain(["case.toml", "--overwrite"]);
    let (parcels, _) = results(folder.path(), &arguments.collect::<Vec<_>>());
    assert!(settings.len() == 5 && parcels["parcels"].is_null());
    let strength = |json: &serde_json::Value| json["ellipse"]["strength"].as_f64().unwrap();
    assert_near(strength(&parcels) / strength(&disks), 1.0, 0.1);
    let shear = |name: &str| disks["parcels"][name].as_f64().unwrap();
    assert_near(shear("shear_of_parcels"), shear("shear_of_disks"), 0.03);
}
