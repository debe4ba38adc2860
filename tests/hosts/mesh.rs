//! A mesh by way of the C calls.

use std::ptr::null_mut;

use floelink::ffi::*;

use crate::support::{Ice, assert_near, free_drift, layout, ok, refused, text};

#[test]
fn ice_drifts_on_a_periodic_mesh_and_is_read_at_the_host_s_edges() {
    let [x, y] =
        [1, 4].map(|step| (0..16).map(|node| f64::from(node / step % 4) * 1e4).collect::<Vec<_>>());
    let corners = |cell: i32| {
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| (cell + i) % 4 + (cell / 4 + j) % 4 * 4)
    };
    let (elements, period) = ((0..16).flat_map(corners).collect::<Vec<_>>(), [4e4; 2]);
    let edges: Vec<_> = (0..16).map(corners).flat_map(|[a, b, _, d]| [a, b, d, a]).collect();
    let settings =
        text("ice = { concentration = 0.5, thickness = 1.0 }\nforcing.wind = [10.0, 0.0]");
    let mesh = HostMesh {
        size: size_of::<HostMesh>(),
        node_count: 16,
        element_count: 16,
        edge_count: 32,
        width: 4,
        cells: FLOELINK_ELEMENTS,
        x: x.as_ptr(),
        y: y.as_ptr(),
        elements: elements.as_ptr(),
        edges: edges.as_ptr(),
        period: period.as_ptr(),
        settings: settings.as_ptr(),
        ..HostMesh::default()
    };
    let mut model = null_mut();
    let mut init = |mesh: HostMesh| unsafe { floelink_init_mesh(c"".as_ptr(), &mesh, &mut model) };
    refused(init(HostMesh { cells: 0, ..mesh }), FLOELINK_ERROR_ARGUMENT, &["mesh.cells"]);
    refused(
        init(HostMesh { first: 1, ..mesh }),
        FLOELINK_ERROR_ARGUMENT,
        &["element 1 ", "node 0"],
    );
    refused(init(HostMesh { y: std::ptr::null(), ..mesh }), FLOELINK_ERROR_ARGUMENT, &["x and y"]);
    refused(init(HostMesh { edge_count: 31, ..mesh }), FLOELINK_ERROR_ARGUMENT, &["its edges"]);
    ok(init(mesh));
    let ice = Ice(model);
    refused(
        ice.declare("wind", HostLayout { points: FLOELINK_C_GRID, ..layout() }),
        FLOELINK_ERROR_ARGUMENT,
        &["mesh"],
    );
    ok(ice.declare("ice_velocity", HostLayout { points: FLOELINK_EDGES, ..layout() }));
    ok(ice.step(3e4));
    let speeds = ice.get("ice_velocity_x");
    assert_eq!(speeds.len(), 32);
    speeds.into_iter().for_each(|it| assert_near(it, free_drift(10.0, 0.0).0, 1e-4));
}
