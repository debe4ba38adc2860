use proptest::prelude::*;

use super::*;
use crate::io::cf::{Vector, cross, dot, east_north, embed};
use crate::testing::seeded;
use Quantity::{Concentration, Current, Ssh, Wind};

/// A height that is smooth everywhere on the sphere.
fn height(place: [f64; 2]) -> f64 {
    dot(embed(place, true), [3.0, -2.0, 1.0])
}

/// A rigid rotation about a tilted axis, which flows across the poles.
fn flow(place: [f64; 2]) -> Vector {
    cross([0.6, 0.7, 0.3], embed(place, true))
}

fn east_and_north(place: [f64; 2]) -> [f64; 2] {
    east_north(place, true).map(|axis| dot(axis, flow(place)))
}

/// The flow along x and y of the map of [`polar`], which are turned by the longitude.
fn along_polar(meridian: f64, place: [f64; 2]) -> [f64; 2] {
    let ([u, v], (sin, cos)) =
        (east_and_north(place), (place[0] - meridian).to_radians().sin_cos());
    [u * cos - v * sin, u * sin + v * cos]
}

fn at_cells(grid: &Mesh, function: impl Fn([f64; 2]) -> f64) -> Vec<f64> {
    grid.cells().map(|cell| function(grid.coordinates(cell))).collect()
}

/// A model's grid across the north pole, on the map of meridian 20.
fn across_the_pole() -> Mesh {
    mapped_grid(&steps(-280.0, 70.0, 9), &steps(-280.0, 70.0, 9), |x, y| polar(20.0, x, y))
}

#[track_caller]
fn assert_flow_across_the_pole(found: &[Vec<f64>], tolerance: f64) {
    for (axis, found) in found.iter().enumerate() {
        assert_near(
            found,
            &at_cells(&across_the_pole(), |it| along_polar(20.0, it)[axis]),
            tolerance,
        );
    }
}

#[test]
fn global_grids_of_every_habit_are_seamless_at_the_pole_and_the_date_line() {
    let uneven: Vec<f64> =
        steps(60.0, 1.0, 15).iter().map(|y| y + (y - 60.0).powi(2) / 13.5).collect();
    let grids = [
        (steps(0.0, 2.0, 180), uneven),
        (steps(-180.0, 2.0, 181), steps(90.0, -2.0, 10)),
        (steps(359.0, -2.0, 180), steps(71.0, 2.0, 10)),
        ([steps(74.0, 2.0, 53), steps(-180.0, 2.0, 127)].concat(), steps(71.0, 2.0, 10)),
    ];
    for (longitudes, latitudes) in grids {
        let folder = Folder::new();
        let component = |k: usize| table(&longitudes, &latitudes, |x, y| east_and_north([x, y])[k]);
        (folder.file("a.nc").lon_lat(&longitudes, &latitudes))
            .put(
                "zos",
                "lat lon",
                "units=m",
                &table(&longitudes, &latitudes, |x, y| height([x, y])),
            )
            .put("u10", "lat lon", "units=m/s", &component(0))
            .put("v10", "lat lon", "units=m/s", &component(1));
        let seams =
            [0.0, 180.0, 73.0].map(|it| lon_lat_grid(&steps(it - 2.1, 0.7, 7), &[75.1, 76.3]));
        for grid in seams.iter().chain([&across_the_pole()]) {
            assert_near(&folder.read("", Ssh, grid)[0], &at_cells(grid, height), 2e-3);
        }
        assert_flow_across_the_pole(&folder.read("", Wind, &across_the_pole()), 1e-3);
    }
}

