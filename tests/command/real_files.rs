//! Runs on public files as they were downloaded.

use super::{Folder, read, real_data, svalbard};

#[test]
#[ignore = "it needs the public files in FLOELINK_DATA"]
fn svalbard_is_seeded_as_its_file_says_and_keeps_its_volume() {
    let folder = svalbard();
    let summary = folder.run("out", &[]);
    let file = netcdf::open(real_data().join("arctic20_barents_ice_current.nc")).unwrap();
    let [cover, volume] = ["aice", "hice"].map(|name| {
        let variable = file.variable(name).unwrap();
        let number =
            |name| f64::try_from(variable.attribute_value(name).unwrap().unwrap()).unwrap();
        let (scale, offset) = (number("scale_factor"), number("add_offset"));
        let packed: Vec<f64> = variable.get_values((0, .., ..)).unwrap();
        packed.into_iter().map(|value| (value * scale + offset).max(0.0)).collect::<Vec<_>>()
    });
    let mask: Vec<f64> = file.variable("mask").unwrap().get_values(..).unwrap();

    let fields = folder.path("out/fields.nc");
    let [areas, our_cover, our_volume] =
        ["cell_area", "concentration", "volume"].map(|name| read(&fields, name));
    let sea = || (0..mask.len()).filter(|&cell| mask[cell] > 0.0);
    assert!((0..mask.len()).all(|cell| our_cover[cell].is_nan() == (mask[cell] == 0.0)));
    let total = |field: &[f64]| sea().map(|cell| field[cell] * areas[cell]).sum::<f64>();
    let errors =
        [total(&our_cover) / total(&cover) - 1.0, total(&our_volume) / total(&volume) - 1.0];
    let iced: Vec<usize> = sea().filter(|&cell| cover[cell] > 0.001).collect();
    let square: f64 = iced.iter().map(|&cell| (our_cover[cell] - cover[cell]).powi(2)).sum();
    let rms = (square / iced.len() as f64).sqrt();
    println!("area and volume are out by {errors:?}, and concentration by {rms} RMS");
    assert!(errors.iter().all(|error| error.abs() < 0.01) && rms < 0.05);

    let went = summary["outflow_volume"].as_f64().unwrap();
    assert!(went > 0.0);
    assert!(((total(&our_volume[mask.len()..]) + went) / total(&our_volume) - 1.0).abs() < 1e-12);
}

#[test]
#[ignore = "it needs the public files in FLOELINK_DATA"]
fn observed_floes_that_overlap_as_disks_start_without_a_burst() {
    let data = real_data();
    let folder = Folder::new(&format!(
        "time = {{ duration = '1 h' }}
         grid = {{ nx = 40, ny = 40, region = [-25.0, 15.0, 69.0, 85.0] }}
         ice = {{ file = {:?}, columns = {{ area = 'area_km2' }}, select = {{ datetime = 2020-04-25 }}, thickness = 1.5, velocity = [0.0, 0.0] }}
         output.every = '10 min'",
        data.join("ift_floes_greenland_sea_2020.csv")
    ));
    assert_eq!(folder.run("out", &[])["grains"], 277);
    let [u, v] = ["u", "v"].map(|name| read(&folder.path("out/grains.nc"), name));
    let speeds: Vec<f64> = u.iter().zip(v).map(|(u, v)| u.hypot(v)).collect();
    let at_first = speeds[..277].iter().copied().fold(1e-6, f64::max);
    assert!(speeds.iter().all(|&speed| speed <= 1.001 * at_first));
}
