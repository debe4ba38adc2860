//! Runs on the mesh of a file.

use super::{Folder, read};

/// A run on a UGRID file of clockwise triangles about the pole, 20 km wide, with the ice on `cells`.
pub fn polar(cells: &str) -> Folder {
    const COUNT: i32 = 25;
    let folder = Folder::new(&format!(
        "time.duration = '4 h'
         grid = {{ file = 'mesh.nc', cells = '{cells}', land = [[0, 60, 88.5, 89]], open = [[180, 360, 80, 90]] }}
         ice = {{ concentration = 0.98, thickness = 0.3 }}
         ridging = {{}}
         forcing = {{ wind = [12.0, 5.0], growth_rate = 1e-6 }}
         output.every = '1 h'"
    ));
    let mut file = netcdf::create(folder.path("mesh.nc")).unwrap();
    let places = (0..COUNT * COUNT)
        .map(|node| [node % COUNT, node / COUNT].map(|it| 0.18 * (f64::from(it) - 11.7)));
    let (longitudes, latitudes): (Vec<f64>, Vec<f64>) =
        places.map(|[x, y]| (y.atan2(x).to_degrees(), 90.0 - x.hypot(y))).unzip();
    let firsts = (0..COUNT * (COUNT - 1)).filter(|node| node % COUNT < COUNT - 1);
    let table: Vec<i32> = firsts
        .flat_map(|it| [0, COUNT + 1, 1, 0, COUNT, COUNT + 1].map(|step| it + step))
        .collect();
    for (name, length) in [("points", longitudes.len()), ("faces", table.len() / 3), ("three", 3)] {
        file.add_dimension(name, length).unwrap();
    }
    for (name, values) in [("lon", longitudes), ("lat", latitudes)] {
        file.add_variable::<f64>(name, &["points"]).unwrap().put_values(&values, ..).unwrap();
    }
    file.add_variable::<i32>("table", &["faces", "three"]).unwrap().put_values(&table, ..).unwrap();
    let mut mesh = file.add_variable::<i32>("topology", &[]).unwrap();
    for (name, text) in [
        ("cf_role", "mesh_topology"),
        ("node_coordinates", "lon lat"),
        ("face_node_connectivity", "table"),
    ] {
        mesh.put_attribute(name, text).unwrap();
    }
    folder
}

#[test]
fn the_output_of_a_mesh_is_drawn_and_serves_as_a_mesh_and_as_ice() {
    for (cells, count) in [("nodes", 625), ("elements", 1152)] {
        let folder = polar(cells);
        assert!(folder.succeeds(&["check", "case.toml"]).contains(&format!("{count} cells")));
        let summary = folder.run("out", &[]);
        assert!(summary["outflow_volume"].as_f64().unwrap() > 0.0);
        folder.succeeds(&["plot", "out"]);

        let first = folder.path("out/fields.nc");
        let [table, longitudes, latitudes] =
            ["face_nodes", "node_longitude", "node_latitude"].map(|it| read(&first, it));
        for row in table.chunks(3) {
            let [a, b, c] = [0, 1, 2].map(|k| {
                let (sin, cos) = longitudes[row[k] as usize].to_radians().sin_cos();
                [cos, sin].map(|it| it * (90.0 - latitudes[row[k] as usize]))
            });
            assert!(
                (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]),
                "UGRID's faces run anticlockwise"
            );
        }

        let ice = "{ file = 'out/fields.nc', record = 4 }";
        let case = format!(
            "time.duration = 1\ngrid.file = 'out/fields.nc'\nice = {{ state = 'host', concentration = {ice}, thickness = {ice} }}"
        );
        std::fs::write(folder.path("case.toml"), case).unwrap();
        folder.run("again", &[]);
        let [before, after] = [first, folder.path("again/fields.nc")].map(|it| read(&it, "volume"));
        for (before, after) in before[4 * count..].iter().zip(after) {
            assert!(
                (before - after).abs() < 1e-9 || (before.is_nan() && after.is_nan()),
                "{before} became {after}"
            );
        }
    }
}
