//! The habits of the ice and ocean models' own files.

use super::*;
use crate::config::number::Region;
use Quantity::*;

const MAP: &str = "lat lon";

fn warnings(folder: &Folder, keys: &str, quantity: Quantity) -> String {
    folder.open(keys, quantity, &patch()).unwrap().warnings().join("\n")
}

/// The size of a scalar or a vector in the first cell.
#[track_caller]
fn assert_reads(folder: &Folder, keys: &str, quantity: Quantity, expected: f64) {
    let size = folder.read(keys, quantity, &patch()).iter().map(|it| it[0] * it[0]).sum::<f64>();
    assert_near(&[size.sqrt()], &[expected], 1e-6);
}

impl Draft {
    /// A vector of one size along its first component.
    fn vector(self, [u, v]: [&str; 2], attributes: &str, size: f64) -> Self {
        self.put(u, MAP, attributes, &[size; 6]).put(v, MAP, attributes, &[0.0; 6])
    }
}

#[test]
fn the_lightest_layer_is_the_top_whichever_way_density_runs() {
    let axes = [
        ("units=kg m-3; cartesian_axis=Z; positive=up", [1035.0f64, 1036.0]),
        ("long_name=Potential Density; axis=Z; positive=down", [27.5, 26.0]),
    ];
    for (attributes, densities) in axes {
        let folder = Folder::new();
        let speeds =
            densities.map(|it| [if it == densities[0].min(densities[1]) { 0.3 } else { 0.01 }; 6]);
        (folder.file("a.nc").patch().put("rho2", "rho2", attributes, &densities))
            .put("uo", "rho2 lat lon", "units=m/s", speeds.as_flattened())
            .put("vo", "rho2 lat lon", "units=m/s", &[0.0; 12]);
        assert_reads(&folder, "", Current, 0.3);
        assert!(warnings(&folder, "", Current).contains("key.level"));
    }
}

/// January to March of 2001, with concentrations of 0.2, 0.5 and 0.8.
fn months(stamps: [f64; 3], attributes: &str) -> Folder {
    let folder = Folder::new();
    (folder.file("a.nc").patch().put(
        "time",
        "time",
        "units=days since 2001-01-01; bounds=b",
        &stamps,
    ))
    .put("b", "time d2=2", "", &[0.0, 31.0, 31.0, 59.0, 59.0, 90.0])
    .put("aice", "time lat lon", attributes, [[0.2; 6], [0.5; 6], [0.8; 6]].as_flattened());
    folder
}

fn cover_on(folder: &Folder, keys: &str, date: &str) -> f64 {
    folder.open(keys, Concentration, &patch()).unwrap().at(&clock(date), 0.0).unwrap()(0)[0]
}

#[test]
fn a_mean_stands_at_the_middle_of_its_interval_wherever_it_is_stamped() {
    for stamps in [[31.0, 59.0, 90.0], [0.0, 31.0, 59.0], [15.5, 45.0, 74.5]] {
        for attributes in ["cell_methods=time: mean", "time_rep=averaged"] {
            let folder = months(stamps, attributes);
            let found =
                ["2001-01-01", "2001-02-15", "2001-04-01"].map(|it| cover_on(&folder, "", it));
            assert_eq!(found, [0.2, 0.5, 0.8]);
            let start = folder.open("", Concentration, &patch()).unwrap().first_time().unwrap();
            assert_eq!(
                clock("2001-01-01").seconds(start.start),
                Some(86_400.0 * stamps[0].min(15.5))
            );
        }
    }
}

#[test]
fn stamps_stand_for_instants_and_for_records_that_are_centred_by_hand() {
    let ends = [31.0, 59.0, 90.0];
    let instants = months(ends, "cell_methods=time: point");
    assert_eq!(cover_on(&instants, "", "2001-03-01"), 0.5);
    assert_eq!(warnings(&instants, "", Concentration), "");
    assert_eq!(
        cover_on(&months(ends, "cell_methods=time: mean"), "shift = '-14 d'", "2001-02-15"),
        0.5
    );
    let unstated = months(ends, "");
    assert_eq!(cover_on(&unstated, "", "2001-03-01"), 0.5);
    assert!(warnings(&unstated, "", Concentration).contains("key.shift = \"-15 d\""));
    assert_eq!(warnings(&unstated, "shift = 0", Concentration), "");
}

