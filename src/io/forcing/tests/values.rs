use super::*;
use Quantity::{Concentration, Current, Ssh, Thickness, Volume, Wind};

#[test]
fn packing_flags_and_valid_ranges_are_applied() {
    let read = |attributes: &str, stored: [i16; 6]| {
        let folder = Folder::new();
        folder.file("a.nc").patch().put(
            "zos",
            "lat lon",
            &format!("units=m; {attributes}"),
            &stored,
        );
        folder.read("missing = 9.0", Ssh, &patch()).remove(0)
    };
    let negative =
        read("scale_factor=-0.5; add_offset=1; missing_value=-9 -8", [0, 2, -4, -9, -8, 6]);
    assert_eq!(negative, [1.0, 0.0, 3.0, 9.0, 9.0, -2.0]);
    let unpacked_range = read("scale_factor=0.25; valid_range=0 2", [0, 8, 12, -4, 4, 1]);
    assert_eq!(unpacked_range, [0.0, 2.0, 9.0, 9.0, 1.0, 0.25]);
    let never_written = read("", [1, 2, 3, -32767, 5, 6]);
    assert_eq!(never_written, [1.0, 2.0, 3.0, 9.0, 5.0, 6.0]);
}

#[test]
fn signed_bytes_that_stand_for_unsigned_ones_are_read_so() {
    let folder = Folder::new();
    let stored = [0u8, 100, 200, 250, 251, 255].map(|byte| byte as i8);
    let attributes = "_Unsigned=true; scale_factor=0.004";
    let file = folder.file("a.nc").patch().put("sic", "lat lon", attributes, &stored);
    file.attribute("sic", "valid_range", vec![0i8, -6]);
    let found = folder.read("missing = 0.5", Concentration, &patch());
    assert_near(&found[0], &[0.0, 0.4, 0.8, 1.0, 0.5, 0.5], 1e-15);
}

#[test]
fn a_fill_value_of_another_type_or_of_none_is_still_missing() {
    let folder = Folder::new();
    let stored = [1.0f32, -999.9, 1e30, f32::NAN, 9.969_21e36, 2.0];
    folder.file("a.nc").patch().put("ssh", "lat lon", "units=m; missing_value=-999.9", &stored);
    assert_eq!(folder.read("missing = 0.0", Ssh, &patch()), [[1.0, 0.0, 0.0, 0.0, 0.0, 2.0]]);
}

#[test]
fn units_come_from_the_case_the_attribute_or_the_long_name() {
    let cases = [
        ("units=centimeter/s", "", 0.1, false),
        ("units=m/s", "units = 'cm/s'", 0.1, false),
        ("units=-; long_name=velocity (cm/s) ", "", 0.1, false),
        ("", "", 10.0, true),
    ];
    for (attributes, keys, expected, warns) in cases {
        let folder = Folder::new();
        let file = folder.file("a.nc").patch().put("uo", "lat lon", attributes, &[10.0; 6]);
        file.put("vo", "lat lon", attributes, &[0.0; 6]);
        let mut series = folder.open(keys, Current, &patch()).unwrap();
        assert_near(&first(&mut series)[0], &[expected; 6], 1e-12);
        assert_eq!(series.warnings().iter().any(|it| it.contains("key.units")), warns);
    }
}

#[test]
fn percent_is_converted_if_declared_and_refused_if_not() {
    let folder = Folder::new();
    let percent = [0.0, -1e-4, 50.0, 100.0001, 100.0, 25.0];
    folder.file("a.nc").patch().put("siconc", "lat lon", "", &percent);
    folder.refuses("", Concentration, &patch(), "key.units");
    folder.refuses("units = 'K'", Concentration, &patch(), "cannot be turned into");
    let found = folder.read("units = '%'", Concentration, &patch());
    assert_eq!(found, [[0.0, 0.0, 0.5, 1.0, 1.0, 0.25]]);
}

#[test]
fn dimensions_may_come_in_any_order() {
    let folder = Folder::new();
    let value = |x: usize, time: usize, y: usize| (x + 3 * y + 10 * time) as f64;
    let values: Vec<f64> = (0..12).map(|k| value(k / 4, k / 2 % 2, k % 2)).collect();
    let file = folder.file("a.nc").patch().put("t", "t", "units=days since 2000-01-01", &[0, 1]);
    file.put("zos", "lon t one=1 lat", "units=m", &values);
    assert_eq!(folder.read("record = 1", Ssh, &patch()), [steps(10.0, 1.0, 6)]);
}

