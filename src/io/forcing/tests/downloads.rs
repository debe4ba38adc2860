//! The habits of public products, each rebuilt in a small file.

use super::*;
use Quantity::{Concentration, Current, Depth, Ssh};

const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;

/// The first two of six cells are land.
const SEA: [bool; 6] = [false, false, true, true, true, true];

fn on_land(land: f64, sea: f64) -> [f64; 6] {
    SEA.map(|is_sea| if is_sea { sea } else { land })
}

fn sea(folder: &Folder, keys: &str) -> Vec<bool> {
    read_grid(&folder.source(keys), None, 1000).unwrap().sea.unwrap()
}

fn even(values: &[f64]) -> Vec<f64> {
    table(&[0.0; 6], values, |_, value| value)
}

fn level(series: &mut Series, date: &str, seconds: f64) -> f64 {
    series.at(&clock(date), seconds).unwrap()(0)[0]
}

#[test]
fn where_a_mask_contradicts_itself_the_weight_of_evidence_decides_or_the_key_is_named() {
    let made = |name: &str, attributes: &str| {
        let folder = Folder::new();
        folder.file("a.nc").patch().put(name, "lat lon", attributes, &on_land(0.0, 1.0)).put(
            "zeta",
            "lat lon",
            "units=m",
            &on_land(0.0, 0.3),
        );
        folder
    };
    for (name, legend) in [
        ("mask_rho", "option_0=land; option_1=water"),
        ("m", "flag_values=0 1; flag_meanings=land water"),
    ] {
        assert_eq!(sea(&made(name, &format!("standard_name=land_binary_mask; {legend}")), ""), SEA);
    }
    let doubtful = made("mask_rho", "standard_name=land_binary_mask");
    assert_says(read_grid(&doubtful.source(""), None, 1000).map(drop), "grid.land_mask");
    assert_eq!(sea(&doubtful, "mask = 'mask_rho'"), SEA);
}

#[test]
fn a_relief_or_a_depth_gives_both_the_land_and_the_depth() {
    let cases = [
        ("elevation", "units=m; standard_name=height_above_mean_sea_level", on_land(140.0, -25.0)),
        ("z", "units=meters; positive=up", on_land(0.0, -25.0)),
        ("topo", "units=m", on_land(3.0, -25.0)),
        ("z", "units=m; positive=down", on_land(0.0, 25.0)),
        ("deptho", "units=m", on_land(0.0, 25.0)),
    ];
    for (name, attributes, values) in cases {
        let folder = Folder::new();
        folder
            .file("a.nc")
            .put("topo_lon", "lon", "", &[0.0, 1.0, 2.0])
            .put("topo_lat", "lat", "", &[70.0, 71.0])
            .put(name, "lat lon", attributes, &values);
        assert_eq!(
            [sea(&folder, ""), sea(&folder, &format!("variable = '{name}'"))],
            [SEA; 2],
            "{name}"
        );
        assert_eq!(folder.read("", Depth, &folder.grid("")), [on_land(0.0, 25.0)], "{name}");
    }
}

#[test]
fn a_forecast_stands_at_the_time_for_which_it_holds() {
    for has_valid_time in [true, false] {
        let (folder, since) = (Folder::new(), "units=hours since 2021-03-01");
        let file = folder
            .file("a.nc")
            .patch()
            .put(
                "time",
                "time",
                &format!("{since}; standard_name=forecast_reference_time"),
                &[0.0, 12.0],
            )
            .put("step", "step", "units=hours; standard_name=forecast_period", &[6.0, 12.0, 18.0])
            .put("zos", "time step lat lon", "units=m", &even(&[0.6, 1.2, -1.0, 1.8, 2.4, 3.0]));
        drop(if has_valid_time {
            file.put("valid_time", "time step", since, &[6.0, 12.0, 18.0, 18.0, 24.0, 30.0])
        } else {
            file
        });
        let mut all = folder.open("", Ssh, &patch()).unwrap();
        for hours in [6.0, 12.0, 15.0, 18.0, 30.0] {
            assert_near(&[level(&mut all, "2021-03-01", hours * HOUR)], &[0.1 * hours], 1e-12);
        }
        let mut one = folder.open("index.step = 0", Ssh, &patch()).unwrap();
        assert_near(&[level(&mut one, "2021-03-01", 12.0 * HOUR)], &[1.2], 1e-12);
    }
}

