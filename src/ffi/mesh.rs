//! A model on a host's unstructured mesh.

use std::ffi::{c_char, c_int};

use super::entry::Handle;
use super::life::{hand_over, read_case};
use super::pointers::{self, choice, natural};
use super::{FLOELINK_ELEMENTS, FLOELINK_NODES, entry};
use crate::mesh::MAX_CELLS;
use crate::parallel::Ranks;
use crate::{CellsOn, Error, MeshSpec, Model, Result};

/// A host's mesh, or under MPI one rank's part with its halo. Start from zeros, then give the size, the counts, `elements`, `cells`, and one of the pairs `x, y` and `longitude, latitude`. Arrays are copied. The manual is docs/meshes.md.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct HostMesh {
    /// `sizeof(floelink_mesh)`.
    pub size: usize,
    pub node_count: c_int,
    pub element_count: c_int,
    /// Only with `edges`.
    pub edge_count: c_int,
    /// The most nodes that an element has.
    pub width: c_int,
    /// The index of the first node: 0 or 1.
    pub first: c_int,
    /// Where the ice is: `FLOELINK_NODES` or `FLOELINK_ELEMENTS`.
    pub cells: c_int,
    /// Nodes on a plane, in m.
    pub x: *const f64,
    pub y: *const f64,
    /// Nodes on the sphere, in degrees.
    pub longitude: *const f64,
    pub latitude: *const f64,
    /// Optional, with cells on elements: where their values lie, in the coordinates of the nodes.
    pub centre_x: *const f64,
    pub centre_y: *const f64,
    /// Optional: the area of each cell in m2.
    pub area: *const f64,
    /// Optional, on a plane: two lengths in m after which it repeats along x and y, or 0.
    pub period: *const f64,
    /// Optional, for rotated coordinates: the true longitude and latitude of their north pole, and their longitude of the true one.
    pub pole: *const f64,
    /// `width` nodes for each element, in order round it either way. Pad a short row with -1.
    pub elements: *const c_int,
    /// Optional: the two nodes of each edge, in the order of the host's arrays on edges.
    pub edges: *const c_int,
    /// Optional: for each cell, 0 on land.
    pub mask: *const c_int,
    /// Optional: for each node. Ice may cross the boundary between two that are not 0.
    pub open: *const c_int,
    /// Under MPI: for each cell, 0 in the halo.
    pub owned: *const c_int,
    /// Under MPI: what all ranks know each node by. Nodes with one id are one node.
    pub node_ids: *const c_int,
    /// Likewise for elements, if they are the cells.
    pub element_ids: *const c_int,
    /// As in `floelink_grid`.
    pub settings: *const c_char,
    /// As in `floelink_tile`.
    pub refusal: *const c_char,
}

/// Copies an array, unless it is null.
unsafe fn copy<T: Copy, U>(
    pointer: *const T,
    name: &str,
    count: usize,
    convert: fn(T) -> U,
) -> Result<Option<Vec<U>>> {
    if pointer.is_null() {
        return Ok(None);
    }
    pointers::check(pointer, &format!("mesh.{name}"))?;
    // SAFETY: checked, and by the contract it has this many values.
    Ok(Some(
        unsafe { std::slice::from_raw_parts(pointer, count) }
            .iter()
            .copied()
            .map(convert)
            .collect(),
    ))
}