#[test]
fn the_surface_is_found_at_either_end_of_the_levels() {
    let cases = [
        ("depth", "units=m; positive=down", [0.5, 5.0, 50.0], "", 0.0),
        ("depth", "units=m", [50.0, 5.0, 0.5], "", 2.0),
        ("Z", "units=meters; positive=up", [-2.5, -7.5, -12.5], "", 0.0),
        ("s_rho", "positive=up", [-0.9, -0.5, -0.1], "", 2.0),
        ("depth", "units=m", [0.5, 5.0, 50.0], "level = 1", 1.0),
        ("member", "", [0.0, 1.0, 2.0], "index = { member = 2 }", 2.0),
    ];
    for (name, attributes, levels, keys, expected) in cases {
        let folder = Folder::new();
        let (dimensions, values) =
            (format!("{name} lat lon"), table(&[0.0; 6], &steps(0.0, 1.0, 3), |_, k| k));
        let file = folder.file("a.nc").patch().put(name, name, attributes, &levels);
        file.put("uo", &dimensions, "units=m/s", &values).put(
            "vo",
            &dimensions,
            "units=m/s",
            &[0.0; 18],
        );
        assert_near(&folder.read(keys, Current, &patch())[0], &[expected; 6], 1e-12);
        let key = if name == "member" { "key.index.member" } else { "key.level" };
        folder.refuses("level = 3", Current, &patch(), key);
    }
}

#[test]
fn a_wind_is_read_at_ten_metres_and_not_guessed_among_pressure_levels() {
    for (units, levels) in [("units=m", [2.0, 10.0, 80.0]), ("units=hPa", [500.0, 850.0, 1000.0])] {
        let folder = Folder::new();
        let values = table(&[0.0; 6], &steps(0.0, 1.0, 3), |_, k| k);
        (folder.file("a.nc").patch().put("level", "level", units, &levels))
            .put("u", "level lat lon", "units=m/s; standard_name=eastward_wind", &values)
            .put("v", "level lat lon", "units=m/s; standard_name=northward_wind", &[0.0; 18]);
        match units {
            "units=m" => assert_near(&folder.read("", Wind, &patch())[0], &[1.0; 6], 1e-12),
            _ => folder.refuses("", Wind, &patch(), "key.level"),
        }
    }
}

#[test]
fn a_key_that_applies_to_nothing_is_refused() {
    let folder = Folder::new();
    folder.file("a.nc").patch().put("zos", "lat lon", "units=m", &[0.0; 6]);
    folder.refuses("level = 3", Ssh, &patch(), "key.level");
    folder.refuses("index = { member = 3 }", Ssh, &patch(), "key.index.member");
    folder.refuses("record = 1", Ssh, &patch(), "key.record");
    folder.refuses("fill = [1.0, 2.0]", Ssh, &patch(), "key.fill");
}

#[test]
fn land_values_do_not_leak_however_the_mask_marks_them() {
    let cases = [
        ("mask_rho", "", [1, 1, 0], ""),
        ("lsm", "", [0, 0, 1], ""),
        ("mask", "option_0=land; option_1=water", [1, 1, 0], ""),
        ("mask", "long_name=Land-sea mask: 1 = sea, 0 = land", [1, 1, 0], ""),
        ("mask", "comment=land: 1, ocean: 0", [0, 0, 1], ""),
        (
            "surface_type_mask",
            "flag_values=5 7 9; flag_meanings=ocean polehole land",
            [5, 7, 9],
            "",
        ),
        ("status_flag", "flag_masks=1 2 4; flag_meanings=land lake land_spill_over", [0, 4, 5], ""),
        ("mask", "", [1, 1, 0], "mask = 'mask'"),
        ("rock", "", [0, 0, 1], "land_mask = 'rock'"),
    ];
    let between = lon_lat_grid(&[0.5, 1.5, 2.0], &[70.2, 70.8]);
    for (name, attributes, row, keys) in cases {
        let folder = Folder::new();
        let file =
            folder.file("a.nc").patch().put(name, "lat lon", attributes, &[row, row].concat());
        file.put("zos", "lat lon", "units=m", &[1.0, 1.0, 33.0, 1.0, 1.0, 33.0]);
        assert_near(&folder.read(keys, Ssh, &between)[0], &[1.0; 6], 1e-12);
        assert_eq!(
            (0..3).map(|cell| folder.grid(keys).is_sea(cell)).collect::<Vec<_>>(),
            [true, true, false]
        );
    }
}