#[test]
fn a_region_is_found_in_either_longitude_convention_and_its_outside_is_refused() {
    let folder = Folder::new();
    let (longitudes, latitudes) = (steps(170.0, 10.0, 13), [60.0, 80.0]);
    let values = table(&longitudes, &latitudes, |x, _| x / 10.0);
    folder.file("a.nc").lon_lat(&longitudes, &latitudes).put("zos", "lat lon", "units=m", &values);
    let found = folder.read("", Ssh, &lon_lat_grid(&[175.0, -175.0, -165.0], &[70.0, 71.0]));
    assert_near(&found[0][..3], &[17.5, 18.5, 19.5], 1e-12);
    let beyond = lon_lat_grid(&[-75.0, -55.0], &[70.0, 71.0]);
    folder.refuses("", Ssh, &beyond, "2 of the 4 sea cells are outside");
    assert_near(&folder.read("fill = 1.0", Ssh, &beyond)[0], &[28.5, 1.0, 28.5, 1.0], 1e-12);
}

#[test]
fn only_the_region_is_read_even_across_the_seam() {
    let folder = Folder::new();
    let (longitudes, latitudes) = (steps(0.0, 1.0, 360), steps(-89.5, 1.0, 180));
    let values = table(&longitudes, &latitudes, |x, y| height([x, y]));
    folder.file("a.nc").lon_lat(&longitudes, &latitudes).put("zos", "lat lon", "units=m", &values);
    let grid = lon_lat_grid(&[-1.0, 0.0, 1.0], &[0.5, 1.5]);
    let mut series = folder.open("", Ssh, &grid).unwrap();
    assert_near(&first(&mut series)[0], &at_cells(&grid, height), 1e-12);
    assert!(series.values_per_record() <= 12 * 12, "{}", series.values_per_record());
}

const SPHERE: &str = "grid_mapping_name=polar_stereographic; latitude_of_projection_origin=90; \
                      scale_factor_at_projection_origin=1; earth_radius=6371000";

/// The flow along the axes of the map of meridian -45, whose y falls.
fn on_polar_map(folder: &Folder, names: [&str; 2]) -> Draft {
    let (x, y) = (steps(-500.0, 25.0, 41), steps(500.0, -25.0, 41));
    let component = |k: usize| table(&x, &y, |x, y| along_polar(-45.0, polar(-45.0, x, y))[k]);
    (folder.file("a.nc").put("xgrid", "x", "units=km; standard_name=projection_x_coordinate", &x))
        .put("ygrid", "y", "units=km; standard_name=projection_y_coordinate", &y)
        .put(names[0], "y x", "units=m/s", &component(0))
        .put(names[1], "y x", "units=m/s", &component(1))
}

fn with_places(file: Draft) -> Draft {
    let (x, y) = (steps(-500.0, 25.0, 41), steps(500.0, -25.0, 41));
    let places = |k: usize| table(&x, &y, |x, y| polar(-45.0, x, y)[k]);
    file.put("lon", "y x", "", &places(0)).put("lat", "y x", "", &places(1))
}

#[test]
fn vectors_along_a_map_are_turned_however_the_map_is_given() {
    let string = "+proj=stere +lat_0=90 +lon_0=-45 +R=6371000 +units=km";
    let mapping = |meridian| format!("{SPHERE}; straight_vertical_longitude_from_pole={meridian}");
    let cases = [
        (mapping(-45), String::new(), ""),
        (format!("{}; proj4text={string}", mapping(135)), String::new(), "key.projection"),
        (mapping(135), format!("projection = '{string}'"), ""),
    ];
    for (attributes, keys, warning) in cases {
        let folder = Folder::new();
        on_polar_map(&folder, ["x_wind", "y_wind"]).put("crs", "", &attributes, &[0]);
        let mut series = folder.open(&keys, Wind, &across_the_pole()).unwrap();
        assert_flow_across_the_pole(&first(&mut series), 1e-4);
        assert_eq!(series.warnings().is_empty(), warning.is_empty());
        assert!(series.warnings().concat().contains(warning));
    }
    let folder = Folder::new();
    on_polar_map(&folder, ["x_wind", "y_wind"]);
    folder.refuses("", Wind, &across_the_pole(), "key.projection");
    with_places(on_polar_map(&folder, ["x_wind", "y_wind"]));
    assert_flow_across_the_pole(&folder.read("", Wind, &across_the_pole()), 1e-4);
}