#[test]
fn cell_methods_tell_what_area_an_amount_is_per() {
    let cases = [("where sea_ice over sea", 1.0), ("where sea", 1.0), ("where sea ice", 0.5)];
    for (methods, volume) in cases {
        let (folder, methods) = (Folder::new(), format!("cell_methods=area: mean {methods}"));
        (folder.file("a.nc").patch().put("siconc", MAP, "", &[0.5; 6]))
            .put("sit", MAP, &format!("units=m; {methods}"), &[1.0; 6])
            .put("snow_mass", MAP, &format!("units=kg m-2; {methods}"), &[1.0; 6]);
        assert_reads(&folder, "", Volume, volume);
        assert_reads(&folder, "", Thickness, 2.0 * volume);
        assert_reads(&folder, "", SnowMass, volume);
        assert_reads(&folder, "variable = 'sit'; per_ice_area = true", Volume, 0.5);
        assert_reads(&folder, "per_ice_area = false", Thickness, 2.0);
        folder.refuses("per_ice_area = true", Concentration, &patch(), "has no meaning");
    }
}

#[test]
fn a_level_that_a_scalar_names_is_pointed_out_unless_it_is_the_surface() {
    let cases = [
        (Wind, "standard_name=height; units=m", 100.0, "100 m"),
        (Wind, "standard_name=height; units=m", 10.0, ""),
        (Wind, "units=hPa", 850.0, "850 hPa"),
        (Current, "positive=down; units=cm", 5000.0, "50 m down"),
        (Current, "units=dbar", 200.0, "200 m down"),
        (Current, "standard_name=depth; units=m", 0.5, ""),
        (Current, "long_name=ice category", 2.0, "one category"),
        (Wind, "long_name=ensemble member", 3.0, ""),
    ];
    for (quantity, attributes, value, words) in cases {
        let folder = Folder::new();
        (folder.file("a.nc").patch().put("c", "", attributes, &[value]))
            .vector(["uas", "vas"], "units=m/s; coordinates=c", 1.0)
            .vector(["uo", "vo"], "units=m/s; coordinates=c", 1.0);
        let said = warnings(&folder, "", quantity);
        assert!(said.contains(words) && said.contains("key.level") != words.is_empty(), "{said}");
        assert_eq!(warnings(&folder, "level = 0", quantity), "");
    }
    let folder = Folder::new();
    folder.file("a.nc").patch().vector(["u", "v"], "units=m/s; long_name=100 metre wind", 1.0);
    assert!(warnings(&folder, "", Wind).contains("100 m"));
}

#[test]
fn the_stress_on_the_ice_comes_before_that_on_the_ocean() {
    for names in [["utau", "vtau"], ["sustr", "svstr"], ["tauuo", "tauvo"], ["taux", "tauy"]] {
        let folder = Folder::new();
        (folder.file("ocean.nc").patch().vector(names, "units=Pa", 0.01))
            .attribute(names[0], "standard_name", "surface_downward_x_stress")
            .attribute(names[1], "standard_name", "surface_downward_y_stress");
        assert!(warnings(&folder, "", WindStress).contains("drag of the ice"));
        assert_eq!(warnings(&folder, &format!("variable = {names:?}"), WindStress), "");
        folder.file("ice.nc").patch().vector(["utau_ai", "vtau_ai"], "units=N/m2", 0.2);
        assert_reads(&folder, "", WindStress, 0.2);
        assert!(warnings(&folder, "", WindStress).contains("key.per_ice_area"));
    }
}

#[test]
fn a_stress_that_is_weighted_by_ice_area_is_divided_by_it() {
    let folder = Folder::new();
    folder.file("a.nc").patch().vector(["strairx_d", "strairy_d"], "units=N/m^2", 0.08);
    folder.refuses("", WindStress, &patch(), "key.per_ice_area = true");
    assert_reads(&folder, "per_ice_area = true", WindStress, 0.08);
    let covers = [0.4, 0.4, 0.4, 0.4, 0.4, 0.0];
    folder.file("b.nc").patch().put("aice", MAP, "", &[0.9; 6]).put("aice_d", MAP, "", &covers);
    assert_near(&folder.read("", WindStress, &patch())[0], &covers.map(|it| it / 2.0), 1e-9);
}

#[test]
fn percent_that_ends_at_one_is_pointed_out() {
    for (most, is_doubted) in [(1.0, true), (100.0, false), (0.0, false)] {
        let folder = Folder::new();
        let attributes = "units=%; long_name=Sea ice concentration";
        folder.file("a.nc").patch().put("ice", MAP, attributes, &[most, 0.0, 0.0, 0.0, 0.0, 0.0]);
        assert_eq!(warnings(&folder, "", Concentration).contains("key.units"), is_doubted);
        assert_eq!(warnings(&folder, "units = '%'", Concentration), "");
    }
}