#[test]
fn each_record_comes_from_the_version_that_has_it() {
    let folder = Folder::new();
    folder
        .file("a.nc")
        .patch()
        .put("time", "time", "units=hours since 2021-03-01", &[0.0, 6.0])
        .put(
            "zos",
            "time expver=2 lat lon",
            "units=m; missing_value=-32767",
            &even(&[1.0, -32767.0, -32767.0, 2.0]),
        );
    assert_eq!(level(&mut folder.open("", Ssh, &patch()).unwrap(), "2021-03-01", 3.0 * HOUR), 1.5);
}

#[test]
fn months_years_and_digits_are_those_of_the_calendar() {
    let cases = [
        ("months since 2021-01-15", [0.0, 1.0, 2.0], "2021-02-15"),
        ("months since 2020-01-31", [0.0, 1.0, 2.0], "2020-02-29"),
        ("months since 2021-01-01", [0.5, 1.5, 2.5], "2021-02-15"),
        ("years since 2019-07-01", [0.0, 1.0, 2.0], "2020-07-01"),
        ("day as %Y%m%d.%f", [20_210_301.0, 20_210_301.5, 20_210_302.0], "2021-03-01T12:00:00"),
    ];
    for (units, times, date) in cases {
        let folder = Folder::new();
        folder.file("a.nc").patch().put("time", "time", &format!("units={units}"), &times).put(
            "zos",
            "time lat lon",
            "units=m",
            &even(&[1.0, 2.0, 3.0]),
        );
        assert_eq!(level(&mut folder.open("", Ssh, &patch()).unwrap(), date, 0.0), 2.0, "{units}");
    }
}

#[test]
fn a_year_comes_round_again_and_a_part_of_one_is_refused() {
    let made = |months: usize| {
        let (folder, times) = (Folder::new(), steps(0.0, 1.0, months));
        folder
            .file("a.nc")
            .patch()
            .put("time", "time", "units=months since 1990-01-16; calendar=noleap", &times)
            .put("zos", "time lat lon", "units=m", &even(&steps(0.1, 0.1, months)));
        folder.open("beyond = 'repeat'", Ssh, &patch()).map(|series| (folder, series)).unwrap()
    };
    let ((_kept, mut year), start) = (made(12), clock("2020-01-16"));
    year.check_span(&start, -1e9, 1e9).unwrap();
    for (date, expected) in [
        ("2020-03-16", 0.3),
        ("2020-12-31T12:00:00", 0.65),
        ("2047-07-16", 0.7),
        ("1948-12-16", 1.2),
    ] {
        let seconds = start.seconds(clock(date).start).unwrap();
        assert_near(&[level(&mut year, "2020-01-16", seconds)], &[expected], 1e-12);
    }
    assert_says(made(5).1.check_span(&start, 0.0, 365.0 * DAY), "there is no record between");
}

#[test]
fn a_projection_among_the_global_attributes_and_flags_that_were_unpacked_are_read() {
    let folder = Folder::new();
    let flags = "standard_name=sea_ice_area_fraction; flag_values=-5 -3 -2; flag_meanings=pole_hole coastal land_mask";
    let mut file = folder
        .file("a.nc")
        .put("xgrid", "xgrid", "units=km", &[0.0, 25.0, 50.0])
        .put("ygrid", "ygrid", "units=km", &[-800.0, -825.0])
        .put("ice", "ygrid xgrid", flags, &[2.54f32, 2.53, 0.5, 0.5, 0.5, 0.5]);
    file.0.add_attribute("grid_mapping_name", "polar_stereographic").unwrap();
    for (name, value) in [
        ("latitude_of_projection_origin", 90.0),
        ("standard_parallel", 90.0),
        ("straight_vertical_longitude_from_pole", -45.0),
        ("earth_radius", 6371e3),
    ] {
        file.0.add_attribute(&format!("grid_mapping_{name}"), value).unwrap();
    }
    drop(file);
    assert_eq!(sea(&folder, ""), SEA);
    assert_near(&centres(&folder, "")[5], &polar(-45.0, 50.0, -825.0), 1e-6);
    assert_eq!(folder.read("", Concentration, &folder.grid("")), [on_land(0.0, 0.5)]);
}

