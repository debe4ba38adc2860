//! What makes `fields.nc` a UGRID file.

use netcdf::{FileMut, VariableMut};

use super::{Records, Variable};
use crate::Result;
use crate::mesh::{CellsOn, MeshSpec};

const TOPOLOGY: &str = "mesh";
const FACE_NODES: &str = "face_nodes";

const ON_SPHERE: [Variable; 2] = [
    Variable::new("node_longitude", "degrees_east", "longitude of the node").cf("longitude"),
    Variable::new("node_latitude", "degrees_north", "latitude of the node").cf("latitude"),
];
const ON_PLANE: [Variable; 2] = [
    Variable::new("node_x", "m", "x of the node").cf("projection_x_coordinate"),
    Variable::new("node_y", "m", "y of the node").cf("projection_y_coordinate"),
];

fn nodes(mesh: &MeshSpec) -> [Variable; 2] {
    if mesh.is_geographic { ON_SPHERE } else { ON_PLANE }
}

/// The dimension of the cells.
pub fn dimension(cells: CellsOn) -> &'static str {
    if cells == CellsOn::Nodes { "n_node" } else { "n_face" }
}

pub fn define(file: &mut FileMut, mesh: &MeshSpec) -> netcdf::Result<()> {
    file.add_attribute("Conventions", "CF-1.8 UGRID-1.0")?;
    file.add_attribute("floelink_cells", format!("{}s", mesh.cells.name()))?;
    if mesh.period != [None; 2] {
        file.add_attribute("is_periodic", "YES")?;
        file.add_attribute("x_period", mesh.period[0].unwrap_or(0.0))?;
        file.add_attribute("y_period", mesh.period[1].unwrap_or(0.0))?;
    }
    file.add_dimension("n_node", mesh.node_count())?;
    file.add_dimension("n_face", mesh.element_count())?;
    file.add_dimension("n_max_face_nodes", mesh.width)?;
    let mut topology = file.add_variable::<i32>(TOPOLOGY, &[])?;
    topology.put_attribute("cf_role", "mesh_topology")?;
    topology.put_attribute("long_name", "the mesh")?;
    topology.put_attribute("topology_dimension", 2)?;
    topology.put_attribute("node_coordinates", nodes(mesh).map(|it| it.name).join(" "))?;
    topology.put_attribute("face_node_connectivity", FACE_NODES)?;
    topology.put_attribute("face_dimension", "n_face")?;
    if mesh.cells == CellsOn::Elements {
        let centres = if mesh.is_geographic { "longitude latitude" } else { "plane_x plane_y" };
        topology.put_attribute("face_coordinates", centres)?;
    }
    let mut table = file.add_variable::<i32>(FACE_NODES, &["n_face", "n_max_face_nodes"])?;
    table.put_attribute("cf_role", "face_node_connectivity")?;
    table.put_attribute("long_name", "the nodes of each face, anticlockwise")?;
    table.put_attribute("start_index", 0)?;
    table.set_fill_value(-1)?;
    nodes(mesh).iter().try_for_each(|it| it.define(file, &["n_node"]).map(drop))
}

/// Says that a variable lies on the cells.
pub fn locate(variable: &mut VariableMut, cells: CellsOn) -> netcdf::Result<()> {
    variable.put_attribute("mesh", TOPOLOGY)?;
    variable.put_attribute("location", dimension(cells).trim_start_matches("n_")).map(drop)
}

pub(super) fn put(records: &mut Records, mesh: &MeshSpec) -> Result<()> {
    let table: Vec<f64> = mesh.elements.iter().map(|it| (it - mesh.first).max(-1) as f64).collect();
    records.put(FACE_NODES, &table, ..)?;
    nodes(mesh)
        .iter()
        .zip(&mesh.nodes)
        .try_for_each(|(it, values)| records.put(it.name, values, ..))
}