unsafe fn read(mesh: &HostMesh) -> Result<MeshSpec> {
    let sites = [
        (FLOELINK_NODES, "FLOELINK_NODES", CellsOn::Nodes),
        (FLOELINK_ELEMENTS, "FLOELINK_ELEMENTS", CellsOn::Elements),
    ];
    let (cells, width) =
        (choice(mesh.cells, "mesh.cells", &sites)?, natural(mesh.width, "mesh.width")?);
    let (nodes, elements) = (
        natural(mesh.node_count, "mesh.node_count")?,
        natural(mesh.element_count, "mesh.element_count")?,
    );
    let (edges, count) = (
        natural(mesh.edge_count, "mesh.edge_count")?,
        if cells == CellsOn::Nodes { nodes } else { elements },
    );
    if [nodes, edges, elements * width.max(1)].iter().any(|&it| it > 16 * MAX_CELLS)
        || (elements > 0 && width < 3)
    {
        return Err(Error::argument(format!(
            "the mesh has {nodes} nodes, {edges} edges and {elements} elements of {width} nodes each, which cannot be meant"
        )));
    }
    pointers::check(mesh.elements, "mesh.elements")?;
    // SAFETY: by the contract.
    let reals = |pointer, name: &str, count| unsafe { copy(pointer, name, count, |it: f64| it) };
    // SAFETY: by the contract.
    let whole = |pointer, name: &str, count| unsafe {
        copy(pointer, name, count, |it: c_int| i64::from(it))
    };
    // SAFETY: by the contract.
    let flags =
        |pointer, name: &str, count| unsafe { copy(pointer, name, count, |it: c_int| it != 0) };
    let pair = |[x, y]: [*const f64; 2], [first, second]: [&str; 2], count| match (
        reals(x, first, count)?,
        reals(y, second, count)?,
    ) {
        (Some(x), Some(y)) => Ok(Some([x, y])),
        (None, None) => Ok(None),
        _ => Err(Error::argument(format!("the mesh has only one of {first} and {second}"))),
    };
    let planar = pair([mesh.x, mesh.y], ["x", "y"], nodes)?;
    let (places, is_geographic) =
        match (planar, pair([mesh.longitude, mesh.latitude], ["longitude", "latitude"], nodes)?) {
            (Some(places), None) => (places, false),
            (None, Some(places)) => (places, true),
            _ => {
                return Err(Error::argument(
                    "the mesh needs either x and y, or longitude and latitude",
                ));
            }
        };
    let period = reals(mesh.period, "period", 2)?.unwrap_or(vec![0.0; 2]);
    Ok(MeshSpec {
        first: mesh.first.into(),
        cells,
        centres: pair([mesh.centre_x, mesh.centre_y], ["centre_x", "centre_y"], elements)?,
        edges: whole(mesh.edges, "edges", 2 * edges)?.map(|all| all.as_chunks().0.to_vec()),
        area: reals(mesh.area, "area", count)?,
        sea: flags(mesh.mask, "mask", count)?,
        open: flags(mesh.open, "open", nodes)?,
        period: [0, 1].map(|axis| Some(period[axis]).filter(|&it| it != 0.0)),
        pole: reals(mesh.pole, "pole", 3)?.map(|all| [all[0], all[1], all[2]]),
        node_ids: whole(mesh.node_ids, "node_ids", nodes)?,
        element_ids: whole(mesh.element_ids, "element_ids", elements)?,
        owned: flags(mesh.owned, "owned", count)?,
        ..MeshSpec::new(
            places,
            is_geographic,
            whole(mesh.elements, "elements", elements * width)?.unwrap_or_default(),
            width,
        )
    })
}

unsafe fn init(
    case_path: *const c_char,
    mesh: *const HostMesh,
    model: *mut *mut Handle,
    ranks: impl FnOnce() -> Result<Ranks>,
) -> c_int {
    // SAFETY: by the contract.
    let given = || unsafe {
        pointers::put(model, "model", std::ptr::null_mut())?;
        let mesh = pointers::read_struct(mesh, "mesh")?;
        pointers::check_refusal(mesh.refusal)?;
        let settings =
            (!mesh.settings.is_null()).then(|| pointers::text(mesh.settings, "mesh.settings"));
        Ok((read_case(case_path, settings.transpose()?)?, read(&mesh)?))
    };
    entry::call(|| {
        let (given, ranks) = (given(), ranks()?);
        let ((case, digest), spec) = ranks.agree(given)?;
        ranks.check_same(digest, "their settings")?;
        // SAFETY: by the contract.
        unsafe { hand_over(Model::build_on_mesh(case, spec, &ranks)?, true, model) }
    })
}

/// `floelink_init` on a mesh. Each array of a field then has one axis.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_init_mesh(
    case_path: *const c_char,
    mesh: *const HostMesh,
    model: *mut *mut Handle,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { init(case_path, mesh, model, || Ok(Ranks::default())) }
}

/// `floelink_init_mesh` for all ranks of a communicator, given by its Fortran handle. From C, call `floelink_init_mesh_mpi`. All ranks must make the same calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_init_mesh_mpi_fortran(
    case_path: *const c_char,
    mesh: *const HostMesh,
    communicator: c_int,
    model: *mut *mut Handle,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { init(case_path, mesh, model, || Ranks::of_handle(communicator)) }
}