#[test]
fn a_mask_that_could_be_either_way_round_is_not_guessed() {
    let folder = Folder::new();
    let file = folder.file("a.nc").patch().put("mask", "lat lon", "", &[1, 1, 0, 1, 1, 0]);
    file.put("zos", "lat lon", "units=m", &[1.0; 6]);
    assert_says(read_grid(&folder.source(""), None, 100).map(drop), "grid.land_mask");
    assert_warns(&folder.open("", Ssh, &patch()).unwrap(), "key.land_mask");
}

#[test]
fn zeros_without_a_mask_are_pointed_out() {
    let folder = Folder::new();
    let values = [0.2, 0.2, 0.0, 0.2, 0.2, 0.0];
    let file = folder.file("a.nc").patch().put("uo", "lat lon", "units=m/s", &values);
    file.put("vo", "lat lon", "units=m/s", &values);
    assert_warns(&folder.open("", Current, &patch()).unwrap(), "key.mask");
    assert!(folder.open("mask = 'none'", Current, &patch()).unwrap().warnings().is_empty());
}

#[test]
fn values_are_borrowed_only_from_within_reach() {
    let folder = Folder::new();
    let (longitudes, latitudes) = (steps(0.0, 1.0, 10), [0.0, 1.0]);
    let values = table(&longitudes, &latitudes, |x, _| if x < 2.0 { x } else { f64::NAN });
    (folder
        .file("a.nc")
        .lon_lat(&longitudes, &latitudes)
        .put("zos", "lat lon", "units=m", &values))
    .put("uo", "lat lon", "units=m/s", &values)
    .put("vo", "lat lon", "units=m/s", &[0.0; 20]);
    let grid = lon_lat_grid(&[3.0, 8.0], &latitudes);
    folder.refuses("", Ssh, &grid, "key.reach");
    assert_eq!(folder.read("reach = 1e6", Ssh, &grid), [[1.0; 4]]);
    assert_eq!(folder.read("fill = 7.0", Ssh, &grid), [[1.0, 7.0, 1.0, 7.0]]);
    let mut current = folder.open("", Current, &grid).unwrap();
    assert_near(&first(&mut current)[0], &[1.0, 0.0, 1.0, 0.0], 1e-3);
    assert_warns(&current, "2 sea cells have none within reach");
    folder.refuses("", Current, &lon_lat_grid(&[7.0, 8.0], &latitudes), "no value at or near 4");
}

#[test]
fn ice_that_is_missing_on_open_water_is_not_taken_for_land() {
    let folder = Folder::new();
    let (longitudes, latitudes) = (steps(0.0, 1.0, 10), [60.0, 60.5]);
    let field = |value, until| {
        table(&longitudes, &latitudes, |x, _| if x < until { value } else { f64::NAN })
    };
    (folder.file("a.nc").lon_lat(&longitudes, &latitudes))
        .put("zos", "lat lon", "units=m", &field(0.0, 9.0))
        .put("siconc", "lat lon", "units=1", &field(0.9, 2.0));
    let grid = folder.grid("");
    assert_eq!((0..10).filter(|&number| grid.is_sea(grid.at(number))).count(), 9);
    folder.refuses("", Concentration, &grid, "key.missing");
    let found = folder.read("missing = 0.0", Concentration, &grid);
    assert_eq!(found[0][..4], [0.9, 0.9, 0.0, 0.0]);
}

