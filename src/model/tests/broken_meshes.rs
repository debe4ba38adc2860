//! A broken mesh is refused, and the element named.

use super::shapes::{BOTH, mixed};
use crate::{Case, CellsOn, MeshSpec, Model};

#[track_caller]
fn assert_refused(mesh: MeshSpec, words: &[&str]) {
    let message =
        Model::with_mesh(Case::parse("").unwrap(), mesh).map(drop).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

#[test]
fn each_fault_names_its_element() {
    let nodes = [vec![0.0, 1e4, 1e4, 0.0, 2e4, 2e4], vec![0.0, 0.0, 1e4, 1e4, 0.0, 2e4]];
    for cells in BOTH {
        for (last, fault) in [
            ([1, 4, 6, -1], "node 6, which is out of range"),
            ([1, -7, 2, -1], "node -7, which is out of range"),
            ([1, -1, 4, 2], "node -1, which is out of range"),
            ([1, 4, -1, -1], "has 2 nodes"),
            ([1, 4, 4, 2], "repeats the node 4"),
            ([0, 1, 4, -1], "has no area"),
            ([0, 2, 4, -1], "shared by three"),
            ([0, 1, 5, -1], "overlap"),
            ([1, 5, 4, 2], "twisted"),
        ] {
            let elements = [[0, 1, 2, -1], [0, 2, 3, -1], last].concat();
            let mesh = MeshSpec { cells, ..MeshSpec::new(nodes.clone(), false, elements, 4) };
            assert_refused(mesh, &["element 2 (counted from 0)", fault]);
        }
    }
}

#[test]
fn what_goes_with_a_mesh_is_checked() {
    let sound = mixed(4, 1e4, CellsOn::Nodes, false);
    assert_refused(
        MeshSpec { area: Some(vec![1e8; 24]), ..sound.clone() },
        &["24 values for area", "25"],
    );
    assert_refused(MeshSpec { area: Some(vec![100.0; 25]), ..sound.clone() }, &["area", "node"]);
    let centres = Some([(); 2].map(|()| vec![1e5; sound.element_count()]));
    assert_refused(
        MeshSpec { centres, cells: CellsOn::Elements, ..sound.clone() },
        &["element 0", "far from its centre"],
    );
    assert_refused(MeshSpec { pole: Some([0.0; 3]), ..sound.clone() }, &["pole"]);
    assert_refused(MeshSpec { is_geographic: true, ..sound.clone() }, &["node 0", "no place"]);
    assert_refused(MeshSpec { sea: Some(vec![false; 25]), ..sound.clone() }, &["no sea"]);
    assert_refused(MeshSpec { edges: Some(vec![[0, 24]]), ..sound }, &["edge"]);
}

#[test]
fn a_seam_without_its_period_is_refused() {
    for cells in BOTH {
        assert_refused(MeshSpec { period: [None; 2], ..mixed(6, 1e4, cells, true) }, &["element"]);
    }
}