#[test]
fn an_unknown_frame_on_a_turned_grid_is_not_guessed() {
    let folder = Folder::new();
    with_places(on_polar_map(&folder, ["uo", "vo"]));
    folder.refuses("", Current, &across_the_pole(), "key.frame");
    assert_flow_across_the_pole(&folder.read("frame = 'grid'", Current, &across_the_pole()), 1e-4);
}

#[test]
fn a_source_on_its_own_grid_comes_back_to_the_bit() {
    let (x, y) = (steps(-500.0, 25.0, 41), steps(500.0, -25.0, 41));
    // The model's y axis runs with the rows, and so against that of the map.
    let expected = [1.0, -1.0]
        .into_iter()
        .enumerate()
        .map(|(k, sign)| table(&x, &y, |x, y| sign * along_polar(-45.0, polar(-45.0, x, y))[k]));
    let expected: Vec<Vec<f64>> = expected.collect();
    let folder = Folder::new();
    let mapping = format!("{SPHERE}; straight_vertical_longitude_from_pole=-45");
    on_polar_map(&folder, ["x_wind", "y_wind"]).put("crs", "", &mapping, &[0]);
    assert_eq!(folder.read("", Wind, &folder.grid("")), expected);
    with_places(on_polar_map(&folder, ["x_wind", "y_wind"]));
    assert_eq!(folder.read("", Wind, &folder.grid("")), expected);
}

#[test]
fn projections_put_points_where_published_examples_do() {
    // Snyder (1987), appendix A, and a rotated pole whose origin is at 18 E, 50.75 N.
    let cases = [
        (
            "lambert_conformal_conic; standard_parallel=33 45; longitude_of_central_meridian=-96; \
             latitude_of_projection_origin=23; semi_major_axis=6378206.4; semi_minor_axis=6356583.8",
            ("m", 1e4),
            [1_894_410.9, 1_564_649.5],
            [-75.0, 35.0],
        ),
        (
            "polar_stereographic; standard_parallel=-71; straight_vertical_longitude_from_pole=-100; \
             latitude_of_projection_origin=-90; semi_major_axis=6378388; inverse_flattening=297",
            ("m", 1e4),
            [-1_540_033.6, -560_526.4],
            [150.0, -75.0],
        ),
        (
            "rotated_latitude_longitude; grid_north_pole_longitude=-162; grid_north_pole_latitude=39.25",
            ("degrees", 0.1),
            [0.0, 10.0],
            [18.0, 60.75],
        ),
    ];
    for (mapping, (units, step), [x, y], place) in cases {
        let folder = Folder::new();
        (folder.file("a.nc").put("crs", "", &format!("grid_mapping_name={mapping}"), &[0]))
            .put("x", "x", &format!("units={units}"), &steps(x, step, 3))
            .put("y", "y", &format!("units={units}"), &steps(y, step, 2))
            .put("zos", "y x", "units=m; grid_mapping=crs", &steps(0.0, 1.0, 6));
        let grid = folder.grid("");
        assert_near(&grid.coordinates(0), &place, 1e-5);
        assert_eq!(folder.read("", Ssh, &grid), [steps(0.0, 1.0, 6)]);
    }
}