fn centres(folder: &Folder, keys: &str) -> Vec<[f64; 2]> {
    let Coordinates::Geographic { longitude, latitude, .. } =
        read_grid(&folder.source(keys), None, 1000).unwrap().coordinates
    else {
        panic!("it is flat")
    };
    longitude.into_iter().zip(latitude).map(Into::into).collect()
}

#[test]
fn a_supergrid_and_a_grid_of_corners_give_the_centres_of_their_cells() {
    let expected = table(&[0.0, 1.0, 2.0], &[70.0, 71.0], |x, y| [x, y]).concat();
    let (folder, xs, ys) = (Folder::new(), steps(-0.5, 0.5, 7), steps(69.5, 0.5, 5));
    folder
        .file("hgrid.nc")
        .put("x", "nyp=5 nxp=7", "units=degree_east", &table(&xs, &ys, |x, _| x))
        .put("y", "nyp nxp", "units=degree_north", &table(&xs, &ys, |_, y| y));
    folder.file("topog.nc").put("depth", "ny=2 nx=3", "units=m", &on_land(0.0, 900.0));
    let with_land = "file = 'topog.nc'; grid_file = 'hgrid.nc'";
    assert_eq!(
        [centres(&folder, "file = 'hgrid.nc'").concat(), centres(&folder, with_land).concat()],
        [expected.clone(), expected.clone()]
    );
    assert_eq!(sea(&folder, with_land), SEA);

    for (units, factor) in
        [("units=radians", 1f64.to_radians()), ("", 1f64.to_radians()), ("units=degrees", 1.0)]
    {
        let (folder, xs, ys) = (Folder::new(), steps(0.5, 1.0, 3), steps(70.5, 1.0, 2));
        folder
            .file("a.nc")
            .put("ULON", "nj=2 ni=3", units, &table(&xs, &ys, |x, _| x * factor))
            .put("ULAT", "nj ni", units, &table(&xs, &ys, |_, y| y * factor))
            .put("kmt", "nj ni", "", &on_land(0.0, 30.0));
        // Centres beyond the first corners are extrapolated along chords.
        assert_near(&centres(&folder, "").concat(), &expected, 0.01);
        assert_eq!(sea(&folder, ""), SEA);
    }
}

#[test]
fn a_surface_current_of_roms_is_found_on_points_that_no_attribute_names() {
    let folder = Folder::new();
    let mut file = folder.file("a.nc");
    for (suffix, xs, ys) in [
        ("rho", steps(0.0, 1.0, 3), steps(70.0, 1.0, 3)),
        ("u", steps(0.5, 1.0, 2), steps(70.0, 1.0, 3)),
        ("v", steps(0.0, 1.0, 3), steps(70.5, 1.0, 2)),
    ] {
        let dimensions = format!("eta_{suffix}={} xi_{suffix}={}", ys.len(), xs.len());
        file = file.put(&format!("lon_{suffix}"), &dimensions, "", &table(&xs, &ys, |x, _| x)).put(
            &format!("lat_{suffix}"),
            &dimensions,
            "",
            &table(&xs, &ys, |_, y| y),
        );
    }
    drop(file.put("u_sur", "eta_u xi_u", "units=m/s", &[0.2; 6]).put(
        "v_sur",
        "eta_v xi_v",
        "units=m/s",
        &[-0.1; 6],
    ));
    assert_near(
        &folder.read("", Current, &patch()).concat(),
        &[[0.2; 6], [-0.1; 6]].concat(),
        2e-3,
    );
}