#[test]
fn a_valid_range_can_make_numbers_unsigned() {
    let ranges: [(&str, AttributeValue); 3] = [
        ("valid_range", vec![0i16, 250].into()),
        ("valid_range", vec![0i8, -6].into()),
        ("valid_max", 250i32.into()),
    ];
    for (name, range) in ranges {
        let folder = Folder::new();
        (folder.file("a.nc").patch().put("sic", MAP, "scale_factor=0.004", &[225u8 as i8; 6]))
            .attribute("sic", name, range)
            .put("zos", MAP, "units=m; scale_factor=0.01", &[-31i8; 6])
            .attribute("zos", "valid_range", vec![-200i16, 200]);
        assert_reads(&folder, "", Concentration, 0.9);
        assert_reads(&folder, "", Ssh, 0.31);
    }
}

#[test]
fn coordinates_that_move_are_refused() {
    for moved in [0.0, 0.5] {
        let folder = Folder::new();
        let longitudes =
            [0.0, moved, 0.0].map(|by| [0.0, 1.0, 2.0, 0.0, 1.0, 2.0].map(|it| it + by));
        (folder.file("a.nc").put("XTIME", "Time", "units=minutes since 2005-01-01", &[0, 1, 2]))
            .put("XLONG", "Time y=2 x=3", "", longitudes.as_flattened())
            .put("XLAT", "Time y x", "", &[70.0, 70.0, 70.0, 71.0, 71.0, 71.0].repeat(3))
            .put("zos", "Time y x", "units=m", &[1.0; 18]);
        match moved {
            0.0 => assert_reads(&folder, "", Ssh, 1.0),
            _ => folder.refuses("", Ssh, &patch(), "XLONG changes with time"),
        }
    }
}

fn sea_cells(folder: &Folder, keys: &str) -> usize {
    folder.grid(keys).sea().count()
}

#[test]
fn an_empty_variable_does_not_give_the_grid() {
    let (folder, flags) = (Folder::new(), "missing_value=255; flag_values=254; flag_meanings=land");
    (folder.file("a.nc").patch().put("a", MAP, flags, &[255.0; 6])).put(
        "b",
        MAP,
        flags,
        &[0.0, 0.0, 254.0, 1.0, 255.0, 254.0],
    );
    assert_says(read_grid(&folder.source(""), None, 6).map(drop), "grid.variable");
    assert_eq!(sea_cells(&folder, "variable = 'b'"), 4);
}

#[test]
fn a_polar_region_keeps_its_fold_whatever_stands_for_dropped_land() {
    use crate::mesh::Fold;
    for (fold, overlap) in [(Fold::TPivot, 2), (Fold::FPivot, 2), (Fold::Edge, 0)] {
        for placeholder in [[-1.0, -1.0], [0.0, 0.0], [-180.0, 0.0], [1e20, 1e20]] {
            let whole = crate::mesh::tests::tripolar(fold, overlap, overlap > 0);
            let (nx, ny) = (whole.nx, whole.ny);
            let Coordinates::Geographic { mut longitude, mut latitude, .. } = whole.coordinates
            else {
                unreachable!()
            };
            let sea = whole.sea.unwrap();
            let mut cover: Vec<f64> =
                sea.iter().map(|&it| if it { 0.9 } else { f64::NAN }).collect();
            // The seam is land, and dropped but for its most southerly rows.
            for k in (2 * nx..nx * ny).filter(|k| !(4..nx - 4).contains(&(k % nx))) {
                ([longitude[k], latitude[k]], cover[k]) = (placeholder, f64::NAN);
            }
            let (folder, dimensions) = (Folder::new(), format!("y={ny} x={nx}"));
            (folder.file("a.nc").put("nav_lon", &dimensions, "", &longitude))
                .put("nav_lat", "y x", "", &latitude)
                .put("siconc", "y x", "", &cover);
            let spec =
                read_grid(&folder.source(""), Some(Region([-180.0, 180.0, 78.0, 90.0])), 9999)
                    .unwrap();
            assert!(spec.ny <= ny - 2);
            assert_eq!(Mesh::new(spec).unwrap().seams(), ([true, false], fold), "{placeholder:?}");
        }
    }
}

