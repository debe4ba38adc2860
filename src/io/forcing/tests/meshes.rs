//! Each convention for a mesh, on the same four triangles about a middle node.

use super::super::Quantity::{Concentration, Current, Volume, WaveHeight, Wind};
use super::super::read_mesh;
use super::{Draft, Folder, assert_says, lon_lat_grid};
use crate::io::time::{Calendar, Clock};
use crate::mesh::{CellsOn, Mesh};

const X: [f64; 5] = [0.0, 0.2, 0.2, 0.0, 0.1];
const Y: [f64; 5] = [0.0, 0.0, 0.2, 0.2, 0.1];
const ROWS: [i32; 12] = [1, 2, 5, 2, 3, 5, 3, 4, 5, 4, 1, 5];
const COLUMNS: [i32; 12] = [1, 2, 3, 4, 2, 3, 4, 1, 5, 5, 5, 5];

#[repr(transparent)]
struct Character(u8);

// SAFETY: it is one byte, as a character is.
unsafe impl netcdf::NcTypeDescriptor for Character {
    fn type_descriptor() -> netcdf::types::NcVariableType {
        netcdf::types::NcVariableType::Char
    }
}

fn slope(x: f64, y: f64) -> f64 {
    0.2 + x + 2.0 * y
}

fn on_nodes(of: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    X.iter().zip(Y).map(|(&x, y)| of(x, y)).collect()
}

fn on_elements(of: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let mean = |all: [f64; 5], row: &[i32]| row.iter().map(|&it| all[it as usize - 1] / 3.0).sum();
    ROWS.chunks(3).map(|row| of(mean(X, row), mean(Y, row))).collect()
}

fn targets() -> Mesh {
    lon_lat_grid(&[0.08, 0.11], &[0.09, 0.12])
}

#[track_caller]
fn assert_sloping(found: &[f64]) {
    let expected = super::table(&[0.08, 0.11], &[0.09, 0.12], slope);
    assert!(
        found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-5),
        "{found:?} is not {expected:?}"
    );
}

fn fesom(file: Draft) -> Draft {
    file.put("lon", "nod2", "units=degrees_east", &X)
        .put("lat", "nod2", "units=degrees_north", &Y)
        .put("face_nodes", "n3=3 elem=4", "start_index=1", &COLUMNS)
        .put("fesom_mesh", "", "cf_role=mesh_topology; node_coordinates=lon lat; face_node_connectivity=face_nodes; face_dimension=elem", &[0])
}

fn mpas(file: Draft) -> Draft {
    let padded: Vec<i32> = ROWS.chunks(3).flat_map(|row| [row, &[6]].concat()).collect();
    file.put("lonVertex", "nVertices", "", &X.map(f64::to_radians))
        .put("latVertex", "nVertices", "", &Y.map(f64::to_radians))
        .put("nEdgesOnCell", "nCells", "", &[3; 4])
        .put("verticesOnCell", "nCells maxEdges=4", "", &padded)
}

fn fvcom(file: Draft) -> Draft {
    file.put("lon", "node", "units=degrees_east", &X)
        .put("lat", "node", "units=degrees_north", &Y)
        .put("nv", "three=3 nele=4", "", &COLUMNS)
}

fn wavewatch(file: Draft) -> Draft {
    file.put("longitude", "node", "units=degree_east", &X)
        .put("latitude", "node", "units=degree_north", &Y)
        .put("tri", "element=4 noel=3", "", &ROWS)
}

/// Corners differ in their last digits and by whole turns.
fn icon(file: Draft) -> Draft {
    let corners = |all: [f64; 5], turn: f64| -> Vec<f64> {
        ROWS.iter()
            .zip(0..)
            .map(|(&it, k)| {
                (all[it as usize - 1] + 1e-7 * f64::from(k) + turn * f64::from(k % 2)).to_radians()
            })
            .collect()
    };
    file.put(
        "clon",
        "ncells",
        "standard_name=longitude; units=radian; bounds=clon_bnds",
        &on_elements(|x, _| x.to_radians()),
    )
    .put(
        "clat",
        "ncells",
        "standard_name=latitude; units=radian; bounds=clat_bnds",
        &on_elements(|_, y| y.to_radians()),
    )
    .put("clon_bnds", "ncells vertices=3", "", &corners(X, -360.0))
    .put("clat_bnds", "ncells vertices", "", &corners(Y, 0.0))
}