#[test]
fn thickness_and_volume_are_made_from_each_other() {
    let cover = [0.0, 0.25, 0.5, 1.0, 1.0, 0.5];
    let (thickness, volume) = ([0.0, 2.0, 2.0, 3.0, 1.0, 4.0], [0.0, 0.5, 1.0, 3.0, 1.0, 2.0]);
    let cases = [
        (
            "hice",
            "standard_name=sea_ice_thickness; long_name=average ice thickness in cell",
            volume,
        ),
        ("SIheff", "", volume),
        ("h", "standard_name=sea_ice_thickness; cell_methods=area: mean where sea", volume),
        ("sithick", "cell_methods=area: time: mean where sea_ice", thickness),
    ];
    for (name, attributes, values) in cases {
        let folder = Folder::new();
        folder.file("a.nc").patch().put("aice", "lat lon", "", &cover);
        folder.file("h.nc").patch().put(
            name,
            "lat lon",
            &format!("units=m; {attributes}"),
            &values,
        );
        assert_eq!(folder.read("", Thickness, &patch()), [thickness], "{name}");
        assert_eq!(folder.read("", Volume, &patch()), [volume], "{name}");
        let other = if values == volume { Thickness } else { Volume };
        assert_eq!(folder.read(&format!("variable = '{name}'"), other, &patch()), [values]);
        folder.refuses("file = 'h.nc'", other, &patch(), "no concentration");
    }
}

#[test]
fn files_that_are_not_sound_netcdf_are_named_for_what_they_are() {
    let folder = Folder::new();
    let cases: [(&[u8], &str); 5] = [
        (b"PK\x03\x04....", "ZIP archive"),
        (b"GRIB....", "GRIB"),
        (b"<html>", "web page"),
        (b"", "empty"),
        (b"\x89HDF\r\n\x1a\n", "damaged"),
    ];
    for (bytes, words) in cases {
        std::fs::write(folder.path("a.nc"), bytes).unwrap();
        folder.refuses("", Ssh, &patch(), words);
    }
    folder.refuses("file = 'b*.nc'", Ssh, &patch(), "no file matches");
    folder.refuses("file = 'b.nc'", Ssh, &patch(), "cannot be read");
}

#[test]
fn a_classic_file_that_is_cut_short_is_refused() {
    let folder = Folder::new();
    let path = folder.path("a.nc");
    let mut file = netcdf::create_with(&path, netcdf::Options::empty()).unwrap();
    for (name, length) in [("lon", 3), ("lat", 2)] {
        file.add_dimension(name, length).unwrap();
        file.add_variable::<f64>(name, &[name]).unwrap();
    }
    file.add_variable::<f64>("zos", &["lat", "lon"]).unwrap().put_attribute("units", "m").unwrap();
    file.enddef().unwrap();
    for (name, values) in
        [("lon", &[0.0, 1.0, 2.0][..]), ("lat", &[70.0, 71.0]), ("zos", &[1.0; 6])]
    {
        file.variable_mut(name).unwrap().put_values(values, ..).unwrap();
    }
    file.close().unwrap();
    assert_eq!(folder.read("", Ssh, &patch()), [[1.0; 6]]);
    let bytes = std::fs::read(&path).unwrap();
    std::fs::write(&path, &bytes[..bytes.len() - 8]).unwrap();
    folder.refuses("", Ssh, &patch(), "cut short");
}

#[test]
fn land_of_no_depth_makes_no_shallows() {
    let folder = Folder::new();
    folder.file("a.nc").patch().put(
        "Depth",
        "lat lon",
        "units=m",
        &[0.0, 40.0, 50.0, 0.0, 40.0, 50.0],
    );
    let found = folder.read("", Quantity::Depth, &lon_lat_grid(&[0.25, 1.5], &[70.25, 70.75]));
    assert_near(&found[0], &[40.0, 45.0, 40.0, 45.0], 0.01);
}

#[test]
fn a_temperature_is_read_in_kelvin_and_another_field_may_be_scaled() {
    for (units, stored) in [("K", 253.15), ("degC", -20.0), ("degrees_Celsius", -20.0)] {
        let folder = Folder::new();
        folder
            .file("a.nc")
            .patch()
            .put("t2m", "lat lon", &format!("units={units}"), &[stored; 6])
            .put("zos", "lat lon", "units=cm", &[50.0; 6]);
        assert_near(&folder.read("", Quantity::AirTemperature, &patch())[0], &[253.15; 6], 1e-9);
        assert_near(&folder.read("scale = -3", Ssh, &patch())[0], &[-1.5; 6], 1e-12);
        folder.refuses("scale = 2", Quantity::AirTemperature, &patch(), "key.scale");
        folder.refuses("units = 'degF'", Quantity::AirTemperature, &patch(), "degF");
    }
}