#[test]
fn every_stream_of_cice_is_read_and_none_is_mixed_with_another() {
    for suffix in ["_d", "_h", "_1", "_m", "_y"] {
        let (folder, named) = (Folder::new(), |name: &str| format!("{name}{suffix}"));
        (folder.file("a.nc").patch().put(&named("aice"), MAP, "", &[0.8; 6]))
            .put(&named("hi"), MAP, "units=m; long_name=grid cell mean ice thickness", &[1.2; 6])
            .vector([&named("uvel"), &named("vvel")], "units=m/s; long_name=ice velocity", 0.1)
            .put("uvel", MAP, "units=m/s; long_name=ice velocity", &[0.7; 6]);
        for (quantity, value) in [(Concentration, 0.8), (Volume, 1.2), (IceVelocity, 0.1)] {
            assert_reads(&folder, "", quantity, value);
        }
        folder.file("b.nc").patch().put("aice", MAP, "", &[0.4; 6]);
        assert_reads(&folder, "", Thickness, 1.5);
        folder.refuses("", Current, &patch(), "no variable is known");
        folder.refuses("", Slope, &patch(), "no variable is known");
    }
}

#[test]
fn the_names_and_units_of_sis2_and_of_ecmwfs_means_are_known() {
    let folder = Folder::new();
    (folder.file("a.nc").patch().put("sithick", MAP, "units=m-ice", &[1.5; 6]))
        .vector(["UI", "VI"], "units=m/s", 0.2)
        .vector(["avg_iews", "avg_inss"], "units=N m**-2; standard_name=unknown", 0.1);
    for (quantity, value) in [(Thickness, 1.5), (IceVelocity, 0.2), (WindStress, 0.1)] {
        assert_reads(&folder, "", quantity, value);
    }
}

#[test]
fn mass_serves_for_want_of_volume_or_thickness() {
    let folder = Folder::new();
    (folder.file("a.nc").patch().put("siconc", MAP, "", &[0.5; 6])).put(
        "simass",
        MAP,
        "units=kg m-2; standard_name=sea_ice_amount",
        &[1800.0; 6],
    );
    assert_reads(&folder, "", Volume, 2.0);
    assert_reads(&folder, "", Thickness, 4.0);
    assert!(warnings(&folder, "", Volume).contains("ice.density"));
    folder.file("b.nc").patch().put("sithic", MAP, "units=m", &[3.0; 6]);
    assert_reads(&folder, "", Volume, 1.5);
}

#[test]
fn keys_name_the_numbers_that_mark_land_and_gaps() {
    let folder = Folder::new();
    folder.file("a.nc").patch().put("sic", MAP, "units=%", &[80i16, 80, 120, 110, 80, 120]);
    folder.refuses("", Concentration, &patch(), "key.land_value");
    let keys = "land_value = 120; missing_value = [110]; missing = 0";
    assert_eq!(sea_cells(&folder, keys), 4);
    assert_eq!(
        folder.read(keys, Concentration, &folder.grid(keys)),
        [[0.8, 0.8, 0.0, 0.0, 0.8, 0.0]]
    );
}

#[test]
fn a_grid_from_one_component_of_a_velocity_is_pointed_out() {
    let folder = Folder::new();
    folder.file("a.nc").patch().put("uo", MAP, "units=m/s", &[0.1; 6]);
    let said =
        |keys| crate::io::forcing::read_grid(&folder.source(keys), None, 6).unwrap().1.concat();
    assert!(said("").contains("grid.variable"));
    assert_eq!(said("variable = 'uo'"), "");
}

/// A file as CICE writes one for each mean, stamped at its end.
fn history(folder: &Folder, name: &str, [from, to]: [f32; 2], cover: f64) {
    (folder.file(name).patch().put("time", "time", "units=days since 2001-01-01; bounds=b", &[to]))
        .put("b", "time d2=2", "", &[from, to])
        .put("aice", "time lat lon", "cell_methods=time: mean", &[cover; 6]);
}

#[test]
fn the_means_of_many_files_are_all_placed_alike() {
    let folder = Folder::new();
    let means = [([0.0, 0.0], 0.0), ([0.0, 31.0], 0.2), ([30.98, 59.02], 0.5), ([59.0, 90.0], 0.8)];
    for (month, (bounds, cover)) in means.into_iter().enumerate() {
        history(&folder, &format!("{month}.nc"), bounds, cover);
    }
    let cases = [
        ("", "2001-01-01", 0.2),
        ("shift = 0", "2001-01-01", 0.2),
        ("", "2001-02-15", 0.5),
        ("shift = '1 h'", "2001-02-15T01:00", 0.5),
        ("shift = '30 d'", "2001-04-15T12:00", 0.8),
        ("start = 2011-01-01", "2011-02-15", 0.5),
    ];
    for (keys, date, cover) in cases {
        assert_near(&[cover_on(&folder, keys, date)], &[cover], 1e-6);
    }
    assert!(warnings(&folder, "record = 0", Concentration).contains("over no time"));
    let stale = months([400.0, 428.0, 459.0], "cell_methods=time: mean");
    assert!(warnings(&stale, "", Concentration).contains("outside its time bounds"));
}

