use super::*;
use Quantity::{Concentration, Current, IceVelocity, WaveDirection, WavePeriod, Wind};

#[test]
fn a_standard_name_comes_before_a_usual_name() {
    let folder = Folder::new();
    (folder.file("a.nc").patch().put("aice", "lat lon", "", &[0.1; 6]))
        .put("c", "lat lon", "standard_name=sea_ice_area_fraction", &[0.2; 6])
        .put("q", "lat lon", "standard_name=sea_ice_area_fraction status_flag", &[0.3; 6]);
    let mut series = folder.open("", Concentration, &patch()).unwrap();
    assert_eq!(first(&mut series)[0], [0.2; 6]);
    assert_warns(&series, "aice could also");
    assert_eq!(folder.read("variable = 'AICE'", Concentration, &patch()), [[0.1; 6]]);
    folder.refuses("variable = 'aicee'", Concentration, &patch(), "nearest is \"aice\"");
    folder.refuses("", Wind, &patch(), "The maps are: aice, c, q");
}

#[test]
fn two_equal_candidates_are_refused() {
    let folder = Folder::new();
    let attributes = "standard_name=sea_ice_area_fraction";
    let file = folder.file("a.nc").patch().put("a", "lat lon", attributes, &[0.1; 6]);
    file.put("b", "lat lon", attributes, &[0.2; 6]);
    folder.refuses("", Concentration, &patch(), "Choose with key.variable");
}

#[test]
fn components_may_be_in_separate_files_but_both_must_be_there() {
    let folder = Folder::new();
    folder.file("u.nc").patch().put("U_10_MOD", "lat lon", "units=m/s", &[3.0; 6]);
    folder.refuses("", Wind, &patch(), "the y or northward component is missing");
    folder.file("v.nc").patch().put("V_10_MOD", "lat lon", "units=knots", &[3600.0 / 1852.0; 6]);
    let (grid, wind) = (patch(), folder.read("", Wind, &patch()));
    for (cell, (u, v)) in grid.cells().zip(wind[0].iter().zip(&wind[1])) {
        let ([x, y], east) = (grid.axes(cell), grid.east_of_cell(cell));
        let found = [0, 1].map(|k| u * x[k] + v * y[k]);
        assert_near(&found, &[3.0 * east[0] - east[1], 3.0 * east[1] + east[0]], 1e-12);
    }
}

#[test]
fn plain_u_and_v_are_what_they_say_they_are() {
    for (words, meant) in [("10 m wind", Wind), ("ice drift", IceVelocity), ("momentum", Current)] {
        let folder = Folder::new();
        let attributes = format!("units=m/s; long_name={words}");
        let file = folder.file("a.nc").patch().put("u", "lat lon", &attributes, &[1.0; 6]);
        file.put("v", "lat lon", &attributes, &[1.0; 6]).put("tp", "lat lon", "units=m", &[0.0; 6]);
        for quantity in [Wind, IceVelocity, Current, WavePeriod] {
            assert_eq!(folder.open("", quantity, &patch()).is_ok(), quantity == meant, "{words}");
        }
    }
}

#[test]
fn a_variable_in_a_group_is_found() {
    let folder = Folder::new();
    let mut file = folder.file("a.nc").patch().0;
    let mut group = file.add_group("ice").unwrap();
    group.add_variable::<f64>("sic", &["lat", "lon"]).unwrap().put_values(&[0.5; 6], ..).unwrap();
    file.close().unwrap();
    assert_eq!(folder.read("", Concentration, &patch()), [[0.5; 6]]);
}

#[test]
fn wave_directions_are_averaged_as_vectors_and_turned_to_where_waves_go() {
    let folder = Folder::new();
    let bearings = [350.0, 10.0, 170.0, 350.0, 10.0, 170.0];
    let file = folder.file("a.nc").patch().put("mwd", "lat lon", "units=Degree true", &bearings);
    file.put("dir", "lat lon", "units=degrees", &bearings);
    let grid = lon_lat_grid(&[0.5, 1.5], &[70.0, 71.0]);
    // From the north, and from the east; the meridians converge by half a degree.
    let found = folder.read("", WaveDirection, &grid);
    assert_near(
        &[found[0][0], found[1][0], found[0][1], found[1][1]],
        &[0.0, -1.0, -1.0, 0.0],
        1e-4,
    );
    folder.refuses("variable = 'dir'", WaveDirection, &grid, "key.direction");
    let towards = folder.read("variable = 'dir'; direction = 'to'", WaveDirection, &grid);
    assert_near(&[towards[1][0], towards[0][1]], &[1.0, 1.0], 1e-4);
}