#[test]
fn staggered_points_without_coordinates_lie_between_the_centres() {
    // ROMS, a block cut from it, and MITgcm with x as the slower dimension.
    let cases = [
        (["eta_rho", "xi_rho", "eta_u", "xi_u", "eta_v", "xi_v"], 12.5, 40, false),
        (["eta_rho", "xi_rho", "eta_u", "xi_u", "eta_v", "xi_v"], 12.5, 41, false),
        (["Y", "X", "Y", "Xp1", "Yp1", "X"], -12.5, 42, true),
    ];
    for (names, shift, count, transposed) in cases {
        let (centres, faces) = (steps(-500.0, 25.0, 41), steps(shift - 500.0, 25.0, count));
        let put =
            |file: Draft, name, k: usize, [x, y]: [&[f64]; 2], value: &dyn Fn([f64; 2]) -> f64| {
                let mut dimensions = [(names[k], y), (names[k + 1], x)]
                    .map(|(name, all)| format!("{name}={}", all.len()));
                let mut values = table(x, y, |x, y| value(polar(-45.0, x, y)));
                if transposed {
                    dimensions.reverse();
                    values = table(y, x, |y, x| value(polar(-45.0, x, y)));
                }
                file.put(name, &dimensions.join(" "), "", &values)
            };
        let folder = Folder::new();
        let file = put(folder.file("a.nc"), "lon_rho", 0, [&centres, &centres], &|it| it[0]);
        let file = put(file, "lat_rho", 0, [&centres, &centres], &|it| it[1]);
        let file = put(file, "lon_u", 2, [&faces, &centres], &|_| 0.0);
        let file = put(file, "lat_u", 2, [&faces, &centres], &|_| 0.0);
        let file = put(file, "u", 2, [&faces, &centres], &|it| along_polar(-45.0, it)[0]);
        put(file, "v", 4, [&centres, &faces], &|it| along_polar(-45.0, it)[1]);
        assert_flow_across_the_pole(&folder.read("", Current, &across_the_pole()), 1e-4);
    }
}

#[test]
fn a_face_beside_land_is_dry_and_a_grid_file_may_say_so() {
    let folder = Folder::new();
    let (x, y) = (steps(0.0, 1.0, 4), [0.0, 1.0, 2.0]);
    (folder.file("grid.cdf").put(
        "lon_rho",
        "eta_rho=3 xi_rho=4",
        "",
        &table(&x, &y, |x, _| x + 0.5),
    ))
    .put("lat_rho", "eta_rho xi_rho", "", &table(&x, &y, |_, y| y))
    .put("mask_rho", "eta_rho xi_rho", "", &table(&x, &y, |x, _| i32::from(x < 3.0)));
    (folder.file("a.nc").put("u", "eta_u=3 xi_u=3", "units=m/s", &[[0.2, 0.2, 0.0]; 3].concat()))
        .put("v", "eta_v=2 xi_v=4", "units=m/s", &[[0.1, 0.1, 0.1, 9.0]; 2].concat());
    let grid = folder.grid("file = 'grid.cdf'");
    folder.refuses("", Current, &grid, "key.grid_file");
    let found = folder.read("grid_file = 'grid.cdf'", Current, &grid);
    assert_near(&found[0], &[[0.2, 0.2, 0.2, 0.0]; 3].concat(), 1e-4);
    assert_near(&found[1], &[[0.1, 0.1, 0.1, 0.0]; 3].concat(), 1e-4);
}

#[test]
fn a_tripolar_grid_is_joined_across_its_fold() {
    // Elliptic coordinates: the top edge folds onto the line between two poles.
    let place = |i: f64, j: f64| {
        let (angle, radius) = ((i + 0.5) * std::f64::consts::TAU / 120.0, (11.5 - j) * 0.05);
        polar(0.0, 1500.0 * radius.cosh() * angle.cos(), 1500.0 * radius.sinh() * angle.sin())
    };
    let (columns, rows, folder) = (steps(0.0, 1.0, 120), steps(0.0, 1.0, 12), Folder::new());
    let field = |value: &dyn Fn([f64; 2]) -> f64| table(&columns, &rows, |i, j| value(place(i, j)));
    (folder.file("a.nc").put("nav_lon", "y=12 x=120", "", &field(&|it| it[0])))
        .put("nav_lat", "y x", "", &field(&|it| it[1]))
        .put("zos", "y x", "units=m", &field(&height));
    let grid = across_the_pole();
    assert_near(&folder.read("", Ssh, &grid)[0], &at_cells(&grid, height), 1e-4);
}

