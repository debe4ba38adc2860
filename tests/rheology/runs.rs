//! The analysis of a `fields.nc`.

use std::path::Path;

use super::{Noise, assert_near, command, results, viscous_plastic};

const NAMES: [&str; 7] =
    ["concentration", "volume", "divergence", "shear", "stress_xx", "stress_yy", "stress_xy"];
const SHAPE: [(&str, usize); 3] = [("time", 10), ("y", 20), ("x", 30)];

/// A cell of a viscous-plastic model with P* = 25000, C = 15, e = 1.6, k = 0.1 and a flow aspect
/// of 2.2. A tenth are land, and some creep inside the curve. Ice that opens is looser.
fn cell(noise: &mut Noise) -> [f64; 7] {
    let (kind, direction) = (noise.between(0.0, 1.0), noise.between(0.0, 180.0));
    if kind < 0.1 {
        return [-999.0; 7];
    }
    let concentration = (noise.between(0.8, 1.0) + 0.05 * direction / 180.0).min(1.0);
    let volume = noise.between(0.5, 3.0);
    let strength = 25e3 * volume * (-15.0 * (1.0 - concentration)).exp();
    let (rate, load) = if kind < 0.4 { (1e-10, 0.3) } else { (noise.between(1e-7, 1e-6), 1.0) };
    let stress = viscous_plastic([strength, 1.6, 0.1, 2.2], direction);
    let [p, q] = stress.map(|x| x * load * (1.0 + 0.1 * noise.normal()));
    let (sine, cosine) = noise.between(0.0, 6.3).sin_cos();
    let (shear, divergence) = direction.to_radians().sin_cos();
    let [xx, yy] = [q * cosine - p, -q * cosine - p];
    [concentration, volume, rate * divergence, rate * shear, xx, yy, q * sine]
}

fn write(path: &Path, names: &[&str]) {
    let mut noise = Noise::new(7);
    let cells: Vec<_> = (0..6000).map(|_| cell(&mut noise)).collect();
    let mut file = netcdf::create(path).unwrap();
    for (name, length) in SHAPE {
        file.add_dimension(name, length).unwrap();
    }
    let times: Vec<f64> = (0..10).map(f64::from).collect();
    file.add_variable::<f64>("time", &["time"]).unwrap().put_values(&times, ..).unwrap();
    for (index, name) in names.iter().enumerate() {
        let mut variable = file.add_variable::<f64>(name, &["time", "y", "x"]).unwrap();
        variable.set_fill_value(-999.0).unwrap();
        variable.put_values(&cells.iter().map(|cell| cell[index]).collect::<Vec<_>>(), ..).unwrap();
    }
}

#[test]
fn the_fields_of_a_viscous_plastic_model_give_back_its_namelist() {
    let folder = tempfile::tempdir().unwrap();
    write(&folder.path().join("fields.nc"), &NAMES);
    let (json, _) = results(folder.path(), &["."]);
    assert_eq!(json["best_shape"], "ellipse");
    assert_near(json["strength_law"]["exponent"].as_f64().unwrap(), 1.0, 0.03);

    let text = std::fs::read_to_string(folder.path().join("out/namelists.txt")).unwrap();
    println!("{text}");
    let value = |name: &str| -> f64 {
        let mut lines = text.lines().filter_map(|line| line.trim().split_once(" = "));
        lines.find(|line| line.0 == name).unwrap().1.trim_end_matches(',').parse().unwrap()
    };
    let assumed = [
        "useHibler79IceStrength = .TRUE.",
        "SEAICEscaleSurfStress = .TRUE.",
        "SEAICE_no_slip = .TRUE.",
    ];
    assert!(assumed.iter().all(|line| text.contains(line)));
    assert_eq!(["SEAICE_area_max", "rn_ishlat", "kstrength"].map(value), [1.0, 2.0, 0.0]);
    for (names, expected, within) in [
        (["Pstar", "SEAICE_strength"], 25e3, 750.0),
        (["Cstar", "SEAICE_cStar"], 15.0, 0.5),
        (["rn_crhg", "ICE_STRENGTH_CSTAR"], 15.0, 0.5),
        (["e_yieldcurve", "SEAICE_eccen"], 1.6, 0.05),
        (["e_plasticpot", "SEAICE_eccfr"], 2.2, 0.1),
        (["Ktens", "SEAICE_tensilFac"], 0.1, 0.01),
        // Without tension, the same height over a shorter axis.
        (["rn_pstar", "ICE_STRENGTH_PSTAR"], 25e3, 1500.0),
        (["rn_ecc", "ICE_YIELD_ELLIPTICITY"], 1.6 / 1.1, 0.15),
    ] {
        names.into_iter().for_each(|name| assert_near(value(name), expected, within));
    }
}

#[test]
fn a_file_without_stress_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    write(&folder.path().join("fields.nc"), &NAMES[..4]);
    let output = command(folder.path(), &["fields.nc", "--out", "out"]);
    assert!(String::from_utf8_lossy(&output.stderr).contains("fields.nc: has no stress_xx"));
    assert!(!output.status.success() && !folder.path().join("out").exists());
}