#[test]
fn start_moves_the_first_mean_to_its_date_wherever_it_is_stamped() {
    for stamps in [[31.0, 59.0, 90.0], [0.0, 31.0, 59.0], [15.5, 45.0, 74.5]] {
        let folder = months(stamps, "cell_methods=time: mean");
        assert_eq!(cover_on(&folder, "start = 2011-01-01", "2011-01-30T12:00"), 0.5);
    }
}

#[test]
fn xios_gives_means_and_instants_each_their_own_time() {
    let (folder, days) = (Folder::new(), "units=days since 2001-01-01");
    (folder.file("a.nc").patch().put("time_counter", "time_counter", days, &[0.5, 1.5]))
        .put("time_instant", "time_counter", days, &[1.0, 2.0])
        .put(
            "siconc",
            "time_counter lat lon",
            "coordinates=time_instant",
            [[0.1; 6], [0.2; 6]].as_flattened(),
        );
    assert_eq!(cover_on(&folder, "", "2001-01-02"), 0.1);
}

#[test]
fn variables_that_begin_apart_are_not_paired_by_their_count() {
    let folder = Folder::new();
    for (name, first, units, scale) in [("siconc", 0.0, "", 0.1), ("sivol", 2.0, "units=m", 0.2)] {
        let days = steps(first, 1.0, 5);
        (folder.file(&format!("{name}.nc")).patch().put(
            "time",
            "time",
            "units=days since 2001-01-01",
            &days,
        ))
        .put(
            name,
            "time lat lon",
            units,
            &table(&[0.0; 6], &days, |_, day| scale * (1.0 + day)),
        );
    }
    assert_reads(&folder, "", Thickness, 2.0);
    for key in ["record = 0", "start = 2010-01-01"] {
        folder.refuses(key, Thickness, &patch(), "would pair sivol");
    }
}

#[test]
fn a_fill_is_not_converted() {
    let (folder, gap) = (Folder::new(), [f64::NAN, 1.0, 1.0, 1.0, 1.0, 1.0]);
    (folder
        .file("a.nc")
        .patch()
        .put("aice", MAP, "", &[0.5; 6])
        .put("sivol", MAP, "units=m", &gap))
    .put("strairx", MAP, "units=Pa", &gap)
    .put("strairy", MAP, "units=Pa", &gap.map(|it| 0.0 * it));
    assert_eq!(folder.read("fill = 1.5; reach = 0", Thickness, &patch())[0][..2], [1.5, 2.0]);
    assert_reads(&folder, "fill = [0.3, 0.4]; reach = 0", WindStress, 0.5);
}

#[test]
fn a_stress_at_corners_is_divided_by_the_concentration_there() {
    let (folder, columns, rows) = (Folder::new(), steps(0.0, 1.0, 7), steps(0.0, 1.0, 5));
    let cover =
        |i: f64, j: f64| [0.9, 0.9, 0.9, 0.9, 0.05, 0.0, 0.0, 0.0][i as usize] * (1.0 - 0.1 * j);
    let at_corner = |i, j| {
        0.25 * (cover(i, j) + cover(i + 1.0, j) + cover(i, j + 1.0) + cover(i + 1.0, j + 1.0))
    };
    let map = |value: &dyn Fn(f64, f64) -> f64| table(&columns, &rows, value);
    let on_corners = "units=N/m^2; coordinates=ULON ULAT";
    (folder.file("a.nc").put("TLON", "nj=5 ni=7", "units=degrees_east", &map(&|i, _| i)))
        .put("TLAT", "nj ni", "units=degrees_north", &map(&|_, j| 70.0 + j))
        .put("ULON", "nj ni", "units=degrees_east", &map(&|i, _| i + 0.5))
        .put("ULAT", "nj ni", "units=degrees_north", &map(&|_, j| 70.5 + j))
        .put("aice", "nj ni", "coordinates=TLON TLAT", &map(&cover))
        .put("strairx", "nj ni", on_corners, &map(&|i, j| 0.1 * at_corner(i, j)))
        .put("strairy", "nj ni", on_corners, &map(&|_, _| 0.0));
    let grid = lon_lat_grid(&[2.0, 3.0, 4.0, 4.3], &[71.0, 72.0]);
    assert_near(&folder.read("", WindStress, &grid)[0], &[0.1; 8], 1e-4);
}