#[test]
fn nominal_coordinates_are_refused_in_the_arctic() {
    let folder = Folder::new();
    (folder.file("a.nc").put("xh", "xh", "units=degrees_east", &steps(-280.0, 10.0, 36)))
        .put("yh", "yh", "units=degrees_north; long_name=nominal latitude", &steps(-75.0, 10.0, 17))
        .put("zos", "yh xh", "units=m", &[1.0; 36 * 17]);
    folder.refuses("", Ssh, &patch(), "nominal");
    assert_says(read_grid(&folder.source(""), None, 1000).map(drop), "grid.grid_file");
    assert_eq!(folder.read("", Ssh, &lon_lat_grid(&[0.0, 1.0], &[-70.0, -69.0])), [[1.0; 4]]);
    assert_eq!(folder.read("longitude = 'xh'; latitude = 'yh'", Ssh, &patch()), [[1.0; 6]]);
}

#[test]
fn the_pole_hole_is_sea_and_takes_the_ice_around_it() {
    let (axis, folder) = (steps(-1000.0, 50.0, 41), Folder::new());
    let stored = table(&axis, &axis, |x, y| match x.hypot(y) {
        ..300.0 => 251u8,
        ..900.0 => 95,
        _ => 254,
    });
    let flags = "scale_factor=0.01; flag_values=251 254; flag_meanings=pole_hole land_mask";
    (folder.file("a.nc").put("x", "x", "units=km", &axis).put("y", "y", "units=km", &axis))
        .put("cdr_seaice_conc", "y x", flags, &stored)
        .put(
            "crs",
            "",
            "grid_mapping_name=polar_stereographic; srid=urn:ogc:def:crs:EPSG::3411",
            &[0],
        );
    let mut series = folder.open("", Concentration, &folder.grid("")).unwrap();
    let expected: Vec<f64> = stored.iter().map(|&it| if it == 254 { 0.0 } else { 0.95 }).collect();
    assert_near(&first(&mut series)[0], &expected, 1e-15);
    assert_warns(&series, "pole hole");
    assert_eq!(folder.read("missing = 1.0", Concentration, &folder.grid(""))[0][20 * 41 + 20], 1.0);
}

#[test]
fn a_file_on_the_sphere_is_refused_on_a_flat_grid() {
    let folder = Folder::new();
    folder.file("a.nc").patch().put("zos", "lat lon", "units=m", &[1.0; 6]);
    let flat = Mesh::new(GridSpec::new(2, 2, Coordinates::Uniform { dx: 1.0, dy: 1.0 })).unwrap();
    folder.refuses("", Ssh, &flat, "grid.file");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_linear_field_is_exact_on_any_flat_grid(
        turn in -3.1..3.1f64, aspect in 0.1..10.0f64, shear in -0.5..0.5f64, is_curved: bool,
    ) {
        let (folder, index) = (Folder::new(), steps(-20.0, 1.0, 41));
        let linear = |[x, y]: [f64; 2]| 0.3 + 1e-4 * x - 2e-4 * y;
        let (sin, cos) = turn.sin_cos();
        let place = |i: f64, j: f64| {
            let (x, y) = (1e3 * (i + shear * j), 1e3 * aspect * j * (1.0 + 0.01 * i));
            if is_curved { [x * cos - y * sin, x * sin + y * cos] } else { [1e3 * i, -1e3 * aspect * j] }
        };
        let field = |value: &dyn Fn([f64; 2]) -> f64| table(&index, &index, |i, j| value(place(i, j)));
        let file = folder.file("a.nc").put("zos", "j=41 i=41", "units=cm", &field(&|it| 10.0 * linear(it)));
        if is_curved {
            file.put("x", "j i", "units=m", &field(&|it| it[0])).put("y", "j i", "units=m", &field(&|it| it[1]));
        } else {
            file.put("x", "i", "units=km", &index).put("y", "j", "units=km", &steps(20.0 * aspect, -aspect, 41));
        }
        let grid = Mesh::new(GridSpec::new(4, 3, Coordinates::Uniform { dx: 310.0, dy: 270.0 })).unwrap();
        assert_near(&folder.read("", Ssh, &grid)[0], &at_cells(&grid, |it| 0.1 * linear(it)), 1e-7);
    }
}