#[test]
fn each_convention_gives_a_mesh_and_a_forcing() {
    let conventions = [
        (fesom as fn(_) -> _, CellsOn::Nodes, "a_ice", "nod2", Concentration),
        (mpas, CellsOn::Elements, "iceVolumeCell", "nCells", Volume),
        (fvcom, CellsOn::Nodes, "aice", "node", Concentration),
        (wavewatch, CellsOn::Nodes, "hs", "node", WaveHeight),
        (icon, CellsOn::Elements, "siconc", "ncells", Concentration),
    ];
    for (describe, cells, name, dimension, quantity) in conventions {
        let (folder, values) = (
            Folder::new(),
            if cells == CellsOn::Nodes { on_nodes(slope) } else { on_elements(slope) },
        );
        describe(folder.file("mesh.nc"));
        let (mesh, _) = read_mesh(&folder.source(""), None, false).unwrap().unwrap();
        assert_eq!((mesh.cells, mesh.node_count(), mesh.element_count()), (cells, 5, 4), "{name}");
        let area: f64 = crate::Model::with_mesh(crate::Case::parse("").unwrap(), mesh)
            .unwrap()
            .field("cell_area")
            .unwrap()
            .iter()
            .sum();
        assert!((area / (0.2f64.to_radians() * 6371e3).powi(2) - 1.0).abs() < 1e-4, "{name}");

        folder.file("data.nc").put(
            name,
            dimension,
            if name == "a_ice" { "units=%" } else { "" },
            &values,
        );
        folder.refuses("file = 'data.nc'", quantity, &targets(), "key.grid_file");
        assert_says(
            super::read_grid(&folder.source("file = 'data.nc'"), None, 6).map(drop),
            "grid.grid_file",
        );
        let keys = "file = 'data.nc'; grid_file = 'mesh.nc'";
        assert_sloping(&folder.read(keys, quantity, &targets())[0]);
        let far = lon_lat_grid(&[0.1, 1.0], &[0.1, 0.11]);
        folder.refuses(keys, quantity, &far, "2 of the 4 sea cells are outside the file's mesh");
    }
}

#[test]
fn fesom_s_vectors_are_turned_from_its_pole() {
    let folder = Folder::new();
    fesom(folder.file("a.nc")).put("u", "elem", "units=m/s", &on_elements(slope)).put(
        "v",
        "elem",
        "units=m/s",
        &[0.0; 4],
    );
    folder.refuses("", Current, &targets(), "key.pole");
    assert_sloping(&folder.read("frame = 'geographic'", Current, &targets())[0]);
    // With its north towards 90°W on the equator, its east is the true north.
    let turned = folder.read("pole = [-90, 0]", Current, &targets());
    assert_sloping(&turned[1]);
    assert!(turned[0].iter().all(|it| it.abs() < 1e-4));
}

#[test]
fn a_broken_source_names_its_element() {
    let folder = Folder::new();
    (folder.file("a.nc").put("lon", "node", "", &X).put("lat", "node", "", &Y))
        .put("tri", "element=2 noel=3", "", &[1, 2, 5, 2, 3, 9])
        .put("hs", "node", "", &[1.0; 5]);
    folder.refuses("", WaveHeight, &targets(), "element 2 (counted from 1) has the node 9");
}

#[test]
fn the_dates_of_icon_and_mpas_are_read() {
    let winds = |file: Draft, dimensions: &str| {
        file.put("u10", dimensions, "units=m/s", &[[0.0; 4], [12.0; 4]].concat()).put(
            "v10",
            dimensions,
            "units=m/s",
            &[0.0; 8],
        )
    };
    let folder = Folder::new();
    winds(
        icon(folder.file("icon.nc")).put(
            "time",
            "time",
            "units=day as %Y%m%d.%f",
            &[19790131.75, 19790201.25],
        ),
        "time ncells",
    );
    let dates = b"1979-01-31_18:00:00 1979-02-01_06:00:00\0".map(Character);
    winds(mpas(folder.file("mpas.nc")), "Time=2 nCells").put("xtime", "Time StrLen=20", "", &dates);
    for name in ["icon", "mpas"] {
        let mut series = folder.open(&format!("file = '{name}.nc'"), Wind, &targets()).unwrap();
        let clock = Clock::parse("1979-02-01T03:00:00", Calendar::Standard).unwrap();
        assert!((series.table(&clock, 0.0, 2).unwrap()[0][0] - 9.0).abs() < 1e-4, "{name}");
    }
}
